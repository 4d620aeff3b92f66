"""A data frame as a whole HTML table, and as CSV."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from scrbook.display.glossary import FORMS, heading, term_name
from scrbook.text.formulas import FORMULA_START
from scrbook.text.markup import escape, paragraph
from scrbook.text.numbers import formatted, in_column, three_figures, with_range

# Beyond these numbers of rows a table is folded on screen, and may break across pages.
_FOLDED, _LONG = 20, 36
# In characters: a page upright and in landscape, the gap between columns, the widest that prose needs,
# and the widest label that is kept on one line.
_PAGE, _LANDSCAPE, _GAP, _PROSE, _LABEL = 96, 136, 3, 60, 17
# A number with its limits, or the limits alone, which must stay on one line.
_NUMBER = r"[−<>+]?[0-9][0-9,.]*%?"
_NUMBERS = re.compile(rf"[−–]?|{_NUMBER}(?:–{_NUMBER}| \({_NUMBER}(?:–| to |, ){_NUMBER}\))?")


@dataclass(frozen=True)
class Column:
    title: str
    cells: list[str]
    numeric: bool = False
    markup: list[str] | None = None  # the cells as HTML, where they are more than text

    @cached_property
    def narrowest(self) -> int:
        words = self.title.split() + (self.cells if self.numeric else " ".join(self.cells).split())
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
    if len(frame) > 1:
        frame = frame.drop(
            columns=[name for name in ("stock", "series") if name in frame and frame[name].nunique() == 1]
        )
    forms, columns = {**FORMS, **(forms or {})}, []
    # Beside a change of 0.5%, the values must not both read 1.00.
    figures = 4 if any(forms.get(str(name)) == "change" for name in frame) else 3
    for name, values in frame.items():
        numeric = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
        if numeric:
            numbers = values.astype(float).tolist()
            form = forms.get(str(name)) or forms.get("*")
            cells = [formatted(number, form) for number in numbers] if form else in_column(numbers, figures)
        else:
            cells = ["" if pd.isna(value) else str(value) for value in values]
            cells = [term_name(cell) for cell in cells] if name == "term" else cells
            # Codes and spans of years are labels.
            numeric = any(re.search("[(,.%]", cell) for cell in cells) and all(map(_NUMBERS.fullmatch, cells))
        columns.append(Column((headings or {}).get(str(name), heading(name)), cells, numeric))
    first, *rest = _page_wide(columns)
    # Word would join two tables that had nothing between them.
    parts = [grid_html(first, caption, fold=True), *(grid_html(part, fold=True) for part in rest)]
    return paragraph("Continued:", "scr-continued").join(parts)


def _page_wide(columns: list[Column]) -> list[list[Column]]:
    """Parts that each fit a page in landscape. The columns that name the rows are repeated in each."""
    named = max(next((i for i, column in enumerate(columns) if column.numeric), len(columns)), 1)
    # A year tells rows apart too.
    if named < len(columns) and columns[named].title in ("Year", "Year class"):
        named += 1

    def cut(width: int) -> list[list[Column]]:
        parts = [columns[:named]]
        for column in columns[named:]:
            if len(parts[-1]) > named and sum(each.narrowest for each in [*parts[-1], column]) > width:
                parts.append(columns[:named])
            parts[-1].append(column)
        return parts

    # As few parts as can be, and as even, so that the last is not a stray column.
    fewest = len(cut(_LANDSCAPE))
    return next(
        parts for width in range(_LANDSCAPE % 4, _LANDSCAPE + 1, 4) if len(parts := cut(width)) == fewest
    )


def grid_html(columns: Sequence[Column], caption: str = "", fold: bool = False) -> str:
    head, cells = [], []
    for column in columns:
        align = f'align="{"right" if column.numeric else "left"}"'
        head.append(f'<th scope="col" {align}>{escape(column.title)}</th>')
        # A browser would break a label such as CAN-N at its hyphen.
        align += ' class="scr-label"' if not column.numeric and column.widest <= _LABEL + _GAP else ""
        cells.append([f"<td {align}>{cell}</td>" for cell in column.markup or map(escape, column.cells)])
    rows = [f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True)]
    wide = sum(column.narrowest for column in columns) > _PAGE
    marks = {"table": True, "long": len(rows) > _LONG, "wide": wide}
    style = " ".join(f"scr-{mark}" for mark, applies in marks.items() if applies)
    title = f"<caption>{caption}</caption>" if caption else ""
    # A browser finds the widths itself, but Word must be told.
    widths = "".join(
        f'<col data-width="{share:.1%}">' for share in _shares(columns, _LANDSCAPE if wide else _PAGE)
    )
    body = "\n".join(rows)
    table = (
        f"{title}<colgroup>{widths}</colgroup><thead><tr>{''.join(head)}</tr></thead><tbody>{body}</tbody>"
    )
    # The style sheet does the folding, so that print shows every row and the page needs no script.
    more = f'<details class="scr-rows"><summary>Show all {len(rows):,} rows</summary></details>'
    whole = f'<div class="{style}" tabindex="0"><table>{table}</table></div>'
    return whole + more if fold and len(rows) > _FOLDED else whole


def _shares(columns: Sequence[Column], page: int) -> list[float]:
    """Of the page's width. Every column has room for its longest word, and prose shares what is left."""
    least, most = sum(column.narrowest for column in columns), sum(column.widest for column in columns)
    given = min(max(page - least, 0) / max(most - least, 1), 1)
    widths = [column.narrowest + given * (column.widest - column.narrowest) for column in columns]
    filled = min(max(1.3 * sum(widths) / page, 0.5), 1)
    return [filled * width / sum(widths) for width in widths]


def ranged_column(table: pd.DataFrame, name: str, form: Callable[[float], str] = three_figures) -> pd.Series:
    """Each value with the limits in `name`_lower and `name`_upper, just as a sentence would give them."""
    numbers = table.reindex(columns=[name, f"{name}_lower", f"{name}_upper"]).astype(float).to_numpy()
    return pd.Series([with_range(form(value), lower, upper) for value, lower, upper in numbers], table.index)


def table_csv(frame: pd.DataFrame) -> bytes:
    """Full precision. A label that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = frame.copy()
    for name, values in frame.items():
        if not pd.api.types.is_numeric_dtype(values):
            safe[name] = values.astype("str").str.replace(FORMULA_START, "'", regex=True)
    safe.columns = safe.columns.astype(str).str.replace(FORMULA_START, "'", regex=True)
    return safe.to_csv(index=False, lineterminator="\n").encode()
