"""A method is a set of defaults; and the user's reference points."""

import numpy as np
import pytest

from scrbook.errors import InputError
from scrbook.methods.length import Choices, LengthModel, Outlook, Stock, choices_for, defaults, stock_for
from scrbook.methods.length.per_recruit import Fishery

POINTS = {"Blim": 9000, "MSY Btrigger": 40_000, "Fmsy": 0.5}


def test_unset_settings_are_the_papers():
    assert choices_for("paper", plus_group=None, error_scale=None) == Choices()
    assert stock_for("paper", natural_mortality=None, maturity_l50=None) == Stock()


def test_what_the_user_sets_wins_even_if_it_is_false_or_zero():
    chosen = choices_for("recommended", plus_group=False, penalty_sd=0, catch_correlation=None)
    assert (chosen.plus_group, chosen.penalty_sd, chosen.catch_correlation) == (False, 0, "neighbour")
    assert stock_for("recommended", maturity=[0, 0, 1]).maturity_l50 is None
    assert stock_for("recommended", ages=[1, 3], maturity_from_age=3).maturity == [0, 0, 1]


@pytest.mark.parametrize(
    ("build", "method", "settings", "message"),
    [
        (choices_for, "recommended", {"error_scale": "sqrt"}, "error_scale does not apply"),
        (choices_for, "recommended", {"oldest_start": "printed"}, "oldest_start does not apply"),
        (
            choices_for,
            "recommended",
            {"selectivity_flat_from": 3, "catchability_flat_from": 3},
            "do not apply",
        ),
        (choices_for, "recommended", {"survey_correlation": "equal"}, "survey_correlation cannot be"),
        (choices_for, "recomended", {}, 'Did you mean "recommended"'),
        (stock_for, "paper", {"maturity_l50": 19.74}, "maturity_l50 does not apply"),
        (stock_for, "recommended", {"maturity": [0, 1], "maturity_slope": 1}, "one or the other"),
        (stock_for, "recommended", {"maturity_from_age": 5}, "maturity_from_age cannot be"),
        (stock_for, "recommended", {"length_infinity": 19}, "maturity_l50 cannot be"),
        (stock_for, "paper", {"growth_rate_bounds": [0.8, 0.2]}, "growth_rate_bounds cannot be"),
        (stock_for, "paper", {"growth_rate_bounds": [0.2]}, "growth_rate_bounds cannot be"),
    ],
)
def test_a_setting_that_does_not_apply_or_is_impossible_is_refused(build, method, settings, message):
    with pytest.raises(InputError, match=message):
        build(method, **settings)


@pytest.mark.parametrize(("method", "maturity"), [("paper", "maturity ="), ("recommended", "maturity_l50 =")])
def test_each_default_that_is_borrowed_is_named_but_not_one_set_to_the_same_value(method, maturity):
    biology = {"natural_mortality": 0.75, "weight_a": 0.0016, "length_infinity": None}
    found = defaults.borrowed_biology(stock_for(method, **biology), choices_for(method), biology)
    assert [check.status for check in found] == ["pass", "warn", "warn", "warn"]
    for check, name in zip(
        found[1:], ["length_infinity = 29", "used weight_b = 2.7532.", maturity], strict=True
    ):
        assert name in check.advice


def test_the_papers_method_beside_is_the_one_that_the_user_would_get(recommended):
    other = defaults.paper_model(recommended, {"maturity": None}, {"plus_group": None, "f_walk_sd": 0.4})
    assert (other.stock, other.choices) == (Stock(), Choices(f_walk_sd=0.4))


def test_a_papers_method_that_cannot_be_fitted_is_survived(recommended):
    young = stock_for("recommended", ages=[0, 2], fbar_ages=[1, 2])
    model = LengthModel(recommended.data, young, recommended.choices)
    assert "selectivity_flat_from cannot be 3" in defaults.paper_model(model, {}, {})


@pytest.mark.parametrize("fixture", ["assessed", "recommended"])
def test_reference_points_add_options_that_keep_their_promises(request, fixture):
    model = request.getfixturevalue(fixture)
    advice = model.advice(Outlook(reference_points=POINTS, forecast_years=1))
    options, ssb = advice.catch_options.set_index("scenario"), model.summary["ssb"].iloc[-1]
    assert options["fbar"][["Fmsy", "MSY rule"]].tolist() == pytest.approx([0.5, 0.5 * ssb / 40_000])
    assert options.loc["SSB to Blim", ["ssb_next", "p_below_blim"]].tolist() == pytest.approx([9000, 0.5])
    assert options["p_below_blim"]["no fishing"] < options["p_below_blim"]["status quo"]
    assert advice.reference_points.query("note == 'given'")["value"].tolist() == list(POINTS.values())
    assert options.sort_values("catch")["p_below_blim"].dropna().is_monotonic_increasing


def test_the_risk_to_blim_is_that_found_by_drawing_stocks_and_taking_the_catch(assessed):
    fit, advice = assessed.fit, assessed.advice(Outlook(reference_points={"Blim": 12_000}, forecast_years=1))
    row, below = advice.catch_options.iloc[1], []
    for x in np.random.default_rng(1).multivariate_normal(fit.point.x, fit.covariance, 600):
        state = fit.likelihood.evaluate(x)
        fishery = Fishery(
            Stock(), state["selectivity"][0], float(state["k"]), float(state["spread"]), 4, m=0.75
        )
        numbers, grid = np.r_[advice.recruits, state["survivors"]], np.linspace(0, 8, 200)
        fbar = np.interp(row["catch"], fishery.catch(numbers, grid), grid)
        below.append((numbers * np.exp(-fishery.mortality(fbar)))[:-1] @ fishery.spawning_weight[1:] < 12_000)
    assert 0.05 < row["p_below_blim"] < 0.4
    assert row["p_below_blim"] == pytest.approx(np.mean(below), abs=0.04)  # 2.5 errors of 600 draws


def test_a_biomass_out_of_reach_is_empty_and_one_in_another_unit_warns(assessed):
    advice = assessed.advice(Outlook(reference_points={"Bpa": 1e7}, forecast_years=1))
    row = advice.catch_options.iloc[-1]
    assert (np.isnan(row["catch"]), row["note"]) == (True, "no Fbar from 0 to 5 leaves this SSB")
    for blim, status in ((6.3, "warn"), (6300, "pass")):
        assert assessed.advice(Outlook(reference_points={"Blim": blim})).checks()[0].status == status


@pytest.mark.parametrize(
    "points",
    [
        {"limit": 5},
        {"Blim": -1},
        {"Fmsy": 600},
        {"Blim": 9, "Btrigger": 5},
        {"Blim": 1, "blim": 2},
        {"F0.1": 1},
    ],
)
def test_impossible_reference_points_are_refused(points):
    with pytest.raises(InputError, match="reference_points cannot be"):
        Outlook(reference_points=points)
