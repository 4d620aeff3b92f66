"""The regression on SPA recruitment, its predictions, and how well they have held."""

from collections.abc import Mapping

import pandas as pd

from scrbook.checks import Check
from scrbook.display import Report
from scrbook.display.numbers import formatted, percent
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.models.calibration import Rct3, calibration_checks
from scrbook.models.stacking import stacked
from scrbook.models.stratified import Recruitment
from scrbook.models.stratified.recruitment import skill
from scrbook.phrases import counted
from scrbook.reports.cod_year_class.figures import regression_figure
from scrbook.reports.cod_year_class.stocks import Models, file_name, in_paper

_PREDICTORS = {"index": "Adjusted index (numbers per tow)", "lsmean": "Antilog of the LS mean"}
_RECRUITMENT = "SPA recruitment (units of the input)"
_USUAL_LOOK_BACK = 3  # years, as in the paper


def regressions(models: Models, spa: Dataset | None) -> dict[str, Recruitment]:
    if spa is None:
        return {}
    if len(models) > 1 and "stock" not in spa.frame:
        raise InputError(
            "spa has no column stock, and this run has two stocks. Add the column, or set stock to one."
        )
    return {name: Recruitment(model, spa) for name, model in models.items()}


def calibrated(tried: Mapping[str, Rct3], models: Models) -> tuple[dict[str, Rct3], list[Check]]:
    """The stocks that RCT3 can serve, and the checks. The rest of the report stands without it."""
    fits, checks = {}, []
    for name, rct3 in tried.items():
        try:
            checks += calibration_checks(rct3, models[name].series, name)
            fits[name] = rct3
        except InputError as error:
            finding, _, advice = str(error).rpartition(". ")
            checks.append(Check(f"RCT3 regressions ({name})", "warn", f"{finding}.", advice))
    return fits, checks


def recruitment(
    report: Report, models: Models, spa: Dataset | None, peels: int, earlier_year: int | None
) -> None:
    show_regressions(report, regressions(models, spa), peels, earlier_year)


def show_regressions(
    report: Report, fits: Mapping[str, Recruitment], peels: int, earlier_year: int | None
) -> None:
    if not fits:
        report.text("No SPA series was given, so recruitment is not predicted.")
    fitted = {}
    for name, fit in fits.items():
        try:
            figure = regression_figure(
                {"": fit.line}, _PREDICTORS[fit.model.stock.predictor], _RECRUITMENT, {"": fit.predictions}
            )
        except InputError as error:
            report.text(f"{name}: too few year classes have both an SPA value and an estimate. {error}")
            continue
        fitted[name] = fit
        _look_back(report, fit, file_name("spa_then_and_now", fits, name), earlier_year)
        report.figure(
            figure,
            file_name("spa_regression", fits, name),
            f"{name}: SPA recruitment against the survey's year classes, with predictions for any newer than the SPA.",
            alt="A point for each year class, the fitted line, and predictions with their limits.",
            paper=in_paper(name, "Fig. 9", "Fig. 16"),
        )
    if fitted:
        _tables(report, fitted, peels)


def _look_back(report: Report, fit: Recruitment, file: str, year: int | None) -> None:
    name, year = fit.model.stock.name, year or fit.model.last_year - _USUAL_LOOK_BACK
    try:
        then, now = fit.as_in(year)
    except InputError as error:
        report.text(f"{name}: the regression cannot be shown as it stood in {year} ({error}).")
        return
    source = (
        "the earlier SPA"
        if "earlier_recruitment" in fit.spa.frame
        else "today's SPA, for the classes that it then had"
    )
    report.figure(
        regression_figure(
            {f"As in {year}": then, "With today's SPA": now},
            _PREDICTORS[fit.model.stock.predictor],
            _RECRUITMENT,
        ),
        file,
        f"{name}: the year classes from surveys up to {year}. Left, against {source}; right, against all of today's.",
        alt="Two scatter plots of recruitment against the earlier survey index, each with its line.",
        paper="Figs. 7 and 8",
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
            forms={"*": ",.1f", "index": ",.2f"},
            paper="Tables 3 and 5",
        )
    hindcasts = {name: table for name, fit in fitted.items() if len(table := fit.hindcast(peels))}
    if not hindcasts:
        report.text("No past prediction can be set against the SPA, so there is no hindcast.")
        return
    report.text(
        *(_skill(name, table) for name, table in hindcasts.items()),
        "A skill of 1 is perfect, and 0 is no better than the mean of past recruitment. The hindcast uses today's SPA, "
        "which this survey may have helped to tune, so it flatters the predictions.",
    )
    caption = (
        "Hindcast: what each earlier year would have predicted, beside today's SPA and the mean up to then."
    )
    headings = {"spa": "SPA", "spa_mean": "Past mean"}
    report.table(stacked(hindcasts, "stock"), "hindcast", caption, headings=headings, forms={"*": ",.1f"})


def _skill(name: str, hindcast: pd.DataFrame) -> str:
    error = (hindcast["predicted"] / hindcast["spa"] - 1).abs().median()
    inside = int(hindcast["spa"].between(hindcast["lower"], hindcast["upper"]).sum())
    return (
        f"For {name}, the limits held {inside} of {counted(len(hindcast), 'past prediction')}, "
        f"whose median error was {percent(error)}, for a skill of {formatted(skill(hindcast), '.2f')}."
    )
