"""Whole reports on real data. Expected values are R's: lm, glm, nlme::gls, emmeans and car::Anova."""

from numpy.testing import assert_allclose

from support import prose, record, table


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
    assert "Nothing was sampled in 2003" in prose(now)
    assert_allclose(table(now, "revisions")["from_the_rest"].dropna(), 0, atol=1e-9)
