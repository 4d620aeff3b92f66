"""Numbers in any country's spelling. "1,234" is read only when something shows what it means."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from scrbook.inputs.findings import Findings, quoted
from scrbook.inputs.forms.grid import PLAIN_NUMBER, Column, matches

MISSING = r"|\.{1,3}|[-–—]|na|n/a|n\.a\.|#n/a|<na>|nan|null|none|\\n"
MISSING_CODES = (-9, -99, -999, -9999)
_OTHER = {".": ",", ",": "."}
_SET_DECIMAL = 'Add decimal = "," or decimal = "." to columns, or save the file without thousands separators.'


def _floats(texts: pd.Series) -> np.ndarray:
    return np.asarray(pa.array(texts.str.removeprefix("+"), pa.string()).cast(pa.float64()))


def lower_edges(column: Column) -> Column:
    """Length classes such as "10-11" and "30+" by their first number."""
    texts = column.texts.str.replace(r"^([0-9.,]+) ?(?:\+|[-–] ?[0-9.,]+)$", r"\1", regex=True)
    return replace(column, texts=texts, plain=matches(texts, PLAIN_NUMBER))


def _grouped(mark: str) -> str:
    return rf"[+-]?[1-9][0-9]{{0,2}}(?:[{_OTHER[mark]} '][0-9]{{3}})+(?:[{mark}][0-9]*)?"


class _Spelling(NamedTuple):
    """Which texts are numbers if the decimal mark is a point, and which if it is a comma."""

    column: Column
    valid: dict[str, np.ndarray]
    doubtful: np.ndarray  # valid either way, with different values

    def only(self, mark: str) -> np.ndarray:
        return self.valid[mark] & ~self.valid[_OTHER[mark]]

    @property
    def marks(self) -> set[str]:
        return {mark for mark in _OTHER if self.only(mark).any()}


def _spelling(column: Column, typed: bool) -> _Spelling:
    texts, plain = column.texts, column.plain
    pointed = texts.str.contains(".", regex=False).to_numpy(dtype=bool)
    point = plain | column.words(_grouped("."))
    comma = (plain & ~pointed) | column.words(PLAIN_NUMBER.replace(r"\.", ",") + "|" + _grouped(","))
    if not typed:
        comma[plain & pointed] = matches(texts[plain & pointed], _grouped(","))
    marked = pointed | column.words(".*,.*")
    return _Spelling(column, {".": point, ",": comma}, point & comma & marked)


def read_numbers(
    columns: Sequence[Column], separator: str, stated: str | None, findings: Findings, signed: bool = False
) -> list[np.ndarray]:
    """The columns are read together, since one may show the decimal mark of another."""
    spellings = [_spelling(column, typed=not separator) for column in columns]
    # Numbers stored as numbers say nothing of how those stored as text were meant.
    shown = set().union(*(spelling.marks for spelling in spellings)) if separator else set()
    default = stated or (shown.pop() if len(shown) == 1 else None)
    return [_values(s, _mark(s, separator, default, findings), findings, signed) for s in spellings]


def _mark(spelling: _Spelling, separator: str, default: str | None, findings: Findings) -> str:
    column, marks, doubtful = spelling.column, spelling.marks, spelling.doubtful
    if len(marks) == 2:
        mark = max(_OTHER, key=lambda mark: spelling.only(mark)[column.codes].sum())
        problem = f'has another decimal mark than the rest of its column, which has "{mark}"'
        column.reject(findings, spelling.only(_OTHER[mark]), problem, "Use one decimal mark throughout.")
        return mark
    if not separator and marks == {"."} and default != "." and not _shows_groups(spelling, "."):
        marks = set()  # a stored 12.5 says nothing of a typed "1,234"
        default = None if spelling.doubtful.any() else "."
    mark = marks.pop() if marks else default or ""
    if not doubtful.any():
        return mark or "."
    commas = (doubtful & column.words(".*,.*")).any()
    if not mark:
        if separator == "," and not commas:
            return "."
        whole = (spelling.valid["."] & ~doubtful).any()
        if not (separator == "," or (separator in ("\t", " ", "|") and not commas and not whole)):
            problem = "may have a decimal mark or a thousands separator"
            column.reject(findings, doubtful, problem, _SET_DECIMAL)
            return "."
        unsure, mark = doubtful, "."
    else:
        unsure = _stray_groups(spelling, mark)
    if unsure.any():
        first = np.flatnonzero(unsure[column.codes])[0]
        text = column.texts.iloc[column.codes[first]]
        value = float(text.replace(_OTHER[mark], "").replace(",", "."))
        findings.warn(
            "Decimal mark",
            f"{quoted(text)} on line {column.lines[first]}, column {quoted(column.name)}, "
            f"was read as {value:g}.",
            f"It could be meant otherwise. If it is, correct it. {_SET_DECIMAL}",
        )
    return mark


def _shows_groups(spelling: _Spelling, mark: str) -> bool:
    return bool(spelling.column.texts[spelling.only(mark)].str.contains(_OTHER[mark], regex=False).any())


def _stray_groups(spelling: _Spelling, mark: str) -> np.ndarray:
    """A "1,234" among numbers such as 12.5 may be a slip of the finger, unless a 1,234.5 backs it."""
    texts = spelling.column.texts
    suspect = spelling.doubtful & texts.str.contains(_OTHER[mark], regex=False).to_numpy(dtype=bool)
    if not suspect.any() or _shows_groups(spelling, mark):
        return np.zeros_like(suspect)
    return suspect & (spelling.only(mark).any() or matches(texts, "[0-9]{4,}").any())


def _values(spelling: _Spelling, mark: str, findings: Findings, signed: bool) -> np.ndarray:
    column, valid = spelling.column, spelling.valid[mark]
    values = np.full(len(valid), np.nan)
    ready = valid & column.plain & (mark == ".")
    values[ready] = _floats(column.texts[ready])
    bare = column.texts[valid & ~ready].str.replace(f"[{_OTHER[mark]} ']", "", regex=True)
    values[valid & ~ready] = _floats(bare.str.replace(",", ".", regex=False))
    values[np.isin(values, MISSING_CODES)] = np.nan
    unread = ~(valid | spelling.valid[_OTHER[mark]] | column.words(MISSING)) | np.isinf(values)
    remedy = "Give a plain number without its unit, such as 12.5, or leave the cell blank."
    column.reject(findings, unread, "is not a number", remedy)
    if not signed:
        column.reject(findings, values < 0, "is negative", "Correct it, or mark it as missing: NA or -9.")
    return values[column.codes]
