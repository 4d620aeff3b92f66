"""Every form of file becomes one grid of text, so that one set of rules gives the cells their meaning."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice, repeat, zip_longest
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scrbook.inputs.findings import SHOWN, Findings, quoted
from scrbook.inputs.limits import enforce, enforce_shape

HEAD = 200  # rows searched for the header
PLAIN_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
# Where numbers are stored as such, this mark leads a text that may pass for one: "34.740" may be 34740.
TYPED = "\ufeff"
UNSAVED = "#FORMULA"
ERROR = r"#(?:REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)|Err:[0-9]{3}"
_ANY_NUMBER = r"[+-]?[.,]?[0-9][0-9 .,']*(?:[eE][+-]?[0-9]+)?[*+]*"
_CLEAN = r"(?:[!-<>-~]+ ?)*"  # ASCII words without an equals sign

# Not NFKC, which would turn a footnote mark into a digit: 12² into 122.
_LOOK_ALIKES = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: ord("-"), 0x2019: ord("'")}
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\ufeff]")


class HeaderMatch(NamedTuple):
    """How near some rows come to the wanted table, by which a separator or a sheet is chosen."""

    whole: bool
    found: int  # of our columns
    width: int
    row: int  # of the header


HeaderSearch = Callable[[list[list[str]]], HeaderMatch]


def clean(text: str) -> str:
    """Text without padding, invisible characters or a spreadsheet's ="007" guard."""
    if text.isascii() and text.isprintable() and " " not in text and "=" not in text:
        return text
    text = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", text)).translate(_LOOK_ALIKES).split())
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text


def spelling(name: str) -> str:
    """A column's name, whatever its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def matches(texts: pd.Series | pa.Array, pattern: str) -> np.ndarray:
    if not len(texts):
        return np.zeros(0, dtype=bool)
    array = pa.array(texts.array) if isinstance(texts, pd.Series) else texts
    return np.array(pc.match_substring_regex(array, f"^(?:{pattern})$"), dtype=bool)


def is_number(text: str) -> bool:
    return re.fullmatch(_ANY_NUMBER, text) is not None


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct text is held once, so a million records cost little more than their distinct values."""

    name: str
    codes: np.ndarray
    texts: pd.Series
    plain: np.ndarray  # the texts that are numbers as a program writes them
    lines: np.ndarray
    stored: np.ndarray  # the texts that were stored as numbers, and so have a point as their decimal mark

    @cached_property
    def numeric(self) -> np.ndarray:
        """The texts that are numbers in anyone's spelling."""
        return self.plain | self.words(_ANY_NUMBER)

    @cached_property
    def _wordy(self) -> pa.Array:
        return pa.array(self.texts.array).filter(~self.plain)

    def words(self, pattern: str) -> np.ndarray:
        """The texts, other than plain numbers, that match a pattern in any letter case."""
        found = np.zeros(len(self.texts), dtype=bool)
        found[~self.plain] = matches(self._wordy, f"(?i:{pattern})")
        return found

    @property
    def blank(self) -> np.ndarray:
        return (self.texts == "").to_numpy(dtype=bool)[self.codes]

    def take(self, rows: np.ndarray) -> Self:
        """The cells at some positions, which are in rising order."""
        if len(rows) == len(self.codes):
            return self
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        codes = (np.cumsum(used, dtype=np.int32) - 1)[codes]
        texts = self.texts[used].reset_index(drop=True)
        return replace(
            self,
            codes=codes,
            texts=texts,
            plain=self.plain[used],
            lines=self.lines[rows],
            stored=self.stored[used],
        )

    def limit_levels(self, findings: Findings, ours: str) -> None:
        where = f"{findings.file}, column {quoted(self.name)}"
        enforce(where, "different labels", len(self.texts), f"Check that this column is the {ours}.")

    def reject(self, findings: Findings, bad: np.ndarray, problem: str, remedy: str) -> None:
        """Record a fault for each cell that holds one of the texts marked in `bad`."""
        if bad.any():
            rows = np.flatnonzero(bad[self.codes])
            for line, code in zip(self.lines[rows[:SHOWN]], self.codes[rows], strict=False):
                findings.fault(line, self.name, f"{quoted(self.texts.iloc[code])} {problem}", remedy)
            findings.unshown += len(rows[SHOWN:])


@dataclass
class Marks:
    """What a sheet holds beside its values. Lines count from 1, and columns from 0."""

    hidden: list[int] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, bottom, left, right
    uncalculated: dict[int, list[int]] = field(default_factory=dict)  # the lines of such formulas, by column


@dataclass(frozen=True, eq=False)
class Grid:
    format: str
    cells: list[pa.ChunkedArray]  # one array of text a column
    lines: np.ndarray
    widths: np.ndarray  # the number of cells that each row had in the file
    separator: str = ""  # none where the file stores numbers as numbers
    sheet: str = ""
    member: str = ""  # of an archive
    marks: Marks | None = None
    blocks: tuple[tuple[str, "Grid"], ...] = ()  # of a file that holds several tables, each with its kind

    def rows(self, positions: Sequence[int] | np.ndarray) -> list[list[str]]:
        if not len(index := np.asarray(positions, dtype=np.int64)):
            return []
        columns = [cells.take(index).to_pylist() for cells in self.cells]
        rows = zip(zip(*columns, strict=True), self.widths[index], strict=True)
        return [[cell and clean(cell) for cell in row[:width]] for row, width in rows]

    @cached_property
    def head(self) -> list[list[str]]:
        count = min(HEAD, len(self.lines)) if self.cells else 0
        return replace(self, cells=[cells[:count] for cells in self.cells]).rows(np.arange(count))

    def column(self, position: int, name: str, rows: slice | np.ndarray) -> Column:
        cells = self.cells[position]
        encoded = pc.dictionary_encode(
            (cells[rows] if isinstance(rows, slice) else cells.take(rows)).combine_chunks()
        )
        distinct, stored = encoded.dictionary, np.zeros(len(encoded.dictionary), dtype=bool)
        if not self.separator:
            stored = ~np.asarray(pc.starts_with(distinct, TYPED))
            distinct = pc.utf8_ltrim(distinct, TYPED)
        texts = pd.Series(pc.ascii_trim_whitespace(distinct), dtype="str")
        plain = matches(texts, PLAIN_NUMBER)
        others = np.flatnonzero(~plain)
        if len(odd := others[~matches(pa.array(texts.array).take(others), _CLEAN)]):
            texts.iloc[odd] = [clean(text) for text in texts.iloc[odd]]
            plain[odd] = matches(texts.iloc[odd], PLAIN_NUMBER)
        return Column(name, encoded.indices.to_numpy(), texts, plain, self.lines[rows], stored & plain)


def grid_of(file: str, form: str, rows: Iterable[tuple[int, Sequence[str]]], separator: str = "") -> Grid:
    """A grid from numbered rows of any length, packed in batches to keep the memory small."""
    columns: list[list[pa.Array]] = []
    lines: list[int] = []
    widths: list[int] = []
    rows = iter(rows)
    while batch := list(islice(rows, 5_000)):
        before = len(lines)
        lines += [line for line, _ in batch]
        widths += [len(row) for _, row in batch]
        width = max(len(columns), *widths[before:])
        enforce_shape(file, len(lines), width)
        columns += [[pa.repeat("", before)] for _ in range(width - len(columns))]
        turned = zip_longest(*(row for _, row in batch), fillvalue="")
        for chunks, cells in zip(columns, chain(turned, repeat(())), strict=False):
            chunks.append(pa.array(cells, pa.string()) if cells else pa.repeat("", len(batch)))
    arrays = [pa.chunked_array(chunks, pa.string()) for chunks in columns]
    return Grid(form, arrays, np.array(lines, dtype=np.int64), np.array(widths, dtype=np.int64), separator)
