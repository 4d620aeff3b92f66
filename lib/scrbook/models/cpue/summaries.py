"""Tables that describe catch-rate records and their fits."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.models.cpue.standardization import Standardization
from scrbook.models.factor import FactorFit
from scrbook.models.factor.interaction import with_interaction
from scrbook.models.regression import Line, fit_line
from scrbook.models.retrospective import on_scale_of
from scrbook.phrases import spans

# A rate is implausible beyond both a fold of its year's median and a number of robust standard deviations.
FOLD, _DEVIATIONS = 8, 4
_IDENTITY = ["file", "line", "year", "month", "country", "vessel", "gear", "area", "catch", "effort", "cpue"]


def identified(records: pd.DataFrame, **more: object) -> pd.DataFrame:
    return records[[name for name in _IDENTITY if name in records]].assign(**more)


def outliers_of(fit: FactorFit, residuals: np.ndarray, marked: np.ndarray) -> pd.DataFrame:
    """The marked records, the furthest first."""
    table = identified(fit.data[marked], residual=residuals[marked])
    return table.sort_values("residual", key=abs, ascending=False)


def implausible(records: pd.DataFrame) -> pd.DataFrame:
    """Catch rates far from their year's median, the furthest first.

    The raw rates are screened, since a vessel's effect would absorb a wrong unit in all its records.
    """
    log_rate = np.log(records["cpue"])
    distance = log_rate - log_rate.groupby(records["year"]).transform("median")
    far = distance[distance.abs() > max(np.log(FOLD), _DEVIATIONS * 1.4826 * distance.abs().median())]
    far = far.sort_values(key=abs, ascending=False)
    return identified(records.loc[far.index], times_median=np.exp(far))


def rates_by_year(records: pd.DataFrame) -> pd.DataFrame:
    rates = records.groupby("year")["cpue"]
    table = rates.agg(records="size", mean="mean", sd="std", minimum="min", maximum="max")
    return table.assign(cv=table["sd"] / table["mean"]).reset_index()


def sd_on_mean(by_year: pd.DataFrame) -> Line | None:
    """The yearly standard deviation on the yearly mean, if there are years enough."""
    with suppress(InputError):
        return fit_line(by_year.set_index("year")["mean"], by_year.set_index("year")["sd"])
    return None


def fit_statistics(fit: FactorFit) -> pd.DataFrame:
    """What S-PLUS prints around a table of coefficients."""
    quantiles = np.quantile(fit.deviance_residuals, [0, 0.25, 0.5, 0.75, 1])
    names = ["minimum", "first quartile", "median", "third quartile", "maximum"]
    values = {
        "records": len(fit.response),
        "dispersion": fit.dispersion,
        "null deviance": fit.null_deviance,
        "residual deviance": fit.deviance,
        "residual df": fit.df_residual,
        **{f"deviance residuals: {name}": value for name, value in zip(names, quantiles, strict=True)},
    }
    return pd.DataFrame({"statistic": list(values), "value": list(values.values())})


def interactions_with_year(fit: FactorFit) -> pd.DataFrame:
    """R² with each factor's interaction with year added to the model, one at a time."""
    errors = {"none": (fit.deviance, fit.df_residual)}
    errors |= {
        f"{name}:year": with_interaction(fit, name, "year") for name in fit.design.factors if name != "year"
    }
    rows = [(term, fit.df_residual - df, 1 - ss / fit.null_deviance) for term, (ss, df) in errors.items()]
    return pd.DataFrame(rows, columns=["term", "df", "r_squared"])


def seasonal_means(records: pd.DataFrame, season: str, by: str) -> pd.DataFrame:
    """The mean rate, with a row for each "month" or "quarter" and a column for each level of `by`."""
    records = records.assign(quarter=(records["month"] + 2) // 3)
    return records.groupby([season, by], observed=True)["cpue"].mean().unstack(by).sort_index(axis="columns")


def alternatives(
    base: Standardization, months: Sequence[int], min_effort: float
) -> dict[str, Standardization]:
    """The base run, then those without some months and with a higher effort limit, where they can be fitted."""
    kept = {f"effort over {min_effort:g}": base.records["effort"] > min_effort}
    if months and "month" in base.records:
        name = f"without month{'s' * (len(months) > 1)} {spans(months)}"
        kept = {name: ~base.records["month"].isin(months), **kept}
    runs = {"base": base}
    for name, wanted in kept.items():
        with suppress(InputError):
            runs[name] = base.refit(base.records[wanted])
    return runs


def beside_base(runs: Mapping[str, Standardization]) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """How far each run lies from the base, and its series on the base's scale."""
    base = runs["base"].series
    lines = {name: on_scale_of(base, run.series) for name, run in runs.items()}
    rows = [
        (name, len(run.fit.data), run.fit.r_squared, (lines[name] / base - 1).abs().max())
        for name, run in runs.items()
    ]
    return pd.DataFrame(rows, columns=["run", "cells", "r_squared", "largest_change"]), lines
