from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from scrbook.errors import InputError
from scrbook.inputs import read_series, read_strata, read_stratum_catches
from scrbook.methods.year_classes.stratified.checks import stock_checks
from scrbook.methods.year_classes.stratified.distribution import mean_age
from scrbook.methods.year_classes.stratified.model import StratifiedModel
from scrbook.methods.year_classes.stratified.recruitment import Recruitment, mean_per_tow, predictor, skill
from scrbook.methods.year_classes.stratified.selection import Stock
from scrbook.reports.cod_year_class import paper
from support import dataset, named

GULF, SHELF = paper.STOCKS.values()


@pytest.fixture(scope="module")
def survey():
    return read_stratum_catches(paper.DATA)


@pytest.mark.parametrize("file", ["cod_4t_stratum_means.csv", "cod_4t_tows.csv"])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_real_survey_gives_the_answers_of_r(shared, file, weighted):
    survey = read_stratum_catches(shared / "real" / file, last_year=1991)
    model = StratifiedModel(
        survey, replace(GULF, weighted=weighted), read_strata(shared / "real/cod_strata_areas.csv")
    )
    stem = "cod_4t_1991" + "_weighted" * weighted
    strength, anova = (
        pd.read_csv(shared / f"reference/{stem}_{name}.csv") for name in ("year_class_strength", "anova")
    )
    assert_allclose(model.strength[strength.columns], strength, rtol=1e-5)
    assert model.fit.anova()["term"].tolist() == anova["term"].tolist()
    assert_allclose(model.fit.anova()[["df", "ss_type3"]], anova[["df", "ss_type3"]], rtol=1e-5)


def test_the_stand_ins_have_the_degrees_of_freedom_of_tables_2_and_4(survey):
    models = [StratifiedModel(survey, stock, read_strata(paper.STRATA)) for stock in (GULF, SHELF)]
    assert [(model.fit.df_residual, model.period_test()["df"][0]) for model in models] == [
        (2429, 18),
        (2363, 12),
    ]
    assert [fit.df_residual for fit in models[0].blocks.values()] == [495, 483, 477, 602]  # Table 1
    assert [len(model.formulations.columns) for model in models] == [6, 6]


def test_weighted_predictions_and_the_joint_test_are_those_of_statsmodels(survey):
    model = StratifiedModel(survey, SHELF, read_strata(paper.STRATA))
    records = model.records.astype({"stratum": str})
    formula = "np.log(mean_per_tow + 0.5) ~ C(year_class) + stratum * C(age)"
    small, full = (
        smf.wls(formula + more, records, weights=records["weight"]).fit()
        for more in ("", " + period * C(age)")
    )
    area = records.loc[records["stratum"] == model.standard["stratum"], "weight"].iloc[0]
    theirs = full.get_prediction(
        model.strength[["year_class"]].assign(**model.standard), weights=np.full(26, area)
    )
    assert_allclose(
        model.strength[["log_predicted", "se_mean", "se_predicted"]].T,
        [theirs.predicted, theirs.se, theirs.se_obs],
    )
    assert model.period_test()["f"][0] == pytest.approx(full.compare_f_test(small)[0])


def test_an_empty_cell_takes_away_the_means_but_not_the_differences(survey):
    holed = survey.drop((survey.frame["stratum"] == "418") & (survey.frame["age"] == 7), "test")
    model = StratifiedModel(holed, GULF)
    assert model.strength["lsmean"].isna().all()
    assert set(model.strength["note"]) == {"not estimable: no data for stratum 418 × age 7"}
    assert model.strength["index"].notna().all()
    assert mean_age(model.fit).isna().to_dict() == {name: name == "418" for name in GULF.keep_strata}
    assert "stratum 418 × age 7" in named(stock_checks(model))["Estimable means (4TVn)"].finding


def test_the_last_period_is_open_and_one_of_a_single_survey_joins_the_one_before(survey):
    later = replace(survey, frame=survey.frame.assign(year=survey.frame["year"] + 4))
    assert StratifiedModel(later, GULF).periods == ["1975–1980", "1981–1985", "1986–1995"]
    early = StratifiedModel(survey, GULF).up_to(1986)
    assert early.periods == ["1971–1975", "1976–1980", "1981–1986"]
    assert early.strength["lsmean"].notna().all()


def test_mean_age_weights_the_ages_by_their_numbers():
    cells = pd.MultiIndex.from_product(
        [range(2001, 2005), ["a", "b"], [1, 2]], names=["year", "stratum", "age"]
    )
    frame = cells.to_frame(index=False).assign(mean_per_tow=np.tile([29.5, 9.5, 9.5, 9.5], 4))
    assert mean_age(StratifiedModel(dataset(frame), Stock("mine")).fit).tolist() == pytest.approx([1.25, 1.5])


def test_predictions_of_recruitment_and_their_limits_are_those_of_statsmodels(survey):
    model = StratifiedModel(survey, GULF)
    spa = read_series(paper.SPA, name="spa", by="year_class", required=["recruitment"], labels=["stock"])
    fit = Recruitment(model, spa)
    points = pd.DataFrame({"x": predictor(model), "y": fit.observed})
    theirs = smf.ols("y ~ x", points).fit().get_prediction(points.loc[1987:]).summary_frame()
    assert_allclose(
        fit.predictions[["predicted", "lower", "upper"]], theirs[["mean", "obs_ci_lower", "obs_ci_upper"]]
    )
    # The SPA lags the survey by three classes, so each earlier year predicts three, of which today's SPA has some.
    hindcast = fit.hindcast(3)
    assert hindcast.groupby("last_year")["year_class"].agg(list).to_dict() == {
        1988: [1984, 1985, 1986],
        1989: [1985, 1986],
        1990: [1986],
    }
    assert skill(pd.DataFrame({"predicted": [9, 21], "spa": [10, 20], "spa_mean": [12, 18]})) == 0.75


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"name": "Haddock"}, "Choose from: 4TVn, 4VsW"),
        ({"weighted": True}, "Give the areas as strata"),
        ({"exclude_strata": ["4222"]}, 'Did you mean "422"'),
        ({"exclude_strata": ["422"]}, "Set standard_stratum"),
        ({"keep_strata": ["1"]}, "none of 4TVn's strata"),
        ({"ages": [3]}, "two ages"),
        ({"standard_period": 1900}, "Give a year in 1971–1975"),
    ],
)
def test_a_setting_that_cannot_be_met_is_refused(survey, settings, message):
    with pytest.raises(InputError, match=message):
        _ = StratifiedModel(survey, replace(GULF, **settings)).strength


def warnings_of(survey, name, **settings):
    model = StratifiedModel(survey, *paper.stocks(name, **settings))
    checks = stock_checks(model)
    return {each.name.partition(" (")[0]: each.finding for each in checks if each.status != "pass"}


def test_what_the_defaults_leave_out_or_pool_is_warned_of_unless_it_was_asked_for(survey):
    gulf = survey.values.query("stock == '4TVn'").drop(columns="stock").astype({"stratum": str})
    assert warnings_of(dataset(gulf), "4TVn") == {}
    older = dataset(pd.concat([gulf, gulf.assign(age=gulf["age"] + 6)]))
    assert "at ages 8–13" in warnings_of(older, "mine")["Ages used"]
    assert "Ages used" not in warnings_of(older, "mine", ages=list(range(2, 8)))
    wider = dataset(pd.concat([gulf, gulf.assign(stratum="9" + gulf["stratum"])]))
    assert "9416" in warnings_of(wider, "4TVn")["Strata used"]
    longer = dataset(gulf.assign(year=gulf["year"] + 12).query("year > 1982"))
    assert "pools 18 surveys" in warnings_of(longer, "4TVn")["Periods used"]
    assert "Periods used" not in warnings_of(longer, "4TVn", periods=[1983])


def test_a_plus_group_and_a_year_class_never_caught_are_named(survey):
    frame = survey.frame
    failed = frame.assign(mean_per_tow=frame["mean_per_tow"].mask(frame["year"] - frame["age"] == 1980, 0))
    found = warnings_of(replace(survey, frame=failed, plus_groups={"4TVn": 7}), "4TVn")
    assert "7+" in found["Plus group"]
    assert "1980" in found["Zeros"]


def test_rct3_is_given_the_mean_over_strata_by_area_if_there_are_areas():
    cells = pd.MultiIndex.from_product([[2001, 2002], ["a", "b"], [1, 2]], names=["year", "stratum", "age"])
    survey = dataset(cells.to_frame(index=False).assign(mean_per_tow=np.tile([8, 8, 0, 4], 2)))
    areas = dataset(pd.DataFrame({"stratum": ["a", "b"], "area": [100, 300]}))
    means = [
        mean_per_tow(StratifiedModel(survey, Stock("mine"), each))["index"].tolist() for each in (areas, None)
    ]
    assert means == [[2, 5, 2, 5], [4, 6, 4, 6]]
