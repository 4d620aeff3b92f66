"""Catches of zero that begin or end at once, as when a form starts to write 0 for "not weighed"."""

import numpy as np
import pandas as pd

from scrbook.checks import Check

_MANY = 0.05  # of the records; fewer zeros than this move an index by less
_CHANCE = 1e-5  # small, since every year is tried and the hauls of a trip are alike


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
            "catches do not explain so sudden a change. If the recording changed, that passes for a change in "
            "the stock."
        )
        advice = (
            f'If those zeros mean "not weighed", give exclude the rule "catch=0 {side} {year}". '
            'If empty hauls were left out in the other years, give it "catch=0".'
        )
        return [Check("Sudden zeros", "warn", finding, advice, size=many)]
    return []


def _step(years: pd.DataFrame) -> int | None:
    """The position of the first year with many zeros, if those before have next to none."""
    from scipy.special import bdtrc

    zeros, records, catches = years.to_numpy(float).T
    for i in range(1, len(years)):
        before, now = (zeros[:i].sum() + 0.5) / (records[:i].sum() + 1), zeros[i] / records[i]
        later = zeros[i:].sum() / records[i:].sum()
        if min(now, later) < max(_MANY, 10 * before) or zeros[i - 1] / records[i - 1] > now / 4:
            continue
        # Where catches come at random, a stock half as dense has the square root of the share of zeros.
        fall = np.nan_to_num(catches[i] / np.nanmedian(catches[max(i - 3, 0) : i]), nan=1)
        expected = min(2 * before ** min(fall, 1), 1)
        chances = [
            bdtrc(zeros[i:end].sum() - 1, int(records[i:end].sum()), expected) for end in (i + 1, i + 3)
        ]
        if now > expected and min(chances) < _CHANCE:
            return i
    return None
