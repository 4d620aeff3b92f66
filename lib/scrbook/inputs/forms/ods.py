"""LibreOffice's ods. Its libraries either pass over hidden rows and formulas, or expand every repeated cell."""

import re
import zipfile
from functools import partial
from xml.etree.ElementTree import Element, iterparse

from scrbook.inputs.findings import damaged
from scrbook.inputs.forms.grid import UNSAVED, Grid, HeaderSearch, Marks
from scrbook.inputs.forms.workbook import Rows, Sheet, duration_cell, number_cell, read_sheet, text_cell
from scrbook.inputs.limits import enforce

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_DURATION = re.compile(r"P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")
_Runs = list[tuple[range, list[str]]]  # lines, and the row that each of them holds


def read_ods(file: str, archive: zipfile.ZipFile, sheet: str | None, search: HeaderSearch) -> Grid:
    sheets, hidden_styles = [], set()
    runs, marks, line, cells = _Runs(), Marks(), 1, 0
    with (
        damaged(file, "an ods workbook", "Save it again, without a password."),
        archive.open("content.xml") as xml,
    ):
        for _, element in iterparse(xml):
            if element.tag == f"{_TABLE}table-row":
                lines = range(line, line := line + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                if row := _row(file, element, lines.start, marks):
                    enforce(file, "rows", lines.stop)
                    enforce(file, "cells", cells := cells + len(row) * len(lines))
                    runs.append((lines, row))
                    marks.hidden += (
                        lines if element.get(f"{_TABLE}visibility", "visible") != "visible" else ()
                    )
                element.clear()
            elif element.tag == f"{_TABLE}table":
                visible = element.get(f"{_TABLE}style-name") not in hidden_styles
                sheets.append(Sheet(element.get(f"{_TABLE}name", ""), visible, partial(_read, runs, marks)))
                runs, marks, line = _Runs(), Marks(), 1
            elif element.tag == f"{_STYLE}style" and element.find(f"*[@{_TABLE}display='false']") is not None:
                hidden_styles.add(element.get(f"{_STYLE}name"))
        return read_sheet(file, "ods", sheets, sheet, search)


def _read(runs: _Runs, marks: Marks) -> tuple[Rows, Marks]:
    return ((line, list(row)) for lines, row in runs for line in lines), marks


def _row(file: str, element: Element, line: int, marks: Marks) -> list[str]:
    row: list[str] = []
    column = 0
    for cell in element:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down > 1 or across > 1:
            marks.merged.append((line, line + down - 1, column, column + across - 1))
        if cell.tag == f"{_TABLE}table-cell" and (text := _cell(cell)):
            enforce(file, "columns", column + repeats)
            row += [""] * (column - len(row)) + [text] * repeats
        column += repeats
    return row


def _cell(cell: Element) -> str:
    paragraphs = cell.findall(f"{_TEXT}p")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    match cell.get(f"{_OFFICE}value-type"):
        case "float" | "percentage" | "currency" if not re.match("#[A-Z]|Err:", shown):
            pattern = "0" * len(shown) if re.fullmatch("0[0-9]+", shown) else ""
            return number_cell(float(cell.attrib[f"{_OFFICE}value"]), pattern)
        case "date":
            return cell.attrib[f"{_OFFICE}date-value"].replace("T", " ")
        case "time" if parts := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"]):
            days, hours, minutes, seconds = map(float, parts.groups(0))
            return duration_cell(((days * 24 + hours) * 60 + minutes) * 60 + seconds)
        case None if f"{_TABLE}formula" in cell.attrib and not paragraphs:
            return UNSAVED
    return text_cell(shown or cell.get(f"{_OFFICE}string-value", ""))
