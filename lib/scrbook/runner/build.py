"""Building runs, several at a time. One that fails leaves the others, and its own last result, alone."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from scrbook.comparing.sources import carried_checks
from scrbook.confidential import Key
from scrbook.errors import InputError, RunError
from scrbook.results import DRAFTS, RECORD, Result, exposes, read_result, statuses, year_folders
from scrbook.runner import cases, chain, failures, folders, freshness, kept, process, repeating
from scrbook.runner.imports import import_meanwhile, importing
from scrbook.runner.outputs import notices
from scrbook.runner.outputs.index import remove_exposing_pages
from scrbook.runner.outputs.preflight import preflight
from scrbook.runner.progress import Progress
from scrbook.runner.run import Run
from scrbook.runner.state import States
from scrbook.runner.stopping import Stop

Tell = Callable[[str], None]
# What has been found to stand for each run, by its identity. The run is kept, to hold its id.
Found = dict[int, tuple[Run, Result]]

_UNCHANGED = "unchanged"


@dataclass(frozen=True)
class Outcome:
    status: int  # the exit status that this run alone would give
    message: str
    result: Result | None = None


def build_all(runs: Sequence[Run], out: Path, jobs: int, force: bool) -> list[Outcome]:
    """`runs`, and any sources that they need. `force` is for `runs` alone."""
    forced = {run.name for run in runs if force}
    waiting = chain.with_sources(runs)
    names, progress, stop = {run.name for run in waiting}, Progress(len(waiting)), Stop()
    needs = {run.name: chain.before(run) & names for run in waiting}
    outcomes: dict[str, Outcome] = {}
    process.remove_abandoned()
    for place in (out, out / DRAFTS):
        folders.recover_idle(place)

    def attempt(run: Run) -> None:
        def tell(step: str) -> None:
            progress.update(run.name, step)

        outcome = _outcome(lambda: build(run, out, run.name in forced, outcomes, tell, stop))
        outcomes[run.name] = outcome
        # An interrupted run has not failed. One that was already in place has finished, and is reported.
        if not (stop.asked and outcome.status):
            failures.note(out, run, outcome.message if outcome.status else None)
            progress.finish(run.name, outcome.message, failed=bool(outcome.status))

    # Threads, since the work is in the kernels, and each process would pay to import nbformat.
    with ThreadPoolExecutor(jobs) as pool:
        try:
            started: set[Future[None]] = set()
            while waiting or started:
                for run in [run for run in waiting if needs[run.name] <= outcomes.keys()]:
                    waiting.remove(run)
                    started.add(pool.submit(attempt, run))
                # With no timeout, Windows would not deliver Ctrl+C.
                done, started = wait(started, timeout=0.1, return_when=FIRST_COMPLETED)
                for each in done:
                    each.result()
        except BaseException:
            stop.ask()
            progress.silence()
            raise
    return list(outcomes.values())


def _outcome(work: Callable[[], Outcome]) -> Outcome:
    try:
        return work()
    except InputError as error:
        return Outcome(2, str(error))
    except RunError as error:
        return Outcome(1, str(error))
    except OSError as error:
        where = f" ({error.filename})" if error.filename else ""
        return Outcome(1, f"{error.strerror or error}{where}. No earlier result is lost.")
    except Exception as error:
        return Outcome(1, f"A fault in scrbook: {error!r}\n{traceback.format_exc()}")


def build(
    run: Run, out: Path, force: bool, built: Mapping[str, Outcome], progress: Tell, stop: Stop
) -> Outcome:
    """`built` has the outcomes of the runs that this command has ended."""
    stop.check()
    run.files()
    preflight(run, out)
    for source in run.sources:
        if source.name in built and built[source.name].status:
            return Outcome(
                built[source.name].status, f"It rests on {source.name}, which failed. Mend that first."
            )
    # Only a draft can have a source that this command has not built.
    known = {name: each.result for name, each in list(built.items())}
    found: Found = {}
    fed = [
        known.get(each.name) or _stand_in(each, run.confidential, out, found, progress, stop)
        for each in run.sources
    ]
    base = _base_result(run, out, found, progress, stop)
    result, notes = _result(replace(run, fed=tuple(fed)), out, base, force, progress, stop)
    return Outcome(0, _message(result, notes), result)


def _message(result: Result, notes: list[str]) -> str:
    record, line = result.record, folders.shortened(result.folder / "report.html")
    found = statuses(record)
    if flagged := [f"{found.count(status)} {status}" for status in ("fail", "warn") if status in found]:
        line += f" (checks: {', '.join(flagged)})"
    if record.get("draft"):
        line = f"draft: {line}"
    answer = record.get("against", {}).get("findings", [])
    if _UNCHANGED in notes:
        return "\n  ".join([f"unchanged: {line}", *answer, *(note for note in notes if note != _UNCHANGED)])
    remedies = [
        f"[{status}] {check['name']}: {check['finding']} {check['advice']}".rstrip()
        for check, status in zip(record["checks"], found, strict=True)
        if status in ("fail", "warn")
    ]
    return "\n  ".join([line, *answer, *sorted(remedies), *notes])


def _base_result(case: Run, out: Path, found: Found, progress: Tell, stop: Stop) -> Result | None:
    with suppress(InputError, RunError):  # the case then says that it has nothing to be compared with
        if base := cases.base_of(case, out):
            return _stand_in(base, case.confidential, out, found, progress, stop)
    return None


def _stand_in(run: Run, confidential: bool, out: Path, found: Found, progress: Tell, stop: Stop) -> Result:
    """The run's finished result if that is up to date, or else a draft of it."""
    if id(run) in found:
        return found[id(run)][1]
    if (state := States(out).of(run)).exact and state.result:
        return state.result
    progress(f"drafting {run.name}")
    fed = tuple(_stand_in(each, False, out, found, progress, stop) for each in run.sources)
    draft = replace(cases.draft_of(run, confidential), fed=fed)
    try:
        base = _base_result(draft, out, found, progress, stop)
        found[id(run)] = run, _result(draft, out, base, False, lambda _: None, stop)[0]
    except (InputError, RunError) as error:
        raise type(error)(f"It rests on {run.name}, which failed: {error}") from None
    return found[id(run)][1]


def _result(
    run: Run, out: Path, base: Result | None, force: bool, progress: Tell, stop: Stop
) -> tuple[Result, list[str]]:
    place = out / DRAFTS if run.draft else out
    run_folder = place / run.name

    def waiting() -> None:
        stop.check()
        progress("waiting for another scrbook")

    with folders.locked(place, run.name, waiting):
        folders.recover(place, run.name)
        # All is read afresh, since anything may have changed during the wait.
        run = replace(run, fed=tuple(read_result(each.folder) for each in run.fed))
        if not force and (state := States(out).of(run, base)).unchanged and (result := state.result):
            stop.check()
            mistyped = [] if run.draft else kept.mistyped_years(run_folder, result.record)
            return result, [
                _UNCHANGED,
                *(kept.set_aside(out, run.name, folder, run.confidential) for folder in mistyped),
            ]
        progress("starting")
        check_words(run)
        notices.before_building(out)
        read = freshness.named_files(run)
        wanted, analysis = (freshness.fingerprint(run, out, analysis_only=only) for only in (False, True))
        record, make_files = _execute(run, out, base, progress, stop)
        year = record["last_data_year"]
        mistyped = [] if run.draft else kept.mistyped_years(run_folder, record)
        if not (force or run.draft):
            _guard(run_folder, year, record["data_kind"], mistyped)
        record["repeat"] = repeating.to_record(run, record, out)
        if freshness.named_files(run) != read:
            raise RunError("An input file changed while the notebook ran. Run again.")
        record |= {
            "fingerprint": wanted,
            "analysis": analysis,
            "earlier_fingerprint": freshness.earlier_fingerprint(out / run.name, year),
        }
        files, notes = make_files()
        stop.check()
        notes += _publish(run, out, year, files)
        notes += [kept.set_aside(out, run.name, folder, run.confidential) for folder in mistyped]
        return read_result(run_folder / str(year)), notes


def check_words(run: Run) -> None:
    """A run with no logbooks of its own cannot put aliases for the names that its sources hide."""
    hidden = [name for each in run.fed for name in each.record.get("hidden_columns", ())]
    if hidden and "hide_columns" not in run.declared:
        with importing():
            from scrbook.runner.outputs.privacy import refuse_names_in_words
        refuse_names_in_words(run, hidden)


def _execute(
    run: Run, out: Path, base: Result | None, progress: Tell, stop: Stop
) -> tuple[dict[str, Any], Callable[[], tuple[dict[str, bytes], list[str]]]]:
    """The run's record, and a way to make its files and notes once the record is complete."""
    parameters, earlier = run.resolved(run.overrides), "earlier_results"
    if earlier in run.declared and earlier not in parameters and year_folders(out / run.name):
        parameters[earlier] = run.values[earlier] or str((out / run.name).absolute())
    with importing():
        if run.draft:
            from scrbook.runner.draft import execute
        else:
            from scrbook.runner.kernel import execute
    later = ["scrbook.runner.outputs.exporter"]
    if base:
        later.append("scrbook.runner.outputs.side_by_side")

    def running(step: str) -> None:
        import_meanwhile(*later)
        later.clear()
        progress(step)

    notebook = execute(run, out, parameters, running, stop)
    stop.check()
    progress("writing")
    with importing():
        from scrbook.runner.outputs import labels, pack
        from scrbook.runner.outputs.exporter import ReportExporter

        record = pack.collect_record(run, notebook)
        _record_sources(run, record)
        key = Key.at(run.folder) if run.confidential else None
        record["stocks"] = [name for name in run.stocks if not (key and key.found_in(name, "title"))]
        labels.label(run, notebook, record, base)

    def export() -> tuple[dict[str, bytes], list[str]]:
        exporter = ReportExporter(default_preprocessors=[])
        _, resources = exporter.from_notebook_node(notebook, {"run": run, "record": record})
        return resources["outputs"], pack.notes(resources["record"])

    return record, export


def _record_sources(run: Run, record: dict[str, Any]) -> None:
    sources = {name: each.record for name, each in run.source_results.items()}
    for _, name, table in run.references:
        file = f"tables/{table}.csv"
        record.setdefault("sources", {}).setdefault(name, {})[file] = sources[name]["files"][file]
    if sources:
        record["exposing_sources"] = any(map(exposes, sources.values()))
    # A notebook that makes no Report has not said so itself.
    shown = {check["name"] for check in record["checks"]}
    record["checks"] += [asdict(each) for each in carried_checks(sources) if each.name not in shown]
    if any(each["data_kind"] == "simulated" for each in sources.values()):
        record["data_kind"] = "simulated"
    # The names that a source hides are searched for in this result too.
    if hidden := [name for each in sources.values() for name in each.get("hidden_columns", ())]:
        record["hidden_columns"] = list(dict.fromkeys([*record.get("hidden_columns", ()), *hidden]))


def _publish(run: Run, out: Path, year: int, files: dict[str, bytes]) -> list[str]:
    drafts, notes = out / DRAFTS, []
    if run.draft:
        folders.publish(drafts, run.name, year, files, carry_over=not run.confidential)
    else:
        notes = kept.publish(out, run.name, year, files)
    if run.confidential:
        remove_exposing_pages(out)
    for its_year, folder in year_folders(drafts / run.name).items():
        if its_year != year or not run.draft:
            with suppress(OSError):
                folders.discard(drafts if run.draft else out, run.name, folder)
    return notes


def _guard(run_folder: Path, year: int, kind: str, mistyped: list[Path]) -> None:
    """Refuse to replace a result that is on record, or that this version cannot read."""
    target = run_folder / str(year)
    if not (target / RECORD).exists() or read_result(target).record["data_kind"] != "own":
        return
    later = [at for at, folder in year_folders(run_folder).items() if at > year and folder not in mistyped]
    if later or kind != "own":
        why = (
            f"is an earlier year's record, since there is a result for {later[-1]} (if that is a mistake, move it away)"
            if later
            else "holds results from your own data, and this run is on sample data"
        )
        raise InputError(
            f"{folders.shortened(target)} {why}. Save this run as a case with --as, "
            "or replace that result with --force."
        )
