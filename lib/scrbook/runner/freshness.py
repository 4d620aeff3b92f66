"""Fingerprints of all that a result depends on. Only contents count, never file times."""

import hashlib
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from scrbook.bundled import DATA, PACKAGE, REPORTS
from scrbook.comparing.sources import carried_checks
from scrbook.parameters import presentation, reference_in
from scrbook.results import RECORD, latest_before, sha256
from scrbook.runner.outputs.preflight import pictures
from scrbook.runner.run import Run
from scrbook.text import pandoc


def fingerprint(
    run: Run, out: Path, analysis_only: bool = False, checksum: Callable[[Path], str] = sha256
) -> str:
    """`analysis_only` leaves out the wording and the software: it stands for the user's settings and data."""
    values = {
        name: value if run.declared[name].kind == "Path" else run.values[name]
        for name, value in portable_values(run).items()
    }
    ours = run.report in REPORTS
    left_out = (*presentation(values), *run.unknown) if analysis_only else ()
    named = run.values.get("earlier_results")
    parts: dict[str, Any] = {
        "parameters": {name: value for name, value in values.items() if name not in left_out},
        "files": [
            _digest(_within(path, out), path.parent, checksum)
            for path in run.files("earlier_results", *left_out)
        ],
        "notebook": run.report if ours else [_cells(run), _digest(_helpers(run, out))],
        "confidential": run.confidential,
    }
    if run.sources and not any(run.declared[name].kind == "Path" for name in run.unknown):
        parts["sources"] = repr(
            carried_checks({name: each.record for name, each in run.source_results.items()})
        )
    if not analysis_only:
        parts |= {
            "cells": _cells(run),
            "labels": [run.base, run.ad_hoc, run.draft, sorted(run.typed_changes), run.stocks],
            "earlier": _digest(sorted(Path(named).rglob(RECORD))) if named else None,
            "pictures": _digest(pictures(run)),
            "code": installation(),
        }
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def named_files(run: Run) -> str:
    """To tell whether one changes during a run. Folders are apart, since the user's notebook may write to one."""
    return _digest(filter(Path.is_file, run.files()))


def _cells(run: Run) -> list[tuple[str, str, tuple[str, ...]]]:
    return [(cell.kind, cell.source, cell.tags) for cell in run.cells]


def _within(path: Path, out: Path) -> Iterator[Path]:
    """The file, or the files in the folder: but not results, hidden files, caches or a Python environment."""
    if path.is_file():
        yield path
    seen = {out.resolve()} - {path.resolve()}
    for folder, below, files in os.walk(path, followlinks=True):
        if (real := Path(folder).resolve()) in seen or "pyvenv.cfg" in files:
            below.clear()
            continue
        seen.add(real)
        below[:] = sorted(name for name in below if not name.startswith((".", "__pycache__")))
        found = (Path(folder, name) for name in sorted(files) if not name.startswith((".", "~$")))
        yield from filter(Path.is_file, found)


def _helpers(run: Run, out: Path) -> list[Path]:
    """The user's modules: those beside the notebook or the config, and in each folder there that they name."""
    homes = sorted({run.notebook.parent, run.folder})
    found = [path for home in homes for path in sorted(home.glob("*.py"))]
    unnamed = [path for home in homes for path in sorted(home.iterdir()) if path.is_dir()]
    code = " ".join(cell.source for cell in run.cells if cell.kind == "code")
    while True:
        sources = (path.read_text("latin-1") for path in found if path.suffix == ".py")
        words = set(re.findall(r"[\w-]+", " ".join([code, *sources])))
        if not (named := [folder for folder in unnamed if folder.name in words]):
            return found
        for folder in named:
            unnamed.remove(folder)
            package = (folder / "__init__.py").exists()
            found += [path for path in _within(folder, out) if package or path.suffix == ".py"]


def portable_values(run: Run) -> dict[str, Any]:
    """The parameters as JSON, with each path as short as it can be: a folder may be moved or mailed."""

    def portable(value: Any, is_path: bool) -> Any:
        if isinstance(value, list | tuple):
            return [portable(item, is_path) for item in value]
        if isinstance(value, dict):
            return {str(key): portable(item, is_path) for key, item in value.items()}
        if reference_in(value):
            return value
        if value and (is_path or (isinstance(value, str) and Path(value).is_absolute())):
            path = Path(value)
            return path.relative_to(run.folder).as_posix() if path.is_relative_to(run.folder) else path.name
        plain = (
            value is None or isinstance(value, str | int) or (isinstance(value, float) and value - value == 0)
        )
        return value if plain else str(value)

    return {name: portable(value, run.declared[name].kind == "Path") for name, value in run.values.items()}


def earlier_fingerprint(run_folder: Path, year: int) -> str | None:
    """Of the result that "What changed" compares with."""
    folder = latest_before(run_folder, year)
    return sha256(folder / RECORD) if folder else None


@cache
def installation() -> list[str]:
    files = {path for root in (PACKAGE, DATA) for path in root.rglob("*") if path.is_file()}
    ours = _digest(sorted(path for path in files if path.suffix != ".pyc"))
    # Every library, since any may read a file or serve the user's notebook. Its folder's name has its version.
    installed = {path.name for place in sys.path if place for path in Path(place).glob("*.dist-info")}
    # A result that was made without pandoc lacks its Word files.
    return [ours, sys.version, *sorted(installed), *([] if pandoc.program() else ["no pandoc"])]


def _digest(paths: Iterable[Path], root: Path | None = None, checksum: Callable[[Path], str] = sha256) -> str:
    """Of the files' contents and their names, from `root` if it is given."""
    parts = [(path.relative_to(root or path.parent).as_posix(), checksum(path)) for path in paths]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
