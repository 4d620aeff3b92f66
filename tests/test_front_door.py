"""The names that notebooks use, and their docstrings."""

import ast
import inspect
import re
import subprocess
import sys

import pytest

import scrbook
from support import ROOT

NAMES = [name for name in scrbook.__all__ if name != "__version__"]


def unexplained(value):
    """Its arguments that its docstring neither lists nor quotes."""
    words = inspect.getdoc(value) or ""
    names = [name for name in inspect.signature(value).parameters if name != "self" and name[0] != "_"]
    return [
        name
        for name in names
        if not re.search(rf"`{name}`|^ +\**(\w+, )*{name}(, \w+)*:", words, re.MULTILINE)
    ]


@pytest.mark.parametrize("name", NAMES)
def test_each_name_explains_each_argument_and_has_an_example(name):
    value = getattr(scrbook, name)
    examples = re.findall(r"^ *(?:>>>|\.\.\.) (.*)", inspect.getdoc(value), re.MULTILINE)
    assert ast.parse("\n".join(examples)).body
    if name != "InputError":
        assert unexplained(value) == []
    methods = inspect.getmembers(value, inspect.isfunction) if inspect.isclass(value) else []
    faults = {each: unexplained(method) for each, method in methods if each[0] != "_"}
    assert {each: names for each, names in faults.items() if names} == {}


def test_the_front_door_stays_small():
    assert len(NAMES) <= 60


def test_the_manual_imports_nothing_but_the_front_door():
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        modules = re.findall(r"from (scrbook\S*) import", page.read_text(encoding="utf-8"))
        assert set(modules) <= {"scrbook", "scrbook.reports"}, page.name


def test_the_import_and_the_help_load_no_heavy_library():
    code = "import sys, scrbook.cli; print(*{'numpy', 'pandas', 'matplotlib', 'nbformat'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""
