"""What a model is fitted to: the hauls that meet the rules, or their sums by year, month, vessel and area."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.analysis.rules import Rule, holds, wording
from scrbook.confidential import WITHHELD
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates.model import default_family, factors_of
from scrbook.methods.catch_rates.standardization import Standardization, is_concealed
from scrbook.stats.factor.formula import column

# The Flemish Cap paper's rule, and so a default: data that it does not bear on are no error.
# It has no =, since papermill cannot read a default that has one.
PAPER_EXCLUSION = "country NOR before 1999"

ENOUGH_EFFORT, SORTED = "effort > min_effort", "share_unsorted < max_unsorted"
REASONS = {ENOUGH_EFFORT: "effort of {min_effort:g} or less", SORTED: "{percent:g}% or more unsorted"}
_RAKED, _RAKINGS = ("year", "area", "month", "vessel"), 10

_CELL = ("year", "month", "vessel", "area")
_SUMMED = ("catch", "effort", "catch_large", "catch_unsorted")
# Ten hauls of 60 minutes can sum to a hair over 10 hours.
_DECIMALS = 9


def failures(
    frame: pd.DataFrame, where: Sequence[Rule], min_effort: float, max_unsorted: float
) -> dict[str, np.ndarray]:
    """The rows that fail each rule, by the reason that the report gives."""
    limits = {"min_effort": min_effort, "max_unsorted": max_unsorted}
    usual: dict[Rule, str] = {
        rule: why.format(percent=100 * max_unsorted, **limits) for rule, why in REASONS.items()
    }
    return {usual.get(rule, f"fails the rule {wording(rule)}"): ~holds(rule, frame, limits) for rule in where}


def dropped_in_turn(data: Dataset, faults: Mapping[str, np.ndarray]) -> Dataset:
    """A record is counted under the first of its faults."""
    left = np.ones(len(data.frame), dtype=bool)
    for reason, unwanted in faults.items():
        data, left = data.drop(unwanted[left], reason), left & ~unwanted
    return data


def require_limits(min_effort: float, max_unsorted: float) -> None:
    if min_effort < 0:
        raise InputError(f"min_effort is {min_effort:g}. Give 0 or more.")
    if not 0 < max_unsorted <= 1:
        raise InputError(f"max_unsorted is {max_unsorted:g}. Give a share, such as 0.1 for 10%.")


def core_fleet(data: Dataset, years: int | None, records: int | None) -> Dataset:
    """The vessels that have at least `records` records with effort in each of at least `years` years."""
    if years is None and records is None:
        return data
    if min(years := 1 if years is None else years, records := 1 if records is None else records) < 1:
        raise InputError("core_years and core_records count years and records. Give 1 or more.")
    if "vessel" not in data.frame:
        raise InputError(
            "A core fleet is made of vessels, and the data name none. Map the column vessel in columns."
        )
    counts = data.frame[data.frame["effort"] > 0].groupby(["vessel", "year"], observed=True).size()
    seasons = (counts >= records).groupby("vessel", observed=True).sum()
    return data.drop(~data.frame["vessel"].isin(seasons.index[seasons >= years]), "outside the core fleet")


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
