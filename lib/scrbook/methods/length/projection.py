"""What the forecast starts from: the fit's last estimates, their errors, and the stock that any values of them give."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from scrbook.advice import Estimates, Logs, State
from scrbook.methods.length.fit import LengthFit
from scrbook.methods.length.options import Outlook, Year
from scrbook.methods.length.per_recruit import Fishery, FisheryByLength

Results = dict[str, tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True, eq=False, repr=False)
class Projection:
    fit: LengthFit
    outlook: Outlook
    with_intervals: bool = True

    def __post_init__(self) -> None:
        self.outlook.check_against(self.fit.model.stock)

    @property
    def recruitment_years(self) -> np.ndarray:
        model = self.fit.model
        return model.data.fished_years[-self.outlook.classes_for(model.choices) :]

    @cached_property
    def keeps_newest(self) -> bool:
        """Whether a survey after the last catch has seen the first forecast year's class well enough to use."""
        model = self.fit.model
        later = model.data.years[-1] > model.data.last_catch_year
        return bool(model.choices.revised and later and not self.fit.unseen("births")[-1])

    @property
    def newest(self) -> float:
        """The numbers at the first age in the first forecast year."""
        logs = self._logs
        return math.exp(logs.get("newest", logs["recruits"])[0])

    @property
    def mortality(self) -> pd.Series:
        """M by age, for the forecast and the reference points: that of the forecast's first year."""
        model = self.fit.model
        ages = np.arange(model.stock.ages[0], self.outlook.oldest_age + 1)
        return pd.Series(model.stock._mortality([model.data.last_catch_year + 1], ages)[0], ages)

    @property
    def recruits(self) -> float:
        """The numbers at the first age that each forecast year is given."""
        return math.exp(self._logs["recruits"][0])

    def _fsq(self, logs: Logs) -> float:
        data = self.fit.model.data
        return 0.0 if data.closed[len(data.fished_years) - 1] else math.exp(logs["fbar"][-1])

    def _state(self, logs: Logs) -> State:
        model, recruits = self.fit.model, np.exp(logs["recruits"] + logs["deviations"])
        if "newest" in logs:
            recruits[0] = math.exp(logs["newest"][0])
        numbers = np.r_[recruits[0], np.exp(logs["survivors"])]
        first = Year(
            self._fishery(logs, model.stock.ages[-1]), numbers, recruits[1:], model.choices.plus_group
        )
        return State(first, self._fsq(logs), cache(partial(self._estimate, logs)), math.exp(logs["fbar"][0]))

    def _estimate(self, logs: Logs, name: str) -> float:
        fishery = self._fishery(logs, self.outlook.oldest_age)
        if name.endswith("%"):
            return fishery.f_leaving(float(name[1:-1]) / 100)
        if name == "Fmax":
            return fishery.fmax(self.outlook.largest_f)
        return self._fsq(logs) if name == "Fsq" else fishery.f01()

    def _fishery(self, logs: Logs, oldest_age: int) -> Fishery:
        selectivity = tuple(np.exp(logs["selectivity"]))
        k, spread, m = (math.exp(logs[name][0]) for name in ("k", "spread", "m"))
        return self._fisheries(selectivity, k, spread, m, oldest_age)

    @cached_property
    def _fisheries(self) -> Callable[..., Fishery]:
        """Most nudges move only numbers, and find their fishery and its F0.1 ready."""
        model, mortality = self.fit.model, self.mortality.to_numpy()

        @cache
        def fishery(
            selectivity: tuple[float, ...], k: float, spread: float, m: float, oldest_age: int
        ) -> Fishery:
            basis = (model.stock, np.array(selectivity), k, spread, oldest_age)
            by_age = m * mortality[: oldest_age + 1 - model.stock.ages[0]]
            if model.by_length:
                return FisheryByLength(*basis, model.grids["catch"].edges, model.season, m=by_age)
            return Fishery(*basis, m=by_age)

        return fishery

    def _taken_from(self, fitted: Results) -> Results:
        """The logarithms that advice depends on, each with its slopes."""
        model = self.fit.model
        results = {name: fitted[name] for name in ("survivors", "selectivity", "k", "spread")}
        # The last year with a real fishery, and the last year, which are mostly one.
        rows = np.unique([model.last_fished, model.data.last_catch_year]) - model.data.years[0]
        results["fbar"] = fitted["fbar"][0][rows], fitted["fbar"][1][rows]
        recent, slopes = (part[-len(self.recruitment_years) :] for part in fitted["youngest"])
        # A median has no smooth derivative, so it is given the error of the mean of the same years.
        usual = recent.mean() if model.choices.revised else np.log(np.median(np.exp(recent)))
        results["recruits"] = np.array([usual]), slopes.mean(axis=0, keepdims=True)
        if self.keeps_newest:
            results["newest"] = fitted["births"][0][-1:], fitted["births"][1][-1:]
        closed = model.data.closed[: len(model.data.fished_years)]
        results["past_biomass"] = fitted["ssb"]
        results["past_rate"] = np.where(closed, -np.inf, fitted["fbar"][0]), fitted["fbar"][1]
        return results

    @cached_property
    def _logs(self) -> Logs:
        """With "m", the true M over the assumed, and the "deviations" of the year classes not yet born."""
        logs = {name: value for name, (value, _) in self._taken_from(self.fit.log_results).items()}
        return logs | {"m": np.zeros(1), "deviations": np.zeros(self.outlook.forecast_years + 1)}

    @cached_property
    def _estimates(self) -> Estimates:
        if not self.with_intervals:  # the covariance is the costly part
            return Estimates(self._logs, None)
        fit, sd = self.fit, self.fit.model.stock.natural_mortality_sd
        slopes = np.vstack([slope for _, slope in self._taken_from(fit.log_results).values()])
        # Year classes not yet born are as variable as those of the past.
        unborn = len(self._logs["deviations"])
        variation = np.var(fit.log_results["youngest"][0], ddof=1) * np.eye(unborn)
        covariance = block_diag(slopes @ fit.covariance @ slopes.T, 0, variation)
        moved = self._taken_from(
            {name: (value, fit.by_m[name]) for name, (value, _) in fit.log_results.items()}
        )
        shifts = np.vstack([*(shift for _, shift in moved.values()), [-sd, sd], np.zeros((unborn, 2))])
        return Estimates(self._logs, covariance, fit.degrees_of_freedom, shifts if sd else None)
