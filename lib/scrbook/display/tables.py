"""A data frame as a whole HTML table, and as CSV."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from scrbook.display.glossary import FORMS, heading, term_name
from scrbook.display.numbers import common_form, formatted
from scrbook.markup import escape, paragraph

# Beyond these a table may break across pages, scrolls on screen, or is set small.
_LONG, _VERY_LONG, _WIDE = 30, 120, 9
# In characters: a printed page, the gap between columns, and the widest that prose needs.
_PAGE, _GAP, _PROSE = 100, 3, 60
_FORMULA_START = r"^(?=[=@\t\r]|[+-].*[^0-9.eE+-])"


@dataclass(frozen=True)
class Column:
    title: str
    cells: list[str]
    numeric: bool = False
    markup: list[str] | None = None  # the cells as HTML, where they are more than text

    @cached_property
    def narrowest(self) -> int:
        words = " ".join([self.title, *self.cells]).split()
        return min(max(map(len, words), default=0), _PROSE // 2) + _GAP

    @cached_property
    def widest(self) -> int:
        return max(min(max(map(len, self.cells), default=0), _PROSE) + _GAP, self.narrowest)


def table_html(
    frame: pd.DataFrame,
    caption: str = "",
    headings: Mapping[str, str] | None = None,
    forms: Mapping[str, str] | None = None,
) -> str:
    """`caption` is HTML. In `forms`, "*" stands for each column that has no form of its own."""
    if "note" in frame and not frame["note"].fillna("").astype(bool).any():
        frame = frame.drop(columns="note")
    forms, columns = {**FORMS, **(forms or {})}, []
    for name, values in frame.items():
        numeric = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
        if numeric:
            numbers = values.astype(float).tolist()
            form = forms.get(str(name)) or forms.get("*") or common_form(numbers)
            cells = [formatted(number, form) for number in numbers]
        else:
            cells = ["" if pd.isna(value) else str(value) for value in values]
            cells = [term_name(cell) for cell in cells] if name == "term" else cells
        columns.append(Column((headings or {}).get(str(name), heading(name)), cells, numeric))
    first, *rest = _page_wide(columns)
    # Word would join two tables that had nothing between them.
    return paragraph("Continued:", "scr-aside").join([grid_html(first, caption), *map(grid_html, rest)])


def _page_wide(columns: list[Column]) -> list[list[Column]]:
    """Parts that each fit a page. The columns that name the rows are repeated in each."""
    named = max(next((i for i, column in enumerate(columns) if column.numeric), len(columns)), 1)
    parts = [columns[:named]]
    for column in columns[named:]:
        if len(parts[-1]) > named and sum(each.narrowest for each in [*parts[-1], column]) > _PAGE:
            parts.append(columns[:named])
        parts[-1].append(column)
    return parts


def grid_html(columns: Sequence[Column], caption: str = "") -> str:
    head, cells = [], []
    for column in columns:
        align = f'align="{"right" if column.numeric else "left"}"'
        head.append(f'<th scope="col" {align}>{escape(column.title)}</th>')
        cells.append([f"<td {align}>{cell}</td>" for cell in column.markup or map(escape, column.cells)])
    rows = [f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True)]
    marks = {
        "table": True,
        "long": len(rows) > _LONG,
        "scroll": len(rows) > _VERY_LONG,
        "wide": len(head) > _WIDE,
    }
    style = " ".join(f"scr-{mark}" for mark, applies in marks.items() if applies)
    title = f"<caption>{caption}</caption>" if caption else ""
    # A browser finds the widths itself, but Word must be told.
    widths = "".join(f'<col data-width="{share:.1%}">' for share in _shares(columns))
    body = "\n".join(rows)
    table = (
        f"{title}<colgroup>{widths}</colgroup><thead><tr>{''.join(head)}</tr></thead><tbody>{body}</tbody>"
    )
    return f'<div class="{style}" tabindex="0"><table>{table}</table></div>'


def _shares(columns: Sequence[Column]) -> list[float]:
    """Of the page's width. Every column has room for its longest word, and prose shares what is left."""
    least, most = sum(column.narrowest for column in columns), sum(column.widest for column in columns)
    given = min(max(_PAGE - least, 0) / max(most - least, 1), 1)
    widths = [column.narrowest + given * (column.widest - column.narrowest) for column in columns]
    filled = min(max(1.3 * sum(widths) / _PAGE, 0.5), 1)
    return [filled * width / sum(widths) for width in widths]


def table_csv(frame: pd.DataFrame) -> bytes:
    """Full precision. A label that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = frame.copy()
    for name, values in frame.items():
        if not pd.api.types.is_numeric_dtype(values):
            safe[name] = values.astype("str").str.replace(_FORMULA_START, "'", regex=True)
    safe.columns = safe.columns.astype(str).str.replace(_FORMULA_START, "'", regex=True)
    return safe.to_csv(index=False, lineterminator="\n").encode()
