"""The regression on SPA recruitment, its predictions, and how well they have held."""

from collections.abc import Mapping

import pandas as pd

from scrbook.display.report import Report
from scrbook.errors import InputError
from scrbook.methods.year_classes.stratified.figures import PREDICTORS, RECRUITMENT, regression_figure
from scrbook.methods.year_classes.stratified.recruitment import LookingBack, Recruitment, skill
from scrbook.methods.year_classes.text import file_name, for_stock
from scrbook.stats.stacking import stacked
from scrbook.text.numbers import formatted, percent
from scrbook.text.phrases import counted


def regressed(report: Report, fits: Mapping[str, Recruitment]) -> dict[str, Recruitment]:
    """The stocks whose regression can be fitted. The report says which cannot."""
    if fits:
        report.text(
            "The survey sees a year class before the fishery does. Given the recruitment from a sequential population "
            "analysis (SPA), a regression puts the newest classes in the SPA's units."
        )
    else:
        report.text(
            "No SPA series was given, so recruitment is neither regressed nor predicted.", supplement=True
        )
    for name, fit in fits.items():
        if not fit.has_line:
            report.text(
                f"{name}: too few year classes have both an SPA value and an estimate for a regression."
            )
    return {name: fit for name, fit in fits.items() if fit.has_line}


def show_regressions(report: Report, fits: Mapping[str, Recruitment]) -> None:
    """Each stock's regression, each formulation's correlation with the SPA, and the predictions."""
    for name, fit in regressed(report, fits).items():
        predictor = PREDICTORS[fit.model.stock.predictor]
        report.figure(
            regression_figure({"": fit.line}, predictor, RECRUITMENT, {"": fit.predictions}),
            file_name("spa_regression", fits, name),
            f"SPA recruitment against the survey's year classes{for_stock(fits, name)}, with any predictions.",
            alt="A point for each year class, the fitted line, and predictions with their limits.",
            finding=f"The survey explains {fit.line.r_squared:.0%} of the variance in recruitment"
            f"{for_stock(fits, name)}.",
        )
    show_spa_correlations(report, fits)
    show_lines(report, fits)


def show_spa_correlations(report: Report, fits: Mapping[str, Recruitment]) -> None:
    """Each formulation's correlation with the SPA."""
    if not (tables := {name: fit.correlations() for name, fit in fits.items() if fit.has_line}):
        return
    best = {name: table.loc[table["correlation"].idxmax()] for name, table in tables.items()}
    clauses = (
        f"{for_stock(fits, name)} at r = {formatted(row['correlation'], '.2f')}, with {row['formulation'].lower()}"
        for name, row in best.items()
    )
    report.table(
        stacked(tables, "stock"),
        "spa_correlations",
        "The correlation of SPA recruitment with the antilogs of each formulation's year classes. The first is the one "
        "used in this report.",
        forms={"correlation": ".2f"},
        finding=f"The survey follows the SPA most closely{'; and'.join(clauses)}.",
    )


def _then_and_now(report: Report, name: str, past: LookingBack, file: str) -> None:
    if isinstance(past.lines, InputError):
        report.text(
            f"{name}: the regression cannot be shown as it stood in {past.year} ({past.lines}).",
            supplement=True,
        )
        return
    earlier = "earlier_recruitment" in past.fit.spa.frame
    source = "the earlier SPA" if earlier else "today's SPA, for the classes that it then had"
    lines = dict(zip((f"As in {past.year}", "With today's SPA"), past.lines, strict=True))
    report.figure(
        regression_figure(lines, PREDICTORS[past.fit.model.stock.predictor], RECRUITMENT),
        file,
        f"{name}: the year classes from surveys up to {past.year}. Left, against {source}; "
        "right, against all of today's.",
        alt="Two scatter plots of recruitment against the earlier survey index, each with its line.",
        supplement=True,
    )


def show_lines(report: Report, fits: Mapping[str, Recruitment]) -> None:
    if not (fitted := {name: fit for name, fit in fits.items() if fit.has_line}):
        return
    lines = stacked(
        {name: fit.line.coefficients().assign(r_squared=fit.line.r_squared) for name, fit in fitted.items()},
        "stock",
    )
    report.table(
        lines,
        "spa_regression",
        "The regression of SPA recruitment on the survey.",
        forms={"estimate": ",.3f", "se": ",.3f"},
        supplement=True,
    )
    if len(predictions := stacked({name: fit.predictions for name, fit in fitted.items()}, "stock")):
        caption = (
            "Predicted recruitment, in the units of the SPA, with 95% prediction limits. A lower limit below zero says "
            "only that the class may be very weak."
        )
        report.table(predictions, "predicted_recruitment", caption, forms={"*": "ices"})


def show_looking_back(
    report: Report, fits: Mapping[str, Recruitment], pasts: Mapping[str, LookingBack]
) -> None:
    """For the supplement, the regressions' hindcast, and each as it stood in an earlier year."""
    if pasts:
        report.section("Hindcast of the regression", level=3)
        _hindcast(report, {name: past.hindcast for name, past in pasts.items() if len(past.hindcast)})
    for name, past in pasts.items():
        _then_and_now(report, name, past, file_name("spa_then_and_now", fits, name))


def _hindcast(report: Report, hindcasts: Mapping[str, pd.DataFrame]) -> None:
    if not hindcasts:
        report.text(
            "No past prediction can be set against the SPA, so there is no hindcast.", supplement=True
        )
        return
    report.text(
        *(_skill(name, table) for name, table in hindcasts.items()),
        "A skill of 1 is perfect, and 0 is no better than the mean of past recruitment. The hindcast uses today's SPA, "
        "which this survey may have helped to tune, so it flatters the predictions.",
        supplement=True,
    )
    caption = (
        "Hindcast: what each earlier year would have predicted, beside today's SPA and the mean up to then."
    )
    headings = {"spa": "SPA", "spa_mean": "Past mean"}
    report.table(
        stacked(hindcasts, "stock"),
        "hindcast",
        caption,
        headings=headings,
        forms={"*": "ices"},
        supplement=True,
    )


def _skill(name: str, hindcast: pd.DataFrame) -> str:
    error = (hindcast["predicted"] / hindcast["spa"] - 1).abs().median()
    inside = int(hindcast["spa"].between(hindcast["lower"], hindcast["upper"]).sum())
    return (
        f"For {name}, the limits held {inside} of {counted(len(hindcast), 'past prediction')}, "
        f"whose median error was {percent(error)}, for a skill of {formatted(skill(hindcast), '.2f')}."
    )
