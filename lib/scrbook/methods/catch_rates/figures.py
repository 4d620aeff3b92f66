"""A standardized index, the terms that shape it, and the residuals of its fit."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import colormaps

from scrbook.display import canvas, plots
from scrbook.display.canvas import BLUE, GREY, INK, ORANGE, Plot
from scrbook.display.glossary import heading, term_name
from scrbook.methods.catch_rates.index import Z_95
from scrbook.methods.catch_rates.influence import Influence
from scrbook.methods.catch_rates.text import Units
from scrbook.stats.factor import FactorFit

_MOST_LEVELS = 30


def index_figure(tables: Mapping[str, pd.DataFrame], ylabel: str, beside: str = "nominal") -> Plot:
    """A panel for each table of year, index, lower and upper, with the column `beside` if it has one."""
    figure, panels = canvas.new_panels(len(tables), "Year", ylabel, height=3.2)
    for axes, (title, table) in zip(panels, tables.items(), strict=True):
        table = table.set_index("year")
        if beside in table and table[beside].notna().any():
            axes.plot(plots.with_gaps(table[beside]), "s--", color=ORANGE, linewidth=1, label=heading(beside))
        plots.draw_interval(
            axes, table["index"], table["lower"], table["upper"], "Standardized, with 95% limits"
        )
        canvas.whole_ticks(axes, 10 // len(tables))
        axes.set_xlim(table.index.min() - 0.5, table.index.max() + 0.5)
        axes.axhline(1, color=GREY, linewidth=0.8)
        axes.set_title(title, loc="left")
    canvas.legend_above(panels[0])
    return figure


def methods_figure(tables: Mapping[str, pd.DataFrame]) -> Plot:
    figure, panels = canvas.new_panels(len(tables), "Year", "Canonical index", height=3.2)
    for axes, (title, table) in zip(panels, tables.items(), strict=True):
        table = table.set_index("year")
        axes.vlines(table.index + 0.15, table["paper_lower"], table["paper_upper"], color=ORANGE, linewidth=1)
        axes.plot(
            table.index + 0.15, table["paper_index"], "s--", color=ORANGE, linewidth=1, label="Earlier method"
        )
        plots.draw_interval(axes, table["index"], table["lower"], table["upper"], "Recommended method")
        canvas.whole_ticks(axes, 10 // len(tables))
        axes.set_title(title, loc="left")
    canvas.legend_above(panels[0])
    return figure


def implied_figure(lines: Mapping[str, pd.Series], whole: pd.Series, factor: str) -> Plot:
    figure, panels = canvas.new_panels(len(lines), "Year", "Canonical index", height=1.5, sharex=True)
    for axes, (level, values) in zip(panels, lines.items(), strict=True):
        axes.plot(plots.with_gaps(whole), ".--", color=GREY, label="All records")
        axes.plot(plots.with_gaps(values), "o-", color=BLUE, label="Implied")
        axes.set_title(f"{factor} {level}", loc="left")
        canvas.whole_ticks(axes, 6)
        plots.start_at_zero(axes)
    canvas.legend_above(panels[0])
    return figure


def smooth_figure(curve: pd.DataFrame) -> Plot:
    figure, axes = canvas.new_plot(heading(curve.index.name), "Effect on the catch rate", height=3.0)
    spread = np.exp(Z_95 * curve["se"])
    axes.fill_between(
        curve.index, curve["effect"] / spread, curve["effect"] * spread, color=BLUE, alpha=0.2, linewidth=0
    )
    axes.plot(curve["effect"], color=BLUE)
    axes.axhline(1, color=GREY, linewidth=0.8)
    return figure


def step_figure(steps: pd.DataFrame) -> Plot:
    figure, panels = canvas.new_panels(
        steps.shape[1], "Year", "Canonical index", height=1.8, sharex=True, sharey=True
    )
    for position, (axes, name) in enumerate(zip(panels, steps, strict=True)):
        if position:
            axes.plot(plots.with_gaps(steps.iloc[:, position - 1]), "--", color=GREY, label="Before the term")
        axes.plot(plots.with_gaps(steps[name]), "o-", color=BLUE, label="With the term")
        axes.set_title(f"+ {term_name(name)}" if position else "Year alone", loc="left")
        canvas.whole_ticks(axes, 6)
    canvas.legend_above(panels[-1])
    return figure


def influence_figure(table: pd.DataFrame) -> Plot:
    figure, axes = canvas.new_plot("Year", "Influence on the nominal rate", height=3.2)
    plots.draw_series(axes, {heading(term_name(name)): v for name, v in table.items()}, from_zero=False)
    axes.axhline(1, color=GREY, linewidth=0.8)
    canvas.legend_above(axes)
    return figure


def cdi_figure(influence: Influence, factor: str, count_records: bool = False) -> Plot:
    """Coefficients above, their distribution by year beneath, and the influence at the right."""
    effects, shares, xlabel = _levels_in_order(influence, factor, count_records)
    figure = Plot(figsize=(canvas.WIDTH, min(3.6 + 0.13 * len(shares), 8)), layout="constrained")
    grid = figure.add_gridspec(2, 2, width_ratios=(4, 1), height_ratios=(1, 2))
    bubbles = figure.add_subplot(grid[1, 0], xlabel=xlabel, ylabel="Year")
    top = figure.add_subplot(grid[0, 0], sharex=bubbles, ylabel="Effect")
    right = figure.add_subplot(grid[1, 1], sharey=bubbles, xlabel="Influence")
    positions, spread = np.arange(len(effects)), np.exp(effects["se"])
    top.vlines(positions, effects["effect"] / spread, effects["effect"] * spread, color=BLUE, linewidth=1)
    top.plot(positions, effects["effect"], "o", color=BLUE)
    top.axhline(1, color=GREY, linewidth=0.8)
    top.tick_params(labelbottom=False)
    rows, columns = np.nonzero(shares.to_numpy())
    area = 260 * shares.to_numpy()[rows, columns] / shares.to_numpy().max()
    bubbles.scatter(columns, shares.index[rows], s=area, color=BLUE, alpha=0.55, linewidths=0)
    bubbles.set_ylim(shares.index[0] - 0.7, shares.index[-1] + 0.7)
    bubbles.locator_params(axis="y", integer=True, steps=[1, 2, 5, 10])
    plots.label_levels(bubbles, list(effects.index), _MOST_LEVELS)
    yearly = plots.with_gaps(influence.table[factor])
    right.plot(yearly, yearly.index, "o-", color=INK)
    right.axvline(1, color=GREY, linewidth=0.8)
    right.tick_params(labelleft=False)
    right.locator_params(axis="x", nbins=3)
    return figure


def _levels_in_order(
    influence: Influence, factor: str, count_records: bool
) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    effects, label = influence.effects(factor), heading(factor)
    if factor != "month":
        effects, label = effects.sort_values("effect", kind="stable"), f"{label}, in order of effect"
    effects = effects.dropna(subset="effect")
    shares = influence.shares(factor)[effects.index]
    if count_records:
        records = influence.fit.data
        counts = pd.crosstab(records["year"], records[factor].astype(str), normalize="index")
        shares = counts.reindex(index=shares.index, columns=shares.columns.astype(str), fill_value=0)
    if len(effects) <= _MOST_LEVELS:
        return effects, shares, label
    group = np.arange(len(effects)) * _MOST_LEVELS // len(effects)
    pooled = (
        np.exp(np.log(effects[["effect"]]).groupby(group).mean()).assign(se=np.nan).rename(index=lambda _: "")
    )
    return (
        pooled,
        shares.T.groupby(group).sum().T,
        f"{label}: {len(effects):,} levels in {_MOST_LEVELS} groups",
    )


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


def quantile_figure(residuals: pd.DataFrame, units: Units) -> Plot:
    logged = residuals.assign(effort=np.log(residuals["effort"]))
    figure = plots.residual_panels(logged, ["year", "effort", "fitted"], "Quantile residual")
    figure.axes[1].set_xlabel(f"ln(effort, in {units.effort})")
    figure.axes[2].set_xlabel(f"ln(fitted CPUE, in {units.rate})")
    return figure


def diagnostic_figure(fit: FactorFit, limit: float | None, units: Units) -> Plot:
    """The four plots that S-PLUS draws for a generalized linear model."""
    figure, (deviance, scale, observed, quantiles) = canvas.new_panels(4, height=2.5)
    fitted, gamma = np.exp(fit.linear_predictor), fit.family == "gamma"
    plots.draw_residuals(
        deviance, fitted, fit.deviance_residuals if gamma else fit.studentized_residuals, limit
    )
    deviance.set(
        xlabel=f"Fitted CPUE ({units.rate})", ylabel=f"{'Deviance' if gamma else 'Studentized'} residual"
    )
    plots.draw_points(scale, fit.linear_predictor, np.sqrt(np.abs(fit.deviance_residuals)))
    scale.set(xlabel=f"ln(fitted CPUE, in {units.rate})", ylabel="√|deviance residual|")
    plots.draw_points(observed, fitted, fit.data["cpue"])
    ends = [fitted.min(), fitted.max()]
    observed.plot(ends, ends, color=INK, linewidth=0.8)
    observed.set(xlabel=f"Fitted CPUE ({units.rate})", ylabel=f"Observed CPUE\n({units.rate})")
    plots.draw_quantiles(quantiles, fit.pearson_residuals)
    quantiles.set_ylabel("Pearson residual")
    for axes in (deviance, observed):
        axes.locator_params(axis="x", nbins=5)
    return figure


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
