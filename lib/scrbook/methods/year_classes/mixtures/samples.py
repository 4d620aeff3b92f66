"""Survey lengths as a year × class table for each survey and season."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.length_classes import class_edges

# Raised numbers say nothing of how many were measured. The fit lowers this to what its residuals support.
ASSUMED_SIZE = 1000
_SEASON_GAP = 0.1  # of a year
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


@dataclass(frozen=True, eq=False)
class Samples:
    """The lengths of one survey in one season."""

    name: str
    survey: str
    timing: float  # as a share of the year; NaN if unknown
    years: np.ndarray
    lower: np.ndarray  # the classes' lower edges
    numbers: np.ndarray  # year × class
    sizes: np.ndarray  # animals measured in each year; NaN if unknown

    @property
    def shares(self) -> np.ndarray:
        return self.numbers / self.numbers.sum(axis=1, keepdims=True)

    @property
    def nominal_sizes(self) -> np.ndarray:
        return np.nan_to_num(self.sizes, nan=ASSUMED_SIZE)

    @property
    def widths(self) -> np.ndarray:
        return np.r_[np.diff(self.lower), self.lower[-1] - self.lower[-2]]

    @property
    def middles(self) -> np.ndarray:
        return self.lower + self.widths / 2

    def only(self, kept: np.ndarray) -> Self:
        return replace(self, years=self.years[kept], numbers=self.numbers[kept], sizes=self.sizes[kept])


def split_samples(frame: pd.DataFrame) -> list[Samples]:
    """A survey that changes season sees each age at another length and catchability, so it is split."""
    found = []
    frame = frame.reindex(columns=["survey", "year", "length", "number", "timing", "sample_size"])
    for survey, rows in frame.groupby(frame["survey"].astype(str)):
        numbers = rows.pivot(index="year", columns="length", values="number")
        lower = class_edges(rows)[:-1]
        numbers = numbers.set_axis(numbers.columns.to_numpy(float).round(6), axis="columns")
        numbers = numbers.reindex(columns=lower).fillna(0)
        by_year = rows.groupby("year")[["timing", "sample_size"]].agg(["min", "max"]).astype(float)
        sizes = by_year["sample_size"]
        if len(odd := sizes.index[(sizes["min"] < sizes["max"]) | (sizes["min"] <= 0)]):
            raise InputError(
                f"{survey}, {odd[0]}: sample_size is not one positive number. Give the number of animals "
                "measured in the whole survey, the same on each of its rows."
            )
        timing = by_year["timing"].mean(axis="columns").ffill().bfill()
        ordered = np.sort(timing)
        season = np.searchsorted(ordered[1:][np.diff(ordered) > _SEASON_GAP], timing, side="right")
        for _, times in timing.groupby(season, sort=False):
            name = str(survey)
            if season.any():
                month = _MONTHS[min(int(12 * times.median()), 11)]
                name = f"{survey} {month}" if frame["survey"].nunique() > 1 else month
            years = times.index
            table, measured = numbers.loc[years].to_numpy(float), sizes.loc[years, "max"].to_numpy()
            found.append(
                Samples(name, str(survey), times.median(), years.to_numpy(int), lower, table, measured)
            )
    return found
