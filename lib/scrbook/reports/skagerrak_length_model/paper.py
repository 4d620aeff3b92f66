"""Nielsen et al. (2015) print only their estimates, so nothing in the paper can be recomputed."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from scrbook.bundled import PUBLISHED, SIMULATED, citation_of
from scrbook.errors import InputError
from scrbook.reports import comparison
from scrbook.reports.comparison import read_printed

CITATION = citation_of("skagerrak_length_model")
_TABLE_1 = PUBLISHED / "skagerrak_length_model" / "table1_estimates.csv"
_STAND_IN = SIMULATED / "skagerrak_length_model"

Files = Sequence[str | Path]


def input_files(
    method: str, catch_data: Files, survey_data: Files, totals: Files
) -> tuple[Files, Files, Files]:
    """The user's files, or else the stand-in that suits the method; never one of each."""
    if catch_data and survey_data:
        return catch_data, survey_data, totals
    if catch_data or survey_data:
        absent = "survey_data" if catch_data else "catch_data"
        raise InputError(
            f"{absent} is not given. Give both catch_data and survey_data, or neither for the stand-in."
        )
    if method == "paper":
        return [_STAND_IN / "catch_at_length.csv"], [_STAND_IN / "survey_at_length.csv"], totals
    catch, survey, weights = (
        [_STAND_IN / f"recommended_{name}.csv"]
        for name in ("catch_at_length", "survey_at_length", "catch_totals")
    )
    return catch, survey, totals or weights


def table1() -> pd.DataFrame:
    """Year, Fbar and SSB in tonnes. The paper gives SSB no unit; thousand tonnes fits ICES's series."""
    printed = pd.read_csv(_TABLE_1)
    return printed.assign(ssb=1000 * printed["ssb"])


def compare() -> pd.DataFrame:
    printed = read_printed(_TABLE_1).set_index("year")
    reason = "The catch and survey at length are not printed."
    given = {"Fbar": printed["fbar"][printed["fbar"] != ""], "SSB": printed["ssb"]}
    return comparison.table(
        *(
            comparison.needs_data(f"Table 1, {name}", values, reason, values.index)
            for name, values in given.items()
        )
    )
