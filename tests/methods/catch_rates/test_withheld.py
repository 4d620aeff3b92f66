"""A confidential report gives away no nominal rate of a year that few vessels fished."""

from dataclasses import replace

import pytest
from numpy.testing import assert_allclose

from methods.catch_rates.test_cpue import TERMS, fleet
from scrbook import CatchRates
from scrbook.confidential import WITHHELD
from scrbook.methods.catch_rates.text.findings import series_summary
from support import dataset, named

every_kind = pytest.mark.parametrize(
    ("method", "by_size"), [("paper", False), ("paper", True), ("recommended", False)]
)


def confidential(year, method="recommended", by_size=False, terms=TERMS):
    logbooks = dataset(fleet().query("year != @year or vessel == 'V5'"))
    logbooks = replace(logbooks, frame=logbooks.frame.assign(file=WITHHELD))
    return CatchRates(logbooks, method, by_size=by_size).model(terms, reference_year=2002)


@every_kind
def test_nothing_shows_the_nominal_rate_or_its_parts(method, by_size):
    result = confidential(2006, method, by_size).results["total"]
    index, steps = result.index.set_index("year"), result.influence.steps
    assert index["nominal"].isna().tolist() == [False] * 5 + [True]
    assert index["index"].notna().all()
    assert steps.loc[2006].isna().tolist() == [True] * (steps.shape[1] - 1) + [False]
    assert result.influence.table.loc[2006].isna().all()
    assert result.influence.last_change.empty
    assert "nominal" not in " ".join(series_summary(result))
    # Nor does the rule that the years multiply to 1 give it back: that finds only the index.
    assert_allclose(1 / steps["year"].prod(), steps.iloc[-1, -1])
    assert_allclose(result.influence.table.prod(), 1)


@every_kind
def test_no_ratio_to_a_withheld_year_is_shown(method, by_size):
    assert confidential(2002, method, by_size).index["nominal"].isna().all()


def test_an_index_that_is_itself_the_vessels_rate_warns():
    assert "Few vessels" not in named(confidential(2004).checks())
    rates = confidential(2004, terms=["year"])
    assert "exclude year=2004" in named(rates.checks())["Few vessels"].advice
    assert "Few vessels" not in named(rates.with_settings(exclude=["year=2004"]).checks())


def test_no_public_finding_has_a_share_of_the_catch():
    checks = named(confidential(2004).select(100, core_years=5).checks())
    for name in ("Records left out", "Core fleet", "Influential records"):
        assert "%" in checks[name].finding
        assert checks[name].public_finding.count("%") == checks[name].finding.count("%") - 1
