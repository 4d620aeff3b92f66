"""Building runs, several at a time. One that fails leaves the others, and its own last result, alone."""

import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scrbook.confidential import Key
from scrbook.errors import InputError, RunError
from scrbook.results import DRAFTS, RECORD, Result, read_result, statuses, year_folders
from scrbook.runner import cases, failures, folders, freshness, kept, process
from scrbook.runner.imports import import_meanwhile, importing
from scrbook.runner.outputs.index import remove_exposing_pages
from scrbook.runner.outputs.preflight import preflight
from scrbook.runner.progress import Progress
from scrbook.runner.run import Run
from scrbook.runner.stopping import Stop

Tell = Callable[[str], None]

_UNCHANGED = "unchanged"


@dataclass(frozen=True)
class Outcome:
    status: int  # the exit status that this run alone would give
    message: str


def build_all(runs: Sequence[Run], out: Path, jobs: int, force: bool) -> list[Outcome]:
    progress, stop = Progress(len(runs)), Stop()
    futures: dict[str, Future[Outcome]] = {}
    process.remove_abandoned()
    for place in (out, out / DRAFTS):
        folders.recover_idle(place)

    def attempt(run: Run) -> Outcome:
        if run.base in futures:
            wait([futures[run.base]])
        outcome = _outcome(lambda: build(run, out, force, lambda step: progress.update(run.name, step), stop))
        # An interrupted run has not failed. One that was already in place has finished, and is reported.
        if not (stop.asked and outcome.status):
            failures.note(out, run, outcome.message if outcome.status else None)
            progress.finish(run.name, outcome.message, failed=bool(outcome.status))
        return outcome

    # Threads, since the work is in the kernels, and each process would pay to import nbformat.
    with ThreadPoolExecutor(jobs) as pool:
        try:
            for run in sorted(runs, key=lambda each: len(each.ancestors)):
                futures[run.name] = pool.submit(attempt, run)
            # With no timeout, Windows would not deliver Ctrl+C.
            while wait(futures.values(), timeout=0.1).not_done:
                pass
        except BaseException:
            stop.ask()
            progress.silence()
            raise
    return [futures[run.name].result() for run in runs]


def _outcome(work: Callable[[], str]) -> Outcome:
    try:
        return Outcome(0, work())
    except InputError as error:
        return Outcome(2, str(error))
    except RunError as error:
        return Outcome(1, str(error))
    except OSError as error:
        where = f" ({error.filename})" if error.filename else ""
        return Outcome(1, f"{error.strerror or error}{where}. No earlier result is lost.")
    except Exception as error:
        return Outcome(1, f"A fault in scrbook: {error!r}\n{traceback.format_exc()}")


def build(run: Run, out: Path, force: bool, progress: Tell, stop: Stop) -> str:
    """Gives what to tell the user."""
    stop.check()
    run.files()
    preflight(run, out)
    result, notes = _result(run, out, _base_result(run, out, progress, stop), force, progress, stop)
    found, line = statuses(result.record), folders.shortened(result.folder / "report.html")
    if flagged := [f"{found.count(status)} {status}" for status in ("fail", "warn") if status in found]:
        line += f" (checks: {', '.join(flagged)})"
    if run.draft:
        line = f"draft: {line}"
    if _UNCHANGED in notes:
        line = f"unchanged: {line}"
    answer = result.record.get("against", {}).get("findings", [])
    return "\n  ".join([line, *answer, *(note for note in notes if note != _UNCHANGED)])


def _base_result(case: Run, out: Path, progress: Tell, stop: Stop) -> Result | None:
    with suppress(InputError, RunError):  # the case then says that it has nothing to be compared with
        if base := cases.base_of(case, out):
            if found := cases.current_result(base, out):
                return found
            draft = cases.draft_of(base, case)
            progress(f"finding its base, {base.name}")
            return _result(draft, out, _base_result(draft, out, progress, stop), False, lambda _: None, stop)[
                0
            ]
    return None


def _result(
    run: Run, out: Path, base: Result | None, force: bool, progress: Tell, stop: Stop
) -> tuple[Result, list[str]]:
    place = out / DRAFTS if run.draft else out
    wanted, run_folder = freshness.fingerprint(run, out), place / run.name

    def waiting() -> None:
        stop.check()
        progress("waiting for another scrbook")

    with folders.locked(place, run.name, waiting):
        folders.recover(place, run.name)
        key = Key.at(run.folder).identity if run.confidential else ""
        if not force and (result := freshness.up_to_date(run_folder, wanted, base, key)):
            stop.check()
            mistyped = [] if run.draft else kept.mistyped_years(run_folder, result.record)
            return result, [
                _UNCHANGED,
                *(kept.set_aside(out, run.name, folder, run.confidential) for folder in mistyped),
            ]
        progress("starting")
        analysis, read = freshness.fingerprint(run, out, analysis_only=True), freshness.named_files(run)
        record, make_files = _execute(run, out, base, progress, stop)
        year = record["last_data_year"]
        mistyped = [] if run.draft else kept.mistyped_years(run_folder, record)
        if not (force or run.draft):
            _guard(run_folder, year, record["data_kind"], mistyped)
        if freshness.named_files(run) != read:
            raise RunError("An input file changed while the notebook ran. Run again.")
        record |= {
            "fingerprint": wanted,
            "analysis": analysis,
            "earlier_fingerprint": freshness.earlier_fingerprint(run_folder, year),
        }
        files, notes = make_files()
        stop.check()
        notes += _publish(run, out, year, files)
        notes += [kept.set_aside(out, run.name, folder, run.confidential) for folder in mistyped]
        return read_result(run_folder / str(year)), notes


def _execute(
    run: Run, out: Path, base: Result | None, progress: Tell, stop: Stop
) -> tuple[dict[str, Any], Callable[[], tuple[dict[str, bytes], list[str]]]]:
    """The run's record, and a way to make its files and notes once the record is complete."""
    parameters, earlier = dict(run.overrides), "earlier_results"
    if earlier in run.declared and earlier not in parameters and year_folders(out / run.name):
        parameters[earlier] = run.values[earlier] or str((out / run.name).absolute())
    with importing():
        if run.draft:
            from scrbook.runner.draft import execute
        else:
            from scrbook.runner.kernel import execute
    later = ["scrbook.runner.outputs.exporter"]
    if base:
        later.append("scrbook.comparing.stored")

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
        labels.label(run, notebook, record, base)

    def export() -> tuple[dict[str, bytes], list[str]]:
        exporter = ReportExporter(default_preprocessors=[])
        _, resources = exporter.from_notebook_node(notebook, {"run": run, "record": record})
        return resources["outputs"], pack.notes(record)

    return record, export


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
            f"is an earlier year's record, since {later[-1]} lies beside it (move that away if it is a mistake)"
            if later
            else "holds results from your own data"
        )
        raise InputError(
            f"{folders.shortened(target)} {why}. Name a case with --as, or replace it with --force."
        )
