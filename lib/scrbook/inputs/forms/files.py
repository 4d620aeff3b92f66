"""From a path to the cells of its table. A file's form is told by its content, never by its name."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from scrbook.errors import InputError
from scrbook.inputs.findings import damaged
from scrbook.inputs.forms.grid import Grid, Judge
from scrbook.inputs.forms.lowestoft import COLUMNS, is_lowestoft, read_lowestoft
from scrbook.inputs.forms.stored import read_parquet, read_rds, read_sas
from scrbook.inputs.forms.text import decode, read_text
from scrbook.inputs.forms.workbook import read_workbook
from scrbook.inputs.limits import LIMITS, enforce

Paths = str | Path | Sequence[str | Path]

# R compresses an rds file in any of the three ways.
_PACKED = {b"\x1f\x8b": ("gzip", gzip), b"BZh": ("bzip2", bz2), b"\xfd7zXZ\0": ("xz", lzma)}
_SAS = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, or one with a password. Save it as xlsx, without a password",
    b"RDX": "an R workspace. Save the one table with saveRDS()",
    b"HEADER RECORD*******": "a SAS transport file. Save the table as sas7bdat or CSV",
    b"%PDF": "a PDF document. Save the table as CSV or xlsx",
}


class File(NamedTuple):
    path: Path
    sheet: str | None
    name: str  # as messages and the column "file" give it


def list_files(paths: Paths, name: str, sheet: str | None = None) -> list[File]:
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths or ())
    if not given or not all(str(path).strip() for path in given):
        raise InputError(f"{name} names no file. Give a path, or a list of paths.")
    files = []
    for text in map(str, given):
        # A folder or a file may have a # in its own name.
        splits = [(text, ""), *((text[:i], text[i + 1 :]) for i, c in enumerate(text) if c == "#")]
        found = next(((Path(path), own) for path, own in splits if os.path.isfile(path)), None)  # noqa: PTH113
        if found is None:
            problem = "a folder, not a file" if os.path.isdir(text) else "no such file"  # noqa: PTH112
            raise InputError(f"{text}: {problem}. Check the path given as {name}.")
        path, own = found
        files.append(File(path, own or sheet or None, f"{path.name}#{own}" if own else path.name))
    return [
        file._replace(name=f"{file.path.parent.name}/{file.name}")
        if any(other.name == file.name and other.path != file.path for other in files)
        else file
        for file in files
    ]


def read_bytes(file: File) -> tuple[bytes, str, str]:
    """The unpacked content, how it was packed, and the checksum of the file as it is."""
    try:
        enforce(file.name, "bytes", file.path.stat().st_size)
        content = file.path.read_bytes()
    except OSError as error:
        remedy = "Close it in other programs, and check its permissions."
        raise InputError(f"{file.path}: cannot be opened ({error.strerror}). {remedy}") from error
    sha256 = hashlib.sha256(content).hexdigest()
    for mark, (packing, module) in _PACKED.items():
        if content.startswith(mark):
            with damaged(file.name, packing), module.open(io.BytesIO(content)) as stream:
                unpacked = io.BytesIO()
                while block := stream.read(min(1 << 24, LIMITS["bytes when unpacked"] + 1)):
                    unpacked.write(block)
                    enforce(file.name, "bytes when unpacked", unpacked.tell())
            return unpacked.getvalue(), packing, sha256
    return content, "", sha256


def read_grid(file: File, encoding: str | None, judge: Judge) -> tuple[Grid, str]:
    content, packing, sha256 = read_bytes(file)
    grid = _grid(file, content, encoding, judge)
    return replace(grid, format=", ".join(filter(None, [grid.format, packing]))), sha256


def _grid(file: File, content: bytes, encoding: str | None, judge: Judge) -> Grid:
    for mark, what in _REFUSED.items():
        if content.startswith(mark):
            raise InputError(f"{file.name}: this is {what}.")
    if content.startswith(b"PK\x03\x04"):
        if b"xl/workbook.xml" not in content:
            raise InputError(f"{file.name}: a zip archive, but no xlsx workbook. Unzip it.")
        return read_workbook(file.name, content, file.sheet, judge)
    if content.startswith(b"PAR1"):
        return read_parquet(file.name, content)
    if content.startswith(_SAS):
        return read_sas(file.name, content)
    if content.startswith((b"X\n\0\0\0", b"A\n2\n", b"A\n3\n")):
        return read_rds(file.name, content, encoding)
    text, encoding = decode(file.name, content, encoding)
    if is_lowestoft(text) and judge([COLUMNS]).whole:
        return read_lowestoft(file.name, text, encoding)
    return read_text(file.name, text, encoding, judge)
