"""Putting a result folder in place whole or not at all.

Work in progress lives in <out>/.scrbook, on the same disk as the results, so that a rename completes it.
"""

import ctypes
import hashlib
import os
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from scrbook.errors import InputError, RunError
from scrbook.results import RECORD, read_result, sha256

WORK = ".scrbook"
_OFFICE_LOCKS = ("~$*", ".~lock.*")  # these go when the document is closed
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # seconds
_CURRENT_FOLDER, _EXCHANGE = -100, 2  # Linux's AT_FDCWD; its RENAME_EXCHANGE and macOS's RENAME_SWAP


@contextmanager
def locked(out: Path, name: str, waiting: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Sole use of <out>/<name>. The system frees the lock if this process dies. `waiting` may raise, to give up."""
    from filelock import FileLock, Timeout

    (out / WORK).mkdir(parents=True, exist_ok=True)
    lock = FileLock(out / WORK / f"{name}.lock", blocking=False)
    while not lock.is_locked:
        try:
            lock.acquire()
        except Timeout:
            waiting()
            time.sleep(0.05)
    try:
        yield
    finally:
        lock.release()


def recover(out: Path, run: str) -> None:
    """Undo what a killed run left: restore a result that it had moved aside, and drop the rest."""
    work = _work(out, run)
    for aside in list(work.glob("previous/*")):
        if (out / run / aside.name).exists():
            # Or what is left of it, half removed, could later be taken for a result.
            _move(aside, _fresh(work))
        else:
            (out / run).mkdir(exist_ok=True)
            _move(aside, out / run / aside.name)
    remove(work)


def recover_idle(out: Path) -> None:
    """Recover every run that no other command is building."""

    def busy() -> None:
        raise BlockingIOError

    for work in list((out / WORK).glob("*.work")):
        with suppress(OSError), locked(out, work.stem, busy):
            recover(out, work.stem)


def remove(folder: Path) -> None:
    """As much as can be removed. What another program holds open is in nobody's way, and goes next time."""
    shutil.rmtree(folder, ignore_errors=True)
    if folder.exists():
        # Windows will not delete a read-only file, nor other systems a file in a read-only folder.
        for path in [folder, *folder.rglob("*")]:
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(stat.S_IRWXU)
        shutil.rmtree(folder, ignore_errors=True)


def discard(out: Path, run: str, folder: Path) -> None:
    """Take a folder away in one step, and its parent too if that leaves it empty."""
    _move(folder, _fresh(_work(out, run)))
    with suppress(OSError):
        recover(out, run)
        folder.parent.rmdir()


def copy_whole(source: Path, target: Path) -> None:
    """`target` appears complete or not at all. If it exists, it is that copy already."""
    staged = target.parent / WORK
    remove(staged)
    if not target.exists():
        try:
            copy = _fresh(staged)
            copy.mkdir()
            # copytree would go on after a full disk, and give a list of errors in place of the cause.
            for name, path in files_in(source).items():
                (copy / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(path, copy / name)
            _move(copy, target)
        finally:
            remove(staged)


def publish(out: Path, run: str, year: int, files: Mapping[str, bytes], carry_over: bool = True) -> Path:
    work, target = _work(out, run), out / run / str(year)
    try:
        staged = _fresh(work)
        for name, content in files.items():
            (staged / name).parent.mkdir(parents=True, exist_ok=True)
            (staged / name).write_bytes(content)
        target.parent.mkdir(exist_ok=True)
        if not target.exists():
            _move(staged, target)
            return target
        for path, kept in users_files(target, files).items() if carry_over else ():
            (staged / kept).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, staged / kept)
        if not _exchange(staged, target):
            (work / "previous").mkdir(exist_ok=True)
            _move(target, work / "previous" / target.name)
            _move(staged, target)
        return target
    except PermissionError:
        raise RunError(
            f"{target} cannot be replaced, and has been left as it was. Close its files in Word, Excel or any other "
            "program, check that you may write there, and run again."
        ) from None
    finally:
        with suppress(OSError):  # the next run recovers what this cannot
            recover(out, run)


def files_in(folder: Path) -> dict[str, Path]:
    found = (path for path in sorted(folder.rglob("*")) if not any(map(path.match, _OFFICE_LOCKS)))
    return {path.relative_to(folder).as_posix(): path for path in found if path.is_file()}


def users_files(old: Path, new: Mapping[str, bytes]) -> dict[Path, Path]:
    """What the user added to a result folder, and their edits to what we wrote, each with its path beside `new`."""
    ours: dict[str, str] = {}
    with suppress(InputError):
        ours = read_result(old).record.get("files", {}) | {RECORD: sha256(old / RECORD)}
    found = {}
    for name, path in files_in(old).items():
        emptied = name in ours and not path.stat().st_size
        if (checksum := sha256(path)) != ours.get(name) and not emptied:
            if name not in ours and name in new and path.read_bytes() == new[name]:
                continue
            found[path] = as_edited(Path(name), checksum) if name in ours or name in new else Path(name)
    return found


def as_edited(path: Path, checksum: str) -> Path:
    return path.with_stem(f"{path.stem}.edited-{checksum[:8]}")


def _move(source: Path, target: Path, replace: bool = False) -> None:
    """On Windows, a virus scanner or OneDrive holds a new file for a moment, and its folder cannot be renamed."""
    move = source.replace if replace else source.rename
    for pause in _PAUSES:
        with suppress(PermissionError):
            move(target)
            return
        time.sleep(pause)
    move(target)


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


def replace_file(out: Path, name: str, content: bytes) -> Path:
    """For the pages that belong to no run. The caller holds the lock of index.html."""
    target, work = out / name, _work(out, "index.html")
    if not target.is_file() or target.read_bytes() != content:
        try:
            (staged := _fresh(work)).write_bytes(content)
            target.parent.mkdir(exist_ok=True)
            with suppress(OSError):  # Windows will not replace a read-only file
                target.chmod(target.stat().st_mode | stat.S_IWUSR)
            _move(staged, target, replace=True)
        finally:
            remove(work)
    return target


def shortened(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def checksums(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in sorted(files.items())}


def _work(out: Path, run: str) -> Path:
    return out / WORK / f"{run}.work"


def _fresh(parent: Path) -> Path:
    """A name that nothing left by an earlier run can have."""
    parent.mkdir(parents=True, exist_ok=True)
    return parent / os.urandom(4).hex()
