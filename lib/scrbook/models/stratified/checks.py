"""Checks on a stratified survey and its fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check, check
from scrbook.models.ages import MOST_DROPPED, age_checks
from scrbook.models.diagnostics import any_of, residual_checks, separate_groups
from scrbook.models.stratified.model import StratifiedModel
from scrbook.models.stratified.selection import of_stock
from scrbook.phrases import counted, listed, natural_order, spans

_MOST_ZEROS = 0.25
_LEAST_CORRELATION = 0.9
_MOST_BY_PRESET = 0.5  # the paper chose its ages for these very stocks
_LONGEST_PERIOD = 3  # times the others


def stock_checks(model: StratifiedModel, refits: bool = True) -> list[Check]:
    """Without `refits`, only those that the main fit answers."""
    checks = [
        _estimability(model),
        _coverage(model),
        *_selection(model),
        _zeros(model),
        *residual_checks(model.fit, by="year"),
    ]
    checks = [replace(each, name=f"{each.name} ({model.stock.name})") for each in checks]
    return checks + formulation_checks(model) if refits else checks


def _zeros(model: StratifiedModel) -> Check:
    zero = model.records["mean_per_tow"] == 0
    never = zero.groupby(model.records["year_class"]).all()
    finding = f"{zero.mean():.1%} of the stratum means are zero."
    if never.any():
        finding += f" Nothing was caught of the animals born in {spans(never.index[never])}."
    advice = (
        "The added constant shapes the result there. Leave out the poorest strata or ages, or try another."
    )
    return check("Zeros", zero.mean() <= _MOST_ZEROS and not never.any(), finding, advice)


def _selection(model: StratifiedModel) -> Iterator[Check]:
    """What the settings that the user did not give leave out, or pool."""
    stock, survey = model.stock, model.survey
    ours = replace(survey, frame=survey.frame[of_stock(survey.frame, stock.name)])
    ages = set(model.records["age"])
    if "ages" in stock.preset:
        yield from age_checks(ours, "stock", ages, by_default=True, most=_MOST_BY_PRESET)
    else:
        yield from age_checks(ours, "stock", ages, by_default=stock.ages is None)
    frame = ours.frame
    if "keep_strata" in stock.preset and stock.keep_strata is not None:
        others = frame["stratum"].astype(str)[~frame["stratum"].isin(stock.keep_strata)]
        yield check(
            "Strata used",
            len(others) < MOST_DROPPED * len(frame),
            f"The paper's strata leave out {len(others):,} of {len(frame):,} records"
            + (f", in {listed(sorted(set(others), key=natural_order))}." if len(others) else "."),
            "Set keep_strata to the strata that you want.",
        )
    if "periods" in stock.preset and stock.periods:
        early = frame["year"] < min(stock.periods)
        *earlier, last = model.records.groupby("period")["year"].nunique()
        pooled = last > _LONGEST_PERIOD * max(earlier or np.diff(stock.periods), default=last)
        yield check(
            "Periods used",
            early.mean() < MOST_DROPPED and not pooled,
            f"The paper's periods leave out {spans(frame['year'][early]) or 'no year'}, and the last one pools "
            f"{counted(last, 'survey')} ({model.periods[-1]}).",
            "Age effects are held constant within a period. Set periods to suit these years.",
        )


def _estimability(model: StratifiedModel) -> Check:
    name = "Estimable means"
    if len(groups := model.fit.comparable_groups("year_class")) > 1:
        advice = "No age links them within a period. Use fewer periods, or more ages."
        return Check(name, "fail", separate_groups("year classes", groups), advice)
    empty = []
    for by in ("stratum", "period"):
        counts = pd.crosstab(model.records[by].astype(str), model.records["age"]).stack()
        empty += [f"{by} {level} × age {age}" for level, age in counts.index[counts == 0]]
    if empty:
        advice = (
            "Means over an empty cell are not estimable, though differences between year classes still are. "
            "If nothing was caught there, enter zeros; otherwise leave out that stratum or age."
        )
        return Check(name, "warn", f"No data for {listed(empty)}.", advice)
    known = model.strength.query("surveys > 0")["lsmean"].notna().all()
    finding = (
        "Every stratum has every age."
        if known
        else "The terms are confounded, so some means are not estimable."
    )
    return check(name, known, finding, "Use fewer periods, or leave out strata that were seldom fished.")


def _coverage(model: StratifiedModel) -> Check:
    years, stock = model.records["year"], model.stock
    missing = np.setdiff1d(range(years.min(), years.max() + 1), years)
    surveyed = np.unique(np.searchsorted(sorted(stock.periods), years, side="right"))
    absent = sorted(set(stock.keep_strata or ()) - set(stock.exclude_strata) - set(model.records["stratum"]))
    joined = len(model.periods) < len(surveyed)
    findings = {
        f"There is no survey in {spans(missing)}.": len(missing),
        f"The data lack strata {listed(absent)}.": absent,
        f"A period of one survey was joined to its neighbour, leaving {listed(model.periods)}.": joined,
    }
    fine = f"{counted(years.nunique(), 'survey')}, with no year missing."
    advice = "The fit uses the records that there are. Check that this is as meant."
    return any_of("Coverage", findings, fine, advice)


def formulation_checks(model: StratifiedModel) -> list[Check]:
    correlations = model.formulations.corr().iloc[0, 1:].dropna()
    if correlations.empty:
        return []
    other = correlations.idxmin().lower()
    finding = f"The lowest correlation with another formulation is {correlations.min():.3f} ({other})."
    advice = "The year classes depend on the choice of periods or weights. See the formulations compared."
    return [
        check(f"Formulations ({model.stock.name})", correlations.min() >= _LEAST_CORRELATION, finding, advice)
    ]
