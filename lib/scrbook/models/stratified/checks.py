"""Checks on a stratified survey and its fit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check, check
from scrbook.models.diagnostics import any_of, residual_checks, separate_groups
from scrbook.models.stratified.model import StratifiedModel
from scrbook.phrases import counted, listed, spans

_MOST_ZEROS = 0.25
_LEAST_CORRELATION = 0.9


def stock_checks(model: StratifiedModel) -> list[Check]:
    zeros = (model.records["mean_per_tow"] == 0).mean()
    checks = [
        _estimability(model),
        _coverage(model),
        check(
            "Zeros",
            zeros <= _MOST_ZEROS,
            f"{zeros:.1%} of the stratum means are zero.",
            "With so many, the added constant shapes the result. Leave out the poorest strata or ages.",
        ),
        *_robustness(model),
        *residual_checks(model.fit, by="year"),
    ]
    return [replace(each, name=f"{each.name} ({model.stock.name})") for each in checks]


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


def _robustness(model: StratifiedModel) -> list[Check]:
    correlations = model.formulations.corr().iloc[0, 1:].dropna()
    if correlations.empty:
        return []
    other = correlations.idxmin().lower()
    finding = f"The lowest correlation with another formulation is {correlations.min():.3f} ({other})."
    advice = "The year classes depend on the choice of periods or weights. See the formulations compared."
    return [check("Formulations", correlations.min() >= _LEAST_CORRELATION, finding, advice)]
