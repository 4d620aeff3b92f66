"""Importing the heavy libraries without waiting for them."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

_LOCK = threading.RLock()


@contextmanager
def importing() -> Iterator[None]:
    """One thread at a time, since threads that import the same packages can meet half-made modules."""
    # jsonschema, under nbformat, would spend seconds on a grammar of web addresses that notebooks never need.
    with _LOCK, without("rfc3987_syntax"):
        yield


@contextmanager
def without(module: str) -> Iterator[None]:
    """Makes an optional library seem absent."""
    absent = module not in sys.modules
    if absent:
        sys.modules[module] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        if absent:
            del sys.modules[module]


def import_meanwhile(*modules: str) -> None:
    """While the notebook runs in its own process, this one has nothing else to do."""

    def load() -> None:
        for module in modules:
            with importing(), suppress(Exception):  # it is raised again where the module is needed
                import_module(module)

    threading.Thread(target=load).start()
