"""The stock through time, and the advice that follows from it."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from scrbook.display import canvas, plots
from scrbook.display.canvas import BLUE, GREEN, GREY, INK, ORANGE, PINK, Plot
from scrbook.display.numbers import ices
from scrbook.models.length import Advice, LengthModel
from scrbook.reports.skagerrak_length_model.layouts import labels


def _draw_band(axes: Axes, table: pd.DataFrame, name: str, label: str, colour: str = BLUE) -> None:
    if table[f"{name}_lower"].notna().any():
        axes.fill_between(
            table["year"], table[f"{name}_lower"], table[f"{name}_upper"], color=colour, alpha=0.2, lw=0
        )
    axes.plot(table["year"], table[name], "o-", color=colour, markersize=3, label=label, zorder=3)


def _finish(axes: Axes) -> None:
    canvas.whole_ticks(axes)
    _amounts(axes)


def _amounts(axes: Axes) -> None:
    plots.start_at_zero(axes)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))


def estimates(
    model: LengthModel, names: Sequence[str], others: Mapping[str, pd.DataFrame] | None = None, f01: float = 0
) -> Plot:
    """A panel for each of `names`, with any of the `others` that has a column of that name."""
    figure, panels = canvas.new_panels(
        len(names), "Year", columns=1, height=3 if len(names) == 1 else 1.7, sharex=True
    )
    for axes, name in zip(panels, names, strict=True):
        _draw_band(axes, model.summary, name, "This assessment")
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
        if name == "fbar" and f01 > 0:
            axes.axhline(f01, color=GREY, linestyle="--", linewidth=1)
            axes.text(1.005, f01, "F0.1", transform=axes.get_yaxis_transform(), va="center", size=9)
        axes.set_title(labels(model.stock)[name], loc="left")
        _finish(axes)
    if len(panels[0].get_legend_handles_labels()[0]) > 1:
        canvas.legend_above(panels[0])
    return figure


def yield_per_recruit(advice: Advice) -> Plot:
    curve, stock = advice.curve, advice.fit.model.stock
    figure, panels = canvas.new_panels(2, labels(stock)["fbar"], f"Grams per recruit at age {stock.ages[0]}")
    points = advice.reference_points.set_index("name")["value"][["F0.1", "Fmax", "Fsq"]]
    for axes, name, title in zip(panels, ("yield", "ssb"), ("Yield", "Spawning biomass"), strict=True):
        axes.plot(curve["fbar"], curve[name], color=BLUE)
        for (point, value), colour, dash in zip(
            points.items(), (ORANGE, GREEN, GREY), ("--", "-.", ":"), strict=True
        ):
            if value <= curve["fbar"].max():
                axes.axvline(
                    value, color=colour, linestyle=dash, linewidth=1.2, label=f"{point} = {ices(value)}"
                )
        axes.set_title(title, loc="left")
        axes.set_xlim(left=0)
        plots.start_at_zero(axes)
    canvas.legend_above(panels[0])
    return figure


def forecast(model: LengthModel, advice: Advice) -> Plot:
    """The last ten years, then two of the options."""
    weights = model.fit.catch_weights.assign(catch=lambda table: table["predicted"], catch_lower=None)
    past = {"ssb": model.summary, "fbar": model.summary, "catch": weights}
    figure, panels = canvas.new_panels(3, "Year", columns=1, height=1.7, sharex=True)
    for axes, (name, table) in zip(panels, past.items(), strict=True):
        _draw_band(axes, table[table["year"].between(advice.years[0] - 10, advice.years[0])], name, "Fitted")
        for scenario, colour, form, shift in (
            ("status quo", ORANGE, "s--", -0.05),
            ("F0.1", GREEN, "^:", 0.05),
        ):
            rows = advice.forecast[advice.forecast["scenario"] == scenario]
            axes.vlines(
                rows["year"] + shift,
                rows[f"{name}_lower"],
                rows[f"{name}_upper"],
                color=colour,
                linewidth=1.2,
            )
            axes.plot(rows["year"] + shift, rows[name], form, color=colour, label=f"Forecast at {scenario}")
        axes.set_title(labels(model.stock)[name], loc="left")
        _finish(axes)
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
