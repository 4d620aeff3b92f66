"""The runs that a command line asks for."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from scrbook.bundled import REPORTS
from scrbook.errors import InputError, did_you_mean
from scrbook.parameters import Parameter, convert, find
from scrbook.results import DRAFTS, records, year_folders
from scrbook.runner.config import CONFIG, DEFAULT_OUT, Config, check_name, read_config, refuse_reserved
from scrbook.runner.run import Given, Run


def load_config(path: Path | None) -> Config:
    """The config named, or the one in this folder, or else the built-in reports with their defaults."""
    if path or Path(CONFIG).exists():
        return read_config(path or Path(CONFIG))
    return Config(
        {name: Run(name, name, Path.cwd()) for name in REPORTS}, Path.cwd() / DEFAULT_OUT, from_file=False
    )


def select_runs(config: Config, names: Sequence[str], pairs: Sequence[Sequence[str]] = ()) -> list[Run]:
    """Each -p pair goes to the runs that have such a parameter, and at least one must."""
    stocks = {name: stock.runs for name, stock in config.stocks.items() if name not in config.runs}
    names = [each for name in names or config.own for each in stocks.get(name, [name])]
    runs = [_named(config, name) for name in dict.fromkeys(names)]
    if len({run.name for run in runs}) < len(runs):
        raise InputError(
            "Two of these runs have one name, and would share a folder. Run them with different --out."
        )
    typed: dict[str, list[str]] = {}
    for name, value in pairs:
        typed.setdefault(name, []).append(value)
    declared = [_declared(run) for run in runs]
    if not any(declared):
        # With no readable notebook, its own error says more than an unknown parameter would.
        unchecked = tuple(Given(name, values[0], Path.cwd(), True) for name, values in typed.items())
        return [replace(run, given=run.given + unchecked) for run in runs]
    every = {name: each for parameters in declared for name, each in parameters.items()}
    for name in typed:
        find(every, name)
    chosen = {
        run.name: replace(
            run, given=run.given + tuple(_given(known[n], typed[n]) for n in typed if n in known)
        )
        for run, known in zip(runs, declared, strict=True)
    }
    # A case that is built together with its base is compared with that base, -p and all.
    for run in sorted(chosen.values(), key=lambda each: len(each.ancestors)):
        chosen[run.name] = replace(run, parent=chosen.get(run.base or "", run.parent))
    return list(chosen.values())


def _named(config: Config, name: str) -> Run:
    if name in config.runs:
        return config.runs[name]
    if name in REPORTS or name.endswith(".ipynb"):
        refuse_reserved(Path(name).stem)
        return Run(Path(name).stem, name, Path.cwd())
    known = [*config.runs, *config.stocks, *REPORTS]
    raise InputError(f'There is no run or report "{name}". {did_you_mean(name, known)}')


def _declared(run: Run) -> dict[str, Parameter]:
    # A broken notebook fails its own run later, and leaves the others to go on.
    with suppress(InputError):
        return run.declared
    return {}


def _given(parameter: Parameter, values: list[str]) -> Given:
    value: Any = values[0]
    if len(values) > 1:
        if not parameter.container:
            raise InputError(f"{parameter.name} is given {len(values)} times. Give it once.")
        parts = [convert(parameter, each, Path.cwd()) or () for each in values]
        if parameter.container == "dict":
            value = {key: item for part in parts for key, item in dict(part).items()}
        else:
            value = [item for part in parts for item in part]
    return Given(parameter.name, value, Path.cwd(), typed=True)


def as_case(runs: Sequence[Run], name: str, config: Config, out: Path) -> Run:
    """The one run of `runs`, as a case of what it would be without -p."""
    if len(runs) != 1:
        raise InputError(
            f"--as names a case of one run, not of {len(runs)}. Name that run: scrbook run NAME."
        )
    check_name(name)
    if name.startswith("_") or name.endswith(".ipynb"):
        raise InputError(f'"{name}" cannot name a folder. Start with a letter; use letters, digits, - and _.')
    (run,) = runs
    for taken in (run.name, *config.runs, *REPORTS):
        if taken.casefold() == name.casefold():
            raise InputError(f'"{taken}" is the name of a run or a report. Give --as another name.')
    there = [path for place in (out, out / DRAFTS) for path in place.glob("*")]
    for path in (path for path in there if path.name.casefold() == name.casefold()):
        held = records(year_folders(path).values()).values()
        ours = bool(held) and all(each.get("ad_hoc") and each.get("base") == run.name for each in held)
        if path.name != name or not (ours or (path.is_dir() and not any(path.iterdir()))):
            raise InputError(
                f"{path} holds something other than a case of {run.name}. Give --as another name."
            )
    base = replace(run, given=tuple(given for given in run.given if not given.typed))
    return replace(run, name=name, parent=base, ad_hoc=True)
