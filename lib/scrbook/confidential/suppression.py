"""Figures of catch and effort that rest on too few vessels, and those from which they could be worked out."""

import hashlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scrbook import execution
from scrbook.confidential import WITHHELD
from scrbook.results import RECORD, records

FEWEST = 3  # vessels behind any figure of catch or effort

_AMOUNTS = {"catch", "effort", "catch_large", "catch_unsorted"}
_SUPPRESSED = "suppressed"


def discloses(table: pd.DataFrame) -> bool:
    """Whether a table has single records, a vessel's years, or amounts that were not made by safe_sums."""
    columns = set(table.columns)
    amounts = columns & _AMOUNTS and not table.attrs.get(_SUPPRESSED)
    # A column of numbers called vessel is that term's influence.
    by_vessel = {"vessel", "year"} <= columns and not pd.api.types.is_float_dtype(table["vessel"])
    return bool(amounts or by_vessel or "line" in columns)


def _vessels(frame: pd.DataFrame) -> pd.Series:
    """Without their names, we cannot know that there are enough."""
    return frame["vessel"] if "vessel" in frame else pd.Series(None, frame.index, dtype=object)


def thin(frame: pd.DataFrame, by: Sequence[str]) -> pd.Series:
    """For each group of records, whether too few vessels stand behind it."""
    return _vessels(frame).groupby([frame[name] for name in by], observed=True).nunique() < FEWEST


def safe_sums(
    frame: pd.DataFrame, factor: str, measure: str, withheld_years: Collection[int]
) -> pd.DataFrame:
    """`measure` by `factor` and year, with empty cells.

    Those of a year rest together on enough vessels, so that its total gives none of them away.
    """
    frame = frame.assign(vessel=_vessels(frame).where(frame[measure] > 0))
    groups = frame.groupby([factor, "year"], observed=True, dropna=False)
    fleets = [set(each.dropna()) for _, each in groups["vessel"]]
    table = groups[measure].sum().reset_index()
    few = np.array([len(each) < FEWEST for each in fleets])
    hidden = table[factor].isna() | table["year"].isin(withheld_years) | few
    for _, cells in table.sort_values(measure, kind="stable").groupby("year"):
        blank = cells.index[hidden[cells.index]]
        behind = set().union(*(fleets[row] for row in blank))
        for row in cells.index.drop(blank) if len(blank) else ():
            if len(behind) < FEWEST:
                hidden[row], behind = True, behind | fleets[row]
    table = table.assign(**{measure: table[measure].mask(hidden)}, note=np.where(hidden, WITHHELD, ""))
    table = table.dropna(subset=factor).reset_index(drop=True)
    table.attrs[_SUPPRESSED] = True
    return table


def year_checksums(frame: pd.DataFrame, measure: str) -> dict[str, str]:
    """Of the amounts behind each year's sums, for the years that have any to show."""
    few = thin(frame, ["year"])
    return {
        f"{measure} {year}": hashlib.sha256(np.sort(values.to_numpy(np.float32)).tobytes()).hexdigest()[:16]
        for year, values in frame.groupby("year")[measure]
        if not few[year]
    }


def published_otherwise(checksums: Mapping[str, str], now: Mapping[str, Any]) -> set[str]:
    """Those of `checksums` whose sums must not be shown, since subtracting others could leave one vessel's.

    A case is always made to be set beside its base. Of the rest, the first result to show a year keeps it.
    """
    if execution.current.case:
        return set(checksums)
    out = execution.current.out
    stored = records(path.parent for path in Path(out).rglob(RECORD)).values() if out else ()
    others = [each["sums"] for each in stored if "sums" in each and _marks(each) & _marks(now)]
    return {name for name, ours in checksums.items() if any(each.get(name, ours) != ours for each in others)}


def _marks(record: Mapping[str, Any]) -> set[str]:
    """Results of one fishery have a file or a year of records in common."""
    inputs = [each for each in record["inputs"].values() if each["years"]]
    files = {file["sha256"] for each in inputs for file in each["files"]}
    return files | {year["checksum"] for each in inputs for year in each["years"].values()} - {WITHHELD}


def without_thin(
    table: pd.DataFrame, frame: pd.DataFrame, by: Sequence[str], columns: Sequence[str]
) -> pd.DataFrame:
    """`table` has a row for each group of the records in `frame`. Those of too few vessels lose their `columns`."""
    enough = thin(frame, by).loc[lambda few: ~few].index.to_frame(index=False)
    kept = pd.MultiIndex.from_frame(table[list(by)]).isin(pd.MultiIndex.from_frame(enough))
    return table.assign(**{name: table[name].where(kept) for name in columns})


def without_lone_effects(table: pd.DataFrame, frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The effect of a vessel with one record is that record's catch rate."""
    if not {"term", "level", "estimate"} <= set(table.columns):
        return table
    counts = [each["vessel"].value_counts() for each in frames if "vessel" in each]
    few = {vessel for each in counts for vessel in each.index[each < FEWEST]}
    lone = (table["term"] == "vessel") & table["level"].isin(few)
    blanked = {name: table[name].mask(lone) for name in ("estimate", "se", "t", "p") if name in table}
    return table.assign(
        **blanked, **({"note": table["note"].mask(lone, WITHHELD)} if "note" in table else {})
    )
