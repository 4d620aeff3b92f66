"""The stock through time, and the series that it is fitted to."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from scrbook.display import canvas, plots
from scrbook.display.canvas import BLUE, GREEN, GREY, INK, ORANGE, PINK, Plot
from scrbook.methods.length import LengthModel, Outlook
from scrbook.methods.length.tables import labels


def draw_band(axes: Axes, table: pd.DataFrame, name: str, label: str, colour: str = BLUE) -> None:
    if table[f"{name}_lower"].notna().any():
        axes.fill_between(
            table["year"], table[f"{name}_lower"], table[f"{name}_upper"], color=colour, alpha=0.2, lw=0
        )
    axes.plot(table["year"], table[name], "o-", color=colour, markersize=3, label=label, zorder=3)


def _finish(axes: Axes) -> None:
    canvas.whole_ticks(axes)
    _amounts(axes)


def draw_levels(axes: Axes, levels: Mapping[str, float]) -> None:
    """Finish the axes, with a line at each level and its name in the margin, clear of the one beneath."""
    for value in levels.values():
        axes.axhline(value, color=GREY, linestyle="--", linewidth=1)
        axes.update_datalim([(0, value)], updatex=False)
    _finish(axes)
    gap, height = 0.12 * axes.get_ylim()[1], -np.inf
    for name, value in sorted(levels.items(), key=lambda level: level[1]):
        height = max(value, height + gap)
        axes.text(1.005, height, name, transform=axes.get_yaxis_transform(), va="center", size=9)


def _amounts(axes: Axes) -> None:
    plots.start_at_zero(axes)
    axes.yaxis.set_major_formatter("{x:,.10g}")


def estimates(
    model: LengthModel,
    names: Sequence[str],
    others: Mapping[str, pd.DataFrame] | None = None,
    f01: float = 0,
    outlook: Outlook | None = None,
) -> Plot:
    """A panel for each of `names`, with the `others` that have such a column, and the outlook's reference points."""
    figure, panels = canvas.new_panels(
        len(names), "Year", columns=1, height=min(3, 4.8 / len(names)), sharex=True
    )
    for axes, name in zip(panels, names, strict=True):
        draw_band(axes, model.summary, name, "This assessment")
        for (label, table), colour, marker in zip(
            (others or {}).items(), (ORANGE, GREEN), "s^", strict=False
        ):
            if name in table and len(line := table.set_index("year")[name].dropna()):
                axes.plot(
                    plots.with_gaps(line),
                    f"{marker}--",
                    color=colour,
                    linewidth=1.2,
                    markersize=3,
                    label=label,
                )
        levels = model.advice(outlook).points(name) if outlook and name != "recruitment" else {}
        axes.set_title(labels(model.stock)[name], loc="left")
        draw_levels(axes, levels | ({"F0.1": f01} if name == "fbar" and f01 > 0 else {}))
    if len(panels[0].get_legend_handles_labels()[0]) > 1:
        canvas.legend_above(panels[0])
    return figure


def catch_weights(table: pd.DataFrame) -> Plot:
    figure, axes = canvas.new_plot("Year", "Catch (t)", height=3)
    axes.plot(table["year"], table["predicted"], color=BLUE, label="Fitted")
    for name, label, form, colour in (
        ("from_lengths", "From lengths", "o", INK),
        ("reported", "Reported", "x", ORANGE),
    ):
        if table[name].notna().any():
            axes.plot(table["year"], table[name], form, color=colour, label=label)
    _finish(axes)
    canvas.legend_above(axes)
    return figure


def abundance(table: pd.DataFrame) -> Plot:
    """A panel for each index of a fit's `indices`, with 95% limits for each value whose SD is known."""
    series = list(table.groupby("index_name", sort=False))
    columns = 1 if len(series) < 3 else 2
    height = 3 if len(series) == 1 else 2
    figure, panels = canvas.new_panels(len(series), "Year", columns=columns, height=height)
    for axes, (name, rows) in zip(panels, series, strict=False):
        factor = np.exp(1.96 * rows["sd"])
        axes.vlines(
            rows["year"], rows["observed"] / factor, rows["observed"] * factor, color=GREY, linewidth=1
        )
        axes.plot(rows["year"], rows["predicted"], ".-", color=BLUE, label="Fitted")
        axes.plot(rows["year"], rows["observed"], "o", color=INK, markersize=4, label="Observed")
        axes.set_title("Survey biomass" if name == "survey" else str(name), loc="left")
        _finish(axes)
    canvas.legend_above(panels[0])
    return figure


def stock_recruitment(model: LengthModel, outlook: Outlook) -> Plot:
    """Each year class against the SSB of the year in which it hatched."""
    series, names = model.summary.set_index("year"), labels(model.stock)
    pairs = series.assign(recruitment=series["recruitment"].shift(-model.stock.recruitment_age))
    pairs = pairs[["ssb", "recruitment"]].dropna()
    figure, axes = canvas.new_plot(names["ssb"], names["recruitment"])
    axes.plot(pairs["ssb"], pairs["recruitment"], "o", color=BLUE)
    places = plots.Labels([(0, 0), pairs.max()], (0.05, 0.05))
    for year, ssb, recruits in pairs[::-1].itertuples():
        if places.place(ssb, recruits):
            axes.annotate(str(year), (ssb, recruits), xytext=(3, 3), textcoords="offset points", size=8)
    for name, value in model.advice(outlook).points("ssb").items():
        axes.axvline(value, color=GREY, linestyle="--", linewidth=1)
        axes.text(value, 0.02, name, transform=axes.get_xaxis_transform(), rotation=90, ha="right", size=9)
    axes.set_xlim(0, 1.08 * axes.dataLim.xmax)
    axes.xaxis.set_major_formatter("{x:,.10g}")
    _amounts(axes)
    return figure


def profile(table: pd.DataFrame) -> Plot:
    figure, (left, right) = canvas.new_panels(2, "Natural mortality M (per year)")
    sound = table.where(table["note"] == "")
    parts = {"change": "Total", "catch": "Catch lengths", "survey": "Survey", "penalties": "Penalties"}
    for (part, label), colour, form in zip(
        parts.items(), (INK, BLUE, ORANGE, PINK), ("o-", "s--", "^--", "v:"), strict=True
    ):
        left.plot(sound["m"], sound[f"nll_{part}"], form, color=colour, label=label)
    left.set_title("Change in negative log likelihood", loc="left")
    right.plot(sound["m"], sound["ssb"], "o-", color=INK)
    right.set_title("SSB in the last year (t)", loc="left")
    _amounts(right)
    canvas.legend_above(left)
    return figure
