"""What users' programs may rely on. To add what is new to released.txt, with the default reports in FOLDER:

python tests/promises/surface.py FOLDER
"""

import ast
import importlib
import inspect
import pkgutil
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd

import scrbook
from scrbook import compat
from scrbook.bundled import NOTEBOOKS, REPORTS
from scrbook.runner.run import Run

RELEASED = Path(__file__).with_name("released.txt")
# Users receive these and do not build them, so their constructors may change.
RESULTS = {"Advice", "Dataset", "FactorFit", "MixedFit", "Observations", "Retrospective", "Standardization"}


def exported():
    modules = [each.name for each in pkgutil.walk_packages(scrbook.__path__, "scrbook.")]
    for name in [*modules, *(f"scrbook.{name}" for name in compat.MOVED)]:
        if name.endswith("main__") or name.startswith(("scrbook.runner", "scrbook.parameters")):
            continue
        yield from (f"{name}.{public}" for public in getattr(importlib.import_module(name), "__all__", ()))


def used_by_notebooks():
    """Users keep copies of the notebooks, so what these import, and take from an imported module, is promised too."""
    for name in REPORTS:
        code = "\n".join(cell.source for cell in Run(name, name, NOTEBOOKS).cells if cell.kind == "code")
        nodes = list(ast.walk(ast.parse(code)))
        imported = {
            each.asname or each.name: f"{node.module}.{each.name}"
            for node in nodes
            if isinstance(node, ast.ImportFrom) and node.module.startswith("scrbook")
            for each in node.names
        }
        yield from imported.values()
        for node in nodes:
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in imported:
                yield f"{imported[node.value.id]}.{node.attr}"


def library():
    for name in {*exported(), *used_by_notebooks(), *(name for name in released() if " " not in name)}:
        with suppress(ImportError, AttributeError):
            value = pkgutil.resolve_name(name)
            has_arguments = callable(value) and name.rpartition(".")[2] not in {*RESULTS, "InputError"}
            yield name, list(inspect.signature(value).parameters) if has_arguments else []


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
