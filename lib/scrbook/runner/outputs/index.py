"""index.html: every run in an output folder, with cases and drafts beside their base."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from scrbook.comparing.records import in_words, overrides
from scrbook.confidential import Key
from scrbook.results import (
    COMPARISONS,
    DATA_KINDS,
    DRAFTS,
    EXPOSING,
    KEPT,
    STOCKS,
    exposes,
    records,
    year_folders,
)
from scrbook.runner import comparisons, failures, folders
from scrbook.runner.config import Config
from scrbook.runner.outputs import notices
from scrbook.runner.state import NOT_BUILT, State, States
from scrbook.runner.stock.writing import write_stocks
from scrbook.text import pandoc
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
    state: State
    link: str = ""
    other_years: dict[int, str] = field(default_factory=dict)
    kept: int = 0
    differences: str = ""
    hidden: bool = False  # not confidential, on a page that is

    @property
    def record(self) -> dict[str, Any]:
        return self.state.result.record if self.state.result else {}


def write_index(out: Path, config: Config) -> tuple[Path, list[str]]:
    """The page, after the stocks' pages, and any warnings. The config's runs come first; any others follow."""
    from scrbook.runner.outputs.templating import render

    with folders.locked(out, "index.html"):
        secret = _any_confidential(out)
        key, title = Key.at(config.folder) if secret else None, config.title or "Stock assessment reports"
        if secret:
            failures.withhold(out)
        states = States(out, config)
        stocks, warnings = write_stocks(config, states, key)
        places = [path for place in (out, out / DRAFTS) for path in place.glob("*") if year_folders(path)]
        found = sorted({path.name for path in places} | set(failures.names(out)))
        names = [name for name in dict.fromkeys([*config.runs, *found]) if name in found]
        entries = [entry for name in names for entry in _entries(states, name)]
        by_name = {entry.name: entry for entry in reversed(entries)}
        families: dict[str, list[_Entry]] = {}
        for entry in entries:
            families.setdefault(_root(entry, by_name), []).append(entry)
            entry.differences = _differences(entry.record, by_name.get(entry.record.get("base", "")))
            entry.hidden = secret and bool(entry.record) and exposes(entry.record)
        pages = {
            page: comparisons.still_holds(page, states) for page in sorted((out / COMPARISONS).glob("*.html"))
        }
        for path, holds in pages.items():
            words = (
                "The results, or their data or settings, may have changed since. Run scrbook compare again."
            )
            notices.put(out, path, "" if holds else "This comparison is out of date.", words)
        warning = mixed_warning(out)
        page = render(
            "index.html",
            title=key.masked(title, "title") if key else title,
            stocks=stocks,
            in_word=stocks and pandoc.program(),
            families=[sorted(each, key=lambda entry: entry.name != root) for root, each in families.items()],
            comparisons=[(path.stem, _link(path, out), holds) for path, holds in pages.items()],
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


def _entries(states: States, name: str) -> list[_Entry]:
    """The run's finished result or its failure, and then its draft."""
    entries, out = [_Entry(name, states.named(name, draft)) for draft in (False, True)], states.out
    entries[0].kept = len(list((out / KEPT / name).glob("[0-9]*")))
    for entry in entries:
        if result := entry.state.result:
            others = reversed(year_folders(result.folder.parent).items())
            entry.link = _link(result.folder, out)
            entry.other_years = {
                year: _link(folder, out) for year, folder in others if folder != result.folder
            }
    return [entry for entry in entries if entry.state.kind != NOT_BUILT]


def _root(entry: _Entry, entries: dict[str, _Entry]) -> str:
    seen = {entry.name}
    # Results written under different configs can name each other as base.
    while (base := entry.record.get("base")) in entries and base not in seen:
        seen.add(base)
        entry = entries[base]
    return entry.name


def _differences(case: dict[str, Any], base: _Entry | None) -> str:
    """Version 1.0 did not record what differs."""
    if "against" in case:
        return "; ".join(case["against"]["differences"])
    return "; ".join(in_words(case, base.record)) if base and base.record else ""
