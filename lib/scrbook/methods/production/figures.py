"""The production model's figures."""

import numpy as np
import pandas as pd

from scrbook.display import canvas, plots
from scrbook.display.canvas import BLUE, GREY, INK, ORANGE, Plot
from scrbook.methods.production import equations
from scrbook.methods.production.equations import DT
from scrbook.methods.production.fit import Z95, Fit


def fitted(table: pd.DataFrame) -> Plot:
    groups = table.groupby("series", sort=False)
    figure, panels = canvas.new_panels(len(groups), "Year", height=2.4, sharex=True)
    for axes, (name, each) in zip(panels, groups, strict=True):
        by_year = each.set_index("year")
        axes.plot(by_year["observed"], "o", color=INK, label="Observed")
        axes.plot(plots.with_gaps(by_year["fitted"]), ".-", markersize=2, color=BLUE, label="Fitted")
        axes.set_title("Catch (t)" if axes is panels[0] else str(name), loc="left")
        axes.yaxis.set_major_formatter("{x:,.10g}")
        canvas.whole_ticks(axes, 6)
        plots.start_at_zero(axes)
    canvas.legend_above(panels[0])
    return figure


def production(fit: Fit) -> Plot:
    theta, by_year = fit.point.theta, fit.steps.groupby("year")
    biomass = by_year["biomass"].mean()
    caught = (fit.steps["biomass"] * fit.steps["f"] * DT).groupby(fit.steps["year"]).sum()
    surplus = (fit.series["biomass"].diff().shift(-1) + caught).dropna()
    figure, axes = canvas.new_plot("Mean biomass in the year (t)", "Surplus production (t)")
    grid = np.linspace(0, max(np.exp(theta[1]), biomass.max()), 200)[1:]
    curve = grid * (equations.growth(np.log(grid), theta) + np.exp(2 * theta[3]) / 2)
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.plot(grid, curve, color=INK, label="The curve")
    axes.plot(biomass, surplus, "o-", color=BLUE, linewidth=0.6, label="Each year")
    axes.plot(biomass.tail(5), surplus.tail(5), "s", color=ORANGE, label="The last five years")
    labels = plots.Labels([(0, 0), (grid[-1], max(surplus.max(), curve.max()))], (0.07, 0.07))
    for year in surplus.index[::-1]:
        if labels.place(*(place := (biomass[year], surplus[year]))):
            axes.annotate(str(year), place, xytext=(3, 3), textcoords="offset points", size=7, color=INK)
    axes.set_xlim(left=0)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.10g}")
    canvas.legend_above(axes)
    return figure


def priors(estimates: pd.DataFrame) -> Plot:
    """`estimates` has only those with a prior that is not fixed."""
    figure, panels = canvas.new_panels(len(estimates), columns=4, height=1.9)
    for axes, row in zip(panels, estimates.to_dict("records"), strict=True):
        reach = np.exp(Z95 * row["prior_sd"])
        prior = row["prior_median"] * np.array([1, 1 / reach, reach])
        estimate = [row["estimate"], row["lower"], row["upper"]]
        for x, (value, lower, upper), colour in ((0, prior, GREY), (1, estimate, BLUE)):
            axes.plot([x, x], [lower, upper], color=colour, linewidth=2)
            axes.plot(x, value, "o", color=colour, markersize=6)
        axes.set_title(row["parameter"], loc="left")
        axes.set_xticks([0, 1], ["Prior", "Estimate"])
        axes.set_xlim(-0.6, 1.6)
        plots.log_axis(axes)
    return figure


def residuals(table: pd.DataFrame) -> Plot:
    groups = table.groupby("series", sort=False)
    figure, panels = canvas.new_panels(len(groups) + 1, ylabel="One-step residual", height=2.2, sharey=True)
    for axes, (name, each) in zip(panels, groups, strict=False):
        axes.axhline(0, color=INK, linewidth=0.8)
        plots.draw_points(axes, each["year"], each["residual"], records=False)
        axes.set_title(str(name), loc="left")
        canvas.whole_ticks(axes, 6)
    plots.draw_quantiles(panels[-1], table["residual"])
    panels[-1].set_title("all series", loc="left")
    return figure
