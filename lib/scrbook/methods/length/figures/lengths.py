"""Lengths as observed and as fitted, and the growth and patterns at age behind them."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from scrbook.display import canvas, plots
from scrbook.display.canvas import BLUE, INK, ORANGE, Plot
from scrbook.methods.length import LengthModel
from scrbook.methods.length.selection import logistic
from scrbook.text.numbers import amount

LENGTH = "Length (mm)"
COLOURS = {"catch": BLUE, "survey": ORANGE}
_COLUMNS = 4
_DASHES = ("-", "--", ":", "-.")


def growth(model: LengthModel) -> Plot:
    stock, state = model.stock, model.fit.state
    ages = np.linspace(stock.ages[0], stock.ages[-1] + 1, 100)
    mean = stock.length_at(ages, state["k"])
    figure, axes = canvas.new_plot("Age (years)", LENGTH, height=3)
    axes.fill_between(
        ages, mean - 2 * state["spread"], mean + 2 * state["spread"], color=BLUE, alpha=0.2, lw=0
    )
    axes.plot(ages, mean, color=BLUE)
    canvas.whole_ticks(axes)
    plots.start_at_zero(axes)
    return figure


def patterns_at_age(model: LengthModel) -> Plot:
    figure, panels = canvas.new_panels(2, "Age", height=2.4)
    titles = {"selectivity": "Selectivity (F at age / Fbar)", "catchability": "Survey catchability"}
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        periods = zip(model.fit.model.period_starts[name], model.fit.state[name], strict=True)
        plots.draw_series(
            axes, {f"From {year}": pd.Series(row, model.stock.age_range) for year, row in periods}
        )
        axes.set_title(title, loc="left")
        if len(axes.lines) > 1:
            axes.legend()
    return figure


def selectivity_at_length(model: LengthModel) -> Plot:
    """The fitted curves, and the F at age that the fleet's implies."""
    form, stock = model.fit.model, model.stock
    values, lengths = (
        form.split(np.exp(model.fit.point.x)),
        np.linspace(0, form.grids["catch"].edges[-1], 200),
    )
    figure, (left, right) = canvas.new_panels(2, height=2.7)
    for block, name, source in (("selectivity", "Fleet", "catch"), ("catchability", "Survey", "survey")):
        starts = form.period_starts[block]
        for year, curve, dash in zip(
            starts, values[block].reshape(len(starts), -1), cycle(_DASHES), strict=False
        ):
            label = f"{name} from {year}" if len(starts) > 1 else name
            shares = logistic(lengths, *curve[:2]).full().ravel()
            left.plot(lengths, shares, dash, color=COLOURS[source], label=label)
    for row, dash in zip(model.fit.state["selectivity"], cycle(_DASHES), strict=False):
        right.plot(stock.age_range, row, f"o{dash}", color=COLOURS["catch"])
    left.set_title("Share selected", loc="left")
    right.set_title("F at age / Fbar", loc="left")
    for axes, label in ((left, LENGTH), (right, "Age")):
        axes.set_xlabel(label)
        canvas.whole_ticks(axes, 8)
        plots.start_at_zero(axes)
    canvas.legend_above(left)
    return figure


def _bubble_panels(model: LengthModel) -> tuple[Plot, list[tuple[Axes, str, pd.DataFrame, float]]]:
    """A panel for each source, with its rows and the area in square points of a bubble that fills its cell."""
    figure, panels = canvas.new_panels(2, "Year", LENGTH, columns=1, height=3.1, sharex=True)
    found = []
    for axes, (source, rows) in zip(panels, model.fit.at_length.groupby("source"), strict=True):
        axes.set_title(source.capitalize(), loc="left")
        axes.grid(False)
        canvas.whole_ticks(axes)
        found.append(
            (axes, source, rows, min(480 / len(model.data.years), 240 / rows["length"].nunique()) ** 2)
        )
    return figure, found


def observed_lengths(model: LengthModel) -> Plot:
    figure, panels = _bubble_panels(model)
    for axes, source, rows, cell in panels:
        sizes, sign = rows["observed"], ""
        if not model.data.counted(source).any():
            sizes, sign = 100 * sizes / sizes.groupby(rows["year"]).transform("sum"), "%"
        axes.scatter(
            rows["year"], rows["length"], 2 * cell * sizes / sizes.max(), COLOURS[source], alpha=0.6, lw=0
        )
        axes.set_title(f"Largest bubble: {amount(sizes.max())}{sign}", loc="right", size=9)
    return figure


def residual_bubbles(model: LengthModel) -> Plot:
    figure, panels = _bubble_panels(model)
    for axes, _, rows, cell in panels:
        for sign, label, face, edge in ((1, "more", BLUE, BLUE), (-1, "fewer", "none", ORANGE)):
            side = rows[sign * rows["residual"] > 0]
            style: dict[str, Any] = {"facecolors": face, "edgecolors": edge, "linewidths": 0.7}
            axes.scatter(side["year"], side["length"], cell * side["residual"].abs() / 3, **style)
            axes.scatter([], [], cell * 2 / 3, label=f"2 SD {label} than fitted", **style)
    canvas.legend_above(panels[0][0])
    return figure


def fit_by_year(model: LengthModel, source: str) -> Plot:
    """Years stacked in columns on one scale; a panel for each would take ten times as long to draw."""
    lengths = model.data.sources[source]
    years = model.data.years[lengths.sampled]
    observed, fitted = lengths.numbers[lengths.sampled], model.fit.predicted(source)[lengths.sampled]
    # Where only shares are fitted, each year is drawn with the same total.
    as_shares = not model.data.counted(source).any()
    if as_shares:
        totals = np.nansum(observed, axis=1, keepdims=True)
        observed, fitted = 100 * observed / totals, 100 * fitted / totals
    top = max(np.nanmax(observed), np.nanmax(fitted))
    depth = -(-len(years) // _COLUMNS)
    figure, panels = canvas.new_panels(
        _COLUMNS, LENGTH, columns=_COLUMNS, height=0.3 + 0.8 * depth, sharey=True
    )
    for i, year in enumerate(years):
        axes, floor = panels[i // depth], -(i % depth)
        axes.plot(lengths.middles, floor + observed[i] / top, "o", color=INK, markersize=2, label="Observed")
        axes.plot(
            lengths.middles, floor + fitted[i] / top, color=COLOURS[source], linewidth=1.2, label="Fitted"
        )
        axes.text(lengths.edges[-1], floor + 0.6, str(year), ha="right", size=9)
    for axes in panels:
        axes.set(xlim=lengths.edges[[0, -1]], ylim=(0.9 - depth, 1.05), yticks=-np.arange(depth))
        axes.tick_params(left=False, labelleft=False)
    title = f"Each row runs from 0 to {amount(float(f'{top:.3g}'))}{'%' if as_shares else ''}"
    figure.legend(handles=panels[0].lines[:2], loc="outside upper center", ncols=2, title=title)
    return figure
