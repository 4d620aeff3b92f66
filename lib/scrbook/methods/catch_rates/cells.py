"""Hauls summed to cells of year × month × vessel × area."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.analysis.rules import Rule
from scrbook.confidential import WITHHELD
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates.selection import (
    ENOUGH_EFFORT,
    SORTED,
    dropped_in_turn,
    failures,
    require_limits,
)
from scrbook.methods.catch_rates.standardization import Standardization, is_concealed
from scrbook.methods.catch_rates.terms import factors_of
from scrbook.stats.factor.formula import column

_CELL = ("year", "month", "vessel", "area")
_SUMMED = ("catch", "effort", "catch_large", "catch_unsorted")
# Ten hauls of 60 minutes can sum to a hair over 10 hours.
_DECIMALS = 9


@dataclass(frozen=True, eq=False, repr=False)
class Cells:
    """`zero_effort` is "keep", to sum every haul to its cell, or "drop". The rules, `where`, judge the cells."""

    hauls: Dataset
    terms: Sequence[str]
    min_effort: float
    max_unsorted: float
    zero_effort: str
    where: Sequence[Rule] = (ENOUGH_EFFORT, SORTED)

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
        keys = list(dict.fromkeys([*complete, *factors_of(self.terms)]))
        if gaps := [name for name in keys if column(data.frame, name).hasnans]:
            raise InputError(
                f'"{gaps[0]}" is missing in some records. Fill it in, or leave those records out.'
            )
        groups = data.frame.groupby(keys, observed=True)
        cells = groups[[name for name in _SUMMED if name in data.frame]].sum()
        if "catch_large" in cells:
            cells["catch_large"] = cells["catch_large"].where(groups["catch_large"].count() == groups.size())
        cells["effort"] = cells["effort"].round(_DECIMALS)
        cells = cells.reset_index()
        faults = self._faults(cells)
        cells["left_out"] = np.select(list(faults.values()), list(faults), "")
        if is_concealed(data.frame):
            cells["file"] = WITHHELD
        cell_of = groups.ngroup().to_numpy()
        usable = pd.Series(cells["left_out"].isin(["", "no catch"]).to_numpy()[cell_of], rows)
        # The records are counted in the order of the paper's rules.
        order = sorted(faults, key=lambda why: (not why.startswith("effort"), why != "no catch"))
        hauls = {
            f"in a cell {'that' if why.startswith('fails') else 'with'} {why}": (
                cells["left_out"] == why
            ).to_numpy()[cell_of]
            for why in order
        }
        return dropped_in_turn(data, hauls), cells, usable.reindex(self.hauls.frame.index, fill_value=False)

    def _faults(self, cells: pd.DataFrame) -> dict[str, np.ndarray]:
        """Whatever the rules, a cell needs effort and a catch to have the logarithm of a rate."""
        catch, effort = cells["catch"], cells["effort"]
        share = (cells.get("catch_unsorted", 0) / catch).round(_DECIMALS).where(catch > 0, 0)
        judged = cells.assign(cpue=(catch / effort).where(effort > 0), share_unsorted=share)
        faults = failures(judged, self.where, self.min_effort, self.max_unsorted)
        return faults | {"no effort": (effort <= 0).to_numpy(), "no catch": (catch <= 0).to_numpy()}

    @property
    def records(self) -> Dataset:
        """The hauls of the cells that are kept, with the others counted by reason."""
        return self._selection[0]

    @cached_property
    def frame(self) -> pd.DataFrame:
        return self._selection[1].query("left_out == ''").drop(columns="left_out").reset_index(drop=True)

    @property
    def usable(self) -> pd.Series:
        """Whether each haul's cell meets the rules."""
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
