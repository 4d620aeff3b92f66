"""What a workbook's formulas and merged cells mean for the columns that are read.

Checks:
    Formulas: Warns if an xlsx workbook seems to have been saved before its formulas were calculated. Only the saved
        values are read, and these may be zeros or out of date.
        Remedy: Open the workbook in Excel or LibreOffice, recalculate all of it (Ctrl+Shift+Alt+F9), and save it.
"""

import numpy as np

from scrbook.inputs.findings import Findings, quoted
from scrbook.inputs.forms.grid import UNSAVED, Column, Marks
from scrbook.text.phrases import listed

_RECALCULATE = (
    "Open the workbook in Excel or LibreOffice, recalculate all of it (Ctrl+Shift+Alt+F9), and save it."
)


def check_formulas(marks: Marks, columns: dict[int, Column], findings: Findings) -> None:
    for column in columns.values():
        unsaved = (column.texts == UNSAVED).to_numpy(dtype=bool)
        column.reject(findings, unsaved, "stands for a formula with no saved value", _RECALCULATE)
    findings.raise_faults()
    doubtful = [
        quoted(column.name)
        for i, column in columns.items()
        if np.isin(marks.uncalculated.get(i, []), column.lines).any()
    ]
    if doubtful:
        finding = f"the formulas of {listed(doubtful)} may not have been calculated before they were saved."
        findings.warn("Formulas", finding, _RECALCULATE)


def merged_tops(marks: Marks, position: int, column: Column) -> np.ndarray:
    """For each record, the first line of the merged cell that its number is in, or NaN."""
    spans = sorted(
        (top, bottom) for top, bottom, left, _ in marks.merged if left == position and bottom > top
    )
    if not spans:
        return np.full(len(column.lines), np.nan)
    tops, bottoms = np.array(spans).T
    at = np.searchsorted(tops, column.lines, side="right") - 1
    within = (at >= 0) & (column.lines <= bottoms[at]) & column.numeric[column.codes]
    return np.where(within, tops[at], np.nan)


def refuse_merged(marks: Marks, amounts: dict[int, Column], downwards: bool, findings: Findings) -> None:
    """One number over several ages or years cannot be shared out."""
    for top, bottom, left, right in marks.merged:
        if left in amounts and ((downwards and bottom > top) or any(left < i <= right for i in amounts)):
            column = amounts[left]
            row = np.searchsorted(column.lines, top)
            if row < len(column.lines) and column.lines[row] == top and column.numeric[column.codes[row]]:
                remedy = "Unmerge the cell, and give each row and column its own value."
                findings.fault(top, column.name, "one number is merged over several cells", remedy)
