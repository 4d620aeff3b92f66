"""What the length model gives to the shared advice: its estimates, its projection, and its points per recruit."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from scrbook.advice import Estimates, Forecast, Logs, Model, State
from scrbook.advice.hindcast import Hindcast, hindcast
from scrbook.checks import Check, check
from scrbook.methods.length.fit import LARGEST_LOG_SE, LengthFit
from scrbook.methods.length.options import KINDS, Outlook, Year
from scrbook.methods.length.per_recruit import LARGEST_F01, Fishery, FisheryByLength
from scrbook.text.phrases import listed

FAILED = "the fit failed its checks"
TAKEN_AS_KNOWN = ("maturity", "the form of the model")
M_LEVERAGE = 4  # the most by which a log catch is expected to move, for a step in log M
FURTHEST_POINT = 10  # a given biomass this many times beyond the stock's whole range is in another unit

Results = dict[str, tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True, eq=False, repr=False)
class Advice:
    fit: LengthFit
    outlook: Outlook
    with_intervals: bool = True

    def __post_init__(self) -> None:
        self.outlook.check_against(self.fit.model.stock)

    @cached_property
    def _shared(self) -> Forecast:
        return self._forecast(self._estimates)

    @property
    def _without_errors(self) -> Forecast:
        """For a refit, of which only the estimates are wanted."""
        return self._forecast(Estimates(self._logs, None))

    def _forecast(self, estimates: Estimates) -> Forecast:
        model, data = self.fit.model, self.fit.model.data
        described = Model(
            estimates,
            self._state,
            first_year=data.last_catch_year + 1,
            past={"biomass": data.years.tolist(), "rate": data.fished_years.tolist()},
            targets=["F0.1"],
            catches={"fixed catch": self.fixed_catch},
            last_fished=model.last_fished if self.reopening else None,
            # The prior on M widens the limits, and does not make the approximation any worse.
            largest_log_se=math.hypot(LARGEST_LOG_SE, M_LEVERAGE * model.stock.natural_mortality_sd),
            uncertain_targets=bool(model.stock.natural_mortality_sd),
        )
        withheld = "" if self.with_intervals else FAILED
        known = TAKEN_AS_KNOWN if model.stock.natural_mortality_sd else ("M", *TAKEN_AS_KNOWN)
        return Forecast(
            described, self.outlook, self.outlook._points, withheld=withheld, takes_as_known=known
        )

    @property
    def years(self) -> np.ndarray:
        return self._shared.years

    @property
    def option_year(self) -> int:
        """The first year in which the options differ."""
        return self._shared.option_year

    def points(self, quantity: str) -> dict[str, float]:
        """Your reference points for "ssb" or for "fbar", with each rule worked out."""
        values = self._shared.values
        return {
            name: values[name] for name, each in self._shared.points.items() if each.kind == KINDS[quantity]
        }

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

    @cached_property
    def _unseen(self) -> tuple[list[int], float, float]:
        """The classes that the summary withholds; and their share of the advised catch, and of the SSB left.

        Each class is named by the year of its recruitment.
        """
        model, shared = self.fit.model, self._shared
        stock, first = model.stock, model.data.last_catch_year + 1
        recruited = first - stock.age_range[1:] + stock.recruitment_age
        born = recruited - stock.recruitment_age + stock.ages[0]
        unseen = np.isin(recruited, model.data.years[self.fit.unseen("recruitment")])
        unseen |= np.isin(born, model.data.years[self.fit.unseen("births")]) & (
            recruited > model.data.years[-1]
        )
        without = self._logs | {"survivors": np.where(unseen, -np.inf, self._logs["survivors"])}
        rates, results = shared._chosen[shared.option][: 1 + self.outlook.has_interim], []
        for year in (self._state(logs).first for logs in (without, self._logs)):
            for rate in rates:
                tonnes, year = year.catch(rate), year.after(rate)
            results.append(np.array([tonnes, year.biomass]))
        with np.errstate(invalid="ignore"):
            catch, ssb = np.nan_to_num(1 - results[0] / results[1])
        return sorted(recruited[unseen].tolist()), catch, ssb

    @property
    def reopening(self) -> bool:
        """Whether the last year had no catch to speak of, so that the options start from an earlier one."""
        return self.fit.model.last_fished < self.fit.model.data.last_catch_year

    @property
    def quoted(self) -> list[str]:
        """The options that the summary gives: fishing as before, and the first rule or target that there is."""
        return list(dict.fromkeys([self._shared.status_quo, self._shared.option]))

    @property
    def recruits(self) -> float:
        """The numbers at the first age that each forecast year is given."""
        return math.exp(self._logs["recruits"][0])

    @property
    def f01(self) -> float:
        return self._fishery(self._logs, self.outlook.oldest_age).f01()

    @cached_property
    def fixed_catch(self) -> float:
        if self.outlook.fixed_catch is not None:
            return self.outlook.fixed_catch
        weights = self.fit.catch_weights.set_index("year").loc[self.fit.model.last_fished]
        tonnes = next(value for value in weights[["reported", "from_lengths", "predicted"]] if value > 0)
        return float(f"{tonnes:.3g}")

    @cached_property
    def curve(self) -> pd.DataFrame:
        """Grams per recruit at the first age, far enough to show F0.1."""
        fishery = self._fishery(self._logs, self.outlook.oldest_age)
        fbar = np.linspace(0, np.nanmax([self.outlook.largest_f, 1.1 * self.f01]), 201)
        grams = 1e6 / fishery.stock.number_unit
        columns = {"yield": fishery.yield_per_recruit(fbar), "ssb": fishery.ssb_per_recruit(fbar)}
        return pd.DataFrame({"fbar": fbar, **{name: grams * values for name, values in columns.items()}})

    @cached_property
    def reference_points(self) -> pd.DataFrame:
        def points(logs: Logs) -> np.ndarray:
            fishery = self._fishery(logs, self.outlook.oldest_age)
            f01, fsq = fishery.f01(), self._fsq(logs)
            return np.array([f01, fishery.fmax(self.outlook.largest_f), fsq, fsq / f01])

        spread = self._estimates.condensed("none", [], ("past_biomass", "past_rate")).spread(points)
        value, se = pd.Series(spread.value), pd.Series(spread.log_se)
        flat = f"the slope is above a tenth of its first value up to F = {LARGEST_F01:g}"
        reasons = [flat, f"the yield is still rising at F = {self.outlook.largest_f:g}", "", "no F0.1"]
        table = pd.DataFrame(
            {"name": ["F0.1", "Fmax", "Fsq", "Fsq/F0.1"], **self.fit.interval("value", value, se)}
        )
        table = table.assign(note=np.where(value.isna(), reasons, ""))
        return (
            pd.concat([table, self._shared.reference_points], ignore_index=True)
            if self._shared.points
            else table
        )

    def checks(self) -> list[Check]:
        """
        Checks:
            Reference points: Warns if a biomass reference point that was given as a number lies over
                {FURTHEST_POINT} times beyond the whole range of SSB. It is probably in another unit.
                Remedy: Give `reference_points` in tonnes and on this assessment's scale, or as rules.
        """
        ssb, points = self.fit.series["ssb"], self.outlook.points("ssb")
        far = [
            n for n, v in points.items() if not ssb.min() / FURTHEST_POINT < v < ssb.max() * FURTHEST_POINT
        ]
        finding = f"SSB has run from {ssb.min():,.0f} to {ssb.max():,.0f} t."
        if far:
            finding += f" Far outside that: {listed(f'{name} = {points[name]:g}' for name in far)}."
        advice = "Give reference_points in tonnes, and on the scale of this assessment."
        return [check("Reference points", not far, finding, advice)] if points else []

    @property
    def forecast(self) -> pd.DataFrame:
        """Each option by year: catch, and SSB on 1 January of that year and the next, in tonnes; and its risks."""
        return self._shared.table

    @property
    def catch_options(self) -> pd.DataFrame:
        """The forecast's rows for the year of the options. A fit that failed its checks gives no numbers."""
        return self._shared.options()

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
        fit = self.fit
        # The prior on M is one more source of error, with a variance of 1.
        fitted = {
            name: (value, np.c_[slopes, fit.by_m[name]]) for name, (value, slopes) in fit.log_results.items()
        }
        of_m = np.r_[np.zeros(len(fit.point.x)), fit.model.stock.natural_mortality_sd]
        slopes = np.vstack([*(slope for _, slope in self._taken_from(fitted).values()), of_m])
        # Year classes not yet born are as variable as those of the past.
        variation = np.var(fitted["youngest"][0], ddof=1) * np.eye(len(self._logs["deviations"]))
        covariance = block_diag(slopes @ block_diag(fit.covariance, 1) @ slopes.T, variation)
        return Estimates(self._logs, covariance, fit.degrees_of_freedom)


def hindcast_of(advice: Advice, earlier: Callable[[int], LengthFit], peels: int) -> Hindcast:
    """`earlier` gives the fit as it stood some years before."""
    given = advice.outlook
    plain = Outlook(oldest_age=given.oldest_age, recruitment_years=given.recruitment_years, forecast_years=1)
    weights = advice.fit.catch_weights.set_index("year")
    taken = weights["reported"].fillna(weights["from_lengths"])
    return hindcast(advice._shared, lambda years: Advice(earlier(years), plain)._without_errors, taken, peels)
