"""Putting a result folder in place whole or not at all.

Work in progress lives in <out>/.scrbook, on the same disk as the results, so that a rename completes it.
"""

import ctypes
import hashlib
import os
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from scrbook.errors import InputError, RunError
from scrbook.results import RECORD, read_result, sha256

_WORK = ".scrbook"
_CURRENT_FOLDER, _EXCHANGE = -100, 2  # Linux's AT_FDCWD; its RENAME_EXCHANGE and macOS's RENAME_SWAP


@contextmanager
def locked(out: Path, name: str, waiting: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Sole use of <out>/<name>. The system frees the lock if this process dies."""
    from filelock import FileLock, Timeout

    (out / _WORK).mkdir(parents=True, exist_ok=True)
    lock = FileLock(out / _WORK / f"{name}.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        waiting()
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def recover(out: Path, run: str) -> None:
    """Undo what a killed run left: restore a result that it had moved aside, and drop the rest."""
    work = _work(out, run)
    for aside in work.glob("previous/*"):
        if not (out / run / aside.name).exists():
            (out / run).mkdir(exist_ok=True)
            aside.rename(out / run / aside.name)
    if work.exists():
        shutil.rmtree(work)


def publish(out: Path, run: str, year: int, files: Mapping[str, bytes]) -> Path:
    work, target = _work(out, run), out / run / str(year)
    staged = work / "next"
    try:
        for name, content in files.items():
            (staged / name).parent.mkdir(parents=True, exist_ok=True)
            (staged / name).write_bytes(content)
        target.parent.mkdir(exist_ok=True)
        if not target.exists():
            staged.rename(target)
            return target
        _carry_over(target, staged)
        if not _exchange(staged, target):
            (work / "previous").mkdir()
            target.rename(work / "previous" / target.name)
            staged.rename(target)
        return target
    except PermissionError:
        raise RunError(
            f"{target} cannot be replaced, and is as it was. Close its files in Word, Excel or any other "
            "program, check that you may write there, and run again."
        ) from None
    finally:
        with suppress(OSError):  # the next run recovers what this cannot
            recover(out, run)


def _carry_over(old: Path, new: Path) -> None:
    """Keep what the user added to a result folder, and their edits to what we wrote."""
    ours: dict[str, str] = {}
    with suppress(InputError):
        ours = read_result(old).record.get("files", {}) | {RECORD: sha256(old / RECORD)}
    for path in old.rglob("*"):
        name = path.relative_to(old).as_posix()
        # Office's lock files go when the document is closed.
        if not path.is_file() or path.name.startswith(("~$", ".~lock.")):
            continue
        if (checksum := sha256(path)) != ours.get(name):
            kept = new / name
            if name in ours or kept.exists():
                kept = kept.with_stem(f"{kept.stem}.edited-{checksum[:8]}")
            kept.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, kept)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, where the system can."""
    first, second = os.fsencode(one), os.fsencode(other)
    with suppress(AttributeError, OSError):
        if sys.platform == "linux":
            return (
                ctypes.CDLL(None).renameat2(_CURRENT_FOLDER, first, _CURRENT_FOLDER, second, _EXCHANGE) == 0
            )
        if sys.platform == "darwin":
            return ctypes.CDLL(None).renamex_np(first, second, _EXCHANGE) == 0
    return False


def replace_file(out: Path, name: str, content: bytes) -> None:
    if (out / name).is_file() and (out / name).read_bytes() == content:
        return
    staged = out / _WORK / f"{name}.next"
    try:
        staged.write_bytes(content)
        staged.replace(out / name)
    finally:
        staged.unlink(missing_ok=True)


def note_failure(out: Path, run: str, message: str | None) -> None:
    """So that the index never passes off an old result as that of a run which has since failed."""
    note = out / _WORK / f"{run}.failed"
    with suppress(OSError):
        if message is None:
            note.unlink()
        else:
            note.write_text(message, encoding="utf-8")


def failures(out: Path) -> dict[str, str]:
    return {
        note.stem: note.read_text(encoding="utf-8") or "No reason could be saved."
        for note in (out / _WORK).glob("*.failed")
    }


def checksums(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in sorted(files.items())}


def _work(out: Path, run: str) -> Path:
    return out / _WORK / f"{run}.work"
