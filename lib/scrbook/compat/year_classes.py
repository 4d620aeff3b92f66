"""What earlier releases' year-class notebooks and programs call."""

from collections.abc import Mapping, MutableMapping
from typing import Any

import pandas as pd

from scrbook.analysis.retrospective import Retrospective
from scrbook.checks import Check, check
from scrbook.display.report import Report
from scrbook.display.settings import adopt_settings
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.stratified import Recruitment, StratifiedModel
from scrbook.methods.year_classes.stratified.distribution import (
    age_by_period,
    mean_age_by_block,
    means,
    strata_to_show,
)
from scrbook.methods.year_classes.stratified.recruitment import regressions
from scrbook.reports.cod_year_class import figures, sections
from scrbook.reports.cod_year_class.recruitment import regressed, show_predictions
from scrbook.reports.cod_year_class.stocks import Models, by_block, by_stock, file_name, in_paper
from scrbook.reports.shrimp_year_class.inputs import refuse_idle


def formulation_checks(model: StratifiedModel) -> list[Check]:
    correlations = model.formulations.corr().iloc[0, 1:].dropna()
    if correlations.empty:
        return []
    other = correlations.idxmin().lower()
    finding = f"The lowest correlation with another formulation is {correlations.min():.3f} ({other})."
    advice = "The year classes depend on the choice of periods or weights. See the formulations compared."
    return [check(f"Formulations ({model.stock.name})", correlations.min() >= 0.9, finding, advice)]


def refuse_conflicts(namespace: MutableMapping[str, Any]) -> None:
    settings = adopt_settings(namespace)
    refuse_idle([name for name in settings.values if not settings.is_default(name)])


def exclusions(survey: Dataset) -> list[str]:
    names, years = sorted(set(survey.frame["survey"])), sorted(set(survey.frame["year"]))
    return [f"survey={name}" for name in names if len(names) > 1] + [f"year={year}" for year in years[-3:]]


def age_effects_from_tables(
    report: Report, one_fit: pd.DataFrame, separate: Mapping[str, pd.DataFrame]
) -> None:
    for name, apart in separate.items():
        report.figure(
            figures.age_figure(apart, one_fit[one_fit["stock"] == name]),
            file_name("age_effects", separate, name),
            f"{name}: least-squares means by age. Separate fits are at the level of their own year classes; "
            "the one fit is for a common year class. A mean that is not estimable is not drawn.",
            alt="Curves of log catch against age, one for each period.",
            paper="Figs. 2 and 13",
        )
    sections.show_by_age(report, one_fit, "period")


def mean_ages(report: Report, by_period: Mapping[str, pd.DataFrame]) -> None:
    for name, ages in by_period.items():
        if not ages.empty:
            report.figure(
                figures.mean_age_figure(ages),
                file_name("mean_age", by_period, name),
                f"{name}: mean age in each stratum, from the separate fits.",
                alt="A mark for each period's mean age in each stratum.",
                paper=in_paper(name, "Fig. 11", "Fig. 15"),
            )
    sections.show_mean_ages(report, by_period)


def show_regressions(
    report: Report, fits: Mapping[str, Recruitment], peels: int, earlier_year: int | None
) -> None:
    fitted = regressed(report, fits)
    for name, fit in fitted.items():
        report.figure(
            figures.plot_regression(fit),
            file_name("spa_regression", fits, name),
            f"{name}: SPA recruitment against the survey's year classes, with predictions for any newer than the SPA.",
            alt="A point for each year class, the fitted line, and predictions with their limits.",
            paper=in_paper(name, "Fig. 9", "Fig. 16"),
        )
    show_predictions(report, fits, peels, earlier_year)


# Release 1.
_COD = "display.cod_year_class"


def recruitment(
    report: Report, models: Models, spa: Dataset | None, peels: int, earlier_year: int | None
) -> None:
    show_regressions(report, regressions(models, spa), peels, earlier_year)


def age_effects(report: Report, models: Models) -> None:
    separate = {name: by_block(model, lambda fit: means(fit, "age")) for name, model in models.items()}
    age_effects_from_tables(report, by_stock(models, age_by_period), separate)


def stratum_ages(report: Report, models: Models) -> None:
    table = by_stock(models, lambda model: means(model.fit, "stratum", "age"))
    sections.show_stratum_ages(report, table, {name: strata_to_show(model) for name, model in models.items()})
    mean_ages(report, {name: mean_age_by_block(model) for name, model in models.items()})


def formulations(report: Report, models: Models) -> None:
    for name, model in models.items():
        report.figure(
            figures.plot_formulations(model),
            file_name("formulations", models, name),
            f"{name}: year-class effects under each formulation. The solid line is the one used in this report.",
            alt="A line of year-class effects for each choice of periods and weights.",
            paper=in_paper(name, "Fig. 4", "Fig. 12"),
        )
    sections.show_correlations(report, models)


def strength_table(report: Report, models: Models) -> None:
    sections.show_strength(report, by_stock(models, lambda model: model.strength))


def retrospectives(report: Report, models: Models, retros: Mapping[str, Retrospective]) -> None:
    for name, retro in retros.items():
        file = file_name("retrospective", models, name)
        report.retrospective(retro, f"Relative strength in {name}", name=file, rescaled=True, paper="Fig. 6")


def stocks_compared(report: Report, models: Models) -> None:
    if len(models) < 2:
        return
    shared = pd.DataFrame({name: model.effects["effect"] for name, model in models.items()}).corr().iloc[0, 1]
    report.section("The two stocks compared", level=3)
    report.figure(
        figures.plot_stocks(models),
        "stocks_compared",
        f"The year classes of both stocks. On this scale they share R² = {shared**2:.2f}.",
        alt="A line of year-class effects for each stock.",
        paper="Fig. 17",
    )
