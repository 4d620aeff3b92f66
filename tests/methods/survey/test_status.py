"""The probabilities are checked against random draws, which share nothing with the closed form."""

import numpy as np
import pandas as pd
import pytest

from scrbook import InputError, read_catch_totals

TOTALS = pd.DataFrame(
    {"year": range(2016, 2021), "biomass": [100, 140, 60, 50, 35], "biomass_se": [20, 45, 25, 10, 9]}
)


@pytest.fixture
def survey(survey_of):
    return survey_of(None, None, totals=TOTALS)


@pytest.fixture(scope="module")
def draws():
    mean, se = TOTALS["biomass"], TOTALS["biomass_se"]
    return np.random.default_rng(0).gamma((mean / se) ** 2, se**2 / mean, (200_000, 5))


@pytest.mark.parametrize(
    ("settings", "limit", "level"),
    [
        ({"blim": 45}, 45, lambda draws: 45),
        (
            {"blim_fraction": 0.4, "reference_years": [2016, 2018]},
            40,
            lambda draws: 0.4 * draws[:, :3].mean(axis=1),
        ),
        (
            {"blim_fraction": 0.3, "reference_level": "highest", "reference_years": [2016, 2018]},
            42,
            lambda draws: 0.3 * draws[:, 1],
        ),
    ],
)
def test_the_probability_of_being_under_blim(survey, draws, settings, limit, level):
    status = survey.with_reference_points(**settings).status
    assert status["blim"].tolist() == pytest.approx([limit] * 5)
    assert status["p_below_blim"].tolist() == pytest.approx((level(draws) > draws.T).mean(axis=1), abs=0.005)


def test_a_reference_level_that_follows_the_stock_warns(survey, warnings_of):
    assert "Reference years" in warnings_of(survey.with_reference_points(blim_fraction=0.3))
    assert not warnings_of(survey.with_reference_points(blim_fraction=0.3, reference_years=[2016, 2020]))


def test_an_index_of_zero_is_under_blim(survey_of, three_years):
    three_years.loc[8:, ["weight", "number"]] = 0
    assert survey_of(three_years).with_reference_points(blim=5).status["p_below_blim"].iloc[-1] == 1


@pytest.mark.parametrize(
    "settings",
    [
        {"blim": 40, "blim_fraction": 0.3},
        {"blim_fraction": 30},
        {"reference_years": [2016, 2018]},
        {"blim_fraction": 0.3, "reference_years": [2016]},
        {"blim_fraction": 0.3, "reference_years": [2016, 2030]},
        {"blim_fraction": 0.3, "reference_years": [1990, 1995]},
    ],
)
def test_a_reference_that_makes_no_sense_is_refused(survey, settings):
    with pytest.raises(InputError):
        _ = survey.with_reference_points(**settings).status


def test_the_exploitation_index_stands_in_the_year_of_the_catch(survey, tmp_path):
    (tmp_path / "catch.csv").write_text("year,catch_t\n2020,10\n2021,7\n")
    catches = read_catch_totals(tmp_path / "catch.csv")
    for lag, expected in ((0, {2020: 10 / 35}), (1, {2020: 10 / 50, 2021: 7 / 35})):
        ratios = survey.with_fishery(catches, lag).status.set_index("year")["exploitation"]
        assert ratios.dropna().to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("framework", "points", "zone", "catch"),
    [
        # The index of 35 is 3/4 of the way from 20 to 40, and 7/8 of the way from nothing.
        ("dfo", {"LRP": "0.2 * mean 2016-2018", "USR": "2 * LRP"}, "Cautious", 35 * 0.2 * 3 / 4),
        ("nafo", {"Blim": 36, "Btrigger": 50}, "Critical", 0),
        ("ices", {"Blim": 20, "Btrigger": 40}, "between Blim and Btrigger", 35 * 0.2 * 7 / 8),
        (None, {}, None, 35 * 0.2),
    ],
)
def test_a_zone_and_a_catch_worked_by_hand(survey, framework, points, zone, catch):
    advised = survey.with_reference_points(reference_points=points, framework=framework).advise(0.2)._advised
    assert (advised["year"], advised["zone"], advised["catch"]) == (2021, zone, pytest.approx(catch))


def test_blim_alone_gives_no_advice_and_may_stand_beside_other_points(survey, draws):
    limited = survey.with_reference_points(blim_fraction=0.2, reference_years=[2016, 2018])
    assert limited._advised is None
    status = limited.with_reference_points(reference_points={"USR": "2 * LRP"}, framework="dfo").status
    below = (0.4 * draws[:, :3].mean(axis=1) > draws.T).mean(axis=1)
    assert status["p_below_btrigger"].tolist() == pytest.approx(below, abs=0.005)
    assert status["zone"].tolist() == ["Healthy"] * 4 + ["Cautious"]
    with pytest.raises(InputError, match="Give it once"):
        limited.with_reference_points(reference_points={"LRP": 5})


def noisy(survey_of, truth, cv=0.35):
    biomass = truth * np.random.default_rng(0).gamma(cv**-2, cv**2, len(truth))
    totals = {"year": range(2001, 2001 + len(truth)), "biomass": biomass, "biomass_se": cv * biomass}
    return survey_of(None, None, totals=pd.DataFrame(totals))


@pytest.mark.parametrize("extreme", ["highest", "lowest"])
def test_the_extreme_year_of_a_steady_stock_is_named_with_its_bias(survey_of, extreme):
    points = {"Blim": f"0.3 * {extreme} 2001-2020", "Btrigger": "2 * Blim"}
    survey = noisy(survey_of, np.full(20, 1000.0)).with_reference_points(reference_points=points)
    advice, (found,) = survey._advice, survey.checks()
    bias = advice.values["Blim"] / 300  # the true Blim
    assert advice.biases == pytest.approx({"Blim": bias, "Btrigger": bias}, rel=0.15)
    size = f"{found.size:.1f} times"
    assert size in advice.record["sentence"]
    assert size in advice.reference_points["note"][0]
    assert " ".join(survey._presentation.summary(survey)).count(size) == 1

    followed = survey.with_reference_points(reference_points={"Blim": found.advice.split('"')[1]})
    assert followed.biomass_points["Blim"] == pytest.approx(300, rel=0.15)
    assert not followed.checks()


def test_a_status_without_advice_says_so_too(survey_of):
    survey = noisy(survey_of, np.full(20, 1000.0)).with_reference_points(None, 0.3, "highest", [2001, 2020])
    (found,) = survey.checks()
    assert found.finding in " ".join(survey._presentation.summary(survey))
    assert not survey.with_settings(reference_level="mean").checks()


@pytest.mark.parametrize("truth", [np.geomspace(1000, 50, 20), np.repeat([1000, 80], [15, 5])])
def test_the_lowest_year_of_a_collapse_is_real(survey_of, truth):
    points = {"Blim": "lowest 2001-2020"}
    assert not noisy(survey_of, truth).with_reference_points(reference_points=points).checks()
