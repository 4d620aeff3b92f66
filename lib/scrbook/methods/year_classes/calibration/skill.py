"""Which would have forecast recruitment best: RCT3, a report's own index, or the mean."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.checks import Check, caveat
from scrbook.errors import InputError
from scrbook.methods.year_classes.calibration.rct3 import LEAST_OVERLAP, Rct3
from scrbook.text.phrases import counted

METHODS = {"rct3": "RCT3", "own_index": "the year-class index", "past_mean": "the past mean"}


@dataclass(frozen=True, eq=False, repr=False)
class Hindcast:
    forecasts: pd.DataFrame  # last_year, year_class, recruitment, and a column for each of METHODS

    @cached_property
    def scores(self) -> pd.DataFrame:
        """Root mean square errors of ln(recruitment). Methods are only compared on the same forecasts."""
        table = self.forecasts
        errors = np.log(table[list(METHODS)].div(table["recruitment"], axis="index"))
        rows = []
        for cases, chosen in (
            ("with a year-class index", table["own_index"].notna()),
            ("without one yet", table["own_index"].isna()),
        ):
            if chosen.any():
                rmse = errors[chosen].pow(2).mean() ** 0.5
                counts = {"forecasts": chosen.sum(), "year_classes": table["year_class"][chosen].nunique()}
                rows.append({"cases": cases, **counts, **rmse, "best": METHODS[rmse.idxmin()]})
        return pd.DataFrame(rows, columns=["cases", "forecasts", "year_classes", *METHODS, "best"])

    def check(self, name: str = "Recruitment hindcast") -> Check:
        """
        Checks:
            Recruitment hindcast: Warns if RCT3's past forecasts had a root mean square log error no smaller than
                that of the past mean, or if none could be tested.
                Remedy: Do not rely on RCT3 alone.
        """
        if self.forecasts.empty:
            finding = "No past forecast can be set against the recruitment."
            return Check(name, "warn", finding, "The overlap is too short to judge RCT3's predictions.")
        table = self.forecasts
        rct3, mean = (
            np.sqrt(np.mean(np.log(table[by] / table["recruitment"]) ** 2)) for by in ("rct3", "past_mean")
        )
        finding = (
            f"Over {counted(len(table), 'past forecast')}, the root mean square log error of RCT3 is {rct3:.2f}, "
            f"and that of the past mean {mean:.2f}."
        )
        return caveat(
            name,
            rct3 < mean,
            finding,
            "So the surveys have not improved on the mean.",
            "Do not rely on RCT3 alone.",
            size=rct3 / mean,
            see="rct3_hindcast_scores",
        )

    def __repr__(self) -> str:
        return self.scores.to_string(index=False)


def hindcast(
    rct3: Rct3,
    index: pd.Series,
    as_in: Callable[[int], tuple[pd.DataFrame, pd.Series]],
    years: int = 10,
    *,
    logs: bool = True,
) -> Hindcast:
    """Forecast again in each of the last `years`, with recruitment as far behind the surveys as it is today.

    `index` is the report's own, by year class. `as_in(year)` gives the indices at age and that index from data
    up to that year. Recruitment is regressed on the index, in logarithms or not.
    """
    if years < 1:
        raise InputError(f"hindcast_years is {years}. Give the number of years to go back, such as 10.")
    recruitment, last_year = rct3.recruitment.dropna().sort_index(), int(rct3.indices["year"].max())
    # At least one class with an index is withheld, or that method would have nothing to forecast.
    newest = min(recruitment.index[-1], index.last_valid_index() - 1)
    tables = []
    for year in range(max(last_year - years, int(rct3.indices["year"].min())), last_year):
        known = recruitment.loc[: newest - (last_year - year)]
        with suppress(InputError):
            indices, then = as_in(year)
            table = replace(rct3, indices=indices, recruitment=known).predictions.set_index("year_class")
            table = table[["predicted"]].loc[known.index[-1] + 1 :].set_axis(["rct3"], axis="columns")
            table = table.assign(recruitment=recruitment).dropna()
            own = _regressed(then, known, logs).reindex(table.index)
            tables.append(table.assign(last_year=year, own_index=own, past_mean=np.exp(np.log(known).mean())))
    columns = ["last_year", "year_class", "recruitment", *METHODS]
    found = pd.concat(tables).reset_index() if tables else pd.DataFrame(columns=columns, dtype=float)
    return Hindcast(found[columns])


def _regressed(index: pd.Series, known: pd.Series, logs: bool) -> pd.Series:
    x, y = (np.log(index), np.log(known)) if logs else (index, known)
    points = pd.DataFrame({"x": x, "y": y}).dropna()
    if len(points) < LEAST_OVERLAP or points["x"].nunique() < 2:
        return pd.Series(dtype=float)
    slope, intercept = np.polyfit(points["x"], points["y"], 1)
    # A straight line can forecast less than nothing, which no assessor would use.
    return np.exp(intercept + slope * x) if logs else (intercept + slope * x).clip(lower=known.min() / 2)
