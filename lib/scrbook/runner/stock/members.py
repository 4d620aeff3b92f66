"""A stock's runs, each with its newest result and with whatever is the matter with that."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from scrbook.errors import InputError
from scrbook.results import Result, exposes, latest_before, records, statuses, year_folders
from scrbook.runner import chain, failures, freshness
from scrbook.runner.config import Config, Stock


@dataclass(frozen=True)
class Member:
    name: str
    result: Result | None  # None if it has none that may be shown
    faults: tuple[str, ...] = ()  # each to follow the run's name
    earlier: Result | None = None

    @property
    def link(self) -> str:
        return quote(f"../{self.name}/{self.result.folder.name}/report.html") if self.result else ""

    @property
    def unfit(self) -> bool:
        return self.result is not None and "fail" in statuses(self.result.record)


def members_of(stock: Stock, config: Config, out: Path, confidential: bool) -> list[Member]:
    """On a page that is `confidential`, a result that may name vessels is left out."""
    failed, found = failures.read_all(out, confidential), []
    for name in stock.runs:
        result = _stored(max(year_folders(out / name).values(), default=None))
        if result is None:
            fault = f"failed, and has no result. {failed[name]}" if name in failed else "has not been built."
            found.append(Member(name, None, (fault,)))
        elif confidential and exposes(result.record):
            found.append(Member(name, None, ("is not confidential, so its results are left off this page.",)))
        else:
            faults = []
            if "fail" in statuses(result.record):
                faults.append("fails a check, and is not fit for advice.")
            if name in failed:
                faults.append(f"failed when it was last run, so its results here are older. {failed[name]}")
            elif not _is_current(name, result, config, out):
                faults.append(
                    "is out of date: its data or settings are no longer those that it was built with."
                )
            earlier = _stored(latest_before(out / name, result.year))
            if earlier and earlier.record["data_kind"] != result.record["data_kind"]:
                earlier = None  # the sample, under the name that the user's own stock now has
            found.append(Member(name, result, tuple(faults), earlier))
    return found


def _stored(folder: Path | None) -> Result | None:
    return next((Result(*each) for each in records([folder] if folder else []).items()), None)


def _is_current(name: str, result: Result, config: Config, out: Path) -> bool:
    with suppress(InputError):
        (run,) = chain.linked([config.runs[name]], config)
        current = freshness.current_result(run, out, analysis_only=True)
        return current is not None and current.folder == result.folder
    return False
