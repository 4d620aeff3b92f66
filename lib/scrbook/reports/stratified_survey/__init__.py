"""The default data of the survey's notebook, which are simulated."""

from scrbook.bundled import SIMULATED

__all__ = ["STAND_IN", "STAND_IN_CATCHES"]

_FOLDER = SIMULATED / "stratified_survey"
_FILES = {"tows": "tows", "length_data": "lengths", "age_data": "ages", "strata": "strata"}
STAND_IN = {name: [_FOLDER / f"{file}.csv"] for name, file in _FILES.items()}
STAND_IN_CATCHES = [_FOLDER / "catch_totals.csv"]
