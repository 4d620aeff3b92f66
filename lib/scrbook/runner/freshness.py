"""Whether a saved result is what a run would produce again. Only contents count, never file times."""

import hashlib
import json
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from scrbook.bundled import DATA, LIBRARIES, PACKAGE, REPORTS
from scrbook.errors import InputError
from scrbook.results import RECORD, latest_before, read_result, sha256, year_folders
from scrbook.runner.run import Run


def fingerprint(run: Run) -> str:
    # The user's own notebook may import the user's own modules.
    modules = (
        [] if run.report in REPORTS else sorted({*run.notebook.parent.glob("*.py"), *run.folder.glob("*.py")})
    )
    named = run.values.get("earlier_results")
    parts = {
        "base": run.base,
        "cells": [(cell.kind, cell.source, cell.tags) for cell in run.cells],
        "parameters": portable_values(run),
        "files": _digest([*run.files(), *modules]),
        "earlier": _digest(sorted(Path(named).rglob(RECORD))) if named else None,
        "code": _installation(),
    }
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def portable_values(run: Run) -> dict[str, Any]:
    """The parameters as JSON, with each path as short as it can be: a folder may be moved or mailed."""

    def portable(value: Any, is_path: bool) -> Any:
        if isinstance(value, list | tuple):
            return [portable(item, is_path) for item in value]
        if isinstance(value, dict):
            return {str(key): portable(item, is_path) for key, item in value.items()}
        if is_path and value:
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


def up_to_date(run_folder: Path, wanted: str) -> Path | None:
    for year, folder in reversed(year_folders(run_folder).items()):
        with suppress(InputError):
            record = read_result(folder).record
            if (
                record.get("fingerprint") == wanted
                and record.get("earlier_fingerprint") == earlier_fingerprint(run_folder, year)
                and all((folder / name).is_file() for name in record["files"])
            ):
                return folder
    return None


@cache
def _installation() -> list[str]:
    files = {path for root in (PACKAGE, DATA) for path in root.rglob("*") if path.is_file()}
    ours = _digest(sorted(path for path in files if path.suffix != ".pyc"))
    return [ours, sys.version, *(metadata.version(name) for name in LIBRARIES)]


def _digest(paths: Iterable[Path]) -> str:
    return hashlib.sha256("".join(path.name + sha256(path) for path in paths).encode()).hexdigest()
