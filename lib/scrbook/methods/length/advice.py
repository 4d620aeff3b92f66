"""What the length model gives to the shared advice: its projection, and its points per recruit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.advice import Estimates, Forecast, Logs, Model
from scrbook.advice.hindcast import Hindcast, hindcast
from scrbook.checks import Check, check
from scrbook.methods.length.fit import LARGEST_LOG_SE, LengthFit
from scrbook.methods.length.options import KINDS, Outlook
from scrbook.methods.length.per_recruit import LARGEST_F01
from scrbook.methods.length.projection import Projection
from scrbook.text.phrases import listed

FAILED = "the fit failed its checks"
TAKEN_AS_KNOWN = ("maturity", "the form of the model")
FURTHEST_POINT = 10  # a given biomass this many times beyond the stock's whole range is in another unit


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Projection):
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
            largest_log_se=LARGEST_LOG_SE,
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
        flat = f"the slope is above a tenth of its first value up to F = {LARGEST_F01:g}"
        reasons = [flat, f"the yield is still rising at F = {self.outlook.largest_f:g}", "", "no F0.1"]
        table = pd.DataFrame({"name": ["F0.1", "Fmax", "Fsq", "Fsq/F0.1"], **spread.columns("value")})
        table = table.assign(note=np.where(np.isnan(spread.value), reasons, ""))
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


def hindcast_of(advice: Advice, earlier: Callable[[int], LengthFit], peels: int) -> Hindcast:
    """`earlier` gives the fit as it stood some years before."""
    given = advice.outlook
    plain = Outlook(oldest_age=given.oldest_age, recruitment_years=given.recruitment_years, forecast_years=1)
    weights = advice.fit.catch_weights.set_index("year")
    taken = weights["reported"].fillna(weights["from_lengths"])
    return hindcast(advice._shared, lambda years: Advice(earlier(years), plain)._without_errors, taken, peels)
