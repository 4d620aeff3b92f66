"""The catches and indices, placed on the model's grid of time."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.text.phrases import counted

STEPS = 16  # in a year
_FEWEST_YEARS = 5
_MID_YEAR = 0.5


@dataclass(frozen=True, eq=False)
class Observations:
    catch: pd.Series  # for every year of the model: 0 in a closure, and NaN where it is unknown
    indices: pd.DataFrame  # index_name, year, index, timing, and `spread`, the year's SD over the index's

    @property
    def years(self) -> np.ndarray:
        return self.catch.index.to_numpy()

    @property
    def last_catch_year(self) -> int:
        return int(self.catch.dropna().index[-1])

    @property
    def ends_with_survey(self) -> bool:
        """Whether the last year has no catch yet."""
        return bool(self.last_catch_year < self.years[-1])

    @cached_property
    def names(self) -> list[str]:
        return self.indices["index_name"].unique().tolist()

    @cached_property
    def fished(self) -> np.ndarray:
        """False in a closure. One that is in force at the last catch is taken to go on."""
        return (self.catch.ffill(limit_area="outside") != 0).to_numpy()

    @cached_property
    def index_steps(self) -> np.ndarray:
        """The point of the grid nearest to each index value, as spict's results show it to choose."""
        time = self.indices["year"] - self.years[0] + self.indices["timing"]
        return np.rint(time.to_numpy(dtype=float) * STEPS).astype(int)


def observe(
    totals: pd.DataFrame, indices: pd.DataFrame, use_cvs: bool = True, span: Iterable[int] = ()
) -> Observations:
    """The model's years cover the data, and `span`."""
    catch = totals.set_index("year")["catch_t"].astype(float).dropna()
    indices = indices.reindex(columns=["index_name", "year", "index", "cv", "timing"])
    indices = indices.astype({"index_name": str, "year": int, "index": float, "cv": float, "timing": float})
    indices = indices[indices["index"] > 0].sort_values(["index_name", "year"], ignore_index=True)
    for what, count in (("a catch above zero", (catch > 0).sum()), ("an index", indices["year"].nunique())):
        if count < _FEWEST_YEARS:
            raise InputError(
                f"There is {what} in only {counted(int(count), 'year')}. "
                f"A production model needs {_FEWEST_YEARS} at the very least, and seldom succeeds with under 15."
            )
    if not indices["year"].between(catch.index.min(), catch.index.max()).any():
        raise InputError("The catches and the indices have no year in common. Check the years of both files.")
    if (indices["index_name"] == "catch").any():
        raise InputError('An index cannot be named "catch". Give it another name, in a column index_name.')
    by_index = indices["index_name"]
    timing = indices["timing"].fillna(indices["timing"].groupby(by_index).transform("median"))
    if not timing.dropna().between(0, 1).all():
        raise InputError(f"An index has a timing of {timing.max():g}. Give a fraction of the year, 0 to 1.")
    sd = (indices["cv"].where(use_cvs & (indices["cv"] > 0)) ** 2).transform("log1p") ** 0.5
    spread = (sd / sd.groupby(by_index).transform("mean")).fillna(1.0)
    years = [*catch.index, *indices["year"], *span]
    return Observations(
        catch.reindex(pd.RangeIndex(min(years), max(years) + 1, name="year")),
        indices.drop(columns="cv").assign(timing=timing.fillna(_MID_YEAR), spread=spread),
    )
