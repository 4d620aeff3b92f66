"""A checked tidy table, with the record of where it came from and what was left out."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scrbook.checks import Check
from scrbook.errors import InputError

# Every frame carries these two beside its data, so that a message can point to a record.
LOCATION = ["file", "line"]


def row_hashes(frame: pd.DataFrame) -> np.ndarray:
    """One number a row, blind to the letter case of labels and to the last digits that a conversion moves."""
    hashes = np.zeros(len(frame), dtype=np.uint64)
    for name in sorted(frame.columns):
        column = frame[name]
        if pd.api.types.is_numeric_dtype(column):
            values = column.to_numpy(dtype=float, na_value=np.nan)
            bits = np.where(np.isnan(values), np.nan, values + 0.0).view(np.uint64)  # one NaN, and no -0
            part = pd.util.hash_array((bits + np.uint64(1 << 17)) >> np.uint64(18))  # about ten digits
        else:
            labels = column.astype("category").cat
            texts = np.array([*(str(label).casefold() for label in labels.categories), ""], dtype=object)
            part = pd.util.hash_array(texts)[labels.codes]
        hashes = pd.util.hash_array(hashes) + part
    return hashes


@dataclass(frozen=True)
class Source:
    """One file, as it was understood."""

    path: Path
    sha256: str
    format: str
    columns: dict[str, str]  # our name -> the file's, with any unit conversion
    notes: tuple[str, ...] = ()  # sentences on how it was read, such as a footnote passed over
    unread: tuple[str, ...] = ()  # the headings of a long table's other columns


class Outcome(NamedTuple):
    """What a rule of include or exclude found in one input."""

    status: str  # "no column", "no match", "other years" or "matched"
    column: str
    remedy: str
    optional: bool = False
    absent: tuple[str, ...] = ()  # those of its values that no record has


class Reading(NamedTuple):
    """How a dataset was read, for a what-if that needs records or columns which it lacks."""

    read: Callable[..., "Dataset"]
    options: dict[str, Any]
    frame: pd.DataFrame  # as it came


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    name: str  # the notebook parameter that named the files
    frame: pd.DataFrame  # the records kept
    sources: tuple[Source, ...]
    keys: tuple[str, ...] = ()  # the columns that identify a record; logbooks have none
    dropped: dict[str, int] = field(default_factory=dict)  # records left out, by reason
    checks: tuple[Check, ...] = ()
    simulated: bool = False
    plus_groups: dict[str, int] = field(default_factory=dict)  # the youngest, by survey or stock, or by ""
    rules: dict[str, Outcome] = field(default_factory=dict)  # those applied so far
    levels_read: dict[str, pd.Series] = field(
        default_factory=dict
    )  # years and labels, before any was dropped
    reading: Reading | None = None  # set by Report.read
    length_edges: dict[str, np.ndarray] = field(default_factory=dict)
    share_years: tuple[int, ...] = ()
    fishing_year_start: int = 1

    @property
    def records_read(self) -> int:
        return len(self.frame) + sum(self.dropped.values())

    @property
    def values(self) -> pd.DataFrame:
        """The data without the file and line of each record."""
        return self.frame.drop(columns=LOCATION)

    @cached_property
    def record_hashes(self) -> np.ndarray:
        """One number a record, the same whatever the form of the file."""
        return row_hashes(self.values)

    @property
    def checksum(self) -> str:
        """A checksum of the tidy table, whatever the order of its rows."""
        return hashlib.sha256(np.sort(self.record_hashes).astype("<u8").tobytes()).hexdigest()

    def drop(self, unwanted: ArrayLike, reason: str) -> Self:
        """Leave out the records marked True, and count them under `reason`."""
        mask = np.asarray(unwanted, dtype=bool)
        if not mask.any():
            return self
        dropped = {**self.dropped, reason: self.dropped.get(reason, 0) + int(mask.sum())}
        if mask.all():
            reasons = "; ".join(f"{why} ({count:,})" for why, count in dropped.items())
            files = ", ".join(source.path.name for source in self.sources)
            raise InputError(f"{files}: no record is left. Left out: {reasons}. Check these settings.")
        return replace(self, frame=self.frame[~mask].reset_index(drop=True), dropped=dropped)

    def read_again(self, **options: Any) -> "Dataset":
        """The same files, with other values for some of the reader's `options`."""
        if self.reading is None or self.reading.frame is not self.frame:
            raise InputError(
                "It needs the files to be read again, which would undo the changes made to their records. "
                "Change the parameter, and run the notebook."
            )
        return self.reading.read(**self.reading.options | options)

    def with_checks(self, checks: Iterable[Check]) -> Self:
        return replace(self, checks=(*self.checks, *checks))

    def with_note(self, note: str) -> Self:
        """Say under Data how the records were read, where that cannot move the result."""
        first, *rest = self.sources
        return replace(self, sources=(replace(first, notes=(*dict.fromkeys([*first.notes, note]),)), *rest))

    def __repr__(self) -> str:
        files = ", ".join(source.path.name for source in self.sources)
        if self.simulated:
            files += " (SIMULATED)"
        lines = [f"{files}: {len(self.frame):,} of {self.records_read:,} records kept"]
        lines += [f"{count:,} left out: {reason}" for reason, count in self.dropped.items()]
        lines += [repr(each) for each in self.checks if each.status != "pass"]
        return "\n".join([*lines, "", self.values.head().to_string(index=False)])
