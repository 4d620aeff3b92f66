"""Earlier releases' import paths, for the programs and notebooks written against them. New code uses none of this."""

from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

from scrbook.compat import catch_rates, length, year_classes  # noqa: F401
from scrbook.compat.registry import MOVED, RETIRED


class _Loader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__.removeprefix("scrbook.")
        found: dict[str, object] = {}
        for home, names in MOVED[path].items():
            there = import_module(home if home.startswith("scrbook.") else f"scrbook.reports.{home}")
            # What was never listed as public could still be imported.
            vars(module).update(
                {name: value for name, value in vars(there).items() if not name.startswith("_")}
            )
            found |= {name: getattr(there, name) for name in names.split()}
        found |= RETIRED.get(path, {})
        vars(module).update(found, __all__=sorted(found))


def find_spec(name: str) -> ModuleSpec | None:
    return ModuleSpec(name, _Loader(), is_package=True) if name.removeprefix("scrbook.") in MOVED else None
