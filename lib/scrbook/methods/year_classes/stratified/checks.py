"""Checks on a stratified survey and its fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check, caveat, check
from scrbook.methods.year_classes.calibration import Rct3
from scrbook.methods.year_classes.checks import (
    AGE_RULE,
    LEAST_CHANGE,
    MOST_DROPPED,
    age_checks,
    limits_checks,
    odd_survey_check,
    survey_interval_fault,
)
from scrbook.methods.year_classes.stratified.model import AUTO, StratifiedModel
from scrbook.methods.year_classes.stratified.recruitment import mean_per_tow
from scrbook.methods.year_classes.stratified.selection import PERIOD_RULE, STRATA_RULE, of_stock
from scrbook.text.phrases import counted, listed, natural_order, separate_groups, spans

_MOST_ZEROS = 0.25
_MOST_BY_PRESET = 0.5  # the paper chose its ages for these very stocks
_LONGEST_PERIOD = 3  # times the others
_SMALL_CONSTANT, _LARGE_CONSTANT = 0.1, 0.5  # as shares of the median catch


def stock_checks(model: StratifiedModel, refits: bool = True, rct3: Rct3 | None = None) -> list[Check]:
    """`rct3` is the stock's forecast, if it has one. The checks are the same whatever `refits` is."""
    checks = [
        _estimability(model),
        _sampling(model, rct3),
        *_selection(model),
        _zeros(model),
        _constant(model),
        *limits_checks(model),
        odd_survey_check(model, ("year",)),
    ]
    return [replace(each, name=f"{each.name} ({model.stock.name})") for each in checks]


def _sampling(model: StratifiedModel, rct3: Rct3 | None) -> Check:
    """The model allows for missing strata. The mean catches that RCT3 reads do not.

    Checks:
        What was sampled: In `cod_year_class`, warns if leaving out the strata that were missed, or are suddenly all
            zeros, moves the newest year class by over its standard error and {LEAST_CHANGE:.0%}; or if filling them
            in moves an RCT3 forecast by {LEAST_CHANGE:.0%}.
            Remedy: List those strata in `exclude_strata`. If they were not fished, remove their zeros from the
            file.
    """
    sampling, records, newest = model.sampling, model.records, model.relative.iloc[-1]
    years = set(records.loc[records["year_class"] == newest.name, "year"])
    found = sampling.check(
        model.series,
        lambda: model._only("stratum", sampling.common(years)).series,
        f"On the strata that were sampled in {spans(years)}",
        "List those strata in exclude_strata. If they were not fished, remove their zeros from the file instead.",
        limit=max(np.expm1(newest["log_se"]), LEAST_CHANGE),
        quantity="the class of",
    )
    if found.status != "pass" or rct3 is None or (forecasts := _forecasts(rct3)).empty:
        return found
    return sampling.check(
        forecasts,
        lambda: _forecasts(replace(rct3, indices=mean_per_tow(model, filled=True))),
        "With those strata filled in at their usual share",
        "RCT3 reads the mean over the strata that were fished. List those of the last years in exclude_strata.",
        rescale=False,
        limit=pd.Series(LEAST_CHANGE, forecasts.index),
        quantity="RCT3's forecast for the class of",
    )


def _forecasts(rct3: Rct3) -> pd.Series:
    return rct3.predictions.set_index("year_class")["predicted"].dropna()


def _zeros(model: StratifiedModel) -> Check:
    """
    Checks:
        Zeros: In `cod_year_class`, warns if over {_MOST_ZEROS:.0%} of the stratum means are zero, or all those of a
            year class. The added constant then shapes the result.
            Remedy: Leave out the poorest strata or ages, with `exclude_strata` or `ages`.
    """
    zero = model.records["mean_per_tow"] == 0
    never = zero.groupby(model.records["year_class"]).all()
    finding = (
        f"{zero.mean():.0%} of the stratum means are zero." if zero.any() else "No stratum mean is zero."
    )
    if never.any():
        finding += f" Nothing was caught of the animals born in {spans(never.index[never])}."
    meaning = "The added constant shapes the result there."
    advice = "Leave out the poorest strata or ages, with exclude_strata or ages."
    return caveat(
        "Zeros",
        zero.mean() <= _MOST_ZEROS and not never.any(),
        finding,
        meaning,
        advice,
        size=zero.mean() or None,
    )


def _constant(model: StratifiedModel) -> Check:
    """Ratios of C + c understate those of C.

    Checks:
        Constant: Warns if the constant in ln(C + c) is over {_LARGE_CONSTANT:.0%} of the median catch that is not
            zero; or over {_SMALL_CONSTANT:.0%}, and auto would move the newest year class by more than its standard
            error. It draws the year classes towards their mean.
            Remedy: Set `constant` to auto.
    """
    share = model.added / model.median_catch
    finding = f"The constant, {model.added:.3g}, is {share:.0%} of the median catch that is not zero."
    if share <= _SMALL_CONSTANT:
        return Check("Constant", "pass", finding)
    newest, small = model.relative.iloc[-1], replace(model, constant=AUTO)
    other = small.series[newest.name]
    finding += (
        f" It draws the year classes towards their mean: with {small.added:.2g} in its place, the {newest.name} class "
        f"would be {other:#.2g} times that mean, and not {newest['relative']:#.2g}."
    )
    passed = share <= _LARGE_CONSTANT and abs(np.log(other / newest["relative"])) < newest["log_se"]
    return check("Constant", passed, finding, "Set constant to auto.", size=share, about=())


def _selection(model: StratifiedModel) -> Iterator[Check]:
    """What the settings that the user did not give leave out, or pool.

    Checks:
        Strata used: Warns if the paper's strata for this stock leave out a third of the records or more, or if the
            data lack one of `keep_strata`.
            Remedy: Set `keep_strata` to the strata that you want.
        Periods used: Made only with the paper's periods. Warns if they leave out a third of the records, or if
            their open last one has over {_LONGEST_PERIOD} times the surveys of any other. A change in mortality
            within a period is taken for one in the year classes.
            Remedy: Set `periods` to suit your years.
    """
    stock, survey = model.stock, model.survey
    ours = replace(survey, frame=survey.frame[of_stock(survey.frame, stock.name)])
    ages = set(model.records["age"])
    by_default = AGE_RULE in model._rules and ("ages" in stock.preset or stock.ages is None)
    most = _MOST_BY_PRESET if "ages" in stock.preset else MOST_DROPPED
    yield from age_checks(ours, "stock", ages, by_default=by_default, most=most)
    frame = ours.frame
    if stock.keep_strata is not None and STRATA_RULE in model._rules:
        others = frame["stratum"].astype(str)[~frame["stratum"].isin(stock.keep_strata)]
        finding = f"The stock's strata leave out {len(others):,} of {len(frame):,} records"
        finding += f", in {listed(sorted(set(others), key=natural_order))}." if len(others) else "."
        if absent := set(stock.keep_strata) - set(stock.exclude_strata) - set(frame["stratum"]):
            finding += f" The data lack {listed(sorted(absent, key=natural_order))}."
        too_many = "keep_strata" in stock.preset and len(others) >= MOST_DROPPED * len(frame)
        yield check(
            "Strata used", not (too_many or absent), finding, "Set keep_strata to the strata that you want."
        )
    if "periods" in stock.preset and stock.periods and PERIOD_RULE in model._rules:
        early = frame["year"] < min(stock.periods)
        *earlier, last = model.records.groupby("period")["year"].nunique()
        pooled = last > _LONGEST_PERIOD * max(earlier or np.diff(stock.periods), default=last)
        yield caveat(
            "Periods used",
            early.mean() < MOST_DROPPED and not pooled,
            f"The stock's usual periods leave out {spans(frame['year'][early]) or 'no year'}, and the last one pools "
            f"{counted(last, 'survey')} ({model.periods[-1]}).",
            "Any change in mortality within a period is taken for one in the year classes.",
            "Set periods to suit these years.",
            size=last,
            about=(),
        )


def _estimability(model: StratifiedModel) -> Check:
    """
    Checks:
        Estimable means: Fails if the year classes fall into groups that cannot be compared, as in a biennial
            survey. Warns if a stratum or period has no data at some age, or the terms are confounded; only the
            ratios between year classes are then estimable.
            Remedy: Enter zeros where nothing was caught, or use fewer `periods`. For a biennial survey, fit every
            second age.
    """
    name = "Estimable means"
    if len(groups := model.fit.comparable_groups("year_class")) > 1:
        finding, advice = survey_interval_fault(model.records) or (
            separate_groups("year classes", groups),
            "No age links them within a period. Use fewer periods, or more ages.",
        )
        return Check(name, "fail", finding, advice)
    empty = []
    crossed = [set(term.split(":")) for term in model.fit.terms]
    for by in (name for name in ("stratum", "period") if {name, "age"} in crossed):
        counts = model.records.groupby([by, "age"], observed=True).size().unstack(fill_value=0).stack()
        empty += [f"{by} {level} × age {age}" for level, age in counts.index[counts == 0]]
    if empty:
        finding = (
            f"There are no data for {listed(empty)}, so only the ratios between year classes are estimable."
        )
        advice = "If nothing was caught there, enter zeros; otherwise leave out that stratum or age."
        return Check(name, "warn", finding, advice, size=len(empty), about=empty)
    known = model.strength.query("surveys > 0")["lsmean"].notna().all()
    finding = (
        "Every least-squares mean can be estimated."
        if known
        else "The terms are confounded, so some means are not estimable."
    )
    return check(name, known, finding, "Use fewer periods, or leave out strata that were seldom fished.")
