"""Excel's xlsx and xls. Formulas are not evaluated: the value that was saved is read."""

import datetime
import io
import re
import zipfile
from functools import cache, partial
from typing import Any

from scrbook.inputs.findings import damaged
from scrbook.inputs.forms.grid import UNSAVED, Grid, HeaderSearch, Marks
from scrbook.inputs.forms.workbook import Rows, Sheet, duration_cell, number_cell, read_sheet, text_cell
from scrbook.inputs.limits import enforce

_DAY = 86_400
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row(?=[^>]* (?:hidden="(?:1|true)"|ht="0"))[^>]* r="([0-9]+)"')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c( [^>]*)(?<!/)>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</[\w:]+>)\s*(?:(<(?:\w+:)?v\b[^>]*>)([^<]*))?"
)


@cache
def _is_duration(pattern: str) -> bool:
    letters = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]', "", pattern.lower())
    return bool(re.search(r"[hs]|\[m", letters)) and not re.search(r"[yd#?]|(?<![.,0])0", letters)


def read_xlsx(
    file: str, archive: zipfile.ZipFile, content: bytes, sheet: str | None, search: HeaderSearch
) -> Grid:
    import openpyxl

    with damaged(file, "an xlsx workbook"):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        about = archive.read("xl/workbook.xml")
        sheets = [
            Sheet(each.title, each.sheet_state == "visible", partial(_xlsx_sheet, file, each, about))
            for each in book.worksheets
        ]
        return read_sheet(file, "xlsx", sheets, sheet, search)


def _xlsx_sheet(file: str, sheet: Any, about: bytes) -> tuple[Rows, Marks]:
    from openpyxl.utils import range_boundaries

    # The streaming reader passes over all but the values, and the other reader holds every cell in memory.
    with sheet._get_source() as source:
        xml = source.read()
    boxes = [range_boundaries(cells.decode()) for cells in _MERGE.findall(xml)]
    merged = [(top, bottom, left - 1, right - 1) for left, top, right, bottom in boxes]
    marks = Marks([int(line) for line in _HIDDEN.findall(xml)], merged)
    unsaved = _formulas(xml, about, marks)
    sheet.reset_dimensions()  # some programs record a size smaller than the table

    def rows() -> Rows:
        for line, cells in enumerate(sheet.iter_rows(), 1):
            enforce(file, "rows", line)
            yield (
                line,
                [UNSAVED if (line, i) in unsaved else _xlsx_cell(c, sheet) for i, c in enumerate(cells)],
            )

    return rows(), marks


def _formulas(xml: bytes, about: bytes, marks: Marks) -> set[tuple[int, int]]:
    """The line and column of each formula that has no result. Those in doubt are put in `marks`."""
    from openpyxl.utils import coordinate_to_tuple

    results: dict[tuple[int, int], bytes | None] = {}
    for cell, tag, value in _FORMULA.findall(xml) if re.search(rb"[<:]f[ >/]", xml) else ():
        if reference := re.search(rb' r="(\w+)"', cell):
            line, column = coordinate_to_tuple(reference[1].decode())
            results[line, column - 1] = value.strip() or (b"" if tag and b't="str"' in cell else None)
    # A program that cannot calculate writes 0 or nothing for every result, and asks Excel to do the rest.
    stand_ins = set(results.values()) <= {None, b"", b"0"}
    if stand_ins and re.search(rb'fullCalcOnLoad="(?:1|true)"', about):
        return set(results)
    if re.search(rb'calc(?:Completed|OnSave)="(?:0|false)"', about) or (
        stand_ins and b"0" in results.values()
    ):
        for line, column in results:
            marks.uncalculated.setdefault(column, []).append(line)
    return {place for place, value in results.items() if value is None}


def _xlsx_cell(cell: Any, sheet: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case str() | bool():
            return text_cell(str(value))
        case int() | float():
            return number_cell(value, cell.number_format)
        case datetime.timedelta():
            return duration_cell(value.total_seconds())
        case datetime.datetime() if _is_duration(cell.number_format):  # h:mm, of a day or more
            from openpyxl.utils.datetime import to_excel

            return duration_cell(to_excel(value, sheet.parent.epoch) * _DAY)
    return str(value)


def read_xls(file: str, content: bytes, sheet: str | None, search: HeaderSearch) -> Grid:
    import xlrd

    with damaged(file, "an xls workbook", "Save it as xlsx, without a password."):
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        sheets = [Sheet(each.name, not each.visibility, partial(_xls_sheet, each)) for each in book.sheets()]
        return read_sheet(file, "xls", sheets, sheet, search)


def _xls_sheet(sheet: Any) -> tuple[Rows, Marks]:
    hidden = [row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden]
    merged = [(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
    rows = ((i + 1, [_xls_cell(cell, sheet.book) for cell in sheet.row(i)]) for i in range(sheet.nrows))
    return rows, Marks(hidden, merged)


def _xls_cell(cell: Any, book: Any) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if isinstance(cell.value, str):
        return text_cell(cell.value)
    pattern = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    if _is_duration(pattern):
        return duration_cell(cell.value * _DAY)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
    return number_cell(cell.value, pattern)
