"""Hauls fitted one by one, as a series of large sizes and one of the total."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from scrbook.inputs import Dataset
from scrbook.models.cpue.cells import require_limits
from scrbook.models.cpue.recommended import default_family
from scrbook.models.cpue.selection import select_records
from scrbook.models.cpue.standardization import Standardization

SIZES = {"large": "Large sizes", "total": "Total catch"}


@dataclass(frozen=True, eq=False)
class Hauls:
    """The counterpart of Cells. Without a `family`, each series takes the one that its zeros call for."""

    hauls: Dataset
    min_effort: float
    max_unsorted: float
    family: str | None
    by_size: bool = True

    unit = "record"

    def __post_init__(self) -> None:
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
        # What was not sorted says nothing of the large sizes, but still counts in the total.
        unsorted = (total.get("catch_unsorted", 0) / total["catch"]).round(9) >= self.max_unsorted
        large = total.assign(catch=total["catch_large"], cpue=total["catch_large"] / total["effort"])
        return {"large": large[large["catch"].notna() & ~unsorted], "total": total}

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
