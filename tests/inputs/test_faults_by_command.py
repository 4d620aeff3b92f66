"""Simulated faults in users' files, taken through the command, each with its remedy."""

from pathlib import Path

import pandas as pd
import pytest

from scrbook.cli import main
from scrbook.inputs import read_survey_lengths
from support import options, record, saved, table

FAULTS = Path(__file__).parent / "faults"
RATES = {"method": "recommended", "exclude": "none", "min_effort": 0}


@pytest.fixture
def check(capsys):
    """The status of `scrbook check`, and all that it prints."""

    def run(report, **parameters):
        status = main(["check", report, *options(**parameters)])
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture
def draft(tmp_path_factory):
    def run(report, **parameters):
        out = tmp_path_factory.mktemp("out")
        assert main(["run", report, "--draft", "--out", str(out), *options(**parameters)]) == 0
        return next(out.rglob("run.json")).parent

    return run


def warnings(folder):
    return {each["name"] for each in record(folder)["checks"] if each["status"] != "pass"}


def test_a_winter_season_known_only_by_its_dates(check, draft):
    given = RATES | {"data": FAULTS / "winter_season_dates/logbooks.csv"}
    assert "Set fishing_year_start to 11." in check("flemish_cap_cpue", **given)[1]
    folder = draft("flemish_cap_cpue", **given, fishing_year_start=11)
    index = table(folder, "index").set_index("year")["index"]
    assert index.index.tolist() == list(range(2011, 2021))
    assert index[2020] / index[2019] == pytest.approx(0.41, abs=0.01)  # a Gamma glm in R, on clean.csv
    assert not warnings(folder) & {"Fishing year", "Last year"}


def test_zeros_that_mean_not_weighed(check, draft):
    given = RATES | {"data": FAULTS / "false_zero_weights/logbooks.csv"}
    assert 'the rule "catch=0 from 2017"' in check("flemish_cap_cpue", **given)[1]
    folder = draft("flemish_cap_cpue", **given | {"exclude": "catch=0 from 2017"})
    assert table(folder, "index")["index"].iloc[-1] == pytest.approx(0.60, abs=0.01)  # R's, as above
    assert "Sudden zeros" not in warnings(folder)


def test_a_file_a_year(draft):
    yearly, whole = (
        draft("shrimp_year_class", length_data=FAULTS / "a_file_a_year" / name)
        for name in ("lengths_*.csv", "clean.csv")
    )
    pd.testing.assert_frame_equal(table(yearly, "year_class_strength"), table(whole, "year_class_strength"))
    assert not warnings(yearly)


def test_a_stray_length(check):
    path = FAULTS / "stray_length/lengths.csv"
    status, said = check("shrimp_year_class", length_data=path)
    assert status == 2 and "line 102" in said and "the rule length>=120000" in said
    status, said = check("shrimp_year_class", length_data=path, exclude="length>=120000")
    assert status == 0 and "[warn]" not in said


def test_survey_lengths_in_percent(check, tmp_path):
    path = FAULTS / "survey_lengths_in_percent/lengths.csv"
    assert 'multiply_by = "total / 100"' in check("shrimp_year_class", length_data=path)[1]
    clean = pd.read_csv(path.with_name("clean.csv"))
    shares = pd.read_csv(path).assign(total=clean.groupby("year")["number"].transform("sum"))
    raised = saved(shares, tmp_path / "lengths.csv")
    status, said = check("shrimp_year_class", length_data=raised, columns="multiply_by=total / 100")
    assert status == 0 and "[warn]" not in said
    numbers = read_survey_lengths(raised, columns={"multiply_by": "total / 100"}).frame["number"]
    assert numbers.tolist() == pytest.approx(clean["number"].tolist(), abs=1e-4 * clean["number"].max())
