"""Survey indices at age, and the year-class strength fitted to them."""

import numpy as np
import pandas as pd

from scrbook.display import canvas, plots
from scrbook.display.canvas import GREY, Plot
from scrbook.display.glossary import heading
from scrbook.methods.year_classes.analysis import YearClasses
from scrbook.methods.year_classes.calibration import LaterSeries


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


def by_survey_and_age(records: pd.DataFrame) -> Plot:
    """A panel for each age, with a line for each survey."""
    by_age = records.groupby("age")
    surveys = records["survey"].astype(str).unique()
    figure, panels = canvas.new_panels(len(by_age), "Year class", "Survey index", height=2.0, sharex=True)
    for axes, (age, rows) in zip(panels, by_age, strict=True):
        rows = rows.set_index(rows["year"] - age)
        plots.draw_series(
            axes, {name: rows.loc[rows["survey"] == name, "index"] for name in surveys}, ticks=6
        )
        axes.set_title(f"Age {age}", loc="left")
    if len(surveys) > 1:
        canvas.legend_above(panels[0])
    return figure


def later(found: LaterSeries, name: str) -> Plot:
    """The later series, called `name`, against the strengths."""
    figure, axes = canvas.new_plot("ln(year-class strength)", f"ln({heading(name)}) at a lag of {found.lag}")
    plots.draw_regression(axes, found.line)
    return figure


def residuals(classes: YearClasses) -> Plot:
    """Standardized residuals against year, year class and fitted value."""
    against = ["year", "year_class", "fitted"]
    return plots.residual_panels(classes.fitted.residuals, against, "Standardized residual", limit=2)
