"""A fishery from November to March, whose clean.csv has each record's fishing year; and sudden zeros."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from scrbook.inputs import read_catch_totals, read_logbooks, read_survey_indices

WINTER = Path(__file__).parent / "faults/winter_season_dates"
SEASONS, DATES = pd.read_csv(WINTER / "clean.csv"), pd.read_csv(WINTER / "logbooks.csv")["date"]
CALENDAR = SEASONS.assign(year=SEASONS["year"] + (SEASONS["month"] < 11))


@pytest.fixture
def read(write):
    return lambda frame, **options: read_logbooks(write(frame.to_csv(index=False)), **options)


@pytest.mark.parametrize(
    "frame", [CALENDAR, CALENDAR.assign(date=DATES), CALENDAR.drop(columns="year").assign(date=DATES)]
)
def test_calendar_years_are_warned_of_and_then_moved(frame, read, doubts):
    warning = next(check for check in read(frame).checks if check.name == "Fishing year")
    assert warning.advice.startswith("Set fishing_year_start to 11.")
    assert "starts in February" in doubts(read(frame, fishing_year_start=2))["Fishing year"]
    mended = read(frame, fishing_year_start=11)
    assert mended.checksum == read(SEASONS).checksum
    assert not doubts(mended)
    assert (
        read(frame, fishing_year_start=7, last_year=2015).checksum == read(SEASONS, last_year=2015).checksum
    )


@pytest.mark.parametrize(
    "frame",
    [
        SEASONS.assign(year=[f"{year}/{year - 1999}" for year in SEASONS["year"]], date=DATES),
        SEASONS.assign(year=[f"{year}-{year + 1}" for year in SEASONS["year"]]),
        SEASONS.rename(columns={"year": "Fishing year"}),
        SEASONS.assign(date=DATES),
    ],
)
def test_fishing_years_are_not_moved_again(frame, read, doubts):
    data = read(frame, fishing_year_start=11)
    assert data.checksum == read(SEASONS).checksum
    assert not doubts(data)


def test_the_catch_rates_tell_what_a_plain_year_is(read, doubts):
    assert not doubts(read(SEASONS))
    assert "were moved" in doubts(read(SEASONS, fishing_year_start=11))["Fishing year"]
    assert "blends two seasons" in doubts(read(CALENDAR.query("2011 < year < 2021")))["Fishing year"]


def test_the_last_season_is_judged_from_its_own_start(read, doubts):
    data = read(CALENDAR.query("year < 2021"), fishing_year_start=11)
    assert "2020 has hardly a record after December" in doubts(data)["Last year"]


def test_what_cannot_be_a_fishing_year(read, refusal):
    assert "1 to 12" in refusal(read, SEASONS, fishing_year_start=13)
    assert "no month or date" in refusal(
        read, SEASONS.drop(columns="month"), factors=(), fishing_year_start=7
    )


def test_any_table_may_have_split_years(write, records):
    assert records(read_catch_totals(write("year,catch_t\n1999/00,5\n2000–01,\n2001/2002,7\n"))) == [
        (1999, 5),
        (2001, 7),
    ]
    for text in ("age,2011/12,2012/13\n1,5,7\n2,6,8\n", ",1,2\n2011/12,5,6\n2012/13,7,8\n"):
        found = sorted(records(read_survey_indices(write(text, "A.csv"))))
        assert found == [("A", 2011, 1, 5), ("A", 2011, 2, 6), ("A", 2012, 1, 7), ("A", 2012, 2, 8)]


@pytest.mark.parametrize(("years", "rule"), [("year >= 2018", "from 2018"), ("year <= 2013", "until 2013")])
def test_zeros_that_begin_or_end_at_once(years, rule, read, doubts):
    unweighed = SEASONS.eval(years) & (SEASONS.index % 4 == 0)
    frame = SEASONS.assign(catch=SEASONS["catch"].mask(unweighed, 0))
    warning = next(check for check in read(frame).checks if check.name == "Sudden zeros")
    assert f'"catch=0 {rule}"' in warning.advice
    mended = read(frame, exclude=[f"catch=0 {rule}"])
    assert mended.checksum == read(SEASONS[~unweighed]).checksum
    assert not doubts(mended)


def test_zeros_that_come_with_a_collapse_are_real(read, doubts):
    rng, density = np.random.default_rng(0), np.where(SEASONS["year"] >= 2019, 0.15, 1)
    frame = SEASONS.assign(catch=rng.gamma(rng.poisson(8 * density), 500) * SEASONS["effort"])
    assert (frame["catch"] == 0).sum() > 20
    assert not doubts(read(frame))
