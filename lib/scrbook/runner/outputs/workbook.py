"""A report's tables as one workbook."""

import csv
import io
import re
from collections.abc import Collection, Mapping

import xlsxwriter

from scrbook.text.formulas import GUARD

# The apostrophe that keeps a spreadsheet from running a CSV's label as a formula. A cell of text needs none.
_GUARD = re.compile(GUARD)
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?(e[-+][0-9]+)?")
_LONGEST_NAME = 31


def make_workbook(
    tables: Mapping[str, bytes],
    captions: Mapping[str, str],
    labels: Mapping[str, Collection[str]] | None = None,
) -> bytes:
    """A sheet for each CSV of `tables`, after a list of them all. `labels` are each one's columns of text."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        # Excel's own mark of text, which holds when the cell is edited.
        text = book.add_format({"quote_prefix": True})
        contents = book.add_worksheet("Contents")
        contents.write_row(0, 0, ["Sheet", "Caption"], bold)
        contents.set_column(0, 0, _LONGEST_NAME)
        for position, (name, content) in enumerate(tables.items(), 1):
            # Excel keeps the name History for itself.
            if len(title := name) > _LONGEST_NAME or name in ("contents", "history"):
                title = f"{name[: _LONGEST_NAME - 4]}~{position}"
            contents.write_url(position, 0, f"internal:'{title}'!A1", string=title)
            contents.write_string(position, 1, captions.get(name, ""))
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            header, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
            for column, heading in enumerate(_GUARD.sub("", each) for each in header):
                sheet.write_string(0, column, heading, bold)
                sheet.set_column(column, column, max(len(heading) + 2, 12))
                cells = {row: values[column] for row, values in enumerate(rows, 1) if values[column]}
                numeric = heading not in (labels or {}).get(name, ()) and all(map(_is_number, cells.values()))
                for row, cell in cells.items():
                    if numeric:
                        sheet.write_number(row, column, float(cell))
                    else:
                        label = _GUARD.sub("", cell)
                        sheet.write_string(row, column, label, None if label[:1].isalpha() else text)
    return buffer.getvalue()


def _is_number(cell: str) -> bool:
    """As we write numbers. 007 and 27.10 can only be labels."""
    return bool(_NUMBER.fullmatch(cell)) and not re.search(r"\.[0-9]+0$", cell)
