"""The analysis: its advice against spict's, and each check on a case that should and should not raise it."""

import numpy as np
import pandas as pd
import pytest

import scrbook
from scrbook import InputError
from scrbook.parameters import Parameter, convert, describe
from support import named, saved


@pytest.fixture(scope="module")
def model_of(tmp_path_factory, guided):
    def make(totals, indices, **priors):
        folder = tmp_path_factory.mktemp("stock")
        indices = scrbook.read_indices(saved(indices, folder / "indices.csv"))
        totals = scrbook.read_catch_totals(saved(totals, folder / "catch.csv"))
        return scrbook.ProductionModel(indices, totals).model(priors=guided() | priors, starts=1)

    return make


@pytest.fixture(scope="module")
def sound(model_of, small_stock):
    return model_of(*small_stock)


def real(shared, stock, priors, starts=1):
    folder = shared / "real/production" / stock
    inputs = scrbook.read_indices(folder / "indices.csv"), scrbook.read_catch_totals(folder / "catch.csv")
    return scrbook.ProductionModel(*inputs).model(priors=priors, use_cvs=False, starts=starts)


def advised(stock):
    return stock.catch_options.query("advised")["catch"].item()


def flagged(stock):
    return {each.name: each for each in stock.checks() if each.status != "pass"}


def test_the_albacores_catches_are_those_printed_in_spicts_handbook(shared):
    stock = real(shared, "polacheck_albacore", {})
    catches = stock.catch_options.set_index("scenario")["catch"].round(1)
    assert (catches["status quo"], catches["Fmsy"], round(advised(stock), 1)) == (24.7, 21.3, 19.3)
    assert "factor of 18" in stock._advised["sentence"]  # the handbook's limits of F/Fmsy


@pytest.mark.parametrize("name", ["polacheck_hake", "iceland_shrimp_arnarfjordur"])
def test_the_advice_is_spicts(shared, guided, name):
    theirs = pd.read_csv(shared / "real/production" / name / "spict.csv", index_col=[0, 1])["value"]
    assert advised(real(shared, name, guided(name))) == pytest.approx(
        theirs["guided", "advised_catch"], rel=0.02
    )


def test_both_of_the_skagerraks_answers_say_that_they_turn_on_the_catchability(shared, guided):
    """spict gives no catch without the prior, and 14,085 t with it."""
    for prior, catch in (({}, 0), ({"q": [0.173, 0.55]}, 14_085)):
        stock = real(shared, "skagerrak_shrimp_2013", guided() | prior)
        assert advised(stock) == pytest.approx(catch, rel=0.02)
        assert "Prior on q" in flagged(stock)
        assert "prior on q" in stock._advised["sentence"]


def test_a_scale_that_a_closure_leaves_open_withholds_the_advice_until_catchability_has_a_prior(
    shared, guided
):
    def closed(totals):
        return totals.assign(catch_t=totals["catch_t"].where(totals["catch_t"] > 10, 0))

    stock = real(shared, "iceland_shrimp_second", guided())
    assert "Token catches" in flagged(stock)
    stock = stock.transform(closed, of="totals")
    assert flagged(stock)["Scale of the stock"].status == "fail"
    assert "q.survey" in flagged(stock)["Scale of the stock"].advice
    assert stock.catch_options["catch"].isna().all()
    assert stock._advised["catch"] is None
    assert stock.assumptions.empty and stock.hindcast is None
    assert advised(stock.model(priors=guided() | {"q": [1, 0.3]})) > 0


def test_a_second_optimum_with_other_advice_is_named(shared, guided):
    stock = real(shared, "iceland_shrimp_arnarfjordur", guided(), starts=3)
    stock = stock.transform(
        lambda rows: rows.assign(catch_t=rows["catch_t"] * (rows["catch_t"] > 10)), of="totals"
    )
    assert "Choice of optimum" in flagged(stock)
    assert "optimum" in stock._advised["sentence"]


def test_a_sound_stock_passes_and_its_limits_hold_the_simulated_values(sound):
    assert flagged(sound) == {}
    points = sound.reference_points.set_index("name")
    assert points.loc["K", "value_lower"] < 10_000 < points.loc["K", "value_upper"]
    assert points.loc["MSY", "value_lower"] < 1500 < points.loc["MSY", "value_upper"]
    assert points.loc["Blim", "value"] == pytest.approx(0.3 * points.loc["Bmsy", "value"])


def test_a_survey_in_the_wrong_unit_and_a_prior_that_the_data_deny_are_named(model_of, small_stock):
    totals, indices = small_stock
    stock = model_of(totals, indices, q=[0.15, 0.3])
    assert "Prior against the data (q.survey)" in flagged(stock)
    stock = model_of(totals, indices.assign(index=10 * indices["index"]))
    assert "Catchability (survey)" in flagged(stock)


def test_a_stock_that_renews_itself_within_months_gets_no_advice(model_of, small_stock):
    stock = model_of(*small_stock, r=6)
    assert flagged(stock)["Shape of the production curve"].status == "fail"
    assert stock._advised["zone"] is None


def test_a_run_of_poor_production_is_found(model_of, small_stock):
    falling = 0.72 ** np.maximum(small_stock[0]["year"] - 2018, 0)
    totals, indices = small_stock
    stock = model_of(
        totals.assign(catch_t=totals["catch_t"] * falling), indices.assign(index=indices["index"] * falling)
    )
    assert named(stock.checks())["Recent production"].status == "warn"
    assert "production" in stock._advised["sentence"]
    stock = stock.diagnose(peels=4)
    assert stock.hindcast.too_high and stock.hindcast.consequence in stock._advised["sentence"]


def test_the_hindcast_shares_the_retrospectives_peels_and_passes_a_sound_stock(sound):
    stock = sound.diagnose(peels=3)
    assert stock.hindcast.table["year"].tolist() == [2022, 2023, 2024]
    assert stock.hindcast.check("").status == "pass"
    assert stock.hindcast.ratio == pytest.approx(1, abs=0.15)  # the stock's shocks have an SD of 0.05
    assert sorted(stock._peels) == [2020, 2021, 2022]
    assert stock.diagnose(peels=0).hindcast is None


@pytest.mark.parametrize("lag", [1, 2])
def test_a_hindcast_after_a_last_survey_ends_with_the_last_catch(model_of, small_stock, lag):
    totals, indices = small_stock
    table = model_of(totals.iloc[:-lag], indices).diagnose(peels=3).hindcast.compared
    assert table["year"].tolist() == [year - lag for year in (2022, 2023, 2024)]
    assert table["catch"].tolist() == pytest.approx(totals["catch_t"].iloc[-3 - lag : -lag].tolist())


def test_the_status_among_the_assumptions_is_b_over_bmsy(sound, model_of, small_stock):
    table = sound.assumptions.set_index(["assumption", "change"])["status"]
    assert table["as run", ""] == pytest.approx(sound.summary["b_bmsy"].iloc[-1])
    afresh = model_of(*small_stock, r="none").summary["b_bmsy"].iloc[-1]
    assert table["the prior on r", "no such prior"] == pytest.approx(afresh, rel=1e-3)


def test_an_index_of_numbers_is_named_and_is_no_swept_area_biomass(model_of, small_stock):
    totals, indices = small_stock
    stock = model_of(totals, indices.assign(index_name="survey_numbers", index=200 * indices["index"]))
    assert list(flagged(stock)) == ["Index of numbers"]
    assert "numbers" in stock._advised["sentence"]


def test_a_closure_in_force_has_no_f_and_still_gets_advice(model_of, small_stock):
    totals, indices = small_stock
    stock = model_of(totals.assign(catch_t=totals["catch_t"] * (totals["year"] < 2022)), indices)
    assert (stock.summary.query("year >= 2022")[["f", "f_fmsy_upper"]] == 0).all(axis=None)
    catches = stock.catch_options.set_index("scenario")["catch"]
    assert catches["status quo"] == 0 < min(catches["F of 2021"], advised(stock))


def test_the_year_of_a_last_survey_is_the_interim_year(model_of, small_stock):
    totals, indices = small_stock
    stock = model_of(totals.iloc[:-1], indices)
    walked, start = (
        stock.fitted.query("series == 'catch'")["fitted"].iloc[-1],
        stock.summary["biomass"].iloc[-1],
    )
    for settings in ({}, {"interim_year": True}, {"interim_catch": walked}):
        row = stock.forecast(**settings).catch_options.iloc[0]
        assert (row["year"], row["biomass"]) == (2024, pytest.approx(start, rel=1e-3))
    assert stock.forecast(interim_year=False).catch_options["year"].iloc[0] == 2023
    assert stock.forecast(interim_catch=2 * walked).catch_options["biomass"].iloc[0] < start - walked / 2


def test_a_point_by_rule_has_the_limits_of_the_year_that_it_names(sound):
    point = (
        sound.forecast(reference_points={"Blim": "0.5 * lowest"})
        .reference_points.set_index("name")
        .loc["Blim"]
    )
    lowest = sound.summary.sort_values("biomass").iloc[0].filter(like="biomass")
    np.testing.assert_allclose(point.filter(like="value").astype(float), lowest / 2, rtol=1e-4)


def test_bad_settings_are_refused_before_any_fit(sound, model_of, small_stock):
    for settings, words in (({"starts": 0}, "1 to 8"), ({"swept_area": ["surveys"]}, 'mean "survey"')):
        with pytest.raises(InputError, match=words):
            sound.model(**settings)
    with pytest.raises(InputError, match="in only 3 years"):
        model_of(small_stock[0], small_stock[1].head(3))


def test_priors_survive_the_command_line_and_the_panel(tmp_path):
    declared = Parameter("priors", {}, "any", "dict")
    typed = describe({"r": [0.6, 0.5], "n": 2, "q": {"survey": [1, 0.3]}, "beta": "none"})
    assert convert(declared, typed, tmp_path) == {
        "r": [0.6, 0.5],
        "n": 2,
        "q.survey": [1, 0.3],
        "beta": "none",
    }
