"""From a path to the cells of its table. A file's form is told by its content, never by its name.

Checks:
    Archive: Warns if a file in a zip archive was not read because it has only some of the required columns. Its
        records, perhaps a whole year, are then missing.
        Remedy: Give that file the same header as the others. If it is not wanted, name the files that are, as in
        "export.zip#2024.csv".
"""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from scrbook.errors import InputError
from scrbook.inputs.findings import Findings, damaged, quoted
from scrbook.inputs.forms.datras import is_exchange, read_exchange
from scrbook.inputs.forms.excel import read_xls, read_xlsx
from scrbook.inputs.forms.grid import Grid, HeaderSearch
from scrbook.inputs.forms.lowestoft import COLUMNS, is_lowestoft, read_lowestoft
from scrbook.inputs.forms.ods import read_ods
from scrbook.inputs.forms.r_data import read_r
from scrbook.inputs.forms.stored import read_parquet, read_statistical
from scrbook.inputs.forms.text import decode, read_text
from scrbook.inputs.limits import LIMITS, enforce
from scrbook.text.phrases import listed, natural_order

Paths = str | Path | Sequence[str | Path]

# R compresses an rds file in any of the three ways.
_PACKED = {b"\x1f\x8b": ("gzip", gzip), b"BZh": ("bzip2", bz2), b"\xfd7zXZ\0": ("xz", lzma)}
_STATISTICAL = {
    bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011"): "SAS sas7bdat",
    b"HEADER RECORD*******LIB": "SAS xpt",
    b"$FL2": "SPSS sav",
    b"$FL3": "SPSS sav",
}
_REFUSED = {
    rb"%PDF": "a PDF document. Save the table as CSV or xlsx",
    rb"\*\*COMPRESSED\*\*": "a file of SAS's PROC CPORT. Save the table with the XPORT engine, or as sas7bdat",
    rb"(?i)\W*<(?:html|table|!doctype|\?xml)": "a web page or XML. Open it in Excel, and save it as xlsx",
    rb"(?s).{257}ustar": "a tar archive. Unpack it, or use zip",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or rar archive. Unpack it, or use zip",
}
_ZIP = b"PK\x03\x04"
_NO_DATA = r"(?i)(?:^|/)(?:[.~]|__MACOSX|thumbs\.db)|\.(?:pdf|docx?|md|html?|xml|png|jpe?g|(?:geo)?json|r|py|sas)$|/$"


class File(NamedTuple):
    path: Path
    part: str | None  # what follows a #: a sheet, an object of a workspace, or a member of an archive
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
        files.append(File(path, own or None, sheet or None, f"{path.name}#{own}" if own else path.name))
    return [file._replace(name=_distinct_name(file, files)) for file in files]


def _distinct_name(file: File, files: list[File]) -> str:
    """With as many of its folders as tell it from other files of that name."""
    folders = file.path.absolute().parent.parts
    others = {other.path.absolute().parent.parts for other in files if other.name == file.name} - {folders}
    depth = 0
    while others:
        depth += 1
        others = {other for other in others if other[-depth:] == folders[-depth:]}
    return "/".join([*folders[len(folders) - depth :], file.name])


def read_bytes(file: File) -> tuple[bytes, str, str]:
    """The unpacked content, how it was packed, and the checksum of the file as it is."""
    try:
        enforce(file.name, "bytes", file.path.stat().st_size)
        content = file.path.read_bytes()
    except OSError as error:
        remedy = "Close it in other programs, and check its permissions."
        raise InputError(f"{file.path}: cannot be opened ({error.strerror}). {remedy}") from error
    return *_unpacked(file.name, content), hashlib.sha256(content).hexdigest()


def _unpacked(name: str, content: bytes) -> tuple[bytes, str]:
    for mark, (packing, module) in _PACKED.items():
        if content.startswith(mark):
            with damaged(name, packing), module.open(io.BytesIO(content)) as stream:
                unpacked = io.BytesIO()
                while block := stream.read(min(1 << 24, LIMITS["bytes when unpacked"] + 1)):
                    unpacked.write(block)
                    enforce(name, "bytes when unpacked", unpacked.tell())
            # Or a library would unpack it without a limit.
            if unpacked.getbuffer()[:6].tobytes().startswith(tuple(_PACKED)):
                raise InputError(f"{name}: it is packed twice. Unpack it.")
            return unpacked.getvalue(), packing
    return content, ""


def _archive(name: str, content: bytes) -> zipfile.ZipFile:
    with damaged(name, "an xlsx or ods workbook, or a zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    enforce(name, "bytes when unpacked", sum(member.file_size for member in archive.infolist()))
    for member in archive.infolist():
        # Only with these two methods does Python stop at the size that a member declares.
        if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name}: it has a password, or is packed in an unusual way. Unzip it.")
    return archive


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}.isdisjoint(archive.namelist())


def read_grids(
    file: File, encoding: str | None, search: HeaderSearch
) -> Iterator[tuple[Grid, Findings, str]]:
    """Each table with its findings, and the checksum of the file. Only a zip archive gives more than one."""
    content, packing, sha256 = read_bytes(file)
    if content.startswith(_ZIP) and not _is_workbook(archive := _archive(file.name, content)):
        yield from ((grid, findings, sha256) for grid, findings in _members(file, archive, encoding, search))
    else:
        yield _grid(file, content, packing, encoding, search), Findings(file.name), sha256


def _members(
    file: File, archive: zipfile.ZipFile, encoding: str | None, search: HeaderSearch
) -> list[tuple[Grid, Findings]]:
    names = sorted((name for name in archive.namelist() if not re.search(_NO_DATA, name)), key=natural_order)
    wanted, _, part = (file.part or "").partition("#")
    chosen = [name for name in names if f"/{name}".casefold().endswith(f"/{wanted}".casefold()) or not wanted]
    if not chosen:
        choices = f"Choose from {listed(map(quoted, names), 30)}." if names else "Check the archive."
        sought = f"data file {quoted(wanted)}" if wanted else "data file"
        raise InputError(f"{file.name}: no {sought} in it. {choices}")
    enforce(file.name, "files in an archive", len(chosen))
    grids, size, cells = {}, 0, 0
    for name in chosen:
        member = file._replace(part=part or None, name=file.name if wanted else f"{file.name}#{name}")
        with damaged(member.name, "a member of a zip archive"), archive.open(name) as stream:
            content, packing = _unpacked(member.name, stream.read(archive.getinfo(name).file_size + 1))
        inner = _archive(member.name, content).infolist() if content.startswith(_ZIP) else []
        size += len(content) + sum(each.file_size for each in inner)
        enforce(file.name, "bytes when unpacked", size)
        grid = _grid(member, content, packing, encoding, search)
        enforce(file.name, "cells", cells := cells + len(grid.lines) * len(grid.cells))
        grids[member.name] = replace(
            grid, format=f"{grid.format}, {quoted(name)} in a zip archive", member=name
        )
    fits = {name: search(grid.head) for name, grid in grids.items()}
    # If none will do, the nearest is refused with the reason.
    read = [name for name in grids if fits[name].whole or grids[name].blocks] or [
        max(fits, key=lambda name: fits[name][:3])
    ]
    found = [(grids[name], Findings(name)) for name in read]
    if passed := [name for name in grids if name not in read]:
        found[0][1].note(
            f"Passed over, as they hold no such table: {listed(grids[n].member for n in passed)}."
        )
    whole = fits[read[0]]
    near = [
        name
        for name in passed
        if fits[name].found >= max(3, 0.6 * whole.found)
        or (fits[name].found == whole.found - 1 and fits[name].width == whole.width)
    ]
    if near:
        finding = f"passed over {listed(near)} beside it, with only some of the columns."
        advice = f'If it is wanted, give it the same header. If not, name the others, as in "{read[0]}".'
        found[0][1].warn("Archive", finding, advice)
    return found


def _grid(file: File, content: bytes, packing: str, encoding: str | None, search: HeaderSearch) -> Grid:
    grid = _by_form(file.name, content, file.part, file.part or file.sheet, encoding, search)
    return replace(grid, format=", ".join(filter(None, [grid.format, packing])))


def _by_form(
    name: str, content: bytes, part: str | None, sheet: str | None, encoding: str | None, search: HeaderSearch
) -> Grid:
    for mark, what in _REFUSED.items():
        if re.match(mark, content[:1000]):
            raise InputError(f"{name}: this is {what}.")
    if content.startswith(_ZIP):
        archive = _archive(name, content)
        if "xl/workbook.xml" in archive.namelist():
            return read_xlsx(name, archive, content, sheet, search)
        if "content.xml" in archive.namelist():
            return read_ods(name, archive, sheet, search)
        raise InputError(
            f"{name}: not an xlsx or ods workbook. Save it as one or, if it is an archive, unzip it."
        )
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return read_xls(name, content, sheet, search)
    if content.startswith(b"PAR1"):
        return read_parquet(name, content)
    for mark, form in _STATISTICAL.items():
        if content.startswith(mark):
            return read_statistical(name, content, form, encoding)
    if re.match(rb"X\n\0\0\0|A\n[23]\n|RD[XA][23]\n", content):
        return read_r(name, content, encoding, part, search)
    text, encoding = decode(name, content, encoding)
    if is_exchange(text):
        return read_exchange(name, text, encoding)
    if is_lowestoft(text) and search([COLUMNS]).whole:
        return read_lowestoft(name, text, encoding)
    return read_text(name, text, encoding, search)
