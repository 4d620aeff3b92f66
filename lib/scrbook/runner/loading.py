"""A run of scrbook.toml, loaded into a notebook that someone has open."""

import os
from collections.abc import MutableMapping
from pathlib import Path
from typing import Any

from scrbook import execution
from scrbook.bundled import REPORTS
from scrbook.confidential.key import key_path
from scrbook.display.settings import LOADED, Loaded, declared_in
from scrbook.errors import InputError, did_you_mean
from scrbook.parameters import find
from scrbook.results import year_folders
from scrbook.runner.config import CONFIG, read_config
from scrbook.runner.run import Run


def load(name: str, namespace: MutableMapping[str, Any], path: str | Path | None) -> None:
    # A name left in a saved notebook must not turn each of the runner's cases into that run.
    if execution.current.out:
        return
    config = read_config(Path(path) if path else _nearest_config())
    if name not in config.runs:
        raise InputError(f'There is no run "{name}" in {CONFIG}. {did_you_mean(name, config.runs)}')
    run, (declared, injected) = config.runs[name], declared_in(namespace)

    def unlike(other: Run) -> int:
        return len(set(other.declared) ^ set(declared))

    if any(unlike(Run(report, report, run.folder)) < unlike(run) for report in REPORTS):
        raise InputError(f'The run "{name}" is of another report. Load it in {run.notebook.name}.')
    for given in run.given:
        find(declared, given.name)
    values = {key: value for key, value in run.values.items() if key in declared}
    if "earlier_results" in values and year_folders(config.out / name):
        values["earlier_results"] = values["earlier_results"] or str(config.out / name)
    # What papermill was given wins, as -p does over the config.
    namespace.update({key: value for key, value in values.items() if key not in injected})
    if key_path(run.folder) != key_path(Path.cwd()):
        os.environ["SCRBOOK_KEY"] = str(key_path(run.folder))
    namespace[LOADED] = Loaded(name, values, run.folder)
    print(f"Loaded {name}: {', '.join(dict.fromkeys(given.name for given in run.given)) or 'all defaults'}.")


def _nearest_config() -> Path:
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / CONFIG).is_file():
            return folder / CONFIG
    raise InputError(f'There is no {CONFIG} in this folder or above it. Name one with config="...".')
