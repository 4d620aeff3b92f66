"""Whole reports on real data. Expected values are R's: lm, glm, nlme::gls, emmeans and car::Anova."""

import re

from scrbook import YearClasses, read_survey_indices
from support import prose, table


def test_north_sea_cod(run_report, shared, matches_r):
    folder = run_report("shrimp_year_class", data=shared / "real/north_sea_cod_surveys.csv")
    matches_r(table(folder, "year_class_strength"), "north_sea_cod_year_class_strength")
    matches_r(table(folder, "variance_models"), "north_sea_cod_variance_models")
    # The list of references gives the paper's title.
    text = re.sub(r"Stansbury, D\. E\. 2006\. .*? 06/80\.", "", prose(folder))
    assert "north_sea_cod_surveys.csv" in text
    assert [word for word in ("shrimp", "3LNO", "autumn", "Against the paper") if word in text] == []


def test_a_fuller_variance_model_that_cannot_be_fitted_does_not_stop_the_common_one(shared):
    classes = YearClasses(read_survey_indices(shared / "real/north_sea_cod_surveys.csv")).select(where=[])
    assert classes.fitted.variance_models["minus_2_reml"].isna().tolist() == [False, False, True]
    assert "fail" not in {each.status for each in classes.checks()}
