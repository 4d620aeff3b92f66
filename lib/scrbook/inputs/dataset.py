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
    """What a reader returns: the records that were kept, and the account of how they were read.

    Args:
        name: The input's name, which is that of the notebook's parameter for its files.
        frame: The records, each with its `file` and `line`.
        sources: Each file, with its checksum, its columns and notes on how it was read.
        keys: The columns that identify a record. Logbooks have none.
        dropped: How many records were left out, by reason.
        checks: The checks on the data.
        simulated: Whether a column `origin` marks the data as simulated.
        plus_groups: The youngest age that is a plus group, by survey or stock, or else under "".
        rules: What each rule of include and exclude has found so far.
        levels_read: The years and labels in the files, before any record was left out.
        reading: How to read the files again; set by `Report.read`.
        length_edges: The edges of the length classes in mm, by survey, or else under "". The last is infinite
            for a plus group.
        share_years: The years whose numbers are only shares of a fixed total, such as percentages.
        fishing_year_start: The month in which the year starts.

    Example:
        >>> logbooks = read_logbooks("hauls.csv")
        >>> logbooks.drop(logbooks.frame["effort"] > 24, "longer than a day").dropped
    """

    name: str
    frame: pd.DataFrame
    sources: tuple[Source, ...]
    keys: tuple[str, ...] = ()
    dropped: dict[str, int] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()
    simulated: bool = False
    plus_groups: dict[str, int] = field(default_factory=dict)
    rules: dict[str, Outcome] = field(default_factory=dict)
    levels_read: dict[str, pd.Series] = field(default_factory=dict)
    reading: Reading | None = None
    length_edges: dict[str, np.ndarray] = field(default_factory=dict)
    share_years: tuple[int, ...] = ()
    fishing_year_start: int = 1

    @property
    def records_read(self) -> int:
        """How many there were, before any was left out."""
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
        """The dataset without some records, which the report then counts.

        Args:
            unwanted: For each row of `frame`, True if it is to be left out.
            reason: Why, in a few words.
        """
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
        """The same files, read in another way.

        Args:
            options: Other values for some of the reader's arguments, such as `last_year=2020`.
        """
        if self.reading is None or self.reading.frame is not self.frame:
            raise InputError(
                "This change needs the files to be read again, which would undo the changes made to their records. "
                "Change the parameter, and run the notebook."
            )
        return self.reading.read(**self.reading.options | options)

    def with_checks(self, checks: Iterable[Check]) -> Self:
        """The dataset with more checks, which the report shows with its own.

        Args:
            checks: Those to add.
        """
        return replace(self, checks=(*self.checks, *checks))

    def with_note(self, note: str) -> Self:
        """The dataset with a remark on how it was read, for what cannot move the result.

        Args:
            note: A sentence, which the report shows under Data.
        """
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
