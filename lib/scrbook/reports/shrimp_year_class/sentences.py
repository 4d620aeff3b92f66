"""What the year-class model found, in words."""

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import Retrospective, on_scale_of
from scrbook.display.glossary import heading
from scrbook.methods.year_classes.calibration import LaterSeries
from scrbook.methods.year_classes.mixtures import ModalAnalysis
from scrbook.methods.year_classes.mixtures.ageing import age_check
from scrbook.methods.year_classes.mixtures.samples import ASSUMED_SIZE
from scrbook.methods.year_classes.mixtures.sensitivity import OtherModes
from scrbook.methods.year_classes.model import YearClassModel
from scrbook.methods.year_classes.recruitment_tables import class_span, newest_class
from scrbook.text.numbers import change, percent, supported
from scrbook.text.phrases import counted, listed, spans

_SPREADS = {"cv": "a common CV", "sd": "a common SD", "free": "a CV for each mode"}
_VARIANCES = {
    "common": "one variance for all errors",
    "survey": "an error variance for each survey",
    "survey_age": "an error variance for each survey and age",
}


def _relative(model: YearClassModel) -> pd.DataFrame:
    """Each class over the mean of them all, with the standard error of that ratio."""
    table = model.strength.dropna(subset="index").set_index("year_class")
    ratio = table["index"] / table["index"].mean()
    table["se"] = model.relative["log_se"]
    return table.assign(ratio=ratio, ratio_se=ratio * table["se"])


def values(model: YearClassModel, retro: Retrospective | None = None) -> dict[str, str]:
    """For the summary, and for the user's text."""
    table = _relative(model)
    ratio, se, log_se = table[["ratio", "ratio_se", "se"]].iloc[-1]
    recent = table["ratio"].tail(3)
    sides = {"above": recent.index[recent >= 1], "below": recent.index[recent < 1]}
    return newest_class(model.relative, retro) | {
        "newest_class": str(table.index[-1]),
        "change": change(ratio, se),
        "relative": supported(ratio, se),
        "relative_lower": supported(ratio / np.exp(log_se), se),
        "relative_upper": supported(ratio * np.exp(log_se), se),
        "observations": counted(table["observations"].iloc[-1], "observation"),
        "year_classes": class_span(table.index),
        "strongest_class": str(table["ratio"].idxmax()),
        "weakest_class": str(table["ratio"].idxmin()),
        "recent_classes": ", and ".join(
            f"the {listed(years)} year {'classes are' if len(years) > 1 else 'class is'} {side} the mean"
            for side, years in sides.items()
            if len(years)
        ),
    }


def summary(model: YearClassModel, retro: Retrospective | None = None) -> list[str]:
    found = values(model, retro)
    sentences = [
        "The {newest_class} year class, the newest estimated, is {change} the mean of the {year_classes} classes.",
        "It rests on {observations}, and is {over_geometric_mean} times their geometric mean (95% limits {lower_95} "
        "to {upper_95}).",
    ]
    # A class that has had all its surveys is never revised, which says nothing of its error.
    seen = model.strength["observations"]
    if "hindcast_error" in found and seen.iloc[-1] < seen.max():
        sentences.append(
            "In hindcasts, the newest class was later revised by a typical factor of {hindcast_error}."
        )
    earlier = _relative(model).iloc[-3:-1][::-1]
    before = listed(
        f"the {row.Index} class is {change(row.ratio, row.ratio_se)} the mean" for row in earlier.itertuples()
    )
    if before:
        sentences.append(f"Before it, {before}.")
    sentences.append("The strongest class is {strongest_class} and the weakest {weakest_class}.")
    return [sentence.format(**found) for sentence in sentences]


def equation(model: YearClassModel) -> str:
    """As Markdown, with this run's variances."""
    group = {"common": "", "survey": "_s", "survey_age": "_{s,a}"}[model.variance]
    return (
        "In the model of Stansbury (2006), each survey sees each age with its own catchability, and sees a strong "
        "year class as strong at every age. "
        "For survey $s$, age $a$ and year class $c$ (the survey year less the age), the index $I$ follows\n\n"
        r"$$\ln I_{s,a,c} = \mu + {(SA)}_{s,a} + Y_c + \varepsilon_{s,a,c}, \qquad "
        rf"\varepsilon_{{s,a,c}} \sim N(0, \sigma^2{group}).$$"
    )


def method(model: YearClassModel) -> str:
    records = model.records.frame
    surveys = records["survey"].astype(str).unique()
    names = f" ({listed(surveys)})" if len(surveys) > 1 else ""
    zeros = (
        "is left out" if model.zeros == "drop" else "becomes half the smallest index of its survey and age"
    )
    return (
        f"The model is fitted by restricted maximum likelihood (REML) to {counted(len(records), 'index', 'indices')} "
        f"from {counted(len(surveys), 'survey')}"
        f"{names} at {'ages' if records['age'].nunique() > 1 else 'age'} {spans(records['age'])}, with "
        f"{_VARIANCES[model.variance]}. A year class needs {counted(model.min_observations, 'observation')}. "
        f"An index of zero has no logarithm, and {zeros}."
    )


def sensitivity(series: pd.Series, without: pd.Series, age: int) -> str:
    """How far leaving out `age` moves the series, once both are on one scale."""
    moved = (on_scale_of(series, without) / series - 1).dropna()
    if moved.empty:
        return f"The younger ages cannot be fitted alone, so the effect of age {age} is not shown."
    lost = series.dropna().index.difference(moved.index)
    return (
        f"Leaving out age {age} moves a year class by {percent(moved.abs().median())} at the median, and "
        f"{moved.abs().idxmax()} the most, by {percent(moved[moved.abs().idxmax()], signed=True)}."
        + (f" Too few observations remain for {spans(lost)}." if len(lost) else "")
    )


def modal_method(modal: ModalAnalysis) -> str:
    form, given = modal.form, modal.fits["sample_size"].notna()
    ages = {name: spans(range(first, first + form.modes - 1)) for name, first in modal.first_ages.items()}
    alike = len(set(ages.values())) == 1
    single = spans(modal.ages) if alike else listed(f"{each} in {name}" for name, each in ages.items())
    sizes = "Each sample's size is as given"
    if not given.all():
        unknown = " of unknown size" if given.any() else ""
        sizes = f"The numbers may be raised, so a sample{unknown} is taken as {ASSUMED_SIZE:,} animals"
    effective = dict.fromkeys(f"{size:,.0f}" for size in modal.fits["effective_size"].agg(["min", "max"]))
    curve = ", and with means on a von Bertalanffy curve" if form.on_curve else ""
    limited = listed(f"“{limit.key}”" for limit in modal.limits)
    return (
        "The indices at age come from a modal analysis after Macdonald and Pitcher (1979). Each year's lengths "
        f"are fitted by maximum likelihood as a mixture of {form.modes} {form.distribution} modes with "
        f"{_SPREADS[form.spread]}{curve}. A survey's years share their spreads, and "
        "a penalty holds each mode near its usual length and share, so that a weak class does not shift the ages of "
        f"the others. The last mode gathers the older animals, and the rest are of age {single}. "
        + (f"The mean length is fixed or bounded for {limited}. " if limited else "")
        + f"An index is a mode's share of the survey's total. {sizes}, or fewer if the residuals are larger than "
        f"that implies: the effective size is {' to '.join(effective)}. {age_check(modal).finding}"
    )


def other_modes(found: OtherModes) -> list[str]:
    sentences = []
    for modes, correlation, difference, note in found.table.itertuples(index=False):
        if modes not in found.series:
            sentences.append(f"There is no result with {counted(modes, 'mode')} ({note}).")
            continue
        sentences.append(
            f"With {modes} modes a year class moves by {percent(difference)} at the median"
            + ("" if np.isnan(correlation) else f", and the log indices correlate at {correlation:.2f}")
            + (f", but {note}." if note else ".")
        )
    return sentences


def later(found: LaterSeries, name: str) -> list[str]:
    slope, se = found.line.coefficients().iloc[1][["estimate", "se"]]
    return [
        f"The later series is “{heading(name)}”.",
        found.check().finding,
        f"A class twice as strong goes with {supported(2**slope, 2**slope * np.log(2) * se)} times the value.",
        f"The year classes explain {found.line.r_squared:.0%} of the variance of the later series.",
    ]
