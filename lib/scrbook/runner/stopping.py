"""Ctrl+C, passed on from the main thread to the runs under way."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


class Stopped(Exception):
    """A run gave up because the command was interrupted."""


class Stop:
    def __init__(self) -> None:
        self.asked = False
        self._kills: list[Callable[[], None]] = []

    def ask(self) -> None:
        self.asked = True
        for kill in list(self._kills):
            with suppress(AttributeError, OSError):
                kill()

    def check(self) -> None:
        if self.asked:
            raise Stopped

    @contextmanager
    def killing(self, kill: Callable[[], None]) -> Iterator[None]:
        """While a process runs, `kill` is the way to end it."""
        self._kills.append(kill)
        try:
            self.check()
            yield
        finally:
            self._kills.remove(kill)
