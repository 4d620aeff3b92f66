"""What earlier versions' notebooks and programs call for year classes from a stratified survey.

Checks:
    Formulations (<stock>): In a copy of an earlier version's cod_year_class notebook, warns if the year-class index
        has a correlation under 0.9 with that from another choice of periods or weights.
        Remedy: Look at the formulations compared, and give the reason for your choice.
"""

from collections.abc import Iterable, Mapping

import pandas as pd

from scrbook.analysis.retrospective import Retrospective
from scrbook.checks import Check, check
from scrbook.display import canvas, plots
from scrbook.display.canvas import Plot
from scrbook.display.report import Report
from scrbook.inputs import Dataset
from scrbook.methods.year_classes import text as shared_text
from scrbook.methods.year_classes.stratified import figures, recruitment_tables, tables, text
from scrbook.methods.year_classes.stratified.analysis import StratifiedYearClasses
from scrbook.methods.year_classes.stratified.distribution import (
    age_by_period,
    by_block,
    by_stock,
    mean_age_by_block,
    means,
    strata_to_show,
)
from scrbook.methods.year_classes.stratified.figures import EFFECT, LOG_CATCH, draw_estimates
from scrbook.methods.year_classes.stratified.model import Models, StratifiedModel
from scrbook.methods.year_classes.stratified.recruitment import Recruitment, looking_back, regressions
from scrbook.methods.year_classes.stratified.selection import Stock, any_of, select
from scrbook.methods.year_classes.stratified.tables import type3
from scrbook.methods.year_classes.text import file_name


def records_used(survey: Dataset, stocks: Iterable[Stock]) -> Dataset:
    return any_of(survey, [select(survey, stock) for stock in stocks])


def finding(name: str, models: Models, stock: str | None = None) -> str:
    if name == "stocks_compared":
        return text.stocks_compared(models)
    shared = {"anova": shared_text.tests, "year_class_strength": shared_text.strength}
    return shared_text.finding(shared.get(name) or getattr(text, name), models, stock)


def show_predictions(
    report: Report, fits: Mapping[str, Recruitment], peels: int, earlier_year: int | None
) -> None:
    recruitment_tables.show_lines(report, fits)
    recruitment_tables.show_looking_back(report, fits, looking_back(fits, peels, earlier_year))


def show_regressions(
    report: Report, fits: Mapping[str, Recruitment], peels: int, earlier_year: int | None
) -> None:
    recruitment_tables.show_regressions(report, fits)
    recruitment_tables.show_looking_back(report, fits, looking_back(fits, peels, earlier_year))


def age_effects(report: Report, models: Models) -> None:
    tables.show_age_effects(report, models)
    tables.show_by_age(report, by_stock(models, age_by_period), "period")


def summary(classes: StratifiedYearClasses, retros: text.Retros) -> list[str]:
    """The result, in a few text. `retros`, from `classes.retrospective()`, give the hindcast error."""
    return text.summary(classes.models, classes.rct3, retros)


def values(classes: StratifiedYearClasses, retros: text.Retros) -> dict[str, str]:
    """What the author's text can quote, by placeholder."""
    return text.values(classes.models, classes.rct3, retros)


def in_paper(stock: str, first: str, second: str) -> str:
    """The paper numbers each stock's figures apart."""
    return second if stock == "4VsW" else first


def strength_figure(models: Models) -> Plot:
    """Each stock's least-squares means of the year classes, with ±1 standard error."""
    figure, panels = canvas.new_panels(
        len(models), "Year class", columns=1, height=3.2 if len(models) == 1 else 2.1
    )
    for axes, (name, model) in zip(panels, models.items(), strict=True):
        table = model.strength.set_index("year_class")
        if table["lsmean"].notna().any():
            draw_estimates(axes, table["lsmean"], table["se"])
            axes.set_ylabel(LOG_CATCH)
        else:
            draw_estimates(axes, model.effects["effect"], model.effects["se"])
            axes.set_ylabel(EFFECT)
            name += ": the means are not estimable, but their differences are"
        axes.set_title(name, loc="left")
    return figure


def show_tests(report: Report, models: Models) -> None:
    """The analysis of variance; and for the supplement, the tests of the whole model and of the periods."""
    follows, said = "Tables 2 and 4", finding("anova", models)
    anova, caption = (
        by_stock(models, lambda model: type3(model.fit)),
        "Type III tests of each term after all the others.",
    )
    report.table(
        anova, "anova", caption, paper=follows, finding=said, forms={"ss_type3": ",.1f", "f": ",.1f"}
    )
    overall = by_stock(models, lambda model: model.fit.overall_test())
    caption = "The model as a whole. Weights, if used, are in the sums of squares."
    report.table(overall, "overall_test", caption, paper=follows, supplement=True)
    if len(joint := by_stock(models, lambda model: model.period_test())):
        caption = "Period and age × period tested together."
        report.table(joint, "period_test", caption, paper=follows, supplement=True)


def show_catches(report: Report, catches: Dataset) -> None:
    """For the supplement, each area's share of the commercial catch."""
    table = catches.values
    table["share"] = table["catch"] / table.groupby("year")["catch"].transform("sum")
    by_area = table.set_index("year").groupby("area", observed=True)["share"]
    figure = plots.series(
        {str(area): 100 * shares for area, shares in by_area}, "Year", "Share of the catch (%)"
    )
    caption, alt = (
        "Each area's share of the year's commercial catch.",
        "A line for each area's share by year.",
    )
    real = not catches.simulated
    report.section("Catch by area", level=3)
    report.figure(figure, "catch_by_area", caption, alt=alt, paper="Fig. 18", printed=real, supplement=True)
    report.table(table, "catch_by_area", caption, forms={"share": "percent"}, printed=real, supplement=True)


def formulation_checks(model: StratifiedModel) -> list[Check]:
    correlations = model.formulations.corr().iloc[0, 1:].dropna()
    if correlations.empty:
        return []
    other = correlations.idxmin().lower()
    finding = f"The lowest correlation with another formulation is {correlations.min():.3f} ({other})."
    advice = "The year classes depend on the choice of periods or weights. See the formulations compared."
    return [check(f"Formulations ({model.stock.name})", correlations.min() >= 0.9, finding, advice)]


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
        )
    tables.show_by_age(report, one_fit, "period")


def mean_ages(report: Report, by_period: Mapping[str, pd.DataFrame]) -> None:
    for name, ages in by_period.items():
        if not ages.empty:
            report.figure(
                figures.mean_age_figure(ages),
                file_name("mean_age", by_period, name),
                f"{name}: mean age in each stratum, from the separate fits.",
                alt="A mark for each period's mean age in each stratum.",
            )
    tables.show_mean_ages(report, by_period)


def recruitment(
    report: Report, models: Models, spa: Dataset | None, peels: int, earlier_year: int | None
) -> None:
    show_regressions(report, regressions(models, spa), peels, earlier_year)


def stratum_ages(report: Report, models: Models) -> None:
    table = by_stock(models, lambda model: means(model.fit, "stratum", "age"))
    tables.show_stratum_ages(report, table, {name: strata_to_show(model) for name, model in models.items()})
    mean_ages(report, {name: mean_age_by_block(model) for name, model in models.items()})


def strength_table(report: Report, models: Models) -> None:
    tables.show_strength(report, by_stock(models, lambda model: model.strength))


def retrospectives(report: Report, models: Models, retros: Mapping[str, Retrospective]) -> None:
    for name, retro in retros.items():
        file = file_name("retrospective", models, name)
        report.retrospective(retro, f"Relative strength in {name}", name=file, rescaled=True)


def plot_formulations(model: StratifiedModel) -> Plot:
    """One stock's year-class effects under each choice of periods and weights."""
    return plots.series(dict(model.formulations.items()), "Year class", EFFECT, from_zero=False)


def plot_stocks(models: Models) -> Plot:
    """The year-class effects of all the stocks together."""
    effects = {name: model.effects["effect"] for name, model in models.items()}
    return plots.series(effects, "Year class", EFFECT, from_zero=False)


def plot_age_effects(model: StratifiedModel) -> Plot:
    """One stock's least-squares means by age, from the separate fits and from the one fit to all years."""
    return figures.age_figure(by_block(model, lambda fit: means(fit, "age")), age_by_period(model))


def plot_mean_age(model: StratifiedModel) -> Plot:
    """One stock's mean age in each stratum, from the separate fits."""
    return figures.mean_age_figure(mean_age_by_block(model))


def show_age_tables(report: Report, models: Models) -> None:
    """For the supplement, least-squares means by age and period and by age and stratum, and mean ages."""
    tables.show_by_age(report, by_stock(models, age_by_period), "period")
    table = by_stock(models, lambda model: means(model.fit, "stratum", "age"))
    tables.show_stratum_ages(report, table, {name: strata_to_show(model) for name, model in models.items()})
    tables.show_mean_ages(report, {name: mean_age_by_block(model) for name, model in models.items()})


def plot_regression(fit: Recruitment) -> Plot:
    """One stock's recruitment against its index, with the predictions."""
    return figures.regression_figure(
        {"": fit.line},
        figures.PREDICTORS[fit.model.stock.predictor],
        figures.RECRUITMENT,
        {"": fit.predictions},
    )
