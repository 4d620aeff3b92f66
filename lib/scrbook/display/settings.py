"""A running notebook's parameters, found in its own history and converted to their declared types."""

import ast
import json
import re
from collections.abc import Iterator, Mapping, MutableMapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from scrbook import execution
from scrbook.analysis.retrospective import require_peels
from scrbook.checks import Check
from scrbook.comparing.sources import carried_checks
from scrbook.errors import InputError
from scrbook.parameters import Parameter, convert, describe, find, parse_cell, presentation
from scrbook.results import Result, read_result

# Where load_run leaves, in a notebook's globals, the run that it loaded.
LOADED = "_loaded_run"
UNSET = ("none", "auto")


class Loaded(NamedTuple):
    name: str
    values: dict[str, Any]
    folder: Path


@dataclass(frozen=True)
class Settings:
    declared: dict[str, Parameter]
    values: dict[str, Any]
    applied: dict[str, Any] = field(default_factory=dict)  # in force, where that is not as given

    def apply(self, **values: Any) -> None:
        """Note the values that the method uses. Those of parameters that the user has set are ignored."""
        self.applied.update({name: value for name, value in values.items() if self.is_default(name)})

    def use(self, in_force: Mapping[str, Any]) -> None:
        """Note an analysis's own values, which its method or an edited cell may have chosen."""
        for name in (name for name in self.values if name in in_force and self.declared[name].kind != "Path"):
            self.applied.pop(name, None)
            value = in_force[name]
            # A value for each stock must read as stored results have it, or it would seem to have changed.
            if isinstance(value, dict) and self.declared[name].container != "dict":
                value = {stock: describe(each) for stock, each in value.items()}
            if describe(value) != describe(self.values[name]):
                self.applied[name] = value

    @property
    def sources(self) -> dict[str, Result]:
        """The results whose tables the parameters name as run:NAME/TABLE, by the name of their run."""
        files = [
            each for value in self.values.values() for each in (value if isinstance(value, list) else [value])
        ]
        folders = [Path(path).parents[1] for path in execution.current.tables if path in files]
        return {folder.parent.name: read_result(folder) for folder in folders}

    def source_checks(self) -> list[Check]:
        return carried_checks({name: each.record for name, each in self.sources.items()})

    def is_unset(self, name: str) -> bool:
        return describe(self.values[name]) in UNSET

    def for_export(self, namespace: Mapping[str, Any]) -> dict[str, Any]:
        """What nbconvert must know of a run that the command did not make."""
        given = {name: value for name, value in self.values.items() if not self.is_default(name)}
        folder = namespace[LOADED].folder if LOADED in namespace else Path.cwd()
        return json.loads(json.dumps({"folder": folder, "values": given}, default=str))

    @property
    def analysis(self) -> dict[str, Any]:
        """The settings that can change a result. Files are judged by their contents instead."""
        return {
            name: value
            for name, value in (self.values | self.applied).items()
            if name not in presentation(self.values) and self.declared[name].kind != "Path"
        }

    @property
    def not_default(self) -> list[str]:
        return [name for name in self.analysis if not self.is_default(name)]

    @property
    def all_default(self) -> bool:
        return all(self.is_default(name) for name in self.values if name not in presentation(self.values))

    def is_default(self, name: str) -> bool:
        return bool(self.values[name] == self.declared[name].default)


def adopt_settings(namespace: MutableMapping[str, Any]) -> Settings:
    """Convert the parameters in a notebook's globals, in place.

    Plain papermill passes "false" and "1,2" as text, and runs on after a misspelt name.
    """
    declared, injected = declared_in(namespace)
    for name in injected:
        find(declared, name)
    values = {name: convert(parameter, namespace[name], Path.cwd()) for name, parameter in declared.items()}
    first, last = values.get("first_year"), values.get("last_year")
    if first is not None and last is not None and first > last:
        raise InputError(f"first_year ({first}) is after last_year ({last}). Swap them.")
    if isinstance(values.get("peels"), int):
        require_peels(values["peels"])
    namespace.update(values)
    return Settings(declared, values)


def declared_in(namespace: MutableMapping[str, Any]) -> tuple[dict[str, Parameter], list[str]]:
    """The parameters of the cells that have been run, and the names that papermill was given."""
    declared: dict[str, Parameter] = {}
    injected: list[str] = []
    fault = InputError(
        "Run the parameters cell first. Besides imports, it holds only lines such as last_year: int = 2024."
    )
    for source in namespace.get("In", []):
        if _only_declares(source):
            try:
                declared, injected = declared | parse_cell(source), []
            except InputError as error:
                fault = error  # a cell that computes a typed value may not be the parameters cell
        elif source.startswith("# Parameters\n"):
            injected = re.findall(r"^(\S+) = ", source, re.MULTILINE)
    if not declared:
        raise fault
    return declared, injected


def declarations(namespace: Mapping[str, Any]) -> Iterator[dict[str, Parameter]]:
    """Each state of the parameters cell that has been run, the earliest first."""
    for source in filter(_only_declares, namespace.get("In", [])):
        with suppress(InputError):
            yield parse_cell(source)


def _only_declares(source: str) -> bool:
    try:
        statements = ast.parse(source).body
    except SyntaxError:
        return False
    # The cell may import the types that it names, and open with a docstring.
    kinds = {
        type(each)
        for each in statements
        if not (isinstance(each, ast.Expr) and isinstance(each.value, ast.Constant))
    }
    return ast.AnnAssign in kinds and kinds <= {ast.AnnAssign, ast.Assign, ast.Import, ast.ImportFrom}
