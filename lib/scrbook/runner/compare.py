"""scrbook compare: finding the stored results that are named, and writing their page."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from scrbook.errors import InputError, did_you_mean
from scrbook.results import (
    COMPARISONS,
    DRAFTS,
    EXPOSING,
    KEPT,
    RECORD,
    Result,
    exposes,
    read_result,
    year_folders,
)
from scrbook.runner import folders
from scrbook.runner.config import Config
from scrbook.runner.outputs import index


def compare(names: Sequence[str], config: Config, out: Path) -> tuple[Path, list[str]]:
    """The page, and its findings."""
    results = [_find(name, config, out) for name in names]
    if len({result.folder.resolve() for result in results}) < max(len(results), 2):
        raise InputError("There is nothing to compare a result with but itself. Name two or more, once each.")
    secret = any(result.record.get("confidential") for result in results)
    hidden = [secret and exposes(result.record) for result in results]
    labels = _labels(results, hidden, out)
    from scrbook.runner.outputs.comparison import comparison_page

    try:
        page, findings = comparison_page(
            dict(zip(labels, results, strict=True)),
            hidden=[label for label, hide in zip(labels, hidden, strict=True) if hide],
            warning=index.mixed_warning(out),
        )
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"One of these results has a damaged {RECORD} ({error!r}). Build it again."
        ) from None
    name = "_vs_".join(re.sub(r"[^\w-]+", "_", label).strip("_") for label in labels)
    if len(name) > 100:
        name = f"{name[:90]}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
    if not secret and any(exposes(result.record) for result in results):
        page += EXPOSING
    with folders.locked(out, "index.html"):
        return folders.replace_file(out, f"{COMPARISONS}/{name}.html", page.encode()), findings


def _find(name: str, config: Config, out: Path) -> Result:
    """A run's name means its finished result, or its draft if it has only that."""
    path = Path(name).parent if Path(name).name in (RECORD, "report.html") else Path(name)
    for place in (out / path, path, out / DRAFTS / path):
        if (place / RECORD).exists():
            return read_result(place)
        if years := year_folders(place):
            return read_result(years[max(years)])
    if name in config.runs:
        raise InputError(f'"{name}" has no result in {out}. Build it first: scrbook run {name}')
    built = [each.name for each in sorted([*out.glob("*"), *out.glob(f"{DRAFTS}/*")]) if year_folders(each)]
    remedy = did_you_mean(name, built) if built else f"Nothing has been built in {out}."
    raise InputError(f'There is no run or result folder "{name}". {remedy}')


def _labels(results: Sequence[Result], hidden: Sequence[bool], out: Path) -> list[str]:
    """Each run's name, and whatever else it takes to tell them apart."""
    labels, dated = [], len({result.record.get("last_data_year") for result in results}) > 1
    for result, hide in zip(results, hidden, strict=True):
        folder, record = result.folder.resolve(), result.record
        # A name from elsewhere may be a vessel's. One from this folder is in it already.
        name = "result" if hide and not folder.is_relative_to(out.resolve()) else record.get("run", "result")
        if dated:
            name += f" {record.get('last_data_year')}"
        if record.get("draft"):
            name += " (draft)"
        elif KEPT in folder.parts:
            name += " (kept)"
        labels.append(name)
    counts = Counter(labels)
    return [f"{label} [{place}]" if counts[label] > 1 else label for place, label in enumerate(labels, 1)]
