"""Whether the last years' forecasts would have come true."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from scrbook.advice.forecast import Forecast
from scrbook.advice.options import Scaled, Year, rate_for
from scrbook.checks import Check, caveat
from scrbook.errors import InputError
from scrbook.text.numbers import ices, percent, three_figures
from scrbook.text.phrases import counted, spans

NAME = "Hindcast of forecasts"
FEWEST = 3  # forecasts
EARLY = 0.6  # the first part of the years, over which a peel is put on the full fit's scale
# The forecasts' mean error warns beyond this many standard errors of one forecast, if the stock was overestimated
# by this factor too. Both were set on simulated stocks.
CHANCE, LEAST_BIAS = 1.0, 1.1
_REACH = 20.0  # no stock is sought further than this factor from its estimate
_COLUMNS = ["last_catch_year", "year", "catch", "forecast", "estimate", "ratio", "stock_share", "note"]


@dataclass(frozen=True, eq=False, repr=False)
class Hindcast:
    """One-year forecasts from earlier data and the catch that was really taken, beside today's estimates.

    In `table`, `stock_share` is the multiple of its estimate that the stock would have had to be, for that forecast
    to come true. It is nearer to 1 than the `ratio`, since a fixed catch magnifies an error.
    """

    advice: Forecast
    table: pd.DataFrame
    by_share: bool = False  # judge the `share`, for a model in which the `ratio` raises too many false alarms

    @property
    def compared(self) -> pd.DataFrame:
        return self.table.dropna(subset="stock_share")

    @property
    def ratio(self) -> float:
        """Of the forecasts to today's estimates: the geometric mean."""
        return math.exp(np.log(self.table["ratio"].dropna()).mean())

    @property
    def share(self) -> float:
        return math.exp(np.log(self.compared["stock_share"]).mean())

    @cached_property
    def error(self) -> float:
        """The standard error of the log of today's forecast, apart from the level of the whole series."""
        model, early = self.advice.model, np.isin(self.advice.model.past["biomass"], _early(self.advice))
        estimates = model.estimates.condensed(
            "early", [("past_biomass", early)], ("past_biomass", "past_rate")
        )
        rate = model.state(estimates.logs).status_quo
        spread = estimates.spread(
            lambda logs: model.state(logs).first.after(rate).biomass / np.exp(logs["early"])
        )
        return float(spread.log_se[0])

    @property
    def too_high(self) -> bool:
        if len(self.compared) < FEWEST or self.share > 1 / LEAST_BIAS:
            return False
        return math.log(1 / self.share if self.by_share else self.ratio) > CHANCE * self.error

    @cached_property
    def corrected(self) -> Forecast:
        """Today's advice, if the stock is overestimated as much again."""
        return self.advice.scaled(self.share)

    @property
    def finding(self) -> str:
        rows, biomass = self.compared, self.advice.terms.biomass
        if len(rows) < FEWEST:
            return f"Only {counted(len(rows), 'earlier forecast')} could be made, which is too few to judge."
        said = f"Forecasts of {biomass} for {spans(rows['year'])} would have been "
        said += f"{ices(self.ratio)} times today's estimates, on average." if self.ratio > 0 else "too low."
        if self.ratio > 0 and (short := rows["ratio"].isna()).any():
            said += f" That leaves out {spans(rows['year'][short])}, when they were too low even to give the catch."
        elif self.share > LEAST_BIAS:
            said += " Forecasts that are too low cost yield but do not endanger the stock, so they give no warning."
        return said

    @property
    def consequence(self) -> str:
        """What the advice would be if that went on."""
        advice, start = self.advice, f"If the stock is again only {percent(self.share)} of its estimate, "
        try:
            tonnes = self.corrected.catch
        except InputError:
            return f"{start}it cannot give the interim catch."
        was = f"{three_figures(advice.catch)} t"
        if not tonnes >= 0 or three_figures(tonnes) == three_figures(advice.catch):
            return f"{start}it will fall short of this forecast too."
        now = f"{three_figures(tonnes)} t" if tonnes else "zero"
        return f"{start}the catch for {advice.option_year} should be {now}, not {was}."

    def check(self, remedy: str) -> Check:
        """`remedy` names the model's usual cause, and what to do.

        Checks:
            Hindcast of forecasts: Each retrospective peel forecasts one year with the catch that was really taken.
                Warns if those forecasts exceed today's estimates, on average, by more than the standard error of
                one forecast, and the stock was overestimated by a factor of {LEAST_BIAS}; or if fewer than {FEWEST}
                can be made. The headline then gives the catch for a stock that is overestimated as much again,
                which is only a partial correction. For the production model, it is the stock's overestimate that must
                exceed that standard error.
                Remedy: Prefer the lower catch until the cause is in the model. The usual causes are a rising M, a
                fall in productivity, unreported catch and a rising catchability.
        """
        if len(self.compared) < FEWEST:
            advice = "Raise peels if the series is long enough. Otherwise treat the forecast as untested."
            return Check(NAME, "warn", self.finding, advice, see="hindcast", about=())
        meaning = (
            f"They were too high by more than chance allows. {self.consequence}" if self.too_high else ""
        )
        details = {"size": 1 / self.share, "see": "hindcast", "about": ()}
        return caveat(NAME, not self.too_high, self.finding, meaning, remedy, **details)

    def __repr__(self) -> str:
        return f"{self.finding}\n{self.table.to_string(index=False)}"


def hindcast(advice: Forecast, peeled: Callable[[int], Forecast], catches: pd.Series, peels: int) -> Hindcast:
    """The last `peels` forecasts that today's estimates can judge.

    `peeled` gives the forecast as it stood some years earlier, or raises InputError. `catches` are tonnes by year.
    """
    today = advice.history["biomass"]
    rows: list[dict[str, Any]] = []
    latest = min(today.index[-1], advice.model.first_year, catches.dropna().index[-1] + 1)
    for year in range(latest, latest - peels, -1):
        row: dict[str, Any] = {
            "last_catch_year": year - 2,
            "year": year,
            "catch": catches.get(year - 1),
            "estimate": today.get(year),
        }
        try:
            if pd.isna(row["catch"]):
                raise InputError(f"the catch of {year - 1} is unknown")
            peel = peeled(advice.model.first_year - year + 1)
            if peel.model.first_year != year - 1:
                raise InputError(f"no catch in {year - 2}")
        except InputError as error:
            rows.append(row | {"note": str(error).partition(". ")[0]})
            continue
        scale = math.exp(np.log(today / peel.history["biomass"]).reindex(_early(advice)).mean())
        forecast = scale * _left(peel.start, row["catch"])
        row["stock_share"] = _share(peel.start, row["catch"], row["estimate"] / scale)
        if forecast:
            rows.append(row | {"forecast": forecast, "ratio": forecast / row["estimate"], "note": ""})
        else:
            rows.append(row | {"note": "the stock as then estimated could not have given this catch"})
    return Hindcast(
        advice, pd.DataFrame(rows[::-1], columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[2:7], float))
    )


def _early(advice: Forecast) -> pd.Index:
    years = advice.history["biomass"].index
    return years[: math.ceil(EARLY * len(years))]


def _left(year: Year, tonnes: float) -> float:
    rate = rate_for(year, tonnes)
    return 0.0 if math.isnan(rate) else year.after(rate).biomass


def _share(year: Year, tonnes: float, left: float) -> float:
    from scipy.optimize import brentq  # slow to import

    def excess(share: float) -> float:
        return _left(Scaled(year, share), tonnes) - left

    low, high = 1 / _REACH, _REACH
    return brentq(excess, low, high, rtol=1e-6) if excess(low) < 0 < excess(high) else math.nan
