import numpy as np
import pandas as pd
import pytest

from scrbook import LengthAssessment
from scrbook.errors import InputError
from scrbook.inputs import read_catch_totals, read_lengths
from scrbook.methods.length import Choices, LengthModel, Stock, observe


def test_the_survey_may_run_one_year_past_the_catch(frames):
    data = observe(*frames, last_catch_year=2008)
    assert (data.years[-1], data.last_catch_year) == (2009, 2008)
    assert not data.catch.sampled[-1]
    assert data.survey.sampled[-1]


def test_a_peel_takes_the_same_years_from_both_sources(frames):
    catch, survey = frames
    peeled, cut = (
        observe(*frames).peeled(3),
        observe(catch.query("year <= 2011"), survey.query("year <= 2012")),
    )
    for name in ("catch", "survey"):
        np.testing.assert_array_equal(peeled.sources[name].numbers, cut.sources[name].numbers)


def test_absent_tails_are_zero_but_a_hole_is_missing(frames):
    catch, survey = frames
    data = observe(catch.query("not (year == 1990 and length in (8, 9, 15, 30))"), survey)
    np.testing.assert_array_equal(data.catch.numbers[2, [0, 1, 7, 22]], [0, 0, np.nan, 0])


def test_a_year_of_zeros_is_missing_rather_than_an_empty_sea(frames):
    catch, survey = frames
    data = observe(catch, survey.assign(number=survey["number"].where(survey["year"] != 1995, 0)))
    assert data.years[~data.survey.sampled].tolist() == [1995, 2003]


def test_totals_before_the_first_lengths_add_no_years(frames):
    assert observe(*frames, pd.DataFrame({"year": range(1970, 2015), "catch_t": 1e4})).years[0] == 1988


def test_survey_timing_fills_in_for_the_column(frames):
    catch, survey = frames
    data = observe(catch, survey.drop(columns="timing"), survey_timing=0.5)
    assert set(data.timing[data.survey.sampled]) == {0.5}


def test_records_left_out_are_counted_by_reason(frames, tmp_path):
    totals = pd.DataFrame({"year": range(1986, 2015), "catch_t": 1e4})
    for name, frame in zip("cst", (*frames, totals), strict=True):
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    read = (
        read_lengths(tmp_path / "c.csv"),
        read_lengths(tmp_path / "s.csv"),
        read_catch_totals(tmp_path / "t.csv"),
    )
    assessment = LengthAssessment(*read).select(catch_lengths=(10, 30), last_catch_year=2012)
    assert [used.dropped for _, used in assessment.records] == [
        {"after the last year of catch": 2 * 23, "length class outside 10–30": 25 * 2},
        {"more than a year after the last catch": 2 * 24},
        {"before the first lengths": 2, "after the last year of catch": 2},
    ]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda s: s.drop(columns="timing"), "no timing for 1988–2002 and 2004–2015"),
        (lambda s: s.assign(timing=10), "fraction of the year"),
        (lambda s: s.assign(timing=s["length"] / 100), "more than one timing"),
        (lambda s: s.query("year > 2012"), "lengths for 3 years"),
        (lambda s: s.query("length < 10"), "fewer than 5 length classes"),
        (lambda s: s.query("year != 1999 or length % 2 == 0"), "wider classes in 1999"),
        (lambda s: s.assign(length=10 * s["length"]), "survey_lengths cannot be"),
        (lambda s: s.assign(year=s["year"] + 100), "survey_data has lengths for 0 years"),
    ],
)
def test_a_survey_that_cannot_be_used_is_refused(frames, spoil, message):
    with pytest.raises(InputError, match=message):
        observe(frames[0], spoil(frames[1]))


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (Stock, "ages", [0, 1, 4]),
        (Stock, "length_infinity", 2.9),
        (Stock, "ages", [0, 1]),
        (Stock, "fbar_ages", [2, 6]),
        (Stock, "recruitment_age", 9),
        (Stock, "natural_mortality", 0),
        (Stock, "length_zero", 40),
        (Stock, "maturity", [0, 20, 80]),
        (Stock, "maturity", [0, 0, 0, 0, 0]),
        (Choices, "error_scale", "squareroot"),
        (Choices, "f_walk_sd", -1),
        (Choices, "catch_total_sd", 0),
        (Choices, "selectivity_flat_from", 7),
        (Choices, "selectivity_breaks", [1988]),
        (Choices, "selectivity_breaks", [2015]),
        (Choices, "catchability_breaks", [2003, 2004]),
    ],
)
def test_a_bad_setting_is_refused_by_name(assessed, kind, name, value):
    with pytest.raises(InputError, match=f"{name} cannot be"):
        LengthModel(assessed.data, **{kind.__name__.lower(): kind(**{name: value})})
