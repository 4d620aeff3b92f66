"""Survey lengths, and the modes fitted to them."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from scrbook.display import canvas, plots
from scrbook.display.canvas import INK, PALETTE, Plot
from scrbook.methods.year_classes.mixtures import ModalAnalysis

_ROWS = 15  # years in a column, where three columns can hold them all
_CLASS_COLOURS = PALETTE[:6]


def by_survey(modal: ModalAnalysis) -> dict[str, pd.DataFrame]:
    """The frequencies of each survey, with its seasons together, and the year class of each year's first mode."""
    table = modal.frequencies
    table = table.assign(first_class=table["year"] - table["survey"].map(modal.first_ages))
    survey = table["survey"].map({fit.samples.name: fit.samples.survey for fit in modal.mixtures})
    return {str(name): rows for name, rows in table.groupby(survey)}


def stacked_years(frequencies: pd.DataFrame) -> Plot:
    """A row for each year, in which a year class keeps its colour."""
    years = range(frequencies["year"].min(), frequencies["year"].max() + 1)
    columns = min(math.ceil(len(years) / _ROWS), 3)
    rows = math.ceil(len(years) / columns)
    height = 0.5 + min(0.5 * rows + 0.3, 8)
    # Fixed margins, and years as plain text: laying out forty ticks takes longer than the fit.
    margins = {"left": 0.06, "right": 0.98, "top": 0.985, "bottom": 0.55 / height, "wspace": 0.27}
    figure = Plot(figsize=(canvas.WIDTH, height))
    panels = figure.subplots(1, columns, sharex=True, squeeze=False, gridspec_kw=margins)[0]
    figure.supxlabel("Length")
    for column, axes in enumerate(panels):
        shown = years[column * rows :][:rows]
        _draw_years(axes, frequencies[frequencies["year"].isin(shown)])
        for year in shown:
            axes.text(0, 0.3 - year, f"{year} ", transform=axes.get_yaxis_transform(), ha="right", size=9)
        axes.set(yticks=[], ylim=(0.95 - shown[0] - rows, 1.05 - shown[0]))
        axes.grid(axis="x")
    seen = frequencies[frequencies["observed"] > 1e-3]
    panels[0].set_xlim(seen["length"].min(), (seen["length"] + seen["width"]).max())
    return figure


def _draw_years(axes: Axes, frequencies: pd.DataFrame) -> None:
    shapes, colours, bars, totals = [], [], [], []
    modes = [name for name in frequencies if name.startswith("mode_")]
    for year, rows in frequencies.groupby("year"):
        lower, width, first = rows["length"].to_numpy(), rows["width"].to_numpy(), rows["first_class"].iloc[0]
        density = rows[["observed", "fitted", *modes]].to_numpy().T / width
        observed, fitted, *parts = 0.88 * density / density[:2].max() - year
        middles = lower + width / 2
        bars.append(np.column_stack([np.c_[lower, lower + width].ravel(), observed.repeat(2)]))
        totals.append(np.column_stack([middles, fitted]))
        for order, part in enumerate(parts):
            shapes.append(
                np.column_stack([np.r_[middles[0], middles, middles[-1]], np.r_[-year, part, -year]])
            )
            colours.append(
                _CLASS_COLOURS[(first - order) % len(_CLASS_COLOURS)] if order < len(parts) - 1 else "#B8C0C8"
            )
        at, colour = axes.get_yaxis_transform(), colours[-len(parts)]
        axes.text(0.97, 0.55 - year, f"born {first}", transform=at, ha="right", size=7, color=colour)
    axes.add_collection(PolyCollection(shapes, facecolors=colours, alpha=0.65, linewidths=0))
    axes.add_collection(LineCollection(totals, colors=canvas.GREY, linewidths=0.6))
    axes.add_collection(LineCollection(bars, colors=INK, linewidths=0.7))


def mean_lengths(modal: ModalAnalysis) -> Plot:
    """A panel for each survey, with a line for each age that breaks where the season changes."""
    table = modal.modes[~modal.modes["plus_group"]]
    surveys = table.groupby(
        table["survey"].map({fit.samples.name: fit.samples.survey for fit in modal.mixtures})
    )
    figure, panels = canvas.new_panels(
        len(surveys), "Year", "Mean length", columns=1, height=3 if len(surveys) == 1 else 2.1
    )
    lines = {}
    for axes, (survey, rows) in zip(panels, surveys, strict=True):
        for (_, age), means in rows.groupby(["survey", "age"]):
            colour, marker = plots.LINE_STYLES[modal.ages.index(age)]
            mean, margin = means.set_index("year")["mean_length"], 2 * means["mean_se"].to_numpy()
            axes.vlines(mean.index, mean - margin, mean + margin, color=colour, linewidth=0.8)
            (lines[age],) = axes.plot(plots.with_gaps(mean), color=colour, marker=marker, linewidth=1.2)
        axes.set_title(survey if len(surveys) > 1 else "", loc="left")
        canvas.whole_ticks(axes)
    ages = sorted(lines)
    figure.legend(
        [lines[age] for age in ages], [f"Age {age}" for age in ages], loc="outside upper center", ncols=7
    )
    return figure
