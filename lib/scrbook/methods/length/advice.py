"""Reference points and the short-term forecast, with intervals."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd
from scipy import special
from scipy.linalg import block_diag

from scrbook.checks import Check, check
from scrbook.methods.length.fit import LARGEST_LOG_SE, LengthFit
from scrbook.methods.length.options import Option, Outlook, Year, catch_options
from scrbook.methods.length.per_recruit import LARGEST_F01, Fishery, FisheryByLength
from scrbook.text.phrases import listed

FORECAST_COLUMNS = ("fbar", "catch", "ssb", "ssb_next")
NUDGE = 1e-5
VAGUE = "too uncertain for an interval"
NOT_ADVICE = "not advice: the fit failed its checks"
FURTHEST_POINT = 10  # a given biomass this many times beyond the stock's whole range is in another unit

Logs = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False, repr=False)
class Advice:
    fit: LengthFit
    outlook: Outlook
    with_intervals: bool = True

    def __post_init__(self) -> None:
        self.outlook.check_against(self.fit.model.stock)

    @property
    def years(self) -> np.ndarray:
        return self.fit.model.data.last_catch_year + 1 + np.arange(self.outlook.forecast_years)

    @property
    def option_year(self) -> int:
        """The first year in which the options differ."""
        return int(self.years[int(self.outlook.interim_year)])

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
        logs = self._basis[0]
        return math.exp(logs.get("newest", logs["recruits"])[0])

    @property
    def reopening(self) -> bool:
        """Whether the last year had no catch to speak of, so that the options start from an earlier one."""
        return self.fit.model.last_fished < self.fit.model.data.last_catch_year

    @property
    def quoted(self) -> list[str]:
        """The options that the summary gives: fishing as before, and the first rule or target that there is."""
        names = {name.lower(): name for name in self.forecast.dropna(subset="fbar")["scenario"]}
        targets = [names[name] for name in ("msy rule", "fmsy", "f0.1") if name in names]
        return [f"F of {self.fit.model.last_fished}" if self.reopening else "status quo", *targets[:1]]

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
        weights = self.fit.catch_weights.set_index("year").loc[self.fit.model.last_fished]
        tonnes = next(value for value in weights[["reported", "from_lengths", "predicted"]] if value > 0)
        return float(f"{tonnes:.3g}")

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
            f01, fsq = fishery.f01(), self._fsq(logs)
            return np.array([f01, fishery.fmax(self.outlook.largest_f), fsq, fsq / f01])

        value, se = map(pd.Series, self._with_errors(points))
        flat = f"the slope is above a tenth of its first value up to F = {LARGEST_F01:g}"
        reasons = [flat, f"the yield is still rising at F = {self.outlook.largest_f:g}", "", "no F0.1"]
        table = pd.DataFrame(
            {"name": ["F0.1", "Fmax", "Fsq", "Fsq/F0.1"], **self.fit.interval("value", value, se)}
        )
        given = [
            {"name": name, "value": v, "note": "given"} for name, v in self.outlook.reference_points.items()
        ]
        return pd.concat(
            [table.assign(note=np.where(value.isna(), reasons, "")), pd.DataFrame(given)], ignore_index=True
        )

    def checks(self) -> list[Check]:
        ssb, points = self.fit.series["ssb"], self.outlook.points("ssb")
        far = [
            n for n, v in points.items() if not ssb.min() / FURTHEST_POINT < v < ssb.max() * FURTHEST_POINT
        ]
        finding = f"SSB has run from {ssb.min():,.0f} to {ssb.max():,.0f} t."
        if far:
            finding += f" Far outside that: {listed(f'{name} = {points[name]:g}' for name in far)}."
        advice = "Give reference_points in tonnes, and on the scale of this assessment."
        return [check("Reference points", not far, finding, advice)] if points else []

    @cached_property
    def forecast(self) -> pd.DataFrame:
        """Each option by year: catch, and SSB on 1 January of that year and the next, in tonnes."""
        value, se = self._with_errors(lambda logs: self._project(logs, self._fbar))
        # Near the limit of what the stock can give, a linear approximation says nothing.
        vague = se > LARGEST_LOG_SE
        se[vague] = np.nan
        table = pd.MultiIndex.from_product([self._options, self.years], names=["scenario", "year"])
        columns: dict[str, pd.Series] = {}
        for i, name in enumerate(FORECAST_COLUMNS):
            columns |= self.fit.interval(name, pd.Series(value[:, i], table), pd.Series(se[:, i], table))
        frame = pd.DataFrame(columns).reset_index()
        frame = frame[
            ["scenario", "year", *FORECAST_COLUMNS, *(c for c in columns if c not in FORECAST_COLUMNS)]
        ]
        if (blim := self.outlook.point("Blim")) > 0:
            frame = frame.assign(p_below_blim=self._risk(blim, value[:, 1]))
        reason = [self._options[name].impossible for name in frame["scenario"]]
        other = np.where(vague.any(axis=1), VAGUE, "") if self.with_intervals else NOT_ADVICE
        return frame.assign(note=np.where(frame["fbar"].isna(), reason, other))

    @property
    def catch_options(self) -> pd.DataFrame:
        """The forecast's rows for the year of the options. A fit that failed its checks gives no numbers."""
        rows = self.forecast[self.forecast["year"] == self.option_year]
        rows = rows.drop(columns=["ssb", "ssb_lower", "ssb_upper"])
        if self.with_intervals:
            return rows
        return rows.assign(
            fbar=np.nan, catch=np.nan, ssb_next=np.nan, note="withheld: the fit failed its checks"
        )

    @cached_property
    def _options(self) -> dict[str, Option]:
        return catch_options(
            self.outlook, self.fixed_catch, self.fit.model.last_fished if self.reopening else None
        )

    def _fsq(self, logs: Logs) -> float:
        data = self.fit.model.data
        return 0.0 if data.closed[len(data.fished_years) - 1] else math.exp(logs["fbar"][-1])

    @cached_property
    def _held(self) -> dict[str, np.ndarray]:
        fbar = self._project(self._basis[0], lambda name, i, year: self._options[name].fbar(year))[:, 0]
        return dict(zip(self._options, fbar.reshape(len(self._options), -1), strict=True))

    def _fbar(self, name: str, i: int, year: Year) -> float:
        return self._held[name][i] if self._options[name].held else self._options[name].fbar(year)

    def _risk(self, blim: float, catches: np.ndarray) -> np.ndarray:
        """The probability that each option's catch, taken in tonnes whatever the stock, leaves an SSB under Blim."""
        tonnes = dict(zip(self._options, catches.reshape(len(self._options), -1), strict=True))

        def margin(logs: Logs) -> np.ndarray:
            left = self._project(logs, lambda name, i, year: year.fbar_for(tonnes[name][i]))[:, -1]
            unfished = np.resize(left[: len(self.years)], len(left))
            # What a fixed catch leaves is far from lognormal, but the unfished SSB is not, and its loss hardly varies.
            return unfished / (blim + unfished - left)

        value, se = self._with_errors(margin)
        return special.stdtr(self.fit.degrees_of_freedom, -np.log(value) / se)

    def _project(self, logs: Logs, rule: Callable[[str, int, Year], float]) -> np.ndarray:
        """A row for each option and year. `rule` gives the Fbar of an option in the i-th year."""
        model, recruits = self.fit.model, np.exp(logs["recruits"] + logs["deviations"])
        if "newest" in logs:
            recruits[0] = math.exp(logs["newest"][0])
        first = Year(
            self._fishery(logs, model.stock.ages[-1]),
            np.r_[recruits[0], np.exp(logs["survivors"])],
            recruits[1],
            model.choices.plus_group,
            fsq=self._fsq(logs),
            last_f=math.exp(logs["fbar"][0]),
            f01=self._fishery(logs, self.outlook.oldest_age).f01(),
        )
        rows = []
        for name in self._options:
            numbers = first.numbers
            for i, entering in enumerate(recruits[1:]):
                year = replace(first, numbers=numbers, entering=entering)
                fbar = year.fsq if i == 0 and self.outlook.interim_year else rule(name, i, year)
                numbers = year.following(fbar)
                rows.append([fbar, year.catch(fbar), year.ssb, numbers @ year.fishery.spawning_weight])
        return np.array(rows)

    def _fishery(self, logs: Logs, oldest_age: int) -> Fishery:
        selectivity = tuple(np.exp(logs["selectivity"]))
        return self._fisheries(selectivity, math.exp(logs["k"][0]), math.exp(logs["spread"][0]), oldest_age)

    @cached_property
    def _fisheries(self) -> Callable[..., Fishery]:
        """Most nudges move only numbers, and find their fishery and its F0.1 ready."""
        model = self.fit.model

        @cache
        def fishery(selectivity: tuple[float, ...], k: float, spread: float, oldest_age: int) -> Fishery:
            basis = (model.stock, np.array(selectivity), k, spread, oldest_age)
            return (
                FisheryByLength(*basis, model.grids["catch"].edges, model.steps)
                if model.by_length
                else Fishery(*basis)
            )

        return fishery

    @cached_property
    def _basis(self) -> tuple[Logs, np.ndarray]:
        """The logarithms that advice depends on, and their covariance."""
        model, fitted = self.fit.model, self.fit.log_results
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
        slopes = np.vstack([slope for _, slope in results.values()])
        # Year classes not yet born are as variable as those of the past.
        unborn = self.outlook.forecast_years + 1
        variation = np.var(fitted["youngest"][0], ddof=1) * np.eye(unborn)
        logs = {name: value for name, (value, _) in results.items()} | {"deviations": np.zeros(unborn)}
        # Without intervals the covariance is not used, and it is the costly part.
        fitted_errors = slopes @ self.fit.covariance @ slopes.T if self.with_intervals else np.nan
        return logs, block_diag(fitted_errors, variation)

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
