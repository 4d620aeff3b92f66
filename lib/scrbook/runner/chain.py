"""Runs that read other runs' tables, as run:NAME/TABLE: what each rests on, and what rests on it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from scrbook.bundled import REPORTS
from scrbook.errors import InputError, did_you_mean
from scrbook.parameters import reference_in
from scrbook.runner.config import LONGEST_LINE, Config
from scrbook.runner.run import Given, Run
from scrbook.runner.selection import as_case


def linked(runs: Sequence[Run], config: Config) -> list[Run]:
    """`runs`, each with its sources: those of `runs` that have their names, or else the config's."""
    return list(map(linker(config.runs | {run.name: run for run in runs}), runs))


def linker(known: Mapping[str, Run]) -> Callable[[Run], Run]:
    """Gives a run its sources, from `known`. Each run is linked once, however many others rest on it."""
    done: dict[int, tuple[Run, Run, int]] = {}  # by identity: the run, its linked form, and the line under it

    def link(run: Run, resting: tuple[str, ...] = ()) -> Run:
        path = (*resting, run.name)
        if len(path) + (done[id(run)][2] if id(run) in done else 0) > LONGEST_LINE + 1:
            raise InputError(
                f"{path[0]} rests on more than {LONGEST_LINE} runs in a line, each of which needs the next. "
                "Shorten the line."
            )
        if id(run) in done:
            return done[id(run)][1]
        if run.name in resting:
            raise InputError(
                f"Runs rest on each other in a circle ({' → '.join(path)}). Remove one of these links."
            )
        sources = {}
        for parameter, name, table in run.references:
            where = f'{run.name}: {parameter} is "run:{name}/{table}", but'
            if name not in known:
                raise InputError(
                    f'{where} there is no run "{name}" in the config. {did_you_mean(name, known)}'
                )
            about = REPORTS.get(known[name].report, {})
            tables = [*about.get("tables", ["*"]), *about.get("saved_tables", ())]
            if not any(fnmatchcase(table, each) for each in tables):
                raise InputError(f'{where} {name} has no table "{table}". {did_you_mean(table, tables)}')
            sources[name] = link(known[name], path)
        whole = replace(run, sources=tuple(sources.values()), parent=run.parent and link(run.parent, path))
        below = filter(None, [*(known[name] for name in sources), run.parent])
        done[id(run)] = run, _protected(whole), max((done[id(each)][2] + 1 for each in below), default=0)
        return done[id(run)][1]

    return link


def _protected(run: Run) -> Run:
    """What rests on a confidential run is confidential too, and rests on nothing that may name vessels."""
    if any(each.confidential for each in run.sources) and "confidential" in run.declared:
        run = replace(run, given=(*run.given, Given("confidential", True, run.folder)))
    for each in run.sources if run.confidential else ():
        if "hide_columns" in each.declared and not each.confidential:
            raise InputError(
                f"{run.name} is confidential, but rests on {each.name}, which may name vessels and is not. "
                f"Set confidential = true for {each.name}."
            )
    return run


def with_sources(runs: Iterable[Run]) -> list[Run]:
    """All that must be built, sources first. A draft finds its own, and never replaces a finished result."""
    chosen, found = {run.name: run for run in runs}, dict[str, Run]()

    def add(run: Run) -> None:
        if run.name not in found:
            for source in () if run.draft else run.sources:
                add(chosen.get(source.name, source))
            found[run.name] = run

    for run in chosen.values():
        add(run)
    return list(found.values())


def before(run: Run) -> set[str]:
    """The names of its sources and its base, and of theirs."""
    seen, waiting = dict[int, str](), [run]
    while waiting:
        last = waiting.pop()
        new = [each for each in (*last.sources, last.parent) if each and id(each) not in seen]
        seen |= {id(each): each.name for each in new}
        waiting += new
    return set(seen.values())


def resting_on(names: Iterable[str], config: Config) -> list[Run]:
    """The config's runs that read from any of `names`, at any remove, each after its sources."""
    reached, found = set(names), []
    while more := [
        run
        for run in (config.runs[name] for name in config.own)
        if run.name not in reached and any(name in reached for _, name, _ in run.references)
    ]:
        found += more
        reached |= {run.name for run in more}
    return found


def followed(runs: Sequence[Run], config: Config, out: Path) -> list[Run]:
    """`runs`, and all that rests on them. What rests on a case's base gets a case of its own, fed by that one."""
    found = [*runs, *resting_on((run.name for run in runs), config)]
    for case in runs:
        later = [run for run in resting_on([case.base], config) if not run.base] if case.base else []
        names = {run.name: f"{case.name}_{run.name}" for run in later} | {case.base or "": case.name}
        for run in later:
            fed = {parameter for parameter, name, _ in run.references if name in names}
            given = [
                Given(each, _redirected(run.values[each], names), run.folder, True) for each in sorted(fed)
            ]
            found.append(as_case([replace(run, given=(*run.given, *given))], names[run.name], config, out))
    return found


def _redirected(value: Any, names: dict[str, str]) -> Any:
    if isinstance(value, list):
        return [_redirected(item, names) for item in value]
    if reference := reference_in(value):
        return f"run:{names.get(reference[0], reference[0])}/{reference[1]}"
    return value
