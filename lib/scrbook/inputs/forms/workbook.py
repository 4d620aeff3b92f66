"""What all workbooks share: the choice of a sheet, merged cells, and a value as text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from scrbook.errors import InputError
from scrbook.inputs.findings import quoted
from scrbook.inputs.forms.grid import HEAD, TYPED, Grid, HeaderSearch, Marks, clean, grid_of
from scrbook.inputs.limits import enforce
from scrbook.text.phrases import listed

Rows = Iterator[tuple[int, list[str]]]


class Sheet(NamedTuple):
    title: str
    visible: bool
    read: Callable[[], tuple[Rows, Marks]]


def text_cell(text: str) -> str:
    return TYPED + text if "." in text else text


def number_cell(value: float, pattern: str = "") -> str:
    if value % 1 or abs(value) > 1e15:
        return repr(value)
    # Vessel 7 in the format 000 is "007" to the user.
    return str(int(value)).zfill(len(pattern) if set(pattern) == {"0"} else 0)


def duration_cell(seconds: float) -> str:
    minutes, rest = divmod(round(seconds, 3), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:06.3f}".removesuffix(".000")


def choose(
    file: str,
    what: str,
    titles: Sequence[str],
    wanted: str | None,
    head: Callable[[int], Grid | None],
    search: HeaderSearch,
) -> int:
    """The sheet or object that is asked for, or else the one that holds the table. `head` gives no hidden one."""
    if wanted is not None:
        for i, title in enumerate(titles):
            if clean(title).casefold() == clean(str(wanted)).casefold():
                return i
        raise InputError(
            f"{file}: no {what} {quoted(wanted)}. Choose from {listed(map(quoted, titles), 30)}."
        )
    if len(titles) == 1:
        return 0
    fits = {i: search(grid.head) for i in range(len(titles)) if (grid := head(i))}
    if len(fitting := [titles[i] for i, fit in fits.items() if fit.whole]) > 1:
        raise InputError(
            f"{file}: the {what}s {listed(map(quoted, fitting))} each hold such a table. "
            f'Name one, as in "{file}#{fitting[0]}", or list each that is to be read.'
        )
    return max(fits, key=lambda i: fits[i][:3], default=0)


def read_sheet(file: str, form: str, sheets: list[Sheet], wanted: str | None, search: HeaderSearch) -> Grid:
    def head(i: int) -> Grid | None:
        return (
            grid_of(file, "", islice(_filled(file, *sheets[i].read()), HEAD)) if sheets[i].visible else None
        )

    sheet = sheets[choose(file, "sheet", [sheet.title for sheet in sheets], wanted, head, search)]
    rows, marks = sheet.read()
    grid = grid_of(file, f"{form}, sheet {quoted(sheet.title)}", _filled(file, rows, marks))
    return replace(grid, sheet=sheet.title, marks=marks)


def _filled(file: str, rows: Rows, marks: Marks) -> Rows:
    """The rows that hold anything, with a cell that is merged downwards in each of its rows."""
    starts: dict[int, list[tuple[int, int]]] = {}
    for top, bottom, left, _ in marks.merged:
        starts.setdefault(top, []).append((left, bottom))
    carried: dict[int, tuple[int, str]] = {}
    size = 0  # a workbook holds a text once, however many cells have it
    for line, row in rows:
        carried = {column: held for column, held in carried.items() if held[0] >= line}
        if not any(row):
            continue
        for column, (_, text) in carried.items():
            row += [""] * (column + 1 - len(row))
            row[column] = text
        carried |= {column: (last, row[column]) for column, last in starts.get(line, ()) if column < len(row)}
        while row and not row[-1]:
            row.pop()
        enforce(file, "bytes when unpacked", size := size + sum(map(len, row)))
        yield line, row
