"""The words under "Data". Each expected figure can be counted in the small files written here."""

import re
from pathlib import Path

import pytest

from scrbook import read_catch_totals, read_indices, read_lengths, read_logbooks, read_series
from scrbook.display.data_record import Input
from scrbook.display.description import describe_data
from scrbook.display.report import Report

LOGBOOKS = """year,month,vessel,country,gear,catch,effort
2001,1,Petrel,Norway,1,1100,10
2001,2,Skua,Iceland,2,2200,20
2002,1,Petrel,Norway,1,7700,30
2004,1,Tern,Iceland,1,4400,40
2004,2,Skua,Iceland,2,1100,50
2005,1,Gull,Faroes,1,1000,60
2006,1,Gull,Faroes,1,1000,70
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(reader, text, **options):
    Path("file.csv").write_text(text)
    return reader("file.csv", **options)


def described(inputs, unit=None):
    return describe_data([Input(each, each, False) for each in inputs], unit)


def has(said, *facts):
    return [fact for fact in facts if fact not in said] == []


def test_logbooks_have_their_years_fleet_catch_and_losses():
    data = read(read_logbooks, LOGBOOKS, last_year=2005, exclude=["country=Faroes"])
    said = described([data], "kg")
    assert has(
        said, "2001–2004 except 2003", "5 records", "3 vessels", "2 countries (Iceland and Norway)", "2 gears"
    )
    assert has(said, "3,300 kg in 2001", "7,700 kg in 2002", "5,500 kg in 2004")
    # 2006 was not asked for, and is not counted as a loss.
    assert re.search(r"Of the 6 records.* 1 was left out.*country=Faroes", said)
    assert "Petrel" not in said
    assert has(described([data]), "2002", "43%")  # with no unit, 3,300 over 7,700


def test_a_confidential_report_gives_no_label_and_no_catch(monkeypatch):
    cell = 'confidential: bool = True\ncatch_unit: str = "kg"\nhide_columns: list[str] = ["country"]'
    namespace = {"In": [cell], "confidential": True, "catch_unit": "kg", "hide_columns": ["country"]}
    shown = []
    monkeypatch.setattr(Report, "_display", lambda _, bundle, metadata: shown.append(bundle["text/plain"]))
    report = Report("mine", namespace)
    Path("file.csv").write_text(LOGBOOKS)
    report.read(read_logbooks, "file.csv", exclude=["vessel=Gull"])
    report.data()
    (said,) = (each for each in shown if "3 vessels" in each)
    assert has(said, "2 countries", "2 were left out")
    assert not re.search("Petrel|Skua|Tern|Gull|Norway|Iceland|,[0-9]00|kg|%", said)


def test_lengths_catches_and_indices_each_have_what_suits_them():
    said = described(
        [
            read(read_lengths, "year,10,12,14+\n2001,5,9,2\n2002,4,7,3\n"),
            read(read_catch_totals, "year,catch_t\n2001,0\n2002,1250\n"),
            read(read_indices, "index_name,year,index\na,2001,1\na,2002,2\nb,2002,3\nb,2003,4\n"),
        ]
    )
    assert has(
        said,
        "3 length classes (10–14+ mm)",
        "0 t in 2001",
        "1,250 t in 2002",
        "a (2001–2002)",
        "b (2002–2003)",
    )
    assert "left out" not in said


def test_a_table_of_ones_own_claims_only_what_its_columns_show():
    rows = "".join(f"{year},{area},30,5\n" for year in range(1990, 2010, 2) for area in ("all", "north"))
    wanted = {"name": "market_samples", "required": ["length", "catch_t"], "labels": ["area"]}
    said = described([read(read_series, f"year,area,length,catch_t\n{rows}", **wanted)])
    assert has(said, "market samples", "10 of the years from 1990 to 2008", "20 records", "2 areas")
    assert not re.search(r" mm| t\b", said)  # the unit is unknown, and the areas overlap
    assert "2 records" in described([read(read_series, "age,m\n1,0.2\n2,0.3\n", name="m", by="age")])


@pytest.mark.parametrize(("largest", "material"), [(1, False), (50, True)])
def test_length_classes_that_are_left_out_count_by_their_animals(largest, material):
    data = read(read_lengths, f"year,10,12,14\n2001,500,400,{largest}\n")
    used = data.drop(data.frame["length"] > 12, "too long")
    assert ("too long" in describe_data([Input(data, used, False)])) == material
