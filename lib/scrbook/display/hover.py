"""The values in a figure of yearly series, with their places, for a page to show under the pointer."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.figure import Figure

from scrbook.text.numbers import three_figures

_MOST_YEARS = 200


def yearly_values(figure: Figure) -> list[dict[str, Any]]:
    """For each panel of a figure that has been drawn, its box and its years, as shares of the figure."""
    panels = []
    for axes in figure.axes:
        lines: dict[int, list[str]] = defaultdict(list)
        for label, year, words in _values(axes):
            if float(year).is_integer() and axes.get_xlim()[0] <= year <= axes.get_xlim()[1]:
                name = "" if label.startswith("_") else label
                name = name or axes.get_title("left") or axes.get_title() or axes.get_ylabel()
                lines[int(year)].append(f"{name}: {words}" if name else words)
        if 0 < len(lines) <= _MOST_YEARS:
            left, bottom, right, top = axes.get_position().extents
            place = axes.transData + figure.transFigure.inverted()
            years = [
                [round(float(place.transform((year, 1))[0]), 4), "\n".join([str(year), *dict.fromkeys(said)])]
                for year, said in lines.items()
            ]
            panels.append(
                {"box": [round(float(x), 4) for x in (left, 1 - top, right, 1 - bottom)], "years": years}
            )
    return panels


def _values(axes: Axes) -> Iterator[tuple[str, float, str]]:
    parts, limits = set[Any](), {}
    for bars in axes.containers:
        if isinstance(bars, ErrorbarContainer):
            line, caps, spans = bars.lines
            parts.update(caps)
            ends = [each for span in spans for each in span.get_segments() if len(each) == 2]
            limits[line] = str(bars.get_label()), {x: (low, high) for (x, low), (_, high) in ends}
        elif isinstance(bars, BarContainer):
            for bar in (bar for bar in bars if np.isfinite(bar.get_height())):
                yield str(bars.get_label()), round(bar.get_center()[0], 6), three_figures(bar.get_height())
    for line in axes.lines:
        # A reference line has one of its coordinates in shares of the panel.
        if line in parts or line.get_gid() == "no hover" or line.get_transform() != axes.transData:
            continue
        label, ranges = limits.get(line, (str(line.get_label()), {}))
        for x, y in np.asarray(line.get_xydata()):
            if np.isfinite(x + y):
                low, high = ranges.get(x, (y, y))
                yield (
                    label,
                    x,
                    three_figures(y)
                    + (f" ({three_figures(low)} to {three_figures(high)})" if low < high else ""),
                )
