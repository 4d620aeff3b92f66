"""Fits that cannot answer every question, refits and residuals. The oracle is a fit to the records that matter."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from scrbook.errors import InputError
from scrbook.stats.factor import fit_factors
from scrbook.stats.mixed import fit_mixed, laplace, search


def fit(frame, family="gamma", terms="year + vessel", random=("vessel:year",), **options):
    response = {"gamma": "rate", "tweedie": "cpue", "binomial": "caught"}[family]
    return fit_mixed(frame, f"{response} ~ {terms}", random=random, family=family, **options)


def years(fit, base=None):
    rows = fit.level_rows("year")
    return np.array(fit.estimate(rows - (rows.mean(axis=0) if base is None else rows[base])))


def row(fit, parameter):
    return fit.parameters.set_index("parameter").loc[parameter]


@pytest.mark.parametrize("family", ["tweedie", "binomial"])
def test_a_year_and_a_vessel_with_only_zeros_get_no_number_and_change_nothing(hauls, family):
    empty = (hauls["year"] == 0) | (hauls["vessel"] == 2)
    hauls.loc[empty, ["cpue", "caught"]] = 0, False
    whole, rest = fit(hauls, family), fit(hauls[~empty], family)
    assert whole.converged
    assert whole.separated[["term", "level"]].values.tolist() == [["year", "0"], ["vessel", "2"]]
    assert np.isnan(years(whole, 1)[:, 0]).all()
    assert_allclose(years(whole, 1)[:, 1:], years(rest, 0), atol=1e-4)
    assert whole.log_likelihood == pytest.approx(rest.log_likelihood, abs=1e-5)
    assert (whole.fitted[empty] == 0).all()
    assert whole.predictions(pd.DataFrame({"year": [0]})).mean == 0
    assert np.isfinite([whole.quantile_residuals(), whole.record_influence()]).all()


def test_a_year_tied_to_the_others_only_by_zeros_cannot_be_compared(hauls):
    late = hauls.head(12).assign(year=[5] * 10 + [4] * 2, vessel=6, cpue=[*range(1, 11), 0, 0])
    found = fit(pd.concat([hauls, late]), "tweedie")
    assert found.converged
    assert found.comparable_groups("year") == [[0, 1, 2, 3, 4], [5]]
    assert found.fitted[-2:].tolist() == [0, 0]


def test_aliased_columns_and_a_change_of_fleet_are_noted_as_in_the_plain_fit(hauls):
    frame = hauls.assign(vessel=hauls["vessel"] + 10 * (hauls["year"] > 2), twin=hauls["area"])
    mixed = fit(frame, terms="year + vessel + area + twin")
    plain = fit_factors(frame, mixed.formula, family="gamma", reference="first")
    assert mixed.coefficients()["note"].tolist() == plain.coefficients()["note"].tolist()
    assert np.isnan(years(mixed, 0)[0]).tolist() == [False, False, False, True, True]
    cells = pd.DataFrame({"year": range(5)})
    early = mixed.predictions(cells, over=(frame["year"] <= 2).to_numpy())
    assert_allclose(early.link - early.link[0], years(mixed, 0)[0])
    assert np.isnan(early.covariance(np.eye(5)).diagonal()).tolist() == [False, False, False, True, True]


def test_a_variance_at_zero_is_noted_and_leaves_the_plain_fit(hauls):
    # Every vessel has the same records, so none has a good year.
    frame = pd.concat([hauls.head(100).assign(vessel=vessel) for vessel in range(4)])
    found = fit(frame, weight_power=1)
    assert found.converged
    assert row(found, "sd vessel:year")[["estimate", "note"]].tolist() == [0, "at zero"]
    assert row(found, "sd vessel:year")[["lower", "upper"]].isna().all()
    assert_allclose(found.fitted, fit_factors(frame, found.formula, family="gamma", weights="effort").fitted)


def test_a_single_vessel_has_no_variance_to_estimate(hauls):
    found = fit(hauls.assign(vessel="A"))
    assert found.converged
    assert row(found, "sd vessel:year")["note"] == "not estimable"
    assert np.isnan(row(found, "sd vessel:year")["estimate"])


def test_equal_efforts_have_no_power_to_estimate(hauls):
    found = fit(hauls.assign(effort=7.3))
    assert row(found, "weight power")["note"] == "not estimable"
    assert_allclose(years(found), years(fit(hauls, weights=None)), atol=1e-5)


def test_counts_drive_the_tweedie_power_to_its_bound(hauls):
    counts = hauls.assign(cpue=np.random.default_rng(0).poisson(2, len(hauls)))
    found = fit(counts.head(150), "tweedie", random=[], weights=None)
    assert row(found, "Tweedie power")[["estimate", "note"]].tolist() == [1.01, "at a bound"]


@pytest.mark.parametrize("module", [laplace, search])
def test_a_fit_that_runs_out_of_steps_says_so_and_gives_no_limits(hauls, monkeypatch, module):
    monkeypatch.setattr(module, "_MAX_STEPS", 1)
    found = fit(hauls)
    assert not found.converged
    assert "NOT CONVERGED: the search did not reach" in repr(found)
    assert found.parameters["lower"].isna().all()


def test_a_search_that_ends_on_a_saddle_names_the_parameter():
    def saddle(x, *_):
        return laplace.Point(x, x[0] ** 2 - x[1] ** 2, x * [2, -2], SimpleNamespace(effects=x), None)

    bound = np.full(2, 5.0)
    found = search.minimize(
        SimpleNamespace(trial=saddle), saddle(np.array([1.0, 0])), -bound, bound, bound, np.eye(2)
    )
    assert (found.converged, found.flat) == (False, 1)


def test_the_units_of_catch_and_effort_change_only_the_dispersion(hauls):
    one, other = (
        fit(hauls, "tweedie"),
        fit(hauls.assign(cpue=hauls["cpue"] * 1e6, effort=hauls["effort"] / 60), "tweedie"),
    )
    assert_allclose(years(other), years(one), atol=1e-6)
    assert other.dispersion == pytest.approx(one.dispersion * 1e6 ** (2 - one.power) / 60**one.weight_power)


@pytest.mark.parametrize("family", ["gamma", "tweedie", "binomial"])
def test_a_refit_is_the_fit_from_scratch(hauls, family):
    whole = fit(hauls, family, "year + vessel + spline(depth)", reference_levels={"year": 4, "vessel": 3})
    early = hauls["year"] < 4
    refit, fresh = whole.refit(early, terms=["year", "vessel"]), fit(hauls[early], family)
    assert_allclose(years(refit), years(fresh), atol=1e-4)
    assert refit.design.reference == {"year": 0, "vessel": 3}
    assert_allclose(years(fit(hauls[early], family, start=whole)), years(fresh), atol=1e-4)
    held = whole.refit(early, hold=True)
    assert_allclose(held.parameters["estimate"], whole.parameters["estimate"])
    assert_allclose(years(held)[0], years(whole.refit(early))[0], atol=0.05)


@pytest.mark.parametrize("family", ["gamma", "tweedie"])
def test_a_records_influence_is_about_the_change_when_it_is_left_out(hauls, family):
    hauls.loc[7, ["rate", "cpue"]] = 2000
    whole = fit(hauls, family)
    influence = whole.record_influence()
    assert np.abs(influence).argmax() == 7
    for record in [7, influence.argmin(), 0, 1]:
        change = years(whole) - years(whole.refit(hauls.index != record, hold=True))
        assert influence[record] == pytest.approx(change[0, hauls["year"][record]], rel=0.25)


@pytest.mark.parametrize("family", ["gamma", "tweedie", "binomial"])
def test_quantile_residuals_of_the_true_model_are_normal_and_repeatable(hauls, family):
    found = fit(hauls, family, "year + vessel + spline(depth)", ["vessel:year", "area:year"])
    assert stats.kstest(found.quantile_residuals(), "norm").pvalue > 0.01
    assert (found.quantile_residuals(1) == found.quantile_residuals(1)).all()


def test_quantile_residuals_show_the_wrong_family(hauls):
    found = fit(hauls.assign(rate=hauls["cpue"] + 1e-6))
    assert stats.kstest(found.quantile_residuals(), "norm").pvalue < 1e-6


def test_one_random_term_may_have_any_number_of_levels_but_two_may_not(hauls):
    rng, size = np.random.default_rng(0), 40_000
    frame = pd.DataFrame({"year": rng.integers(3, size=size), "trip": np.arange(size) // 2})
    frame["rate"] = rng.gamma(50, rng.lognormal(0, 0.3, size // 2)[frame["trip"]])
    found = fit(frame, terms="year", random=["trip"], weights=None)
    assert row(found, "sd trip")["lower"] < 0.3 < row(found, "sd trip")["upper"]
    with pytest.raises(InputError, match='20,000 levels of "trip"'):
        fit(frame, terms="year", random=["trip", "trip:year"], weights=None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "poisson"}, 'family is "poisson"'),
        ({"family": "gamma"}, "does not fit a Gamma model"),
        ({"random": ["vessel"]}, 'has "vessel" twice'),
        ({"random": ["vessel:year", "year:vessel"]}, "twice"),
        ({"random": ["spline(depth)"]}, "cannot be a random term"),
        ({"random": ["vesel:year"]}, 'Did you mean "vessel"'),
        ({"weight_power": 10}, "power of the weights is 10"),
    ],
)
def test_refusals(hauls, options, message):
    with pytest.raises(InputError, match=message):
        fit_mixed(hauls, "cpue ~ year + vessel", **{"family": "tweedie"} | options)
