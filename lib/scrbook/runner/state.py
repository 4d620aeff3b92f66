"""What a stored result is now. The command, the index, a stock's page and comparisons all ask here."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice, product
from pathlib import Path
from typing import Any

from scrbook.bundled import REPORTS
from scrbook.comparing.records import overrides
from scrbook.confidential import Key
from scrbook.errors import InputError
from scrbook.parameters import presentation
from scrbook.results import DRAFTS, KEPT, Result, read_result, records, sha256, year_folders
from scrbook.runner import cases, chain, failures, freshness, repeating
from scrbook.runner.config import Config
from scrbook.runner.run import Run
from scrbook.text.phrases import listed
from scrbook.version import __version__

CURRENT, DRAFT, OUT_OF_DATE, FAILED, NOT_BUILT = "current", "draft", "out of date", "failed", "not built"
SUPERSEDED = "superseded"  # by another result of its run
CHANGED = "changed on the command line"  # so that it is not the config's result
UNCHECKED = "not checked"  # since its files cannot be found from here

_EARLIER_VERSION = "It was built by another version of scrbook, and perhaps from other data."
_REWORDED = (
    "Its data and settings are unchanged, but something else has changed, such as its text or the software."
)
_UNREADABLE = "Its files or settings can no longer be read."
_MOST_FEEDS = 64


@dataclass(frozen=True)
class State:
    kind: str
    result: Result | None = None
    why: str = ""  # in whole sentences; of a current result, a remark
    holds: bool = False  # its tables are of today's data and settings, so that other runs may read them
    exact: bool = False  # and of today's text and software
    unchanged: bool = False  # and every file is intact, so that the command has nothing to do
    failure: str = ""  # why the last attempt failed, if it did

    @property
    def stale(self) -> bool:
        return self.kind in (OUT_OF_DATE, FAILED)


class States:
    """The output folder as it is at one moment. Make another once anything in it has changed."""

    def __init__(self, out: Path, config: Config | None = None) -> None:
        self.out, self._config = out, config or Config({}, out)
        self._sha256, self.stored, self._linker = cache(sha256), cache(self._stored), cache(self._make_linker)
        # By identity, since runs that rest on each other are slow to compare. Each run is kept, to hold its id.
        self._judged: dict[int, tuple[Run, State]] = {}
        self._drafts: dict[int, tuple[Run, Run]] = {}

    def of(self, run: Run, base: Result | None = None) -> State:
        """Of the result that a linked run would give. The command, which has found a case's `base`, gives it."""
        if id(run) not in self._judged:
            self._judged[id(run)] = run, self._judge(run, base)
        return self._judged[id(run)][1]

    def named(self, name: str, draft: bool = False) -> State:
        """Of the result that stands for a run on a page: its current one, whatever later years lie beside it."""
        state = self._as_defined(name, draft)
        failure = "" if draft else failures.read(self.out, name)
        years = year_folders((self.out / DRAFTS if draft else self.out) / name)
        if years and not state.holds:
            try:
                read_result(years[max(years)])
            except InputError as error:
                failure = failure or failures.without_folders(str(error))
        if failure and not state.unchanged:
            return replace(state, kind=FAILED, why=failure, failure=failure)
        return replace(state, failure=failure)

    def of_result(self, result: Result) -> State:
        """Of any result folder, such as an earlier year's."""
        place, name = result.folder.resolve().parent.parent, result.folder.resolve().parent.name
        if place == (self.out / KEPT).resolve():
            return State(SUPERSEDED, result, "It was replaced, and is a kept copy.")
        if place not in (self.out.resolve(), (self.out / DRAFTS).resolve()):
            return State(UNCHECKED, result, "It lies outside this output folder.")
        state = self.named(name, draft=place != self.out.resolve())
        if state.result is None or state.result.folder.resolve() == result.folder.resolve():
            return state
        return State(SUPERSEDED, result, f"The result of {name} is now that for {state.result.year}.")

    def fed(self, run: Run) -> Run | None:
        """The run with its sources' results, if each has one that holds."""
        return next(self._feeds(run), None)

    def _stored(self, name: str, draft: bool) -> list[Result]:
        """The last built first."""
        found = records(year_folders((self.out / DRAFTS if draft else self.out) / name).values())
        results = [Result(*each) for each in found.items()]
        return sorted(results, key=lambda each: str(each.record.get("created")))[::-1]

    def _judge(self, run: Run, base: Result | None) -> State:
        if not (stored := self.stored(run.name, run.draft)):
            return State(NOT_BUILT)
        last = min(stored, key=lambda each: bool(each.record.get("overrides")))
        try:
            for fed in self._feeds(run):
                wanted = self._analysis(fed)
                same = [each for each in stored if repeating.analysis_of(each.record, run) == wanted]
                if states := [
                    self._holding(fed, each, base) for each in same if self._intact(each, "tables/")
                ]:
                    return max(states, key=lambda each: each.unchanged)
                if same:
                    return State(OUT_OF_DATE, same[0], "Its tables have been edited or removed.")
            return State(OUT_OF_DATE, last, self._what_changed(run, last.record))
        except (InputError, OSError):
            return State(OUT_OF_DATE, last, _UNREADABLE)

    def _holding(self, run: Run, result: Result, base: Result | None) -> State:
        """Of a result whose own data and settings are the run's."""
        record, exact = result.record, False
        with suppress(InputError, OSError):  # its text may be missing
            exact = record.get("fingerprint") == freshness.fingerprint(run, self.out, checksum=self._sha256)
        state = State(DRAFT if run.draft else CURRENT, result, holds=True, exact=exact)
        against = record.get("against", {})
        if record.get("version", __version__) != __version__:
            return replace(state, kind=OUT_OF_DATE, why=_EARLIER_VERSION)
        if record.get("earlier_fingerprint") != freshness.earlier_fingerprint(
            self.out / run.name, result.year
        ):
            return replace(state, kind=OUT_OF_DATE, why="The earlier result that it follows has changed.")
        if repeating.lacks_files(run):
            why = "A file given with -p cannot be found from here, so a change in it would not be noticed."
            return replace(state, kind=UNCHECKED, why=why)
        if parent := None if base else cases.base_of(run, self.out):
            if "analysis" in against and against["analysis"] not in self._analyses(parent, run.confidential):
                why = f"Its base, {run.base}, has changed since this case was run."
                return replace(state, kind=OUT_OF_DATE, why=why)
            bases = self.of(parent), self.of(self._draft(parent))
            base = next((each.result for each in bases if each.exact), None)
        key = Key.at(run.folder).identity if run.confidential else ""
        unchanged = (
            exact
            and against.get("fingerprint") == (base and base.record["fingerprint"])
            and against.get("last_advice") == (base and base.last_advice)  # which a case takes over
            and record.get("alias_key", key) == key  # a result's aliases are of no use without their key
            and self._intact(result)
        )
        return replace(state, unchanged=unchanged, why="" if exact or record.get("overrides") else _REWORDED)

    def _analysis(self, fed: Run) -> str:
        return freshness.fingerprint(fed, self.out, analysis_only=True, checksum=self._sha256)

    def _analyses(self, base: Run, confidential: bool) -> Iterator[str]:
        """Of each result that could stand for a case's base."""
        for run in (cases.draft_of(base, False), cases.draft_of(base, confidential)):
            yield from map(self._analysis, self._feeds(run))

    def _feeds(self, run: Run) -> Iterator[Run]:
        """The run with each set of results that it may have read. A draft may have read drafts."""
        if run.fed or not run.sources:
            yield run
            return
        forms = ([each, self._draft(each)] if run.draft else [each] for each in run.sources)
        choices = [
            [state.result for state in map(self.of, each) if state.holds and state.result] for each in forms
        ]
        yield from (replace(run, fed=results) for results in islice(product(*choices), _MOST_FEEDS))

    def _draft(self, run: Run) -> Run:
        if id(run) not in self._drafts:
            secret = any(each.record.get("confidential") for each in self.stored(run.name, True))
            self._drafts[id(run)] = run, cases.draft_of(run, secret)
        return self._drafts[id(run)][1]

    def _intact(self, result: Result, part: str = "") -> bool:
        files = {
            result.folder / name: each
            for name, each in result.record["files"].items()
            if name.startswith(part)
        }
        return all(path.is_file() and self._sha256(path) == checksum for path, checksum in files.items())

    def _what_changed(self, run: Run, record: dict[str, Any]) -> str:
        then, ours = record.get("parameters", {}), run.report in REPORTS
        if record.get("version", __version__) != __version__ or (ours and set(run.declared) - set(then)):
            return _EARLIER_VERSION
        if (fed := self.fed(run)) is None:
            waiting = [each.name for each in run.sources if not self.of(each).holds]
            return f"It rests on {listed(waiting)}, which must be built again first."
        for name, source in fed.source_results.items():
            if not record.get("sources", {}).get(name, {}).items() <= source.record["files"].items():
                return f"The results of {name} changed after it was built."
        now, apart = freshness.portable_values(run), (*presentation(then), *run.unknown)
        if record.get("confidential") or run.confidential:  # its stored settings are masked
            return "Its data or settings have changed."
        if names := [name for name in now if name not in apart and now[name] != then.get(name)]:
            return f"Its settings have changed ({listed(names)})."
        return "Its data have changed." if ours else "Its data or its notebook have changed."

    def _as_defined(self, name: str, draft: bool) -> State:
        """By the config; or else by the command that built it, as far as its record tells."""
        if not (stored := self.stored(name, draft)):
            return State(NOT_BUILT)
        defined, found = self._config.defined, []
        if name in defined and (state := self._linked(defined[name], stored[0], False)).holds:
            return state
        for result in stored:
            if (run := repeating.run_of(name, result.record, self._config)) is None:
                continue
            for typed in (False, True):
                found.append(state := self._linked(run, result, typed))
                if not state.holds:
                    continue
                if name not in defined or draft or state.kind == OUT_OF_DATE:
                    return state
                given = "; ".join(overrides(result.record))
                why = f"It was run with -p {given}." if given else "A run that it rests on was run with -p."
                return State(CHANGED, state.result, why)
        if name in defined:
            return self._linked(defined[name], stored[0], False)
        if found and (found[0].why != _UNREADABLE or stored[0].record.get("ad_hoc")):
            return replace(found[0], result=stored[0])
        return State(UNCHECKED, stored[0], "The config has no such run, so nothing shows that it is current.")

    def _linked(self, run: Run, result: Result, typed: bool) -> State:
        draft = result.folder.parent.parent == self.out / DRAFTS
        try:
            run = self._linker(draft, typed)(run)
        except InputError:
            return State(OUT_OF_DATE, result, "The runs that it rests on have changed in the config.")
        return self.of(self._draft(run) if draft else run)

    def _make_linker(self, draft: bool, typed: bool) -> Callable[[Run], Run]:
        """Sources are the config's runs and the cases made with --as; if `typed`, each with its last -p."""
        known = dict(self._config.defined)
        for place in (self.out, self.out / DRAFTS) if draft else (self.out,):
            for name in (path.name for path in place.glob("*")):
                for result in self.stored(name, place != self.out)[:1]:
                    run = repeating.run_of(name, result.record, self._config)
                    if run and (typed or name not in self._config.defined):
                        known[name] = run
        return chain.linker(known)
