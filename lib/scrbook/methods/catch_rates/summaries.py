"""Tables that describe catch-rate records and their fits."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from scrbook.analysis.leave_one_out import LeaveOneOut, leave_one_out
from scrbook.analysis.retrospective import on_scale_of
from scrbook.errors import InputError
from scrbook.methods.catch_rates.delta import DeltaFit, parts_of
from scrbook.methods.catch_rates.index import AnyFit
from scrbook.methods.catch_rates.standardization import Standardization
from scrbook.stats.factor import FactorFit
from scrbook.stats.factor.interaction import with_interaction
from scrbook.stats.mixed import MixedFit
from scrbook.text.phrases import spans

# A rate is implausible beyond both a fold of its year's median and a number of robust standard deviations.
FOLD, _DEVIATIONS = 8, 4
_REFITTED, _REFITS = 3_000_000, (4, 30)  # records in all, and the fewest and most refits
_STUCK = "the fit did not converge"
_IDENTITY = ["file", "line", "year", "month", "country", "vessel", "gear", "area", "catch", "effort", "cpue"]


def identified(records: pd.DataFrame, **more: object) -> pd.DataFrame:
    return records[[name for name in _IDENTITY if name in records]].assign(**more)


def removed_records(result: Standardization) -> pd.DataFrame:
    """The outliers, with their residuals in the first fit, the furthest first."""
    if not result.removed:
        return pd.DataFrame()
    table = identified(result.records, residual=result.model.residuals(result.first_fit))
    return table[result.is_outlier].sort_values("residual", key=abs, ascending=False)


def implausible(records: pd.DataFrame) -> pd.DataFrame:
    """Catch rates far from their year's median, the furthest first.

    The raw rates are screened, since a vessel's effect would absorb a wrong unit in all its records.
    """
    records = records[records["cpue"] > 0] if (records["cpue"] == 0).any() else records
    log_rate = np.log(records["cpue"])
    distance = log_rate - log_rate.groupby(records["year"]).transform("median")
    far = distance[distance.abs() > max(np.log(FOLD), _DEVIATIONS * 1.4826 * distance.abs().median())]
    far = far.sort_values(key=abs, ascending=False)
    return identified(records.loc[far.index], times_median=np.exp(far))


def zeros_by_year(records: pd.DataFrame) -> pd.DataFrame:
    table = (
        (records["catch"] == 0)
        .groupby(records["year"])
        .agg(records="size", zeros="sum", share_of_zeros="mean")
    )
    return table.reset_index()


def catch_kept(every: pd.DataFrame, core: pd.DataFrame) -> pd.DataFrame:
    """By year: the vessels, those of the core fleet, and its share of the catch."""
    whole, kept = (each.groupby("year").agg({"vessel": "nunique", "catch": "sum"}) for each in (every, core))
    kept = kept.reindex(whole.index, fill_value=0)
    columns = {
        "vessels": whole["vessel"],
        "core_vessels": kept["vessel"],
        "share_of_catch": kept["catch"] / whole["catch"],
    }
    return pd.DataFrame(columns).reset_index()


def fleets_and_areas(records: pd.DataFrame) -> list[str]:
    """The column that best tells fleets apart, and area; each only if it has several levels."""
    several = [
        name
        for name in ("fleet", "country", "gear", "vessel", "area")
        if name in records and records[name].nunique() > 1
    ]
    return list(dict.fromkeys([*several[:1], *(name for name in several if name == "area")]))


def without_each_part(result: Standardization) -> LeaveOneOut:
    """The largest fleets and areas, fewer of them the more records there are to refit."""
    parts = result.records[fleets_and_areas(result.records) if result.converged else []]
    most = int(np.clip(_REFITTED // len(result.records), *_REFITS))
    return leave_one_out(result.series, parts, result.without, rescale=True, most=most)


def fit_statistics(fit: AnyFit) -> pd.DataFrame:
    """What S-PLUS prints around a table of coefficients. For a delta model, that of the rate of a catch."""
    rate = parts_of(fit)[0]
    quantiles = np.quantile(rate.deviance_residuals, [0, 0.25, 0.5, 0.75, 1])
    names = ["minimum", "first quartile", "median", "third quartile", "maximum"]
    values = {
        "records": len(rate.response),
        "dispersion": rate.dispersion,
        "null deviance": rate.null_deviance,
        "residual deviance": rate.deviance,
        "residual df": rate.df_residual,
        **{f"deviance residuals: {name}": value for name, value in zip(names, quantiles, strict=True)},
    }
    if not isinstance(fit, FactorFit):
        values["log likelihood"] = sum(part.log_likelihood for part in parts_of(fit))
    return pd.DataFrame({"statistic": list(values), "value": list(values.values())})


def coefficients(fit: AnyFit) -> pd.DataFrame:
    table = fit.coefficients()
    return (
        table
        if fit.converged
        else table.assign(**dict.fromkeys(["estimate", "se", "t", "p"], np.nan), note=_STUCK)
    )


def variance_components(fit: MixedFit | DeltaFit) -> pd.DataFrame:
    """A variance at zero is an empty row, and so is all of a fit that did not converge."""
    table = fit.parameters.replace({"parameter": {"weight power": "effort power"}})
    table = table if fit.converged else table.assign(note=_STUCK)
    table.loc[table["note"].isin(["at zero", _STUCK]), ["estimate", "lower", "upper"]] = np.nan
    return table


def interactions_with_year(fit: FactorFit) -> pd.DataFrame:
    """R² with each factor's interaction with year added to the model, one at a time."""
    errors = {"none": (fit.deviance, fit.df_residual)}
    errors |= {
        f"{name}:year": with_interaction(fit, name, "year") for name in fit.design.factors if name != "year"
    }
    rows = [(term, fit.df_residual - df, 1 - ss / fit.null_deviance) for term, (ss, df) in errors.items()]
    return pd.DataFrame(rows, columns=["term", "df", "r_squared"])


def seasonal_means(records: pd.DataFrame, season: str, by: str, fewest_vessels: int = 0) -> pd.DataFrame:
    """The mean rate, with a row for each "month" or "quarter" and a column for each level of `by`."""
    records = records.assign(quarter=(records["month"] + 2) // 3, vessel=records.get("vessel"))
    groups = records.groupby([season, by], observed=True)
    means = groups["cpue"].mean().where(groups["vessel"].nunique() >= fewest_vessels)
    return means.unstack(by).sort_index(axis="columns")


def alternatives(
    base: Standardization, months: Sequence[int], min_effort: float
) -> dict[str, Standardization]:
    """The base run, then those without some months and with a higher effort limit, where they can be fitted."""
    kept = {f"effort over {min_effort:g}": base.records["effort"] > min_effort}
    if months and "month" in base.records:
        name = f"without {'months' if len(months) > 1 else 'month'} {spans(months)}"
        kept = {name: ~base.records["month"].isin(months), **kept}
    runs = {"base": base}
    for name, wanted in kept.items():
        with suppress(InputError):
            runs[name] = base.of(wanted, quick=True)
    return runs


def beside_base(runs: Mapping[str, Standardization]) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """How far each run lies from the base, and its series on the base's scale."""
    base = runs["base"].series
    lines = {name: on_scale_of(base, run.series) for name, run in runs.items()}
    rows = [
        (name, len(run.fit.data), parts_of(run.fit)[0].r_squared, (lines[name] / base - 1).abs().max())
        for name, run in runs.items()
    ]
    return pd.DataFrame(rows, columns=["run", "cells", "r_squared", "largest_change"]), lines


def on_one_scale(ours: pd.DataFrame, paper: pd.DataFrame) -> pd.DataFrame:
    """Two tables of year, index, lower and upper side by side, with the second rescaled to the first."""
    ours, paper = (each.set_index("year")[["index", "lower", "upper"]] for each in (ours, paper))
    paper = paper.mul(on_scale_of(ours["index"], paper["index"]) / paper["index"], axis="index")
    return ours.join(paper.add_prefix("paper_"), how="outer").reset_index()
