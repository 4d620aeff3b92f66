"""Text files: their encoding, their separator and their cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from scrbook.errors import InputError
from scrbook.inputs.findings import quoted
from scrbook.inputs.forms.aligned import aligned_rows
from scrbook.inputs.forms.grid import HEAD, Grid, HeaderSearch, clean, grid_of
from scrbook.inputs.limits import enforce, enforce_shape

GUESSED = "Windows-1252, assumed"
_SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar"}
_MARKS = {"\ufeff".encode(f"{name}-{end}"): name for name in ("UTF-32", "UTF-16") for end in ("LE", "BE")}
_WRAPPED = re.compile(r'^"((?:[^"\n]|"")*)"$', re.MULTILINE)
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def decode(file: str, content: bytes, stated: str | None = None) -> tuple[str, str]:
    """The text with plain line ends, and the name of its encoding."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    for start, name in ((1, "UTF-16LE"), (0, "UTF-16BE")):
        halves = content[start:400:2]
        if not encoding and halves.count(0) > 0.8 * len(halves) > 0:
            encoding = name
    try:
        text = content.decode(encoding := encoding or "UTF-8")
    except UnicodeDecodeError:
        if encoding == "UTF-8" and not stated:
            # Byte by byte, since a file edited on two systems holds both encodings.
            text = content.removeprefix(codecs.BOM_UTF8).decode(errors="surrogateescape").translate(_WINDOWS)
            encoding = GUESSED
        else:
            encoding = stated if stated and encoding == "UTF-8" else str(encoding)
            try:
                text = content.decode(encoding)
            except UnicodeError:
                raise InputError(f"{file}: the text is not {encoding}. Save it again as UTF-8.") from None
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > 10:
        raise InputError(f"{file}: not a table that can be read. Save it as CSV, xlsx, Parquet or rds.")
    if "\r" in text:
        text = re.sub("\r+\n", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n")
    return text.replace("\r", "\n").removeprefix("\ufeff").rstrip("\n\x1a\0"), encoding


def read_text(file: str, text: str, encoding: str, search: HeaderSearch) -> Grid:
    """The separator is the one that reveals our columns: counting would be fooled by decimal commas."""
    enforce(file, "rows", text.count("\n"))
    head = text[:1_000_000].split("\n")[:HEAD]
    if any(head) and all(_WRAPPED.fullmatch(line) for line in head if line):
        # A spreadsheet that expected another separator has saved each row as one cell.
        text = _WRAPPED.sub(lambda row: row[1].replace('""', '"'), text)
        head = text[:1_000_000].split("\n")[:HEAD]
    trials = {}
    for separator in _SEPARATORS:
        if any(separator in line for line in head):
            rows = [_split(line, separator) for line in head]
            enforce(file, "columns", max(map(len, rows)))
            if (header := search(rows)).whole:
                return _delimited(file, text, encoding, separator, len(rows[header.row]))
            trials[separator] = header.found, sum(len(row) > 1 for row in rows)
    spaced, header = aligned_rows(text, head, search)
    if not header.whole and trials:
        separator = max(trials, key=lambda candidate: trials[candidate])
        if trials[separator][0] >= header.found or trials[separator][1] > len(head) / 2:
            return grid_of(file, "text", enumerate((_split(line, separator) for line in head), 1), separator)
    return grid_of(file, f"space-aligned text ({encoding})", enumerate(spaced, 1), " ")


def _split(line: str, separator: str) -> list[str]:
    return [*map(clean, next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True)))]


def _delimited(file: str, text: str, encoding: str, separator: str, width: int) -> Grid:
    form = f"{_SEPARATORS[separator]}-separated text ({encoding})"
    count = text.count("\n") + 1
    enforce_shape(file, count, width)
    # Arrow is several times faster, but is right only for a rectangle with one row a line.
    if '"' not in text or (f'{separator} "' not in text and text.count('"') % 2 == 0):
        names = [str(i) for i in range(width)]
        with suppress(pa.ArrowInvalid):
            table = arrow_csv.read_csv(
                pa.BufferReader(text.encode()),
                arrow_csv.ReadOptions(column_names=names, use_threads=False),
                arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=True),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
            if table.num_rows == count:
                return Grid(form, table.columns, np.arange(1, count + 1), np.full(count, width), separator)
    return grid_of(file, form, _rows(file, text, separator, width), separator)


def _rows(file: str, text: str, separator: str, width: int) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):
        for row in reader:
            # A cell may hold a line break, but one that holds a whole record has swallowed it.
            if reader.line_num > line and any(
                part.count(separator) >= width - 1 for cell in row for part in cell.split("\n")[1:]
            ):
                break
            yield line, row
            line = reader.line_num + 1
        else:
            return
    start = quoted(next(islice(io.StringIO(text), line - 1, None)).strip())
    raise InputError(
        f"{file}, line {line}: a cell of {start} runs on, as when a quotation mark is left open. "
        "Close the quotation mark, or remove it."
    )
