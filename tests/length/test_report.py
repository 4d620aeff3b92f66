"""The notebook, run as a user runs it."""

import json

import numpy as np
import pandas as pd
import pytest

from scrbook.cli import main
from scrbook.errors import InputError
from scrbook.reports.skagerrak_length_model import paper

NAME = "skagerrak_length_model"
QUICK = {"jitters": 1, "peels": 0, "m_multiples": "none", "compare_choices": "false"}


def run(out, **parameters):
    options = [word for name, value in parameters.items() for word in ("-p", name, str(value))]
    assert main(["run", NAME, "--out", str(out), *options]) == 0
    return max((out / NAME).glob("2*"))


def table(folder, name):
    return pd.read_csv(folder / "tables" / f"{name}.csv")


@pytest.fixture(scope="module")
def default(tmp_path_factory):
    """The default report, a year after one whose survey did not run past its catch."""
    out = tmp_path_factory.mktemp("reports")
    run(out, last_year=2014, **QUICK)
    return run(out)


def test_the_tables_have_their_promised_columns_and_the_models_numbers(default, assessed):
    promised = {
        "summary": {"year"}
        | {q + end for q in ("ssb", "fbar", "recruitment") for end in ("", "_lower", "_upper")},
        "fit": {"source", "year", "length", "observed", "predicted"},
        "reference_points": {"name", "value"},
        "forecast": {"scenario", "year", "fbar", "catch", "ssb"},
    }
    for name, columns in promised.items():
        assert columns <= set(table(default, name))
        assert set(table(default, name)["origin"]) == {"simulated"}
    np.testing.assert_allclose(table(default, "summary")[list(assessed.summary)], assessed.summary, rtol=1e-4)


def test_the_default_report_fails_no_check_and_claims_no_reproduction(default):
    record = json.loads((default / "run.json").read_text(encoding="utf-8"))
    assert record["data_kind"] == "simulated"
    assert "fail" not in {check["status"] for check in record["checks"]}
    assert set(table(default, "against_the_paper")["verdict"]) == {"needs the original data"}


def test_a_new_year_of_data_explains_the_whole_revision(default):
    revisions = table(default, "revisions").dropna(subset="revision")
    assert revisions["revision"].abs().max() > 0.01
    np.testing.assert_allclose(revisions["from_the_rest"], 0, atol=1e-4)


def test_a_failed_fit_says_so_first_and_writes_no_interval(tmp_path):
    (tmp_path / "other.csv").write_text("year,ssb\n2000,20000\n2001,21000\n2002,19000\n")
    settings = QUICK | {"survey_lengths": "20,30", "penalty_sd": 0, "comparison": tmp_path / "other.csv"}
    folder = run(tmp_path, **settings)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.index("Not fit for advice") < page.index("<figure>")
    for name in ("summary", "forecast", "catch_options", "reference_points", "estimates"):
        assert table(folder, name).filter(regex="_lower|_upper").isna().all(axis=None)
    overlaid = [
        name for name in ("ssb", "fbar") if b">other<" in (folder / "figures" / f"{name}.svg").read_bytes()
    ]
    assert overlaid == ["ssb"]


def test_own_data_is_never_mixed_with_the_stand_in():
    with pytest.raises(InputError, match="survey_data is not given"):
        paper.or_stand_in(["catch.csv"], [])
