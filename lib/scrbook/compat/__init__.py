"""Earlier versions' import paths, for the programs and notebooks written against them. New code uses none of this.

Each file in paths/ lists released modules, from under scrbook. For each it gives the modules that now hold its
names. `old=new` marks a name that has changed, and an empty list stands for a module that moved whole.
"""

import sys
import tomllib
from functools import cache, partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

# By module: a class of today that released programs are still handed, and the home of its retired members.
_RETIRED_MEMBERS = {"scrbook.methods.length.model": ("LengthModel", "scrbook.compat.length")}


@cache
def released() -> dict[str, dict[str, str]]:
    """For each released module, its names by their present homes."""
    files = sorted(Path(__file__).with_name("paths").glob("*.toml"))
    tables = (tomllib.loads(file.read_text(encoding="utf-8")) for file in files)
    return {f"scrbook.{path}": homes for table in tables for path, homes in table.items()}


def _names(path: str) -> dict[str, tuple[str, str]]:
    """Each name's module and name today."""
    return {
        name.partition("=")[0]: (f"scrbook.{home}", name.rpartition("=")[2])
        for home, names in released().get(path, {}).items()
        for name in names.split()
    }


def _find(path: str, name: str) -> Any:
    if f"{path}.{name}" in released():
        return import_module(f"{path}.{name}")
    home, today = _names(path).get(name, (path, name))
    if (home, today) != (path, name):
        return getattr(import_module(home), today)
    # What was never listed as public could still be imported from a module that has since moved.
    if sys.modules[path].__spec__.origin is None and not name.startswith("_"):  # type: ignore[union-attr]
        for home in released().get(path, {}):
            if name in (there := vars(import_module(f"scrbook.{home}"))):
                return there[name]
    raise AttributeError(f"module {path!r} has no attribute {name!r}")


def _lend_members(kind: type, home: str) -> None:
    def member(self: Any, name: str) -> Any:
        retired = {} if name.startswith("_") else vars(getattr(import_module(home), kind.__name__))
        if name not in retired:
            return object.__getattribute__(self, name)
        return retired[name].__get__(self) if hasattr(retired[name], "__get__") else retired[name]

    kind.__getattr__ = member  # type: ignore[attr-defined]


def _serve(module: ModuleType) -> None:
    """A released name is looked for only when it is asked for, so today's programs load none of the old code."""
    vars(module)["__getattr__"] = partial(_find, module.__name__)
    public = vars(module).get("__all__", [name for name in vars(module) if not name.startswith("_")])
    vars(module)["__all__"] = sorted({*public, *_names(module.__name__)})


class _Gone(Loader):
    def exec_module(self, module: ModuleType) -> None:
        _serve(module)


class _Present(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _serve(module)
        if module.__name__ in _RETIRED_MEMBERS:
            name, home = _RETIRED_MEMBERS[module.__name__]
            _lend_members(getattr(module, name), home)


class ReleasedPaths:
    """Finds the released modules that are gone, and gives those that remain the names that they have lost."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith("scrbook.") or not any(
            f"{each}.".startswith(f"{name}.") for each in (*released(), *_RETIRED_MEMBERS)
        ):
            return None
        spec = PathFinder.find_spec(name, path)
        # An upgrade can leave an empty folder behind, which Python takes for a package with no origin.
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Gone(), is_package=True)
        spec.loader = _Present(name, spec.origin)
        return spec
