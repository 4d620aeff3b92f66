"""Plots that several reports share."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from scipy import special

from scrbook.analysis.retrospective import Retrospective
from scrbook.display import canvas
from scrbook.display.canvas import BLUE, INK, ORANGE, Plot
from scrbook.display.glossary import heading
from scrbook.stats.regression import Line
from scrbook.text.phrases import natural_order

__all__ = ["residual_panels", "series", "series_panels"]

# Beyond this, points are drawn as a density, so that a figure's cost does not grow with the data.
_MOST_POINTS = 20_000
_YEARS_BEFORE_PEELS = 5
# The ticks within each power of ten, for an axis that spans more than these factors.
_LOG_STEPS = {300: (1,), 8: (1, 2, 5), 3: (1, 1.5, 2, 3, 4, 5, 7), 0: (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8)}
_LABEL_SIZE = (0.11, 0.05)  # as shares of the points' ranges
_RECORDS: WeakKeyDictionary[Artist, tuple[np.ndarray, np.ndarray]] = WeakKeyDictionary()
# Eight colours against seven markers, so that no pair comes round again for 56 lines.
LINE_STYLES = list(zip(canvas.PALETTE * 7, canvas.MARKERS[:7] * 8, strict=True))


def with_gaps(series: pd.Series) -> pd.Series:
    """Every year in the span, so that a line breaks at one without a value."""
    return (
        series.reindex(range(int(series.index.min()), int(series.index.max()) + 1)) if len(series) else series
    )


def draw_series(axes: Axes, series: Mapping[str, pd.Series], from_zero: bool = True, ticks: int = 10) -> None:
    """Yearly series told apart by colour, marker and dash, with the first on top."""
    for rank, ((label, values), (colour, marker)) in enumerate(
        zip(series.items(), cycle(LINE_STYLES), strict=False)
    ):
        line: dict[str, Any] = {"linestyle": "--", "linewidth": 1.2} if rank else {"zorder": 3}
        axes.plot(with_gaps(values), color=colour, marker=marker, label=label, **line)
    canvas.whole_ticks(axes, ticks)
    if from_zero:
        start_at_zero(axes)


def start_at_zero(axes: Axes) -> None:
    axes.set_ylim(0, 1.08 * axes.dataLim.ymax if 0 < axes.dataLim.ymax < np.inf else 1)


def series(lines: Mapping[str, pd.Series], xlabel: str, ylabel: str, from_zero: bool = True) -> Plot:
    figure, axes = canvas.new_plot(xlabel, ylabel)
    draw_series(axes, lines, from_zero)
    if len(lines) > 1:
        canvas.legend_above(axes, 4 if max(map(len, lines)) < 16 else 3)
    return figure


def plot_series(lines: Mapping[str, pd.Series], xlabel: str = "Year", ylabel: str = "") -> Plot:
    """Draw series as lines, in the reports' style, with a gap for each missing year.

    Args:
        lines: The series, by the name that each has in the legend.
        xlabel: What they are indexed by.
        ylabel: What they measure.

    Example:
        >>> figure = plot_series({"All": rates.series["CPUE index"]}, ylabel="Index")
    """
    return series(lines, xlabel, ylabel)


def series_panels(
    panels: Mapping[str, Mapping[str, pd.Series]], xlabel: str, ylabel: str = "", from_zero: bool = True
) -> Plot:
    """A panel for each set of series. The sets share their labels."""
    figure, all_axes = canvas.new_panels(len(panels), xlabel, ylabel, columns=1, height=_height(len(panels)))
    for axes, (title, lines) in zip(all_axes, panels.items(), strict=True):
        draw_series(axes, lines, from_zero)
        axes.set_title(title, loc="left")
    if len(all_axes[0].lines) > 1:
        canvas.legend_above(all_axes[0], 3)
    return figure


def _height(panels: int) -> float:
    return 3.2 if panels == 1 else 2.2


def draw_interval(
    axes: Axes, value: pd.Series, lower: pd.Series, upper: pd.Series, label: str = "", from_zero: bool = True
) -> None:
    """A yearly series with a bar from `lower` to `upper`."""
    axes.vlines(value.index, lower, upper, color=BLUE, linewidth=1.2, alpha=0.7)
    axes.plot(with_gaps(value), "o-", color=BLUE, label=label, zorder=3)
    canvas.whole_ticks(axes)
    if from_zero:
        start_at_zero(axes)


def draw_retrospective(axes: Axes, retro: Retrospective) -> None:
    """The last years only, and on a log scale, so that a revision of 20% is as large in a poor year as in a good."""
    shades = colormaps["viridis"](np.linspace(0.15, 0.85, len(retro.series)))
    ends = [values.index.max() for values in retro.series.values() if len(values)]
    first = min(ends) - _YEARS_BEFORE_PEELS
    for rank, (year, values) in enumerate(retro.series.items()):
        line: dict[str, Any] = {"color": shades[rank], "linewidth": 1.2} if rank else {"color": INK}
        axes.plot(with_gaps(values[values.index >= first]), label=f"To {year}", **line)
        axes.plot(values.tail(1), "o", markersize=5, **line)
    canvas.whole_ticks(axes)
    if axes.dataLim.ymin > 0:
        log_axis(axes)


def log_axis(axes: Axes) -> None:
    """With plain round numbers for ticks. It spans a factor of two at least, so that a small change looks small."""
    low, high = axes.dataLim.intervaly
    room = max(1.1, np.sqrt(2 * low / high))
    low, high = low / room, high * room
    steps = next(steps for span, steps in _LOG_STEPS.items() if high / low > span)
    powers = range(int(np.floor(np.log10(low))), int(np.log10(high)) + 1)
    ticks = [tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high]
    axes.set(yscale="log", ylim=(low, high))
    axes.minorticks_off()
    axes.set_yticks(ticks, [f"{tick:,.10g}" for tick in ticks])


def retrospective(retro: Retrospective, xlabel: str, ylabel: str) -> Plot:
    figure, axes = canvas.new_plot(xlabel, ylabel)
    draw_retrospective(axes, retro)
    canvas.legend_above(axes, 6)
    return figure


def draw_points(axes: Axes, x: ArrayLike, y: ArrayLike, *, records: bool = True) -> None:
    """A scatter of any size. One of `records` is blurred in a confidential report."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    points: Artist
    if len(x) > _MOST_POINTS:
        counts, x_edges, y_edges = np.histogram2d(x, y, bins=(160, 120))
        shade = np.ma.masked_equal(np.log1p(counts.T), 0)
        points = axes.pcolorfast(x_edges, y_edges, shade, cmap="Blues", vmin=-0.5 * shade.max())
        axes.set_ylim(y_edges[0] - 0.03 * np.ptp(y), y_edges[-1] + 0.03 * np.ptp(y))
    else:
        many = len(x) > 500
        style: dict[str, Any] = {"markersize": 2.5, "alpha": 0.4} if many else {"alpha": 0.75}
        (points,) = axes.plot(x, y, "o", color=BLUE, markeredgewidth=0, rasterized=many, **style)
    if records:
        _RECORDS[points] = x, y


def blur_records(figure: Figure, fewest: int) -> bool:
    """Turn each scatter of records into a coarse density, without the squares that hold under `fewest`."""
    scatters = [(axes, each) for axes in figure.axes for each in axes.get_children() if each in _RECORDS]
    for axes, points in scatters:
        x, y = _RECORDS.pop(points)
        points.remove()
        # Round edges, or the outermost would be a record's own values.
        edges = [MaxNLocator(bins).tick_values(np.nanmin(v), np.nanmax(v)) for v, bins in ((x, 30), (y, 20))]
        counts, x_edges, y_edges = np.histogram2d(x, y, bins=edges)
        shade = np.ma.masked_where(fewest > counts.T, np.log1p(counts.T))
        top = np.log1p(counts.max())
        axes.pcolorfast(x_edges, y_edges, shade, cmap="Blues", vmin=-0.2 * top, vmax=top, zorder=0.8)
        axes.set(xlim=x_edges[[0, -1]], ylim=y_edges[[0, -1]])
    return bool(scatters)


class Labels:
    """Keeps labels apart. `size` is a label's width and height, as shares of the ranges of `points`."""

    def __init__(self, points: ArrayLike, size: tuple[float, float]) -> None:
        self.room = np.ptp(np.asarray(points), axis=0) * size
        self._placed = np.empty((0, 2))

    def place(self, x: float, y: float) -> bool:
        """Take this place, if it is free."""
        if free := not (np.abs(self._placed - (x, y)) < self.room).all(axis=1).any():
            self._placed = np.vstack([self._placed, (x, y)])
        return free


def draw_regression(axes: Axes, line: Line) -> None:
    """The points, named by year where there is room, the newest first; and the line through them."""
    draw_points(axes, line.points["x"], line.points["y"], records=False)
    labels = Labels(line.points, _LABEL_SIZE)
    for year, x, y in line.points[::-1].itertuples():
        if labels.place(x, y):
            axes.annotate(str(year), (x, y), xytext=(3, 3), textcoords="offset points", size=7, color=INK)
    ends = line.points["x"].agg(["min", "max"])
    axes.plot(ends, line.predict(ends)["predicted"], color=INK, linewidth=1)
    axes.margins(0.07)


def draw_residuals(axes: Axes, x: ArrayLike, residuals: ArrayLike, limit: float | None = None) -> None:
    draw_points(axes, x, residuals)
    axes.axhline(0, color=INK, linewidth=0.8)
    for level in (-limit, limit) if limit and np.isfinite(limit) else ():
        axes.axhline(level, color=ORANGE, linewidth=0.8, linestyle="--")


def draw_quantiles(axes: Axes, residuals: ArrayLike) -> None:
    """A normal quantile plot. A large sample is thinned in the middle, never in the tails."""
    ordered = np.sort(np.asarray(residuals, dtype=float))
    count = len(ordered)
    ranks = np.arange(count)
    if count > 500:
        ranks = np.unique(np.r_[:100, np.linspace(0, count - 1, 300).astype(int), count - 100 : count])
    normal = special.ndtri((ranks + 0.5) / count)
    draw_points(axes, normal, ordered[ranks], records=False)
    axes.plot(normal[[0, -1]], ordered.mean() + ordered.std() * normal[[0, -1]], color=INK, linewidth=0.8)
    axes.set_xlabel("Normal quantile")


def residual_panels(frame: pd.DataFrame, against: list[str], ylabel: str, limit: float | None = None) -> Plot:
    """The column `residual` against each of the columns `against`, then against normal quantiles."""
    figure, panels = canvas.new_panels(len(against) + 1, ylabel=ylabel, height=2.4, sharey=True)
    for axes, column in zip(panels, against, strict=False):
        x = frame[column]
        if not pd.api.types.is_numeric_dtype(x):
            labels = sorted(x.astype(str).unique(), key=natural_order)
            x = pd.Series(pd.Index(labels).get_indexer(x.astype(str)), x.index)
            label_levels(axes, labels, most=25)
            axes.tick_params(axis="x", labelsize=7)
        elif pd.api.types.is_integer_dtype(x):
            canvas.whole_ticks(axes, 6)
        draw_residuals(axes, x, frame["residual"], limit)
        axes.set_xlabel("Fitted value (log scale)" if column == "fitted" else heading(column))
        if pd.api.types.is_integer_dtype(x):
            axes.plot(frame["residual"].groupby(x).mean(), "_", color=INK, markersize=7, markeredgewidth=2)
    draw_quantiles(panels[-1], frame["residual"])
    return figure


def label_levels(axes: Axes, labels: list[str], most: int = 30) -> None:
    """Name the positions 0, 1, 2... along the x axis, or say that there are too many to name."""
    if len(labels) > most:
        axes.set_xticks([])
        return
    short = [label if len(label) < 19 else label[:17] + "…" for label in labels]
    axes.set_xticks(
        range(len(labels)), short, rotation=90 if sum(len(s) + 1 for s in short) > 2 * most else 0
    )
