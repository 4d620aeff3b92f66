"""Executing the start of a notebook for a draft. A kernel and papermill would take longer than the fit."""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from scrbook.errors import InputError, RunError
from scrbook.runner import process
from scrbook.runner.imports import importing
from scrbook.runner.run import Run
from scrbook.runner.stopping import Stop


def execute(
    run: Run, out: Path, parameters: dict[str, Any], progress: Callable[[str], None], stop: Stop
) -> Any:
    """The cells that a draft needs, as an executed notebook."""
    notebook = json.loads(run.notebook.read_text(encoding="utf-8-sig"))
    for number, (cell, read) in enumerate(zip(notebook["cells"], run.cells, strict=True)):
        cell |= {"id": f"cell-{number}", "source": read.source, "metadata": {"tags": list(read.tags)}}
    with process.scratch_folder() as scratch:
        (scratch / "request").write_bytes(pickle.dumps((notebook["cells"], parameters)))
        with (scratch / "log").open("wb") as log:
            shell = subprocess.Popen(
                [sys.executable, "-P", "-m", "scrbook.runner.kernel_main", str(os.getpid()), str(scratch)],
                cwd=run.folder,
                env=process.environment(run, out, scratch),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl+C is the runner's to handle
            )
        try:
            with stop.killing(shell.kill):
                progress("cells")
                shell.wait()
        finally:
            shell.kill()
            shell.wait()
        if not (scratch / "answer").exists():
            raise process.died(shell.returncode, scratch)
        cells, fault = pickle.loads((scratch / "answer").read_bytes())
    if fault:
        number, kind, message, trace = fault
        if kind == InputError.__name__:
            raise InputError(message)
        hint = ' A draft skips the cells tagged "refits" or "details".' if kind == "NameError" else ""
        raise RunError(f"The notebook stopped at cell {number}.{hint}\n{trace}")
    with importing():
        import nbformat

    return nbformat.from_dict(notebook | {"cells": cells, "nbformat_minor": 5})
