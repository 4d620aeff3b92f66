"""Public data, against pandas' plain reading of files that were prepared apart from this code."""

import pandas as pd
import pytest

from scrbook import inputs
from scrbook.bundled import DATA
from support import named

NORWAY = {"area": "ices_area", "catch": "catch_kg", "effort": "duration_min / 60"}


@pytest.mark.parametrize("unit", ["hours", "days"])
def test_statlant_gives_the_prepared_monthly_records(unit, shared):
    names = ["year", "month", "vessel", "country", "gear", "catch", "effort"]
    expected = pd.read_csv(shared / f"real/shrimp_3m_{unit}.csv").query("year < 2010 and catch + effort > 0")
    data = inputs.read_logbooks(shared / "real/statlant21b_3m_shrimp.csv", columns={"effort": unit})
    assert sorted(data.frame[names].to_numpy().tolist()) == sorted(expected[names].to_numpy().tolist())
    in_days = pd.read_csv(shared / "real/shrimp_3m_days.csv").query("year < 2010")
    assert (
        data.frame.groupby("year")["catch"].sum().to_dict()
        == in_days.groupby("year")["catch"].sum().to_dict()
    )


def test_norwegian_hauls_need_only_a_mapping(shared, doubts):
    path = shared / "real/norway_redfish_hauls.csv.gz"
    data = inputs.read_logbooks(path, factors=("month", "vessel", "area"), columns=NORWAY)
    plain = pd.read_csv(path)
    expected = plain.dropna(subset="ices_area")
    assert data.dropped == {"area missing": len(plain) - len(expected)}
    assert data.frame["effort"].tolist() == (expected["duration_min"] / 60).tolist()
    assert data.frame["catch"].tolist() == expected["catch_kg"].tolist()
    assert doubts(data).keys() == {"Last year", "Change over the years"}
    assert f" {expected.duplicated().sum()} rows" in named(data.checks)["Duplicates"].finding


def test_tows_give_the_prepared_stratum_means(shared, doubts):
    data = inputs.read_stratum_catches(shared / "real/cod_4t_tows.csv")
    expected = pd.read_csv(shared / "real/cod_4t_stratum_means.csv").sort_values(["year", "stratum", "age"])
    assert data.values.astype(float).to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-5)
    assert not doubts(data)


@pytest.mark.parametrize(
    ("reader", "name"),
    [
        (inputs.read_survey_indices, "north_sea_cod_surveys"),
        (inputs.read_logbooks, "shrimp_2hj3k_hours"),
        (inputs.read_stratum_catches, "cod_4t_stratum_means"),
        (inputs.read_strata, "cod_strata_areas"),
        (inputs.read_lengths, "skagerrak_catch_at_length"),
        (inputs.read_lengths, "skagerrak_survey_at_length"),
        (inputs.read_catch_totals, "skagerrak_catch_totals"),
    ],
)
def test_sound_files_are_read_whole_without_a_warning(reader, name, shared, doubts):
    path = shared / f"real/{name}.csv"
    data, expected = reader(path), pd.read_csv(path, dtype={"stratum": str})
    assert data.frame[expected.columns].to_numpy().tolist() == expected.to_numpy().tolist()
    assert not doubts(data)


def test_the_scanned_table_1_of_scr_06_80(shared, write):
    paper = (shared / "papers/shrimp_year_class.txt").read_text(encoding="utf-8")
    table = paper[paper.index("Table 1. Population") : paper.index("Table 2. Likelihood")]
    typed = inputs.read_survey_indices(DATA / "published/shrimp_year_class/table1_surveys.csv")
    assert inputs.read_survey_indices(write(table)).checksum == typed.checksum


def test_real_hauls_split_in_two_are_found_and_joined_again(shared, write, doubts):
    whole = pd.read_csv(shared / "real/norway_redfish_hauls.csv.gz").query("year == 2018")
    some = whole[::10]
    split = pd.concat([whole.assign(part="A"), some.assign(part="B", catch_kg=1)]).sort_values("catch_kg")
    path = write(split.to_csv(index=False))
    hours = whole["duration_min"].sum() / 60
    assert f"but to {hours:,.0f} if" in doubts(inputs.read_logbooks(path, columns=NORWAY))["Split records"]
    joined = inputs.read_logbooks(path, columns=NORWAY | {"sum_over": "part"}).frame
    assert joined["effort"].sum() == pytest.approx(hours)
    assert joined["catch"].sum() == whole["catch_kg"].sum() + len(some)
