"""The same data fitted again: from other starts, with fewer years, another M or other choices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import Retrospective, retrospective
from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.methods.length.fit import LengthFit, fit_lengths
from scrbook.methods.length.observations import Observations
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.settings import ERROR_SCALES, LITERAL
from scrbook.methods.length.start import first_guess, growth_rates, with_best_growth

JITTER_SD, JITTER_SEED = 0.25, 0
GROWTH_STARTS = 6
SAME_OPTIMUM = 0.01  # in the negative log likelihood
# The mean revision passes this many of its SDs in about 2% of simulated stocks that have no fault.
REVISION_SDS = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class Peels(Retrospective):
    """A noisy survey revises the last years by chance. That is no pattern, if the intervals allow for it."""

    chance: float  # the SD of a log revision

    def check(self, name: str = "Retrospective pattern") -> Check:
        """
        Checks:
            Retrospective pattern: Under the length model's recommended method, a large Mohn's rho passes if the
                mean revision is under {REVISION_SDS} times the SD that the intervals imply for a revision.
                Remedy: Read the hindcast and the table of assumptions, and expect this year's estimate to be
                revised as much.
        """
        found = super().check(name)
        revision = np.log1p(self.peels["relative_difference"]).abs().mean()
        if found.status == "pass" or not revision < REVISION_SDS * self.chance:
            return found
        finding = f"{found.finding} Revisions of that size are within what the intervals allow."
        return replace(found, status="pass", finding=finding, advice="")


def search_widely(fit: LengthFit, jitters: int) -> tuple[LengthFit, pd.DataFrame]:
    """The best fit from any start, and where each start ended.

    A jittered start goes through the whole search. A growth start skips the scan over k, so that it
    shows the optimum that another reading of the ages would have.
    """
    likelihood, random = fit.likelihood, np.random.default_rng(JITTER_SEED)
    tried = [("first guess", fit)]
    for k in growth_rates(fit.model, GROWTH_STARTS):
        tried.append(("growth start", fit.restarted(first_guess(likelihood, k))))
    centre = _best([end for _, end in tried])
    for _ in range(jitters):
        start = centre.point.x + random.normal(0, JITTER_SD, len(fit.point.x))
        tried.append(("jitter", fit.restarted(with_best_growth(likelihood, start), centre.hessian)))
    best = _best([end for _, end in tried])
    table = pd.DataFrame(
        [{"start": kind, **_outcome(end, best), "converged": end.converged} for kind, end in tried]
    )
    return best, table.assign(at_best=table["converged"] & (table["nll_change"].abs() < SAME_OPTIMUM))


def proper_fit(model: Model, near: LengthFit) -> LengthFit:
    fit = fit_lengths(model, near)
    if fit.fault:
        raise InputError(fit.fault)
    return fit


def fit_part(fit: LengthFit, data: Observations, nearby: bool = False) -> LengthFit:
    """If the optimum is `nearby`, as it is without one survey, there is no call for a search from a first guess."""
    model = replace(fit.model, data=data)
    if nearby and model.names == fit.model.names:
        moved = fit.carried_to(model)
        if not moved.fault:
            return moved
    return proper_fit(model, fit)


def peeler(fit: LengthFit, peeled: Callable[[int], Observations]) -> Callable[[int], LengthFit]:
    """The fit as it stood some years earlier, made once. `peeled` gives the data as they then stood."""
    data = fit.model.data

    @cache
    def refit(years: int) -> LengthFit:
        if (year := data.last_catch_year - years) not in data.years[data.has_catch]:
            raise InputError(f"no catch in {year}")
        return fit_part(fit, peeled(years))

    return refit


def peel(fit: LengthFit, peels: int, earlier: Callable[[int], LengthFit]) -> dict[str, Retrospective]:
    """A retrospective for SSB and one for Fbar. `earlier` is from `peeler`."""
    last = fit.model.data.last_catch_year

    def compare(name: str) -> Retrospective:
        def fished(series: pd.DataFrame) -> pd.Series:
            return series[name][series[name] > 0]  # a closed year's F is not an estimate

        found = retrospective(
            fished(fit.series), lambda year: fished(earlier(last - year).series), last, peels
        )
        # Later years remove only that part of the last value's variance which earlier values lack.
        variances = fit.log_se(name) ** 2
        chance = np.sqrt(np.fmax(variances[-1] - np.median(variances), 0))
        return Peels(found.series, found.peels, chance) if fit.model.by_length else found

    return {name: compare(name) for name in ("ssb", "fbar")}


def fits_by_m(fit: LengthFit, multiples: Sequence[float]) -> list[LengthFit]:
    """The fit at multiples of the assumed M, and at that M, lowest first."""
    model, assumed = fit.model, fit.model.stock.natural_mortality

    def at(m: float) -> LengthFit:
        return fit_lengths(replace(model, stock=replace(model.stock, natural_mortality=m)), near=fit)

    return [fit if multiple == 1 else at(multiple * assumed) for multiple in sorted({1.0, *multiples})]


def profile_m(fit: LengthFit, others: list[LengthFit]) -> pd.DataFrame:
    """The likelihood and its parts at each M, less their values at the assumed one."""
    rows = []
    for other in others:
        parts = {key: float(value - fit.state[key]) for key, value in other.state.items() if "nll_" in key}
        parts["nll_survey"] += parts.pop("nll_biomass", 0)
        parts["nll_penalties"] += parts.pop("nll_recruits")
        m = other.model.stock.natural_mortality
        rows.append({"m": m, **_outcome(other, fit), **parts, "note": other.fault})
    return pd.DataFrame(rows)


def vary_last_age(fit: LengthFit, age: int) -> pd.DataFrame:
    stock = fit.model.stock
    if age <= stock.ages[-1]:
        return pd.DataFrame()
    older = fit_lengths(replace(fit.model, stock=replace(stock, ages=(stock.ages[0], age))), near=fit)
    return pd.DataFrame(
        {"last_age": each.model.stock.ages[-1], **_outcome(each, fit), **shift(each, fit), "note": each.fault}
        for each in (fit, older)
    )


def vary_choices(fit: LengthFit) -> dict[str, LengthFit]:
    """The fit with each open choice changed alone; under the paper's method, its literal form too."""
    choices, last_age = fit.model.choices, fit.model.stock.ages[-1]
    alternatives: dict[str, Sequence[Any]] = {
        "error_scale": ERROR_SCALES,
        "survey_correlation": choices.correlations,
        "catch_correlation": ("none", "neighbour"),
        "plus_group": (False, True),
        "catchability_flat_from": (last_age,),
        "f_walk_sd": (0.0, 0.2),
        "penalty_sd": (0.0,),
    }
    if fit.model.by_length:
        alternatives["penalty_sd"] = (0.3, 1.2) if choices.revised else (0.25, 1.0)
    changes: dict[str, dict[str, Any]] = {
        f"{name} = {str(value).lower()}": {name: value}
        for name, values in alternatives.items()
        for value in values
        if value != getattr(choices, name, value)
    }
    if not fit.model.by_length:
        changes["literal form"] = LITERAL | {"catchability_flat_from": last_age}
    return {
        label: fit_lengths(replace(fit.model, choices=replace(choices, **change)), near=fit)
        for label, change in changes.items()
    }


def by_choice(fit: LengthFit, others: dict[str, LengthFit]) -> pd.DataFrame:
    return pd.DataFrame(
        {"choice": label, **shift(other, fit), "note": other.fault}
        for label, other in ({"as run": fit} | others).items()
    )


def shift(fit: LengthFit, base: LengthFit) -> dict[str, float]:
    """SSB and Fbar as ratios to those of `base`: the median over the years, and in the last year."""
    row = {"catch_r2": fit.r_squared("catch"), "survey_r2": fit.r_squared("survey")}
    for name in ("ssb", "fbar"):
        ratio = (fit.series[name] / base.series[name]).dropna()
        row |= {f"{name}_ratio": ratio.median(), f"last_{name}_ratio": ratio.iloc[-1]}
    return row


def _outcome(fit: LengthFit, base: LengthFit) -> dict[str, float]:
    last = fit.series.ffill().iloc[-1]
    return {
        "nll_change": fit.rank - base.rank,
        "k": float(fit.state["k"]),
        "ssb": last["ssb"],
        "fbar": last["fbar"],
    }


def _best(fits: list[LengthFit]) -> LengthFit:
    """The first of those at the lowest optimum, so that rounding does not choose among equals."""
    lowest = min(fit.rank for fit in fits)
    return max((fit for fit in fits if fit.rank <= lowest + SAME_OPTIMUM / 10), key=lambda fit: fit.converged)
