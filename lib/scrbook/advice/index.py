"""The advice of an index, which forecasts nothing: its zone, and a harvest rate times its last value."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from scrbook.advice.base import RISKS, Advice, Plan, Terms
from scrbook.advice.frameworks import HarvestRule
from scrbook.advice.points import History, Points
from scrbook.errors import InputError

STATED_RATE = "harvest rate"
_NOTABLE_BIAS = 1.2
_BEYOND_CHANCE = 3.5  # standard errors from the mean of the years
_FEWEST_YEARS = 3
_TERMS = Terms("the index", "the harvest rate", "index", "harvest_rate")


@dataclass(frozen=True, eq=False, repr=False)
class IndexAdvice(Advice):
    """The errors of `index` are Gamma, and independent between years. A point that is a rate is taken as known."""

    index: pd.Series  # in tonnes, by year
    se: pd.Series
    exploitation: pd.Series  # each catch over the index that it is set against, by the year of that index
    _: KW_ONLY
    year: int  # of the advice
    plan: Plan
    points: Points
    harvest_rate: float | None = (
        None  # for a healthy stock, if no point gives it; with no framework, for any stock
    )
    terms: Terms = _TERMS
    withheld: str = ""
    takes_as_known: Sequence[str] = ()

    def __post_init__(self) -> None:
        self.points.require("biomass")
        if self.harvest_rate is not None and not 0 <= self.harvest_rate <= 1:
            raise InputError(
                f"harvest_rate cannot be {self.harvest_rate:g}. Give a share, such as 0.2 for 20%."
            )

    @property
    def option_year(self) -> int:
        return self.year

    @property
    def history(self) -> History:
        return {"biomass": self.index, "rate": self.exploitation}

    @property
    def biomass_year(self) -> int:
        return int(self.index.dropna().index[-1])

    @property
    def biomass(self) -> float:
        return float(self.index[self.biomass_year])

    @cached_property
    def values(self) -> dict[str, float]:
        def level(name: str) -> float:
            point = self.points[name]
            return float(self.history[point.kind][point.years(self.history)].mean())

        values = self.points.worked(level, lambda name: math.nan)
        self.points.check(values)
        return values

    @cached_property
    def biases(self) -> dict[str, float]:
        found = {}
        for name, point in self.points.items():
            if point.kind == "biomass" and point.statistic in ("highest", "lowest"):
                years = slice(*point.span or (None,))
                found[name] = extreme_bias(self.index.loc[years], self.se.loc[years], point.statistic)
        return {name: bias for name, bias in found.items() if max(bias, 1 / bias) > _NOTABLE_BIAS}

    @property
    def rule(self) -> HarvestRule | None:
        """With no forecast, ICES's rule cannot spare Blim, and so it gives no catch below it."""
        framework = self.points.framework
        if not (framework and (rule := self.points.rule(self.values, self.harvest_rate))):
            return None
        return replace(rule, closed_below=self.zones[1][1]) if framework.spares_limit else rule

    @property
    def option(self) -> str:
        if self.points.framework:
            return self.points.framework.row if self.rule else ""
        return STATED_RATE if self.harvest_rate is not None else self.points.target

    def p_below(self, name: str, times: float = 1.0) -> pd.Series:
        """By year, the probability that the index is below the point of this `name`, or so many `times` it.

        A year that helps to set the point is no independent measure of it, so it is set against the others alone:
        I < w (I + S) is I < w S / (1 - w).
        """
        weights = times * self._weights(name)
        parts, variances = (weights * self.index).fillna(0), ((weights * self.se) ** 2).where(weights > 0, 0)
        total = parts.sum() if weights.any() else times * self.values[name]
        rest = (1 - weights).where(weights < 1)
        level, level_se = (
            (total - parts) / rest,
            np.sqrt((variances.sum(skipna=False) - variances).clip(0)) / rest,
        )
        below = pd.Series(probability_below(self.index, self.se, level, level_se), self.index.index)
        return below.mask(weights > 1, 1.0)

    def _weights(self, name: str) -> pd.Series:
        """Of each year's index in a point."""
        point, weights = self.points[name], pd.Series(0.0, self.index.index)
        if point.statistic and point.kind == "biomass":
            years = point.years(self.history)
            weights[years] = point.factor / len(years)
        return weights

    @property
    def _point_limits(self) -> tuple[Sequence[float], Sequence[float]]:
        value = np.array(list(self.values.values()))
        se = np.array(
            [np.sqrt(((self._weights(name) * self.se) ** 2).sum()) or np.nan for name in self.points]
        )
        lower, upper = (special.gammaincinv((value / se) ** 2, p) * se**2 / value for p in (0.025, 0.975))
        return lower.tolist(), upper.tolist()

    @cached_property
    def _rows(self) -> pd.DataFrame:
        index, framework = self.biomass, self.points.framework
        rates = {"no fishing": 0.0}
        if framework and (rule := self.rule):
            bends = {framework.row: 1, **framework.leaf}
            rates |= {name: replace(rule, bend=bend).rate(index) for name, bend in bends.items()}
        elif self.harvest_rate is not None:
            rates[STATED_RATE] = self.harvest_rate
        rates |= {name: self.values[name] for name, each in self.points.items() if each.kind == "rate"}
        catches = {name: rate * index for name, rate in rates.items()} | self.plan.stated_catches
        table = pd.DataFrame({"scenario": list(catches), "year": self.year, "catch": list(catches.values())})
        rate = table["scenario"].map(rates).fillna(table["catch"] / (index or np.nan))
        table.insert(2, self.terms.rate_column, rate)
        table = table.astype({"catch": float}).assign(**{self.terms.biomass_column: index})
        table = table.assign(**dict.fromkeys(RISKS, np.nan), note="")
        for risk, name in self.points.limits.items():
            if risk == "p_above_flim":
                below = probability_below(
                    index, self.se[self.biomass_year], table["catch"] / self.values[name], 0
                )
                table[risk] = np.where(table["catch"] > 0, below, 0.0)
            else:
                table[risk] = self.p_below(name)[self.biomass_year]
        return table


def extreme_bias(index: pd.Series, se: pd.Series, extreme: str) -> float:
    """About what multiple the "highest" or "lowest" of noisy values is of the highest or lowest true one.

    The logarithms are shrunk towards their mean until they vary only as much as the true ones are estimated to
    (Louis 1984). A stock that has changed by much more than its sampling error is hardly shrunk at all.
    """
    known, sign = (index > 0) & (se > 0), 1 if extreme == "highest" else -1
    if known.sum() < _FEWEST_YEARS or not known[(sign * index).idxmax()]:
        return 1.0
    # A Gamma's logarithm is too low on average, and has this variance.
    shape, logs = (index / se)[known].to_numpy() ** 2, sign * np.log(index[known].to_numpy())
    low_by, errors = np.log(shape) - special.digamma(shape), special.polygamma(1, shape)
    # The variance of the true logarithms is that of greatest restricted likelihood, or zero if AIC prefers that.
    variances = np.linspace(0, np.ptp(logs), 200)[:, None] ** 2
    weights = 1 / (variances + errors)
    means = (weights * logs).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    deviance = (weights * (logs - means) ** 2 - np.log(weights)).sum(axis=1) + np.log(weights.sum(axis=1))
    best = np.argmin(deviance + 2 * (variances[:, 0] > 0))
    apart, at = logs - means[best], logs.argmax()
    if apart[at] > _BEYOND_CHANCE * np.sqrt(max(errors[at], errors.mean())):
        return 1.0
    shrunk = apart * np.sqrt(variances[best] * weights[best]) + sign * np.median(low_by)
    return float(np.exp(sign * max(apart[at] - shrunk.max(), 0)))


def probability_below(value: ArrayLike, se: ArrayLike, level: ArrayLike, level_se: ArrayLike) -> np.ndarray:
    """That one Gamma variable is less than another, which is a constant if its SE is zero."""
    value, se, level, level_se = (np.asarray(each, dtype=float) for each in (value, se, level, level_se))
    with np.errstate(divide="ignore", invalid="ignore"):
        shape, scale, level_scale = (value / se) ** 2, se**2 / value, level_se**2 / level
        uncertain = special.betainc(shape, (level / level_se) ** 2, level_scale / (scale + level_scale))
        below = np.where(level_se == 0, special.gammainc(shape, level / scale), uncertain)
    return np.where(value == 0, 1.0, below)
