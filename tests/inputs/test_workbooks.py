"""What a workbook holds beside its values. LibreOffice saved marked() as samples/marks.xls and marks.ods."""

import datetime
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from scrbook.inputs import limits, read_catch_totals, read_lengths, read_logbooks, read_survey_indices

SAMPLES = Path(__file__).parent / "samples"
HEADER = ["year", "month", "vessel", "catch", "effort"]


def saved(path, rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path)
    return path


def marked(path):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [
        [*HEADER, "grade"],
        [2000, 1, 7, 1.234, datetime.timedelta(hours=26.5), "all"],
        [None, 2, "B", "34.740", datetime.time(4, 15), "all"],
        [2001, 1, "B", 30, 1.25, "large"],
        [2001, 1, "B", 12, None, "small"],
        [2001, 2, "B", 99, datetime.time(1), "all"],
    ]:
        sheet.append(row)
    sheet["C2"].number_format, sheet["E4"].number_format = "000", "h:mm"
    sheet.merge_cells("A2:A3")
    sheet.merge_cells("E4:E5")
    sheet.row_dimensions[6].hidden = True
    old = book.copy_worksheet(sheet)
    old.sheet_state = "hidden"
    book.save(path)
    return path


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_merged_hidden_timed_and_typed_cells(form, tmp_path, records, doubts):
    path = marked(tmp_path / "marks.xlsx") if form == "xlsx" else SAMPLES / f"marks.{form}"
    found = doubts(read_logbooks(path))
    assert "1 row that the workbook hides" in found["Hidden rows"]
    assert '"34.740" on line 3' in found["Decimal mark"]
    assert "2 rows share merged cells" in found["Merged cells"]
    data = read_logbooks(path, columns={"decimal": ",", "sum_over": "grade"}, exclude=["hidden_row=yes"])
    assert records(data) == [
        (2000, 1, "007", 1.234, 26.5),
        (2000, 2, "B", 34_740, 4.25),
        (2001, 1, "B", 42, 30),
    ]
    assert not doubts(data).keys() & {"Hidden rows", "Decimal mark", "Merged cells"}
    assert records(read_logbooks(path, include=["grade=small"])) == [(2001, 1, "B", 12, 30)]


def test_a_merged_catch_is_counted_once(tmp_path, records):
    path = saved(tmp_path / "b.xlsx", [HEADER, [2000, 1, "A", 50, 2], [2000, 1, "A", None, 3]], ["D2:D3"])
    assert records(read_logbooks(path)) == [(2000, 1, "A", 50, 5)]


@pytest.mark.parametrize(
    ("reader", "rows", "merged"),
    [
        (read_logbooks, [HEADER, [2000, 1, "A", 5, 2], [2000, 2, "A", 6, None]], "E2:E3"),
        (read_catch_totals, [["year", "catch_t"], [2000, 5], [2001, None]], "B2:B3"),
        (read_lengths, [["year", "length", "number"], [2000, 10, 5], [2000, 11, None]], "C2:C3"),
        (read_survey_indices, [["year", 1, 2, 3], [2000, 5, 6, None]], "C2:D2"),
    ],
)
def test_one_amount_over_different_records_is_refused(reader, rows, merged, tmp_path, refusal):
    assert "Unmerge" in refusal(reader, saved(tmp_path / "b.xlsx", rows, [merged]))


def test_formulas_without_a_result(tmp_path, refusal, records):
    rows = [["year", "catch_t"], [2000, 5]]
    for last in ([2001, "=B2*2"], ["=A2+1", "=B2*2"]):
        assert "no saved value" in refusal(read_catch_totals, saved(tmp_path / "b.xlsx", [*rows, last]))
    assert records(read_catch_totals(saved(tmp_path / "b.xlsx", [*rows, ["Total", "=B2"]]))) == [(2000, 5)]


def test_formulas_that_were_never_calculated(tmp_path, refusal, records, doubts):
    def written(result, mode="auto"):
        with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
            book.set_calc_mode(mode)
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["year", "catch_t"])
            sheet.write(1, 0, 2000)
            sheet.write_formula(1, 1, "=2*3", None, result)
        return tmp_path / "b.xlsx"

    assert "no saved value" in refusal(read_catch_totals, written(0))  # XlsxWriter's own stand-in
    data = read_catch_totals(written(6))
    assert (records(data), doubts(data)) == ([(2000, 6)], {})
    assert "Formulas" in doubts(read_catch_totals(written(5, "manual")))


def test_text_among_stored_numbers(tmp_path, refusal):
    def catches(*cells, **columns):
        rows = [["year", "catch_t"], *([2000 + i, cell] for i, cell in enumerate(cells))]
        return read_catch_totals(saved(tmp_path / "b.xlsx", rows), columns=columns).frame["catch_t"].tolist()

    assert catches(1.234, "12,5", "1.234") == [1.234, 12.5, 1234]
    assert catches(950, "1.234", decimal=".") == [950, 1.234]
    assert "thousands separator" in refusal(catches, 950, "1.234")


def test_repeated_cells_of_an_ods_are_limited_before_they_are_expanded(write, refusal):
    with zipfile.ZipFile(SAMPLES / "hauls.ods") as book:
        xml = book.read("content.xml")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as book:
        many = b'<table:table-row table:number-rows-repeated="999999999" '
        book.writestr("content.xml", xml.replace(b"<table:table-row ", many, 1))
    assert f"{limits.LIMITS['rows']:,} rows" in refusal(read_logbooks, write(packed.getvalue()))
