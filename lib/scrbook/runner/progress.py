"""Progress on the terminal: one changing line, and a lasting one as each run ends."""

import shutil
import sys
import threading


class Progress:
    def __init__(self, total: int) -> None:
        self._total, self._done = total, 0
        self._steps: dict[str, str] = {}
        self._live, self._silent = sys.stdout.isatty(), False
        self._lock = threading.Lock()

    def update(self, run: str, step: str) -> None:
        with self._lock:
            # A log gets a line for each stage, but not one for each cell.
            news = self._steps.get(run) != step and not step.startswith("cell")
            if news and not self._live and not self._silent:
                print(f"{run}: {step}", flush=True)
            self._steps[run] = step
            self._redraw()

    def finish(self, run: str, message: str, failed: bool) -> None:
        with self._lock:
            self._steps.pop(run, None)
            self._done += 1
            self._show("")
            count = f"[{self._done}/{self._total}] " if self._total > 1 else ""
            print(
                f"{count}{run}{' failed' if failed else ''}: {message}",
                file=sys.stderr if failed else sys.stdout,
                flush=True,
            )
            self._redraw()

    def silence(self) -> None:
        """No more steps. A run that finishes all the same is still reported."""
        with self._lock:
            self._show("")
            self._silent = True

    def _redraw(self) -> None:
        self._show(" | ".join(f"{run}: {step}" for run, step in self._steps.items()))

    def _show(self, line: str) -> None:
        if self._live and not self._silent:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{line[:width]:<{width}}\r", end="", flush=True)
