"""Numbers in any country's spelling. "1,234" is read only when something shows what it means.

Checks:
    Durations: Warns if a column mixes durations, such as 4:30, with plain numbers, or if `columns` converts
        durations to anything but days. Durations are read as hours, so some of the effort may be in the wrong unit.
        Remedy: Give the whole column one format, and convert only what is not in hours.
    Decimal mark: Warns if a number such as 1,234 could be read either way, and the rest of the file does not settle
        it or contradicts the `decimal` that you set. The wrong reading is out by a factor of 1,000.
        Remedy: Add decimal = "," or decimal = "." to `columns`, or save the file without thousands separators.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from scrbook.inputs.findings import Findings, quoted
from scrbook.inputs.forms.grid import PLAIN_NUMBER, Column, matches

MISSING = r"|\.{1,3}|[-–—]|na|n/a|n\.a\.|#n/a|<na>|nan|null|none|\\n|\.[a-z_]|na\([a-z]\)"
MISSING_CODES = (-9, -99, -999, -9999)
PLUS_LENGTH = r"(?:>=?|≥) ?[0-9.,]+|[0-9.,]+(?: ?\+|[ _]?plus)"
_CLOCK = r"(?:([0-9]+) days?,? )?([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?"
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}  # R's units
_DURATION = rf"{_CLOCK}|({PLAIN_NUMBER}) ({'|'.join(_SECONDS)})"
_OTHER = {".": ",", ",": "."}
_SET_DECIMAL = 'Add decimal = "," or decimal = "." to columns, or save the file without thousands separators.'


def _floats(texts: pd.Series) -> np.ndarray:
    return np.asarray(pa.array(texts.str.removeprefix("+"), pa.string()).cast(pa.float64()))


def lower_edges(column: Column) -> Column:
    """Length classes such as "10-11" and "30+" by their first number."""
    bare = r"(?i)^(?:>=?|≥)? ?([0-9.,]+)(?: ?\+|[ _]?plus| ?[-–] ?[0-9.,]+)?$"
    texts = column.texts.str.replace(bare, r"\1", regex=True)
    return replace(column, texts=texts, plain=matches(texts, PLAIN_NUMBER))


def in_hours(column: Column, conversion: str, findings: Findings) -> Column:
    """Durations, such as "4:30" and "270 mins", as numbers of hours."""
    if not (timed := column.words(_DURATION)).any():
        return column
    parts = column.texts[timed].str.lower().str.extract(_DURATION)
    amounts = parts.iloc[:, :5].astype(float).fillna(0).to_numpy()
    seconds = amounts[:, :4] @ [86_400, 3600, 60, 1] + amounts[:, 4] * parts[5].map(_SECONDS).fillna(0)
    findings.note(f"The durations of {quoted(column.name)} were read as hours.")
    # Days are the only other unit of effort.
    if conversion not in ("", " / 24") or (column.numeric & ~column.texts.isin(["0", "-9"])).any():
        rest = f"and then converted by{conversion}" if conversion else "and so were its plain numbers"
        advice = "Give the whole column one format, and convert in columns only what is not in hours."
        findings.warn(
            "Durations", f"the durations of {quoted(column.name)} were read as hours, {rest}.", advice
        )
    texts = column.texts.mask(timed, (seconds / 3600).map(repr))
    return replace(column, texts=texts, plain=column.plain | timed, stored=column.stored | timed)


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


def _spelling(column: Column) -> _Spelling:
    texts, plain = column.texts, column.plain
    pointed = texts.str.contains(".", regex=False).to_numpy(dtype=bool)
    point = plain | column.words(_grouped("."))
    comma = (plain & ~pointed) | column.words(PLAIN_NUMBER.replace(r"\.", ",") + "|" + _grouped(","))
    comma[plain & pointed] = matches(texts[plain & pointed], _grouped(","))
    marked = (pointed | column.words(".*,.*")) & ~column.stored
    # A number stored as such says nothing of how those stored as text were meant.
    return _Spelling(column, {".": point, ",": comma | column.stored}, point & comma & marked)


def read_numbers(
    columns: Sequence[Column], separator: str, stated: str | None, findings: Findings, signed: Sequence[bool]
) -> tuple[list[np.ndarray], str | None]:
    """The columns are read together, since one may show the decimal mark of another. It is returned too."""
    spellings = [_spelling(column) for column in columns]
    shown = set().union(*(spelling.marks for spelling in spellings))
    default = stated or (shown.pop() if len(shown) == 1 else None)
    return [
        _values(spelling, _mark(spelling, separator, default, stated, findings), findings, may_be_negative)
        for spelling, may_be_negative in zip(spellings, signed, strict=True)
    ], default


def _mark(
    spelling: _Spelling, separator: str, default: str | None, stated: str | None, findings: Findings
) -> str:
    column, marks, doubtful = spelling.column, spelling.marks, spelling.doubtful
    if len(marks) == 2:
        mark = max(_OTHER, key=lambda mark: spelling.only(mark)[column.codes].sum())
        problem = f'has another decimal mark than the rest of its column, which has "{mark}"'
        column.reject(findings, spelling.only(_OTHER[mark]), problem, "Use one decimal mark throughout.")
        return mark
    mark = marks.pop() if marks else default or ""
    if not doubtful.any():
        return mark or "."
    commas = (doubtful & column.words(".*,.*")).any()
    if not mark:
        if separator == "," and not commas:
            return "."
        rest = column.texts[spelling.valid["."] & ~doubtful]
        whole = len(rest) and matches(rest, r"[^.]*(?:\.0)?").all()
        if not (separator == "," or (separator != ";" and not commas and not whole)):
            problem = "may have a decimal mark or a thousands separator"
            column.reject(findings, doubtful, problem, _SET_DECIMAL)
            return "."
        unsure, mark = doubtful, "."
    else:
        unsure = doubtful if stated not in (None, mark) else _stray_groups(spelling, mark)
    if unsure.any():
        first = np.flatnonzero(unsure[column.codes])[0]
        text = column.texts.iloc[column.codes[first]]
        value = float(text.replace(_OTHER[mark], "").replace(",", "."))
        findings.warn(
            "Decimal mark",
            f"{quoted(text)} on line {column.lines[first]}, column {quoted(column.name)}, "
            f"was read as {value:g}.",
            f"If that is the wrong value, correct the cell. {_SET_DECIMAL}",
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
    if spelling.column.stored.any():  # a stated mark is all that such text has to go by
        return suspect & spelling.only(mark).any()
    return suspect & (spelling.only(mark).any() or matches(texts, "[0-9]{4,}").any())


def _values(spelling: _Spelling, mark: str, findings: Findings, signed: bool) -> np.ndarray:
    column, valid = spelling.column, spelling.valid[mark]
    values = np.full(len(valid), np.nan)
    ready = valid & column.plain & (column.stored | (mark == "."))
    values[ready] = _floats(column.texts[ready])
    bare = column.texts[valid & ~ready].str.replace(f"[{_OTHER[mark]} ']", "", regex=True)
    values[valid & ~ready] = _floats(bare.str.replace(",", ".", regex=False))
    coded = np.isin(values, MISSING_CODES)
    if signed and (negatives := values[~coded & (values < 0)]).size:  # a longitude may well be -9
        coded &= (values < 2 * negatives.min()) | (values < -99)
    values[coded] = np.nan
    unread = ~(valid | spelling.valid[_OTHER[mark]] | column.words(MISSING)) | np.isinf(values)
    remedy = "Give a plain number without its unit, such as 12.5, or leave the cell blank."
    column.reject(findings, unread, "is not a number", remedy)
    if not signed:
        column.reject(findings, values < 0, "is negative", "Correct it, or mark it as missing: NA or -9.")
    return values[column.codes]
