"""The tables and sections that a notebook shows in one call."""

from collections.abc import Mapping

import pandas as pd

from scrbook.display import maps, plots
from scrbook.display.report import Report
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.recruitment_tables import RELATIVE
from scrbook.methods.year_classes.stratified import distribution
from scrbook.reports.cod_year_class import figures, sentences
from scrbook.reports.cod_year_class.findings import finding
from scrbook.reports.cod_year_class.stocks import (
    Models,
    by_block,
    by_stock,
    file_name,
    for_stock,
    in_paper,
    numbered,
    type3,
)
from scrbook.stats.stacking import stacked


def show_method(report: Report, models: Models) -> None:
    """The model's equation, and what this run fits."""
    report.markdown(sentences.model(models))
    for model in models.values():
        report.text(sentences.method(model))


def show_separate_fits(report: Report, models: Models) -> None:
    """The fits to spans of years. With several stocks, they are for the supplement."""
    apart, several = {name: model for name, model in models.items() if model.blocks}, len(models) > 1
    if not apart:
        report.text("No span of years has data enough for a fit of its own.", supplement=True)
        return
    overall = by_stock(apart, lambda model: by_block(model, lambda fit: fit.overall_test()))
    shown = overall[overall["source"] == "model"].drop(columns="source")
    caption, said = "The test of each separate fit as a whole.", finding("separate_fits", apart)
    report.table(
        overall, "separate_fits", caption, show=shown, paper="Table 1", finding=said, supplement=several
    )
    tests = by_stock(apart, lambda model: by_block(model, type3))
    caption = "Type III tests of each term in the separate fits."
    report.table(tests, "separate_anova", caption, paper="Table 1", supplement=True)
    for name, model in apart.items():
        age = model.standard["age"]
        lines = {period: distribution.year_classes_at_age(fit, age) for period, fit in model.blocks.items()}
        report.figure(
            plots.series(lines, "Year class", f"{figures.LOG_CATCH} at age {age}", from_zero=False),
            file_name("separate_year_classes", models, name),
            f"Year classes from the separate fits{for_stock(models, name)}. Overlapping lines are independent.",
            alt="A line of year-class estimates for each span of years.",
            paper=in_paper(name, "Fig. 3", "Fig. 14"),
            supplement=True,
        )


def show_correlations(report: Report, models: Models) -> None:
    """For the supplement, the correlations between the formulations."""
    for name, model in models.items():
        report.text(sentences.unweighted_only(model), supplement=True)
        table = model.formulations.corr().rename_axis("formulation").reset_index()
        file = file_name("formulation_correlations", models, name)
        caption = f"Correlations between the formulations' year-class effects{for_stock(models, name)}."
        report.table(table, file, caption, show=numbered(table), forms={"*": ".3f"}, supplement=True)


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


def show_strength(report: Report, table: pd.DataFrame) -> None:
    """The table of year-class strength."""
    logs = ["lsmean", "se", "log_predicted", "se_mean", "se_predicted"]
    shown = ["year_class", "surveys", *logs, "index", *(name for name in RELATIVE if name in table), "note"]
    report.table(
        table,
        "year_class_strength",
        "Year-class strength, as the least-squares (LS) mean and the standard prediction with its two standard errors, "
        "on the log scale. The index is that prediction adjusted to a mean, in numbers per tow plus c. Relative is "
        "the class over the geometric mean of them all, with 95% limits that allow for shared errors.",
        show=["stock", *shown] if table["stock"].nunique() > 1 else shown,
        headings={"log_predicted": "Predicted", "se_predicted": "SE of prediction", **RELATIVE},
        forms={**dict.fromkeys([*logs, *RELATIVE], ".2f"), "surveys": ".0f", "index": "ices"},
        paper="Tables 3 and 5",
    )


def show_age_tables(report: Report, models: Models) -> None:
    """For the supplement, least-squares means by age and period and by age and stratum, and mean ages."""
    show_by_age(report, by_stock(models, distribution.age_by_period), "period")
    table = by_stock(models, lambda model: distribution.means(model.fit, "stratum", "age"))
    show_stratum_ages(
        report, table, {name: distribution.strata_to_show(model) for name, model in models.items()}
    )
    show_mean_ages(report, {name: distribution.mean_age_by_block(model) for name, model in models.items()})


def show_by_age(report: Report, table: pd.DataFrame, by: str) -> None:
    shown = table.pivot(index=["stock", by], columns="age", values="lsmean").add_prefix("Age ")
    shown["note"] = table[table["note"] != ""].groupby(["stock", by])["note"].first()
    shown = shown.reindex(pd.MultiIndex.from_frame(table[["stock", by]].drop_duplicates())).reset_index()
    caption = f"Least-squares means by age and {by}, on the log scale."
    report.table(table, f"age_by_{by}", caption, show=shown, forms={"*": ".2f"}, supplement=True)


def show_stratum_ages(report: Report, table: pd.DataFrame, shown: Mapping[str, list[str]]) -> None:
    for name, strata in shown.items():
        report.figure(
            figures.stratum_age_figure(table[table["stock"] == name], strata),
            file_name("age_by_stratum", shown, name),
            f"Least-squares means by age in some strata{for_stock(shown, name)}, with ±2 standard errors.",
            alt="A panel for each stratum, with log catch against age.",
            paper="Fig. 10",
            supplement=True,
        )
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


def show_maps(report: Report, models: Models, outlines: Dataset) -> None:
    """For the supplement, the strata, and their mean ages."""
    show_shaded_maps(
        report, outlines.frame, {name: distribution.mean_age(m.fit) for name, m in models.items()}
    )


def show_shaded_maps(report: Report, outlines: pd.DataFrame, by_stratum: Mapping[str, pd.Series]) -> None:
    report.section("Maps", level=3)
    figure, alt = maps.area_map(outlines), "A map of the strata."
    report.figure(
        figure, "strata", "The survey strata.", alt=alt, paper="Fig. 1", printed=True, supplement=True
    )
    for name, ages in by_stratum.items():
        drawn = outlines[outlines["label"].isin(ages.dropna().index)]
        if drawn.empty:
            report.text(f"No outline is named like a stratum of {name}, so there is no map of its mean age.")
            continue
        report.figure(
            maps.area_map(drawn, ages, "Mean age (years)"),
            file_name("mean_age_map", by_stratum, name),
            f"Mean age by stratum{for_stock(by_stratum, name)}, from the fit to all years.",
            alt=f"A map of the strata, shaded from the youngest, {ages.idxmin()}, to the oldest, {ages.idxmax()}.",
            supplement=True,
        )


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


def show_residuals(report: Report, models: Models) -> None:
    """For the supplement, each stock's residuals."""
    against = ["year", "year_class", "age", "stratum", "fitted"]
    for name, model in models.items():
        report.figure(
            plots.residual_panels(model.residuals, against, "Studentized residual"),
            file_name("residuals", models, name),
            f"Residuals{for_stock(models, name)}. Dark dashes mark means, which lie far from zero in an odd survey.",
            alt="Residuals against year, year class, age, stratum, fitted value and normal quantiles.",
            supplement=True,
        )
