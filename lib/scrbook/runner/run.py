"""One named run: a notebook, and the parameters that it is given."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from scrbook.bundled import NOTEBOOKS, REPORTS
from scrbook.errors import InputError, did_you_mean
from scrbook.parameters import Parameter, convert, find, parse_cell, reference_in
from scrbook.results import Result


@dataclass(frozen=True)
class Given:
    """A parameter as it was written, with the folder that its paths start from."""

    name: str
    value: Any
    folder: Path
    typed: bool = False  # after -p


@dataclass(frozen=True)
class Run:
    name: str
    report: str  # a built-in report's name, or a notebook's path from `folder`
    folder: Path  # where the notebook runs
    given: tuple[Given, ...] = ()  # a later one overrides an earlier
    parent: "Run | None" = None  # the run that this is a case of
    ad_hoc: bool = False  # a case named with --as, which no config holds
    draft: bool = False
    sources: "tuple[Run, ...]" = ()  # the runs whose tables it reads
    fed: tuple[Result, ...] = ()  # their results, once those are found
    executed: "tuple[Cell, ...] | None" = None  # the cells, of a notebook that nbconvert was given
    stocks: tuple[str, ...] = ()  # those on whose pages it, or its base, stands
    unknown: tuple[str, ...] = ()  # of a run worked out from its record, the -p that this does not give

    @property
    def base(self) -> str | None:
        return self.parent.name if self.parent else None

    @property
    def ancestors(self) -> list["Run"]:
        return [self.parent, *self.parent.ancestors] if self.parent else []

    @property
    def confidential(self) -> bool:
        """Known even if another parameter, or the notebook, is at fault."""
        said = [given.value for given in self.given if given.name == "confidential"]
        with suppress(InputError, KeyError):
            said.insert(0, self.declared["confidential"].default)
        return bool(said) and str(said[-1]).strip().lower() not in ("false", "no", "0")

    @cached_property
    def typed_changes(self) -> list[str]:
        """The parameters to which -p has given another value than they would have had."""
        typed = [given for given in self.given if given.typed]
        changed = []
        for given in typed:
            try:
                before = replace(self, given=tuple(each for each in self.given if each is not given))
                same = before.values[given.name] == self.values[given.name]
            except InputError:
                same = False
            if not same:
                changed.append(given.name)
        return changed

    @property
    def notebook(self) -> Path:
        if self.report.endswith(".ipynb"):
            return self.folder / self.report
        if self.report not in REPORTS:
            raise InputError(f'There is no report "{self.report}". {did_you_mean(self.report, REPORTS)}')
        return NOTEBOOKS / f"{self.report}.ipynb"

    @cached_property
    def cells(self) -> list["Cell"]:
        return list(self.executed or read_cells(self.notebook))

    @cached_property
    def declared(self) -> dict[str, Parameter]:
        return parse_cell(next((cell.source for cell in self.cells if "parameters" in cell.tags), ""))

    @cached_property
    def overrides(self) -> dict[str, Any]:
        """The given parameters, converted. A misspelt or ill-typed one is refused here."""
        # A path in the notebook itself starts from the notebook, as it does in JupyterLab.
        paths = [each for each in self.declared.values() if each.kind == "Path" and each.default]
        own = [Given(each.name, each.default, self.notebook.parent) for each in paths]
        latest = {given.name: given for given in (*own, *self.given)}
        return {name: convert(find(self.declared, name), g.value, g.folder) for name, g in latest.items()}

    @cached_property
    def values(self) -> dict[str, Any]:
        return {
            name: self.overrides[name] if name in self.overrides else convert(each, each.default, self.folder)
            for name, each in self.declared.items()
        }

    @cached_property
    def references(self) -> list[tuple[str, str, str]]:
        """Each parameter that names another run's table, with that run and table."""
        found = []
        with suppress(InputError):  # a fault in the parameters fails this run alone, when it is built
            for name, value in self.values.items():
                texts = texts_in(value) if self.declared[name].kind == "Path" else ()
                found += [(name, *named) for named in map(reference_in, texts) if named]
        return found

    @property
    def source_results(self) -> dict[str, Result]:
        return {source.name: result for source, result in zip(self.sources, self.fed, strict=False)}

    @property
    def cases_read(self) -> dict[str, list[dict[str, Any]]]:
        """For each parameter, the records of the sources that it names and that its base does not read."""
        shared, found = self.parent.references if self.parent else (), dict[str, list[dict[str, Any]]]()
        for parameter, name, table in self.references if self.fed else ():
            if (parameter, name, table) not in shared:
                found.setdefault(parameter, []).append(self.source_results[name].record)
        return found

    @cached_property
    def source_tables(self) -> dict[str, str]:
        """The file of each run:NAME/TABLE, once the sources' results are found."""
        found = {}
        for parameter, name, table in self.references if self.fed else ():
            result = self.source_results[name]
            if f"tables/{table}.csv" not in result.record["files"]:
                raise InputError(
                    f'{parameter} is "run:{name}/{table}", but {name} wrote no such table. It may need a further '
                    f"input for that. {did_you_mean(table, result.record.get('tables', ()))}"
                )
            found[f"run:{name}/{table}"] = str(result.folder.absolute() / "tables" / f"{table}.csv")
        return found

    def resolved(self, value: Any) -> Any:
        """A parameter's value, with a file in place of each run:NAME/TABLE."""
        if isinstance(value, dict):
            return {key: self.resolved(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.resolved(item) for item in value]
        return self.source_tables.get(value, value) if isinstance(value, str) else value

    def files(self, *apart_from: str, missing_ok: bool = False) -> list[Path]:
        """The files and folders that the parameters name. In the user's own notebook, any text may name one."""
        found = []
        for name, value in self.values.items():
            if name in apart_from:
                continue
            kind = self.declared[name].kind
            for text in (
                texts_in(self.resolved(value)) if kind == "Path" or self.report not in REPORTS else ()
            ):
                if reference_in(text):  # its run has yet to be built
                    continue
                # A path may go on into the file, as in export.zip#book.xlsx#Sheet.
                parts = filter(None, (text.rsplit("#", cuts)[0] for cuts in range(text.count("#") + 1)))
                paths = [path for part in parts if _exists(path := self.folder / part)]
                if not paths and kind == "Path":
                    if not missing_ok:
                        raise InputError(f"{text}: no such file. Check the path given as {name}.")
                    paths = [self.folder / text]
                found += paths[:1]
        return found


@dataclass(frozen=True)
class Cell:
    kind: str
    source: str
    tags: tuple[str, ...]


def read_cells(notebook: Path) -> list[Cell]:
    # Plain JSON, since importing nbformat takes longer than an unchanged rerun should.
    try:
        return cells_of(json.loads(notebook.read_text(encoding="utf-8-sig")))
    except FileNotFoundError:
        raise InputError(f"{notebook}: no such notebook. Check the path.") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{notebook} is not a Jupyter notebook. Open it in JupyterLab and save it."
        ) from None


def cells_of(notebook: Any) -> list[Cell]:
    cells = notebook["cells"]
    return [Cell(c["cell_type"], "".join(c["source"]), tuple(c["metadata"].get("tags", ()))) for c in cells]


def texts_in(value: Any) -> Iterable[str]:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else [value]
    return [item for item in items if isinstance(item, str)]


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):  # a title, say, that no file could be called
        return False
