"""The checks that the source makes, and the entries that explain them in docs/reference/checks.md.

An entry stands in a docstring of the file that makes its check, in a section like this one:

    Checks:
        Residual trend, <source>: Warns if the trend exceeds {LIMIT:.0%}, and what that means.
            Remedy: What to do.

<word> stands for a part of the name that varies, and {LIMIT} is filled from the module's constants.
"""

import ast
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from textwrap import dedent
from typing import Any, NamedTuple

from scrbook.bundled import NOTEBOOKS, PACKAGE

# What makes a check from the name that it is given first. A call of any new wrapper is refused until it is here.
MAKERS = {"Check", "check", "caveat", "graded", "_graded", "_warning", "_Problem", "warn"}
# A method may say in its own file what one of these folders' checks means for it.
SHARED = ("analysis/", "advice/")
VARIES = "<…>"


class Named(NamedTuple):
    """A check that is made, or an entry with its words."""

    file: str
    line: int
    name: str
    words: str = ""


@cache
def _sources() -> dict[str, ast.Module]:
    texts = {path.relative_to(PACKAGE).as_posix(): path.read_text("utf-8") for path in PACKAGE.rglob("*.py")}
    for path in NOTEBOOKS.glob("*.ipynb"):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        texts[path.name] = "\n".join("".join(each["source"]) for each in cells if each["cell_type"] == "code")
    wanted = re.compile("|".join(MAKERS))
    return {file: ast.parse(text) for file, text in sorted(texts.items()) if wanted.search(text)}


def _constants(file: str) -> dict[str, Any]:
    module = file.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    return dict(vars(import_module(f"scrbook.{module}"))) if file.endswith(".py") else {}


@cache
def entries() -> list[Named]:
    found = []
    for file, tree in _sources().items():
        for node in ast.walk(tree):
            match node:
                case ast.Expr(ast.Constant(str(text))):
                    found += (Named(file, node.lineno, *each) for each in _entries_in(text, file))
    return found


def _entries_in(docstring: str, file: str) -> Iterator[tuple[str, str]]:
    if section := re.search(r"(?m)^( *)Checks:\n((?:\1 +\S.*\n?|\n)+)", docstring):
        for entry in re.split(r"\n+(?=\S)", dedent(section[2]).strip()):
            entry = re.sub(
                r"\{(\w+\.)?_?[A-Z][^{}]*\}", lambda each: each[0].format_map(_constants(file)), entry
            )
            # A name may hold a colon, as "Biology: growth" does, but the words begin with a capital.
            name, *words = re.split(r": (?![a-z<])", " ".join(entry.split()), maxsplit=1)
            yield name, "".join(words)


@cache
def made() -> list[Named]:
    return [each for file, tree in _sources().items() for each in _made_in(tree, tree, file)]


def _made_in(node: ast.AST, scope: ast.AST, file: str) -> Iterator[Named]:
    if isinstance(node, ast.FunctionDef):
        if (node.name in MAKERS and file == "checks.py") or node.name in MAKERS - {"check"}:
            return
        scope = node
    match node:
        case ast.Call(ast.Name(called) | ast.Attribute(attr="warn" | "Check" as called)) if called in MAKERS:
            first = [*node.args, *(each.value for each in node.keywords if each.arg == "name")][0]
            if not re.search(r"\.name$|\['name'\]$", ast.unparse(first)):  # which passes on another check
                yield from (Named(file, node.lineno, name) for name in _values(first, scope, file))
    for child in ast.iter_child_nodes(node):
        yield from _made_in(child, scope, file)


def _values(node: ast.AST, scope: ast.AST, file: str) -> list[str]:
    """The texts that an expression can have, with VARIES for each part that only a run would show."""
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.JoinedStr(parts):
            return ["".join(each.value if isinstance(each, ast.Constant) else VARIES for each in parts)]
        case ast.IfExp(_, one, other):
            return _values(one, scope, file) + _values(other, scope, file)
        case ast.BinOp(left, ast.Add()):
            return [each + VARIES for each in _values(left, scope, file)]
        case ast.Call(ast.Attribute(text, "replace"), [ast.Constant(old), ast.Constant(new), *_]):
            return [each.replace(old, new) for each in _values(text, scope, file)]
        case ast.Name(name) if name.isupper() and isinstance(_constants(file).get(name), str):
            return [_constants(file)[name]]
        case ast.Name(name):
            return [each for its in _assigned(name, scope, file) for each in _values(its, scope, file)] or [
                VARIES
            ]
    return [VARIES]


def _assigned(name: str, scope: ast.AST, file: str) -> Iterator[ast.AST]:
    """What a function gives a variable: as a default, by assignment, or in a loop over a constant."""
    for node in ast.walk(scope):
        match node:
            case ast.arguments(args=args, defaults=defaults, kwonlyargs=keywords, kw_defaults=theirs):
                pairs = [*zip(args[::-1], defaults[::-1], strict=False), *zip(keywords, theirs, strict=True)]
                yield from (value for each, value in pairs if each.arg == name and value)
            case ast.Assign([target], value):
                yield from _unpacked(name, target, value)
            case ast.For(target, over) if name in re.findall(r"\w+", ast.unparse(target)):
                with suppress(NameError):
                    loop = f"[{name} for {ast.unparse(target)} in {ast.unparse(over)}]"
                    yield from map(ast.Constant, eval(loop, _constants(file)))


def _unpacked(name: str, target: ast.AST, value: ast.AST) -> Iterator[ast.AST]:
    match target, value:
        case ast.Name(found), _ if found == name:
            yield value
        case ast.Tuple(), ast.IfExp(_, one, other):
            yield from (*_unpacked(name, target, one), *_unpacked(name, target, other))
        case ast.Tuple(targets), ast.Tuple(values):
            for pair in zip(targets, values, strict=False):
                yield from _unpacked(name, *pair)


def alike(one: str, other: str) -> bool:
    """Whether two names can be the same check's. What ends in parentheses only says which input or series."""
    one, other = (re.sub(r" \(.*\)$", "", each) for each in (one, other))
    return any(
        re.fullmatch(".+".join(map(re.escape, re.split("<[^>]*>", pattern))), name)
        for pattern, name in [(one, other), (other, one)]
    )


def _explains(entry: Named, check: Named) -> bool:
    if check.name == VARIES:  # a name that cannot be read needs an entry that is no other check's
        others = [each for each in made() if each.file == check.file and each.name != VARIES]
        return entry.file == check.file and not any(_explains(entry, each) for each in others)
    return alike(entry.name, check.name)


def faults() -> list[str]:
    """Each check that has no entry, each entry that has no check, and each entry that has no remedy."""
    found = {
        (check.file, check.name): f'{check.file}:{check.line}: the check "{check.name}" has no entry'
        for check in made()
        if not any(_explains(entry, check) for entry in entries() if entry.file == check.file)
    }
    lines = list(found.values())
    for entry in entries():
        checks = [each for each in made() if each.file == entry.file or each.file.startswith(SHARED)]
        if not any(_explains(entry, check) for check in checks):
            lines.append(f'{entry.file}:{entry.line}: the entry "{entry.name}" has no check')
        elif "Remedy: " not in entry.words:
            lines.append(f'{entry.file}:{entry.line}: the entry "{entry.name}" has no remedy')
    return lines
