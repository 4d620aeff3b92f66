"""A table written in any supported form reads back the same. The expected records are the drawn ones."""

import csv
import gzip
import io
import tempfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import rdata
from hypothesis import given, settings
from hypothesis import strategies as st

from scrbook.errors import InputError
from scrbook.inputs import read_logbooks, read_survey_indices

seeded = settings(derandomize=True, database=None, deadline=None)
NAMES = ["year", "month", "vessel", "catch", "effort"]
MONTHS = ["Jan", "February", "MAR", "apr", "May", "June", "Jul", "Aug", "Sept", "Oct", "Nov", "Dec"]
VESSELS = ["007", "12", "NO", "NA", "Sæbjørg", "Guðrún Ósk", "Hélène", "44E9", "A, B; C", "$x$", "TRUE"]
amounts = st.builds(lambda n, places: n / 10**places, st.integers(0, 10**7), st.integers(0, 4))
hauls = st.lists(
    st.tuples(st.integers(1950, 2049), st.integers(1, 12), st.sampled_from(VESSELS), amounts, amounts),
    min_size=1,
    max_size=8,
)


def read(reader, content, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        path.write_bytes(content)
        return reader(path, **options)


def rows_of(data):
    return list(data.values.itertuples(index=False, name=None))


def delimited(rows, separator=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue()


def spelt(value, decimal, thousands):
    return f"{value:,}".removesuffix(".0").translate({ord(","): thousands, ord("."): decimal})


@settings(seeded, max_examples=40)
@given(hauls, st.data())
def test_delimited_text(table, data):
    def one(*choices):
        return data.draw(st.sampled_from(choices))

    decimal, thousands = one((".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"))
    year, month = one(str, lambda y: f"{y % 100:02}"), one(str, lambda m: MONTHS[m - 1])
    case, pad = one(str.lower, str.upper, str.title), one("{}", " {} ").format
    rows = [
        *one([], [["Shrimp logbooks, 2020"], []]),
        [pad(case(name)) for name in NAMES],
        *(
            [year(y), month(m), pad(v), spelt(c, decimal, thousands), spelt(e, decimal, thousands)]
            for y, m, v, c, e in table
        ),
        *one([], [[], ["TOTAL", "", "", "1", "2"], ["* provisional; see the text"]]),
    ]
    quoting = one(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    text = delimited(rows, one(",", ";", "\t", "|"), quoting=quoting, lineterminator=one("\n", "\r\n", "\r"))
    content = one(bytes, gzip.compress)(
        text.encode(one("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"))
    )
    found = read(read_logbooks, content, columns={"decimal": decimal})
    assert rows_of(found) == table
    assert found.checksum == read(read_logbooks, delimited([NAMES, *table[::-1]]).encode()).checksum


@settings(seeded, max_examples=50)
@given(
    st.lists(
        st.one_of(amounts, st.integers(1000, 99_999), st.integers(1000, 9999).map(lambda n: n / 1000)),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from([(".", ""), (".", ","), (",", ""), (",", ".")]),
    st.sampled_from([";", "\t"]),
)
def test_an_unstated_decimal_mark_is_read_rightly_or_questioned(catches, marks, separator):
    rows = [NAMES, *([2000, 1, "A", spelt(catch, *marks), 1] for catch in catches)]
    try:
        found = read(read_logbooks, delimited(rows, separator).encode())
    except InputError as error:
        assert "thousands separator" in str(error)
    else:
        questioned = any(check.name == "Decimal mark" for check in found.checks)
        assert questioned or found.frame["catch"].tolist() == catches


def as_xlsx(frame, path):
    book = openpyxl.Workbook()
    for row in [NAMES, *frame.itertuples(index=False, name=None)]:
        book.active.append(row)
    book.save(path)


@pytest.mark.parametrize(
    "save",
    [
        as_xlsx,
        lambda frame, path: frame.to_parquet(path),
        lambda frame, path: frame.astype({"year": float, "vessel": "category"}).to_parquet(path),
        lambda frame, path: rdata.write_rds(path, frame.astype({"vessel": object})),
        lambda frame, path: path.write_bytes(frame.map(str).to_string(index=False, col_space=14).encode()),
    ],
    ids=["xlsx", "parquet", "parquet of floats", "rds", "aligned"],
)
@settings(seeded, max_examples=12)
@given(table=hauls)
def test_other_forms(save, table):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        save(pd.DataFrame(table, columns=NAMES), path)
        assert rows_of(read_logbooks(path, columns={"decimal": "."})) == table


@settings(seeded, max_examples=8)
@given(st.integers(1960, 2020), st.integers(1, 3), st.integers(0, 2), st.integers(2, 3), st.data())
def test_survey_layouts(first_year, year_count, first_age, age_count, data):
    surveys = ["Autumn", "Spring"]
    years, ages = range(first_year, first_year + year_count), range(first_age, first_age + age_count)
    index = {(s, y, a): data.draw(amounts) for s in surveys for y in years for a in ages}
    gap = [""] * (age_count - 1)
    layouts = [
        [["survey", "year", "age", "index"], *([*key, value] for key, value in index.items())],
        [
            ["survey", "year", *ages],
            *([s, y, *(index[s, y, a] for a in ages)] for s in surveys for y in years),
        ],
        [
            ["survey", "age", *years],
            *([s, a, *(index[s, y, a] for y in years)] for s in surveys for a in ages),
        ],
        [
            ["", "Autumn", *gap, "Spring", *gap],
            ["Year/Age", *ages, *ages],
            *([y, *(index[s, y, a] for s in surveys for a in ages)] for y in years),
        ],
    ]
    lowestoft = [["Title"], [102]]
    for s in surveys:
        lowestoft += [[s], [years[0], years[-1]], [1, 1, 0.1, 0.2], [ages[0], ages[-1]]]
        lowestoft += [[2, *(2 * index[s, y, a] for a in ages)] for y in years]
    for text in [*map(delimited, layouts), delimited(lowestoft, " ")]:
        found = read(read_survey_indices, text.encode())
        assert {row[:3]: row[3] for row in rows_of(found)} == index


@settings(seeded, max_examples=100)
@given(st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(data):
    reader, text = data.draw(
        st.sampled_from(
            [
                (read_logbooks, "date,vessel,catch,effort\n2000-01-31,A,1.5,2\n2001-02-01,B,3,4\n"),
                (read_survey_indices, ",A,,B,\nYear,1,2,1,2\n2000,1,2,3,4\n2001,no,data,7,8\n"),
                (read_survey_indices, "Year   1   2\n2000  10  20\n2001      40\n"),
                (read_survey_indices, "T\n101\nA\n2000 2001\n1 1 0 1\n1 2\n1 5 6\n1 7 8\n"),
            ]
        )
    )
    for _ in range(data.draw(st.integers(1, 3))):
        at, cut = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 6))
        text = text[:at] + data.draw(st.text(',;\t \n".-#09aé\0', max_size=2)) + text[at + cut :]
    try:
        found = read(reader, text.encode())
    except InputError as error:
        assert str(error).startswith("table")
    else:
        assert len(found.frame) and not found.frame.isna().any(axis=None)
