"""Numbers, dates and labels. Each expected value is what a person reads in the text beside it."""

import pytest

from scrbook.inputs import read_catch_totals, read_lengths, read_logbooks, read_strata, read_survey_indices


def totals(*catches, separator=";"):
    return f"year{separator}catch_t\n" + "".join(
        f'{2000 + i}{separator}"{c}"\n' for i, c in enumerate(catches)
    )


def dated(*dates):
    return "date;vessel;catch;effort\n" + "".join(f"{date};A;5;2\n" for date in dates)


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["12,5", "1,234"], [12.5, 1.234]),
        (["12.5", "1.234"], [12.5, 1.234]),
        (["1.234,5", "2.345"], [1234.5, 2345]),
        (["1,234,567", "2,345"], [1234567, 2345]),
        (["1 234,5", "1\u202f000", "1'000"], [1234.5, 1000, 1000]),
        (["0,123", "1,5E+03"], [0.123, 1500]),
        (["+5", ".5", "5.", "1e3", "１２"], [5, 0.5, 5, 1000, 12]),
    ],
)
def test_numbers(texts, values, write):
    assert read_catch_totals(write(totals(*texts))).frame["catch_t"].tolist() == values


@pytest.mark.parametrize(
    "text", ["12h30", "12²", "<5", "5 t", "inf", "1e999", "1,23,4", "12 5", "-3", "=1+1"]
)
def test_what_is_no_amount(text, write, refusal):
    assert f't1.csv, line 3, column "catch_t": "{text}" is ' in refusal(
        read_catch_totals, write(totals(5, text))
    )


@pytest.mark.parametrize("text", ["", "NA", "n/a", "NaN", ".", "-9", "-9.0", "-9,0", "-999", "#N/A", "NULL"])
def test_missing_values_are_counted_and_zeros_kept(text, write, records):
    data = read_catch_totals(write(totals(0, text)))
    assert (records(data), data.dropped, data.records_read) == ([(2000, 0)], {"catch_t missing": 1}, 2)


def test_an_ambiguous_mark_is_refused_until_stated(write, refusal):
    path = write(totals("1.234", "950"))
    assert 'decimal = ","' in refusal(read_catch_totals, path)
    assert read_catch_totals(path, columns={"decimal": ","}).frame["catch_t"].tolist() == [1234, 950]
    assert read_catch_totals(path, columns={"decimal": "."}).frame["catch_t"].tolist() == [1.234, 950]
    assert "another decimal mark" in refusal(read_catch_totals, write(totals("1.5", "2.5", "3,5")))


def test_one_column_shows_the_mark_of_another(write, records):
    text = "year;month;vessel;catch;effort\n2000;1;A;1.234;2,5\n"
    assert records(read_logbooks(write(text))) == [(2000, 1, "A", 1234, 2.5)]


@pytest.mark.parametrize("text", [totals("1,234", "950", separator=","), totals("1,234", "12.5")])
def test_a_likely_thousands_comma_is_reported(text, write, doubts):
    assert "was read as 1234" in doubts(read_catch_totals(write(text)))["Decimal mark"]


def test_several_faults_at_once(write, refusal):
    text = "year,month,vessel,catch,effort\n2000,13,A,5,12h30\n20O1,1,A,5,2\n" + "2002,1,A,x,2\n" * 7
    lines = refusal(read_logbooks, write(text)).splitlines()
    assert lines[:3] == [
        't1.csv, line 2, column "effort": "12h30" is not a number.',
        't1.csv, line 2, column "month": "13" is not a month.',
        't1.csv, line 3, column "year": "20O1" is not a year.',
    ]
    assert lines[8] == "There are 2 more faults."
    assert lines[9].startswith("Give a plain number")


@pytest.mark.parametrize(
    "text",
    [
        *("2001-03-22", "2001-03-22T23:59:00+01:00", "20010322", "2001/3/22", "2001-03", "3/2001"),
        *("22/03/2001", "3/22/01 1:05 PM", "22.03.01", "22-Mar-01", "22MAR2001:10:00:00", "March 22, 2001"),
        "22. mars 2001",
    ],
)
def test_dates(text, write, records):
    assert records(read_logbooks(write(dated(text))))[0][:2] == (2001, 3)


def test_day_and_month_are_told_apart_by_the_whole_column(write, refusal):
    def months(*dates, **columns):
        return read_logbooks(write(dated(*dates)), columns=columns).frame["month"].tolist()

    assert months("01/02/2024", "13/02/2024") == [2, 2]
    assert months("01/02/2024", "02/13/2024") == [1, 2]
    assert months("01.02.2024") == [2]
    assert months("01/02/2024", date_order="mdy") == [1]
    for dates in (["01/02/2024"], ["11-03-25"]):
        assert "date_order" in refusal(months, *dates)
    for dates in (["13/02/2024", "02/13/2024"], ["2023-02-30"], ["43501"]):
        assert "is not a date" in refusal(months, *dates)


def test_years_months_and_ages(write, records, doubts, refusal):
    data = read_survey_indices(write("survey,year,age,index\nA,99,8+,5\nA,00,1.0,6\n"))
    assert records(data) == [("A", 1999, 8, 5), ("A", 2000, 1, 6)]
    assert any("plus group" in note for note in data.sources[0].notes)
    assert "Two-digit years" in doubts(read_catch_totals(write("year,catch_t\n2019,5\n20,6\n")))
    assert "is not a year" in refusal(read_catch_totals, write("year,catch_t\n2019/21,5\n"))
    assert "is not an age" in refusal(read_survey_indices, write("survey,year,age,index\nA,2000,1.5,5\n"))
    text = "year,month,catch,effort\n2000,okt.,1,1\n2000,Août,1,1\n2000,des,1,1\n"
    assert read_logbooks(write(text), factors=["month"]).frame["month"].tolist() == [10, 8, 12]
    assert "fraction of the year" in refusal(read_lengths, write("year,length,number,timing\n2000,9,5,10\n"))


@pytest.mark.parametrize(
    ("texts", "labels"),
    [
        (["007", "7A", "NO", "44E9", "#12"], ["007", "7A", "NO", "44E9", "#12"]),
        (["401.0", "402", "1e+05"], ["401", "402", "100000"]),
        (["27.10", "27.1", "27.0"], ["27.10", "27.1", "27.0"]),
        (['="007"', " 4\xa0T "], ["007", "4 T"]),
    ],
)
def test_labels(texts, labels, write):
    path = write("stratum,area\n" + "".join(f"{text},5\n" for text in texts))
    assert read_strata(path).frame["stratum"].tolist() == labels


def test_totals_and_notes_are_not_records(write, records, doubts):
    text = """year,month,vessel,catch,effort
-,-,-,kg,hours
2000,1,A,5,2
2000,1,Total,5,2
2000,All,A,5,2
NA,NA,NA,NA,NA
2001,1,Totalen,6,2
Grand Total,,,11,4
Source: the ministry, 2002
"""
    data = read_logbooks(write(text))
    assert records(data) == [(2000, 1, "A", 5, 2), (2001, 1, "Totalen", 6, 2)]
    assert data.dropped == {"row of totals or means": 3, "year missing": 1}
    assert "kg hours" in doubts(data)["Text among the records"]
    assert "line 9" in data.sources[0].notes[-1]


@pytest.mark.parametrize("row", ["2001;6", "2001 (prelim.),6 t"])
def test_a_last_row_in_another_style_is_not_taken_for_a_footnote(row, write, doubts):
    assert (
        "line 3"
        in doubts(read_catch_totals(write(f"year,catch_t\n2000,5\n{row}\n")))["Text among the records"]
    )


def test_names_that_only_look_like_totals_or_notes(write):
    text = 'vessel,date,catch,effort\nNorth total,"May 3, 2001",5,2\n*B,"May 3, 2001",5,2\nB Total,,5,2\n'
    assert read_logbooks(write(text)).frame["vessel"].tolist() == ["North total", "*B"]
