"""Executing a notebook with papermill, in a kernel of the running Python."""

import logging
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager

from scrbook.errors import InputError, RunError
from scrbook.runner.run import Run

# Threads that import the same packages at once can meet each other's half-made modules.
IMPORTING = threading.Lock()

_LONGEST_SOCKET_PATH = 80
_running: set["_Manager"] = set()
_stopping = threading.Event()


class _Manager(KernelManager):
    """Ignores the installed kernels, one of which may belong to another Python."""

    opened: Any = None

    @property
    def kernel_spec(self) -> KernelSpec:
        launch = [sys.executable, "-P", "-m", "scrbook.runner.kernel_main", str(os.getpid())]
        options = ["-f", "{connection_file}", "--HistoryManager.enabled=False"]
        return KernelSpec(argv=launch + options, language="python", display_name="Python 3")

    def client(self, **options: Any) -> Any:
        # nbclient leaves open what it did not itself start.
        self.opened = super().client(**options)
        return self.opened


def stop_kernels() -> None:
    """Makes every run under way fail promptly."""
    _stopping.set()
    for manager in list(_running):
        with suppress(AttributeError, OSError):
            manager.provisioner.process.kill()  # type: ignore[union-attr]


def execute(run: Run, parameters: dict[str, Any], progress: Callable[[str], None]) -> Any:
    """The executed notebook."""
    with _kernel(run.folder) as (manager, log):
        with IMPORTING:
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
        except (DeadKernelError, RuntimeError) as error:
            said = log.read_text(errors="replace")[-2000:]
            raise RunError(
                f"Python stopped while running the notebook ({error}). Is memory short?\n{said}"
            ) from None
    # papermill takes sys.exit() for success, and leaves the later cells unrun.
    if any(output.output_type == "error" for cell in executed.cells for output in cell.get("outputs", ())):
        raise RunError("The notebook called sys.exit() before its end. Raise an error there instead.")
    executed.metadata.papermill.pop("input_path", None)
    return executed


@contextmanager
def _kernel(folder: Path) -> Iterator[tuple[_Manager, Path]]:
    with tempfile.TemporaryDirectory(prefix="scrbook-", ignore_cleanup_errors=True) as scratch:
        manager = _Manager(
            connection_file=str(Path(scratch, "kernel.json")),
            client_class="jupyter_client.asynchronous.AsyncKernelClient",
        )
        if os.name == "posix" and len(scratch) < _LONGEST_SOCKET_PATH:
            # Local sockets cannot collide as ports can, and no other user can reach them.
            manager.transport, manager.ip = "ipc", str(Path(scratch, "k"))
        # One thread, so that the last digit does not depend on the machine's number of cores.
        threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
        environment = {**threads, **os.environ, "IPYTHONDIR": scratch}
        log = Path(scratch, "kernel.log")
        with log.open("wb") as output:
            manager.start_kernel(cwd=str(folder), env=environment, stdout=output, stderr=subprocess.STDOUT)
        _running.add(manager)
        try:
            if _stopping.is_set():
                raise RunError("Stopped.")
            yield manager, log
        finally:
            _running.discard(manager)
            if manager.opened:
                manager.opened.stop_channels()
            manager.shutdown_kernel(now=True)
