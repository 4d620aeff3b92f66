"""ICES's DATRAS exchange file: blocks of hauls (HH), lengths (HL) and ages (CA), each under its own header."""

import re
from dataclasses import replace
from itertools import pairwise

from scrbook.errors import InputError
from scrbook.inputs.forms.grid import Grid, HeaderMatch, grid_of
from scrbook.inputs.forms.text import read_text

EXCHANGE = "DATRAS exchange file"
_HEADER = re.compile(r'^"?RecordType"?([,;\t]).*\n"?(HH|HL|CA)?', re.MULTILINE | re.IGNORECASE)


def is_exchange(text: str) -> bool:
    """One block alone is a plain table."""
    return bool(_HEADER.match(text)) and len({each[2] for each in _HEADER.finditer(text)} - {None}) > 1


def read_exchange(file: str, text: str, encoding: str) -> Grid:
    """A grid with no cells of its own, whose blocks are grids."""
    headers, blocks, line = list(_HEADER.finditer(text)), [], 0
    for header, (start, end) in zip(headers, pairwise([*(h.start() for h in headers), None]), strict=True):
        block, width = text[start:end], header[0].count(header[1]) + 1
        if header[2]:
            grid = read_text(
                file, block.rstrip(), encoding, lambda rows: HeaderMatch(len(rows[0]) > 1, 0, 0, 0)
            )
            if len(short := grid.lines[(grid.widths != width) & (grid.widths > 1)]):
                raise InputError(
                    f"{file}, line {line + short[0]}: the row does not have the {width} cells of its header. "
                    "Download the file again."
                )
            blocks.append((header[2].upper(), replace(grid, lines=grid.lines + line)))
        line += block.count("\n")
    return replace(grid_of(file, f"{EXCHANGE} ({encoding})", [], ","), blocks=tuple(blocks))
