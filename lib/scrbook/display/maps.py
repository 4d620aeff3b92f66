"""Maps of areas and strata."""

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Polygon

from scrbook.display import canvas
from scrbook.display.canvas import GREY, Plot
from scrbook.display.plots import Labels

__all__ = ["area_map"]

_LABEL_SIZE = (0.06, 0.02)  # as shares of the map's width and height


def area_map(outlines: pd.DataFrame, shading: pd.Series | None = None, scale_label: str = "") -> Plot:
    """Outlines as read by read_outlines. `shading` is indexed by their labels; other areas stay blank."""
    figure, axes = canvas.new_plot("Longitude (°E)", "Latitude (°N)", height=6.5)
    # The usual layout takes no account of a fixed aspect, and can push a label off the figure.
    figure.set_layout_engine("compressed")
    values = {} if shading is None else {str(label): value for label, value in shading.dropna().items()}
    colours = (
        ScalarMappable(Normalize(min(values.values()), max(values.values())), "viridis") if values else None
    )
    labels = Labels(outlines[["longitude", "latitude"]], _LABEL_SIZE)
    for label, area in outlines.groupby("label", observed=True):
        rings = [ring[["longitude", "latitude"]].to_numpy() for _, ring in area.groupby("ring")]
        fill = colours.to_rgba(values[str(label)]) if colours and str(label) in values else "#F5F7FA"
        for ring in rings:
            # Smaller rings lie on top, since the holes that they fill are not read.
            order = 1 + 1 / (1 + np.ptp(ring, axis=0).prod())
            axes.add_patch(Polygon(ring, facecolor=fill, edgecolor=GREY, linewidth=0.6, zorder=order))
        x, y = _centre(max(rings, key=lambda ring: np.ptp(ring, axis=0).prod()))
        while not labels.place(x, y):
            y -= labels.room[1] / 4
        box = {"facecolor": "white", "alpha": 0.7, "edgecolor": "none", "pad": 0.6}
        axes.text(x, y, str(label), size=7, ha="center", va="center", bbox=box)
    axes.autoscale_view()
    axes.set_aspect(1 / max(np.cos(np.radians(outlines["latitude"].mean())), 0.1))
    axes.grid(False)
    if colours:
        figure.colorbar(colours, ax=axes, label=scale_label, shrink=0.7, format="{x:,.10g}")
    return figure


def _centre(ring: np.ndarray) -> tuple[float, float]:
    """A point inside a ring, however it bends: the middle of its widest crossing at mid-latitude."""
    y = (ring[:, 1].min() + ring[:, 1].max()) / 2
    start, end = ring, np.roll(ring, -1, axis=0)
    crosses = (start[:, 1] > y) != (end[:, 1] > y)
    if not crosses.any():
        return ring[0, 0], y
    start, end = start[crosses], end[crosses]
    x = np.sort(start[:, 0] + (y - start[:, 1]) / (end[:, 1] - start[:, 1]) * (end[:, 0] - start[:, 0]))
    stretches = x.reshape(-1, 2)
    return stretches[np.ptp(stretches, axis=1).argmax()].mean(), y
