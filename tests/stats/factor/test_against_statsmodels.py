"""Seeded unbalanced designs. Every expected value is statsmodels', from its own formula and design matrix."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from scrbook.stats.factor import fit_factors
from scrbook.stats.factor.interaction import with_interaction

SEEDS = range(6)


def unbalanced(seed, size=400):
    rng = np.random.default_rng(seed)
    levels = {"a": rng.integers(2, 5), "b": rng.integers(2, 4), "c": rng.integers(2, 12)}
    frame = pd.DataFrame(
        {name: rng.choice(n, size, p=rng.dirichlet(np.full(n, 8))) for name, n in levels.items()}
    )
    mean = np.exp(sum(rng.normal(0, 0.5, n)[frame[name]] for name, n in levels.items()))
    weight = rng.uniform(0.5, 20, size)
    return frame.assign(w=weight, y=rng.gamma(weight, mean / weight))


def estimated(fit):
    return fit.coefficients().query("note == ''")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_gamma_fit_takes_effort_as_variance_weights(seed):
    frame = unbalanced(seed)
    ours = fit_factors(frame, "y ~ a + b + c", family="gamma", weights="w", reference="first")
    family = sm.families.Gamma(sm.families.links.Log())
    theirs = smf.glm("y ~ C(a) + C(b) + C(c)", frame, family=family, var_weights=frame["w"]).fit(tol=1e-14)
    assert_allclose(estimated(ours)["estimate"], theirs.params, atol=1e-7)
    assert_allclose(estimated(ours)["se"], theirs.bse, rtol=1e-6)
    assert_allclose([ours.deviance, ours.null_deviance], [theirs.deviance, theirs.null_deviance], rtol=1e-8)
    assert_allclose(ours.deviance_residuals, theirs.resid_deviance, atol=1e-6)
    assert_allclose(ours.to_statsmodels().bse, theirs.bse, rtol=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_weighted_least_squares(seed):
    frame = unbalanced(seed)
    ours = fit_factors(frame, "log(y) ~ a + b + c", weights="w", reference="first")
    theirs = smf.wls("np.log(y) ~ C(a) + C(b) + C(c)", frame, weights=frame["w"]).fit()
    assert_allclose(
        estimated(ours)[["estimate", "se", "p"]].T, [theirs.params, theirs.bse, theirs.pvalues], atol=1e-10
    )
    assert_allclose([ours.deviance, ours.r_squared], [theirs.ssr, theirs.rsquared])
    assert_allclose(ours.overall_test()["f"][0], theirs.fvalue)
    whitened = sm.OLS(theirs.model.wendog, theirs.model.wexog).fit()
    assert_allclose(
        ours.studentized_residuals, whitened.get_influence().resid_studentized_internal, atol=1e-9
    )


@pytest.mark.parametrize("reference", ["first", "last"])
@pytest.mark.parametrize("seed", SEEDS)
def test_type3_is_that_of_sum_contrasts_whatever_the_reference(seed, reference):
    frame = unbalanced(seed)
    ours = fit_factors(frame, "log(y) ~ a + b + c + a:b", reference=reference).anova()
    theirs = smf.ols("np.log(y) ~ C(a, Sum) + C(b, Sum) + C(c, Sum) + C(a, Sum):C(b, Sum)", frame).fit()
    assert_allclose(ours[["ss_type3", "df", "f"]], sm.stats.anova_lm(theirs, typ=3).iloc[1:, :3], rtol=1e-8)
    assert_allclose(ours["ss_type1"], sm.stats.anova_lm(theirs, typ=1)["sum_sq"], rtol=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_least_squares_mean_is_the_mean_prediction_over_the_full_grid(seed):
    frame = unbalanced(seed)
    theirs = smf.ols("np.log(y) ~ C(a) * C(b) + C(c)", frame).fit()
    grid = pd.MultiIndex.from_product(
        [sorted(set(frame[name])) for name in "abc"], names=list("abc")
    ).to_frame(index=False)
    ours = fit_factors(frame, "log(y) ~ a + b + c + a:b")
    assert_allclose(ours.ls_means("c")["lsmean"], theirs.predict(grid).groupby(grid["c"]).mean(), atol=1e-10)
    assert_allclose(ours.predict(grid)["se_mean"], theirs.get_prediction(grid).se_mean)


@pytest.mark.filterwarnings("ignore:.*rank.deficient")
@pytest.mark.parametrize("seed", SEEDS)
def test_an_absorbed_interaction_with_empty_cells(seed):
    frame = unbalanced(seed, size=60)
    theirs = smf.ols("np.log(y) ~ C(a) * C(c) + C(b)", frame).fit()
    assert_allclose(
        with_interaction(fit_factors(frame, "log(y) ~ a + b + c"), "a", "c"), [theirs.ssr, theirs.df_resid]
    )
