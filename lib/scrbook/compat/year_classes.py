"""What earlier releases' year-class notebooks and programs call."""

from collections.abc import Mapping

import pandas as pd

from scrbook.compat.registry import MOVED, released
from scrbook.display import Report, plots
from scrbook.inputs import Dataset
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

MOVED.update(
    {
        "display.cod_year_class": {
            "cod_year_class.distribution": "catch_by_area",
            "cod_year_class.figures": "strength_figure",
            "cod_year_class.published": "published_results",
            "cod_year_class.recruitment": "recruitment",
            "cod_year_class.sentences": "method summary",
        },
        "display.shrimp_year_class": {
            "shrimp_year_class.figures": "by_survey_and_age strength",
            "shrimp_year_class.layouts": "side_by_side year_by_age",
            "shrimp_year_class.sentences": "method sensitivity summary",
        },
        "papers.cod_year_class": {
            "cod_year_class.paper": "CITATION DATA SPA STRATA compare published stocks"
        },
        "papers.shrimp_year_class": {"shrimp_year_class.paper": "CITATION DATA compare"},
        "papers.stand_ins.cod_year_class": {"cod_year_class.stand_in": ""},
    }
)


@released("display.cod_year_class")
def age_effects(report: Report, models: Models) -> None:
    separate = {name: by_block(model, lambda fit: means(fit, "age")) for name, model in models.items()}
    distribution.age_effects(report, by_stock(models, age_by_period), separate)


@released("display.cod_year_class")
def stratum_ages(report: Report, models: Models) -> None:
    table = by_stock(models, lambda model: means(model.fit, "stratum", "age"))
    distribution.stratum_ages(report, table, {name: strata_to_show(model) for name, model in models.items()})
    distribution.mean_ages(report, {name: mean_age_by_block(model) for name, model in models.items()})


@released("display.cod_year_class")
def strata_maps(report: Report, models: Models, outlines: Dataset) -> None:
    distribution.strata_maps(report, outlines.frame, {name: mean_age(m.fit) for name, m in models.items()})


@released("display.cod_year_class")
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


@released("display.cod_year_class")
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


@released("display.cod_year_class")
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


@released("display.cod_year_class")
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


@released("display.cod_year_class")
def retrospectives(report: Report, models: Models, retros: Mapping[str, Retrospective]) -> None:
    for name, retro in retros.items():
        file = file_name("retrospective", models, name)
        report.retrospective(retro, f"Relative strength in {name}", name=file, rescaled=True, paper="Fig. 6")


@released("display.cod_year_class")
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


@released("display.cod_year_class")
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
