"""A notebook's process: ipykernel, or a draft's bare shell. It ends when the runner does, however that happens."""

import gc
import json
import os
import shutil
import sys
import threading
import time

from scrbook import execution
from scrbook.runner.imports import without


def _end_with(parent: int, scratch: str) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)


if __name__ == "__main__":
    runner, scratch = int(sys.argv.pop(1)), sys.argv.pop(1)
    # ipykernel watches its parent too, but can miss one that dies while it starts.
    if os.name == "posix":
        os.environ.pop("JPY_PARENT_PID", None)
        threading.Thread(target=_end_with, args=(runner, scratch), daemon=True).start()
    # Imports make many objects and little garbage, and the collector would spend a tenth of the time on them.
    gc.set_threshold(100_000)

    # As ipykernel would set it, which a draft lacks.
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    execution.current = execution.Execution(**json.loads(os.environ.pop("SCRBOOK_EXECUTION")))

    if execution.current.draft:
        from scrbook.runner.draft_shell import run_cells

        run_cells(scratch)
        os._exit(0)

    from ipykernel.kernelapp import launch_new_instance

    with without("debugpy"):
        import ipykernel.debugger  # noqa: F401
    launch_new_instance()
