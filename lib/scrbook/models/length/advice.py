"""Reference points and the short-term forecast, with intervals."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from scipy.optimize import brentq

from scrbook.models.length.fit import LARGEST_LOG_SE, LengthFit, interval
from scrbook.models.length.per_recruit import LARGEST_F01, Fishery
from scrbook.models.length.settings import require, require_positive

LARGEST_FORECAST_F = 5.0  # a fixed catch that needs more cannot be taken
FORECAST_COLUMNS = ("fbar", "catch", "ssb", "ssb_next")
NUDGE = 1e-5
VAGUE = "too uncertain for an interval"

Logs = dict[str, np.ndarray]


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """What the reference points and the forecast assume."""

    oldest_age: int = 20
    largest_f: float = 2.0
    forecast_years: int = 3
    recruitment_years: int = 7
    f_multipliers: Sequence[float] = (0.5, 0.75, 1.25)
    fixed_catch: float | None = None  # tonnes; None is the last year's catch
    interim_year: bool = False  # fish the first year at the status quo, whatever the option

    def __post_init__(self) -> None:
        require_positive("largest_f", self.largest_f)
        fewest = 1 + self.interim_year
        require(
            fewest <= self.forecast_years <= 20,
            "forecast_years",
            self.forecast_years,
            f"Give {fewest} to 20.",
        )
        require(self.recruitment_years >= 1, "recruitment_years", self.recruitment_years, "Give 1 or more.")
        valid = all(0 < multiplier < math.inf for multiplier in self.f_multipliers)
        require(valid, "f_multipliers", self.f_multipliers, "Give numbers above zero, such as 0.5,1.25.")
        if self.fixed_catch is not None:
            require_positive("fixed_catch", self.fixed_catch)


@dataclass(frozen=True, eq=False, repr=False)
class Advice:
    fit: LengthFit
    outlook: Outlook
    with_intervals: bool = True

    def __post_init__(self) -> None:
        last, oldest = self.fit.model.stock.ages[-1], self.outlook.oldest_age
        require(oldest in range(last, 201), "oldest_age", oldest, f"Give an age from {last} to 200.")

    @property
    def years(self) -> np.ndarray:
        return self.fit.model.data.last_catch_year + 1 + np.arange(self.outlook.forecast_years)

    @property
    def option_year(self) -> int:
        """The first year in which the options differ."""
        return int(self.years[int(self.outlook.interim_year)])

    @property
    def recruitment_years(self) -> np.ndarray:
        return self.fit.model.data.fished_years[-self.outlook.recruitment_years :]

    @property
    def recruits(self) -> float:
        """The numbers at the first age that each forecast year is given."""
        return math.exp(self._basis[0]["recruits"][0])

    @property
    def f01(self) -> float:
        return self._fishery(self._basis[0], self.outlook.oldest_age).f01()

    @cached_property
    def fixed_catch(self) -> float:
        if self.outlook.fixed_catch is not None:
            return self.outlook.fixed_catch
        last = self.fit.catch_weights.iloc[-1]
        return float(f"{last['from_lengths'] if np.isnan(last['reported']) else last['reported']:.3g}")

    @cached_property
    def curve(self) -> pd.DataFrame:
        """Grams per recruit at the first age, far enough to show F0.1."""
        fishery = self._fishery(self._basis[0], self.outlook.oldest_age)
        fbar = np.linspace(0, np.nanmax([self.outlook.largest_f, 1.1 * self.f01]), 201)
        grams = 1e6 / fishery.stock.number_unit
        columns = {"yield": fishery.yield_per_recruit(fbar), "ssb": fishery.ssb_per_recruit(fbar)}
        return pd.DataFrame({"fbar": fbar, **{name: grams * values for name, values in columns.items()}})

    @cached_property
    def reference_points(self) -> pd.DataFrame:
        def points(logs: Logs) -> np.ndarray:
            fishery = self._fishery(logs, self.outlook.oldest_age)
            f01, fsq = fishery.f01(), math.exp(logs["fbar"][0])
            return np.array([f01, fishery.fmax(self.outlook.largest_f), fsq, fsq / f01])

        value, se = map(pd.Series, self._with_errors(points))
        flat = f"the slope is above a tenth of its first value up to F = {LARGEST_F01:g}"
        reasons = [flat, f"the yield is still rising at F = {self.outlook.largest_f:g}", "", "no F0.1"]
        table = pd.DataFrame({"name": ["F0.1", "Fmax", "Fsq", "Fsq/F0.1"], **interval("value", value, se)})
        return table.assign(note=np.where(value.isna(), reasons, ""))

    @cached_property
    def forecast(self) -> pd.DataFrame:
        """Each option by year: catch, and SSB on 1 January of that year and the next, in tonnes."""
        value, se = self._with_errors(self._options)
        # Near the limit of what the stock can give, a linear approximation says nothing.
        vague = se > LARGEST_LOG_SE
        se[vague] = np.nan
        table = pd.MultiIndex.from_product([self._scenarios, self.years], names=["scenario", "year"])
        columns: dict[str, pd.Series] = {}
        for i, name in enumerate(FORECAST_COLUMNS):
            columns |= interval(name, pd.Series(value[:, i], table), pd.Series(se[:, i], table))
        frame = pd.DataFrame(columns).reset_index()
        beyond = f"needs F above {LARGEST_FORECAST_F:g}"
        reason = np.where(frame["scenario"] == "F0.1", "no F0.1", beyond)
        frame = frame[
            ["scenario", "year", *FORECAST_COLUMNS, *(c for c in columns if c not in FORECAST_COLUMNS)]
        ]
        return frame.assign(
            note=np.where(frame["fbar"].isna(), reason, np.where(vague.any(axis=1), VAGUE, ""))
        )

    @cached_property
    def _scenarios(self) -> dict[str, Callable[[float, float], float | None]]:
        """Fbar from the status quo and F0.1; None where the catch is fixed."""

        def times(multiplier: float) -> Callable[[float, float], float]:
            return lambda fsq, f01: multiplier * fsq

        multipliers = sorted(set(self.outlook.f_multipliers) - {1})
        return {
            "no fishing": times(0),
            "status quo": times(1),
            "F0.1": lambda fsq, f01: f01,
            **{f"{multiplier:g} x status quo": times(multiplier) for multiplier in multipliers},
            "fixed catch": lambda fsq, f01: None,
        }

    def _options(self, logs: Logs) -> np.ndarray:
        model = self.fit.model
        fishery = self._fishery(logs, model.stock.ages[-1])
        fsq, f01 = math.exp(logs["fbar"][0]), self._fishery(logs, self.outlook.oldest_age).f01()
        rows = []
        for rule in self._scenarios.values():
            recruits = np.exp(logs["recruits"] + logs["deviations"])
            numbers = np.r_[recruits[0], np.exp(logs["survivors"])]
            for i, entering in enumerate(recruits[1:]):
                fbar = fsq if i == 0 and self.outlook.interim_year else rule(fsq, f01)
                if fbar is None:
                    fbar = _f_for_catch(fishery, numbers, self.fixed_catch)
                alive = numbers * np.exp(-fishery.mortality(fbar))
                following = np.r_[entering, alive[:-1]]
                following[-1] += alive[-1] * model.choices.plus_group
                ssb = np.array([numbers, following]) @ fishery.spawning_weight
                rows.append([fbar, fishery.catch(numbers, fbar), *ssb])
                numbers = following
        return np.array(rows)

    def _fishery(self, logs: Logs, oldest_age: int) -> Fishery:
        k, spread = math.exp(logs["k"][0]), math.exp(logs["spread"][0])
        return Fishery(self.fit.model.stock, np.exp(logs["selectivity"]), k, spread, oldest_age)

    @cached_property
    def _basis(self) -> tuple[Logs, np.ndarray]:
        """The logarithms that advice depends on, and their covariance."""
        fitted = self.fit.log_results
        results = {name: fitted[name] for name in ("survivors", "selectivity", "k", "spread")}
        results["fbar"] = fitted["fbar"][0][-1:], fitted["fbar"][1][-1:]
        recent, slopes = (part[-len(self.recruitment_years) :] for part in fitted["youngest"])
        # A median has no smooth derivative, so it is given the error of the mean of the same years.
        results["recruits"] = np.log([np.median(np.exp(recent))]), slopes.mean(axis=0, keepdims=True)
        slopes = np.vstack([slope for _, slope in results.values()])
        # Year classes not yet born are as variable as those of the past.
        unborn = self.outlook.forecast_years + 1
        variation = np.var(fitted["youngest"][0], ddof=1) * np.eye(unborn)
        logs = {name: value for name, (value, _) in results.items()} | {"deviations": np.zeros(unborn)}
        return logs, block_diag(slopes @ self.fit.covariance @ slopes.T, variation)

    def _with_errors(self, results: Callable[[Logs], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Values, and the delta-method errors of their logarithms."""
        logs, covariance = self._basis
        value = results(logs)
        if not self.with_intervals:
            return value, np.full_like(value, np.nan)
        changes = [
            results(logs | {name: block + nudge}) - results(logs | {name: block - nudge})
            for name, block in logs.items()
            for nudge in NUDGE * np.eye(len(block))
        ]
        slopes = np.stack(changes, axis=-1) / (2 * NUDGE)
        se = np.sqrt(np.maximum(((slopes @ covariance) * slopes).sum(axis=-1), 0))
        return value, se / np.where(value == 0, 1, value)


def _f_for_catch(fishery: Fishery, numbers: np.ndarray, tonnes: float) -> float:
    if not fishery.catch(numbers, LARGEST_FORECAST_F) > tonnes:
        return np.nan
    return brentq(lambda fbar: fishery.catch(numbers, fbar) - tonnes, 0, LARGEST_FORECAST_F, xtol=1e-13)
