"""Doubts about what one file's values stand for: its years, its lengths and its names."""

import re

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.cells.dates import read_dates
from scrbook.inputs.findings import Findings, quoted
from scrbook.inputs.forms.grid import Column
from scrbook.inputs.request import Notation
from scrbook.phrases import listed

# The share of records that may differ from their date by chance, as when a haul runs past midnight.
_STRADDLING = {"year": 0.005, "month": 0.05}


def compare_with_date(
    part: str, values: np.ndarray, dates: Column, notation: Notation, findings: Findings
) -> None:
    aside = Findings(findings.file)  # the dates are not used, so their faults are none of ours
    dated = read_dates(dates, [part], notation.date_order, notation.time_zone, aside)[part]
    differs = np.abs(values - dated) > 0
    if differs.mean() > _STRADDLING[part] and not (part == "month" and aside.faults):
        findings.warn(
            f"{part.title()} and date",
            f"the {part} is not that of {quoted(dates.name)} in {differs.mean():.1%} of the rows, such as line "
            f"{dates.lines[differs][0]}. The column {part} was used, not the date.",
            f'Add {part} = "date" to columns to use the date, or ignore = "{dates.name}" to keep the {part}.',
        )


def lower_edges_of(
    lengths: pd.Series, written: list[str], stated: str | None, findings: Findings
) -> pd.Series:
    """`written` holds the heading of the lengths, and their texts."""
    classes = np.unique(lengths.dropna().round(6))
    if (
        stated == "edges"
        or len(classes) < 2
        or any(re.search("[0-9] ?[-–] ?[0-9]", text) for text in written)
    ):
        return lengths
    width = float(np.diff(classes).min().round(6))
    offsets = (classes / width).round(4) % 1
    named = re.search("mid|cent(?:er|re)", written[0], re.IGNORECASE)
    if stated:
        if np.ptp(offsets) > 0.01:
            raise InputError(f"{findings.file}: the length classes differ in width. Give their lower edges.")
        findings.note(f"The lengths are middles, so {width / 2:g} mm was taken off.")
        if not offsets.any() and not named:
            finding = f"the lengths are round numbers, so as middles their classes start at {classes[0] - width / 2:g}."
            advice = (
                "If the entry lengths in columns is for another input, put that input's name before its key."
            )
            findings.warn("Length midpoints", finding, advice)
        return (lengths - width / 2).round(6)
    # Classes of 2 mm may well start at an odd number.
    halfway = (offsets == 0.5).all() and (width >= 10 or (classes % 1 > 0).any())
    if halfway or named:
        findings.warn(
            "Length midpoints",
            f"the lengths {classes[0]:g}, {classes[1]:g}, … look like the middles of {width:g} mm classes, but "
            f"were taken as lower edges. That makes each animal {width / 2:g} mm longer.",
            'Add lengths = "middles" to columns, or lengths = "edges" if they are the lower edges.',
        )
    return lengths


def warn_of_encoding(frame: pd.DataFrame, findings: Findings) -> None:
    labels = [label for name in frame.select_dtypes("category") for label in frame[name].cat.categories]
    if accented := [quoted(label) for label in labels if not label.isascii()]:
        findings.warn(
            "Encoding",
            f"the text is not UTF-8, and was read as Western European: {listed(accented, 3)}.",
            'If these names are right, add encoding = "cp1252" to columns. If not, give the true encoding there.',
        )
