"""Expected values are worked by hand for the stock of conftest.py, or drawn by Monte Carlo."""

import json

import numpy as np
import pytest

from scrbook.advice import MSY_FRAMEWORKS, figures, items
from scrbook.errors import InputError

ICES = {"framework": "ices", "reference_points": {"Blim": 4000, "MSY Btrigger": 8000, "Fmsy": 0.4}}
NAFO = {
    "framework": "nafo",
    "reference_points": {"Blim": 4000, "Btrigger": 8000, "Ftarget": 0.3, "Flim": 0.4},
}
DFO = {"framework": "dfo", "reference_points": {"LRP": 4000, "USR": 8000, "RR": 0.2}}
OWN_RATES = DFO | {"reference_points": DFO["reference_points"] | {"Flrp": 0.05, "Ftarget": 0.15}}


@pytest.mark.parametrize(
    ("plan", "biomass", "zone", "catch"),
    [
        (ICES, 10000, "above MSY Btrigger", 4000),
        (ICES, 6000, "between Blim and MSY Btrigger", 1800),  # 0.4 × 6/8
        (ICES, 2200, "below Blim", 200),  # 0.11 would take 242 t and leave 3,958
        (ICES, 1900, "below Blim", 0),  # no fishing leaves 3,900
        (NAFO, 8000, "Healthy", 2400),
        (NAFO, 5000, "Cautious", 375),  # 0.3 × 1/4
        (NAFO, 3999, "Critical", 0),
        (DFO, 9000, "Healthy", 1800),
        (DFO, 7000, "Cautious", 1050),  # 0.2 × 3/4
        (DFO, 3000, "Critical", 0),
        (OWN_RATES, 6000, "Cautious", 600),  # halfway from 0.05 to 0.15
        (OWN_RATES, 3000, "Critical", 150),
    ],
)
def test_each_framework_gives_its_zone_and_catch(pond, plan, biomass, zone, catch):
    advice = pond(biomass * (1 + 1e-12), **plan, forecast_years=1)
    record = json.loads(json.dumps(advice.record, allow_nan=False))
    assert (record["zone"], record["catch"]) == (zone, pytest.approx(catch))
    assert advice.options().query("advised")["catch"].tolist() == pytest.approx([catch])
    assert zone in record["sentence"]


def test_the_edges_of_the_leaf(pond):
    rates = pond(5000, **NAFO).options().set_index("scenario")["fbar"]
    # At u = 1/4, 3u / (1 + 2u) is 1/2 and u / (3 − 2u) is 1/10.
    assert rates[["upper edge of the leaf", "lower edge of the leaf"]].tolist() == pytest.approx([0.15, 0.03])


def test_an_interim_catch_and_the_changes(pond):
    advice = pond(7000, **ICES, interim_catch=3000, last_tac=2400, last_advice=1500, tacs=[9750, 1234])
    # 2026 starts at 7,000 − 3,000 + 2,000, and its 1,800 t leave 6,200.
    columns = ["year", "ssb", "catch", "ssb_next", "ssb_change", "tac_change", "advice_change"]
    assert advice.row[columns].tolist() == pytest.approx([2026, 6000, 1800, 6200, 100 / 30, -25, 20])
    shown = items.options_shown(advice.options(), advice).set_index("Option")
    assert shown.iloc[0][["SSB change", "TAC change", "Advice change"]].tolist() == ["+3.3%", "−25%", "+20%"]
    assert shown.loc["TAC of 1,234 t", "Catch (t)"] == "1,234"
    assert figures.harvest_rule(advice).axes[0].lines[0].get_ydata()[-1] == 0.4


def test_a_model_with_bmsy_has_default_points_and_the_35th_percentile(pond):
    advice = pond(4000, MSY_FRAMEWORKS, framework="ices")
    assert advice.values == pytest.approx({"Blim": 3000, "MSY Btrigger": 5000, "Fmsy": 0.2})
    assert advice.record["catch"] == pytest.approx(0.16 * 4000 * np.exp(-0.38532 * np.hypot(0.15, 0.1)), 1e-5)
    assert pond(2900, MSY_FRAMEWORKS, framework="ices").record["catch"] == 0
    assert pond(9000, MSY_FRAMEWORKS, framework="nafo").record["catch"] == pytest.approx(0.17 * 9000)


@pytest.mark.parametrize("interim", [{}, {"interim_year": True}, {"interim_catch": 2500}])
def test_every_risk_is_within_three_points_of_monte_carlo(pond, interim):
    points = {"Blim": "lowest", "Btrigger": "mean 2020-2024", "Ftarget": "0.85 * Flim", "Flim": "1.5 * Fmsy"}
    advice = pond(framework="nafo", reference_points=points, tacs=[2500], **interim)
    given = advice.model.estimates
    mean = np.concatenate(list(given.logs.values()))
    draws = np.exp(np.random.default_rng(1).multivariate_normal(mean, given.covariance, 40_000)).T
    start, growth, status_quo, fmsy = draws[:4]
    for _, rows in advice.table.dropna(subset="catch").groupby("scenario"):
        biomass = start
        for row in rows.itertuples():
            catch = status_quo * biomass if row.year == 2025 and "interim_year" in interim else row.catch
            over, biomass = catch > 1.5 * fmsy * biomass, biomass - catch + growth
            drawn = [np.mean(biomass < draws[6]), np.mean(biomass < draws[4:9].mean(axis=0)), np.mean(over)]
            assert [row.p_below_blim, row.p_below_btrigger, row.p_above_flim] == pytest.approx(
                drawn, abs=0.03
            )


def test_withheld_advice_gives_no_number(pond):
    advice = pond(**NAFO, withheld="the fit failed its checks", last_tac=1000)
    assert advice.options().select_dtypes("float").isna().all(axis=None)
    assert [advice.record[key] for key in ("catch", "zone", "risks")] == [None, None, {}]


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"framework": "nafo", "reference_points": ICES["reference_points"]}, "needs Ftarget and Flim"),
        ({"framework": "icse"}, 'Did you mean "ices"'),
        ({"interim_catch": 1e6}, "at most 35,000 t"),
        ({"interim_catch": 5, "forecast_years": 1}, "forecast_years"),
        ({"tacs": [-1]}, "tacs"),
        ({"reference_points": {"Blim": "lowest 1990-2000"}}, "only for 2020–2024"),
        ({"reference_points": {"Blim": "highest", "Btrigger": "mean"}}, "Blim must not exceed Btrigger"),
    ],
)
def test_a_bad_plan_is_refused(pond, parameters, words):
    with pytest.raises(InputError, match=words):
        pond(**parameters).options()
