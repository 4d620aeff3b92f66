"""Release 1's import paths, for the programs and notebooks written against it. New code uses none of this."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

import pandas as pd

from scrbook.display import Report, plots
from scrbook.display.catch_rates import sections
from scrbook.inputs import Dataset
from scrbook.models.cpue import GammaModel, LogLinearModel, Standardization, summaries
from scrbook.models.retrospective import Retrospective
from scrbook.models.stacking import stacked
from scrbook.models.stratified.distribution import (
    age_by_period,
    mean_age,
    mean_age_by_block,
    means,
    strata_to_show,
    year_classes_at_age,
)
from scrbook.reports.cod_year_class import distribution
from scrbook.reports.cod_year_class import figures as cod_figures
from scrbook.reports.cod_year_class.stocks import Models, by_block, by_stock, file_name, in_paper, type3
from scrbook.reports.flemish_cap_cpue import sentences as flemish_sentences
from scrbook.reports.flemish_cap_cpue import tables as flemish_tables
from scrbook.reports.greenland_cpue import sentences as greenland_sentences
from scrbook.reports.greenland_cpue import tables as greenland_tables

Function = TypeVar("Function", bound=Callable[..., Any])

# For each released module under scrbook, where its names now are, under scrbook.reports unless they begin with it.
MOVED: dict[str, dict[str, str]] = {
    "papers": {},
    "papers.stand_ins": {},
    "display.cod_year_class": {
        "cod_year_class.distribution": "catch_by_area",
        "cod_year_class.figures": "strength_figure",
        "cod_year_class.published": "published_results",
        "cod_year_class.recruitment": "recruitment",
        "cod_year_class.sentences": "method summary",
    },
    "display.cpue": {
        "scrbook.display.catch_rates.figures": "index_figure",
        "scrbook.display.catch_rates.sentences": "summary",
    },
    "display.flemish_cap_cpue": {},
    "display.greenland_cpue": {
        "greenland_cpue.figures": "titled",
        "greenland_cpue.tables": "published_months",
    },
    "display.shrimp_year_class": {
        "shrimp_year_class.figures": "by_survey_and_age strength",
        "shrimp_year_class.layouts": "side_by_side year_by_age",
        "shrimp_year_class.sentences": "method sensitivity summary",
    },
    "display.skagerrak_length_model": {
        "skagerrak_length_model.layouts": (
            "FORMS HEADINGS at_age beside_table1 catch_options comparison_series departures fit_totals "
            "other_parameters starts unit with_intervals"
        ),
        "skagerrak_length_model.length_figures": (
            "fit_by_year growth observed_lengths patterns_at_age residual_bubbles"
        ),
        "skagerrak_length_model.revisions": "main_series refit_as_earlier",
        "skagerrak_length_model.sentences": "forecast_basis method recovered sensitivity summary",
        "skagerrak_length_model.stock_figures": "catch_weights estimates forecast profile yield_per_recruit",
    },
    "papers.cod_year_class": {"cod_year_class.paper": "CITATION DATA SPA STRATA compare published stocks"},
    "papers.flemish_cap_cpue": {"flemish_cap_cpue.paper": "CITATION DATA compare published_index"},
    "papers.greenland_cpue": {"greenland_cpue.paper": "CITATION DATA compare published_index"},
    "papers.shrimp_year_class": {"shrimp_year_class.paper": "CITATION DATA compare"},
    "papers.skagerrak_length_model": {"skagerrak_length_model.paper": "CITATION compare or_stand_in table1"},
    "papers.stand_ins.cod_year_class": {"cod_year_class.stand_in": ""},
    "papers.stand_ins.flemish_cap_cpue": {"flemish_cap_cpue.stand_in": ""},
    "papers.stand_ins.greenland_cpue": {"greenland_cpue.stand_in": ""},
    "papers.stand_ins.skagerrak_length_model": {"skagerrak_length_model.stand_in": "recovery"},
}


# For each released module, the functions that took a whole model where their successors take its tables.
_ADAPTED: dict[str, dict[str, Callable[..., Any]]] = {}


def _released(module: str, name: str = "") -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        _ADAPTED.setdefault(f"display.{module}", {})[name or function.__name__] = function
        return function

    return register


class _Loader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__.removeprefix("scrbook.")
        found = dict(_ADAPTED.get(path, {}))
        for home, names in MOVED[path].items():
            there = vars(import_module(home if home.startswith("scrbook.") else f"scrbook.reports.{home}"))
            # What was never listed as public could still be imported.
            vars(module).update({name: value for name, value in there.items() if not name.startswith("_")})
            found |= {name: there[name] for name in names.split()}
        vars(module).update(found, __all__=sorted(found))


def find_spec(name: str) -> ModuleSpec | None:
    return ModuleSpec(name, _Loader(), is_package=True) if name.removeprefix("scrbook.") in MOVED else None


@_released("cpue")
def implausible_records(report: Report, result: Standardization, series: str = "") -> None:
    sections.listed_records(report, summaries.implausible(result.records), "implausible_records", series)


@_released("cpue")
def outliers_removed(report: Report, result: Standardization, series: str = "") -> None:
    first = result.first_fit
    residuals = first.deviance_residuals if first.family == "gamma" else first.studentized_residuals
    table = summaries.outliers_of(first, residuals, result.is_outlier)
    sections.listed_records(report, table, "outliers", series)


@_released("cpue")
def canonical_index(report: Report, result: Standardization, series: str = "") -> None:
    sections.canonical_index(report, result.canonical, series)


@_released("cpue")
def steps(report: Report, result: Standardization, series: str = "") -> None:
    sections.steps(report, result.influence.steps, result.influence.variation, series)


@_released("cpue")
def influence_of_terms(report: Report, result: Standardization, series: str = "") -> None:
    sections.influence(report, result.influence.table, series)
    sections.cdi_plots(report, result.influence, series)


@_released("cpue")
def last_change(report: Report, result: Standardization, series: str = "") -> None:
    sections.last_change(report, result.influence.last_change, series)


@_released("cpue")
def published_index(
    report: Report, published: dict[str, pd.DataFrame], stand_ins: dict[str, Standardization] | None
) -> None:
    sections.published_index(
        report, published, {name: each.index for name, each in (stand_ins or {}).items()}
    )


@_released("flemish_cap_cpue", "method")
def gamma_method(model: GammaModel) -> str:
    return flemish_sentences.method(model.result, model.min_effort, model.outlier_limit)


@_released("flemish_cap_cpue")
def records_by_fleet(report: Report, model: GammaModel) -> None:
    flemish_tables.records_by_fleet(report, model.records.frame)


@_released("flemish_cap_cpue")
def spread(report: Report, model: GammaModel) -> None:
    flemish_tables.spread(report, model.by_year, model.spread)


@_released("flemish_cap_cpue", "fitted_model")
def gamma_fit(report: Report, model: GammaModel, *, final: bool) -> None:
    if not final:
        flemish_tables.fitted_model(report, model.result.first_fit, "first_fit", model.outlier_limit)
        return
    report.text("No record was removed, so this fit is the same as the first." * (not model.result.removed))
    flemish_tables.fitted_model(report, model.result.fit, "final_fit")


@_released("greenland_cpue")
def summary(model: LogLinearModel) -> list[str]:
    return greenland_sentences.summary(model.results)


@_released("greenland_cpue")
def index_label(model: LogLinearModel) -> str:
    return greenland_sentences.index_label(model.results)


@_released("greenland_cpue")
def method(model: LogLinearModel) -> str:
    return greenland_sentences.method(model.summed, model.results, model.outlier_limit)


@_released("greenland_cpue")
def margins(report: Report, model: LogLinearModel) -> None:
    greenland_tables.margins(report, model.cells)


@_released("greenland_cpue")
def fitted_model(report: Report, model: LogLinearModel, series: str) -> None:
    greenland_tables.fitted_model(report, model.results[series].fit, series)
    outliers_removed(report, model.results[series], series)


@_released("greenland_cpue")
def alternatives(
    report: Report, model: LogLinearModel, months_left_out: Sequence[int], min_effort: float
) -> None:
    runs = {name: model.alternatives(name, months_left_out, min_effort) for name in model.results}
    greenland_tables.alternatives(report, {name: summaries.beside_base(each) for name, each in runs.items()})


@_released("greenland_cpue")
def seasonality(report: Report, model: LogLinearModel) -> None:
    for season, by in (("quarter", "area"), ("month", "year")):
        if {"month", by} <= set(model.cells):
            rates = {
                name: summaries.seasonal_means(r.fit.data, season, by) for name, r in model.results.items()
            }
            greenland_tables.seasonality(report, rates)


@_released("greenland_cpue")
def monthly_index(report: Report, model: LogLinearModel) -> None:
    if "month" in model.terms:
        months = {name: each.level_index("month") for name, each in model.results.items()}
        greenland_tables.monthly_index(report, months)


@_released("cod_year_class")
def age_effects(report: Report, models: Models) -> None:
    separate = {name: by_block(model, lambda fit: means(fit, "age")) for name, model in models.items()}
    distribution.age_effects(report, by_stock(models, age_by_period), separate)


@_released("cod_year_class")
def stratum_ages(report: Report, models: Models) -> None:
    table = by_stock(models, lambda model: means(model.fit, "stratum", "age"))
    distribution.stratum_ages(report, table, {name: strata_to_show(model) for name, model in models.items()})
    distribution.mean_ages(report, {name: mean_age_by_block(model) for name, model in models.items()})


@_released("cod_year_class")
def strata_maps(report: Report, models: Models, outlines: Dataset) -> None:
    distribution.strata_maps(report, outlines.frame, {name: mean_age(m.fit) for name, m in models.items()})


@_released("cod_year_class")
def separate_fits(report: Report, models: Models) -> None:
    fitted = {name: model for name, model in models.items() if model.blocks}
    if not fitted:
        report.text("No span of years has data enough for a fit of its own.")
        return
    overall = by_stock(
        fitted, lambda m: stacked({p: fit.overall_test() for p, fit in m.blocks.items()}, "period")
    )
    shown = overall[overall["source"] == "model"].drop(columns="source")
    caption = "The separate fits: the model as a whole. The download adds the error and total."
    report.table(overall, "separate_fits", caption, show=shown, paper="Table 1")
    tests = by_stock(fitted, lambda m: stacked({p: type3(fit) for p, fit in m.blocks.items()}, "period"))
    report.table(
        tests, "separate_anova", "The separate fits: each term after all the others.", paper="Table 1"
    )
    for name, model in fitted.items():
        age = model.standard["age"]
        lines = {period: year_classes_at_age(fit, age) for period, fit in model.blocks.items()}
        report.figure(
            plots.series(lines, "Year class", f"{cod_figures.LOG_CATCH} at age {age}", from_zero=False),
            file_name("separate_year_classes", models, name),
            f"{name}: year classes from the separate fits. Where lines overlap, the estimates are independent.",
            alt="A line of year-class estimates for each span of years.",
            paper=in_paper(name, "Fig. 3", "Fig. 14"),
        )


@_released("cod_year_class")
def formulations(report: Report, models: Models) -> None:
    for name, model in models.items():
        table = model.formulations
        if model.strata is None:
            report.text(f"{name}: no stratum areas were given, so there is no weighted fit to compare.")
        elif not any(", weighted" in column for column in table):
            report.text(f"{name}: some strata have no area, so there is no weighted fit to compare.")
        paper = in_paper(name, "Fig. 4", "Fig. 12")
        report.figure(
            plots.series(dict(table.items()), "Year class", "Log difference from the mean", from_zero=False),
            file_name("formulations", models, name),
            f"{name}: year-class effects under each formulation. The solid line is the one used in this report.",
            alt="A line of year-class effects for each choice of periods and weights.",
            paper=paper,
        )
        report.table(
            table.corr().rename_axis("formulation").reset_index(),
            file_name("formulation_correlations", models, name),
            f"{name}: correlations between those series.",
            forms={"*": ".3f"},
            paper=paper,
        )


@_released("cod_year_class")
def analysis_of_variance(report: Report, models: Models) -> None:
    paper = "Tables 2 and 4"
    overall = by_stock(models, lambda model: model.fit.overall_test())
    report.table(
        overall,
        "overall_test",
        "The model as a whole. Weights, if used, are in the sums of squares.",
        paper=paper,
    )
    report.table(
        by_stock(models, lambda model: type3(model.fit)),
        "anova",
        "Each term after all the others.",
        paper=paper,
    )
    if len(joint := by_stock(models, lambda model: model.period_test())):
        report.table(
            joint,
            "period_test",
            "Period and age × period tested together, as the paper tests them.",
            paper=paper,
        )


@_released("cod_year_class")
def strength_table(report: Report, models: Models) -> None:
    table = by_stock(models, lambda model: model.strength)
    order = [
        "stock",
        "year_class",
        "surveys",
        "lsmean",
        "se",
        "log_predicted",
        "se_mean",
        "se_predicted",
        "index",
        "note",
    ]
    report.table(
        table,
        "year_class_strength",
        "Year-class strength: the least-squares (LS) mean, and the standard prediction with its two standard errors, "
        "on the log scale. The index is that prediction adjusted to a mean, in numbers per tow plus c.",
        show=order,
        headings={"log_predicted": "Predicted", "se_predicted": "SE of prediction"},
        forms={**dict.fromkeys(order[3:8], ".3f"), "surveys": ".0f"},
        paper="Tables 3 and 5",
    )


@_released("cod_year_class")
def retrospectives(report: Report, models: Models, retros: Mapping[str, Retrospective]) -> None:
    for name, retro in retros.items():
        file = file_name("retrospective", models, name)
        report.retrospective(retro, f"Relative strength in {name}", name=file, rescaled=True, paper="Fig. 6")


@_released("cod_year_class")
def stocks_compared(report: Report, models: Models) -> None:
    if len(models) < 2:
        return
    lines = {name: model.effects["effect"] for name, model in models.items()}
    r_squared = pd.DataFrame(lines).corr().iloc[0, 1] ** 2
    report.section("The two stocks compared", level=3)
    report.figure(
        plots.series(lines, "Year class", "Log difference from the mean", from_zero=False),
        "stocks_compared",
        f"The year classes of both stocks. On this scale they share R² = {r_squared:.2f}.",
        alt="A line of year-class effects for each stock.",
        paper="Fig. 17",
    )


@_released("cod_year_class")
def residuals(report: Report, models: Models) -> None:
    for name, model in models.items():
        report.figure(
            plots.residual_panels(
                model.residuals, ["year", "year_class", "age", "stratum", "fitted"], "Studentized residual"
            ),
            file_name("residuals", models, name),
            f"{name}: residuals. Dark dashes mark means; a year whose mean lies far from zero had an odd survey.",
            alt="Residuals against year, year class, age, stratum, fitted value and normal quantiles.",
        )
