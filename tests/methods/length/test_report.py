"""The notebook, run as a user runs it."""

import re

import numpy as np
import pytest

from scrbook.cli import main
from scrbook.errors import InputError
from scrbook.reports.skagerrak_length_model import paper
from support import newest, options, prose, record, table

NAME = "skagerrak_length_model"
QUICK = {"jitters": 1, "peels": 0, "m_multiples": "none", "compare_choices": "false"}


def run(out, **parameters):
    assert main(["run", NAME, "--out", str(out), *options(**parameters)]) == 0
    return newest(out / NAME)


@pytest.fixture(scope="module")
def default(once):
    """The stand-in's report, a year after one whose survey did not run past its catch."""

    def make(out):
        run(out, last_year=2014, **QUICK)
        run(out)

    return newest(once("length_years", make) / NAME)


@pytest.fixture(scope="module")
def own(once, recent):
    """The recommended method on files that are not marked as simulated."""

    def make(out):
        files = {
            name: out.with_name(f"length_{name}.csv")
            for name in ("catch_data", "survey_data", "catch_totals")
        }
        for path, frame in zip(files.values(), recent, strict=True):
            frame.to_csv(path, index=False)
        given = {
            "natural_mortality": 0.75,
            "reference_points": "Blim=9000,Fmsy=0.5",
            "exclude": "survey_data.year=2010",
        }
        text = out.with_name("length_text.md")
        text.write_text(
            "# Discussion\n\nOur doubts on M are in {{table:catch_options_by_m}}.\n", encoding="utf-8"
        )
        run(out, method="recommended", text=text, **files, **given, **QUICK)

    return newest(once("length_recommended", make) / NAME)


def test_both_methods_write_the_same_tables_and_columns(default, own):
    for name in (
        "summary",
        "fit",
        "forecast",
        "catch_options",
        "reference_points",
        "profile_m",
        "at_age",
        "starts",
    ):
        assert set(table(default, name)) - {"origin"} == set(table(own, name))
    assert table(own, "catch_options")[["catch_upper", "p_below_blim"]].notna().all(axis=None)
    assert 2010 not in table(own, "survey_biomass")["year"].tolist()


def test_an_earlier_text_cites_the_table_that_took_the_place_of_its_own(own):
    page = (own / "report.html").read_text(encoding="utf-8")
    assert re.search(r'Our doubts on M are in\s+<a[^>]*href="#table_assumptions"', page)
    assert len(table(own, "catch_options_by_m"))


def test_each_method_describes_only_what_was_run(default, own):
    for words in ("sandwich covariance", "The earlier method, of", "logistic in length"):
        assert (words in prose(own), words in prose(default)) == (True, False)
    assert "square roots of the numbers" not in prose(own)
    assert b">Blim<" in (own / "figures" / "summary.svg").read_bytes()
    assert b">The earlier method" in (own / "figures" / "methods.svg").read_bytes()


def test_borrowed_defaults_warn_on_own_data_and_are_recorded_as_applied(default, own):
    found = {each["name"]: each["status"] for each in record(own)["checks"] if "Biology" in each["name"]}
    assert list(found.values()) == ["pass", "warn", "warn", "warn"]
    assert not any("Biology" in each["name"] for each in record(default)["checks"])
    settings = [record(folder)["settings"] for folder in (default, own)]
    assert [(each["length_infinity"], each["plus_group"]) for each in settings] == [
        ("29", "false"),
        ("29", "true"),
    ]


def test_a_parameter_of_the_other_method_is_refused(tmp_path, capsys):
    assert (
        main(["run", NAME, "--out", str(tmp_path), *options(method="recommended", error_scale="sqrt")]) == 2
    )
    assert "error_scale does not apply" in capsys.readouterr().err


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
    assert record(default)["data_kind"] == "simulated"
    assert "fail" not in {check["status"] for check in record(default)["checks"]}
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
    assert table(folder, "catch_options")["catch"].isna().all()
    overlaid = [
        name
        for name in ("ssb", "fbar")
        if b">Other assessment<" in (folder / "figures" / f"{name}.svg").read_bytes()
    ]
    assert overlaid == ["ssb"]


def test_own_data_is_never_mixed_with_the_stand_in():
    with pytest.raises(InputError, match="survey_data is not given"):
        paper.input_files("paper", ["catch.csv"], [], [])
