"""Reading a parameters cell without running it.

Each parameter is one line, `name: type = literal`, under a comment that gives its meaning.
A comment that ends "One of: a, b." lists the values allowed, and one with ", or auto" allows that too.
`# --- Heading ---` starts a group. Papermill can read only `Optional[int]`, not `int | None`, and no = in a default.
"""

import ast
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from scrbook.errors import InputError, did_you_mean
from scrbook.text.manuscript import DOCUMENT_PARAMETERS

_SCALARS = ("int", "float", "bool", "str", "Path")
_HEADING = re.compile(r"# *---+ *(.+?) *---+ *")


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    kind: str = "any"  # int, float, bool, str or Path; of the items, for a container
    container: str = ""  # "list", "dict" or none
    optional: bool = False
    meaning: str = ""
    group: str = ""

    @property
    def choices(self) -> list[str]:
        found = re.search(r"One of: (.+)\.$", self.meaning)
        return found[1].split(", ") if found else []


def parse_cell(source: str) -> dict[str, Parameter]:
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise InputError(f"Line {error.lineno} of the parameters cell is not Python: {error.msg}.") from None
    lines, parameters = source.splitlines(), {}
    for statement in statements:
        match statement:
            case ast.AnnAssign(ast.Name(name), annotation, value) if value is not None:
                declared = ast.unparse(annotation)
            case ast.Assign([ast.Name(name)], value):
                declared = ""
            case _:
                continue
        try:
            default = ast.literal_eval(value)
        except ValueError:
            raise InputError(
                f'The default of "{name}" is computed, so it would not follow the other parameters. '
                "Write a plain value in the parameters cell, and compute in the next one."
            ) from None
        above = lines[: statement.lineno - 1][::-1]
        comment = takewhile(lambda line: line.startswith("#") and not _HEADING.fullmatch(line), above)
        meaning = " ".join(line.lstrip("# ") for line in reversed(list(comment)))
        group = next((found[1] for found in map(_HEADING.fullmatch, above) if found), "")
        parameters[name] = Parameter(name, default, *_shape(declared or _type_of(default)), meaning, group)
    return parameters


def find(parameters: Mapping[str, Parameter], name: str) -> Parameter:
    if name not in parameters:
        remedy = did_you_mean(name, parameters) if parameters else "The notebook declares none."
        raise InputError(f'There is no parameter "{name}". {remedy}')
    return parameters[name]


def presentation(names: Collection[str]) -> tuple[str, ...]:
    """Of a notebook with these parameters, those that change how it looks or where it looks, never a number."""
    # In a notebook of the user's that makes no such document, area or text may mean anything.
    document = (*DOCUMENT_PARAMETERS, "confidential", "hide_columns", "catch_unit", "effort_unit")
    return ("title", "show_paper", "earlier_results", *(document if "document_number" in names else ()))


def _type_of(default: Any) -> str:
    if isinstance(default, list) and len({type(item) for item in default}) == 1:
        return f"list[{type(default[0]).__name__}]"
    return type(default).__name__


def _shape(declared: str) -> tuple[str, str, bool]:
    optional = re.fullmatch(r"Optional\[(.+)\]|(.+) \| None", declared)
    inner = (optional[1] or optional[2]) if optional else declared
    held = re.fullmatch(r"(list|dict)(?:\[(?:str, )?(.+)\])?", inner)
    container, kind = (held[1], held[2]) if held else ("", inner)
    return kind if kind in _SCALARS else "any", container, bool(optional) or declared == "NoneType"
