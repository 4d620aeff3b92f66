"""Expected values are worked by hand for the stock of conftest.py."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from scrbook.advice import Estimates, assumptions
from scrbook.advice.hindcast import hindcast
from scrbook.errors import InputError

ICES = {"framework": "ices", "reference_points": {"Blim": 1000, "Btrigger": 3000, "Fmsy": 0.4}}
CATCHES = pd.Series(1000.0, range(2020, 2025))


def earlier(pond, times, scale=1):
    """Peels that start from `times` the stock that would lead to today's estimate, on another `scale`."""
    today = pond(**ICES).history["biomass"]

    def peeled(years):
        first = 2025 - years
        # With a share s of the stock: s × (start + 2,000) − 1,000 is today's estimate.
        peel = pond(times * (scale * today[first + 1] + 1000) - 2000, **ICES)
        logs = peel.model.estimates.logs | {"past_biomass": np.log(scale * today.to_numpy())}
        return replace(peel, model=replace(peel.model, first_year=first, estimates=Estimates(logs, None)))

    return peeled


def test_forecasts_that_were_too_high_give_a_lower_catch(pond):
    past = hindcast(pond(**ICES), earlier(pond, 2), CATCHES, 3)
    assert past.table["year"].tolist() == [2022, 2023, 2024]
    assert past.table["forecast"].tolist() == pytest.approx([9000, 13000, 17000])
    assert past.ratio == pytest.approx((9 / 4 * 13 / 6 * 17 / 8) ** (1 / 3))
    assert past.corrected.catch == pytest.approx(0.4 * 3500, 1e-5)
    found = past.check("")
    assert found.status == "warn" and "forecast" in found.name and "1,400 t" in found.finding


@pytest.mark.parametrize(("times", "scale"), [(1, 1), (0.7, 1), (1.05, 1), (1, 2)])
def test_forecasts_that_came_true_or_were_low_or_on_another_scale_pass(pond, times, scale):
    past = hindcast(pond(**ICES), earlier(pond, times, scale), CATCHES, 3)
    assert past.share == pytest.approx(1 / times, 1e-5)
    assert past.check("").status == "pass"


def test_the_share_is_a_milder_judge_than_the_ratio(pond):
    past = hindcast(pond(**ICES), earlier(pond, 1.2), CATCHES, 3)
    vars(past)["error"] = vars(mild := replace(past, by_share=True))["error"] = 0.2
    assert np.log(1.2) < 0.2 < np.log((5 / 4 * 7.4 / 6 * 9.8 / 8) ** (1 / 3))
    assert past.too_high and not mild.too_high


def test_too_few_forecasts_are_no_pass(pond):
    def unfit(years):
        raise InputError("too few years. Give more.")

    past = hindcast(pond(**ICES), unfit, CATCHES.drop(2022), 3)
    assert past.table["note"].tolist() == ["too few years", "the catch of 2022 is unknown", "too few years"]
    assert past.check("").status == "warn"


def test_the_assumption_that_matters_most(pond):
    base = pond(**ICES)
    cases = [("growth", pond(7700, **ICES)), ("mortality", pond(2400, **ICES)), ("a dome", "no optimum")]
    table = assumptions.rests_on(base, [assumptions.Case(name, "x", each) for name, each in cases], 1000)
    assert table["catch"].tolist()[:3] == pytest.approx([2800, 3080, 0.4 * 0.8 * 2400])
    assert table["status"][2] == pytest.approx(2400 / (2000 / 0.2))  # over the pond's own Bmsy
    assert table["matters"].tolist() == [False, False, True, False]
    assert "mortality" in assumptions.most(base, table) and "768 t" in assumptions.most(base, table)
    assert "growth" not in assumptions.most(base, table.head(2))


def test_a_change_of_zone_does_not_hide_a_larger_change_of_catch(pond):
    base = pond(**ICES)
    cases = [("growth", pond(35000, **ICES)), ("mortality", pond(2400, **ICES))]
    table = assumptions.rests_on(base, [assumptions.Case(name, "x", each) for name, each in cases], 1000)
    said = assumptions.most(base, table)
    assert said.index("768 t") < said.index("14,000 t")  # 0.4 of 35,000 t
    assert "768 t" not in assumptions.most(base, table.head(2))
