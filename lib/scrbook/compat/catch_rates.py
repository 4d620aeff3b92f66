"""What earlier releases' catch-rate notebooks and programs call."""

from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import pandas as pd

from scrbook.compat.registry import MOVED, RETIRED, released
from scrbook.display import Report
from scrbook.display.catch_rates import sections
from scrbook.errors import InputError
from scrbook.models.cpue import GammaModel, LogLinearModel, Standardization, summaries
from scrbook.reports.flemish_cap_cpue import sentences as flemish_sentences
from scrbook.reports.flemish_cap_cpue import tables as flemish_tables
from scrbook.reports.greenland_cpue import sentences as greenland_sentences
from scrbook.reports.greenland_cpue import tables as greenland_tables

MOVED.update(
    {
        "display.cpue": {
            "scrbook.display.catch_rates.figures": "index_figure",
            "scrbook.display.catch_rates.sentences": "summary",
        },
        "display.flemish_cap_cpue": {},
        "display.greenland_cpue": {
            "greenland_cpue.figures": "titled",
            "greenland_cpue.tables": "published_months",
        },
        "papers.flemish_cap_cpue": {"flemish_cap_cpue.paper": "CITATION DATA compare published_index"},
        "papers.greenland_cpue": {"greenland_cpue.paper": "CITATION DATA compare published_index"},
        "papers.stand_ins.flemish_cap_cpue": {"flemish_cap_cpue.stand_in": ""},
        "papers.stand_ins.greenland_cpue": {"greenland_cpue.stand_in": ""},
    }
)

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
RETIRED.update({f"reports.{name}.paper": {"METHODS": methods} for name, methods in _METHODS.items()})


@released("models.cpue.methods")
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


@released("display.cpue")
def implausible_records(report: Report, result: Standardization, series: str = "") -> None:
    sections.listed_records(report, summaries.implausible(result.records), "implausible_records", series)


@released("display.cpue")
def outliers_removed(report: Report, result: Standardization, series: str = "") -> None:
    first = result.first_fit
    residuals = first.deviance_residuals if first.family == "gamma" else first.studentized_residuals
    table = summaries.outliers_of(first, residuals, result.is_outlier)
    sections.listed_records(report, table, "outliers", series)


@released("display.cpue")
def canonical_index(report: Report, result: Standardization, series: str = "") -> None:
    sections.canonical_index(report, result.canonical, series)


@released("display.cpue")
def steps(report: Report, result: Standardization, series: str = "") -> None:
    sections.steps(report, result.influence.steps, result.influence.variation, series)


@released("display.cpue")
def influence_of_terms(report: Report, result: Standardization, series: str = "") -> None:
    sections.influence(report, result.influence.table, series)
    sections.cdi_plots(report, result.influence, series)


@released("display.cpue")
def last_change(report: Report, result: Standardization, series: str = "") -> None:
    sections.last_change(report, result.influence.last_change, series)


@released("display.cpue")
def published_index(
    report: Report, published: dict[str, pd.DataFrame], stand_ins: dict[str, Standardization] | None
) -> None:
    sections.published_index(
        report, published, {name: each.index for name, each in (stand_ins or {}).items()}
    )


@released("display.flemish_cap_cpue", "method")
def gamma_method(model: GammaModel) -> str:
    return flemish_sentences.method(model.result, model.min_effort, model.outlier_limit)


@released("display.flemish_cap_cpue")
def records_by_fleet(report: Report, model: GammaModel) -> None:
    flemish_tables.records_by_fleet(report, model.records.frame)


@released("display.flemish_cap_cpue")
def spread(report: Report, model: GammaModel) -> None:
    flemish_tables.spread(report, model.by_year, model.spread)


@released("display.flemish_cap_cpue", "fitted_model")
def gamma_fit(report: Report, model: GammaModel, *, final: bool) -> None:
    if not final:
        flemish_tables.fitted_model(report, model.result.first_fit, "first_fit", model.outlier_limit)
        return
    report.text("No record was removed, so this fit is the same as the first." * (not model.result.removed))
    flemish_tables.fitted_model(report, model.result.fit, "final_fit")


@released("display.greenland_cpue")
def summary(model: LogLinearModel) -> list[str]:
    return greenland_sentences.summary(model.results)


@released("display.greenland_cpue")
def index_label(model: LogLinearModel) -> str:
    return greenland_sentences.index_label(model.results)


@released("display.greenland_cpue")
def method(model: LogLinearModel) -> str:
    return greenland_sentences.method(model.summed, model.results, model.outlier_limit)


@released("display.greenland_cpue")
def margins(report: Report, model: LogLinearModel) -> None:
    greenland_tables.margins(report, model.cells)


@released("display.greenland_cpue")
def fitted_model(report: Report, model: LogLinearModel, series: str) -> None:
    greenland_tables.fitted_model(report, model.results[series].fit, series)
    outliers_removed(report, model.results[series], series)


@released("display.greenland_cpue")
def alternatives(
    report: Report, model: LogLinearModel, months_left_out: Sequence[int], min_effort: float
) -> None:
    runs = {name: model.alternatives(name, months_left_out, min_effort) for name in model.results}
    greenland_tables.alternatives(report, {name: summaries.beside_base(each) for name, each in runs.items()})


@released("display.greenland_cpue")
def seasonality(report: Report, model: LogLinearModel) -> None:
    for season, by in (("quarter", "area"), ("month", "year")):
        if {"month", by} <= set(model.cells):
            rates = {
                name: summaries.seasonal_means(r.fit.data, season, by) for name, r in model.results.items()
            }
            greenland_tables.seasonality(report, rates)


@released("display.greenland_cpue")
def monthly_index(report: Report, model: LogLinearModel) -> None:
    if "month" in model.terms:
        months = {name: each.level_index("month") for name, each in model.results.items()}
        greenland_tables.monthly_index(report, months)
