"""Executing a notebook with papermill, in a kernel of the running Python."""

import logging
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager
from jupyter_core.utils import ensure_event_loop

from scrbook.errors import InputError, RunError
from scrbook.runner import process
from scrbook.runner.imports import importing
from scrbook.runner.run import Run
from scrbook.runner.stopping import Stop

_LONGEST_SOCKET_PATH = 80


class _Manager(KernelManager):
    """Ignores the installed kernels, one of which may belong to another Python."""

    opened: Any = None

    @property
    def kernel_spec(self) -> KernelSpec:
        launch = [sys.executable, "-P", "-m", "scrbook.runner.kernel_main", str(os.getpid())]
        options = [
            str(Path(self.connection_file).parent),
            "-f",
            "{connection_file}",
            "--HistoryManager.enabled=False",
        ]
        return KernelSpec(argv=launch + options, language="python", display_name="Python 3")

    def client(self, **options: Any) -> Any:
        # nbclient leaves open what it did not itself start.
        self.opened = super().client(**options)
        return self.opened


def execute(
    run: Run, out: Path, parameters: dict[str, Any], progress: Callable[[str], None], stop: Stop
) -> Any:
    """The executed notebook."""
    # zmq cannot wait on the kind of event loop that Windows gives by default.
    ensure_event_loop(prefer_selector_loop=True)
    with (
        process.scratch_folder() as scratch,
        _kernel(run, out, scratch) as (manager, child),
        stop.killing(child.kill),
    ):
        with importing():
            import nbformat
            import papermill
            from nbclient.exceptions import DeadKernelError

        # Its warnings are about parameters, which have been checked more strictly by now.
        logging.getLogger("papermill").setLevel(logging.CRITICAL)
        notebook = nbformat.reads(run.notebook.read_text(encoding="utf-8-sig"), as_version=4)
        notebook.cells = [
            cell for cell in notebook.cells if "injected-parameters" not in cell.metadata.get("tags", ())
        ]
        notebook.metadata.setdefault("papermill", {})
        for cell in notebook.cells:
            cell.metadata.setdefault("tags", [])
        total = len(notebook.cells) + bool(parameters)
        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                parameters,
                km=manager,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=300,
                on_cell_start=lambda cell, cell_index: progress(f"cell {cell_index + 1} of {total}"),
            )
        except papermill.PapermillExecutionError as error:
            if error.ename == InputError.__name__:
                raise InputError(error.evalue) from None
            trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
            raise RunError(f"The notebook stopped at cell {error.cell_index + 1}.\n{trace}") from None
        except (DeadKernelError, RuntimeError):
            raise process.died(child.poll(), scratch) from None
    # papermill takes sys.exit() for success, and leaves the later cells unrun.
    if any(output.output_type == "error" for cell in executed.cells for output in cell.get("outputs", ())):
        raise RunError("The notebook called sys.exit() before its end. Raise an error there instead.")
    executed.metadata.papermill.pop("input_path", None)
    return executed


@contextmanager
def _kernel(run: Run, out: Path, scratch: Path) -> Iterator[tuple[_Manager, "subprocess.Popen[bytes]"]]:
    manager = _Manager(
        connection_file=str(scratch / "kernel.json"),
        client_class="jupyter_client.asynchronous.AsyncKernelClient",
    )
    if os.name == "posix" and len(str(scratch)) < _LONGEST_SOCKET_PATH:
        # Local sockets cannot collide as ports can, and no other user can reach them.
        manager.transport, manager.ip = "ipc", str(scratch / "k")
    with (scratch / "log").open("wb") as log:
        manager.start_kernel(
            cwd=str(run.folder), env=process.environment(run, out, scratch), stdout=log, stderr=log
        )
    try:
        yield manager, manager.provisioner.process  # type: ignore[union-attr]
    finally:
        if manager.opened:
            manager.opened.stop_channels()
        manager.shutdown_kernel(now=True)
