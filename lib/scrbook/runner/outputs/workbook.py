"""A report's tables as one workbook."""

import csv
import io
import re
from collections.abc import Mapping

import xlsxwriter

# A label such as 007 stays text.
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?(e[-+][0-9]+)?")
_LONGEST_NAME = 31


def make_workbook(tables: Mapping[str, bytes], captions: Mapping[str, str]) -> bytes:
    """A sheet for each CSV of `tables`, after a list of them all."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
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
            for column, heading in enumerate(header):
                sheet.write_string(0, column, heading, bold)
                sheet.set_column(column, column, max(len(heading) + 2, 12))
                cells = {row: values[column] for row, values in enumerate(rows, 1) if values[column]}
                numeric = all(map(_NUMBER.fullmatch, cells.values()))
                for row, cell in cells.items():
                    if numeric:
                        sheet.write_number(row, column, float(cell))
                    else:
                        sheet.write_string(row, column, cell)
    return buffer.getvalue()
