"""Checks on year-class strength from indices at age, and those that the stratified model shares."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from scrbook.analysis.retrospective import on_scale_of
from scrbook.checks import Check, caveat, check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.stats.shared_errors import Columns
from scrbook.text.phrases import counted, listed, spans

if TYPE_CHECKING:
    from scrbook.methods.year_classes.model import YearClassModel
    from scrbook.methods.year_classes.strength import StrengthModel

AGE_RULE = "age in ages"
_OLDEST = 200
MOST_DROPPED = 1 / 3  # of the records, by a setting that the user did not give
COUNT_RULE = "observations >= min_observations"
FALSE_ALARMS = 0.01  # of each test
LEAST_CHANGE = 0.1  # in a year class, that counts as moving it
_MOST_WIDENING = 1.2  # of the newest class's standard error, that does not matter
_WEAKEST_LINK = 1.5
_MOST_INDICES = 1000  # that are tested one by one, which takes their number cubed
VARIANCES = {"survey": "each survey", "survey_age": "each survey and age"}


def require_ages(name: str, ages: Collection[int]) -> None:
    """Refuse a parameter that holds what no animal's age can be."""
    if odd := [age for age in ages if not 0 <= age <= _OLDEST]:
        raise InputError(f"{name} cannot be {odd[0]}. Give years of age, from 0 to {_OLDEST}.")


def survey_interval_fault(frame: pd.DataFrame) -> tuple[str, str] | None:
    """The fault and its remedy, if surveys made every few years see their year classes at different ages."""
    interval, ages = np.gcd.reduce(frame["year"] - frame["year"].min()), np.unique(frame["age"])
    if interval < 2 or len(set(ages % interval)) < 2:
        return None
    # Of the sets that can be followed, that with most ages, and then the youngest.
    followed = max((ages[(ages - first) % interval == 0] for first in ages), key=len)
    how_often = "biennial" if interval == 2 else f"made every {interval} years"
    remedy = "Add a survey made in the years between, or more ages."
    if len(followed) > 1:
        remedy = (
            f"To follow one class in {interval}, set ages to {','.join(map(str, followed))} and leave out any "
            "min_observations. To follow them all, add a survey made in the years between."
        )
    return (
        f"The survey is {how_often}, so neighbouring year classes are never seen at the same age, and their "
        "strengths cannot be told from the effects of age.",
        remedy,
    )


def age_checks(
    data: Dataset, by: str, ages: Collection[int], *, by_default: bool, most: float = MOST_DROPPED
) -> list[Check]:
    """A plus group among `ages`; and what they leave out, if they are the default. `by` is survey or stock.

    Checks:
        Plus group: Warns if a plus group is among the ages fitted. It holds older year classes too, which hides a
            weak one.
            Remedy: Set `ages` to the younger ages.
        Ages used: Made only if `ages` is unset. Warns if the default ages leave out a third of the records or more;
            half, for the two stocks of the cod paper.
            Remedy: Set `ages` to those at which the survey sees a year class well.
    """
    frame, plus = data.frame, data.plus_groups
    labels = frame[by].astype(str) if by in frame else frame["age"].map(lambda _: "")
    youngest = labels.map(plus).astype(float).fillna(plus.get("", np.inf))
    pooled, used = frame["age"] >= youngest, frame["age"].isin(ages)
    checks = []
    if pooled.any():
        groups = listed(
            f"{age:.0f}+"
            for age in sorted(set(youngest[pooled & used] if (pooled & used).any() else youngest[pooled]))
        )
        checks.append(
            caveat(
                "Plus group",
                not (pooled & used).any(),
                f"Age {groups} is a plus group, and is "
                + ("fitted as if it were one year class." if (pooled & used).any() else "not fitted."),
                "It holds older classes too, which hides a weak one.",
                "Set ages to the younger ages.",
            )
        )
    if by_default:
        lost = frame["age"][~pooled & ~used]
        finding = f"The default ages, {spans(frame['age'][used])}, leave out {len(lost):,} of {len(frame):,} records"
        finding += f", at {'ages' if lost.nunique() > 1 else 'age'} {spans(lost)}." if len(lost) else "."
        advice = "Set ages to those at which the survey sees a year class well."
        checks.append(
            check(
                "Ages used",
                len(lost) < most * len(frame),
                finding,
                advice,
                size=len(lost) / len(frame) or None,
            )
        )
    return checks


def limits_checks(model: StrengthModel) -> Iterator[Check]:
    """The newest class has been seen only at the youngest ages, which are often the noisiest.

    Checks:
        Noise by age: With pooled `limits`, warns if error variances by age would make the newest year class's
            standard error over {_MOST_WIDENING} times as large, with p < {FALSE_ALARMS} in a parametric bootstrap.
            That class's limits are then too narrow.
            Remedy: Set `limits` to by_age.
    """
    if model.limits == "by_age":
        return
    newest, frame = model.relative.index[-1], model.fit.data
    ages = frame.loc[frame["year_class"] == newest, "age"]
    fuller = model._errors_by_age
    widening = fuller.relative("year_class")["log_se"].iloc[-1] / model.relative["log_se"].iloc[-1]
    finding = (
        f"The {newest} class has been seen at {'ages' if ages.nunique() > 1 else 'age'} {spans(ages)}. With "
        f"variances by age, its standard error would be {widening:.2f} times as large"
    )
    p = model.errors.chance_of_widening(fuller, "year_class") if widening > _MOST_WIDENING else None
    yield caveat(
        "Noise by age",
        p is None or p > FALSE_ALARMS,
        f"{finding}." if p is None else f"{finding} (p = {p:.2g}).",
        "Its limits are too narrow.",
        "Set limits to by_age.",
        size=widening,
        about=(),
    )


def odd_survey_check(model: StrengthModel, *groups: Columns, from_modes: bool = False) -> Check:
    """The model has no effect of year, so a survey that fished oddly would pass for year classes.

    Each of `groups` is a way to divide the records, such as by year, or by survey and year.

    Checks:
        Odd survey: Looks for a year effect or an outlier. Warns if a year, one survey's year or one index stands
            out from the scatter of the others (p < {FALSE_ALARMS} for the last year, and for the rest together). It
            biases the year classes that it saw. With `limits` by_age, an index is judged by the scatter of its own
            age. From lengths, most of the year's modes must stand out.
            Remedy: Check those records and their unit, or leave them out with `exclude`.
    """
    name, found = "Odd survey", []
    frame = model.fit.data.assign(residual=model.fit.pearson_residuals)
    for columns in groups:
        table = model._pooled_errors.outliers(columns)
        if "age" in columns and model.limits == "by_age":
            # An index is judged against its own age's scatter, unless it is so far out that it makes that scatter.
            table["p"] = table["p"].where(table["share"] > 0.5, model.errors.outliers(columns)["p"])
        if from_modes:
            # An odd survey moves all its modes. One alone is far out when a weak class takes in its neighbours.
            residuals = frame.groupby(list(columns), observed=True)["residual"]
            table["p"] = table["p"].where(residuals.median() / residuals.mean() > 0.5, 1)
        table = table.dropna().reset_index()
        # The last year decides the newest class, so it has as much of the risk as all the others together.
        table["p"] *= table.groupby(table["year"] == frame["year"].max())["p"].transform("size")
        found += [row for _, row in table.nsmallest(1, "p").iterrows()]
    worst = min(found, key=lambda row: row["p"], default=None)
    if worst is None or worst["p"] > FALSE_ALARMS / len(groups):
        return Check(name, "pass", "No survey's catches stand out from what the others imply.")
    year, ratio = int(worst["year"]), f"{worst['ratio']:#.2g}".rstrip(".")
    which, rule = "The survey", f"year={year}"
    if "survey" in worst:
        which, rule = f"The {worst['survey']} survey", f"survey={worst['survey']} in {year}"
    ages = f" at age {int(worst['age'])}" if "age" in worst else ""
    look = "Check its records and their unit."
    if from_modes:
        look += " Look at its modes too, since that of a weak class may have taken in its neighbours."
    return Check(
        name,
        "warn",
        f"{which} of {year} caught {ratio} times what the others imply{ages}, which biases the classes that it saw.",
        f'{look} To leave it out, add "{rule}" to exclude.',
        size=abs(np.log(worst["ratio"])),
        about=[f"{which} of {year}"],
        see="residuals",
    )


def model_checks(model: YearClassModel) -> list[Check]:
    frame = model.records.frame
    groups: list[Columns] = [("year",)]
    if frame["survey"].nunique() > 1:
        groups.append(("survey", "year"))
    # An index from modes cannot have been mistyped, and that of a weak class is always rough.
    if model._modal is None and len(frame) <= _MOST_INDICES:
        groups.append((*groups[-1], "age"))
    return [
        _sampling(model),
        _zeros(model),
        _left_out(model),
        *_links(model),
        _variances(model),
        *limits_checks(model),
        odd_survey_check(model, *groups, from_modes=model._modal is not None),
    ]


def _sampling(model: YearClassModel) -> Check:
    """The newest class on the surveys that were made whenever it was seen; or failing those, the last time.

    Checks:
        What was sampled: In `shrimp_year_class`, warns if a survey was missed, or is suddenly all zeros, and
            without that survey the newest year class moves beyond its 95% limits and by over {LEAST_CHANGE:.0%}.
            Remedy: Show the result without that survey too, by naming it in `exclude`.
    """
    sampling, frame = model.sampling, model.records.frame
    newest = model.relative.iloc[-1]
    years = sorted(set(frame.loc[frame["year_class"] == newest.name, "year"]))
    years = years if sampling.common(years) else years[-1:]

    return sampling.check(
        model.series,
        lambda: model._only("survey", sampling.common(years), variance="common").series,
        f"On the surveys that were made in {spans(years)}",
        'Show the result without the others too, by adding "survey=its name" to exclude.',
        limit=max(newest["relative_upper"] / newest["relative"] - 1, LEAST_CHANGE),
        quantity="the class of",
    )


def _given(model: YearClassModel) -> pd.DataFrame:
    return model.indices.assign(year_class=model.indices["year"] - model.indices["age"])


def _zeros(model: YearClassModel) -> Check:
    """
    Checks:
        Zeros: In `shrimp_year_class`, an index of zero is left out, which flatters weak year classes. Warns if
            filling the zeros in would weaken a class by {LEAST_CHANGE:.0%}, or if a class is lost to them. It also
            warns if the newest class rests on a zero that was filled in, or if the formula adds a constant.
            Remedy: Set `zeros` to half_minimum, but remove any zeros that stand for no survey.
    """
    given, frame = _given(model), model.records.frame
    zeros, replaced = int((given["index"] == 0).sum()), int(frame["was_zero"].sum())
    if not zeros:
        return Check("Zeros", "pass", "No index is zero.")
    if (frame["index"] == 0).any():
        finding = f"{counted(zeros, 'index', 'indices')} of zero: the formula's constant lets zeros in."
        return Check(
            "Zeros", "warn", finding, "Try another constant, since it shapes the weak classes.", size=zeros
        )
    finding = (
        f"{counted(zeros, 'index', 'indices')} of zero: {zeros - replaced} left out, {replaced} replaced."
    )
    if model.zeros != "drop":
        newest = frame[frame["year_class"] == frame["year_class"].max()]
        if rests := newest["was_zero"].any():
            finding += (
                f" The {newest['year_class'].max()} class rests on one, and may be weaker than it appears."
            )
        return check(
            "Zeros", not rests, finding, "Take that class as weak, and its value as a guess.", size=zeros
        )
    filled = replace(model, zeros="half_minimum").series.dropna()
    moved = np.log(on_scale_of(model.series, filled) / model.series).dropna()
    if len(lost := filled.index.difference(moved.index)):
        finding += f" {_classes(lost)} lost to them, and may well be the weakest."
    elif moved.min() < -0.005:
        finding += (
            f" With half the smallest index in their place, the {moved.idxmin()} class would be "
            f"{-np.expm1(moved.min()):.0%} weaker."
        )
    advice = "That flatters weak classes. Set zeros to half_minimum; but remove any zeros that stand for no survey."
    return check("Zeros", lost.empty and moved.min() > -np.log1p(LEAST_CHANGE), finding, advice, size=zeros)


def _left_out(model: YearClassModel) -> Check:
    """
    Checks:
        Year classes left out: Warns if `min_observations`, or a rule of your own, leaves a gap within the series of
            year classes, or drops a third of the indices.
            Remedy: Lower `min_observations`, or loosen the rule.
    """
    given, fitted = _given(model), model.records.frame["year_class"]
    seen = given.groupby("year_class").size()
    usual = COUNT_RULE in model._rules
    seldom = (seen[seen < model.min_observations] if usual else seen).drop(fitted.unique(), errors="ignore")
    why = f"seen fewer than {model.min_observations} times" if usual else "not kept by the rules"
    finding = "Every year class is seen often enough."
    if len(seldom):
        finding = (
            f"{_classes(seldom.index)} {why}, which leaves out {seldom.sum():,} of {len(given):,} indices."
        )
    # The first and last classes are always seen too seldom, which is no news.
    inside = seldom.index.to_series().between(fitted.min(), fitted.max()).sum()
    return check(
        "Year classes left out",
        not inside and seldom.sum() < MOST_DROPPED * len(given),
        finding,
        f"{'Lower min_observations' if usual else 'Loosen the rules'} to estimate them.",
        size=len(seldom) or None,
    )


def _links(model: YearClassModel) -> Iterator[Check]:
    """Surveys that follow one another are tied together only by the classes that both saw.

    Checks:
        Surveys linked: Made if no year has every survey. Warns if the level of the late year classes against the
            early ones has a standard error of a factor of {_WEAKEST_LINK} or more. The long-term trend and mean are
            that uncertain.
            Remedy: Set `first_year` to keep to the present surveys.
    """
    years = model.records.frame.groupby("survey", observed=True)["year"]
    if years.min().max() <= years.max().min():
        return
    levels, rows = model.fit.design.factor("year_class").levels, model.fit.level_rows("year_class")
    third = max(len(levels) // 3, 1)
    late_less_early = rows[-third:].mean(axis=0) - rows[:third].mean(axis=0)
    se = model.errors.standard_errors(np.reshape(late_less_early, (1, -1)))[0]
    finding = (
        f"No year has every survey. The level of the {spans(levels[-third:])} classes against that of "
        f"{spans(levels[:third])} is known to a factor of {np.exp(se):.1f} (one standard error)."
    )
    meaning = "The long-term trend and mean are that uncertain."
    advice = "Set first_year to keep to the present surveys."
    yield caveat(
        "Surveys linked",
        np.exp(se) < _WEAKEST_LINK,
        finding,
        meaning,
        advice,
        size=se,
        see="sampling",
        about=(),
    )


def _variances(model: YearClassModel) -> Check:
    """
    Checks:
        Variance model: Fails if an error variance went to zero or did not converge. Warns if a fuller variance
            model fits better (p < {FALSE_ALARMS}), and moves the newest year class by {LEAST_CHANGE:.0%} or widens
            its standard error by a fifth. With `limits` by_age, or from lengths, a move under survey_age does not
            count.
            Remedy: After a warning, set `variance` to the model that it names. After a failure, set it to common.
    """
    name, reml = "Variance model", model.reml
    if reml.collapsed or not reml.converged:
        fault = f"went to zero for {listed(reml.collapsed)}" if reml.collapsed else "did not converge"
        advice = "The standard errors are unreliable. Set variance to common."
        return Check(name, "fail", f"The variance {fault}.", advice, see="variances")
    tests = model.variance_models.set_index("variance").astype({"df": float}).fillna({"df": 0})
    chosen, fuller = tests.loc[model.variance], tests.loc[model.variance :]
    # One that went to zero or did not converge is no remedy.
    fuller = fuller[(fuller["df"] > chosen["df"]) & (fuller["note"] == "")]
    if fuller.empty:
        return Check(name, "pass", "The variances converged, and no fuller model can be fitted.")
    p = special.chdtrc(
        fuller["df"] - chosen["df"], (chosen["minus_2_reml"] - fuller["minus_2_reml"]).clip(lower=0)
    )
    best = p.idxmin()
    if p[best] > FALSE_ALARMS:
        return Check(name, "pass", f"No fuller model fits far better (p = {p[best]:.2g} at the least).")
    try:
        other = replace(model, variance=best).relative
    except InputError:
        other = model.relative
    # It matters if it moves the newest class, or shows its limits to be too narrow.
    ratios = (other.iloc[-1] / model.relative.iloc[-1])[["relative", "log_se"]]
    finding = (
        f"A variance for {VARIANCES[best]} fits better (p = {p[best]:.2g}). It would change the {other.index[-1]} "
        f"class by {ratios['relative'] - 1:+.0%}, and its standard error by {ratios['log_se'] - 1:+.0%}."
    ).replace(" -", " −")
    # Limits by age already allow for that move. From modes, one weak class can make its whole age seem noisy.
    excused = best == "survey_age" and (model.limits == "by_age" or model._modal is not None)
    size = max(0 if excused else abs(np.log(ratios["relative"])), np.log(ratios["log_se"]) / 2)
    advice = f"Set variance to {best}."
    return check(
        name, size < np.log1p(LEAST_CHANGE), finding, advice, size=size, see="variance_models", about=[best]
    )


def _classes(years: pd.Index) -> str:
    return f"The {spans(years)} year {'classes are' if len(years) > 1 else 'class is'}"
