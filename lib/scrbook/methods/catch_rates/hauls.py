"""Hauls fitted one by one, as a series of large sizes and one of the total."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from scrbook.analysis.rules import Rule
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates.recommended import default_family
from scrbook.methods.catch_rates.selection import ENOUGH_EFFORT, dropped_in_turn, failures, require_limits
from scrbook.methods.catch_rates.standardization import Standardization

SIZES = {"large": "Large sizes", "total": "Total catch"}
_RAKED, _RAKINGS = ("year", "area", "month", "vessel"), 10

Each = TypeVar("Each")


def titled(by_series: Mapping[str, Each]) -> dict[str, Each]:
    """The same, with each series named in words. One whose key is empty needs no name."""
    return {SIZES.get(name, ""): value for name, value in by_series.items()}


@dataclass(frozen=True, eq=False)
class Hauls:
    """The counterpart of Cells. Without a `family`, each series takes the one that its zeros call for."""

    hauls: Dataset
    min_effort: float
    max_unsorted: float
    family: str | None
    by_size: bool = True
    unsorted: str = "drop"  # or "estimate", which CatchRates takes
    where: Sequence[Rule] = (ENOUGH_EFFORT,)

    unit = "record"

    def __post_init__(self) -> None:
        if self.unsorted not in ("estimate", "drop"):
            raise InputError(f'unsorted cannot be "{self.unsorted}". Give "estimate" or "drop".')
        if self.by_size:
            require_limits(self.min_effort, self.max_unsorted)

    @cached_property
    def _with_rates(self) -> Dataset:
        frame = self.hauls.frame
        return replace(
            self.hauls, frame=frame.assign(cpue=frame["catch"] / frame["effort"].where(frame["effort"] > 0))
        )

    @cached_property
    def _faults(self) -> dict[str, np.ndarray]:
        """Whatever the rules, a record needs effort to have a rate."""
        frame = self._with_rates.frame
        faults = failures(frame, self.where, self.min_effort, self.max_unsorted)
        return {"no effort": (frame["effort"] <= 0).to_numpy()} | faults

    @cached_property
    def records(self) -> Dataset:
        faults = self._faults
        if self.families["total"] == "gamma":
            faults = {
                "no effort": faults["no effort"],
                "no catch": (self.hauls.frame["catch"] <= 0).to_numpy(),
            } | faults
        return dropped_in_turn(self._with_rates, faults)

    @property
    def frame(self) -> pd.DataFrame:
        return self.records.frame

    @property
    def usable(self) -> pd.Series:
        return pd.Series(~np.any(list(self._faults.values()), axis=0), self.hauls.frame.index)

    @cached_property
    def with_zeros(self) -> dict[str, pd.DataFrame]:
        total = dropped_in_turn(self._with_rates, self._faults).frame
        if not self.by_size or "catch_large" not in total or not (total["catch_large"] > 0).any():
            return {"total": total}
        unknown = self.lacks_sizes(total)
        large = total["catch_large"].mask(unknown)
        if self.unsorted == "estimate" and unknown.any():
            # To drop them would keep every empty haul and lose only catches.
            rest = total["catch"].where(total["catch_large"].isna(), total.get("catch_unsorted", 0))
            large = large.fillna(total["catch_large"].fillna(0) + rest * _share_large(total, ~unknown))
        return {
            "large": total.assign(catch=large, cpue=large / total["effort"])[large.notna()],
            "total": total,
        }

    def lacks_sizes(self, hauls: pd.DataFrame) -> pd.Series:
        unsorted = (hauls.get("catch_unsorted", 0) / hauls["catch"]).round(9) >= self.max_unsorted
        return unsorted | hauls["catch_large"].isna()

    @cached_property
    def families(self) -> dict[str, str]:
        return {name: self.family or default_family(rows["catch"]) for name, rows in self.with_zeros.items()}

    @cached_property
    def rates(self) -> dict[str, pd.DataFrame]:
        return {
            name: rows[rows["catch"] > 0]
            if self.families[name] == "gamma" and not rows["catch"].all()
            else rows
            for name, rows in self.with_zeros.items()
        }

    def counts(self, results: Mapping[str, Standardization]) -> pd.DataFrame:
        counts = {"with enough effort": len(self.with_zeros["total"])}
        for name, result in results.items():
            fates = {
                "left out, with sizes missing or unsorted": counts["with enough effort"]
                - len(self.with_zeros[name]),
                "left out, with no such catch": len(self.with_zeros[name]) - len(result.records),
                "left out as outliers": result.removed,
                "fitted": len(result.fit.data),
            }
            counts |= {f"{name}: {fate}": count for fate, count in fates.items() if count}
        return pd.DataFrame({"fate": list(counts), "cells": list(counts.values())})


def _share_large(hauls: pd.DataFrame, is_sorted: pd.Series) -> pd.Series:
    """A product of effects of year, area, month and vessel, raked to the sorted hauls. NaN in a year with none."""
    catch, large = (hauls[name].where(is_sorted, 0) for name in ("catch", "catch_large"))
    share = pd.Series(1.0, hauls.index).where(catch.groupby(hauls["year"]).transform("sum") > 0)
    for name in _RAKED * _RAKINGS:
        if name in hauls:
            seen, expected = (
                each.groupby(hauls[name], observed=True).transform("sum") for each in (large, catch * share)
            )
            share *= (seen / expected).fillna(1)
    return share.clip(upper=1)
