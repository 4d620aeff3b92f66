"""What the processes that run notebooks have in common: their environment, scratch folder and end."""

import json
import os
import signal
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

from filelock import FileLock

from scrbook.errors import RunError
from scrbook.execution import Execution
from scrbook.runner.folders import remove
from scrbook.runner.run import Run

_PREFIX, _OWNER = "scrbook-run-", "owner.lock"
_JUST_MADE = 60  # seconds in which an empty scratch folder may be about to get its lock


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Locked while in use, so that one which a killed command left can be told and removed."""
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    try:
        with FileLock(folder / _OWNER):
            (folder / "log").touch()
            yield folder
    finally:
        remove(folder)


def remove_abandoned() -> None:
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):  # in use, or another user's
            if (folder / "log").exists() or time.time() - folder.stat().st_mtime > _JUST_MADE:
                with FileLock(folder / _OWNER, blocking=False):
                    pass
                remove(folder)


def environment(run: Run, out: Path, scratch: Path) -> dict[str, str]:
    # One thread, so that the last digit does not depend on the machine's number of cores.
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
    tables = {path: reference for reference, path in run.source_tables.items()}
    base = out / run.ancestors[-1].name if run.base and not run.values.get("earlier_results") else None
    years = str(base) if base and base.is_dir() else None
    told = json.dumps(asdict(Execution(str(out), run.draft, bool(run.base), tables, years)))
    return {**threads, **os.environ, "SCRBOOK_EXECUTION": told, "IPYTHONDIR": str(scratch)}


def died(status: int | None, scratch: Path) -> RunError:
    # This is how a system ends a process for which it has no memory left.
    hint = " Is memory short?" if os.name == "posix" and status == -signal.SIGKILL else ""
    said = (scratch / "log").read_text(errors="replace")[-2000:]
    return RunError(f"Python stopped while running the notebook (status {status}).{hint}\n{said}")
