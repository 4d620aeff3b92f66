"""Simulated exports, rebuilt from public bug reports. Beside each, clean.csv has the same data in plain form."""

from functools import partial
from pathlib import Path

import pytest

from scrbook.inputs import read_lengths, read_logbooks, read_stratum_catches, read_survey_indices

FAULTS = Path(__file__).parent / "faults"
logbooks = partial(read_logbooks, factors=["month", "vessel", "gear", "area"])


def twin(file):
    return FAULTS / Path(file).with_name("clean.csv")


@pytest.mark.parametrize(
    ("reader", "file"),
    [
        (read_survey_indices, "age_by_year_blank_corner/Spring.csv"),
        (partial(read_survey_indices, columns={"survey": "Quarter"}), "datras_unused_ages/indices.csv"),
        (logbooks, "effort_as_duration/logbooks.xlsx"),
        (logbooks, "ods_workbook/logbooks.ods"),
        (logbooks, "rds_posixlt/logbooks.rds"),
        (logbooks, "sas_missing_in_csv/logbooks.csv"),
        (partial(logbooks, columns={"decimal": ","}), "text_thousands/logbooks.xlsx"),
    ],
)
def test_read_as_its_twin(reader, file, doubts):
    data = reader(FAULTS / file)
    clean = (read_survey_indices if "survey" in data.frame else logbooks)(twin(file))
    assert numbers(data) == numbers(clean)
    assert doubts(data) == doubts(clean) == {}


def numbers(data):
    """The twins give the quarters names of their own."""
    return sorted(data.values.drop(columns="survey", errors="ignore").round(6).itertuples(index=False))


@pytest.mark.parametrize(
    ("reader", "file", "check", "words", "remedy"),
    [
        (
            read_survey_indices,
            "datras_quarter_changes/indices.csv",
            "Change over the years",
            '"Quarter"',
            {"columns": {"survey": "Survey + Quarter"}},
        ),
        (logbooks, "filtered_rows/logbooks.xlsx", "Hidden rows", "43 rows", {"exclude": ["hidden_row=yes"]}),
        (
            read_stratum_catches,
            "invalid_tows/tows.csv",
            "Invalid records",
            "HaulVal",
            {"exclude": ["HaulVal=I"]},
        ),
        (
            logbooks,
            "merged_effort/hauls.xlsx",
            "Merged cells",
            '"effort"',
            {"columns": {"sum_over": "grade"}},
        ),
        (
            logbooks,
            "readr_utc_dates/logbooks.csv",
            "Time zone",
            "UTC",
            {"columns": {"time_zone": "Europe/Oslo"}},
        ),
        (logbooks, "species_rows/logbooks.csv", "Split records", '"species"', {"exclude": ["species=COD"]}),
        (
            logbooks,
            "year_against_date/logbooks.csv",
            "Year and date",
            "was used",
            {"columns": {"year": "date"}},
        ),
        (
            read_stratum_catches,
            "zero_rows_absent/means.csv",
            "Zero rows",
            "zero",
            {"columns": {"absent_rows": "zero"}},
        ),
    ],
)
def test_questioned_and_then_mended(reader, file, check, words, remedy, doubts):
    assert words in doubts(reader(FAULTS / file))[check]
    mended, clean = reader(FAULTS / file, **remedy), reader(twin(file))
    assert sum(numbers(mended), ()) == pytest.approx(sum(numbers(clean), ()), abs=1e-3)
    assert doubts(mended) == doubts(clean) == {}


def test_length_midpoints(doubts):
    file, columns = "length_midpoints/catch.csv", {"length": "midlength"}
    assert "Length midpoints" in doubts(read_lengths(FAULTS / file, columns=columns))
    mended = read_lengths(FAULTS / file, columns=columns | {"lengths": "middles"})
    assert mended.checksum == read_lengths(twin(file)).checksum


def test_what_only_the_user_or_the_model_can_mend(doubts, refusal):
    found = doubts(logbooks(FAULTS / "ship_code_as_number/logbooks.csv"))["Spelling of labels"]
    assert '"7.4e+10" / "74E9"' in found and '"64E2" / "6400"' in found
    assert read_survey_indices(FAULTS / "plus_group_heading/indices.csv").plus_groups == {"indices": 4}
    assert "no saved value" in refusal(read_survey_indices, FAULTS / "formula_no_saved_value/surveys.xlsx")
    assert '"Survey + Quarter"' in refusal(read_survey_indices, FAULTS / "datras_two_quarters/indices.csv")
    assert "thousands separator" in refusal(logbooks, FAULTS / "text_thousands/logbooks.xlsx")
