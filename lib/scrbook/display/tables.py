"""A data frame as a whole HTML table, and as CSV."""

from collections.abc import Mapping

import pandas as pd

from scrbook.display.glossary import FORMS, heading, term_name
from scrbook.display.numbers import common_form, formatted
from scrbook.markup import escape

# Beyond these a table may break across pages, scrolls on screen, or is set small.
_LONG, _VERY_LONG, _WIDE = 30, 120, 9
_FORMULA_START = r"^(?=[=@\t\r]|[+-].*[^0-9.eE+-])"


def table_html(
    frame: pd.DataFrame,
    caption: str = "",
    headings: Mapping[str, str] | None = None,
    forms: Mapping[str, str] | None = None,
) -> str:
    """`caption` is HTML. In `forms`, "*" stands for each column that has no form of its own."""
    if "note" in frame and not frame["note"].fillna("").astype(bool).any():
        frame = frame.drop(columns="note")
    forms = {**FORMS, **(forms or {})}
    head, columns = [], []
    for name, values in frame.items():
        numeric = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
        if numeric:
            numbers = values.astype(float).tolist()
            form = forms.get(str(name)) or forms.get("*") or common_form(numbers)
            cells = [formatted(number, form) for number in numbers]
        else:
            cells = ["" if pd.isna(value) else str(value) for value in values]
            cells = [term_name(cell) for cell in cells] if name == "term" else cells
        align = f'align="{"right" if numeric else "left"}"'
        head.append(f'<th scope="col" {align}>{escape((headings or {}).get(str(name), heading(name)))}</th>')
        columns.append([f"<td {align}>{escape(cell)}</td>" for cell in cells])
    body = "\n".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    marks = {
        "table": True,
        "long": len(frame) > _LONG,
        "scroll": len(frame) > _VERY_LONG,
        "wide": len(head) > _WIDE,
    }
    style = " ".join(f"scr-{mark}" for mark, applies in marks.items() if applies)
    title = f"<caption>{caption}</caption>" if caption else ""
    table = f"<table>{title}<thead><tr>{''.join(head)}</tr></thead><tbody>{body}</tbody></table>"
    return f'<div class="{style}" tabindex="0">{table}</div>'


def table_csv(frame: pd.DataFrame) -> bytes:
    """Full precision. A label that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = frame.copy()
    for name, values in frame.items():
        if not pd.api.types.is_numeric_dtype(values):
            safe[name] = values.astype("str").str.replace(_FORMULA_START, "'", regex=True)
    safe.columns = safe.columns.astype(str).str.replace(_FORMULA_START, "'", regex=True)
    return safe.to_csv(index=False, lineterminator="\n").encode()
