"""Names that a module has lost since a release, found in compat/ when a released program asks for one."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def retired_names(module: str) -> Callable[[str], Any]:
    """Use as `__getattr__ = retired_names(__name__)`."""

    def find(name: str) -> Any:
        retired = {} if name.startswith("_") else import_module("scrbook.compat").RETIRED
        try:
            return retired[module.removeprefix("scrbook.")][name]
        except KeyError:
            raise AttributeError(f"module {module!r} has no attribute {name!r}") from None

    return find
