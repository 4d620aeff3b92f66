"""Each warning, on an invented table with that one fault and without it."""

import numpy as np
import pandas as pd
import pytest

from scrbook.inputs import read_catch_totals, read_logbooks, read_survey_indices
from support import named

SURVEYS = "survey,year,age,index\n"


@pytest.fixture
def cells():
    frame = pd.MultiIndex.from_product(
        [range(2000, 2004), range(1, 13), ["Sæbjørg", "V07"]], names=["year", "month", "vessel"]
    ).to_frame(index=False)
    return frame.assign(catch=1000.0 + frame.index, effort=10.0)


@pytest.fixture
def read(write):
    return lambda *frames, **options: read_logbooks([write(f.to_csv(index=False)) for f in frames], **options)


def test_sound_logbooks_pass(cells, read, doubts):
    data = read(cells[cells["year"] < 2003], cells[cells["year"] == 2003])
    assert not doubts(data)
    assert data.checksum == read(cells).checksum
    assert data.keys == ()


def test_a_repeated_haul_is_kept_and_reported(cells, read, doubts):
    twice = pd.concat([cells, cells[3:4]])
    data = read(twice)
    assert len(data.frame) == 97
    assert "1 row of 97, first at t1.csv, line 98" in doubts(data)["Duplicates"]
    assert not doubts(read(twice.assign(haul=range(97))))


def test_hauls_alike_by_chance_pass_but_a_pasted_block_does_not(cells, read, doubts):
    random = np.random.default_rng(1)
    hauls = cells.loc[cells.index.repeat(20)]
    hauls = hauls.assign(catch=random.integers(1, 60, 1920) * 50, effort=random.integers(1, 9, 1920))
    assert hauls.duplicated().any()
    assert not doubts(read(hauls))
    assert "Duplicates" in doubts(read(pd.concat([hauls, hauls[:480]])))


def test_overlapping_logbooks(cells, read, doubts):
    data = read(cells[:72], cells[48:].assign(gear="OTB"))
    assert data.dropped == {"also in an earlier file": 24}
    assert data.frame["catch"].sum() == cells["catch"].sum()
    assert "24 records of t2.csv for 2002" in named(data.checks)["Overlapping files"].finding
    assert "no gear" in doubts(data)["No gear"]
    revised = read(cells, cells[72:].assign(catch=5000))
    assert len(revised.frame) == 120
    assert "catch or effort differs" in doubts(revised)["Overlapping files"]


def test_keyed_repeats_count_once_and_clashes_are_refused(write, doubts, refusal):
    old = write(SURVEYS + "A,2000,1,5\nA,2000,1,5\n")
    data = read_survey_indices([old, write(SURVEYS + "A,2000,1,5\nA,2001,1,6\n")])
    assert data.dropped == {"repeats an earlier record": 1, "also in an earlier file": 1}
    assert doubts(data).keys() == {"Duplicates"}
    message = refusal(read_survey_indices, [old, write(SURVEYS + "a,2000,1,7\n")])
    assert 't3.csv, line 2: survey "A", year 2000, age 1 has index 7, but 5 in t1.csv, line 2.' in message


@pytest.mark.parametrize(("column", "factor"), [("effort", 60), ("effort", 1 / 24), ("catch", 1 / 1000)])
def test_a_change_of_unit(column, factor, cells, read, doubts):
    cells.loc[cells["year"] == 2003, column] *= factor
    assert "from 2002 to 2003" in doubts(read(cells))["Units"]
    assert not doubts(read(cells, last_year=2002))


def test_a_change_of_unit_in_one_survey(write, doubts):
    data = read_survey_indices(write(SURVEYS + "A,2000,1,5\nA,2001,1,5000\nB,2000,1,5\nB,2001,1,50\n"))
    assert doubts(data) == {"Units": "The index rises 1,000-fold from 2000 to 2001 in A."}


@pytest.mark.parametrize(("label", "vessels"), [("Saebjorg", 3), ("V-7", 3), ("SÆBJØRG", 2)])
def test_spelling(label, vessels, cells, read, doubts):
    cells.loc[0, "vessel"] = label
    data = read(cells)
    assert label in doubts(data)["Spelling of labels"]
    assert data.frame["vessel"].nunique() == vessels


def test_na_as_a_vessel_is_kept_and_questioned(cells, read, doubts):
    assert doubts(read(cells.replace("V07", "NA").assign(area="NA"))).keys() == {'The label "NA"'}


def test_an_incomplete_last_year(cells, read, write, doubts):
    assert "after August" in doubts(read(cells[:-8]))["Last year"]
    assert (
        "has 30 t"
        in doubts(read_catch_totals(write("year,catch_t\n2000,90\n2001,80\n2002,30\n")))["Last year"]
    )
    for closed in (0, 1):
        assert not doubts(read_catch_totals(write(f"year,catch_t\n2000,9000\n2001,8000\n2002,{closed}\n")))


def test_years_out_of_range(cells, read, refusal):
    data = read(cells, first_year=2001, last_year=2002)
    assert data.dropped == {"before 2001": 24, "after 2002": 24}
    assert "the years are 2000–2003" in refusal(read, cells, first_year=2010)


def test_a_year_written_only_once_is_questioned(cells, read, doubts):
    data = read(cells.assign(year=cells["year"].mask(cells["year"].duplicated())))
    assert "92 of 96 records" in doubts(data)["Missing values"]
