"""Layouts of the field, on invented numbers whose results can be worked out in the head."""

import json

import pytest

from scrbook.inputs import (
    read_lengths,
    read_logbooks,
    read_outlines,
    read_series,
    read_stratum_catches,
    read_survey_indices,
)

LOWESTOFT = """North Sea
105
Quarter 1
2000 2001
1 1 0.1 0.2
1 2
2 10 -1  # a comment
4 20 8 99
Biomass
2000 2000
1 1 0 1
-1 -1
1 500
"""
STATLANT = """Year,Country,GearCode,Tonnage,MainSpecies,Divcode,Code,Effort,Month_NK,\
Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec
1999,12,19,6,72,33,632,1,7,10,0,0,0,0,0,0,0,0,0,0,3
1999,12,19,6,72,33,639,1,0,5,0,0,0,0,0,0,0,0,0,0,0
1999,12,19,6,72,33,1,1,0,40,0,0,0,0,0,0,0,0,0,0,9
1999,12,19,6,72,33,2,1,0,2,0,0,0,0,0,0,0,0,0,0,1
1999,12,19,6,72,33,103,1,0,99,0,0,0,0,0,0,0,0,0,0,0
1999,12,19,6,1,33,632,1,0,99,0,0,0,0,0,0,0,0,0,0,0
1999,12,19,6,72,33,632,9,0,1,0,0,0,0,0,0,0,0,0,0,0
"""


@pytest.mark.parametrize(
    "text",
    [
        ",Autumn,,Spring,\nYear/Age,1,2,1,2\n2003,10,20,,\n2004,Incomplete Survey,,30,40\n",
        "Year,Autumn,Autumn,Spring,Spring\n,1,2,1,2\n2003,10,20,,\n2004,Incomplete,Survey,30,40\n",
        """           Autumn           Spring
Year        1        2       1      2
2003       10       20
2004    Incomplete Survey   30     40
""",
    ],
)
def test_two_level_header(text, write, records):
    data = read_survey_indices(write(text))
    assert records(data) == [
        ("Autumn", 2003, 1, 10),
        ("Autumn", 2003, 2, 20),
        ("Spring", 2004, 1, 30),
        ("Spring", 2004, 2, 40),
    ]
    assert data.dropped == {"a remark in place of values": 2}


@pytest.mark.parametrize(
    "text",
    [
        "Year,Age 1,Age 2+,Total\n2000,1,2,3\n2001,3,4,7\nMean,2,3,5\n",
        '"","X1","X2."\n"2000",1,2\n"2001",3,4\n',
        "     1 2\n2000 1 2\n2001 3 4\n",
        "Year  Age 1  Age 2\n2000      1      2\n2001      3      4\n",
        "Age\\Year,2000,2001\n1,1,3\n2+,2,4\n",
        "year,1,2\n2000,1,2\nyear,1,2\n2001,3,4\n",
    ],
)
def test_one_survey_takes_the_name_of_its_file(text, write, records):
    found = sorted(records(read_survey_indices(write(text, "q1.csv"))))
    assert found == [("q1", 2000, 1, 1), ("q1", 2000, 2, 2), ("q1", 2001, 1, 3), ("q1", 2001, 2, 4)]


def test_matrices_in_two_files_are_two_surveys_unless_named(write, doubts):
    paths = [write(f"year,1,2\n{year},1,2\n") for year in (2000, 2001)]
    assert "Survey names" in doubts(read_survey_indices(paths))
    assert set(read_survey_indices(paths, columns={"survey": "'Q1'"}).frame["survey"]) == {"Q1"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,1,2,1,2\n2000,1,2,3,4\n", "each survey's name"),
        ("year,1,2\n2000,few,2\n", 'column "1": "few" is not a number'),
        ("year 1 2 3\n2000 10 20 30\n2001 1 2\n", "has 3 cells"),
        (",1,2\n2000,1,2\n,2,3\n2001,3,4\n", "line 3: the row has no heading"),
        ("year,1,2\n2000,1,2\nyear,2,3\n2001,3,4\n", "line 3"),
        (LOWESTOFT.replace("2000 2001", "2000 2002"), "fewer rows than years"),
        (LOWESTOFT.replace("2000 2001", "2000 2000"), 'line 8: "4 20 8 99" is not the name of a fleet'),
        (LOWESTOFT.replace("4 20 8 99", "4 20"), 'line 8: "4 20" is not an effort and 2 values'),
        (LOWESTOFT.replace("4 20 8 99", "2001 4 20 8"), "is not an effort"),
        (LOWESTOFT.replace("1 1 0 1\n", ""), "lacks its heading"),
    ],
    ids=range(10),
)
def test_faulty_survey_layouts(text, message, write, refusal):
    assert message in refusal(read_survey_indices, write(text))


def test_length_matrix(write, records, doubts):
    data = read_lengths(write("year;timing;10,5;11-12 mm;<9\n2000;0,8;1,5;;3\n"), columns={"number": "n * 2"})
    assert records(data) == [(2000, 10.5, 3, 0.8)]
    assert '"<9"' in doubts(data)["Columns not read"]
    assert "not as zero" in doubts(data)["Blank cells"]


def test_lowestoft(write, records):
    data = read_survey_indices(write(LOWESTOFT, "survey.dat"))
    assert records(data) == [("Quarter 1", 2000, 1, 5), ("Quarter 1", 2001, 1, 5), ("Quarter 1", 2001, 2, 2)]
    assert data.frame["line"].tolist() == [7, 8, 8]
    assert data.dropped == {"age missing": 1, "index missing": 1}


@pytest.mark.parametrize(("columns", "efforts"), [(None, [40, 9, 0]), ({"effort": "days * 24"}, [48, 24, 0])])
@pytest.mark.parametrize("names", ["GearCode,Divcode,Code,Month_NK", "Gear,AreaCode,SpeciesEffort,Catches"])
def test_statlant(names, columns, efforts, write, records):
    header = "Year,Country,{},Tonnage,MainSpecies,{},{},Effort,{},".format(*names.split(","))
    data = read_logbooks(write(header + STATLANT[STATLANT.index("Jan") :]), columns=columns)
    assert records(data) == [
        (1999, month, "ISL_TC6", catch, effort, "OTS", "ISL", "33")
        for month, catch, effort in zip([1, 12, 1], [15_000, 3_000, 1_000], efforts, strict=True)
    ]
    assert data.dropped["month unknown"] == data.dropped["row of another fishery"] == 1


def test_statlant_choices(write, refusal):
    path = write(STATLANT)
    assert read_logbooks(path, columns={"species": "103"}).frame["catch"].sum() == 99_000
    assert "no catch of species 5" in refusal(read_logbooks, path, columns={"species": "5"})
    assert '"hours" or "days"' in refusal(read_logbooks, path, columns={"effort": "sets"})
    assert "has no depth" in refusal(read_logbooks, path, factors=["depth"])


def test_tows_are_scaled_then_averaged(write, records, doubts):
    text = "year,stratum,tow,distance,age1,age2\n2000,A,1,3.5,8,0\n2000,A,2,1.75,2,0\n2000,B,3,,5,1\n2000,B,4,0,9,9\n"
    data = read_stratum_catches(write(text))
    assert records(data) == [(2000, "A", 1, 3), (2000, "A", 2, 0), (2000, "B", 1, 5), (2000, "B", 2, 1)]
    assert data.keys == ("year", "stratum", "age")
    assert data.dropped == {"tow distance of zero": 2}
    assert "1 tow" in doubts(data)["Tow distance"]
    assert records(read_stratum_catches(write(text), standard_distance=3.5))[0][3] == 6


def test_alike_tows_all_count_but_not_a_second_copy_of_the_file(write, records, doubts):
    text = "stock,year,stratum,tow,age1\nS,2000,A,1,0\nS,2000,A,1,0\nS,2000,A,2,9\n"
    data = read_stratum_catches([write(text), write(text)])
    assert records(data) == [(2000, "A", 1, 3, "S")]
    assert doubts(data).keys() == {"Duplicates"}


def test_tow_distance_in_metres_is_questioned(write, doubts):
    assert "Tow distance" in doubts(
        read_stratum_catches(write("year,stratum,distance,age1\n2000,A,3241,5\n"))
    )


def test_series(write, records):
    path = write("Year class,stock,spa,lsmean\n1980,A,5,-0.5\n1981,A,,1\n")
    data = read_series(
        path, name="spa", by="year_class", required=["spa"], optional=["lsmean", "se"], labels=["stock"]
    )
    assert records(data) == [(1980, 5, -0.5, "A")]
    assert data.keys == ("stock", "year_class")


def test_outlines(write, records, refusal):
    def saved(ring, **properties):
        geometry = {"type": "MultiPolygon", "coordinates": [[ring], [ring]]}
        features = [{"properties": {}, "geometry": None}, {"properties": properties, "geometry": geometry}]
        return write(json.dumps({"type": "FeatureCollection", "features": features}))

    ring = [[-60, 45, 0], [-61, 46, 0]]
    path = saved(ring, STRATUM=401.0, name="Bay")
    assert records(read_outlines(path, "stratum")) == [("401", i, *p[:2]) for i in (0, 1) for p in ring]
    assert 'no property "area"' in refusal(read_outlines, path, "area")
    assert records(read_outlines(path, "area", columns={"outlines.area": "name"}))[0][0] == "Bay"
    assert "not longitude and latitude" in refusal(read_outlines, saved([[5e5, 5e6]], area="A"), "area")
    assert "GeoJSON" in refusal(read_outlines, write("[1, 2]"), "area")


def test_a_short_row_of_a_matrix_is_questioned(write, doubts):
    assert "line 3" in doubts(read_survey_indices(write("year,1,2,3\n2000,1,2,3\n2001,1,2\n")))["Short rows"]


@pytest.mark.parametrize("text", ["length,2000\n1-1.5,7\n1.5+,8\n", "year,1,1.5+\n2000,7,8\n"])
def test_length_classes_in_centimetres(text, write, records):
    data = read_lengths(write(text), columns={"length": "length * 10"})
    assert records(data) == [(2000, 10, 7), (2000, 15, 8)]


def test_surveys_of_different_ages_and_titles_with_commas(write, refusal):
    def surveys(upper):
        return (
            read_survey_indices(write(f"{upper}\nyear,1,2,3,4\n2000,5,6,7,8\n", "q1.csv"))
            .frame["survey"]
            .tolist()
        )

    assert surveys(",A,,B,") == ["A", "A", "B", "B"]
    assert surveys("Table 1, numbers, millions") == ["q1"] * 4
    assert "not clear" in refusal(surveys, ",,A,,B")


def test_a_distance_in_another_unit_is_not_passed_over(write, doubts):
    data = read_stratum_catches(write("year,stratum,distance_km,age1\n2000,A,3.2,5\n"))
    assert '"distance_km" was not read' in doubts(data)["Tow distance"]


def test_a_series_needs_one_of_its_columns(write, refusal):
    path = write("year,biomass\n2000,5\n")
    assert "no column of ssb, fbar" in refusal(read_series, path, name="comparison", optional=["ssb", "fbar"])


def test_statlant_divisions_are_not_pooled_in_silence(write, doubts):
    rows = STATLANT.partition("\n")[2]
    path = write(STATLANT + rows.replace(",33,", ",41,") + rows.replace(",33,", ",42,"))
    assert "3 divisions. By catch, they are 3M (33%)" in doubts(read_logbooks(path))["Pooled divisions"]
    for rules in (["area=4R", "4S"], ["Divcode=41-42"], ["area=41,4s", "GearCode=19", "country=ISL"]):
        data = read_logbooks(path, include=rules)
        assert (set(data.frame["area"]), doubts(data)) == ({"41", "42"}, {})
