"""How a stock answers to fishing, and the catch options: each a rule that gives a forecast year's rate."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from scrbook.advice.frameworks import ICES, HarvestRule
from scrbook.advice.points import LARGEST_RATE, RATE_AT_LIMIT, Points


class Year(Protocol):
    """The stock at the start of a forecast year."""

    @property
    def biomass(self) -> float: ...

    def catch(self, rate: float) -> float:
        """In tonnes."""

    def after(self, rate: float) -> "Year":
        """The stock a year later."""


@dataclass(frozen=True, eq=False)
class Scaled:
    """A stock that is some multiple of another, and answers to a rate of fishing alike."""

    year: Year
    factor: float

    @property
    def biomass(self) -> float:
        return self.factor * self.year.biomass

    def catch(self, rate: float) -> float:
        return self.factor * self.year.catch(rate)

    def after(self, rate: float) -> "Scaled":
        return Scaled(self.year.after(rate), self.factor)


@dataclass(frozen=True, eq=False)
class State:
    """The stock at one value of the model's logarithms."""

    first: Year
    status_quo: float  # the last year's rate
    estimate: Callable[[str], float]  # of those that `Points` was told of, such as "F0.1" or "Bmsy"
    last_fished: float | None = None  # after a closure, the rate of the last year with a fishery
    # For each forecast year, the true rate over the chosen one, if the rate wanders. It is 1 at the estimates.
    # Every option's rate is then chosen once, from the estimates.
    rate_errors: Sequence[float] | None = None


@dataclass(frozen=True, eq=False)
class Situation:
    """What an option may look at, in the forecast's i-th year."""

    state: State
    points: Mapping[str, float]
    year: Year
    i: int


@dataclass(frozen=True)
class Option:
    rate: Callable[[Situation], float]
    impossible: str = ""  # why its rate may be missing
    # A rate chosen from the estimated biomass is chosen once: the stock's errors then show in what it leaves.
    held: bool = False
    in_tonnes: bool = False
    target: Callable[[Situation], float] | None = (
        None  # the reference point to which its rate is proportional
    )


def taking(tonnes: Sequence[float]) -> Option:
    """A catch for each year."""
    return Option(
        lambda now: rate_for(now.year, tonnes[now.i]), f"needs F above {LARGEST_RATE:g}", in_tonnes=True
    )


def times(multiplier: float) -> Option:
    return Option(lambda now: multiplier * (now.state.last_fished or now.state.status_quo))


def at_estimate(name: str) -> Option:
    def rate(now: Situation) -> float:
        return now.state.estimate(name)

    return Option(rate, f"no {name}", target=rate)


def at_points(points: Points) -> dict[str, Option]:
    def at(name: str) -> Option:
        return Option(lambda now: now.points[name], target=lambda now: now.points[name])

    rates = [name for name, each in points.items() if each.kind == "rate"]
    return {name: at(name) for name in rates if name != points.name(RATE_AT_LIMIT)}


def by_rules(points: Points, values: Mapping[str, float]) -> dict[str, Option]:
    """The framework's rule, and any edges of its leaf."""
    framework, limit = points.framework or ICES, values.get(points.name("Blim"), math.nan)

    def following(rule: HarvestRule) -> Option:
        def rate(now: Situation) -> float:
            chosen = rule.rate(now.year.biomass)
            if not (framework.spares_limit and now.year.after(chosen).biomass < limit):
                return chosen
            return 0.0 if now.year.after(0).biomass <= limit else rate_leaving(now.year, limit)

        return Option(
            rate, "the interim catch cannot be taken", held=True, target=lambda now: now.points[points.target]
        )

    if not (rule := points.rule(values)):
        return {}
    bends = {framework.row: 1, **framework.leaf}
    return {name: following(replace(rule, bend=bend)) for name, bend in bends.items()}


def to_biomasses(points: Points, biomass: str, rate: str) -> dict[str, Option]:
    """`biomass` and `rate` are the method's words."""

    def leaving(name: str) -> Option:
        reason = f"no {rate} from 0 to {LARGEST_RATE:g} leaves this {biomass}"
        return Option(
            lambda now: rate_leaving(now.year, now.points.get(name, now.year.biomass)), reason, held=True
        )

    found = {f"{biomass} to {name}": leaving(name) for name, each in points.items() if each.kind == "biomass"}
    stable = points.framework and points.framework.key == "ices"
    return found | ({f"{biomass} unchanged": leaving("")} if stable else {})


def rate_for(year: Year, tonnes: float) -> float:
    return _solved(year.catch, tonnes) if tonnes else 0.0


def rate_leaving(year: Year, biomass: float) -> float:
    return _solved(lambda rate: year.after(rate).biomass, biomass)


def _solved(result: Callable[[float], float], aim: float) -> float:
    from scipy.optimize import brentq  # slow to import

    if not (result(0) - aim) * (result(LARGEST_RATE) - aim) < 0:
        return math.nan
    return brentq(lambda rate: result(rate) - aim, 0, LARGEST_RATE, xtol=1e-13)
