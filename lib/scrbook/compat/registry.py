"""Where each released name now is. Modules are named from under scrbook."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

# For each released module, its names by their new home: under scrbook.reports, unless that begins with scrbook.
MOVED: dict[str, dict[str, str]] = {"papers": {}, "papers.stand_ins": {}}
# For each released module, the functions that nothing but released programs calls.
RETIRED: dict[str, dict[str, Callable[..., Any]]] = {}


def released(module: str, name: str = "") -> Callable[[Function], Function]:
    """Serve a function or class as `name`, or under its own, in a released module."""

    def register(function: Function) -> Function:
        MOVED.setdefault(module, {})
        RETIRED.setdefault(module, {})[name or function.__name__] = function
        return function

    return register
