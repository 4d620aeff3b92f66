"""Text whose columns are set apart by spaces, where only its position shows that a cell is blank."""

import re
from collections.abc import Iterator
from itertools import pairwise

from scrbook.inputs.forms.grid import HeaderMatch, HeaderSearch, clean, is_number
from scrbook.inputs.limits import LIMITS

_WORD = re.compile(r'"[^"]*"|[^ \t]+')
_PHRASE = re.compile(r'"[^"]*"|[^ \t]+(?: [^ \t"]+)*')  # words joined by single spaces
Span = tuple[int, int]


def aligned_rows(text: str, head: list[str], search: HeaderSearch) -> tuple[Iterator[list[str]], HeaderMatch]:
    trials = []
    for pattern in (_WORD, _PHRASE):
        rows = [[clean(cell) for cell in _cells(pattern, line)[: LIMITS["columns"] + 1]] for line in head]
        header = search(rows)
        fitting = sum(len(row) == header.width for row in rows[header.row + 1 :])
        trials.append(((header.whole, header.found, fitting), pattern, header, rows))
    _, pattern, header, rows = max(trials, key=lambda trial: trial[0])
    if not header.whole:
        return iter(rows), header

    def all_rows() -> Iterator[list[str]]:
        lines = [line.expandtabs() for line in text.split("\n")]
        yield from (_cells(_PHRASE, line) for line in lines[: header.row])
        yield rows[header.row]
        width, body = header.width, lines[header.row + 1 :]
        spans = _spans([match.span() for match in pattern.finditer(lines[header.row])], body[:5_000], width)
        for line in body:
            words = _cells(_WORD, line)
            if words == rows[header.row] or not words:
                yield words
            elif len(phrases := _cells(_PHRASE, line)) == width:
                yield phrases
            else:  # even with a word for each column: "Arctic 2" may be making up for a blank
                yield _by_position(line, spans) or words

    return all_rows(), header


def _cells(pattern: re.Pattern[str], line: str) -> list[str]:
    return [cell[1:-1] if cell[0] == cell[-1] == '"' else cell for cell in pattern.findall(line)]


def _spans(headings: list[Span], body: list[str], width: int) -> list[Span]:
    """The reach of each column over the header and the full rows; none if these do not line up."""
    spans = [(0, 1)] * (width - len(headings)) + headings
    in_step, settled = [], set()
    for pattern in (_PHRASE, _WORD):
        for i, line in enumerate(body):
            cells = list(pattern.finditer(line))
            if i in settled or len(cells) != width or 2 * sum(is_number(cell[0]) for cell in cells) < width:
                continue
            settled.add(i)
            pairs = list(zip(spans, (cell.span() for cell in cells), strict=True))
            reach = [(min(a, start), max(b, end)) for (a, b), (start, end) in pairs]
            # A single space may lie inside a cell, so such a row counts only if it is under its columns.
            under = pattern is _PHRASE or all(start < b and a < end for (a, b), (start, end) in pairs)
            in_step.append(under and _apart(reach))
            spans = reach if in_step[-1] else spans
    return spans if 2 * sum(in_step) >= len(in_step) and _apart(spans) else []


def _apart(spans: list[Span]) -> bool:
    return all(left[1] < right[0] for left, right in pairwise(spans))


def _by_position(line: str, spans: list[Span]) -> list[str] | None:
    if not spans or "  " not in line:
        return None
    cells, column, end = [""] * len(spans), 0, -2
    for word in _WORD.finditer(line):
        under = [i for i, (a, b) in enumerate(spans) if word.start() < b and a < word.end()]
        follows = word.start() == end + 1
        if under or not follows:
            if is_number(word[0]) and len(under) != 1:
                return None
            column = under[0] if under else min(sum(b <= word.start() for _, b in spans), len(spans) - 1)
        if cells[column] and not follows:
            return None
        cells[column] = f"{cells[column]} {_cells(_WORD, word[0])[0]}".lstrip()
        end = word.end()
    return cells
