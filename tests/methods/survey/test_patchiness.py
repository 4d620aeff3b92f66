"""Expected coverage is counted in many surveys drawn from the true distribution, which the library never sees."""

import re

import numpy as np
import pandas as pd
import pytest

from scrbook.methods.survey.design import gamma_limits
from support import named

STRATA, TOWS, YEARS = 12, 5, 20
AREAS = pd.DataFrame({"stratum": range(STRATA), "area": 1000})


def catches(sd, years, seed):
    return np.random.default_rng(seed).lognormal(-(sd**2) / 2, sd, (years, STRATA, TOWS))


def tows_of(weights):
    year, stratum, _ = np.indices(weights.shape).reshape(3, -1)
    columns = {"year": 2000 + year, "tow": range(len(year)), "stratum": stratum, "swept_area": 0.1}
    return pd.DataFrame(columns | {"weight": weights.ravel()})


def test_heavy_tails_get_their_true_coverage_and_limits_that_hold(survey_of):
    drawn = catches(2, 4000, seed=1)
    totals, variances = drawn.mean(axis=2).sum(axis=1), drawn.var(axis=2, ddof=1) / TOWS
    df = variances.sum(axis=1) ** 2 / (variances**2 / (TOWS - 1)).sum(axis=1)
    lower, upper = gamma_limits(totals, np.sqrt(variances.sum(axis=1)), df)
    held = np.mean((lower < STRATA) & (upper > STRATA))

    survey = survey_of(tows_of(catches(2, YEARS, seed=0)), AREAS)
    found = named(survey.checks())["Patchy catches"]
    assert found.status == "warn"
    assert 1 - found.size == pytest.approx(held, abs=0.07)
    low, high = re.search(r"([\d.,]+) to ([\d.,]+) t", found.finding).groups()
    low, high = (float(each.replace(",", "")) / survey.index["index"].iloc[-1] for each in (low, high))
    assert np.mean((low * totals < STRATA) & (high * totals > STRATA)) > 0.9
    assert f"{1 - found.size:.0%}" in survey._presentation.summary(survey)[0]


def test_a_stock_that_shifts_between_strata_is_not_patchy(survey_of):
    shifts = np.random.default_rng(2).lognormal(0, 1, (YEARS, STRATA, 1))
    survey = survey_of(tows_of(shifts * catches(0.6, YEARS, seed=0)), AREAS)
    assert named(survey.checks())["Patchy catches"].status == "pass"
