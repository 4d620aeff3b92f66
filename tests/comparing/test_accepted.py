"""A warning is answered once, until it grows worse."""

import json
from dataclasses import asdict

import pandas as pd
import pytest

from scrbook import Check, SurveyIndex, read_logbooks
from scrbook.analysis.sampling import Sampling
from scrbook.checks import named_in
from scrbook.comparing.accepted import accept
from scrbook.comparing.sources import carried_checks
from scrbook.confidential.concealment import Concealment
from scrbook.results import statuses
from support import dataset, named

REASONS = {"doors": "The new doors were calibrated."}


def doors(size, status="warn"):
    return Check("Doors", status, f"The doors spread {size} m more.", "Add a factor.", size=size)


def years(*checks, reasons=REASONS, stored=None):
    """How each year's check stands, as each year's run follows the one before."""
    found, stored = [], stored or {}
    for check in checks:
        (judged,), answers = accept([check], reasons, stored)
        stored = {"checks": [asdict(judged)], "accepted": answers}
        found += statuses(stored)
    return found, stored


def test_it_stands_until_the_finding_is_a_quarter_worse_than_when_it_was_accepted():
    found, stored = years(*map(doors, [10, 11, 12, 13, 13, 9]))
    assert found == ["accepted"] * 3 + ["warn"] * 2 + ["accepted"]
    assert (stored["checks"][0]["status"], stored["checks"][0]["accepted"]) == ("warn", REASONS["doors"])


def test_a_year_in_which_it_passes_does_not_reset_it():
    assert years(doors(10), doors(1, "pass"), doors(30))[0] == ["accepted", "pass", "warn"]


def test_the_answer_is_to_the_warning_that_was_read_and_not_to_new_data():
    _, read = years(doors(10), reasons={})
    assert years(doors(30), stored=read)[0] == ["warn"]


def test_the_remedy_of_rewording_the_reason_works():
    _, stored = years(doors(10), doors(30))
    assert "reword the reason" in stored["checks"][0]["advice"]
    assert years(doors(30), reasons={"Doors": "Calibrated again."}, stored=stored)[0] == ["accepted"]


def test_a_warning_with_no_size_is_open_again_once_it_says_something_else():
    first, second = (Check("Doors", "warn", words) for words in ("New in 2019.", "New in 2019 and 2024."))
    assert years(first, first, second)[0] == ["accepted", "accepted", "warn"]


@pytest.mark.parametrize(
    ("status", "name", "advice"), [("fail", "Doors", "cannot be accepted"), ("warn", "Dors", 'named "Dors"')]
)
def test_a_failure_or_a_misspelt_name_accepts_nothing_and_says_so(status, name, advice):
    found, stored = years(doors(10, status), reasons={name: "Known."})
    assert found == [status]
    assert advice in stored["checks"][0]["advice"]


def said(finding, **details):
    return Check("Doors", "warn", finding, size=1, **details)


@pytest.mark.parametrize(
    ("finding", "names"),
    [
        ("Tow 12 makes 91% in 2025, which is 2,014 t and 0.2014.", {"tow 12", "2025"}),
        (
            "Not strata 102, 2019 and A in 2010–2012.",
            {"stratum 102", "stratum 2019", "stratum A", "2010", "2011", "2012"},
        ),
        ("Tows are large. Every stratum was fished, in 2001 and 3 more.", {"2001", "3 more"}),
        ('tows_2025.csv, lines 1999 and 2001: the column "2014" of vessel 1976.', {'"2014"', "vessel 1976"}),
    ],
)
def test_a_check_is_about_what_its_finding_names(finding, names):
    assert named_in(finding) == names


@pytest.mark.parametrize("new", ["Tow 3 in 2025.", "Tow 4 in 2020.", "Tow 3 in 2020, by vessel V7."])
def test_an_answer_covers_no_other_subject_however_small(new):
    old = said("Tow 3 in 2020 and 2021.")
    found, _ = years(old, said(new), said(new), said("Tow 3 in 2021."), old)
    assert found == ["accepted", "warn", "warn", "accepted", "accepted"]


def test_an_answer_stored_by_version_1_2_covers_what_its_finding_named():
    then = {
        "reason": REASONS["doors"],
        "size": 1,
        "finding": "Not strata 102 and 202 in 2010, so 2014 is high.",
    }
    gaps = ["stratum 102 in 2010", "stratum 202 in 2010"]
    same = said("Not strata 102 and 202 in 2010, so 2015 is high.", about=gaps)
    more = said("Not strata 102 and 202 in 2010 and 2015.", about=[*gaps, "stratum 102 in 2015"])
    assert years(same, more, stored={"accepted": {"Doors": then}})[0] == ["accepted", "warn"]
    assert years(more, stored={"accepted": {"Doors": then}})[0] == ["warn"]


def test_an_old_gap_stays_answered_as_years_are_added_and_a_new_one_does_not():
    def sampled(last, *gaps):
        rows = [(s, y) for s in "AB" for y in range(2000, last + 1) if (s, y) not in gaps]
        series = pd.Series(1.0, range(2000, last + 1))
        sampling = Sampling(pd.DataFrame(rows, columns=["stratum", "year"]), "stratum")
        return sampling.check(series, lambda: 2 * series, "Without them", "", rescale=False, name="Doors")

    old, new = ("A", 2003), ("B", 2003)
    assert years(sampled(2005, old), sampled(2006, old), sampled(2007, new))[0] == [
        "accepted",
        "accepted",
        "warn",
    ]


def largest_tow(*large):
    """Of a survey in which each of `large`, a year and a weight, is the first tow of that year."""
    rows = [
        (year, str(tow), "A", 0.03, dict(large).get(year, 10.0) if tow == 1 else 10.0 + tow)
        for year in range(2019, 2026)
        for tow in range(1, 7)
    ]
    tows = dataset(pd.DataFrame(rows, columns=["year", "tow", "stratum", "swept_area", "weight"]))
    strata = dataset(pd.DataFrame({"stratum": ["A"], "area": [1000.0]}))
    return named(SurveyIndex(tows, strata).checks())["Largest tow"]


def test_a_large_tow_that_was_accepted_does_not_hide_a_new_one_here_or_downstream():
    checks = largest_tow((2020, 2000.0)), largest_tow((2020, 2000.0), (2025, 700.0))
    assert years(*checks, reasons={"Largest tow": "Checked."})[0] == ["accepted", "warn"]
    downstream = [carried_checks({"s": years(each, reasons={})[1]})[0] for each in checks]
    assert years(*downstream, reasons={"Source run s": "Checked."})[0] == ["accepted", "warn"]


def test_a_confidential_answer_covers_one_vessel_and_stores_no_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"2019,1,{name},{n + 1},2\n" for n, name in enumerate(["Grey Skua", "Petrel", "1976"]))
    (tmp_path / "logs.csv").write_text(f"year,month,vessel,catch,effort\n{rows}")
    concealment = Concealment([])
    concealment.conceal(read_logbooks(tmp_path / "logs.csv"))
    plain = [
        said(f'Odd in 2019: "{name}", call sign "OXAB" and number 1976.') for name in ("Grey Skua", "Petrel")
    ]
    skua, petrel = map(concealment.without_quotations, plain)
    # The answer was given before the report became confidential.
    before = concealment.answered(years(plain[0])[1], [skua])
    found, stored = years(skua, petrel, stored=before)
    assert found == ["accepted", "warn"]
    assert [name for name in ("skua", "petrel", "oxab", "1976") if name in json.dumps(stored).lower()] == []


def test_an_answer_to_a_stratum_with_one_tow_covers_no_other_in_that_year():
    def lone(*strata):
        rows = [
            (2020, f"{s}{tow}", s, 0.03, 10.0 + tow) for s in "ABC" for tow in range(1 if s in strata else 3)
        ]
        tows = dataset(pd.DataFrame(rows, columns=["year", "tow", "stratum", "swept_area", "weight"]))
        areas = dataset(pd.DataFrame({"stratum": list("ABC"), "area": 1000.0}))
        return named(SurveyIndex(tows, areas).checks())["Strata with one tow"]

    found, _ = years(lone("A"), lone("B"), reasons={"Strata with one tow": "Weather."})
    assert found == ["accepted", "warn"]
