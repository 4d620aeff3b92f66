"""Results that were replaced. Each is kept whole, and scrbook never deletes one."""

import hashlib
import json
import re
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

from scrbook.errors import InputError
from scrbook.results import KEPT, RECORD, exposes, read_result, records, sha256, year_folders
from scrbook.runner import folders

Record = dict[str, Any]


def publish(out: Path, run: str, year: int, files: dict[str, bytes]) -> list[str]:
    """Put a result in place, first keeping the one that it replaces. Gives a line for the user on each kept."""
    target, new, notes = out / run / str(year), json.loads(files[RECORD]), []
    old = records([target]).get(target, {})
    apart = bool(new.get("confidential")) and exposes(old)
    if target.exists() and (apart or not _same(old, new)):
        # A copy, made first: at no moment is the result missing from both places.
        copy = _place(outside(out) if apart else out / KEPT, run, target)
        folders.copy_whole(target, copy)
        notes.append(f"The result that it replaced is kept in {folders.shortened(copy)}")
    folders.publish(out, run, year, files, carry_over=not apart)
    if new.get("confidential"):
        for folder, record in records((out / KEPT / run).glob("[0-9]*")).items():
            if exposes(record):
                folders.copy_whole(folder, outside(out) / run / folder.name)
                folders.discard(out, run, folder)
                notes.append(f"{folder.name} is not confidential, and was moved to {outside(out).name}")
    return notes


def outside(out: Path) -> Path:
    """For what must not be handed out with the output folder."""
    return out.resolve().with_name(f"{out.resolve().name}_not_confidential")


def set_aside(out: Path, run: str, folder: Path, confidential: bool) -> str:
    apart = confidential and exposes(records([folder]).get(folder, {}))
    copy = _place(outside(out) if apart else out / KEPT, run, folder)
    folders.copy_whole(folder, copy)
    folders.discard(out, run, folder)
    return (
        f"The result for {folder.name} no longer belongs to this run. It is kept in {folders.shortened(copy)}"
    )


def _same(old: Record, new: Record) -> bool:
    """Whether nothing is lost: the settings, the data and the numbers are those of the new result."""
    return "analysis" in old and all(old.get(key) == new.get(key) for key in ("analysis", "series"))


def _place(root: Path, run: str, folder: Path) -> Path:
    created = re.sub(r"\D", "", str(records([folder]).get(folder, {}).get("created")))
    contents = "".join(name + sha256(path) for name, path in folders.files_in(folder).items())
    parts = [folder.name, created[:8], created[8:14], hashlib.sha256(contents.encode()).hexdigest()[:6]]
    return root / run / "_".join(filter(None, parts))


def mistyped_years(run_folder: Path, now: Record) -> list[Path]:
    """Results dated after `now` by a slip, such as 2031 for 2013, that has since been corrected."""
    later = [folder for year, folder in year_folders(run_folder).items() if year > now["last_data_year"]]
    return [
        folder
        for folder, record in records(later).items()
        # A case made with --as is whatever it was last said to be.
        if now.get("ad_hoc") or _mistyped(int(folder.name), record, now)
    ]


def _mistyped(year: int, then: Record, now: Record) -> bool:
    future = year > datetime.now(UTC).year + 1
    dated = {
        name: each["years"] for name, each in then.get("inputs", {}).items() if str(year) in each["years"]
    }
    if not dated:
        return future
    limit = now["parameters"].get("last_year")
    for name, before in dated.items():
        after, years = now["inputs"].get(name, {}).get("years", {}), sorted(map(int, before))
        *steps, last_step = [b - a for a, b in pairwise(years[: years.index(year) + 1])] or [0]
        alone = last_step > max(steps, default=1)
        if future and alone:
            return True
        same_stock = any(each == after.get(at) for at, each in before.items())
        if not same_stock or str(year) in after or (isinstance(limit, int) and limit < year):
            continue
        # Its records have gone to another year, where a file cut short would have lost them.
        counts = [
            sum(v["records"] for at, v in side.items() if int(at) >= years[0]) for side in (before, after)
        ]
        if alone or counts[1] >= counts[0]:
            return True
    return False


def restore(folder: Path, out: Path) -> tuple[Path, list[str]]:
    """Put a kept result back in its run's folder. The copy stays, and the result that is replaced is kept."""
    folder = folder.resolve()
    if folder.parent.parent not in ((out / KEPT).resolve(), outside(out)) or not (folder / RECORD).is_file():
        raise InputError(
            f"{folder} is not a kept result of {out}. Name a folder in {out / KEPT / 'RUN'}, or give --out."
        )
    run, year = folder.parent.name, read_result(folder).year
    files = {name: path.read_bytes() for name, path in folders.files_in(folder).items()}
    with folders.locked(out, run):
        folders.recover(out, run)
        return out / run / str(year), publish(out, run, year, files)
