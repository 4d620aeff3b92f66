"""Finding the stored result that this one follows."""

from pathlib import Path
from typing import Any

from scrbook.errors import InputError
from scrbook.results import RECORD, Result, latest_before, read_result, records

Record = dict[str, Any]


def find(place: str | None, now: Record) -> Result | None:
    """`place` is one result folder, or a run's folder of years."""
    if place is None:
        return None
    if not Path(place).is_dir():
        raise InputError(f"{place}: no such folder. Give earlier_results the folder of an earlier run.")
    named = (Path(place) / RECORD).exists()
    folder = Path(place) if named else latest_before(Path(place), now["last_data_year"])
    if folder is None:
        return None
    earlier = read_result(folder)
    if earlier.record.get("draft"):
        raise InputError(f"{folder} holds a draft. Give earlier_results the folder of a finished run.")
    if named and earlier.record.get("report") != now["report"]:
        raise InputError(
            f"{folder} holds another kind of report. Give earlier_results one of {now['report']}."
        )
    return earlier if named or _same_stock(earlier.record, now) else None


def last_record(place: str | None, now: Record) -> Record:
    """Of the newest result in `place` that is not of a later year; empty if there is none."""
    if place is None:
        return {}
    folder = latest_before(Path(place), (now["last_data_year"] or 9999) + 1) or Path(place)
    return next((each for each in records([folder]).values() if _same_stock(each, now)), {})


def _same_stock(earlier: Record, now: Record) -> bool:
    """Someone who tries the sample, then their own file, leaves two stocks under one run's name."""
    if earlier.get("report") != now["report"]:
        return False
    return earlier["data_kind"] == now["data_kind"] or bool(year_checksums(earlier) & year_checksums(now))


def year_checksums(record: Record) -> set[str]:
    found = {year["checksum"] for each in record["inputs"].values() for year in each["years"].values()}
    return found - {"withheld"}
