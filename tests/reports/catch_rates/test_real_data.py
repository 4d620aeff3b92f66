"""Whole reports on real data. Expected values are R's: lm, glm, nlme::gls, emmeans and car::Anova."""

from numpy.testing import assert_allclose

from scrbook import CatchRates
from scrbook.inputs import read_logbooks
from support import clipped_figures, prose, record, table


def in_days(shared, **years):
    logbooks = read_logbooks(shared / "real/shrimp_3m_days.csv", **years)
    return CatchRates(logbooks, "paper").select(0).without_outliers()


def test_flemish_cap_in_days(shared, matches_r):
    matches_r(in_days(shared).index, "shrimp_3m_days_gamma_index")


def test_labrador_with_area_warns_that_a_tenth_are_outliers(run_report, shared, matches_r):
    folder = run_report(
        "flemish_cap_cpue", data=shared / "real/shrimp_2hj3k_hours.csv", terms="year,vessel,month,gear,area"
    )
    matches_r(table(folder, "index"), "shrimp_2hj3k_gamma_index")
    assert "leaves out 188 records, or 10.3%" in prose(folder)


def test_labrador_in_cells_with_a_map(run_report, shared, matches_r):
    real = shared / "real"
    folder = run_report(
        "greenland_cpue",
        data=real / "shrimp_2hj3k_hours.csv",
        outlier_limit="none",
        outlines=real / "nafo_divisions.geojson",
    )
    matches_r(table(folder, "index"), "shrimp_2hj3k_lognormal_index")
    assert "only the total is analysed" in prose(folder)
    assert "areas" in record(folder)["figures"]
    assert clipped_figures(folder) == []


def test_flemish_cap_in_hours_says_what_it_cannot_estimate(run_report, shared):
    folder = run_report("flemish_cap_cpue", data=shared / "real/shrimp_3m_hours.csv")
    index = table(folder, "index").set_index("year")["index"]
    assert index.index[index.isna()].tolist() == [2010]
    assert (table(folder, "first_fit_coefficients")["note"] == "aliased").sum() == 3
    statuses = {each["name"]: each["status"] for each in record(folder)["checks"]}
    assert (statuses["Plausible catch rates"], statuses["Comparable years"]) == ("warn", "fail")
    assert "The effects of gear" in prose(folder)
    assert table(folder, "implausible_records")[
        ["year", "country"]
    ].drop_duplicates().to_numpy().tolist() == [[2000, "LTU"]]


def test_statlant_as_downloaded(run_report, shared):
    folder = run_report(
        "flemish_cap_cpue",
        data=shared / "real/statlant21b_3m_shrimp.csv",
        columns="effort=days",
        min_effort=0,
    )
    assert_allclose(table(folder, "index")["index"], in_days(shared, last_year=2009).index["index"])


def test_norwegian_hauls_with_only_a_mapping(run_report, shared):
    mapping = "area=ices_area,catch=catch_kg,effort=duration_min / 60"
    folder = run_report("greenland_cpue", data=shared / "real/norway_redfish_hauls.csv.gz", columns=mapping)
    assert table(folder, "index").dropna(subset="index")["year"].tolist() == [2011, 2018, 2025]
