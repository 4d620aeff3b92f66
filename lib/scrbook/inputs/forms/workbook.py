"""Excel workbooks. Formulas are not evaluated: the value that Excel saved is read."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from scrbook.errors import InputError
from scrbook.inputs.findings import damaged, quoted
from scrbook.inputs.forms.grid import HEAD, Grid, Judge, clean, grid_of
from scrbook.inputs.limits import enforce
from scrbook.phrases import listed

_MERGE = re.compile(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')


def read_workbook(file: str, content: bytes, sheet: str | None, judge: Judge) -> Grid:
    import openpyxl

    with damaged(file, "an xlsx workbook"):
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
        enforce(file, "bytes when unpacked", sum(member.file_size for member in members))
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        chosen = _choose(file, book.worksheets, sheet, judge)
        grid = grid_of(file, f"xlsx, sheet {quoted(chosen.title)}", _rows(file, chosen))
    return replace(grid, sheet=chosen.title)


def _choose(file: str, sheets: list[Any], wanted: str | None, judge: Judge) -> Any:
    if wanted is not None:
        for sheet in sheets:
            if clean(sheet.title).casefold() == clean(str(wanted)).casefold():
                return sheet
        names = listed((quoted(sheet.title) for sheet in sheets), 30)
        raise InputError(f"{file}: no sheet {quoted(wanted)}. Choose from {names}.")
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    if len(visible) == 1:
        return visible[0]
    fits = {sheet: judge(grid_of(file, "", islice(_rows(file, sheet), HEAD)).head) for sheet in visible}
    fitting = [sheet for sheet in visible if fits[sheet].whole]
    if len(fitting) > 1:
        raise InputError(
            f"{file}: the sheets {listed(quoted(sheet.title) for sheet in fitting)} each hold such a table. "
            f'Name one, as in "{file}#{fitting[0].title}", or list each that is to be read.'
        )
    return max(visible, key=lambda sheet: fits[sheet][:3])


def _rows(file: str, sheet: Any) -> Iterator[tuple[int, list[str]]]:
    merged = _merged_down(sheet)
    sheet.reset_dimensions()  # some programs record a size smaller than the table
    carried: dict[int, tuple[int, str]] = {}
    for line, cells in enumerate(sheet.iter_rows(), 1):
        enforce(file, "rows", line)
        row = [_text(cell) for cell in cells]
        carried = {column: held for column, held in carried.items() if held[0] >= line}
        for column, (_, text) in carried.items():
            row += [""] * (column + 1 - len(row))
            row[column] = text
        carried |= {column: (last, row[column]) for column, last in merged.get(line, ()) if column < len(row)}
        while row and not row[-1]:
            row.pop()
        if row:
            yield line, row


def _merged_down(sheet: Any) -> dict[int, list[tuple[int, int]]]:
    """For each row, the columns in which a merged cell starts, and the row in which it ends."""
    from openpyxl.utils import range_boundaries

    merged: dict[int, list[tuple[int, int]]] = {}
    # The streaming reader passes over merged ranges, and the other reader holds every cell in memory.
    with sheet._get_source() as source:
        ranges = _MERGE.findall(source.read())
    for cells in ranges:
        left, top, _, bottom = range_boundaries(cells.decode())
        merged.setdefault(top, []).append((left - 1, bottom))
    return merged


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if value % 1 or abs(value) > 1e15:
        return repr(value)
    pattern = cell.number_format
    # Vessel 7 in the format 000 is "007" to the user.
    return str(int(value)).zfill(len(pattern) if set(pattern) == {"0"} else 0)
