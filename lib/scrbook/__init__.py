"""Reproducible fisheries stock-assessment reports. docs/library.md lists what is public."""

import sys
from importlib.machinery import ModuleSpec

from scrbook.errors import InputError

__version__ = "1.1.0"
__all__ = ["InputError", "__version__", "load_run"]


def load_run(name: str | None, namespace: dict, config: str | None = None) -> None:
    """Set a notebook's parameters, in its globals(), to those of a run in scrbook.toml. None leaves them."""
    if name is not None:
        from scrbook.runner.loading import load

        load(name, namespace, config)


class _ReleasedPaths:
    """Asked last, so that only a program that uses an earlier release's paths loads compat.py."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("scrbook."):
            return None
        from scrbook import compat

        return compat.find_spec(name)


sys.meta_path.append(_ReleasedPaths())
