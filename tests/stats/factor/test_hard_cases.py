"""Designs that cannot answer every question. Expected values are closed forms."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from scrbook.errors import InputError
from scrbook.stats.factor import estimation, fit_factors
from scrbook.stats.factor.reml import fit_reml


@pytest.fixture
def grid():
    frame = pd.MultiIndex.from_product([range(3), list("xyz"), range(4)], names=["a", "b", "copy"]).to_frame(
        index=False
    )
    return frame.assign(y=np.random.default_rng(1).lognormal(size=len(frame)))


def test_a_mean_over_an_empty_cell_is_not_estimable_and_names_the_cell(grid):
    frame = grid.query("not (a == 1 and b == 'z')")
    means = fit_factors(frame, "y ~ a + b + a:b").ls_means("a")
    assert means["note"].tolist() == ["", "not estimable: no data for a 1 × b z", ""]
    assert_allclose(means["lsmean"], frame.groupby("a")["y"].mean().mask(lambda mean: mean.index == 1))


def test_degrees_of_freedom_come_from_ranks(grid):
    fit = fit_factors(grid.assign(twin=grid["b"]), "y ~ a + b + twin")
    anova = fit.anova().set_index("term")
    assert anova["df"].to_dict() == {"a": 2, "b": 0, "twin": 0, "error": 36 - 5}
    assert anova["df_type1"].to_dict() == {"a": 2, "b": 2, "twin": 0, "error": 36 - 5}
    table = fit.coefficients()
    assert table.query("term in ('b', 'twin') and note != 'reference'")["estimate"].isna().all()
    assert table.query("term == 'a'")["estimate"].notna().all()


def test_one_linking_record_is_enough_and_none_is_not():
    fleets = pd.DataFrame({"year": [1, 2, 3, 4] * 5000, "vessel": ["old", "old", "new", "new"] * 5000})
    fleets["y"] = np.random.default_rng(2).normal(size=len(fleets))
    assert fit_factors(fleets, "y ~ year + vessel").comparable_groups("year") == [[1, 2], [3, 4]]
    fleets.loc[0, "vessel"] = "new"
    assert fit_factors(fleets, "y ~ year + vessel").comparable_groups("year") == [[1, 2, 3, 4]]


def test_a_gamma_fit_of_one_factor_gives_weighted_means_even_with_wild_tails(grid):
    frame = grid.assign(y=grid["y"] ** 8, w=grid["copy"] + 1.0)
    fit = fit_factors(frame, "y ~ a", family="gamma", weights="w")
    totals = frame.assign(wy=frame["w"] * frame["y"]).groupby("a")[["wy", "w"]].transform("sum")
    assert fit.converged
    assert_allclose(fit.fitted, totals["wy"] / totals["w"], rtol=1e-7)


def test_a_gamma_fit_that_runs_out_of_steps_says_so(grid, monkeypatch):
    monkeypatch.setattr(estimation, "_MAX_STEPS", 1)
    fit = fit_factors(grid, "y ~ a + b", family="gamma")
    assert not fit.converged
    assert "NOT CONVERGED" in repr(fit)


def test_reml_of_separate_groups_gives_their_sample_variances_and_chi_square_limits(grid):
    variances = fit_reml(fit_factors(grid, "y ~ b"), by="b").variances
    sample = grid.groupby("b")["y"].var().to_numpy()
    assert_allclose(variances["variance"], sample, rtol=1e-6)
    assert_allclose(variances["lower"], 11 * sample / stats.chi2.ppf(0.975, 11), rtol=1e-5)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ __import__('os').getcwd()", "is not a model of factors"),
        ("y ~ a + a", "has a term twice"),
        ("y ~ a + cpy", 'Did you mean "copy"'),
        ("log(copy) ~ a", "zero or negative in 9 of 36 records"),
        ("b ~ a", "missing values or text"),
        ("y ~ a:b:copy", "nothing to estimate the error from"),
    ],
)
def test_a_model_that_cannot_be_fitted_is_refused(grid, formula, message):
    with pytest.raises(InputError, match=message):
        fit_factors(grid, formula)


def test_too_many_levels_are_refused_before_any_matrix_is_made():
    with pytest.raises(InputError, match='9,000 levels of "haul"'):
        fit_factors(pd.DataFrame({"haul": range(9000), "y": 1.0}), "y ~ haul")


def test_a_reference_level_is_not_minus_zero(grid):
    for sign in (1, -1):
        table = fit_factors(grid.assign(y=sign * grid["y"]), "y ~ a + b").coefficients()
        assert table.query("note == 'reference'")["estimate"].astype(str).tolist() == ["0.0", "0.0"]


def test_the_rows_of_a_factors_levels_give_its_least_squares_means(grid):
    fit = fit_factors(grid, "y ~ a + b + a:b + spline(copy, 2)")
    assert_allclose(fit.estimate(fit.level_rows("b"))[0], grid.groupby("b")["y"].mean())


def test_a_reference_level_of_almost_no_weight_does_not_stop_a_gamma_fit():
    rng, count = np.random.default_rng(1), 100_000
    frame = pd.DataFrame({name: rng.integers(1, 30, count) for name in "abc"})
    frame = frame.assign(y=rng.gamma(8, size=count), w=rng.uniform(10, 50, count))
    frame.loc[0, ["a", "w"]] = 0, 1e-4
    fit = fit_factors(frame, "y ~ a + b + c", family="gamma", weights="w", reference="first")
    assert fit.converged
    # A record that has a level to itself is fitted exactly.
    assert fit.fitted[0] == pytest.approx(frame["y"][0], rel=1e-5)
