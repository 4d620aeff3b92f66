"""Year classes, ages and strata, as the stratified model sees them."""

from collections.abc import Mapping
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes

from scrbook.display import canvas, plots
from scrbook.display.canvas import ORANGE, Plot
from scrbook.stats.regression import Line

LOG_CATCH = "ln(catch per tow + c)"
PREDICTORS = {"index": "Adjusted index (numbers per tow)", "lsmean": "Antilog of the LS mean"}
RECRUITMENT = "SPA recruitment"
EFFECT = "Log difference from the mean"


def draw_estimates(axes: Axes, value: pd.Series, spread: pd.Series) -> None:
    plots.draw_interval(axes, value, value - spread, value + spread, from_zero=False)


def age_figure(separate: pd.DataFrame, one_fit: pd.DataFrame) -> Plot:
    """Each table has period, age and lsmean."""
    panels = {"Separate fits": separate} if len(separate) else {}
    panels["One fit to all years"] = one_fit
    figure, all_axes = canvas.new_panels(len(panels), "Age", LOG_CATCH, height=3.0, sharey=True)
    for axes, (title, table) in zip(all_axes, panels.items(), strict=True):
        lines = {str(period): rows.set_index("age")["lsmean"] for period, rows in table.groupby("period")}
        plots.draw_series(axes, lines, from_zero=False)
        axes.set_title(title, loc="left")
        axes.legend(fontsize=8, ncols=1 + len(lines) // 6)
    return figure


def stratum_age_figure(table: pd.DataFrame, strata: list[str]) -> Plot:
    figure, panels = canvas.new_panels(
        len(strata), "Age", LOG_CATCH, columns=3, height=1.8, sharex=True, sharey=True
    )
    for axes, stratum in zip(panels, strata, strict=True):
        rows = table[table["stratum"] == stratum].set_index("age")
        draw_estimates(axes, rows["lsmean"], 2 * rows["se"])
        axes.set_title(f"Stratum {stratum}", loc="left")
    return figure


def mean_age_figure(table: pd.DataFrame) -> Plot:
    """`table` has a row a stratum and a column a period."""
    figure, axes = canvas.new_plot("Stratum", "Mean age (years)", height=3.3)
    for (period, ages), (colour, marker) in zip(table.items(), cycle(plots.LINE_STYLES), strict=False):
        axes.plot(ages.to_numpy(), marker=marker, color=colour, linestyle="none", markersize=5, label=period)
    plots.label_levels(axes, list(table.index), most=45)
    axes.grid(axis="x")
    canvas.legend_above(axes, 5)
    return figure


def regression_figure(
    lines: Mapping[str, Line], xlabel: str, ylabel: str, predictions: Mapping[str, pd.DataFrame] | None = None
) -> Plot:
    """A panel for each regression, with any predictions (year_class, index, predicted, lower, upper) from it."""
    figure, panels = canvas.new_panels(len(lines), xlabel, ylabel, height=3.2)
    for axes, (title, line) in zip(panels, lines.items(), strict=True):
        plots.draw_regression(axes, line)
        explained = f"R² = {line.r_squared:.2f}"
        axes.set_title(f"{title}: {explained}" if title else explained, loc="left")
        if len(new := (predictions or {}).get(title, pd.DataFrame())):
            axes.vlines(new["index"], new["lower"], new["upper"], color=ORANGE, linewidth=1)
            axes.plot(new["index"], new["predicted"], "D", color=ORANGE, label="Predicted, with 95% limits")
            labels = plots.Labels(line.points, (0.06 * len(lines), 0.06))
            for row in new[::-1].itertuples(index=False):
                ends = {"bottom": (row.index, row.upper), "top": (row.index, row.lower)}
                if side := next((side for side, at in ends.items() if labels.place(*at)), None):
                    axes.annotate(str(row.year_class), ends[side], size=7, color=ORANGE, ha="center", va=side)
    canvas.legend_above(panels[0])
    return figure
