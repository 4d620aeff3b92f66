"""Notes of failed runs, so that the index never passes off an old result as that of a run which has since failed."""

import re
from contextlib import suppress
from pathlib import Path

from scrbook.results import DRAFTS, year_folders
from scrbook.runner.folders import WORK
from scrbook.runner.run import Run

_WITHHELD = "Run it again to see why: messages are not saved beside confidential results."
# The folders of an absolute path. Their names may hold spaces, but do not start or end with one.
_FOLDERS = re.compile(
    r"""(?<![^\s("'=])(?:[A-Za-z]:|\\)?[\\/](?:[^\\/:"\s](?:[^\\/:"]*[^\\/:"\s])?[\\/]+)+"""
)


def note(out: Path, run: Run, message: str | None) -> None:
    """`message` is None for a run that succeeded."""
    file = out / WORK / f"{run.name}.failed"
    place = out / DRAFTS if run.draft else out
    with suppress(OSError):
        if message and run.confidential and not year_folders(place / run.name):
            # It may have been refused for its name, and then no file may bear that name.
            (place / WORK / f"{run.name}.lock").unlink()
        elif run.draft:
            return
        elif message is None:
            file.unlink()
        elif not run.ad_hoc or year_folders(out / run.name):
            file.write_text(_WITHHELD if run.confidential else without_folders(message), encoding="utf-8")


def names(out: Path) -> list[str]:
    return [file.stem for file in (out / WORK).glob("*.failed")]


def read(out: Path, name: str) -> str:
    """Why the run's last attempt failed, if it did."""
    try:
        message = (out / WORK / f"{name}.failed").read_text(encoding="utf-8", errors="replace")
    except FileNotFoundError:
        return ""
    return without_folders(message) or "No reason could be saved."


def withhold(out: Path) -> None:
    """Beside a confidential result no message stays, whichever run left it: any may name a vessel."""
    for name in names(out):
        (out / WORK / f"{name}.failed").write_text(_WITHHELD, encoding="utf-8")


def without_folders(message: str) -> str:
    """Its first line, with each absolute path cut to its last name."""
    return _FOLDERS.sub("", message.partition("\n")[0])
