"""What earlier versions' notebooks and programs call for year classes from indices at age."""

from collections.abc import Mapping, MutableMapping
from typing import Any

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import Retrospective
from scrbook.display import canvas, plots
from scrbook.display.canvas import GREY, Plot
from scrbook.display.report import Report
from scrbook.display.settings import adopt_settings
from scrbook.inputs import Dataset
from scrbook.methods.year_classes import tables, text
from scrbook.methods.year_classes.analysis import STRENGTH, YearClasses
from scrbook.methods.year_classes.calibration.tables import forecast_sentence, newest_forecast
from scrbook.methods.year_classes.inputs import reject_unused_parameters
from scrbook.methods.year_classes.mixtures import ModalAnalysis
from scrbook.methods.year_classes.mixtures.figures import by_survey, stacked_years
from scrbook.methods.year_classes.mixtures.tables import usual_lengths
from scrbook.methods.year_classes.presentation import PRESENTATION


def refuse_conflicts(namespace: MutableMapping[str, Any]) -> None:
    settings = adopt_settings(namespace)
    reject_unused_parameters([name for name in settings.values if not settings.is_default(name)])


def exclusions(survey: Dataset) -> list[str]:
    names, years = sorted(set(survey.frame["survey"])), sorted(set(survey.frame["year"]))
    return [f"survey={name}" for name in names if len(names) > 1] + [f"year={year}" for year in years[-3:]]


def summary(classes: YearClasses, retros: Mapping[str, Retrospective]) -> list[str]:
    """The result, in a few text. `retros`, from `classes.retrospective()`, give the hindcast error."""
    return [*text.summary(classes.fitted, retros.get(STRENGTH)), forecast_sentence(classes.rct3)]


def values(classes: YearClasses, retros: Mapping[str, Retrospective]) -> dict[str, str]:
    """What the author's text can quote, by placeholder."""
    return text.values(classes.fitted, retros.get(STRENGTH)) | newest_forecast(classes.rct3)


def finding(classes: YearClasses, name: str) -> str:
    if name == "lengths" and classes.modal:
        return usual_lengths(classes.modal)
    if clause := {"survey_indices": text.indices, "residuals": text.residuals}.get(name):
        return text.finding(clause, classes._models)
    return PRESENTATION.findings[name](classes)


def show_sensitivity(report: Report, classes: YearClasses) -> None:
    tables.show_other_modes(report, classes)
    tables.show_younger_ages(report, classes)


def strength(table: pd.DataFrame) -> Plot:
    """The table of strength, with ±1 standard error."""
    figure, axes = canvas.new_plot("Year class", "Year-class strength\n(units of the survey index)")
    table = table.set_index("year_class")
    spread = np.exp(table["se"])
    plots.draw_interval(
        axes, table["index"], table["index"] / spread, table["index"] * spread, "Median, ±1 SE"
    )
    axes.axhline(table["index"].mean(), color=GREY, linestyle="--", linewidth=1, label="Mean of the series")
    canvas.legend_above(axes)
    return figure


def residuals(classes: YearClasses) -> Plot:
    """Standardized residuals against year, year class and fitted value."""
    against = ["year", "year_class", "fitted"]
    return plots.residual_panels(classes.fitted.residuals, against, "Standardized residual", limit=2)


def year_by_age(indices: pd.DataFrame) -> pd.DataFrame:
    """A row for each year, and a column for each survey and age."""
    table = indices.astype({"survey": str}).pivot(index="year", columns=["survey", "age"], values="index")
    table = table.sort_index(axis="columns")
    several = indices["survey"].nunique() > 1
    table.columns = [f"{survey}, age {age}" if several else f"Age {age}" for survey, age in table.columns]
    return table.reset_index()


def plot_lengths(modal: ModalAnalysis) -> dict[str, Plot]:
    """By survey, each year's lengths and the modes fitted to them."""
    return {name: stacked_years(frequencies) for name, frequencies in by_survey(modal).items()}
