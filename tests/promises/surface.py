"""What users' programs may rely on. To add what is new to released.txt, with the default reports in FOLDER:

python tests/promises/surface.py FOLDER
"""

import importlib
import inspect
import pkgutil
import sys
from pathlib import Path

import pandas as pd

import scrbook
from scrbook import compat
from scrbook.bundled import NOTEBOOKS, REPORTS
from scrbook.runner.run import Run

RELEASED = Path(__file__).with_name("released.txt")
# Users receive these and do not build them, so their constructors may change.
RESULTS = {"Advice", "Dataset", "FactorFit", "Observations", "Retrospective", "Standardization"}


def library():
    modules = [each.name for each in pkgutil.walk_packages(scrbook.__path__, "scrbook.")]
    for name in [*modules, *(f"scrbook.{name}" for name in compat.MOVED)]:
        if name.endswith("main__") or name.startswith(("scrbook.runner", "scrbook.parameters")):
            continue
        module = importlib.import_module(name)
        for public in getattr(module, "__all__", ()):
            value = getattr(module, public)
            arguments = (
                list(inspect.signature(value).parameters) if callable(value) and public not in RESULTS else []
            )
            yield f"{name}.{public}", arguments


def notebooks():
    return ((f"notebook {name}", list(Run(name, name, NOTEBOOKS).declared)) for name in REPORTS)


def tables(pack):
    for path in sorted(pack.glob("*/*/tables/*.csv")):
        yield (
            f"table {path.parents[2].name}/{path.stem}",
            list(pd.read_csv(path, nrows=0)),
        )


def current(pack):
    return dict([*library(), *notebooks(), *tables(pack)])


def released():
    lines = (line.partition(":") for line in RELEASED.read_text(encoding="utf-8").splitlines())
    return {name: rest.strip().split("; ") if rest.strip() else [] for name, _, rest in lines}


if __name__ == "__main__":
    known = released() if RELEASED.exists() else {}
    for name, parts in current(Path(sys.argv[1])).items():
        known[name] = list(dict.fromkeys(known.get(name, []) + parts))
    RELEASED.write_text(
        "".join(f"{name}: {'; '.join(parts)}".rstrip() + "\n" for name, parts in sorted(known.items())),
        encoding="utf-8",
    )
