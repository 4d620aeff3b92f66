"""The types of R, SAS and SPSS, as samples/make.R saved them, and zip archives."""

import gzip
import io
import zipfile
from pathlib import Path

import pytest

from scrbook.inputs import limits, read_catch_totals, read_lengths, read_logbooks, read_survey_indices

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize(
    ("form", "column"),
    [
        *(("rds", column) for column in ("effort", "days", "period", "declared", "ranged", "lettered")),
        *(("sav", column) for column in ("effort", "declared", "ranged")),
        *(("xpt", column) for column in ("effort", "lettered")),
    ],
)
def test_durations_and_missing_values(form, column):
    data = read_logbooks(SAMPLES / f"types.{form}", factors=["month"], columns={"effort": column})
    assert data.frame["effort"].tolist() == pytest.approx([1.5, 26])
    assert data.frame["month"].tolist() == [1, 3]
    assert data.dropped == {"effort missing": 1}


def test_local_and_universal_times(doubts):
    def read(**columns):
        return read_logbooks(SAMPLES / "types.rds", factors=["month"], columns=columns)

    assert "Time zone" in doubts(read(date="utc"))
    for data in (read(date="lt"), read(date="utc", time_zone="Europe/Oslo")):
        assert data.frame["month"].tolist() == [1, 3]
        assert "Time zone" not in doubts(data)
    assert read(catch="typed", decimal=",").frame["catch"].tolist() == [34_740, 950]


def test_true_times_of_day_in_utc_are_not_questioned(write, doubts):
    rows = "".join(f"2020-01-{day:02}T{day % 12 + 10}:30:00Z,{day},2\n" for day in range(1, 32))
    assert not doubts(read_logbooks(write("date,catch,effort\n" + rows), factors=["month"]))


def test_durations_as_text(write, doubts):
    def read(*efforts, **columns):
        rows = "".join(f"2000,5,{effort}\n" for effort in efforts)
        return read_logbooks(write("year,catch,effort\n" + rows), factors=[], columns=columns)

    data = read("4:30", "26:15:36", "1 days 02:00:00", "90 mins")
    assert (data.frame["effort"].tolist(), doubts(data)) == ([4.5, 26.26, 26, 1.5], {})
    assert "plain numbers" in doubts(read("4:30", "0.1875"))["Durations"]
    assert "/ 60" in doubts(read("90 mins", effort="effort / 60"))["Durations"]


@pytest.mark.parametrize(
    "content",
    [
        (SAMPLES / "ages_down.rds").read_bytes(),
        (SAMPLES / "years_down.rds").read_bytes(),
        '"","X2001","X2002"\n"0",10,20\n"1+",30,40\n',  # write.csv
        '"2001" "2002"\n"0" 10 20\n"1+" 30 40\n',  # write.table
        "Unnamed: 0,2001,2002\n0,10,20\n1+,30,40\n",
        "Year,2001,2002\n0,10,20\n1+,30,40\n",
    ],
    ids=range(6),
)
def test_a_matrix_either_way_round(content, write, records):
    data = read_survey_indices(write(content, "q1"))
    assert sorted(row[1:] for row in records(data)) == [
        (2001, 0, 10),
        (2001, 1, 30),
        (2002, 0, 20),
        (2002, 1, 40),
    ]
    assert data.plus_groups == {"q1": 1}


def test_lengths_down_under_a_blank_corner(write, records):
    assert records(read_lengths(write(",2001\n10,5\n11,6\n"))) == [(2001, 10, 5), (2001, 11, 6)]


def test_an_object_of_a_workspace_is_chosen_like_a_sheet(refusal):
    assert 'objects "hauls" and "more" each' in refusal(read_logbooks, SAMPLES / "workspace.RData")
    assert len(read_logbooks(f"{SAMPLES}/workspace.RData#more").frame) == 5


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def test_an_archive_gives_each_file_that_holds_the_table(write, doubts, refusal):
    members = {
        "export/2000.csv": "year,catch_t\n2000,5\n",
        "export/2001.csv.gz": gzip.compress(b"year;catch_t\n2001;6\n"),
        "export/hauls.xlsx": (SAMPLES / "hauls.xlsx").read_bytes(),
        "README.txt": "Landings by year",
        "__MACOSX/export/._2000.csv": bytes(range(256)),
    }
    path = write(zipped(members), "a.zip")
    data = read_catch_totals(path)
    assert data.frame["file"].tolist() == ["a.zip#export/2000.csv", "a.zip#export/2001.csv.gz"]
    assert (data.frame["catch_t"].tolist(), doubts(data)) == ([5, 6], {})
    assert read_catch_totals(f"{path}#2000.csv").frame["year"].tolist() == [2000]
    assert len(read_logbooks(f"{path}#hauls.xlsx#hauls").frame) == 5
    assert 'no data file "2002.csv"' in refusal(read_catch_totals, f"{path}#2002.csv")


def test_a_year_with_another_header_is_not_lost_in_an_archive(write, doubts):
    path = write(zipped({"a.csv": "year,catch,effort\n2000,5,2\n", "b.csv": "year,catch,hours\n2001,5,2\n"}))
    assert "b.csv" in doubts(read_logbooks(path, factors=[]))["Archive"]
    path = write(zipped({"a.csv": "year,catch_t\n2000,5\n", "b.csv": "year,tonnes\n2001,5\n"}))
    assert "b.csv" in doubts(read_catch_totals(path))["Archive"]


def test_the_limits_hold_for_all_of_an_archive_unpacked(write, refusal, monkeypatch):
    table = b"year,catch_t\n" + b"2000,5\n" * 100
    monkeypatch.setitem(limits.LIMITS, "bytes when unpacked", 1000)
    for content in (table, gzip.compress(table)):
        assert "1,000 bytes when" in refusal(read_catch_totals, write(zipped({"a": content, "b": content})))
    assert "packed twice" in refusal(read_catch_totals, write(gzip.compress(gzip.compress(table))))
    assert "unzip it" in refusal(read_catch_totals, write(zipped({"a.zip": zipped({"a": "year"})})))
    monkeypatch.setitem(limits.LIMITS, "files in an archive", 1)
    assert "1 files in an archive" in refusal(read_catch_totals, write(zipped({"a": "", "b": ""})))
