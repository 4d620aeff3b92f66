"""index.html: every run in an output folder, with sensitivity cases beside their base."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from scrbook.errors import InputError
from scrbook.parameters import describe
from scrbook.results import DATA_KINDS, read_result, year_folders
from scrbook.runner import folders
from scrbook.runner.outputs.templating import render

_FORMATS = {
    "report.html": "Report",
    "report.docx": "Word",
    "tables.xlsx": "Workbook",
    "notebook.ipynb": "Notebook",
}


@dataclass
class _Entry:
    name: str
    failure: str
    record: dict[str, Any] = field(default_factory=dict)
    link: str = ""
    earlier: dict[int, str] = field(default_factory=dict)
    differences: str = ""


def write_index(out: Path, order: Sequence[str], title: str | None) -> Path:
    """Runs named in `order` come first; any others found in `out` follow."""
    with folders.locked(out, "index.html"):
        failures = folders.failures(out)
        found = sorted({path.name for path in out.iterdir() if year_folders(path)} | set(failures))
        names = [name for name in dict.fromkeys([*order, *found]) if name in found]
        entries = {name: _entry(out / name, failures.get(name, "")) for name in names}
        families: dict[str, list[_Entry]] = {}
        for entry in entries.values():
            families.setdefault(_root(entry, entries), []).append(entry)
            if base := entries.get(entry.record.get("base") or ""):
                entry.differences = _differences(entry.record, base.record)
        ordered = [sorted(family, key=lambda entry: entry.name != root) for root, family in families.items()]
        title = title or "Stock assessment reports"
        page = render("index.html", title=title, families=ordered, kinds=DATA_KINDS, formats=_FORMATS)
        folders.replace_file(out, "index.html", page.encode())
    return out / "index.html"


def _entry(run_folder: Path, failure: str) -> _Entry:
    years = year_folders(run_folder)
    if not years:
        return _Entry(run_folder.name, failure)
    links = {year: quote(f"{run_folder.name}/{folder.name}") for year, folder in reversed(years.items())}
    try:
        record = read_result(years[max(years)]).record
    except InputError as error:
        return _Entry(run_folder.name, str(error))
    return _Entry(run_folder.name, failure, record, links.pop(max(years)), links)


def _root(entry: _Entry, entries: dict[str, _Entry]) -> str:
    seen = {entry.name}
    # Results written under different configs can name each other as base.
    while (base := entry.record.get("base")) in entries and base not in seen:
        seen.add(base)
        entry = entries[base]
    return entry.name


def _differences(case: dict[str, Any], base: dict[str, Any]) -> str:
    theirs = base.get("parameters", {})
    changed = {
        name: value
        for name, value in case["parameters"].items()
        if name != "title" and value != theirs.get(name, value)
    }
    return "; ".join(f"{name}: {describe(value)}" for name, value in changed.items())
