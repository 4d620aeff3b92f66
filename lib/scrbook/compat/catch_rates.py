"""What earlier releases' catch-rate notebooks and programs call."""

from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import pandas as pd

from scrbook.compat import catch_rate_reports as later
from scrbook.compat.catch_rate_models import GammaModel, LogLinearModel
from scrbook.display.report import Report
from scrbook.errors import InputError
from scrbook.methods.catch_rates import Standardization, figures, summaries
from scrbook.methods.catch_rates.tables import diagnostics, fits, indices, listed_records
from scrbook.methods.catch_rates.text import UNNAMED, Units, findings
from scrbook.stats.regression import Line

_RECOMMENDED: dict[str, Any] = {
    "outlier_limit": None,
    "family": None,
    "random": ["vessel:year"],
    "effort_power": "estimated",
    "reml": None,
    "core_years": None,
    "core_records": None,
    "area_sizes": [],
}
_METHODS: dict[str, Any] = {
    "flemish_cap_cpue": {"paper": {"outlier_limit": 10.0}, "recommended": _RECOMMENDED},
    "greenland_cpue": {
        "paper": {"min_effort": 10.0, "zero_effort": "keep", "outlier_limit": 3.0},
        "recommended": {**_RECOMMENDED, "min_effort": 0.0},
    },
}
FLEMISH_METHODS, GREENLAND_METHODS = _METHODS.values()


def settle(
    method: str, defaults: Mapping[str, Mapping[str, Any]], given: Mapping[str, Any]
) -> SimpleNamespace:
    """Each parameter that any method has a default for. "auto" takes this method's; None where it has none."""
    chosen = {}
    for name in dict.fromkeys(name for each in defaults.values() for name in each):
        value = given[name]
        if name not in defaults[method] and value not in ("auto", None, []):
            other = next(other for other, its in defaults.items() if name in its)
            raise InputError(
                f"{name} does not apply to the {method} method. Set method to {other}, or leave {name} out."
            )
        chosen[name] = defaults[method].get(name) if value == "auto" else value
    if given["random"] == "auto" and "vessel" not in given["terms"]:
        chosen["random"] = []
    return SimpleNamespace(**chosen | {"random": chosen["random"] or []})


def implausible_records(report: Report, result: Standardization, series: str = "") -> None:
    listed_records(report, summaries.implausible(result.records), "implausible_records", series)


def outliers_removed(report: Report, result: Standardization, series: str = "") -> None:
    table = summaries.removed_records(result)
    listed_records(report, table, "outliers", series)


def canonical_index(report: Report, result: Standardization, series: str = "") -> None:
    diagnostics.canonical_index_of(report, result.canonical, series)


def steps(report: Report, result: Standardization, series: str = "") -> None:
    diagnostics.steps_of(report, result.influence.steps, result.influence.variation, series)


def influence_of_terms(report: Report, result: Standardization, series: str = "") -> None:
    diagnostics.influence_of(report, result.influence.table, series)
    diagnostics.cdi_plots(report, result.influence, series)


def last_change(report: Report, result: Standardization, series: str = "") -> None:
    diagnostics.last_change_of(report, result.influence.last_change, series)


def published_index(
    report: Report, published: dict[str, pd.DataFrame], stand_ins: dict[str, Standardization] | None
) -> None:
    indices.published_index(report, published, {name: each.index for name, each in (stand_ins or {}).items()})


def gamma_method(model: GammaModel) -> str:
    return later.flemish_method(model.result, model.min_effort, model.outlier_limit)


def records_by_fleet(report: Report, model: GammaModel) -> None:
    later.records_by_fleet(report, model.records.frame)


def spread(report: Report, model: GammaModel) -> None:
    spread_of_rates(report, model.by_year, model.spread)


def gamma_fit(report: Report, model: GammaModel, *, final: bool) -> None:
    if not final:
        fits.fitted_model(report, model.result.first_fit, "first_fit", model.outlier_limit)
        return
    if not model.result.removed:
        report.text("No record was removed, so this fit is the same as the first.")
    fits.fitted_model(report, model.result.fit, "final_fit")


def summary(model: LogLinearModel) -> list[str]:
    return findings.summary(model.results)


def index_label(model: LogLinearModel) -> str:
    return findings.index_label(model.results)


def method(model: LogLinearModel) -> str:
    return later.greenland_method(model.summed, model.results, model.outlier_limit)


def margins(report: Report, model: LogLinearModel) -> None:
    later.margins(report, model.cells)


def fitted_model(report: Report, model: LogLinearModel, series: str) -> None:
    fits.analysis_of_variance(report, model.results[series].fit, series)
    outliers_removed(report, model.results[series], series)


def alternatives(
    report: Report, model: LogLinearModel, months_left_out: Sequence[int], min_effort: float
) -> None:
    runs = {name: model.alternatives(name, months_left_out, min_effort) for name in model.results}
    indices.alternative_runs(report, {name: summaries.beside_base(each) for name, each in runs.items()})


def seasonality(report: Report, model: LogLinearModel) -> None:
    for season, by in (("quarter", "area"), ("month", "year")):
        if {"month", by} <= set(model.cells):
            rates = {
                name: summaries.seasonal_means(r.fit.data, season, by) for name, r in model.results.items()
            }
            indices.seasonal_means(report, rates)


def monthly_index(report: Report, model: LogLinearModel) -> None:
    if "month" in model.terms:
        months = {name: each.level_index("month") for name, each in model.results.items()}
        months_shown(report, months)


def choices(logbooks: pd.DataFrame) -> dict[str, list[str]]:
    """What the panel offers: the largest fleets and areas to leave out, and the factors that the data have."""
    largest = {by: logbooks[by].value_counts().index[:12] for by in summaries.fleets_and_areas(logbooks)}
    return {
        "exclude": [f"{by}={level}" for by, levels in largest.items() for level in levels],
        "terms": [
            name for name in ("year", "vessel", "month", "gear", "area", "country") if name in logbooks
        ],
    }


def spread_of_rates(report: Report, by_year: pd.DataFrame, line: Line | None, units: Units = UNNAMED) -> None:
    if line is None:
        report.text("There are too few years to regress the standard deviation on the mean.")
        return
    later.spread_table(report, by_year, line, units)
    caption = f"The yearly standard deviation of CPUE against the yearly mean, in {units.rate}."
    alt = "A point for each year, and the fitted line."
    report.figure(later.spread_figure(line, units), "sd_on_mean", caption, alt=alt, paper="Fig. 1")


def months_shown(report: Report, months: Mapping[str, pd.DataFrame]) -> None:
    caption = "The monthly index: the antilog of each month's effect."
    figure = figures.season_figure({"": indices.by_month(months)}, "Month", "Monthly index")
    report.figure(figure, "monthly_index", caption, alt="A line by month for each catch.")
    indices.monthly_table(report, months)
