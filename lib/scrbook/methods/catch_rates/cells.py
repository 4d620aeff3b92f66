"""Hauls summed to cells of year × month × vessel × area."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.confidential import WITHHELD
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates.standardization import Standardization, is_concealed
from scrbook.methods.catch_rates.terms import factors_of

_CELL = ("year", "month", "vessel", "area")
_SUMMED = ("catch", "effort", "catch_large", "catch_unsorted")
# Ten hauls of 60 minutes can sum to a hair over 10 hours.
_DECIMALS = 9


def require_limits(min_effort: float, max_unsorted: float) -> None:
    if min_effort < 0:
        raise InputError(f"min_effort is {min_effort:g}. Give 0 or more.")
    if not 0 < max_unsorted <= 1:
        raise InputError(f"max_unsorted is {max_unsorted:g}. Give a share, such as 0.1 for 10%.")


@dataclass(frozen=True, eq=False, repr=False)
class Cells:
    """`zero_effort` is "keep", to sum every haul to its cell, or "drop"."""

    hauls: Dataset
    terms: Sequence[str]
    min_effort: float
    max_unsorted: float
    zero_effort: str

    unit, by_size = "cell", True

    def __post_init__(self) -> None:
        if self.zero_effort not in ("keep", "drop"):
            raise InputError(f'zero_effort cannot be "{self.zero_effort}". Give "keep" or "drop".')
        require_limits(self.min_effort, self.max_unsorted)

    @cached_property
    def _selection(self) -> tuple[Dataset, pd.DataFrame, pd.Series]:
        data, rows = self.hauls, self.hauls.frame.index
        if self.zero_effort == "drop":
            rows = rows[data.frame["effort"] > 0]
            data = data.drop(data.frame["effort"] <= 0, "no effort")
        # A factor outside the model still divides the cells, if every record has it.
        complete = [name for name in _CELL if name in data.frame and data.frame[name].notna().all()]
        groups = data.frame.groupby(list(dict.fromkeys([*complete, *factors_of(self.terms)])), observed=True)
        cells = groups[[name for name in _SUMMED if name in data.frame]].sum()
        if "catch_large" in cells:
            cells["catch_large"] = cells["catch_large"].where(groups["catch_large"].count() == groups.size())
        cells["effort"] = cells["effort"].round(_DECIMALS)
        unsorted = (cells.get("catch_unsorted", 0) / cells["catch"]).round(_DECIMALS)
        faults = {
            f"effort of {self.min_effort:g} or less": cells["effort"] <= self.min_effort,
            "no catch": cells["catch"] <= 0,
            f"{100 * self.max_unsorted:g}% or more unsorted": unsorted >= self.max_unsorted,
        }
        cells["left_out"] = np.select(list(faults.values()), list(faults), "")
        if is_concealed(data.frame):
            cells["file"] = WITHHELD
        cell_of = groups.ngroup().to_numpy()
        usable = pd.Series(cells["left_out"].isin(["", "no catch"]).to_numpy()[cell_of], rows)
        for fault in faults:
            unwanted = (cells["left_out"] == fault).to_numpy()[cell_of]
            data, cell_of = data.drop(unwanted, f"in a cell with {fault}"), cell_of[~unwanted]
        return data, cells.reset_index(), usable.reindex(self.hauls.frame.index, fill_value=False)

    @property
    def records(self) -> Dataset:
        """The hauls of the cells that are kept, with the others counted by reason."""
        return self._selection[0]

    @cached_property
    def frame(self) -> pd.DataFrame:
        return self._selection[1].query("left_out == ''").drop(columns="left_out").reset_index(drop=True)

    @property
    def usable(self) -> pd.Series:
        """Whether each haul's cell passes the limits on effort and sorting."""
        return self._selection[2]

    @cached_property
    def with_zeros(self) -> dict[str, pd.DataFrame]:
        """Those cells and their cpue: for "large" if the data have catch_large, and for "total"."""
        cells = self._selection[1].query("left_out in ('', 'no catch')").drop(columns="left_out")
        catches = {"large": cells.get("catch_large"), "total": cells["catch"]}
        return {
            name: cells.assign(catch=catch, cpue=catch / cells["effort"])[catch.notna()]
            for name, catch in catches.items()
            if catch is not None and (catch > 0).any()
        }

    @cached_property
    def rates(self) -> dict[str, pd.DataFrame]:
        return {name: cells[cells["catch"] > 0] for name, cells in self.with_zeros.items()}

    def counts(self, results: Mapping[str, Standardization]) -> pd.DataFrame:
        every = self._selection[1]["left_out"]
        counts = {"formed": len(every)}
        counts |= {f"left out: {why}": n for why, n in every[every != ""].value_counts().items()}
        for name, result in results.items():
            if empty := len(self.frame) - len(result.records):
                counts[f"{name}: left out, with that catch zero or missing"] = empty
            counts |= {
                f"{name}: left out as outliers": result.removed,
                f"{name}: fitted": len(result.fit.data),
            }
        return pd.DataFrame({"fate": list(counts), "cells": list(counts.values())})
