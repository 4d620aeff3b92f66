"""Matrices, with ages, lengths or years as columns, to one record a cell.

Checks:
    Tow distance: Warns if a table with one row for each tow has a column that looks like a distance, but was not
        read. No catch is then scaled to the standard tow.
        Remedy: Name the column in `columns`, in nautical miles, such as distance = "km / 1.852".
    Columns not read: Warns if a heading of a matrix holds a digit, but cannot be read as one age, length or year.
        That column is left out.
        Remedy: If the column belongs to the matrix, give it its age, length or year alone as its heading.
    Blank cells: Warns if a matrix of numbers at length or catches at age has blank cells. They are taken as
        missing, so a mean is too high if they stand for zeros.
        Remedy: Write 0 where none were caught, and NA where the number is unknown.
"""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.cells.dates import note_plus_group
from scrbook.inputs.cells.numbers import MISSING
from scrbook.inputs.findings import Findings, on_lines, quoted
from scrbook.inputs.forms.grid import Column, Grid, spelling
from scrbook.inputs.layouts.header import SEX, Header
from scrbook.text.phrases import listed

Blocks = list[tuple[str, list[int]]]  # a survey's name, if the header gives one, and its columns
_CORNERS = ("", "survey", "year", "age", "yearage")


def find_blocks(grid: Grid, header: Header, by_survey: bool, findings: Findings) -> Blocks:
    """Surveys stand side by side when the ages start again under a new name."""
    positions = list(header.classes)
    _note_headings(header, findings)
    if header.by_sex:
        findings.note("The sexes were added up.")
        return [("", positions)]
    above = next((row for row in reversed(grid.head[: header.row]) if any(row)), [])
    starts = [positions[0], *(b for a, b in pairwise(positions) if header.classes[b] <= header.classes[a])]
    repeated = len(set(header.classes.values())) < len(positions)
    names = [i for i in positions if i < len(above) and above[i] and above[i] != above[i - 1]]
    if not repeated:
        # A title with commas also spreads over the columns, but it starts in the first.
        titled = any(spelling(cell) not in _CORNERS for cell in above[: positions[0]])
        if not by_survey or len(names) < 2 or titled or grid.separator == " ":
            return [("", positions)]
        if names[0] != positions[0]:
            raise InputError(
                f"{findings.file}, line {grid.lines[header.row]}: it is not clear where each survey's columns "
                "start. Write each survey's name above its first column."
            )
        starts = names
    groups = [[i for i in positions if a <= i < b] for a, b in pairwise([*starts, positions[-1] + 1])]
    if grid.separator == " ":  # only their order is known
        surveys = above[-len(groups) :] if len(above) - len(groups) in (0, 1) else []
    else:
        surveys = [_survey_name(above[group[0] : group[-1] + 1]) for group in groups]
    sexes = {name.casefold() for name in surveys if re.fullmatch(SEX, name.casefold())}
    if not by_survey and header.across == "length" and len(sexes) == len(groups):
        findings.note("The sexes were added up.")
        return [("", positions)]
    if not by_survey or not all(surveys) or len(set(surveys)) != len(groups):
        raise InputError(
            f"{findings.file}, line {grid.lines[header.row]}: the {header.across}s start again at "
            f"{quoted(header.names[starts[1]])}. Give each {header.across} one column"
            + (", or write each survey's name above its columns." if by_survey else ".")
        )
    return list(zip(surveys, groups, strict=True))


def _survey_name(cells: list[str]) -> str:
    """Text copied from a page may be cut in pieces, or have its start repeated."""
    pieces = list(dict.fromkeys(filter(None, cells)))
    pieces = [a for a in pieces if not any(b != a and b.startswith(a) for b in pieces)]
    return "".join(piece if piece[0].islower() else f" {piece}" for piece in pieces).strip()


def _is_plus(heading: str) -> bool:
    """R turns the heading 8+ into X8. as it reads a file."""
    return re.search(r"[+>≥]|plus|[0-9][p.]$", heading.casefold()) is not None


def _note_headings(header: Header, findings: Findings) -> None:
    for position in header.classes:
        if header.across == "age" and _is_plus(header.names[position]):
            note_plus_group(header.names[position], findings)
    used = header.used
    unread = [name for i, name in enumerate(header.names) if i not in used and re.search("[0-9]", name)]
    distances = [name for i, name in enumerate(header.names) if i not in used and "dist" in name.casefold()]
    if distances and "stratum" in header.found and "distance" not in header.found:
        finding = f"{quoted(distances[0])} was not read, and no catch was scaled."
        advice = 'If it is the distance towed, name it in columns in nautical miles: distance = "km / 1.852".'
        findings.warn("Tow distance", finding, advice)
    if unread:
        findings.warn(
            "Columns not read",
            f"{listed(map(quoted, unread))} could not be read as one {header.across}.",
            f"If such a column belongs to the matrix, give it its {header.across} alone as its heading.",
        )


def without_remarks(blocks: Blocks, cells: dict[int, Column], findings: Findings) -> dict[int, np.ndarray]:
    """Blank out words such as "Incomplete survey" that stand for all of a row's values in a block.

    Returns the cells of each column that are records: a block left wholly blank holds none.
    """
    records = {}
    for _, positions in blocks:
        block = [cells[i] for i in positions]
        blank = np.column_stack([c.blank for c in block])
        missing = np.column_stack([c.words(MISSING)[c.codes] for c in block])
        wordy = np.column_stack([c.words("[^0-9#][^0-9]*")[c.codes] for c in block]) & ~missing
        remark = wordy.any(axis=1) & (wordy | missing).all(axis=1)
        if remark.any():
            findings.dropped["a remark in place of values"] += int(remark.sum()) * len(block)
            findings.note(f"Words stand in place of values on {on_lines(block[0].lines[remark].tolist())}.")
        for i, column in zip(positions, block, strict=True):
            records[i] = ~(remark | blank.all(axis=1))
            cells[i] = column.take(np.flatnonzero(records[i]))
    return records


def melt(
    keys: pd.DataFrame, header: Header, blocks: Blocks, values: dict[int, pd.Series], value: str
) -> pd.DataFrame:
    """`values` holds each column's numbers, indexed by their rows in `keys`."""
    parts = [
        pd.DataFrame(
            {header.across: header.classes[i], value: values[i]}
            | ({"survey": name} if name else {})
            | ({"_plus": float(_is_plus(header.names[i]))} if header.across != "year" else {})
        )
        for name, positions in blocks
        for i in positions
    ]
    cells = pd.concat(parts).sort_index(kind="stable")
    if any(len({header.classes[i] for i in positions}) < len(positions) for _, positions in blocks):
        sexes = cells.groupby([cells.index, header.across])
        cells = sexes[[value]].sum(skipna=False).assign(_plus=sexes["_plus"].max()).reset_index(level=1)
    if "survey" in cells:
        cells["survey"] = cells["survey"].astype("str").astype("category")
    return pd.concat([keys.iloc[cells.index].reset_index(drop=True), cells.reset_index(drop=True)], axis=1)


def warn_of_blanks(cells: dict[int, Column], findings: Findings) -> None:
    """People leave a cell blank where nothing was caught, and a mean without those zeros is too high."""
    if lines := {int(line) for column in cells.values() for line in column.lines[column.blank]}:
        findings.warn(
            "Blank cells",
            f"blank cells on {on_lines(sorted(lines))} were taken as missing, not as zero.",
            "Write 0 where none were caught, and NA where the number is unknown.",
        )
