"""Residuals and seasons of the log-linear model."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
import pandas as pd
from matplotlib import colormaps

from scrbook.display import canvas, plots
from scrbook.display.canvas import BLUE, Plot
from scrbook.methods.catch_rates.hauls import SIZES
from scrbook.stats.factor import FactorFit

Each = TypeVar("Each")


def titled(by_series: Mapping[str, Each]) -> dict[str, Each]:
    """The same, with each series named in words."""
    return {SIZES[name]: value for name, value in by_series.items()}


def residual_figure(fit: FactorFit) -> Plot:
    residuals = fit.pearson_residuals
    figure, (histogram, box, probit) = canvas.new_panels(
        3, ylabel="Residual of ln(CPUE)", columns=3, sharey=True
    )
    counts, edges = np.histogram(residuals, bins=25)
    histogram.stairs(counts, edges, orientation="horizontal", fill=True, color=BLUE, alpha=0.75)
    histogram.set_xlabel("Cells")
    histogram.locator_params(axis="x", nbins=4)
    box.boxplot(residuals, widths=0.4, flierprops={"markersize": 3, "rasterized": len(residuals) > 5000})
    box.set(xticks=[], xlabel="Box plot")
    plots.draw_quantiles(probit, residuals)
    return figure


def season_figure(tables: Mapping[str, pd.DataFrame], xlabel: str, ylabel: str, legend: str = "") -> Plot:
    """A panel for each table, which has a row for each month or quarter and a column for each line."""
    figure, panels = canvas.new_panels(len(tables), xlabel, ylabel, height=3.0, sharey=True)
    lines = list(dict.fromkeys(name for table in tables.values() for name in table))
    many = len(lines) > len(canvas.PALETTE)
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(lines))) if many else canvas.PALETTE
    for axes, (title, table) in zip(panels, tables.items(), strict=True):
        for position, (name, values) in enumerate(table.reindex(columns=lines).items()):
            marker = canvas.MARKERS[position % len(canvas.MARKERS)]
            # Of a long run of colours, the legend names enough to read the rest.
            label = f"{legend} {name}".strip() if position % (1 + len(lines) // 25) == 0 else None
            axes.plot(
                plots.with_gaps(values), marker=marker, color=colours[position], linewidth=1.2, label=label
            )
        axes.set(xticks=range(table.index.min(), table.index.max() + 1))
        axes.set_title(title, loc="left")
    panels[0].set_ylim(0, 1.08 * np.nanmax([table.max().max() for table in tables.values()]))
    canvas.legend_above(panels[0], 6 if max(len(f"{legend}{name}") for name in lines) < 10 else 4)
    return figure
