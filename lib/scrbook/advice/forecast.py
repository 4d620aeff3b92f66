"""The advice of a model that forecasts: each option year by year, with its limits and its risks."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.advice import options as rows
from scrbook.advice.base import RISKS, Advice, Plan, Terms
from scrbook.advice.estimates import Estimates, Logs
from scrbook.advice.frameworks import ICES
from scrbook.advice.options import Option, Situation, State, Year
from scrbook.advice.points import LARGEST_RATE, History, Points
from scrbook.errors import InputError

VAGUE = "too uncertain for an interval"
_LEVELS = "levels"


@dataclass(frozen=True, eq=False)
class Model:
    """All that the advice knows of a fitted model."""

    # Its blocks "past_biomass" and "past_rate" serve the rules for points, and `state` does not get them.
    estimates: Estimates
    state: Callable[[Logs], State]
    first_year: int  # of the forecast
    past: Mapping[str, Sequence[int]]  # for "biomass" and "rate", the years of those blocks
    targets: Sequence[str] = ()  # estimated rates that always have a row, such as "F0.1"
    catches: Mapping[str, float] = field(default_factory=dict)  # further rows, each a catch in tonnes
    last_fished: int | None = None  # the year of `State.last_fished`
    # Beyond this, a linear approximation says nothing, and no limits are given.
    largest_log_se: float = math.inf
    # If true, the error of a reference point enters the limits of its rate and its catch. The stock that is left is
    # still that of the rate as estimated, which is the one that would be fished.
    uncertain_targets: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Advice):
    model: Model
    plan: Plan
    points: Points
    _: KW_ONLY
    terms: Terms = field(default_factory=Terms)
    withheld: str = ""
    takes_as_known: Sequence[str] = ()

    def __post_init__(self) -> None:
        self.points.require()

    @property
    def years(self) -> np.ndarray:
        return self.model.first_year + np.arange(self.plan.forecast_years)

    @property
    def option_year(self) -> int:
        return self.model.first_year + self.plan.has_interim

    @cached_property
    def history(self) -> History:
        logs = self.model.estimates.logs
        return {
            kind: pd.Series(np.exp(logs[f"past_{kind}"]), years) for kind, years in self.model.past.items()
        }

    @cached_property
    def values(self) -> dict[str, float]:
        values = self._at(self._estimates.logs)[1]
        if not self.withheld:  # the fault is then the fit's, and not the rule's
            self.points.check(values)
        return values

    @cached_property
    def biomass(self) -> float:
        state = self._at(self._estimates.logs)[0]
        if not self.plan.has_interim:
            return state.first.biomass
        rate = self._interim.rate(Situation(state, {}, state.first, 0))
        if math.isnan(rate) and not self.withheld:
            raise InputError(
                f"interim_catch cannot be {self.plan.interim_catch:g}. The stock could give at most "
                f"{state.first.catch(LARGEST_RATE):,.0f} t in {self.years[0]}. Give the catch in tonnes."
            )
        return state.first.after(rate).biomass

    @property
    def _biomasses(self) -> pd.Series:
        ahead = {self.model.first_year: self.start.biomass}
        return pd.Series(self.history["biomass"].to_dict() | ahead | {self.option_year: self.biomass})

    @property
    def catch(self) -> float:
        """That of `option`, for a refit that needs no table."""
        years = self._projected(self._estimates.logs, {self.option: self._options[self.option]})
        return math.nan if self.withheld else float(years[int(self.plan.has_interim), 1])

    @property
    def start(self) -> Year:
        """The stock at the start of the forecast."""
        return self._at(self._estimates.logs)[0].first

    def scaled(self, factor: float) -> "Forecast":
        """The advice for a stock that is this multiple of its estimate, with the same reference points."""

        def state(logs: Logs) -> State:
            estimated = self.model.state(logs)
            return replace(estimated, first=rows.Scaled(estimated.first, factor))

        return replace(self, model=replace(self.model, state=state))

    @property
    def status_quo(self) -> str:
        """The row for fishing as before."""
        return f"F of {self.model.last_fished}" if self.model.last_fished else "status quo"

    @cached_property
    def option(self) -> str:
        framework = self.points.framework or ICES
        if framework.percentile:
            return f"{framework.row}, {100 * framework.percentile:.0f}th percentile"
        if self.rule:
            return framework.row
        named = [*map(self.points.name, ("Ftarget", "Fmsy", "RR")), *self.model.targets]
        chosen = self._chosen
        return next((name for name in named if name and not np.isnan(chosen[name][-1])), self.status_quo)

    @cached_property
    def table(self) -> pd.DataFrame:
        """Each option by year: the rate, the catch, and the biomass at the start of that year and of the next."""
        options, biomass = self._options, self.terms.biomass_column
        names = [self.terms.rate_column, "catch", biomass, f"{biomass}_next"]
        aimed = np.repeat([name in self._aimed for name in options], len(self.years))

        def results(logs: Logs) -> np.ndarray:
            found = self._projected(logs, options)
            if aimed.any():
                found[aimed, :2] = self._projected(logs, self._aimed)[:, :2]
            return found

        spread = self._estimates.spread(results)
        vague = spread.log_se > self.model.largest_log_se
        lower, upper = (np.where(vague, np.nan, spread.quantile(p)) for p in (0.025, 0.975))
        frame = pd.MultiIndex.from_product([options, self.years], names=["scenario", "year"]).to_frame(False)
        frame[names] = spread.value
        for i, name in enumerate(names):
            frame[f"{name}_lower"], frame[f"{name}_upper"] = lower[:, i], upper[:, i]
        risks = self._risks(spread.value[:, 1])
        reason = [options[name].impossible for name in frame["scenario"]]
        other = f"not advice: {self.withheld}" if self.withheld else np.where(vague.any(axis=1), VAGUE, "")
        note = np.where(frame[names[0]].isna(), reason, other)
        return frame.assign(p_below_blim=risks.pop("p_below_blim"), note=note, **risks)

    @cached_property
    def _rows(self) -> pd.DataFrame:
        table, biomass = self.table[self.table["year"] == self.option_year], self.terms.biomass_column
        start = [biomass, f"{biomass}_lower", f"{biomass}_upper"]
        change = 100 * (table[f"{biomass}_next"] / table[biomass] - 1)
        return table[[*table.columns.drop(start), *start]].assign(**{f"{biomass}_change": change})

    @cached_property
    def _point_limits(self) -> tuple[Sequence[float], Sequence[float]]:
        spread = self._estimates.spread(lambda logs: np.array([*self._at(logs)[1].values()], dtype=float))
        return spread.quantile(0.025).tolist(), spread.quantile(0.975).tolist()

    @cached_property
    def _statistics(self) -> list[str]:
        return [name for name, each in self.points.items() if each.statistic]

    @cached_property
    def _estimates(self) -> Estimates:
        """The year that is lowest or highest is chosen once, and its estimate then carries its error."""
        means = [
            (f"past_{each.kind}", np.isin(self.model.past[each.kind], each.years(self.history)))
            for each in map(self.points.__getitem__, self._statistics)
        ]
        estimates = replace(self.model.estimates, covariance=None) if self.withheld else self.model.estimates
        return estimates.condensed(_LEVELS, means, ("past_biomass", "past_rate"))

    def _at(self, logs: Logs) -> tuple[State, dict[str, float]]:
        state, levels = (
            self.model.state(logs),
            dict(zip(self._statistics, np.exp(logs[_LEVELS]), strict=True)),
        )
        return state, self.points.worked(levels.__getitem__, state.estimate)

    @property
    def _interim(self) -> Option:
        tonnes = self.plan.interim_catch
        return Option(lambda now: now.state.status_quo) if tonnes is None else rows.taking([tonnes])

    @cached_property
    def _offered(self) -> dict[str, Option]:
        """All but a percentile, which needs their errors."""
        _, model, basis, years = self.biomass, self.model, self.status_quo, len(self.years)
        stated = {**model.catches, **self.plan.stated_catches}
        return {
            "no fishing": rows.times(0),
            "status quo": Option(lambda now: now.state.status_quo),
            basis: rows.times(1),
            **{name: rows.at_estimate(name) for name in model.targets},
            **{
                f"{each:g} x {basis}": rows.times(each) for each in sorted(set(self.plan.f_multipliers) - {1})
            },
            **{name: rows.taking([tonnes] * years) for name, tonnes in stated.items()},
            **rows.at_points(self.points),
            **rows.by_rules(self.points, self.values),
            **rows.to_biomasses(self.points, self.terms.biomass, self.terms.rate),
        }

    @cached_property
    def _chosen(self) -> dict[str, np.ndarray]:
        """Each option's rates, at the estimates."""
        rates = self._projected(self._estimates.logs, self._offered)[:, 0]
        return dict(zip(self._offered, rates.reshape(len(self._offered), -1), strict=True))

    @cached_property
    def _options(self) -> dict[str, Option]:
        wanders = self._at(self._estimates.logs)[0].rate_errors is not None

        def held(name: str, option: Option) -> Option:
            if option.in_tonnes or not (option.held or wanders or name in self._aimed):
                return option
            return replace(option, rate=lambda now: self._chosen[name][now.i])

        options = {name: held(name, each) for name, each in self._offered.items()}
        if (framework := self.points.framework) and framework.percentile:
            rule = {framework.row: options[framework.row]}
            catches = self._estimates.spread(lambda logs: self._projected(logs, rule)[:, 1])
            options[self.option] = rows.taking(catches.quantile(framework.percentile).tolist())
        return options

    @cached_property
    def _aimed(self) -> dict[str, Option]:
        """The options whose rates move with their reference points."""
        state, points = self._at(self._estimates.logs)

        def aimed(name: str, target: Callable[[Situation], float]) -> Option:
            shares = self._chosen[name] / target(Situation(state, points, state.first, 0))
            return Option(lambda now: shares[now.i] * target(now))

        offered = self._offered if self.model.uncertain_targets else {}
        return {name: aimed(name, each.target) for name, each in offered.items() if each.target}

    @cached_property
    def _status_quo_rate(self) -> float:
        return self._at(self._estimates.logs)[0].status_quo

    def _paths(
        self, state: State, points: Mapping[str, float], options: Sequence[Option], interim: Option
    ) -> Iterator[tuple[Year, float, Year]]:
        """For each option and year: the stock at its start, its rate, and the stock that is left."""

        def fished(option: Option, year: Year, i: int) -> tuple[Year, float, Year]:
            rate = option.rate(Situation(state, points, year, i))
            if state.rate_errors is not None and not option.in_tonnes:
                rate *= state.rate_errors[i]
            return year, rate, year.after(rate)

        if state.rate_errors is not None and not interim.in_tonnes:
            interim = Option(lambda now: self._status_quo_rate)
        shared = [fished(interim, state.first, 0)] if self.plan.has_interim else []
        for option in options:
            path = list(shared)
            for i in range(len(shared), len(self.years)):
                path.append(fished(option, path[-1][2] if path else state.first, i))
            yield from path

    def _projected(self, logs: Logs, options: Mapping[str, Option]) -> np.ndarray:
        paths = self._paths(*self._at(logs), list(options.values()), self._interim)
        return np.array([[rate, year.catch(rate), year.biomass, left.biomass] for year, rate, left in paths])

    def _risks(self, catches: np.ndarray) -> dict[str, np.ndarray]:
        """Each option's catch is taken in tonnes, whatever the stock turns out to be, as a TAC is."""
        limits, found = self.points.limits, {name: np.full(len(catches), np.nan) for name in RISKS}
        if not limits or self.withheld:
            return found
        options = [rows.taking(each) for each in catches.reshape(len(self._options), -1)]
        unfished = rows.taking([0.0] * len(self.years))
        no_interim = self._interim if self.plan.interim_catch is None else unfished

        def margins(logs: Logs) -> np.ndarray:
            state, points = self._at(logs)
            paths = list(self._paths(state, points, options, self._interim))
            spared = list(self._paths(state, points, [unfished], no_interim))
            columns = []
            for risk, name in limits.items():
                if (
                    risk == "p_above_flim"
                ):  # the rate is over its limit if the limit would not yield the catch
                    have, most = (
                        [year.catch(points[name]) for year, _, _ in each] for each in (paths, spared)
                    )
                    need = np.array([year.catch(rate) for year, rate, _ in paths])
                else:
                    have, most = ([left.biomass for _, _, left in each] for each in (paths, spared))
                    need = np.full(len(paths), points[name])
                # What a fixed catch leaves is far from lognormal. The unfished stock is not, and its loss is steady.
                whole = np.resize(most, len(paths))
                columns.append(whole / np.where(need == 0, np.nan, need + whole - have))
            return np.array(columns)

        found |= zip(limits, self._estimates.spread(margins).below_one(), strict=True)
        if "p_above_flim" in limits:
            found["p_above_flim"][catches == 0] = 0.0
        return found
