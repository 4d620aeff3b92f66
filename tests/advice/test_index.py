"""Expected values are worked by hand, or drawn by Monte Carlo."""

import numpy as np
import pandas as pd
import pytest

from scrbook.advice import FRAMEWORKS, IndexAdvice, Plan, Points, figures, items, text

INDEX = pd.Series([12000, 8000, np.nan, 10000, 6000], range(2020, 2025))


def advice_for(harvest_rate=None, **parameters):
    plan = Plan(**parameters)
    points = Points(plan.reference_points, FRAMEWORKS.get(plan.framework))
    return IndexAdvice(
        INDEX, 0.3 * INDEX, 900 / INDEX, year=2025, plan=plan, points=points, harvest_rate=harvest_rate
    )


def test_the_zone_the_catch_and_every_risk():
    points = {"LRP": "0.4 * mean", "USR": "0.8 * mean", "RR": 0.2}
    advice = advice_for(framework="dfo", reference_points=points, last_tac=1000)
    # The mean is 9,000, so 6,000 is two thirds of the way from 3,600 to 7,200.
    assert (advice.zone, advice.row["catch"]) == ("Cautious", pytest.approx(800))
    assert advice.row["tac_change"] == pytest.approx(-20)
    draws = np.random.default_rng(1).gamma(1 / 0.09, 0.09 * INDEX.dropna(), (100_000, 4))
    last, mean = draws[:, -1], draws.mean(axis=1)
    drawn = [np.mean(last < 0.4 * mean), np.mean(last < 0.8 * mean), np.mean(800 / last > 0.2)]
    assert list(advice.record["risks"].values()) == pytest.approx(drawn, abs=0.01)
    assert "nothing is forecast" in text.summary(advice)[1]
    assert items.options_shown(advice.options(), advice)["Catch (t)"].iloc[0] == "800"
    assert figures.harvest_rule(advice).axes[0].lines[0].get_ydata()[-1] == 0.2


def test_a_stated_rate_needs_no_framework_and_a_zone_needs_no_rate():
    assert advice_for(0.1).record["catch"] == pytest.approx(600)
    record = advice_for(framework="nafo", reference_points={"Blim": 7000, "Btrigger": 9000}).record
    assert (record["zone"], record["catch"]) == ("Critical", None)
    assert (
        advice_for(0.1, framework="ices", reference_points={"Blim": 7000, "Btrigger": 9000}).row["catch"] == 0
    )
