"""Catches of zero that begin or end at once, as when a form starts to write 0 for "not weighed".

Checks:
    Sudden zeros: Warns if the share of logbook records with no catch steps up or down between two years and stays
        there. The step must be {_ERRORS} standard errors, and {_MANY:.0%} of the records more than the other
        catches explain. A change in recording would be mistaken for one in the stock.
        Remedy: If those zeros mean "not weighed", leave their catch blank, or add a rule such as "catch=0 from
        2010" to `exclude`.
"""

import numpy as np
import pandas as pd

from scrbook.checks import Check

_MANY = 0.05  # of the records; fewer zeros than this move an index by less
_SOME = 0.02
_ERRORS = 6  # many, since every year is tried and the hauls of a trip are alike


def zeros_check(frame: pd.DataFrame) -> list[Check]:
    fished = frame.loc[frame["effort"] > 0, ["year", "catch", "effort"]]
    if not (zero := fished["catch"] == 0).any() or zero.all():
        return []
    years = zero.groupby(fished["year"]).agg(zeros="sum", records="size")
    years["catch"] = fished["catch"][~zero].groupby(fished["year"]).median()
    for ordered, side in ((years, "from"), (years[::-1], "until")):
        if (step := _step(ordered)) is None:
            continue
        few, many = (part["zeros"].sum() / part["records"].sum() for part in (ordered[:step], ordered[step:]))
        year, other = ordered.index[step], "before" if side == "from" else "after"
        finding = (
            f"Catches of zero are {many:.0%} of the records {side} {year}, but {few:.1%} {other}, and the other "
            "catches do not explain so sudden a change. If the recording changed, that will be mistaken for "
            "a change in the stock."
        )
        advice = (
            f'If those zeros mean "not weighed", give exclude the rule "catch=0 {side} {year}". '
            'If empty hauls were left out in the other years, use the rule "catch=0".'
        )
        if few >= _SOME:  # those rules would take the real zeros too
            advice = 'If some of those zeros mean "not weighed", leave their catch blank in the file.'
        return [Check("Sudden zeros", "warn", finding, advice, size=many)]
    return []


def _step(years: pd.DataFrame) -> int | None:
    """The position of the year from which the share of zeros is suddenly and lastingly higher."""
    zeros, records, catches = years.to_numpy(float).T
    shares = zeros / records
    angles = np.arcsin(np.sqrt(shares))  # whose chance error depends only on the number of records
    if len(years) < 2:
        return None
    i = int(np.diff(angles).argmax()) + 1
    before, after = (zeros[:i].sum() + 0.5) / (records[:i].sum() + 1), zeros[i:].sum() / records[i:].sum()
    # Where catches come at random, a stock half as dense has the square root of the share of zeros.
    recent = years["catch"].iloc[max(i - 3, 0) : i].median()
    expected = before ** min(np.nan_to_num(catches[i] / recent, nan=1), 1)
    if min(shares[i], after) < max(expected + _MANY, 1.5 * expected):
        return None
    spread = np.concatenate([part - part.mean() for part in (angles[:i], angles[i:])])
    variances = np.maximum(1 / (4 * records), (spread**2).sum() / max(len(years) - 2, 1))
    error = np.sqrt(variances[:i].mean() / i + variances[i:].mean() / (len(years) - i))
    change = angles[i:].mean() - angles[:i].mean()
    return i if change > _ERRORS * error and angles[i] - angles[i - 1] > 0.6 * change else None
