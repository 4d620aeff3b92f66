"""Forms of file. samples/make.R tells how R, haven and LibreOffice saved the invented samples/hauls.csv."""

import gzip
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from scrbook.inputs import limits, read_catch_totals, read_logbooks, read_survey_indices

SAMPLES = Path(__file__).parent / "samples"
HAULS = [
    (2019, 1, "007", 1250.5, 4.25, "NO", "NA"),
    (2019, 2, "Sæbjørg", 980, 3.125, "FO", "1B"),
    (2019, 12, "Guðrún Ósk", 0, 2, "IS", "1B"),
    (2020, 1, "Hélène", 12345.678, 10.5, "FR", "1C"),
    (2020, 11, "Sæbjørg", 1.234, 0.75, "FO", "1C"),
]
HEADER = "year,month,vessel,catch,effort\n"


@pytest.mark.parametrize("name", ["tibble.rds", *sorted(path.name for path in SAMPLES.glob("hauls.*"))])
def test_files_saved_by_other_programs(name, records):
    data = read_logbooks(SAMPLES / name)
    assert records(data) == HAULS
    assert data.dropped == {"catch missing": 1}
    assert data.checksum == read_logbooks(SAMPLES / "hauls.csv").checksum
    types = "int64 int64 category float64 float64 category category category int64"
    assert [dtype.name for dtype in data.frame.dtypes] == types.split()


def test_other_r_objects(records, doubts, refusal):
    matrix = read_survey_indices(SAMPLES / "autumn.rds")
    assert records(matrix) == [("autumn", 2001, 1, 10), ("autumn", 2002, 1, 20), ("autumn", 2002, 2, 40)]
    assert "Time zone" in doubts(read_logbooks(SAMPLES / "no_zone.rds"))
    assert "no data frame" in refusal(read_logbooks, SAMPLES / "list.rds")
    database = SAMPLES / "database.rds"
    assert records(read_logbooks(database, factors=["vessel"])) == [(2020, "Ægir", 5_000_000_000, 1.5)]
    assert read_logbooks(database, factors=[], columns={"effort": "auto"}).frame["effort"].tolist() == [1.5]


def test_a_code_page_is_questioned_until_it_is_stated(write, doubts):
    path = write((HEADER + "2000,1,Šiaulių,5,2\n").encode("cp1257"))
    assert "Encoding" in doubts(read_logbooks(path))
    stated = read_logbooks(path, columns={"encoding": "cp1257"})
    assert stated.frame["vessel"].tolist() == ["Šiaulių"]
    assert not doubts(stated)


def test_two_encodings_and_decomposed_accents_give_one_vessel(write):
    rows = "2000,1,Hélène,5,2\n2000,2,He\u0301le\u0300ne,6,2\n".encode() + "2000,3,Hélène,7,2".encode(
        "cp1252"
    )
    assert read_logbooks(write(HEADER.encode() + rows)).frame["vessel"].tolist() == ["Hélène"] * 3


def test_lines_are_those_of_the_file(write):
    text = 'Title\n\nyear,catch_t,note\n2000,5,"two\nlines"\n\n2001,6,\n'
    assert read_catch_totals(write(text)).frame["line"].tolist() == [4, 7]


def test_a_sas_listing_with_a_blank_cell_and_a_second_page(write, records):
    text = """The SAS System

Obs    YEAR    MONTH    VESSEL          CATCH    EFFORT
  1    2000       1     Polar Nanoq    1200.5       4.5
  2    2000       2     Ocean             800        .
  3    2000       3     Polar Nanoq                 3.0
Obs    YEAR    MONTH    VESSEL          CATCH    EFFORT
  4    2000       4     Ocean              70       2.0
"""
    data = read_logbooks(write(text))
    assert records(data) == [(2000, 1, "Polar Nanoq", 1200.5, 4.5), (2000, 4, "Ocean", 70, 2)]
    assert data.dropped == {"catch missing": 1, "effort missing": 1}


def test_a_name_with_a_space_does_not_fill_a_blank_cell(write, records):
    text = """year  month  vessel      catch  effort
2000      1  Ocean         800     4.5
2000      2  Arctic 2              3.0
2000      3  Ocean          70     2.0
"""
    data = read_logbooks(write(text))
    assert [row[1] for row in records(data)] == [1, 3]
    assert data.dropped == {"catch missing": 1}


def test_row_names_without_a_heading(write, records):
    text = '"year" "catch_t"\n"1" 2000 5.5\n"2" 2001 6\n'  # as R's write.table writes
    assert records(read_catch_totals(write(text))) == [(2000, 5.5), (2001, 6)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (HEADER, "no records"),
        (HEADER + "2000,1,A,12,5,3\n2000,2,A,9,3\n", 'line 2: "2000,1,A,12,5,3" has 6 cells'),
        (HEADER + "2000,1,A,12,5,3\n2000,2,A,9,5,3\n", "has 6 cells"),
        (HEADER + "2000,1,A,12,3\n2000,2,A,9\n", 'line 3: "2000,2,A,9" has 4 cells'),
        (HEADER + '2000,1,"A,1,3\n2000,2,B,9,3\n2000,2,C",9,3\n', "line 2: a cell"),
        (HEADER + "2000,1,A,1,3\nyear,month,vessel,effort,catch\n2001,1,A,3,1\n", "line 3: a second header"),
        ("year,month,vessel,catch,effort,Catch\n2000,1,A,1,2,3\n", "two columns have this name"),
        ("year month vessel catch effort\n2000 1 A 1 200 3\n", "has 6 cells"),
        (gzip.compress(HEADER.encode() * 9)[:-12], "cut short"),
        (b"PAR1 and no more", "cannot be read as Parquet"),
        ((SAMPLES / "hauls.xlsx").read_bytes()[:-100], "cannot be read as an xlsx"),
        ((SAMPLES / "hauls.sas7bdat").read_bytes()[:500], "cannot be read as SAS"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as xlsx"),
        (bytes(range(256)), "not a table"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_broken_files(content, message, write, refusal):
    assert message in refusal(read_logbooks, write(content))


def test_paths(tmp_path, write, refusal):
    assert "no such file" in refusal(read_logbooks, tmp_path / "absent.csv")
    assert "a folder" in refusal(read_logbooks, tmp_path)
    assert "names no file" in refusal(read_logbooks, [])
    paths = [write(f"year,catch_t\n{year},5\n", f"{year}/#1.csv") for year in (2000, 2001)]
    assert read_catch_totals(paths).frame["file"].tolist() == ["2000/#1.csv", "2001/#1.csv"]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_the_choice_of_sheet(tmp_path, records, refusal):
    path, header = tmp_path / "book.xlsx", ["year", "catch_t"]
    workbook(path, Notes=[["Read me"]], Old=[header, [2000, 5]])
    assert records(read_catch_totals(path)) == [(2000, 5)]
    workbook(path, Old=[header, [2000, 5]], New=[header, [2001, 6]])
    assert '"Old" and "New"' in refusal(read_catch_totals, path)
    assert 'no sheet "Newer"' in refusal(read_catch_totals, path, sheet="Newer")
    assert records(read_catch_totals([f"{path}#old", path], sheet="New")) == [(2000, 5), (2001, 6)]


def test_merged_and_formatted_cells(tmp_path, records):
    path = tmp_path / "book.xlsx"
    book = workbook(path, Data=[HEADER.strip().split(","), [2000, 1, 7, 1.234, 2], [None, 2, 8, "5.5", 2]])
    book["Data"].merge_cells("A2:A3")
    book["Data"]["C2"].number_format = "000"
    book.save(path)
    assert records(read_logbooks(path)) == [(2000, 1, "007", 1.234, 2), (2000, 2, "8", 5.5, 2)]


@pytest.mark.parametrize("cell", ["#DIV/0!", "1,234", pd.Timestamp("2020-05-12"), True])
def test_a_cell_that_is_no_plain_number_among_numbers(cell, tmp_path, refusal):
    workbook(tmp_path / "b.xlsx", Data=[["year", "catch_t"], [2000, 1.234], [2001, cell], [2002, 2.345]])
    assert 'b.xlsx, line 3, column "catch_t"' in refusal(read_catch_totals, tmp_path / "b.xlsx")


def test_a_duration_in_parquet_is_read_as_hours(tmp_path):
    frame = pd.DataFrame({"year": [2000], "catch": [5], "effort": [pd.Timedelta(hours=26.5)]})
    frame.to_parquet(tmp_path / "t.parquet")
    assert read_logbooks(tmp_path / "t.parquet", factors=()).frame["effort"].tolist() == [26.5]


@pytest.mark.parametrize(
    "limit",
    [
        limit
        for limit in limits.LIMITS
        if not limit.endswith(("archive", "classes", "surveys", "pixels", "nesting"))
    ],
)
def test_each_limit(limit, monkeypatch, write, refusal):
    path = write(gzip.compress((HEADER + "".join(f"200{i},1,V{i},5,2\n" for i in range(5))).encode()))
    monkeypatch.setitem(limits.LIMITS, limit, 3)
    assert f"over the limit of 3 {limit}." in refusal(read_logbooks, path)


def test_heavy_readers_are_not_imported_for_csv():
    code = "import sys, scrbook.inputs as i; i.read_logbooks(sys.argv[1]); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code, SAMPLES / "hauls.csv"], capture_output=True, check=True)
    assert not {b"openpyxl", b"rdata", b"xarray", b"pyreadstat"} & set(run.stdout.split())


def test_a_thousands_space_does_not_fill_a_blank_cell(write):
    text = "year  catch  effort\n2000  1 200\n2001  2 900       3\n"
    data = read_logbooks(write(text), factors=[])
    assert (data.frame["catch"].tolist(), data.dropped) == ([2900], {"effort missing": 1})


def test_rows_saved_as_one_cell_each(write, records):
    assert records(read_catch_totals(write('"year,catch_t"\n"2000,""1,234.5"""\n'))) == [(2000, 1234.5)]
