from dataclasses import replace
from math import exp

import numpy as np
import pandas as pd
import pytest

from scrbook.errors import InputError
from scrbook.methods.length import Advice, Choices, LengthModel, Outlook, Stock
from scrbook.methods.length.per_recruit import Fishery
from scrbook.methods.length.text import results


def flat_fishery(m, selectivity=1.0):
    """Every age fished and weighing alike, so that yield per recruit is W F / (F + M)."""
    stock = Stock(natural_mortality=m, length_zero=29 - 1e-9)
    return Fishery(stock, np.full(5, selectivity), k=1, spread=1, oldest_age=200, m=stock.natural_mortality)


@pytest.mark.parametrize(("m", "selectivity"), [(0.2, 1), (0.75, 1), (1.5, 1), (0.75, 0.5)])
def test_f01_matches_the_closed_form_for_constant_weight(m, selectivity):
    # The slope is W M / (F + M)², which falls to a tenth at F = M (√10 − 1), and never to zero.
    fishery = flat_fishery(m, selectivity)
    assert fishery.f01() == pytest.approx(m * (10**0.5 - 1) / selectivity, rel=1e-7)
    assert np.isnan(fishery.fmax(10))


def test_f01_and_fmax_match_the_closed_form_when_only_one_age_has_weight():
    # Without M, and with weight at the second age alone, the yield is exp(−F) − exp(−2F).
    fishery = flat_fishery(1e-9)
    fishery.__dict__["catch_weight"] = np.eye(201)[1]
    assert fishery.fmax(2) == pytest.approx(np.log(2), rel=1e-6)
    assert fishery.f01() == pytest.approx(-np.log((1 + 1.8**0.5) / 4), rel=1e-6)
    assert np.isnan(fishery.fmax(0.69))


def weights(fit, age):
    """Grams on 1 January, and in the catch by summing over fine length classes a third into the year."""
    mean = [29 * (1 - exp(-fit.state["k"] * (age + time))) for time in (0, 1 / 3)]
    lengths = np.arange(-10, 50, 0.05)
    share = np.exp(-(((lengths - mean[1]) / fit.state["spread"]) ** 2) / 2)
    return 0.0016 * mean[0] ** 2.7532, np.average(0.0016 * abs(lengths) ** 2.7532, weights=share)


def test_yield_per_recruit_matches_a_loop_to_age_20(assessed):
    row, alive, grams = assessed.advice().curve.iloc[50], 1.0, 0.0
    for age in range(21):
        f = 0.5 * assessed.fit.state["selectivity"][0, min(age, 4)]
        grams += alive * f / (f + 0.75) * (1 - exp(-f - 0.75)) * weights(assessed.fit, age)[1]
        alive *= exp(-f - 0.75)
    assert row[["fbar", "yield"]].tolist() == pytest.approx([0.5, grams], rel=1e-5)


@pytest.mark.parametrize("plus_group", [False, True])
def test_status_quo_forecast_matches_a_loop_over_the_papers_steps(assessed, plus_group):
    model = LengthModel(assessed.data, choices=Choices(plus_group=plus_group), jitters=0)
    fit, forecast = model.fit, model.advice().forecast.query("scenario == 'status quo'")
    numbers, f = fit.state["numbers"][-2], fit.state["f"][-2]
    recruits, z = np.median(fit.state["numbers"][-8:-1, 0]), f + 0.75
    stock_weight, catch_weight = np.array([weights(fit, age) for age in range(5)]).T
    assert forecast["year"].tolist() == [2015, 2016, 2017]
    for row in forecast.itertuples():
        left = numbers * np.exp(-z)
        numbers = np.array([recruits, *left[:3], left[3] + plus_group * left[4]])
        assert row.fbar == pytest.approx(f[1:4].mean())
        assert row.catch == pytest.approx(numbers * f / z * (1 - np.exp(-z)) @ catch_weight, rel=1e-5)
        assert row.ssb == pytest.approx(numbers * [0, 0, 0.2, 0.8, 1] @ stock_weight)


def test_the_options_keep_their_promises(assessed):
    advice = assessed.advice(Outlook(fixed_catch=9000, f_multipliers=[0.5]))
    points = advice.reference_points.set_index("name")["value"]
    options = dict(list(advice.forecast.groupby("scenario")))
    assert (options["no fishing"][["catch", "catch_upper"]] == 0).all(axis=None)
    np.testing.assert_allclose(options["fixed catch"][["catch", "catch_lower"]], 9000, rtol=1e-6)
    np.testing.assert_allclose(options["F0.1"]["fbar"], points["F0.1"])
    np.testing.assert_allclose(options["0.5 x status quo"]["fbar"], points["Fsq"] / 2)
    np.testing.assert_allclose(options["F0.1"]["ssb_next"].iloc[:-1], options["F0.1"]["ssb"].iloc[1:])


def test_forecast_intervals_start_from_the_fits_own(assessed):
    # The fit's come from automatic differentiation, the forecast's from differences of separate code.
    first = assessed.advice().forecast.query("scenario == 'status quo'").iloc[0]
    summary = assessed.summary.set_index("year")
    for name, year in (("ssb", 2015), ("fbar", 2014)):
        columns = [name, f"{name}_lower", f"{name}_upper"]
        np.testing.assert_allclose(first[columns].astype(float), summary.loc[year, columns], rtol=1e-6)


def test_unborn_year_classes_widen_a_long_forecast(assessed):
    last = assessed.advice(Outlook(forecast_years=8)).forecast.query("scenario == 'no fishing'").iloc[-1]
    # Closed form for a sum of independent year classes; the fit's own errors can only add to it.
    parts = [
        exp(-0.75 * age) * mature * weights(assessed.fit, age)[0]
        for age, mature in ((2, 0.2), (3, 0.8), (4, 1))
    ]
    least = np.log(assessed.fit.state["numbers"][:-1, 0]).std(ddof=1) * np.linalg.norm(parts) / sum(parts)
    assert least < np.log(last["ssb_upper"] / last["ssb"]) / 1.96 < 1.1 * least


def test_an_interim_year_is_fished_at_the_status_quo(assessed):
    forecast = assessed.advice(Outlook(interim_year=True)).forecast
    np.testing.assert_allclose(forecast.query("year == 2015")["fbar"], assessed.fit.series["fbar"][2014])
    assert forecast.query("year == 2016")["fbar"].nunique() == forecast["scenario"].nunique()


def test_a_catch_larger_than_the_stock_is_left_empty_with_the_reason(assessed):
    rows = assessed.advice(Outlook(fixed_catch=1e7)).forecast.query("scenario == 'fixed catch'")
    assert rows[["fbar", "catch", "ssb_next"]].isna().all(axis=None)
    assert rows["note"].str.contains("needs F above").all()


def test_a_catch_at_the_limit_of_the_stock_gets_no_interval(assessed):
    rows = pd.concat(assessed.advice(Outlook(fixed_catch=tonnes)).forecast for tonnes in (30e3, 33e3, 36e3))
    vague = rows[rows["note"] == "too uncertain for an interval"]
    assert set(vague["scenario"]) == {"fixed catch"}
    assert vague["fbar"].notna().all()
    assert vague.filter(like="_upper").isna().any(axis="columns").all()
    assert (rows["fbar_upper"] / rows["fbar"]).max() < exp(1.96)


@pytest.mark.parametrize(
    "change",
    [{"largest_f": 0}, {"forecast_years": 0}, {"recruitment_years": 0}, {"f_multipliers": [-1]},
     {"fixed_catch": -5}, {"oldest_age": 3}],
)  # fmt: skip
def test_a_bad_outlook_is_refused_by_name(assessed, change):
    with pytest.raises(InputError, match=f"{next(iter(change))} cannot be"):
        Advice(assessed.fit, replace(Outlook(), **change))


def test_f_at_a_share_of_unfished_ssb_matches_the_closed_form():
    # With one weight from age 0 on, SSB per recruit is 1 / (1 − exp(−Z)).
    fishery = flat_fishery(0.3)
    fishery.__dict__["spawning_weight"] = np.ones(201)
    assert fishery.f_leaving(0.4) == pytest.approx(-np.log(1 - (1 - exp(-0.3)) / 0.4) - 0.3)
    assert np.isnan(fishery.f_leaving(0.1))


def test_a_framework_with_points_by_rule_and_an_interim_catch(assessed):
    points = {"Blim": "lowest", "Btrigger": "9 * Blim", "Ftarget": "0.85 * Flim", "Flim": "F0.1"}
    advice = assessed.advice(Outlook(framework="nafo", reference_points=points, interim_catch=9000))
    summary, (row,) = assessed.summary, advice.catch_options.query("advised").itertuples()
    lowest = summary.loc[summary["ssb"].idxmin(), ["ssb", "ssb_lower", "ssb_upper"]].tolist()
    assert advice.reference_points.set_index("name").loc["Blim"].iloc[:3].tolist() == pytest.approx(lowest)
    assert row.year == 2016
    assert 0 < row.fbar == pytest.approx(0.85 * advice.f01 * (row.ssb - lowest[0]) / (8 * lowest[0]))
    np.testing.assert_allclose(advice.forecast.query("year == 2015")["catch"], 9000)


def test_without_a_framework_the_summary_quotes_the_users_target_and_its_risk(assessed):
    advice = assessed.advice(Outlook(reference_points={"Ftarget": 0.9, "Flim": 1, "Blim": 12_000}))
    risk = advice.catch_options.set_index("scenario").loc["Ftarget", "p_above_flim"]
    said = " ".join(results.summary(assessed, advice))
    assert not advice.catch_options["advised"].any()
    assert "at Ftarget" in said
    assert f"{risk:.0%}" in said
    assert "F0.1" not in said
