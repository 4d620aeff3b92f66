"""Result folders and their run.json. docs/results.md gives the format."""

import hashlib
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scrbook.bundled import REPORTS
from scrbook.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
RECORD = "run.json"
# Beside the runs' folders, and one level deeper, so that nothing that looks for results takes these for one.
DRAFTS, KEPT, COMPARISONS, STOCKS = "_drafts", "_kept", "_comparisons", "_stocks"
# Ends a comparison or a stock's page whose results are not confidential.
EXPOSING = "\n<!-- not confidential -->\n"
# The key under which a notebook's output carries its part of run.json.
OUTPUT_KEY = "scrbook"
# Marks an output that is kept out of the report, as the tag of that name does a cell.
NOTEBOOK_ONLY = "notebook-only"

DATA_KINDS = {"published": "Printed data", "simulated": "Simulated data", "own": "Your own data"}


@dataclass(frozen=True)
class Result:
    folder: Path
    record: dict[str, Any]

    @property
    def year(self) -> int:
        return int(self.record["last_data_year"])

    @property
    def last_advice(self) -> float | None:
        """The catch with which its advice was compared."""
        return (self.record.get("advice") or {}).get("last_advice")

    def file(self, name: str) -> Path:
        """Such as tables/index.csv. Version 1.2's export from JupyterLab put all the files in one folder."""
        path, flat = self.folder / name, self.folder / Path(name).name
        was_flattened = (
            not path.exists() and flat.is_file() and sha256(flat) == self.record.get("files", {}).get(name)
        )
        return flat if was_flattened else path

    def table(self, name: str) -> "pd.DataFrame":
        """Empty if the result has none of that name."""
        import pandas as pd

        try:
            return pd.read_csv(self.file(f"tables/{name}.csv"), keep_default_na=False, na_values=[""])
        except (OSError, ValueError):
            return pd.DataFrame()


def read_result(folder: Path) -> Result:
    path = folder / RECORD
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        version = int(record["format_version"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is missing or damaged. Restore it, or move that folder away.") from None
    if version > FORMAT_VERSION:
        raise InputError(f"{path} was written by a later scrbook (format {version}). Upgrade scrbook.")
    return Result(folder, record)


def records(folders: Iterable[Path]) -> dict[Path, dict[str, Any]]:
    """Of those that can be read."""
    found = {}
    for folder in folders:
        with suppress(InputError):
            found[folder] = read_result(folder).record
    return found


def year_folders(run_folder: Path) -> dict[int, Path]:
    """A run's result folders by last data year, oldest first."""
    found = (path.parent for path in run_folder.glob(f"*/{RECORD}"))
    return dict(sorted((int(path.name), path) for path in found if re.fullmatch(r"[0-9]+", path.name)))


def latest_before(run_folder: Path, year: int) -> Path | None:
    earlier = [folder for its_year, folder in year_folders(run_folder).items() if its_year < year]
    return earlier[-1] if earlier else None


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def statuses(record: dict[str, Any]) -> list[str]:
    """Each check's status, or "accepted" for a warning that has been answered and so is not counted."""
    return ["accepted" if each.get("accepted") else each["status"] for each in record["checks"]]


def exposes(record: dict[str, Any]) -> bool:
    """Whether a result may name vessels, or show their figures.

    It is not confidential, and is of logbooks or the user's own notebook, or rests on a result that is.
    """
    logbooks = REPORTS.get(record.get("report", ""), {}).get("quantity", "catch rate") == "catch rate"
    # Version 1.2 recorded only the tables that were read. That of the catch rates is index.
    read = [name for tables in record.get("sources", {}).values() for name in tables]
    fed = record.get("exposing_sources", "tables/index.csv" in read)
    return bool(logbooks or fed) and not record.get("confidential")
