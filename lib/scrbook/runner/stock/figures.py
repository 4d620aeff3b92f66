"""The figures of a stock's page."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from scrbook.advice.points import plain
from scrbook.display import canvas, plots
from scrbook.display.canvas import AMBER, BLUE, GREEN, GREY, INK, ORANGE, Plot
from scrbook.runner.stock.quantities import Quantity

_EARLIER = "As last reported"


def overview(quantities: Sequence[Quantity], tacs: Mapping[int, float]) -> Plot:
    figure, panels = canvas.new_panels(len(quantities), height=1.85 if len(quantities) > 2 else 2.8)
    for axes, each in zip(panels, quantities, strict=True):
        frame = each.frame.reindex(plots.with_gaps(each.frame["value"]).index)
        if each.title == "Catch":
            axes.bar(each.frame.index, each.frame["value"], color=BLUE, label=each.label)
            if tacs:
                axes.plot(
                    list(tacs),
                    list(tacs.values()),
                    "_",
                    color=INK,
                    markersize=9,
                    markeredgewidth=2,
                    label="TAC",
                )
        else:
            bars = [frame["value"] - frame["lower"], frame["upper"] - frame["value"]]
            style: dict[str, Any] = {"color": BLUE, "ecolor": "#A9CFE6", "markersize": 3, "elinewidth": 2.5}
            axes.errorbar(
                frame.index,
                frame["value"],
                [bar.clip(lower=0) for bar in bars],
                fmt="o-",
                label=each.label,
                **style,
            )
            if each.earlier is not None and each.earlier.notna().any():
                axes.plot(
                    plots.with_gaps(each.earlier), "--", color=INK, linewidth=1, label=_EARLIER, zorder=4
                )
        if each.ahead:
            label = "Advised" if each.title == "Catch" else "Forecast"
            axes.plot(*each.ahead, "D", color=INK, markerfacecolor="white", clip_on=False, label=label)
        # One wide interval must not flatten the series.
        top = max(
            [
                *each.frame["value"],
                *each.points.values(),
                *(each.ahead or ())[1:],
                *(tacs.values() if each.title == "Catch" else ()),
            ]
        )
        axes.set_ylim(0, 1.08 * min(max(axes.dataLim.ymax, top), 2 * top) or 1)
        _draw_points(axes, each)
        axes.set_title(f"{each.label}, not fit for advice" if each.member.unfit else each.label, loc="left")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        if each.frame.index.name == "year_class":
            axes.set_xlabel("Year class")
        canvas.whole_ticks(axes, 5)
    return figure


def _draw_points(axes: Axes, quantity: Quantity) -> None:
    top, zones = axes.get_ylim()[1], quantity.zones
    colours = (ORANGE, AMBER, GREEN) if len(zones) == 3 else (ORANGE, GREEN)
    for (_, start), (_, end), colour in zip(zones, [*zones[1:], ("", top)], colours, strict=False):
        axes.axhspan(start, end, color=colour, alpha=0.14, linewidth=0, zorder=0)
    height = -top
    for name, value in sorted(quantity.points.items(), key=lambda point: point[1]):
        colour = ORANGE if plain(name).endswith("lim") else GREY
        axes.axhline(value, color=colour, linewidth=1.2)
        # Beside the panel, where it hides no data, and clear of the name below it.
        height = max(value, height + top / 10)
        axes.text(1.01, height, name, transform=axes.get_yaxis_transform(), va="center", color=colour, size=9)


def indices(frame: pd.DataFrame) -> Plot:
    figure, axes = canvas.new_plot("Year", "Relative to the mean", height=2.7)
    plots.draw_series(axes, {str(name): values.dropna() for name, values in frame.items()})
    canvas.legend_above(axes, 2)
    return figure
