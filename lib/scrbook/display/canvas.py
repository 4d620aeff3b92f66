"""Empty figures in the reports' style, and finished ones as PNG and SVG."""

import io
import math
import re
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

# Okabe and Ito's palette, which holds up under each common form of colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY, AMBER = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00"
INK, GREY = "#1F2933", "#7B8794"
PALETTE = [BLUE, ORANGE, GREEN, PINK, AMBER, SKY, INK, GREY]
MARKERS = "os^Dv<>P"
WIDTH = 7.5  # inches
_UNLABELLED = re.compile(r"_nolegend_|_(child|container|collection|line)[0-9]+")

matplotlib.rcParams.update(
    {
        "axes.axisbelow": True,
        "axes.edgecolor": GREY,
        "axes.formatter.limits": (-5, 9),
        "axes.formatter.useoffset": False,
        "axes.grid": True,
        "axes.grid.axis": "y",
        "axes.prop_cycle": cycler(color=PALETTE),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": 10,
        # A fixed place saves matplotlib from measuring every axis to find one.
        "axes.titley": 1.0,
        "figure.labelsize": 10,
        "font.size": 10,
        "grid.color": "#E4E7EB",
        "legend.fontsize": 9,
        "legend.frameon": False,
        "lines.markersize": 4,
        "svg.fonttype": "none",
        "svg.hashsalt": "scrbook",
        "xtick.labelsize": 9,
        "ytick.labelsize": 9,
    }
)


class Plot(Figure):
    """A figure that shows itself in a notebook, and in which a $ from the user's file is only a $."""

    def draw(self, renderer: Any) -> None:
        with matplotlib.rc_context({"text.parse_math": False}):
            for text in self.findobj(Text):
                text.set_parse_math(False)
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return _saved(self, format="png", dpi=100)


def new_plot(xlabel: str = "", ylabel: str = "", height: float = 3.6) -> tuple[Plot, Axes]:
    figure = Plot(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.add_subplot(xlabel=xlabel, ylabel=ylabel)


def new_panels(
    count: int, xlabel: str = "", ylabel: str = "", columns: int = 2, height: float = 2.6, **shared: Any
) -> tuple[Plot, list[Axes]]:
    """`count` panels, each `height` inches tall. `shared` takes sharex and sharey."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Plot(figsize=(WIDTH, 0.5 + rows * height), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for position in range(count, len(panels)):
        panels[position].remove()
        panels[position - columns].tick_params(labelbottom=True)
    if xlabel:
        figure.supxlabel(xlabel)
    if ylabel:
        figure.supylabel(ylabel)
    return figure, panels[:count]


class _WholeTicks(MaxNLocator):
    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        """matplotlib would widen a lone year by a twentieth of itself: a century either way."""
        return (v0 - 1, v1 + 1) if v0 == v1 else super().nonsingular(v0, v1)


def whole_ticks(axes: Axes, most: int = 10) -> None:
    """For years and ages along the x axis."""
    axes.xaxis.set_major_locator(_WholeTicks(most, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.autoscale_view(scaley=False)


def legend_above(axes: Axes, columns: int = 4) -> None:
    """Above the figure, where it hides no data."""
    # matplotlib passes over a label that begins with _, as a survey's name may.
    drawn: list[Any] = [*axes.get_children(), *axes.containers]
    labels = {each: str(each.get_label() or "") for each in drawn if not isinstance(each, Axis | Text)}
    named = {each: label for each, label in labels.items() if label and not _UNLABELLED.fullmatch(label)}
    if named and axes.figure:
        legend = axes.figure.legend(
            list(named), ["-"] * len(named), loc="outside upper center", ncols=columns
        )
        for text, label in zip(legend.get_texts(), named.values(), strict=True):
            text.set_text(label)


def render(figure: Figure, simulated: bool = False, svg: bool = True) -> tuple[bytes, bytes]:
    """The figure as PNG and, if wanted, as SVG."""
    if layout := figure.get_layout_engine():
        # Laid out once here, or savefig would draw everything an extra time for each format.
        if simulated and len(figure.axes) > 1 and not figure.get_supxlabel():
            room = 0.18 / figure.get_figheight()
            layout.set(rect=(0, room, 1, 1 - room))  # type: ignore[call-arg]
        for text in figure.findobj(Text) if isinstance(figure, Plot) else ():
            text.set_parse_math(False)
        with matplotlib.rc_context({"text.parse_math": not isinstance(figure, Plot)}):
            layout.execute(figure)
        figure.set_layout_engine(None)
    if simulated:
        figure.text(
            0.995, 0.005, "SIMULATED DATA", ha="right", va="bottom", color=ORANGE, size=9, weight="bold"
        )
    png = _saved(figure, format="png", dpi=160, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    return png, _saved(
        figure, format="svg", dpi=160, metadata={"Date": None, "Creator": None}
    ) if svg else b""


def _saved(figure: Figure, **options: Any) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, **options)
    return buffer.getvalue()
