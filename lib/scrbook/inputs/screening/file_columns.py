"""Any column of the files, for records that know their file and line. Only what is asked for is parsed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from scrbook.inputs.cells.numbers import MISSING, read_numbers
from scrbook.inputs.findings import Findings
from scrbook.inputs.forms.grid import Column, spelling
from scrbook.inputs.layouts.header import STATLANT
from scrbook.inputs.layouts.statlant import DIVISIONS
from scrbook.inputs.layouts.table import Table
from scrbook.inputs.request import Schema, setting

HIDDEN = "hidden_row"  # not in the file, but a workbook's rules may name it


class FileColumns:
    def __init__(
        self,
        tables: list[Table],
        frame: pd.DataFrame,
        schema: Schema,
        decimal: str | None,
        ignore: Sequence[str],
    ) -> None:
        self.tables, self._frame, self._schema, self._decimal = tables, frame, schema, decimal
        self.ignored = {spelling(name) for name in ignore}
        self._ours = {spelling(name): name for name in schema.names if name in frame}
        self._positions = [
            {spelling(name): i for i, name in reversed(t.record_columns.items())} for t in tables
        ]
        theirs = [name for table in tables for name in table.record_columns.values()]
        self.names = [*self._ours.values(), *theirs]
        if any(table.grid.marks for table in tables):
            self.names.append(HIDDEN)
        unread = {spelling(name): name for table in tables for name in table.unread}
        self.unread = [name for key, name in unread.items() if key]

    def in_matrix(self, frame: pd.DataFrame) -> np.ndarray:
        return np.array([bool(table.header.classes) for table in self.tables])[frame["source"]]

    def in_statlant(self, frame: pd.DataFrame) -> np.ndarray:
        return np.array([table.header.layout == STATLANT for table in self.tables])[frame["source"]]

    def hidden(self, frame: pd.DataFrame) -> np.ndarray:
        found = np.zeros(len(frame), dtype=bool)
        for source, table in enumerate(self.tables):
            if table.grid.marks and table.grid.marks.hidden:
                found |= (frame["source"] == source) & frame["line"].isin(table.grid.marks.hidden)
        return np.asarray(found)

    def _columns(self, name: str, frame: pd.DataFrame) -> list[tuple[Table, np.ndarray, Column]]:
        found = []
        for source, (table, positions) in enumerate(zip(self.tables, self._positions, strict=True)):
            here = (frame["source"] == source).to_numpy()
            if spelling(name) in positions and here.any():
                rows = np.searchsorted(table.grid.lines, frame["line"].to_numpy()[here])
                found.append((table, here, table.grid.column(positions[spelling(name)], name, rows)))
        return found

    def texts(self, name: str, frame: pd.DataFrame, as_written: bool = False) -> pd.Series:
        """Blank where a file lacks the column and, unless `as_written`, where the value is missing. Case is folded."""
        codes, levels = np.zeros(len(frame), dtype=np.int64), [pd.Series([""], dtype="str")]
        for _, here, column in self._columns(name, frame):
            codes[here] = column.codes + sum(map(len, levels))
            missing = column.words(MISSING) | column.texts.isin(["-9", "-9.0", "-99", "-999", "-9999"])
            levels.append(column.texts if as_written else column.texts.mask(missing, ""))
        written = pd.concat(levels)
        recoded = written.str.lower().factorize()[0]
        distinct = written.iloc[np.unique(recoded, return_index=True)[1]]
        return pd.Series(pd.Categorical.from_codes(recoded[codes], distinct), frame.index)

    def rest_of_row(self, frame: pd.DataFrame) -> pd.DataFrame:
        """All that the files say of each record beyond our columns, as codes. `frame` is of one file."""
        table = self.tables[frame["source"].iloc[0]]
        rows = np.searchsorted(table.grid.lines, frame["line"])
        cells = {i: table.grid.cells[i].take(rows).to_pandas().factorize()[0] for i in table.other_columns}
        return pd.DataFrame(cells, frame.index)

    def as_surveys(self, dataset: str, records: pd.DataFrame, name: str) -> str:
        """The entry of `columns` that makes a survey of each value of a column."""
        table = self.tables[records["source"].iloc[0]]
        theirs = [table.header.heading("survey")] if "survey" in table.header.found else []
        return setting(dataset, "survey", " + ".join([*theirs, name]))

    def lookup(self, name: str, as_numbers: bool) -> tuple[list[pd.Series], np.ndarray]:
        """For the rules. Our reading of a column comes before the file's own spelling of it."""
        frame, key = self._frame, spelling(name)
        if key == spelling(HIDDEN):
            return [pd.Series(np.where(self.hidden(frame), "yes", "no"))], np.ones(len(frame), dtype=bool)
        mapped = {
            spelling(theirs): ours
            for table in self.tables
            for ours, theirs in table.source.columns.items()
            if ours in self._schema.labels and ours in frame
        }
        ours = self._ours.get(key) or mapped.get(key)
        has = [
            key in at or ours in t.source.columns for t, at in zip(self.tables, self._positions, strict=True)
        ]
        readings = [frame[ours]] if ours else []
        if ours == "area" and (coded := self.in_statlant(frame)).any():
            readings.append(
                frame["area"].astype("str").map(DIVISIONS).where(coded, frame["area"].astype("str"))
            )
        if as_numbers and not ours:
            readings.append(self._numbers(name, frame))
        elif not ours or (
            ours in ("month", *self._schema.labels) and all(key in at for at in self._positions)
        ):
            readings.append(self.texts(name, frame, as_written=True))
        return readings, np.array(has)[frame["source"]]

    def _numbers(self, name: str, frame: pd.DataFrame) -> pd.Series:
        numbers = np.full(len(frame), np.nan)
        for table, here, column in self._columns(name, frame):
            findings, separator = Findings(table.findings.file), table.grid.separator
            numbers[here] = read_numbers(
                [column], separator, self._decimal or table.decimal, findings, [True]
            )[0][0]
            findings.raise_faults()
        return pd.Series(numbers)
