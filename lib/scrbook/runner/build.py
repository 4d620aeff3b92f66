"""Building runs, several at a time. One that fails leaves the others, and its own last result, alone."""

import sys
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

from scrbook.errors import InputError, RunError
from scrbook.results import RECORD, read_result, year_folders
from scrbook.runner import folders, freshness
from scrbook.runner.progress import Progress
from scrbook.runner.run import Run


@dataclass(frozen=True)
class Outcome:
    status: int  # the exit status that this run alone would give
    message: str


def build_all(runs: Sequence[Run], out: Path, jobs: int, force: bool) -> list[Outcome]:
    progress = Progress(len(runs))

    def attempt(run: Run) -> Outcome:
        outcome = _outcome(lambda: _build(run, out, force, lambda step: progress.update(run.name, step)))
        folders.note_failure(out, run.name, outcome.message.partition("\n")[0] if outcome.status else None)
        progress.finish(run.name, outcome.message, failed=bool(outcome.status))
        return outcome

    # Threads, since the work is in the kernels, and each process would pay to import nbformat.
    with ThreadPoolExecutor(jobs) as pool:
        futures = [pool.submit(attempt, run) for run in runs]
        try:
            # With no timeout, Windows would not deliver Ctrl+C.
            while wait(futures, timeout=0.2).not_done:
                pass
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            progress.silence()
            if kernel := sys.modules.get("scrbook.runner.kernel"):
                kernel.stop_kernels()
            raise
    return [future.result() for future in futures]


def _outcome(work: Callable[[], str]) -> Outcome:
    try:
        return Outcome(0, work())
    except InputError as error:
        return Outcome(2, str(error))
    except RunError as error:
        return Outcome(1, str(error))
    except OSError as error:
        where = f" ({error.filename})" if error.filename else ""
        return Outcome(1, f"{error.strerror or error}{where}. The earlier results are as they were.")
    except Exception as error:
        return Outcome(1, f"A fault in scrbook: {error!r}\n{traceback.format_exc()}")


def _build(run: Run, out: Path, force: bool, progress: Callable[[str], None]) -> str:
    wanted, run_folder = freshness.fingerprint(run), out / run.name
    with folders.locked(out, run.name, lambda: progress("waiting for another scrbook")):
        folders.recover(out, run.name)
        if not force and (folder := freshness.up_to_date(run_folder, wanted)):
            return f"unchanged: {_described(folder)}"
        progress("starting")
        from scrbook.runner import kernel

        parameters = dict(run.overrides)
        if (
            "earlier_results" in run.declared
            and "earlier_results" not in parameters
            and year_folders(run_folder)
        ):
            parameters["earlier_results"] = run.values["earlier_results"] or str(run_folder.absolute())
        notebook = kernel.execute(run, parameters, progress)
        progress("writing")
        with kernel.IMPORTING:
            from scrbook.runner.outputs import pack

        record = pack.collect_record(run, notebook)
        year = record["last_data_year"]
        _guard(run_folder, year, record["data_kind"], force)
        if freshness.fingerprint(run) != wanted:
            raise RunError("An input file changed while the notebook ran. Run again.")
        record |= {
            "fingerprint": wanted,
            "earlier_fingerprint": freshness.earlier_fingerprint(run_folder, year),
        }
        folder = folders.publish(out, run.name, year, pack.make_files(run, notebook, record))
    return _described(folder)


def _described(folder: Path) -> str:
    statuses = [check["status"] for check in read_result(folder).record["checks"]]
    flagged = [f"{statuses.count(status)} {status}" for status in ("fail", "warn") if status in statuses]
    return _shortened(folder / "report.html") + f" (checks: {', '.join(flagged)})" * bool(flagged)


def _guard(run_folder: Path, year: int, kind: str, force: bool) -> None:
    """Refuse to replace a result that is on record, or that this version cannot read."""
    target = run_folder / str(year)
    if force or not (target / RECORD).exists() or read_result(target).record["data_kind"] != "own":
        return
    later = [its_year for its_year in year_folders(run_folder) if its_year > year]
    if later or kind != "own":
        why = (
            f"is an earlier year's record, since {later[-1]} lies beside it"
            if later
            else "holds results from your own data"
        )
        raise InputError(
            f"{_shortened(target)} {why}. Write elsewhere with --out, or replace it with --force."
        )


def _shortened(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
