"""Checks on a calibration of survey indices to recruitment."""

from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check, caveat
from scrbook.methods.year_classes.calibration.rct3 import MEAN, Rct3
from scrbook.text.phrases import counted, spans

_FEW = 6  # year classes in a regression
_MOST_SHRUNK = 0.8
_LEAST_PAIRS = 8
_CLEARLY_BETTER = 0.25  # of two correlations


def calibration_checks(rct3: Rct3, index: pd.Series, stock: str = "") -> list[Check]:
    """`index` is the report's own, by year class."""
    checks = [*_support(rct3), *_alignment(np.log(index), np.log(rct3.recruitment.dropna()))]
    return [replace(each, name=f"{each.name} ({stock})") if stock else each for each in checks]


def _alignment(index: pd.Series, recruitment: pd.Series) -> list[Check]:
    """Recruitment is often tabled by the year of entry, and a first mode is easily given the wrong age.

    Checks:
        Year classes match: Made if {_LEAST_PAIRS} year classes overlap. Warns if the log index correlates with log
            recruitment better by {_CLEARLY_BETTER}, and at over 0.5, when one of them is shifted by some years. One
            of the two may be misdated.
            Remedy: Check that recruitment is by year class, or set `recruitment_age`. Check the survey's ages too.
    """
    by_shift = pd.Series(
        {
            shift: index.corr(recruitment.set_axis(recruitment.index - shift), min_periods=_LEAST_PAIRS)
            for shift in range(-2, 5)
        }
    )
    if np.isnan(by_shift[0]):
        return []
    best = by_shift.idxmax()
    shifted = by_shift[best] > max(by_shift[0] + _CLEARLY_BETTER, 0.5)
    finding = f"The log index correlates with log recruitment at {by_shift[0]:.2f}".replace("-", "−")
    if shifted:
        finding += f", but at {by_shift[best]:.2f} with that of {counted(abs(best), 'year')} "
        finding += "later" if best > 0 else "earlier"
    meaning = "One of the two may be misdated."
    advice = "Check that the recruitment is by year class, not by year of entry, and that the survey's ages are right."
    return [caveat("Year classes match", not shifted, f"{finding}.", meaning, advice)]


def _support(rct3: Rct3) -> list[Check]:
    """
    Checks:
        RCT3 regressions: Warns if a year class has no prediction, or had an index of zero; or if regressions on
            under {_FEW} classes have most of the surveys' weight. Those predictions are unreliable.
            Remedy: Give a longer recruitment series, or do not use them.
    """
    if rct3.predictions.empty:
        return []
    parts = rct3.regressions[rct3.regressions["survey"] != MEAN]
    # Of the surveys' weight alone, or shrinkage would hide how little they rest on.
    shares = parts["weight"] / parts.groupby("year_class")["weight"].transform("sum")
    thin = shares.where(parts["classes"] < _FEW).groupby(parts["year_class"]).sum()
    indices = rct3.indices
    zeros = (indices["year"] - indices["age"])[indices["index"] == 0]
    faults = {
        "No series could be calibrated for": rct3.predictions.query("predicted.isna()")["year_class"],
        f"Regressions on fewer than {_FEW} classes have most of the surveys' weight for": thin.index[
            thin > 0.5
        ],
        "An index of zero was passed over, which flatters": zeros[
            zeros > rct3.recruitment.dropna().index.max()
        ],
    }
    found = [f"{words} {spans(years)}." for words, years in faults.items() if len(years)]
    finding = (
        " ".join(found) or f"Regressions on {_FEW} year classes or more have most of the surveys' weight."
    )
    # The limits allow for this, so it is no fault.
    if len(shrunk := rct3.weight_of_mean.loc[lambda weight: weight > _MOST_SHRUNK]):
        finding += f" The past mean has over {_MOST_SHRUNK:.0%} of all the weight for {spans(shrunk.index)}."
    return [
        caveat(
            "RCT3 regressions",
            not found,
            finding,
            "Those predictions are unreliable.",
            "Give a longer recruitment series, or do not use them.",
            see="rct3_weights",
        )
    ]
