"""The tables and sections of a report on a stratified survey."""

from collections.abc import Mapping

import pandas as pd

from scrbook.display import maps, plots
from scrbook.display.report import Report
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.stratified import distribution, figures, text
from scrbook.methods.year_classes.stratified.distribution import by_block, by_stock
from scrbook.methods.year_classes.stratified.model import Models
from scrbook.methods.year_classes.tables import stock_figure
from scrbook.methods.year_classes.text import RELATIVE, file_name, finding, for_stock
from scrbook.stats.factor import FactorFit
from scrbook.stats.stacking import stacked


def show_method(report: Report, models: Models) -> None:
    """The model's equation, and what this run fits."""
    report.markdown(text.equation(models))
    for model in models.values():
        report.text(text.method(model))


def show_separate_fits(report: Report, models: Models) -> None:
    """The fits to spans of years. With several stocks, they are for the supplement."""
    apart, several = {name: model for name, model in models.items() if model.blocks}, len(models) > 1
    if not apart:
        report.text("No span of years has data enough for a fit of its own.", supplement=True)
        return
    overall = by_stock(apart, lambda model: by_block(model, lambda fit: fit.overall_test()))
    shown = overall[overall["source"] == "model"].drop(columns="source")
    caption, said = "The test of each separate fit as a whole.", finding(text.separate_fits, apart)
    report.table(overall, "separate_fits", caption, show=shown, finding=said, supplement=several)
    tests = by_stock(apart, lambda model: by_block(model, type3))
    caption = "Type III tests of each term in the separate fits."
    report.table(tests, "separate_anova", caption, supplement=True)
    for name, model in apart.items():
        if not model._has("age"):
            continue
        age = model.standard["age"]
        lines = {period: distribution.year_classes_at_age(fit, age) for period, fit in model.blocks.items()}
        figure = plots.series(lines, "Year class", f"{figures.LOG_CATCH} at age {age}", from_zero=False)
        caption = "Year classes from the separate fits{}. Overlapping lines are independent."
        alt = "A line of year-class estimates for each span of years."
        stock_figure(report, models, name, figure, "separate_year_classes", caption, alt=alt, supplement=True)


def show_correlations(report: Report, models: Models) -> None:
    """For the supplement, the correlations between the formulations."""
    for name, model in models.items():
        report.text(text.unweighted_only(model), supplement=True)
        table = model.formulations.corr().rename_axis("formulation").reset_index()
        file = file_name("formulation_correlations", models, name)
        caption = f"Correlations between the formulations' year-class effects{for_stock(models, name)}."
        report.table(table, file, caption, show=numbered(table), forms={"*": ".3f"}, supplement=True)


def show_strength(report: Report, table: pd.DataFrame) -> None:
    """The table of year-class strength."""
    logs = ["lsmean", "se", "log_predicted", "se_mean", "se_predicted"]
    shown = ["year_class", "surveys", *logs, "index", *(name for name in RELATIVE if name in table), "note"]
    report.table(
        table,
        "year_class_strength",
        "Year-class strength, as the least-squares (LS) mean and the standard prediction with its two standard "
        "errors, on the log scale. The index is that prediction adjusted to a mean, in numbers per tow plus c. "
        "Relative is the class divided by the geometric mean of them all, with 95% limits that allow for "
        "correlated errors, such as year effects.",
        show=["stock", *shown] if table["stock"].nunique() > 1 else shown,
        headings={"log_predicted": "Predicted", "se_predicted": "SE of prediction", **RELATIVE},
        forms={**dict.fromkeys([*logs, *RELATIVE], ".2f"), "surveys": ".0f", "index": "ices"},
    )


def _have(report: Report, models: Models, *factors: str) -> bool:
    """Whether the terms have these factors. If they do not, the report says so."""
    if lacking := [name for name in factors if not all(model._has(name) for model in models.values())]:
        report.text(f"The model has no factor of {' or '.join(lacking)}, so there is nothing to show here.")
    return not lacking


def show_age_effects(report: Report, models: Models) -> None:
    caption = (
        "Least-squares means by age{}. Separate fits are at the level of their own year classes; the fit to all years "
        "is for a common year class. A mean that is not estimable is not drawn."
    )
    alt = "Curves of log catch against age, one for each period."
    if _have(report, models, "age"):
        for name, model in models.items():
            separate = by_block(model, lambda fit: distribution.means(fit, "age"))
            figure = figures.age_figure(separate, distribution.age_by_period(model))
            said = finding(text.age_effects, models, name)
            stock_figure(report, models, name, figure, "age_effects", caption, alt=alt, finding=said)


def show_formulations(report: Report, models: Models) -> None:
    caption = "Year-class effects under each formulation{}. The solid line is the one used."
    alt = "A line of year-class effects for each choice of periods and weights."
    for name, model in models.items():
        figure = plots.series(dict(model.formulations.items()), "Year class", figures.EFFECT, from_zero=False)
        said = finding(text.formulations, models, name)
        stock_figure(report, models, name, figure, "formulations", caption, alt=alt, finding=said)
    show_correlations(report, models)


def show_stocks(report: Report, models: Models) -> None:
    if len(models) > 1:
        report.section("The two stocks compared", level=3)
        effects = {name: model.effects["effect"] for name, model in models.items()}
        report.figure(
            plots.series(effects, "Year class", figures.EFFECT, from_zero=False),
            "stocks_compared",
            "The year classes of both stocks.",
            alt="A line of year-class effects for each stock.",
            finding=text.stocks_compared(models),
        )


def show_distribution(report: Report, models: Models) -> None:
    """Each stratum's mean age; and for the supplement, the least-squares means behind it."""
    if not _have(report, models, "stratum", "age"):
        return
    caption = "Mean age in each stratum{}, from the separate fits."
    alt = "A mark for each period's mean age in each stratum."
    ages = {name: distribution.mean_age_by_block(model) for name, model in models.items()}
    for name, model in models.items():
        if model.blocks:
            figure, said = figures.mean_age_figure(ages[name]), finding(text.mean_age, models, name)
            stock_figure(report, models, name, figure, "mean_age", caption, alt=alt, finding=said)
    show_by_age(report, by_stock(models, distribution.age_by_period), "period")
    table = by_stock(models, lambda model: distribution.means(model.fit, "stratum", "age"))
    strata = {name: distribution.strata_to_show(model) for name, model in models.items()}
    show_stratum_ages(report, table, strata)
    show_mean_ages(report, ages)


def type3(fit: FactorFit) -> pd.DataFrame:
    return fit.anova()[["term", "df", "ss_type3", "f", "p"]]


def numbered(correlations: pd.DataFrame) -> pd.DataFrame:
    """A matrix whose rows' names are too long to head its columns too."""
    numbers = [f"({number})" for number in range(1, len(correlations) + 1)]
    table = correlations.set_axis([correlations.columns[0], *numbers], axis="columns")
    return table.assign(**{table.columns[0]: numbers + (" " + table.iloc[:, 0])})


def show_by_age(report: Report, table: pd.DataFrame, by: str) -> None:
    shown = table.pivot(index=["stock", by], columns="age", values="lsmean").add_prefix("Age ")
    shown["note"] = table[table["note"] != ""].groupby(["stock", by])["note"].first()
    shown = shown.reindex(pd.MultiIndex.from_frame(table[["stock", by]].drop_duplicates())).reset_index()
    caption = f"Least-squares means by age and {by}, on the log scale."
    report.table(table, f"age_by_{by}", caption, show=shown, forms={"*": ".2f"}, supplement=True)


def show_stratum_ages(report: Report, table: pd.DataFrame, shown: Mapping[str, list[str]]) -> None:
    caption = "Least-squares means by age in some strata{}, with ±2 standard errors."
    alt = "A panel for each stratum, with log catch against age."
    for name, strata in shown.items():
        figure = figures.stratum_age_figure(table[table["stock"] == name], strata)
        stock_figure(report, shown, name, figure, "age_by_stratum", caption, alt=alt, supplement=True)
    show_by_age(report, table, "stratum")


def show_mean_ages(report: Report, by_period: Mapping[str, pd.DataFrame]) -> None:
    if not (wide := {name: ages for name, ages in by_period.items() if not ages.empty}):
        return
    long = {
        name: ages.rename_axis(columns="period").stack().rename("mean_age").reset_index()
        for name, ages in wide.items()
    }
    report.table(
        stacked(long, "stock"),
        "mean_age",
        "Mean age in years, by stratum and period. It is empty where a stratum lacks an age, or was not fished.",
        show=stacked({name: ages.reset_index() for name, ages in wide.items()}, "stock"),
        forms={"*": ".2f"},
        supplement=True,
    )


def show_maps(report: Report, models: Models, outlines: Dataset | None) -> None:
    """For the supplement, the strata, and their mean ages."""
    if outlines is None:
        report.text("There are no maps, since no outlines of the strata were given.", supplement=True)
        return
    ages = {
        name: distribution.mean_age(model.fit)
        for name, model in models.items()
        if model._has("stratum", "age")
    }
    show_shaded_maps(report, outlines.frame, ages)


def show_shaded_maps(report: Report, outlines: pd.DataFrame, by_stratum: Mapping[str, pd.Series]) -> None:
    report.section("Maps", level=3)
    figure, alt = maps.area_map(outlines), "A map of the strata."
    report.figure(figure, "strata", "The survey strata.", alt=alt, printed=True, supplement=True)
    for name, ages in by_stratum.items():
        drawn = outlines[outlines["label"].isin(ages.dropna().index)]
        if drawn.empty:
            report.text(f"No outline is named like a stratum of {name}, so there is no map of its mean age.")
            continue
        figure = maps.area_map(drawn, ages, "Mean age (years)")
        caption = "Mean age by stratum{}, from the fit to all years."
        alt = (
            f"A map of the strata, shaded from the youngest, {ages.idxmin()}, to the oldest, {ages.idxmax()}."
        )
        stock_figure(report, by_stratum, name, figure, "mean_age_map", caption, alt=alt, supplement=True)
