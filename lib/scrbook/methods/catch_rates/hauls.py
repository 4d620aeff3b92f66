"""Hauls fitted one by one, as a series of large sizes and one of the total."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates.cells import require_limits
from scrbook.methods.catch_rates.recommended import default_family
from scrbook.methods.catch_rates.selection import select_records
from scrbook.methods.catch_rates.standardization import Standardization

SIZES = {"large": "Large sizes", "total": "Total catch"}
_RAKED, _RAKINGS = ("year", "area", "month", "vessel"), 10


@dataclass(frozen=True, eq=False)
class Hauls:
    """The counterpart of Cells. Without a `family`, each series takes the one that its zeros call for."""

    hauls: Dataset
    min_effort: float
    max_unsorted: float
    family: str | None
    by_size: bool = True
    unsorted: str = "drop"  # or "estimate", which CatchRates takes

    unit = "record"

    def __post_init__(self) -> None:
        if self.unsorted not in ("estimate", "drop"):
            raise InputError(f'unsorted cannot be "{self.unsorted}". Give "estimate" or "drop".')
        if self.by_size:
            require_limits(self.min_effort, self.max_unsorted)

    @cached_property
    def records(self) -> Dataset:
        return select_records(self.hauls, self.min_effort, keep_zeros=self.families["total"] != "gamma")

    @property
    def frame(self) -> pd.DataFrame:
        return self.records.frame

    @property
    def usable(self) -> pd.Series:
        return self.hauls.frame["effort"] > max(self.min_effort, 0)

    @cached_property
    def with_zeros(self) -> dict[str, pd.DataFrame]:
        total = select_records(self.hauls, self.min_effort, keep_zeros=True).frame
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
