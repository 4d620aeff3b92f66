"""A run of scrbook.toml, loaded into a notebook that someone has open."""

import os
from collections.abc import MutableMapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from IPython.display import display

from scrbook import execution
from scrbook.bundled import REPORTS
from scrbook.confidential.key import key_path
from scrbook.display import report
from scrbook.display.settings import LOADED, Loaded, declarations, declared_in
from scrbook.errors import InputError, did_you_mean
from scrbook.parameters import Parameter, convert, find, reference_in
from scrbook.results import NOTEBOOK_ONLY, OUTPUT_KEY, year_folders
from scrbook.runner import chain
from scrbook.runner.config import CONFIG, Config, read_config
from scrbook.runner.run import Cell, Given, Run, texts_in
from scrbook.runner.state import States
from scrbook.runner.whereabouts import notebook_folder
from scrbook.text.phrases import listed

_TYPES = {"": "Path", "list": "list[Path]", "dict": "dict[str, Path]"}


class Report(report.Report):
    """What a notebook shows to its readers: numbered tables and figures, checks, and the result.

    Make it in the cell under the parameters. `finish`, in the last cell, puts the result in that cell's output.

    Args:
        name: The report's name, which ties this year's result to last year's.
        namespace: The notebook's `globals()`. Its parameters are checked, and converted to their types.
        citation: Whose method it follows. A built-in report knows its own.
        run: A run of scrbook.toml, whose parameters replace those that you have not edited. `scrbook run`
            ignores it.

    Example:
        >>> report = Report("effort", globals())
        >>> logbooks = report.read(read_logbooks, data)
        >>> rates = CatchRates(logbooks)
        >>> report.finish(rates, ["The index is steady."])
    """

    def __init__(
        self, name: str, namespace: MutableMapping[str, Any], citation: str = "", *, run: str | None = None
    ) -> None:
        said = _load(run, namespace, None, in_report=True)
        super().__init__(name, namespace, citation)
        _tell(said)  # under the title, which the report has now made room for


def load_run(name: str | None, namespace: Any, config: str | None = None) -> None:
    """Set a notebook's parameters to those of a run in scrbook.toml. `Report(run=...)` does this for you.

    A parameter that you have edited keeps your value. One that names another run's table, as run:NAME/TABLE,
    becomes the path of that table.

    Args:
        name: The run. None leaves the parameters as they are, and so does `scrbook run`.
        namespace: The notebook's `globals()`.
        config: The file, if it is not the scrbook.toml in this folder or above it.

    Example:
        >>> load_run("shrimp_3m", globals())
    """
    _tell(_load(name, namespace, config, in_report=False))


def _load(name: str | None, namespace: MutableMapping[str, Any], config: str | None, in_report: bool) -> str:
    # A name left in a saved notebook must not turn each of the runner's cases into that run.
    if execution.current.out:
        return ""
    said = "" if name is None else _load_parameters(name, namespace, _config(config), in_report)
    _find_own_paths(namespace)
    _find_tables(namespace, config)
    return said


def _tell(said: str) -> None:
    """For whoever is at the notebook. It is no part of the report."""
    if said:
        display({"text/plain": said}, raw=True, metadata={OUTPUT_KEY: {}, NOTEBOOK_ONLY: True})


def _find_own_paths(namespace: MutableMapping[str, Any]) -> None:
    """A path written in a notebook starts from the notebook, though papermill runs it from another folder."""
    try:
        declared, injected = declared_in(namespace)
    except InputError:  # Report says so
        return
    own = [
        each
        for name, each in declared.items()
        if each.kind == "Path" and each.default and namespace[name] == each.default and name not in injected
    ]
    if own and (folder := notebook_folder(namespace["In"])):
        for each in own:
            with suppress(InputError):  # it may be found from the working folder instead
                value = convert(each, each.default, folder)
                if all(
                    Path(path.partition("#")[0]).exists() or reference_in(path) for path in texts_in(value)
                ):
                    namespace[each.name] = value


def _find_tables(namespace: MutableMapping[str, Any], path: str | Path | None) -> None:
    try:
        declared, _ = declared_in(namespace)
    except InputError:  # Report says so
        return
    files = [
        name for name, each in declared.items() if each.kind == "Path" and "run:" in str(namespace[name])
    ]
    if not files:
        return
    # As a run that has these parameters alone.
    lines = "\n".join(f"{name}: {_TYPES[declared[name].container]} = ''" for name in files)
    config, cell = _config(path), Cell("code", lines, ("parameters",))
    given = tuple(Given(name, namespace[name], Path.cwd()) for name in files)
    (run,) = chain.linked([Run("This notebook", "open.ipynb", Path.cwd(), given, executed=(cell,))], config)
    fed, states = [], States(config.out)
    for source in run.sources:
        if not ((state := states.of(source)).holds and (result := state.result)):
            raise InputError(
                f"{source.name} has no result, or is out of date. Build it: scrbook run {source.name}"
            )
        fed.append(result)
    run = replace(run, fed=tuple(fed))
    namespace.update({name: run.resolved(run.values[name]) for name in files})
    tables = {file: reference for reference, file in run.source_tables.items()}
    execution.current = replace(execution.current, tables=execution.current.tables | tables)


def _load_parameters(name: str, namespace: MutableMapping[str, Any], config: Config, in_report: bool) -> str:
    if name not in config.runs:
        raise InputError(f'There is no run "{name}" in {CONFIG}. {did_you_mean(name, config.runs)}')
    (run,), (declared, injected) = chain.linked([config.runs[name]], config), declared_in(namespace)

    def unlike(other: Run) -> int:
        return len(set(other.declared) ^ set(declared))

    if any(unlike(Run(each, each, run.folder)) < unlike(run) for each in REPORTS):
        raise InputError(f'The run "{name}" is of another report. Load it in {run.notebook.name}.')
    for given in run.given:
        find(declared, given.name)
    values = {key: value for key, value in run.values.items() if key in declared}
    if "earlier_results" in values and year_folders(config.out / name):
        values["earlier_results"] = values["earlier_results"] or str(config.out / name)
    # Notebooks of version 1.1 call load_run themselves, and some of their defaults are not today's.
    usual = run.declared if in_report or not unlike(run) else declared
    # Jupyter saves each edit into a run's own notebook, so the first state of its cell has the defaults.
    if run.report not in REPORTS:
        usual = usual | next(declarations(namespace))
    # An edit wins, and so does what papermill was given, as -p does over the config.
    edited = [key for key in values if key in injected or _is_edited(usual[key], namespace)]
    namespace.update({key: value for key, value in values.items() if key not in edited})
    if key_path(run.folder) != key_path(Path.cwd()):
        os.environ["SCRBOOK_KEY"] = str(key_path(run.folder))
    namespace[LOADED] = Loaded(name, values, run.folder)
    taken = [key for key in dict.fromkeys(given.name for given in run.given) if key not in edited]
    kept = f" You have edited {listed(edited, len(edited))}, so your values are used there." if edited else ""
    return f"Loaded {name}: {', '.join(taken) or 'its defaults'}.{kept}"


def _is_edited(usual: Parameter, namespace: MutableMapping[str, Any]) -> bool:
    """Whether the value is neither the default, nor what was loaded when this cell was last run."""
    value = namespace.get(usual.name, usual.default)
    loaded = namespace[LOADED].values if LOADED in namespace else {}
    return bool(value != usual.default and (usual.name not in loaded or value != loaded[usual.name]))


def _config(path: str | Path | None) -> Config:
    if path:
        return read_config(Path(path))
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / CONFIG).is_file():
            return read_config(folder / CONFIG)
    raise InputError(f'There is no {CONFIG} in this folder or above it. Name one with config="...".')
