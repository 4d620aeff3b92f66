"""What a report says, and run.json keeps, about each of its inputs."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scrbook import execution
from scrbook.bundled import FOLDERS, PUBLISHED
from scrbook.confidential import WITHHELD
from scrbook.confidential.suppression import thin
from scrbook.inputs import Dataset
from scrbook.text.phrases import spans

# Sums of these say what kind of revision a year has had.
_SUMMED = ("catch", "effort", "index", "mean_per_tow", "number", "catch_t")
_MOST_GAPS = 8  # beyond which a list of the years would be cut short


def file_name(path: Path | str) -> str:
    """Without its folder; or as run:NAME/TABLE, if it is another run's."""
    return execution.current.tables.get(str(path)) or Path(path).name


@dataclass(frozen=True)
class Input:
    read: Dataset
    used: Dataset  # after the analysis has made its own selection
    supporting: bool  # has no say in the last data year
    original: Dataset | None = None  # with its real names, where `read` has aliases

    @property
    def checksum(self) -> str:
        """The same with aliases as without, so that turning to them revises nothing."""
        return (self.original or self.read).checksum

    @property
    def kind(self) -> str:
        if self.read.simulated:
            return "simulated"
        paths = [source.path.resolve() for source in (self.original or self.read).sources]
        printed = all(path.is_relative_to(PUBLISHED) or path.is_relative_to(FOLDERS) for path in paths)
        return "published" if printed else "own"

    @property
    def years(self) -> str:
        years = self.used.frame["year"].unique() if "year" in self.used.frame else []
        if (np.diff(np.sort(years)) > 1).sum() > _MOST_GAPS:
            return f"{len(years)} years from {min(years)} to {max(years)}"
        return spans(years)

    @property
    def notes(self) -> list[str]:
        return [f"{source.path.name}: {note}" for source in self.read.sources for note in source.notes]

    def files(self) -> pd.DataFrame:
        rows = [
            {
                "input": self.read.name,
                "file": file_name(source.path),
                "read_as": source.format,
                "columns": ", ".join(
                    ours if ours == theirs else f"{ours} = {theirs}"
                    for ours, theirs in source.columns.items()
                ),
            }
            for source in self.read.sources
        ]
        return pd.DataFrame(rows)

    def counts(self) -> pd.DataFrame:
        fates = {
            "read": self.used.records_read,
            **{f"left out: {reason}": count for reason, count in self.used.dropped.items()},
            f"used ({self.years})" if self.years else "used": len(self.used.frame),
        }
        return pd.DataFrame({"input": self.read.name, "fate": list(fates), "records": list(fates.values())})

    def description(self) -> str:
        """All of it as plain text, for the terminal, where nothing need be hidden."""
        if self.original:
            used = replace(self.used, checks=self.original.checks)
            return Input(self.original, used, self.supporting).description()
        lines = [f"{self.read.name}: SIMULATED DATA" if self.read.simulated else f"{self.read.name}:"]
        for file in self.files().itertuples():
            lines += [
                f"  file      {file.file}",
                f"  format    {file.read_as}",
                f"  columns   {file.columns}",
            ]
        lines += [f"  note      {note}" for note in self.notes]
        lines += [f"  years     {self.years}"] if self.years else []
        lines += [f"  records   {row.records:,} {row.fate}" for row in self.counts().itertuples()]
        lines += [f"  checksum  {self.read.checksum}"]
        lines += [f"  {each!r}" for each in self.used.checks]
        return "\n".join(lines)

    @property
    def labelled_values(self) -> pd.DataFrame:
        """The records as read, in a form that reads back as simulated if they are."""
        return self.read.values.assign(origin="simulated") if self.read.simulated else self.read.values

    @cached_property
    def record(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "files": [{"name": source.path.name, "sha256": source.sha256} for source in self.read.sources],
            "checksum": self.checksum,
            "records_used": len(self.used.frame),
            "dropped": self.used.dropped,
            "years": self._year_digests(),
        }

    def _year_digests(self) -> dict[str, dict[str, Any]]:
        """Enough to tell next year which years were revised, without keeping anyone's logbooks."""
        data = self.original or self.read
        frame, hashes = data.frame, data.record_hashes
        if "year" not in frame:
            return {}
        summed = {
            name: frame[name].to_numpy(float) for name in _SUMMED if name in frame and not self.original
        }
        digests: dict[str, dict[str, Any]] = {
            str(year): {
                "records": len(rows),
                "checksum": hashlib.sha256(np.sort(hashes[rows]).astype("<u8").tobytes()).hexdigest()[:16],
                "totals": {name: float(np.nansum(values[rows])) for name, values in summed.items()},
            }
            for year, rows in frame.groupby("year").indices.items()
        }
        # The values of a record or two could be found by trial, from their checksum.
        for year in thin(frame, ["year"]).loc[lambda few: few].index if self.original else ():
            digests[str(year)]["checksum"] = WITHHELD
        return digests
