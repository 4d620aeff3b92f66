"""include and exclude. The records to keep are found with pandas' query, from the invented table itself."""

import pandas as pd
import pytest

from scrbook.errors import InputError
from scrbook.inputs import (
    check_rules,
    read_catch_totals,
    read_lengths,
    read_logbooks,
    read_strata,
    read_stratum_catches,
)
from scrbook.inputs.choice import choose, rule_columns

HAULS = pd.DataFrame(
    {
        "year": [1998, 1998, 1999, 1999, 2000, 2000],
        "month": [1, 4, 5, 12, 2, 7],
        "vessel": ["Polar Nanoq", "Ocean Tiger", "A, B", "V4", "V4", "V4"],
        "area": ["3M", "4R", "4S", "4T", "4R", "4S"],
        "catch": [1, 2, 3, 4, 5, 6],
        "effort": [1, 2, 3, 4, 5, 6],
        "Depth (m)": [90, 150.5, 200, 350, None, 410],
        "trip": ["a", "b", "a", "b", "a", ""],
    }
)


@pytest.fixture
def path(write):
    return write(HAULS.to_csv(index=False, sep=";", decimal=","))


@pytest.mark.parametrize(
    ("rules", "query"),
    [
        (["area=4R,4S"], "area in ['4R', '4S']"),
        (["area=4r", "4S before 2000"], "area in ['4R', '4S'] and year < 2000"),
        (["area=4R", "area=4T"], "area in ['4R', '4T']"),
        (["vessel=Polar Nanoq", "Ocean Tiger"], "year == 1998"),
        (["vessel=A, B"], "catch == 3"),
        (["month 4-7"], "4 <= month <= 7"),
        (["depth m >= 200"], "`Depth (m)` >= 200"),
        (["Depth (m)<150.6"], "`Depth (m)` < 150.6"),
        (["data.trip!=a"], "trip != 'a'"),
        (["trip="], "trip == ''"),
    ],
)
def test_include_keeps_what_exclude_leaves_out(rules, query, path):
    expected = HAULS.query(query)["catch"].tolist()
    kept, rest = read_logbooks(path, include=rules), read_logbooks(path, exclude=rules)
    assert kept.frame["catch"].tolist() == expected
    assert rest.frame["catch"].tolist() == [catch for catch in HAULS["catch"] if catch not in expected]
    assert kept.records_read == rest.records_read == 6


def test_several_rules_must_all_hold_and_each_is_counted(path):
    data = read_logbooks(path, include=["effort>1", "effort<6", "area 4R", "4S"], exclude=["trip b"])
    assert data.frame["catch"].tolist() == [3, 5]
    assert data.dropped == {
        "not included by effort>1": 1,
        "not included by effort<6": 1,
        "not included by area 4R,4S": 1,
        "excluded by trip b": 1,
    }


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (["vessel=V44"], 'matches no record. Did you mean "V4"?'),
        (["tripp=a"], 'no column "tripp". Did you mean "trip"?'),
        (["area=4R", "vesel V4"], "matches no record"),
        (["effort>600"], "matches no record"),
        (["area>4"], "Only numbers"),
        (["trip>4"], 'column "trip": "a" is not a number'),
        (["effort>1", "5"], "is not a rule"),
        (["4R"], "is not a rule"),
        (["area=4R before 1999", "4S"], "is not a rule"),
        (["effort>0"], "no record is left"),
    ],
)
def test_a_rule_that_looks_like_a_slip_is_refused(rules, message, path, refusal):
    assert message in refusal(read_logbooks, path, exclude=rules)


def test_a_rule_for_other_years_only_warns(path, doubts):
    late = read_logbooks(path, first_year=1999)
    for data in (
        read_logbooks(path, first_year=1999, exclude=["area=3M"]),
        choose(late, exclude=["area=3M"]),
    ):
        assert len(data.frame) == 4
        assert "no record of the chosen years" in doubts(data)["Choice of records"]
    assert 'No record has "4X"' in doubts(read_logbooks(path, include=["area=4R,4X"]))["Choice of records"]


def test_a_default_rule_need_not_bear_on_the_data(path, doubts):
    rules = ["country NOR before 1999"]
    assert "Choice of records" not in doubts(read_logbooks(path, exclude=rules, optional_rules=rules))
    assert len(choose(read_logbooks(path), exclude=rules, optional_rules=rules).frame) == 6


def test_a_model_passes_over_the_rules_that_its_reader_applied(path):
    rules = ["area=4T", "trip a"]
    assert choose(read_logbooks(path, exclude=rules), exclude=[*rules, "month=7"]).frame[
        "catch"
    ].tolist() == [2]
    assert rule_columns(["Area=4R", "4S", "trip a"]) == ["area", "trip"]


def test_a_file_without_the_column_is_kept_whole(path, write, doubts):
    tidy = write("year,month,vessel,catch,effort\n1997,1,V4,9,9\n")
    data = read_logbooks([tidy, path], include=["trip=b"])
    assert data.frame["catch"].tolist() == [9, 2, 4]
    assert "kept every record there" in doubts(data)["Choice of records"]
    assert read_logbooks([tidy, path], exclude=["trip!=b"]).frame["catch"].tolist() == [9, 2, 4]


def test_rules_act_before_repeats_are_judged_and_tows_averaged(write, records):
    tows = write("year,stratum,valid,age1\n2000,A,V,4\n2000,A,I,0\n2000,A,V,8\n")
    assert records(read_stratum_catches(tows, include=["valid=V"])) == [(2000, "A", 1, 6)]
    sexes = write("year,length,sex,number\n2000,10,F,4\n2000,10,M,5\n")
    assert records(read_lengths(sexes, exclude=["sex=M"])) == [(2000, 10, 4)]


def test_a_rule_may_be_for_one_of_several_inputs(write):
    lengths = write("year,length,sex,number\n2000,10,F,4\n2001,10,F,5\n2001,10,M,5\n")
    totals = write("year,catch_t\n2000,7\n2001,8\n")

    def read(*rules):
        options = {"exclude": rules, "strict": False}
        return read_lengths(lengths, **options), read_catch_totals(totals, **options)

    both = read("sex=M", "catch_totals.year=2000")
    assert [data.frame["year"].tolist() for data in both] == [[2000, 2001], [2001]]
    assert check_rules(*both, None) == []
    with pytest.raises(InputError, match=r'"sex=X" matches no record\. Choose from: F, M'):
        check_rules(*read("sex=M", "sex=X"))


def test_a_rule_for_the_tows_area_passes_over_the_strata_areas(write, refusal):
    path = write("stock,stratum,area\nA,401,1182\nA,402,1553\n")
    strata = read_strata(path, include=["area=4T"], strict=False)
    assert len(strata.frame) == 2
    assert "matches no record" in refusal(check_rules, strata)
    assert "no record is left" in refusal(read_strata, path, include=["stock=B"], strict=False)
