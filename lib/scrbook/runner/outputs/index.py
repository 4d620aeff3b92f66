"""index.html: every run in an output folder, with cases and drafts beside their base."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from scrbook.comparing.records import in_words, overrides
from scrbook.comparing.sources import changed_sources
from scrbook.confidential import Key
from scrbook.errors import InputError
from scrbook.results import (
    COMPARISONS,
    DATA_KINDS,
    DRAFTS,
    EXPOSING,
    KEPT,
    STOCKS,
    exposes,
    read_result,
    records,
    year_folders,
)
from scrbook.runner import failures, folders
from scrbook.runner.config import Config
from scrbook.runner.stock.writing import write_stocks
from scrbook.text.phrases import listed

_FORMATS = {
    "report.html": "Report",
    "report.docx": "Word",
    "supplement.docx": "Supplement",
    "tables.xlsx": "Workbook",
    "notebook.ipynb": "Notebook",
}


@dataclass
class _Entry:
    name: str
    failure: str = ""
    record: dict[str, Any] = field(default_factory=dict)
    link: str = ""
    earlier: dict[int, str] = field(default_factory=dict)
    kept: int = 0
    differences: str = ""
    base_rebuilt: bool = False
    changed_sources: list[str] = field(default_factory=list)
    hidden: bool = False  # not confidential, on a page that is


def write_index(out: Path, config: Config) -> tuple[Path, list[str]]:
    """The page, after the stocks' pages, and any warnings. The config's runs come first; any others follow."""
    from scrbook.runner.outputs.templating import render

    with folders.locked(out, "index.html"):
        secret = _any_confidential(out)
        key, title = Key.at(config.folder) if secret else None, config.title or "Stock assessment reports"
        stocks, warnings = write_stocks(config, out, key)
        failed = failures.read_all(out, secret)
        places = [path for place in (out, out / DRAFTS) for path in place.glob("*") if year_folders(path)]
        found = sorted({path.name for path in places} | set(failed))
        names = [name for name in dict.fromkeys([*config.runs, *found]) if name in found]
        entries = [entry for name in names for entry in _entries(out, name, failed.get(name, ""))]
        by_name = {entry.name: entry for entry in reversed(entries)}
        families: dict[str, list[_Entry]] = {}
        for entry in entries:
            families.setdefault(_root(entry, by_name), []).append(entry)
            _relate(entry, [each.record for each in entries if each.name == entry.record.get("base")])
            if not entry.record.get("draft"):
                entry.changed_sources = changed_sources(
                    entry.record, {name: e.record for name, e in by_name.items()}
                )
            entry.hidden = secret and bool(entry.record) and exposes(entry.record)
        warning = mixed_warning(out)
        page = render(
            "index.html",
            title=key.masked(title, "title") if key else title,
            stocks=stocks,
            families=[sorted(each, key=lambda entry: entry.name != root) for root, each in families.items()],
            comparisons={path.stem: _link(path, out) for path in sorted((out / COMPARISONS).glob("*.html"))},
            warning=warning,
            kinds=DATA_KINDS,
            formats=_FORMATS,
            overrides=overrides,
        )
        return folders.replace_file(out, "index.html", page.encode()), [*filter(None, [warning]), *warnings]


def mixed_warning(out: Path) -> str:
    """For an output folder in which results that are not confidential lie beside some that are."""
    exposed = [folder.relative_to(out).as_posix() for folder, each in _stored(out).items() if exposes(each)]
    exposed += [_link(page, out) for page in _exposing_pages(out)]
    if not exposed or not _any_confidential(out):
        return ""
    return (
        f"Do not hand out this folder as it is. Beside confidential results it holds {listed(exposed)}, which may "
        "name vessels and are not confidential. Move them away, or build them with confidential = true."
    )


def remove_exposing_pages(out: Path) -> None:
    """They may show a run as it was before it became confidential, and take seconds to make again."""
    for page in _exposing_pages(out):
        with suppress(OSError):
            page.with_suffix(".docx").unlink(missing_ok=True)
            page.unlink()


def _exposing_pages(out: Path) -> list[Path]:
    pages = (page for place in (COMPARISONS, STOCKS) for page in (out / place).glob("*.html"))
    return [page for page in pages if page.read_bytes().endswith(EXPOSING.encode())]


def _stored(out: Path) -> dict[Path, dict[str, Any]]:
    found = (
        path for place in (out, out / DRAFTS, out / KEPT) for path in sorted(place.glob("*/[0-9]*/run.json"))
    )
    return records(path.parent for path in found)


def _any_confidential(out: Path) -> bool:
    return any(record.get("confidential") for record in _stored(out).values())


def _link(path: Path, out: Path) -> str:
    return quote(path.relative_to(out).as_posix())


def _entries(out: Path, name: str, failure: str) -> list[_Entry]:
    """The run's finished result or its failure, and then its draft."""
    finished, draft = _entry(out, out / name), _entry(out, out / DRAFTS / name)
    finished.failure = finished.failure or failure
    finished.kept = len(list((out / KEPT / name).glob("[0-9]*")))
    return [entry for entry in (finished, draft) if entry.record or entry.failure]


def _entry(out: Path, run_folder: Path) -> _Entry:
    years = year_folders(run_folder)
    if not years:
        return _Entry(run_folder.name)
    links = {year: _link(folder, out) for year, folder in reversed(years.items())}
    try:
        record = read_result(years[max(years)]).record
    except InputError as error:
        return _Entry(run_folder.name, failures.without_folders(str(error)))
    return _Entry(run_folder.name, "", record, links.pop(max(years)), links)


def _root(entry: _Entry, entries: dict[str, _Entry]) -> str:
    seen = {entry.name}
    # Results written under different configs can name each other as base.
    while (base := entry.record.get("base")) in entries and base not in seen:
        seen.add(base)
        entry = entries[base]
    return entry.name


def _relate(case: _Entry, bases: list[dict[str, Any]]) -> None:
    """Release 1 did not record what differs."""
    if then := case.record.get("against"):
        case.differences = "; ".join(then["differences"])
        case.base_rebuilt = "analysis" in then and all(
            then["analysis"] != base.get("analysis") for base in bases
        )
    elif bases:
        case.differences = "; ".join(in_words(case.record, bases[0]))
