"""The values in a figure of yearly series, with their places, for a page to show under the pointer."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.figure import Figure

from scrbook.text.numbers import three_figures

_MOST_YEARS = 200

Limits = dict[float, tuple[float, float]]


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
    series = list(_series(axes))
    limits: dict[int, Limits] = {}
    # A band or a set of bars does not say whose it is, so it goes to the series that runs along its middle.
    for band in _bands(axes):
        gaps = {
            place: _off_centre(values, band)
            for place, (_, values) in enumerate(series)
            if place not in limits
        }
        if gaps and np.isfinite(min(gaps.values())):
            limits[min(gaps, key=gaps.__getitem__)] = band
    for place, (label, values) in enumerate(series):
        for x, y in values.items():
            low, high = limits.get(place, {}).get(x, (y, y))
            yield (
                label,
                x,
                three_figures(y)
                + (f" ({three_figures(low)} to {three_figures(high)})" if low < high else ""),
            )


def _series(axes: Axes) -> Iterator[tuple[str, dict[float, float]]]:
    caps, labels = set[Any](), {}
    for bars in axes.containers:
        if isinstance(bars, ErrorbarContainer):
            caps.update(bars.lines[1])
            labels[bars.lines[0]] = bars.get_label()
        elif isinstance(bars, BarContainer):
            drawn = (bar for bar in bars if np.isfinite(bar.get_height()))
            yield str(bars.get_label()), {round(bar.get_center()[0], 6): bar.get_height() for bar in drawn}
    for line in axes.lines:
        # A reference line has one of its coordinates in shares of the panel.
        if line not in caps and line.get_gid() != "no hover" and line.get_transform() == axes.transData:
            points = {x: y for x, y in np.asarray(line.get_xydata()) if np.isfinite(x + y)}
            yield str(labels.get(line, line.get_label())), points


def _bands(axes: Axes) -> Iterator[Limits]:
    """Of each shaded band and each set of error bars."""
    for each in axes.collections:
        if isinstance(each, PolyCollection | LineCollection) and each.get_transform() == axes.transData:
            ends = defaultdict(list)
            for x, y in (point for path in each.get_paths() for point in np.asarray(path.vertices)):
                if np.isfinite(x + y):
                    ends[x].append(y)
            yield {x: (min(ys), max(ys)) for x, ys in ends.items() if min(ys) < max(ys)}


def _off_centre(values: dict[float, float], band: Limits) -> float:
    """The mean distance from the band's middle, on the plain or the log scale; infinite if the series leaves it."""
    if not band or not all(x in values and low <= values[x] <= high for x, (low, high) in band.items()):
        return np.inf
    y, (low, high) = np.array([values[x] for x in band]), np.array(list(band.values())).T
    middles = (low + high) / 2, np.sqrt(np.abs(low * high))
    return min(float(np.mean(np.abs(y - middle) / (high - low))) for middle in middles)
