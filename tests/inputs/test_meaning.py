"""Unread columns and conventions, on simulated tables. Each remedy must give the table that the fault was made from."""

import numpy as np
import pandas as pd
import pytest

from scrbook.inputs import (
    read_catch_totals,
    read_lengths,
    read_logbooks,
    read_series,
    read_stratum_catches,
    read_survey_indices,
    read_survey_lengths,
)

AGES = ["age1", "age2", "age3"]


def crossed(**levels):
    return pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)


def hauls():
    """Efforts in half hours, so that many hauls of a month share one by chance."""
    random = np.random.default_rng(1)
    frame = crossed(year=range(2000, 2006), month=[1, 2], vessel=["A", "B"], nr=range(12))
    effort = random.integers(4, 14, len(frame)) / 2
    return frame.assign(catch=np.round(effort * random.gamma(6, 50, len(frame))) * 4, effort=effort)


def tows():
    random = np.random.default_rng(2)
    frame = crossed(year=range(2000, 2008), stratum=["A", "B", "C"], tow=range(1, 6))
    return frame.assign(**{age: random.gamma(4, 10, len(frame)).round() * 4 for age in AGES})


def at_length():
    frame = crossed(year=range(2000, 2004), length=range(10, 15))
    return frame.assign(number=4.0 * (frame.index + 10))


def at_age():
    frame = crossed(survey=["S"], year=range(2000, 2006), age=[1, 2, 3])
    return frame.assign(index=4.0 * (frame.index + 10))


def split(frame, amounts, **column):
    [(name, labels)] = column.items()
    parts = [
        frame.assign(**{name: label}, **{amount: frame[amount] * share for amount in amounts})
        for label, share in zip(labels, (0.25, 0.75), strict=True)
    ]
    return pd.concat(parts)


@pytest.fixture
def read(write):
    return lambda reader, frame, **options: reader(write(frame.to_csv(index=False)), **options)


def test_columns_that_mean_nothing_raise_no_doubt(read, doubts):
    random = np.random.default_rng(3)
    for reader, frame, catch in ((read_logbooks, hauls(), "catch"), (read_stratum_catches, tows(), "age1")):
        count = len(frame)
        frame = frame.assign(
            serial=range(count),
            depth=random.integers(100, 400, count),
            light=random.choice(["day", "night"], count),
            cruise=frame["year"].map("C{}".format),
            value=frame[catch] * random.uniform(4, 5, count),
            flag="NO",
            comment=np.where(random.random(count) < 0.1, "windy", ""),
        )
        data = read(reader, frame)
        assert not doubts(data)
        assert "Other columns" in [check.name for check in data.checks]


@pytest.mark.parametrize("since", [2000, 2005])
def test_hauls_split_by_a_column_of_any_name(since, read, doubts):
    whole = hauls()
    late = whole["year"] >= since
    frame = pd.concat([whole[~late].assign(klasse="all"), split(whole[late], ["catch"], klasse="LS")])
    finding = doubts(read(read_logbooks, frame))["Split records"]
    assert '"klasse"' in finding
    assert f"to {frame['effort'].sum():,.0f}, but to {whole['effort'].sum():,.0f}" in finding
    assert "Split records" not in doubts(read(read_logbooks, frame, columns={"ignore": "klasse"}))
    mended = read(read_logbooks, frame, columns={"sum_over": "klasse"})
    assert (mended.checksum, doubts(mended)) == (read(read_logbooks, whole).checksum, {})


def test_hauls_split_two_ways_or_by_no_column(read, doubts):
    whole = hauls().query("nr == 0").assign(effort=lambda frame: 100.0 + np.arange(len(frame)))
    frame = split(split(whole, ["catch"], a="FM"), ["catch"], b="LS")
    assert 'Likewise "b"' in doubts(read(read_logbooks, frame))["Split records"]
    assert (
        read(read_logbooks, frame, columns={"sum_over": "a + b"}).checksum
        == read(read_logbooks, whole).checksum
    )
    assert "share one effort" in doubts(read(read_logbooks, frame.drop(columns=["a", "b"])))["Split records"]


def test_a_few_hauls_with_many_species(write, doubts):
    rows = [
        f"2000,{effort},{10 * i + n},{10 * i + n}\n" for i, effort in enumerate([1, 2, 4]) for n in range(4)
    ]
    data = read_logbooks(write("year,effort,catch,SpecCode\n" + "".join(rows)), factors=[])
    assert "adds up to 28, but to 7" in doubts(data)["Split records"]


def test_an_effort_on_the_first_row_only(write, records):
    path = write("year,grade,catch,effort\n2000,L,5,2\n2000,S,6,\n2000,L,7,\n2000,L,8,3\n")
    data = read_logbooks(path, factors=[], columns={"sum_over": "grade"})
    assert (records(data), data.dropped["effort missing"]) == ([(2000, 11, 2), (2000, 8, 3)], 1)


@pytest.mark.parametrize("numbered", [True, False])
def test_tows_split_by_sex(numbered, read, doubts):
    whole = tows() if numbered else tows().drop(columns="tow")
    frame = split(whole, AGES, kjonn="FM")
    assert doubts(read(read_stratum_catches, frame)).keys() == {"Split records"}
    mended = read(read_stratum_catches, frame, columns={"sum_over": "kjonn"})
    assert mended.checksum == read(read_stratum_catches, whole).checksum


@pytest.mark.parametrize(
    ("reader", "whole", "amount"),
    [
        (read_lengths, at_length(), "number"),
        (read_survey_indices, at_age(), "index"),
        (read_catch_totals, pd.DataFrame({"year": [2000, 2001], "catch_t": [8, 12]}), "catch_t"),
    ],
)
def test_a_clash_names_the_column_that_tells_the_rows_apart(reader, whole, amount, read, refusal):
    frame = split(whole, [amount], part="FM").assign(serial=range(2 * len(whole)))
    assert 'They differ in "part", which' in refusal(read, reader, frame)
    assert read(reader, frame, columns={"sum_over": "part"}).checksum == read(reader, whole).checksum


def test_several_species_are_known_by_name_where_nothing_repeats(read, doubts):
    frame = hauls().assign(Species=lambda frame: np.where(frame["nr"] < 3, "COD", "PRA"))
    assert '"PRA" and "COD"' in doubts(read(read_logbooks, frame))["Mixed records"]
    assert not doubts(read(read_logbooks, frame, include=["species=PRA"]))
    assert not doubts(read(read_logbooks, frame, columns={"ignore": "species"}))


@pytest.mark.parametrize(
    ("name", "good", "bad", "share"),
    [("x", "1", "3", 0), ("x", "", "Rejected", 0.5), ("Is valid", "Y", "N", 0.5)],
)
@pytest.mark.parametrize(
    ("reader", "whole", "amounts"),
    [(read_logbooks, hauls(), ["catch"]), (read_stratum_catches, tows(), AGES)],
)
def test_invalid_records(reader, whole, amounts, name, good, bad, share, read, doubts):
    foul = whole.iloc[::17].assign(**{name: bad, "tow": 99}, **{a: whole[a] * share for a in amounts})
    frame = pd.concat([whole.assign(**{name: good}), foul])[[*whole, name]]
    [check] = [check for check in read(reader, frame).checks if check.name == "Invalid records"]
    assert f"{name}={bad}." in check.advice
    mended = read(reader, frame, exclude=[f"{name}={bad}"])
    assert (mended.checksum, doubts(mended)) == (read(reader, whole).checksum, {})


@pytest.mark.parametrize("name", ["HaulDur", "tid"])
@pytest.mark.parametrize("pattern", ["halved", "varied"])
def test_tows_of_different_duration(name, pattern, read, doubts):
    whole, random = tows(), np.random.default_rng(4)
    halved = np.where(whole["year"] < 2004, 30, 15) + random.integers(-1, 2, len(whole))
    minutes = halved if pattern == "halved" else random.integers(15, 41, len(whole))
    frame = whole.assign(**{name: minutes}, **{age: whole[age] * minutes / 30 for age in AGES})
    assert "like the length of a tow" in doubts(read(read_stratum_catches, frame))["Unread scale"]
    mended = read(read_stratum_catches, frame, columns={"divide_by": f"{name} / 30"})
    assert mended.frame["mean_per_tow"].tolist() == pytest.approx(
        read(read_stratum_catches, whole).frame["mean_per_tow"]
    )


@pytest.mark.parametrize("name", ["SubFactor", "f"])
@pytest.mark.parametrize(
    ("reader", "whole", "amounts"),
    [
        (read_lengths, at_length(), ["number"]),
        (read_logbooks, hauls(), ["catch"]),
        (read_stratum_catches, tows(), AGES),
    ],
)
def test_a_raising_factor(reader, whole, amounts, name, read, doubts):
    factor = np.where(whole["year"] == 2003, 2.5, 1)
    frame = whole.assign(**{name: factor}, **{amount: whole[amount] / factor for amount in amounts})
    assert "+150%, in 2003" in doubts(read(reader, frame))["Unread scale"]
    mended = read(reader, frame, columns={"multiply_by": name})
    assert (mended.checksum, doubts(mended)) == (read(reader, whole).checksum, {})


@pytest.mark.parametrize(
    ("reader", "frame"),
    [
        (read_survey_indices, at_age()),
        (read_lengths, at_length()),
        (read_stratum_catches, tows()),
        (read_logbooks, hauls()),
    ],
)
def test_a_column_that_changes_with_the_years(reader, frame, read, doubts):
    frame = frame.assign(net=np.where(frame["year"] < 2002, "old", "new"))
    assert '"old" in 2000–2001' in doubts(read(reader, frame))["Change over the years"]
    assert not doubts(read(reader, frame, first_year=2002))


def test_a_changing_mix_is_questioned_only_if_it_matters(read, doubts):
    frame = hauls().assign(
        rig=lambda frame: np.where(frame["nr"] < 2 * (frame["year"] - 2000) + 1, "twin", "one")
    )
    assert not doubts(read(read_logbooks, frame))
    frame.loc[frame["rig"] == "twin", "catch"] *= 2
    assert "puts 2005 about" in doubts(read(read_logbooks, frame))["Change over the years"]
    assert not doubts(read(read_logbooks, frame, factors=["vessel", "rig"]))


@pytest.mark.parametrize(
    "column",
    [{"PlusGr": 3}, {"plus": [0, 0, 1] * 6}, {"x": ["", "", "y"] * 6}, {"label": ["1", "2", "3+"] * 6}],
)
def test_a_column_marks_a_plus_group(column, read):
    assert read(read_survey_indices, at_age().assign(**column)).plus_groups == {"S": 3}


def test_plus_groups_of_tows_and_none(read):
    assert read(read_stratum_catches, tows().rename(columns={"age3": "age3plus"})).plus_groups == {"": 3}
    assert read(read_survey_indices, at_age().assign(quarter=3, plus="no")).plus_groups == {}


@pytest.mark.parametrize("wide", [False, True])
def test_length_midpoints(wide, read, doubts):
    frame = at_length().assign(length=lambda frame: frame["length"] + 0.5)
    frame = frame.pivot(index="year", columns="length", values="number").reset_index() if wide else frame
    assert "middles of 1 mm" in doubts(read(read_lengths, frame))["Length midpoints"]
    assert (
        read(read_lengths, frame, columns={"lengths": "middles"}).checksum
        == read(read_lengths, at_length()).checksum
    )
    assert not doubts(read(read_lengths, frame, columns={"lengths": "edges"}))


def test_lengths_that_are_plainly_edges(write, doubts):
    shifted = read_lengths(write("year,10,11\n2000,1,2\n"), columns={"lengths": "middles"})
    assert "start at 9.5" in doubts(shifted)["Length midpoints"]
    for headings in ("10.5-11.5,11.5-12.5", "9,11", "10,10.5"):
        assert not doubts(read_lengths(write(f"year,{headings}\n2000,1,2\n")))


def test_zero_rows_left_out(read, doubts):
    means = crossed(year=[2000, 2001], stratum=["A", "B"], age=[1, 2]).assign(
        mean_per_tow=[1, 0, 2, 3, 0, 4, 5, 6]
    )
    indices = at_age().assign(index=lambda frame: frame["index"].mask(frame.index == 7, 0))
    for reader, whole in ((read_stratum_catches, means), (read_survey_indices, indices)):
        frame = whole[whole.iloc[:, -1] > 0]
        assert "Zero rows" in doubts(read(reader, frame))
        assert read(reader, frame, columns={"absent_rows": "zero"}).checksum == read(reader, whole).checksum
        assert "Zero rows" not in doubts(read(reader, frame, columns={"absent_rows": "missing"}))
    ruled = read(read_stratum_catches, means, exclude=["mean_per_tow=6"], columns={"absent_rows": "zero"})
    assert len(ruled.frame) == 7
    assert not doubts(read(read_survey_indices, at_age().query("age > 1 or year > 2001")))


@pytest.mark.parametrize(
    ("labels", "doubted"),
    [
        (["35E2", "3500"], True),
        (["4A", "4.4E+10"], True),
        (["4A", "03-Apr"], True),
        (["10E1", "01E2", "27.1", "27.10"], False),
    ],
)
def test_codes_that_a_spreadsheet_has_changed(labels, doubted, read, doubts):
    frame = pd.DataFrame({"year": 2000, "stratum": labels, "age1": 1})
    assert ("Spelling of labels" in doubts(read(read_stratum_catches, frame))) == doubted


def test_a_year_or_month_that_is_not_the_dates(read, doubts):
    whole = hauls().assign(date=lambda f: f["year"].astype(str) + "-0" + f["month"].astype(str) + "-15")
    assert not doubts(read(read_logbooks, whole))
    frame = whole.assign(year=whole["year"] - (whole["month"] == 1))
    assert "50.0% of the rows" in doubts(read(read_logbooks, frame))["Year and date"]
    assert "Year and date" not in doubts(read(read_logbooks, frame, columns={"ignore": "date"}))
    assert (
        read(read_logbooks, frame, columns={"year": "date"}).checksum == read(read_logbooks, whole).checksum
    )
    assert "Month and date" in doubts(read(read_logbooks, whole.assign(month=3)))


@pytest.mark.parametrize(
    ("reader", "frame"),
    [
        (read_survey_indices, at_age()),
        (read_lengths, at_length()),
        (read_stratum_catches, tows()),
        (read_logbooks, hauls()),
    ],
)
def test_a_stray_year(reader, frame, read, doubts):
    frame = frame.assign(year=frame["year"].mask(frame.index == 4, 1901))
    assert "1901" in doubts(read(reader, frame))["Stray year"]


def test_a_few_scattered_years_are_not_stray(read, doubts):
    frame = hauls().assign(year=lambda frame: frame["year"].where(frame["year"] == 2000, 2008))
    assert "Stray year" not in doubts(read(read_logbooks, frame))


def test_a_code_of_nines(read, doubts):
    frame = hauls().assign(effort=lambda frame: frame["effort"].mask(frame.index == 9, 999))
    assert "line 11" in doubts(read(read_logbooks, frame))["Codes for missing values"]
    assert not doubts(read(read_logbooks, frame, exclude=["effort=999"]))


def test_a_last_year_without_any_value(read, doubts):
    frame = crossed(year=range(2000, 2020)).assign(catch_t=[*[5] * 19, None])
    assert "all of 2019" in doubts(read(read_catch_totals, frame))["Missing values"]


def test_covariates_area_sizes_and_survey_lengths(write, records):
    path = write("year,lon,catch,effort\n2000,-9,0,2\n2000,-8.5,6,2\n2000,-999,7,2\n")
    assert records(read_logbooks(path, factors=[], covariates=["lon"])) == [
        (2000, -9, 0, 2),
        (2000, -8.5, 6, 2),
    ]
    sizes = read_series(
        write("area,size\n3M,5\n007,6\n"), name="sizes", by="area", labels=["area"], required=["size"]
    )
    assert records(sizes) == [("3M", 5), ("007", 6)]
    for text in (
        "year,length,number,sample_size\n2000,10,5,80\n2000,11,6,80\n",
        "year,sample_size,10,11\n2000,80,5,6\n",
    ):
        assert records(read_survey_lengths(write(text, "q1.csv"))) == [
            ("q1", 2000, 10, 5, 80),
            ("q1", 2000, 11, 6, 80),
        ]
