"""The regression on SPA recruitment, its predictions, and how well they have held."""

from collections.abc import Mapping

import pandas as pd

from scrbook.display.report import Report
from scrbook.errors import InputError
from scrbook.methods.year_classes.stratified import Recruitment
from scrbook.methods.year_classes.stratified.recruitment import skill
from scrbook.reports.cod_year_class.figures import PREDICTORS, RECRUITMENT, regression_figure
from scrbook.reports.cod_year_class.stocks import file_name, for_stock
from scrbook.stats.stacking import stacked
from scrbook.text.numbers import formatted, percent
from scrbook.text.phrases import counted

_USUAL_LOOK_BACK = 3  # years, as Sinclair and Chouinard (1992) look back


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


def show_predictions(
    report: Report, fits: Mapping[str, Recruitment], peels: int, earlier_year: int | None
) -> None:
    """The predictions; and for the supplement the regression, as it stood in `earlier_year` too, and its hindcast."""
    if fitted := {name: fit for name, fit in fits.items() if fit.has_line}:
        _tables(report, fitted, peels)
    for name, fit in fitted.items():
        _look_back(report, fit, file_name("spa_then_and_now", fits, name), earlier_year)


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


def _look_back(report: Report, fit: Recruitment, file: str, year: int | None) -> None:
    name, year = fit.model.stock.name, year or fit.model.last_year - _USUAL_LOOK_BACK
    try:
        then, now = fit.as_in(year)
    except InputError as error:
        report.text(
            f"{name}: the regression cannot be shown as it stood in {year} ({error}).", supplement=True
        )
        return
    source = (
        "the earlier SPA"
        if "earlier_recruitment" in fit.spa.frame
        else "today's SPA, for the classes that it then had"
    )
    report.figure(
        regression_figure(
            {f"As in {year}": then, "With today's SPA": now},
            PREDICTORS[fit.model.stock.predictor],
            RECRUITMENT,
        ),
        file,
        f"{name}: the year classes from surveys up to {year}. Left, against {source}; right, against all of today's.",
        alt="Two scatter plots of recruitment against the earlier survey index, each with its line.",
        paper="Figs. 7 and 8",
        supplement=True,
    )


def _tables(report: Report, fitted: dict[str, Recruitment], peels: int) -> None:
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
        report.table(
            predictions,
            "predicted_recruitment",
            caption,
            forms={"*": "ices"},
            paper="Tables 3 and 5",
        )
    hindcasts = {name: table for name, fit in fitted.items() if len(table := fit.hindcast(peels))}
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
