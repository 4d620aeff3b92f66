"""What users' programs may rely on. To add what is new to released.txt, with the default reports in FOLDER:

python tests/promises/surface.py FOLDER
"""

import ast
import inspect
import pkgutil
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import scrbook
from scrbook.analysis.base import Analysis
from scrbook.bundled import NOTEBOOKS, REPORTS
from scrbook.display.items import item_table
from scrbook.runner.run import Run

RELEASED = Path(__file__).with_name("released.txt")
# Users receive these and do not build them, so their constructors may change.
RESULTS = {"Advice", "Dataset", "FactorFit", "MixedFit", "Observations", "Retrospective", "Standardization"}


def exported():
    return (f"scrbook.{name}" for name in scrbook.__all__)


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


def arguments(value):
    """In their order. A * stands before those that go only by name, and a ! marks one that must be given."""
    found = []
    for each in inspect.signature(value).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in found:
            found.append("*")
        if each.name != "self" and not each.name.startswith("_"):
            needed = each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
            found.append(f"{each.name}!" if needed else each.name)
    return found


def members(name, kind):
    """A class's public attributes, and its methods with their arguments."""
    fields = {field for base in kind.__mro__ for field in inspect.get_annotations(base)}
    for member in sorted(fields | set(dir(kind))):
        value = getattr(kind, member, None)
        if not member.startswith("_") and not hasattr(ValueError, member):
            yield f"{name}#{member}", arguments(value) if inspect.isfunction(value) else []


def library():
    known = (name.partition("#")[0] for name in released() if " " not in name)
    for name in {*exported(), *used_by_notebooks(), *known}:
        with suppress(ImportError, AttributeError):
            value = pkgutil.resolve_name(name)
            has_arguments = callable(value) and name.rpartition(".")[2] not in {*RESULTS, "InputError"}
            yield name, arguments(value) if has_arguments else []
            # What a function gives is promised as much as a class is, though not where it is defined.
            kind = value.__annotations__.get("return") if inspect.isfunction(value) else value
            if (
                inspect.isclass(kind)
                and kind.__module__.startswith("scrbook")
                and not issubclass(kind, Figure)
            ):
                yield from members(name, kind)


def keeps(name, then, now):
    """Whether all that could be written against `then` still works with `now`."""
    if " " in name:
        return set(then) <= set(now)
    # Version 1.2's list has the analyses' private fields, which were never promised.
    old, new = ([each.rstrip("!") for each in side if not each.startswith("_")] for side in (then, now))
    by_position = old[: old.index("*")] if "*" in old else old
    newly_needed = {each for each in now if each.endswith("!")} - set(then)
    return new[: len(by_position)] == by_position and set(old) - {"*"} <= set(new) and not newly_needed


def notebooks():
    return ((f"notebook {name}", list(Run(name, name, NOTEBOOKS).declared)) for name in REPORTS)


def items():
    """What `report.show` and `report.finding` can be asked for."""
    for name in scrbook.__all__:
        kind = getattr(scrbook, name)
        if inspect.isclass(kind) and issubclass(kind, Analysis):
            blank = kind.__new__(kind)
            yield f"items {name}", sorted(item_table(blank))
            yield f"findings {name}", sorted(blank._presentation.findings if blank._presentation else ())


def tables(pack):
    for path in sorted(pack.glob("*/*/tables/*.csv")):
        yield (
            f"table {path.parents[2].name}/{path.stem}",
            list(pd.read_csv(path, nrows=0)),
        )


def current(pack):
    return dict([*library(), *notebooks(), *items(), *tables(pack)])


def released():
    lines = (line.partition(":") for line in RELEASED.read_text(encoding="utf-8").splitlines())
    return {name: rest.strip().split("; ") if rest.strip() else [] for name, _, rest in lines}


if __name__ == "__main__":
    known = released() if RELEASED.exists() else {}
    for name, parts in current(Path(sys.argv[1])).items():
        assert keeps(name, known.get(name, parts), parts), name
        known[name] = parts
    RELEASED.write_text(
        "".join(f"{name}: {'; '.join(parts)}".rstrip() + "\n" for name, parts in sorted(known.items())),
        encoding="utf-8",
    )
