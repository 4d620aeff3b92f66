"""The figures of a stock's page."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.ticker import FuncFormatter

from scrbook.display import canvas, plots
from scrbook.display.canvas import BLUE, GREY, INK, ORANGE, Plot
from scrbook.runner.stock.quantities import Quantity

_EARLIER = "As last reported"


def overview(quantities: Sequence[Quantity]) -> Plot:
    figure, panels = canvas.new_panels(len(quantities), height=1.85 if len(quantities) > 2 else 2.8)
    for axes, each in zip(panels, quantities, strict=True):
        frame = each.frame.reindex(plots.with_gaps(each.frame["value"]).index)
        if each.title == "Catch":
            axes.bar(each.frame.index, each.frame["value"], color=BLUE, label=each.label)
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
        # One wide interval must not flatten the series.
        top = max([*each.frame["value"], *each.points.values()])
        axes.set_ylim(0, 1.08 * min(max(axes.dataLim.ymax, top), 2 * top) or 1)
        for name, value in each.points.items():
            colour = ORANGE if "lim" in name.lower() else GREY
            axes.axhline(value, color=colour, linewidth=1.2)
            # Beside the panel, where it hides no data; the lowest under its line, to clear the next.
            side = (
                "top" if value < max(each.points.values()) else "bottom" if len(each.points) > 1 else "center"
            )
            axes.text(1.01, value, name, transform=axes.get_yaxis_transform(), va=side, color=colour, size=9)
        axes.set_title(f"{each.label}, not fit for advice" if each.member.unfit else each.label, loc="left")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        if each.frame.index.name == "year_class":
            axes.set_xlabel("Year class")
        canvas.whole_ticks(axes, 5)
    return figure


def indices(frame: pd.DataFrame) -> Plot:
    figure, axes = canvas.new_plot("Year", "Relative to the mean", height=2.7)
    plots.draw_series(axes, {str(name): values.dropna() for name, values in frame.items()})
    canvas.legend_above(axes, 2)
    return figure
