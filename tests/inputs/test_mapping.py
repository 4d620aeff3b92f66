"""The `columns` parameter, on invented numbers."""

import re

import pytest

from scrbook import bundled
from scrbook.inputs import read_lengths, read_logbooks, read_strata

THEIRS = "År,Måned,Fartøy,Catch (t),duration,rigging\n2000,1,A,1.001,90,twin\n"
COLUMNS = {
    "year": "år",
    "month": "MÅNED",
    "vessel": "Fartøy",
    "catch": "Catch (t) * 1000",
    "effort": "duration/60",
}
OURS = "year,month,vessel,catch,effort\n2000,1,A,1001,1.5\n"


def test_names_and_units(write):
    data = read_logbooks(write(THEIRS), columns=COLUMNS)
    assert data.frame[["catch", "effort"]].iloc[0].tolist() == pytest.approx([1001, 1.5])
    assert data.checksum == read_logbooks(write(OURS)).checksum
    assert data.checksum != read_logbooks(write(OURS.replace("1001", "1001.0001"))).checksum
    assert data.sources[0].columns["effort"] == "duration / 60"


def test_any_column_can_be_a_factor(write, refusal):
    data = read_logbooks(write(THEIRS), columns=COLUMNS | {"trawl": "rigging"}, factors=["year", "trawl"])
    assert data.frame["trawl"].tolist() == ["twin"]
    assert "cannot be a factor" in refusal(read_logbooks, write(OURS), factors=["line"])


def test_only_our_unit_is_taken_from_a_heading(write, refusal):
    assert len(read_logbooks(write(OURS.replace("catch", "Catch (kg)"))).frame) == 1
    assert 'catch = "Catch (t) * 1000"' in refusal(read_logbooks, write(OURS.replace("catch", "Catch (t)")))


def test_one_mapping_serves_several_readers(write, records):
    path = write("year,length,n,millions\n2000,10,5,7\n")
    for qualified in ({"survey_data.number": "millions"}, {"survey_data": {"number": "millions"}}):
        columns = {**qualified, "number": "n", "catch_t": "landings"}
        assert records(read_lengths(path, columns=columns)) == [(2000, 10, 5)]
        assert records(read_lengths(path, name="survey_data", columns=columns)) == [(2000, 10, 7)]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"efort": "x"}, 'Did you mean "effort"?'),
        ({"duration": "effort"}, 'Write effort = "duration"'),
        ({"dat.effort": "x"}, 'Did you mean "data"?'),
        ({"effort": "hours"}, 'no column "hours"'),
        ({"effort": "effort / 0"}, "above zero"),
        ({"effort": "effort + 1"}, "no other arithmetic"),
        ({"effort": "print(1)"}, 'no column "print(1)"'),
        ({"effort": "'1'"}, "Name a column"),
        ({"effort": None}, "as text"),
        ({"decimal": ";"}, 'Give "." or ","'),
        ({"encoding": "base64"}, "not an encoding"),
        ("effort=x", "must be a table"),
    ],
)
def test_faulty_mappings(columns, message, write, refusal):
    assert message in refusal(read_logbooks, write(OURS), columns=columns)


def test_a_file_that_already_has_our_names_is_not_converted(write, doubts):
    data = read_logbooks([write(OURS.replace("2000", "1999")), write(THEIRS)], columns=COLUMNS)
    assert data.frame["effort"].tolist() == [1.5, 1.5]
    assert 'effort was read from "effort" as it is' in doubts(data)["Column mapping"]


def test_origin_marks_simulated_data(write):
    data = read_strata(write("stratum,area,origin\n1,5,Simulated\n"))
    assert data.simulated and "origin" not in data.frame
    assert not read_strata(write("stratum,area,origin\n1,5,survey\n")).simulated


def test_a_report_brings_its_own_keys(write, refusal, monkeypatch):
    columns = {"tags.recaptures": "n", "releases": "m"}
    assert "that scrbook knows" in refusal(read_logbooks, write(OURS), columns=columns)
    monkeypatch.setitem(bundled.REPORTS, "tagging", {"inputs": {"tags": ["releases", "recaptures"]}})
    assert len(read_logbooks(write(OURS), columns=columns).frame) == 1


def test_a_stage_imports_only_the_earlier_ones():
    stages = ["forms", "cells", "layouts", "screening"]
    for i, stage in enumerate(stages):
        for path in (bundled.PACKAGE / "inputs" / stage).glob("*.py"):
            imported = re.findall(r"from scrbook\.inputs\.(\w+)", path.read_text(encoding="utf-8"))
            assert not set(imported) & {*stages[i + 1 :], "assemble", "readers"}, path
