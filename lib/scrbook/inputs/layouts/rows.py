"""Tell the records under a header from blank rows, notes, totals and rows that are out of step.

Checks:
    Text among the records: Warns if a line between the records cannot be read as a record, or a line below them is
        mostly numbers. The line is skipped, though it may be a record, a change of unit or the start of another
        table.
        Remedy: Write a record like the others, convert a unit in `columns`, and put each table in its own file.
    Short rows: Warns if rows of a text file end before the header does, though they reach every column that is
        read. If a cell was lost earlier in such a row, its values are in the wrong columns.
        Remedy: Check those lines, and give each row a cell for each column.
"""

import re
from collections.abc import Callable

import numpy as np

from scrbook.errors import InputError
from scrbook.inputs.cells.dates import PLUS, SPLIT_YEAR
from scrbook.inputs.cells.numbers import MISSING, PLUS_LENGTH
from scrbook.inputs.findings import SHOWN, Findings, on_lines, quoted
from scrbook.inputs.forms.grid import ERROR, UNSAVED, Column, Grid, spelling
from scrbook.inputs.layouts.header import Header
from scrbook.text.phrases import counted

_TOTAL = r"(?:grand |sub-? ?)?totals?|totalt|totale|sum|summe|i alt|samtals|mean|average"
_TOTAL_LABEL = rf"(?:{_TOTAL}|all (?:strata|vessels|areas|gears|countries)):?|total for .*"
_SUBTOTAL = r".* total|total .*"  # in a row without a year; with one, it may be a name
_TOTAL_NUMBER = rf"(?:.* )?(?:{_TOTAL}|all)(?:[ :].*)?"
_NOTE = r"(?:#[^0-9]|[*†]|(?:notes?|sources?)[ :]).*"
_DATE = r"(?:[0-9]+[-/. ]*[0-9a-z]+|[a-z]{3,9}\.? [0-9]+,)[-/. ]*[0-9]+(?:[ t:][0-9].*)?"
_ONE_TABLE = "Put each table in a file or sheet of its own, and list them all."


def record_rows(
    grid: Grid, header: Header, keys: dict[str, Column], values: list[Column], findings: Findings
) -> np.ndarray:
    """Positions below the header. A row with a number where one belongs is a record, however faulty."""
    start = header.row + 1
    count = len(grid.lines) - start
    numbered = [keys[name] for name in ("year", "year_class", "age", "length") if name in keys]
    anchor = (numbered or [keys.get("date") or [*keys.values(), *values][0]])[0]
    anchored = (anchor.numeric | anchor.words(f"{UNSAVED}|{PLUS}|{PLUS_LENGTH}|{SPLIT_YEAR}"))[anchor.codes]
    if "date" in keys:
        anchored |= keys["date"].words(_DATE)[keys["date"].codes]
    valued = _any(values, count, lambda column: column.numeric)
    first = next((c for c in (*keys.values(), *values) if c.name == header.names[0]), None)
    first = first or grid.column(0, header.names[0], slice(start, None))
    # A footnote with a comma may spill a number into the next column. "#12" may be a stratum.
    noted = (first.words(_NOTE) & ~first.words(f"{UNSAVED}|{ERROR}"))[first.codes] & ~(anchored & valued)
    if (
        not numbered and "date" not in keys
    ):  # in a list of names, such as the strata, one may begin with a star
        later = np.arange(count) < np.flatnonzero(valued & ~noted).max(initial=-1)
        noted &= ~(
            valued
            & first.words(r"\*.*")[first.codes]
            & (later | first.words(r"\*+ ?\S+|\*+\S+ \S+")[first.codes])
        )
    record = (anchored | valued) & ~noted
    if header.classes:  # its headings are numbers, so a second header looks like a record
        suspects = np.flatnonzero(record & ~anchored)
        for row, cells in zip(suspects, grid.rows(suspects + start), strict=True):
            record[row] = cells != header.names
            if record[row] and not anchor.name and not cells[0]:
                findings.fault(int(grid.lines[row + start]), None, "the row has no heading", _ONE_TABLE)
    total = np.zeros(count, dtype=bool)
    for name, column in {"": first, **keys}.items():
        of_numbers = column in numbered or name in ("month", "date")
        marked = column.words(_TOTAL_NUMBER if of_numbers else _TOTAL_LABEL)
        # A series called "total" is that of all sizes.
        if column is keys.get("index_name") or spelling(column.name) == "series":
            total |= marked[column.codes] & record & ~anchored
        # A survey may really be called "Total".
        elif marked.any() and not marked[column.codes[record]].all():
            total |= marked[column.codes] & record
        total |= column.words(_SUBTOTAL)[column.codes] & record & ~anchored
    if total.any():
        findings.dropped["row of totals or means"] += int(total.sum())
        findings.note(f"Totals or means were left out, on {on_lines(anchor.lines[total].tolist())}.")
    unfilled = ~_any([anchor, *values], count, lambda column: ~column.words(MISSING))
    _note_the_rest(grid, header, record, unfilled, findings)
    coded = _any([anchor, *values], count, lambda column: column.words(".*[a-z].*"))
    record |= unfilled & coded  # a row of NA is a record, to be counted
    rows = np.flatnonzero(record & ~total)
    if not len(rows):
        line = grid.lines[header.row]
        raise InputError(f"{findings.file}: no records under the header on line {line}. Check the export.")
    if grid.separator:
        _check_widths(grid, header, rows + start, findings)
    return rows


def _any(columns: list[Column], count: int, marks: Callable[[Column], np.ndarray]) -> np.ndarray:
    found = np.zeros(count, dtype=bool)
    for column in columns:
        found |= marks(column)[column.codes]
    return found


def _note_the_rest(
    grid: Grid, header: Header, record: np.ndarray, unfilled: np.ndarray, findings: Findings
) -> None:
    """Nothing with words in it is passed over in silence."""
    start, others = header.row + 1, np.flatnonzero(~record)
    last = np.flatnonzero(record).max(initial=-1)
    headings = [spelling(name) for name in header.names if name]
    used = {spelling(header.names[position]) for position, _ in header.found.values()} - {""}
    inside: list[tuple[int, str]] = []
    after: list[tuple[int, str]] = []
    for row, cells in zip(others, grid.rows(others + start), strict=True):
        line, filled = int(grid.lines[row + start]), [cell for cell in cells if cell]
        words = [spelling(cell) for cell in filled]
        if not any(words) or words == headings:
            continue
        if len(filled) > 1 and used and used <= set(words):
            problem = f"a second header, {quoted(', '.join(filled))}, differs from the first"
            findings.fault(line, None, problem, _ONE_TABLE)
        elif not (unfilled[row] and any(re.fullmatch(MISSING, cell, re.IGNORECASE) for cell in filled)):
            text = " ".join(filled)
            (inside if row < last or _mostly_numbers(text) else after).append((line, text))
    if inside:
        findings.warn(
            "Text among the records",
            f"passed over {on_lines([line for line, _ in inside])}, such as {quoted(inside[0][1])}.",
            "If it is a record, write it like the others. If it gives a unit, convert that in columns. "
            "If it starts another table, split the file.",
        )
    if after:
        findings.note(f"Notes below the table were passed over, on {on_lines([line for line, _ in after])}.")


def _mostly_numbers(text: str) -> bool:
    """Such as a new year pasted on with another separator, which is no footnote."""
    numbers = [word[0].isdigit() for word in re.findall(r"[^ ,;|]+", text)]
    return sum(numbers) >= max(2, len(numbers) / 3)


def _check_widths(grid: Grid, header: Header, rows: np.ndarray, findings: Findings) -> None:
    """A cell too many or too few shifts the others into the wrong columns."""
    widths, named = grid.widths[rows], max(i for i, name in enumerate(header.names) if name) + 1
    if (widths == len(header.names)).all():
        return
    usual = int(np.bincount(widths).argmax())
    long = widths > max(usual, len(header.names))
    for position in range(len(header.names), min(usual, len(grid.cells))):
        long |= ~grid.column(position, "", rows).blank
    needed = max(position for position, _ in header.found.values()) + 1
    short = widths < (named if grid.separator == " " else needed)
    if header.classes:  # "2004 Incomplete survey" has no value to misplace
        for i in np.flatnonzero((short | long) & (widths >= needed)):
            if not re.search("[0-9]", "".join(grid.rows([rows[i]])[0][min(header.classes) :])):
                short[i] = long[i] = False
    remedy = (
        "Mark each empty cell with NA, and put quotation marks around a name with spaces."
        if grid.separator == " "
        else f'Give each row a cell for each column, and quote any cell that holds "{grid.separator}".'
    )
    bad = rows[long | short]
    for row, cells in zip(bad, grid.rows(bad[:SHOWN]), strict=False):
        problem = f"{quoted(grid.separator.join(cells))} has {counted(len(cells), 'cell')}"
        findings.fault(grid.lines[row], None, f"{problem}, but the header has {len(header.names)}", remedy)
    findings.unshown += len(bad[SHOWN:])
    findings.raise_faults()
    if grid.separator != " " and len(ragged := grid.lines[rows[widths < named]]):
        finding = f"the last cells are absent on {on_lines(ragged.tolist())}, and were taken as blank."
        findings.warn("Short rows", finding, "Check that no cell was lost earlier in those rows.")
