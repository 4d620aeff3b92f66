"""The figure of what was sampled. It shows counts of records, and no catch or effort."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator

from scrbook.analysis.sampling import Sampling
from scrbook.display import canvas
from scrbook.display.canvas import INK, ORANGE, Plot
from scrbook.display.document import Document

CAPTION = "What was sampled: the number of records in each year. A blank cell has no records."
ALT = "A grid with a column for each year, shaded by the number of records, and blank where there are none."
_MOST_LEVELS_NAMED = 3
_MOST_LABELS = 30
# From a blue that cannot be taken for a blank.
_SHADES = ListedColormap(colormaps["Blues"](np.linspace(0.25, 0.8, 64)))


def plot_sampling(*panels: Sampling | Mapping[str, Sampling]) -> Plot:
    """Year against stratum, area, survey or month: a panel for each Sampling, which a mapping gives a title."""
    titled = [
        pair for each in panels for pair in (each.items() if isinstance(each, Mapping) else [("", each)])
    ]
    heights = [0.6 + 0.14 * min(max(len(each.records), 4), _MOST_LABELS) for _, each in titled]
    figure = Plot(figsize=(canvas.WIDTH, 0.5 + sum(heights)), layout="constrained")
    all_axes = figure.subplots(len(titled), squeeze=False, sharex=True, height_ratios=heights)[:, 0]
    for axes, (title, sampling) in zip(all_axes, titled, strict=True):
        _draw(axes, sampling)
        axes.set_title(title, loc="left")
    all_axes[-1].set_xlabel("Year")
    if marked := [axes for axes in all_axes if axes.lines]:
        canvas.legend_above(marked[0])
    return figure


def show_sampling(report: Document, samplings: Mapping[str, Sampling]) -> None:
    """The gaps in words, and for the supplement their figure. `samplings` are by stock, or by "" if there is one."""
    several = len(samplings) > 1
    report.text(
        *(f"{name}: {_in_brief(each)}" if several else _in_brief(each) for name, each in samplings.items())
    )
    figure = plot_sampling(samplings) if several else plot_sampling(*samplings.values())
    report.figure(figure, "sampling", CAPTION, alt=ALT, supplement=True)


def _in_brief(sampling: Sampling) -> str:
    """Many gaps are counted, and left to the figure. One level that was sampled every year needs no words."""
    gaps = sampling.gaps
    if gaps.any(axis="columns").sum() > _MOST_LEVELS_NAMED:
        return (
            f"Of {gaps.size:,} combinations of {sampling.by} and year, {gaps.sum(axis=None):,} were not sampled, or "
            f"had only zeros where earlier years had catches. {sampling.absent_years()}"
        ).rstrip()
    return sampling.description() if len(gaps) > 1 or gaps.any(axis=None) else sampling.absent_years()


def _draw(axes: Axes, sampling: Sampling) -> None:
    years = sampling.records.columns
    counts = sampling.records.reindex(columns=range(years.min(), years.max() + 1), fill_value=0)
    mesh = axes.pcolormesh(
        np.arange(years.min() - 0.5, years.max() + 1),
        np.arange(len(counts) + 1) - 0.5,
        np.ma.masked_equal(counts.to_numpy(), 0),
        cmap=_SHADES,
        vmin=0,
        edgecolors="white",
        linewidth=0.4 if len(counts) <= 2 * _MOST_LABELS else 0,
        rasterized=True,
    )
    rows, columns = np.nonzero(sampling.sudden_zeros.to_numpy())
    if len(rows):
        style = {"markerfacecolor": ORANGE, "markeredgecolor": "white", "markersize": 6}
        axes.plot(years[columns], rows, "o", label="Suddenly all zeros", **style)  # type: ignore[arg-type]
    step = math.ceil(len(counts) / _MOST_LABELS)
    axes.set_yticks(range(0, len(counts), step), [str(level)[:24] for level in counts.index[::step]], size=8)
    if len(counts) == 1 and sampling.by == "survey":
        axes.set_yticks([])  # its name may be only its file's
    axes.set(ylabel=sampling.by.replace("_", " ").capitalize(), ylim=(len(counts) - 0.5, -0.5))
    axes.tick_params(axis="y", length=0, labelcolor=INK)
    axes.grid(False)
    canvas.whole_ticks(axes)
    axes.figure.colorbar(mesh, ax=axes, label="Records", ticks=MaxNLocator(4, integer=True), pad=0.02)
