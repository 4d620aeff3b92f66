"""One source's numbers at length, by year and class."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.length_classes import class_edges
from scrbook.methods.length.settings import require
from scrbook.text.phrases import counted, spans

FEWEST_YEARS = 5
FEWEST_CLASSES = 5
MOST_CLASSES = 400


class Grid(NamedTuple):
    """Narrow classes over all the lengths that the stock has. Selection and weight are taken at their middles."""

    edges: np.ndarray
    fitted: slice  # those within the source's classes
    within: np.ndarray  # the source's class for each of those

    @property
    def middles(self) -> np.ndarray:
        return (self.edges[:-1] + self.edges[1:]) / 2


@dataclass(frozen=True, eq=False)
class Lengths:
    """Numbers at length from one source."""

    edges: np.ndarray  # a plus group is given the width of the class before it
    numbers: np.ndarray  # model years by classes; NaN where not observed
    outside: float = 0.0  # the share of the numbers that lies outside the edges
    plus_group: bool = False  # the last class holds all longer animals
    share_years: tuple[int, ...] = ()  # those whose numbers say nothing of abundance

    @property
    def seen(self) -> np.ndarray:
        return ~np.isnan(self.numbers)

    @property
    def sampled(self) -> np.ndarray:
        """Which years have lengths."""
        return self.seen.sum(axis=1) > 0

    @property
    def middles(self) -> np.ndarray:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def mean(self) -> float:
        """The mean length, over all years."""
        return float(np.average(self.middles, weights=np.nansum(self.numbers, axis=0)))

    @property
    def true_edges(self) -> np.ndarray:
        return np.r_[self.edges[:-1], 1e9] if self.plus_group else self.edges

    def grid(self, length_infinity: float) -> Grid:
        edges, widths = self.edges, np.diff(self.edges)
        top = min(1.25 * length_infinity, 2 * edges[-1])
        width = max(widths.min(), top / MOST_CLASSES)
        parts = np.maximum(np.rint(widths / width).astype(int), 1)
        below, above = int(edges[0] / width + 1e-6), max(int(np.ceil((top - edges[-1]) / width - 1e-6)), 1)
        fine = np.r_[
            edges[0] - width * np.arange(below, 0, -1),
            edges[0] + np.r_[0, (widths / parts).repeat(parts).cumsum()],
            edges[-1] + width * np.arange(1, above + 1),
        ]
        if self.plus_group:
            parts[-1] += above
        return Grid(fine, slice(below, below + int(parts.sum())), np.arange(len(parts)).repeat(parts))


def require_years(name: str, years: np.ndarray) -> None:
    if len(years) < FEWEST_YEARS:
        raise InputError(
            f"{name} has lengths for {counted(len(years), 'year')} that the model can use, and it needs "
            f"{FEWEST_YEARS}. Check first_year, last_year and last_catch_year, or give a longer series."
        )


def arrange(source: str, frame: pd.DataFrame, years: np.ndarray, limits: Sequence[float] | None) -> Lengths:
    """The classes within `limits`; or, for None, from the first that holds an animal to the last."""
    frame = frame.dropna(subset="number")
    require_years(f"{source}_data", frame["year"].unique())
    # A reader notes a plus group on the frame, unless the frame has since lost that class.
    as_read = frame.attrs.get("length_edges", (np.nan, np.nan))
    edges = class_edges(frame, bool(np.isinf(as_read[-1]) and np.isclose(as_read[-2], frame["length"].max())))
    classes = edges[:-1]
    column = np.searchsorted(classes, frame["length"].to_numpy(float) + 1e-6) - 1
    _require_classes(source, frame.assign(column=column), len(classes))
    numbers = np.full((len(years), len(classes)), np.nan)
    numbers[frame["year"].to_numpy(int) - years[0], column] = frame["number"].to_numpy(float)
    if limits is None:
        occupied = classes[np.nansum(numbers, axis=0) > 0]
        limits = (occupied if len(occupied) >= FEWEST_CLASSES else classes)[[0, -1]].tolist()
    numeric = isinstance(limits, Sequence) and all(isinstance(end, int | float) for end in limits)
    span, name = f"The data run from {classes[0]:g} to {classes[-1]:g}.", f"{source}_lengths"
    require(numeric and len(limits) == 2, name, limits, f"Give the first and the last class. {span}")
    inside = np.flatnonzero((classes > limits[0] - 1e-6) & (classes < limits[1] + 1e-6))
    require(len(inside) >= FEWEST_CLASSES, name, limits, f"Cover {FEWEST_CLASSES} classes or more. {span}")

    listed = ~np.isnan(numbers)
    # Files often omit the empty tails of a distribution; a hole within it is a missing value.
    tails = (listed.cumsum(axis=1) == 0) | (listed[:, ::-1].cumsum(axis=1)[:, ::-1] == 0)
    used = np.where(tails, 0.0, numbers)[:, inside]
    sampled = np.nansum(used, axis=1) > 0
    used[~sampled] = np.nan
    lower, end = classes[inside], edges[inside[-1] + 1]
    return Lengths(
        edges=np.append(lower, 2 * lower[-1] - lower[-2] if np.isinf(end) else end),
        numbers=used,
        outside=float(np.nansum(np.delete(numbers, inside, axis=1)) / max(np.nansum(numbers), 1e-300)),
        plus_group=bool(np.isinf(end)),
    )


def _require_classes(source: str, frame: pd.DataFrame, count: int) -> None:
    remedy = "Give numbers in classes that are the same in every year, each named by its lower edge."
    if count < FEWEST_CLASSES:
        raise InputError(f"{source}_data has fewer than {FEWEST_CLASSES} length classes. {remedy}")
    if count > MOST_CLASSES:
        raise InputError(
            f"{source}_data has {count:,} length classes, and the most is {MOST_CLASSES}. {remedy}"
        )
    steps = frame.sort_values("column").groupby("year")["column"].agg(lambda year: year.diff().median())
    if len(coarser := steps.index[steps > 1.5]):
        raise InputError(f"{source}_data has wider classes in {spans(coarser)} than in other years. {remedy}")
