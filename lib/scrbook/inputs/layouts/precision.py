"""The CV of an index, from whichever measure of its precision a file has.

Checks:
    Scale of the SE: Warns if a column headed se could be the standard error of the index or of its logarithm, and
        no limits show which. It is taken as that of the logarithm, so the CVs may be wrong.
        Remedy: Name the column se_log or index_se.
"""

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.findings import Findings, quoted
from scrbook.inputs.forms.grid import spelling
from scrbook.inputs.layouts.header import Header

MEASURES = ("cv", "se", "se_log", "lower", "upper")


def with_cv(frame: pd.DataFrame, header: Header, findings: Findings) -> pd.DataFrame:
    """`frame` with a column cv in place of the other measures."""
    given = [name for name in ("cv", "se_log", "se") if name in frame and (frame[name] > 0).any()]
    # A column that the user has named wins.
    name = max(given, key=lambda name: header.found[name][1].column != name, default="")
    if not name:
        cv = pd.Series(np.nan, frame.index)
    elif name == "cv":
        cv = frame["cv"]
    else:
        # An SE is in the index's unit as the file has it, unless it has a conversion of its own.
        rule = header.found["index"][1]
        index = frame["index"] * (1 if header.found[name][1].conversion else rule.over / rule.times)
        if name == "se_log" or _is_of_the_log(frame, index, header, findings):
            cv = np.sqrt(np.expm1(frame[name].clip(upper=10) ** 2))
            findings.note(f"The CV is from {quoted(header.heading(name))}, as the SE of the logarithm.")
        else:
            cv = frame[name] / index.where(index > 0)
            findings.note(f"The CV is {quoted(header.heading(name))} over the index.")
    if cv.notna().any() and cv.median() > 3:
        heading = header.heading(name)
        raise InputError(
            f"{findings.file}: {quoted(heading)} gives a median CV of {cv.median():.3g}. Give the CV as a "
            f'fraction. If it is in percent, add cv = "{heading} / 100" to columns.'
        )
    return frame.drop(columns=[name for name in MEASURES if name in frame]).assign(cv=cv)


def _is_of_the_log(frame: pd.DataFrame, index: pd.Series, header: Header, findings: Findings) -> bool:
    se, heading = frame["se"].where(frame["se"] > 0), header.heading("se")
    if spelling(heading) != "se":
        return False
    if "lower" in frame and "upper" in frame:
        # Limits lie about four SEs apart, on the one scale or on the other.
        lower, upper = frame["lower"].where(frame["lower"] > 0), frame["upper"]
        misses = [np.log(span / 3.92 / se).abs().median() for span in (np.log(upper / lower), upper - lower)]
        if np.isfinite(misses).all():
            return bool(misses[0] < misses[1])
    if se.median() > 1.5:
        return False
    # Only an index that is relative to one of its years has no error in that year.
    if not (frame["se"] == 0).any() and (se / index).median() > 0.01:
        findings.warn(
            "Scale of the SE",
            f"{quoted(heading)} was taken as the SE of the index's logarithm, though it may be that of the index.",
            'Name the column "se_log" if that is right, and "index_se" if it is not.',
        )
    return True
