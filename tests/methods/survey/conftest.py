from dataclasses import replace
from functools import partial

import pandas as pd
import pytest

from scrbook import SurveyIndex, read_survey_records
from scrbook.inputs.dataset import Reading

# Stratum A holds 1000 × mean(10, 30) = 20,000 kg, and B 2000 × mean(0, 20) = 20,000 kg.
TOWS = """year,tow,stratum,swept_area,weight,number
2020,1,A,0.1,1,10
2020,2,A,0.1,3,30
2020,3,B,0.1,0,0
2020,4,B,0.1,2,20
"""
STRATA = "stratum,area,division\nA,1000,North\nB,2000,South\n"


@pytest.fixture
def tows(tmp_path):
    (tmp_path / "plain.csv").write_text(TOWS)
    return pd.read_csv(tmp_path / "plain.csv")


@pytest.fixture
def three_years(tows):
    return pd.concat([tows.assign(year=year) for year in (2018, 2019, 2020)], ignore_index=True)


@pytest.fixture
def survey_of(tmp_path):
    """An analysis of tables that are given as text or frames, and read from files as a user's are."""

    def make(tows=TOWS, strata=STRATA, width=None, reading=None, **tables):
        read = {}
        for name, table in {"tows": tows, "strata": strata, **tables}.items():
            if table is not None:
                path = tmp_path / f"{name}.csv"
                path.write_text(table if isinstance(table, str) else table.to_csv(index=False))
                reader = partial(read_survey_records, path, name=name, strict=False)
                data = reader(**reading or {})
                read[name] = replace(data, reading=Reading(reader, reading or {}, data.frame))
        given = [read.get(name) for name in ("tows", "strata", "catches")]
        survey = SurveyIndex(*given, width, read.get("conversions"), read.get("totals"))
        return survey.with_lengths(read.get("length_data")).with_ages(read.get("age_data"))

    return make


@pytest.fixture
def warnings_of():
    return lambda survey: {each.name: each.finding for each in survey.checks() if each.status != "pass"}
