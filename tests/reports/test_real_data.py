"""Whole reports on real data. Expected values are R's: lm, glm, nlme::gls, emmeans and car::Anova."""

import re

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scrbook.inputs import read_logbooks
from scrbook.models.cpue import GammaModel
from support import clipped_figures, prose, record, table


@pytest.fixture
def matches_r(shared):
    def check(ours, name, tolerance=1e-6):
        theirs = pd.read_csv(shared / "reference" / f"{name}.csv").select_dtypes("number")
        assert_allclose(ours[theirs.columns], theirs, rtol=tolerance)

    return check


def test_north_sea_cod(run_report, shared, matches_r):
    folder = run_report("shrimp_year_class", data=shared / "real/north_sea_cod_surveys.csv")
    matches_r(table(folder, "year_class_strength"), "north_sea_cod_year_class_strength")
    matches_r(table(folder, "variance_models"), "north_sea_cod_variance_models")
    # The list of references gives the paper's title.
    text = re.sub(r"Stansbury, D\. E\. 2006\. .*? 06/80\.", "", prose(folder))
    assert "north_sea_cod_surveys.csv" in text
    assert [word for word in ("shrimp", "3LNO", "autumn", "Against the paper") if word in text] == []


def test_flemish_cap_in_days(shared, matches_r):
    model = GammaModel(read_logbooks(shared / "real/shrimp_3m_days.csv"), min_effort=0)
    matches_r(model.result.index, "shrimp_3m_days_gamma_index")


def test_labrador_with_area_warns_that_a_tenth_are_outliers(run_report, shared, matches_r):
    folder = run_report(
        "flemish_cap_cpue", data=shared / "real/shrimp_2hj3k_hours.csv", terms="year,vessel,month,gear,area"
    )
    matches_r(table(folder, "index"), "shrimp_2hj3k_gamma_index")
    assert "warn Outliers 188 records (10.3%)" in prose(folder)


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
    assert "Aliased with other terms: gear" in prose(folder)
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
    tidy = GammaModel(read_logbooks(shared / "real/shrimp_3m_days.csv", last_year=2009), min_effort=0)
    assert_allclose(table(folder, "index")["index"], tidy.result.series)


def test_norwegian_hauls_with_only_a_mapping(run_report, shared):
    mapping = "area=ices_area,catch=catch_kg,effort=duration_min / 60"
    folder = run_report("greenland_cpue", data=shared / "real/norway_redfish_hauls.csv.gz", columns=mapping)
    assert table(folder, "index").dropna(subset="index")["year"].tolist() == [2011, 2018, 2025]


def test_gulf_cod_as_in_1991_and_then_to_2019_with_maps(run_report, shared, matches_r):
    real = shared / "real"
    settings = {"stock": "4TVn", "data": real / "cod_4t_tows.csv", "strata": real / "cod_strata_areas.csv"}
    then = run_report("cod_year_class", last_year=1991, **settings)
    matches_r(table(then, "year_class_strength"), "cod_4t_1991_year_class_strength", 1e-5)
    matches_r(table(then, "anova"), "cod_4t_1991_anova", 1e-5)
    now = run_report("cod_year_class", outlines=real / "cod_strata.geojson", **settings)
    assert table(now, "year_class_strength").dropna(subset="index")["year_class"].tolist() == list(
        range(1964, 2018)
    )
    assert {"strata", "mean_age_map"} <= set(record(now)["figures"])
    assert "There is no survey in 2003" in prose(now)
    assert_allclose(table(now, "revisions")["from_the_rest"].dropna(), 0, atol=1e-9)
