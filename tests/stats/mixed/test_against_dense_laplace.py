"""The fit beside Laplace's formula written out with dense matrices, patsy's design and scipy's densities."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import special, stats

from scrbook.stats.mixed import fit_mixed, tweedie

RANDOM = ["vessel:year", "area:year"]
RESPONSES = {"gamma": "rate", "tweedie": "cpue", "binomial": "caught"}


def tweedie_log_density(y, mean, dispersion, p):
    shape, rate = (2 - p) / (p - 1), mean ** (2 - p) / dispersion / (2 - p)
    scaled = np.where(y > 0, y, 1) * rate * shape / mean
    series = special.log_wright_bessel(shape, 0, rate * scaled**shape)
    return np.where(y > 0, series - scaled - np.log(np.where(y > 0, y, 1)), 0) - rate


def dense_reml(frame, family, found):
    """The restricted log likelihood at the parameters `found`, the joint mode and its Hessian."""
    y, p = frame[RESPONSES[family]].to_numpy(float), found.get("Tweedie power", 2)
    dispersion = found.get("dispersion", 1) / frame["effort"].to_numpy() ** found.get("weight power", 0)
    fixed = smf.ols("effort ~ C(year) + C(vessel)", frame).exog
    parts = [pd.get_dummies(frame.groupby(term.split(":")).ngroup()).to_numpy(float) for term in RANDOM]
    design = np.hstack([fixed, *parts])
    sd = np.repeat([found[f"sd {term}"] for term in RANDOM], [part.shape[1] for part in parts])
    precision = np.concatenate([np.zeros(fixed.shape[1]), sd**-2])
    effects = np.zeros(design.shape[1])
    effects[0] = 0 if family == "binomial" else 3
    for _ in range(12):
        mean = (special.expit if family == "binomial" else np.exp)(design @ effects)
        score, weight = y - mean, mean * (1 - mean)
        if family != "binomial":
            score, weight = np.array([score, (p - 1) * y + (2 - p) * mean]) * mean ** (1 - p) / dispersion
        hessian = design.T * weight @ design + np.diag(precision)
        effects = effects + np.linalg.solve(hessian, design.T @ score - precision * effects)
    if family == "binomial":
        density = stats.bernoulli.logpmf(y, mean)
    elif family == "gamma":
        density = stats.gamma.logpdf(y, 1 / dispersion, scale=mean * dispersion)
    else:
        density = tweedie_log_density(y, mean, dispersion, p)
    joint = density.sum() + stats.norm.logpdf(effects[fixed.shape[1] :], 0, sd).sum()
    return joint - np.linalg.slogdet(hessian / (2 * np.pi))[1] / 2, effects, hessian


@pytest.mark.parametrize("family", RESPONSES)
def test_the_fit_is_the_peak_of_the_restricted_likelihood(hauls, family):
    fit = fit_mixed(hauls, f"{RESPONSES[family]} ~ year + vessel", random=RANDOM, family=family)
    found = fit.parameters.set_index("parameter")["estimate"]
    peak, effects, _ = dense_reml(hauls, family, found)
    assert fit.converged
    assert fit.log_likelihood == pytest.approx(peak, abs=1e-5)
    ours = [fit.coefficients().query("note == ''")["estimate"], *(fit.modes(term)["mode"] for term in RANDOM)]
    assert_allclose(np.concatenate(ours), effects, atol=1e-7)
    for change in 1e-3 * np.diag(found):
        above, below = (dense_reml(hauls, family, found + side * change)[0] for side in (1, -1))
        # The parabola through the three has its top within a hundredth of a standard error of the fit.
        assert abs(above - below) / 2 / np.sqrt(2 * peak - above - below) < 0.01


def test_a_sum_of_predictions_has_the_joint_error_of_fixed_effects_and_modes(hauls):
    frame = hauls.query("not (area == 2 and year == 4)")
    free = fit_mixed(frame, "rate ~ year + vessel", random=RANDOM)
    found = free.parameters.set_index("parameter")["estimate"]
    _, effects, hessian = dense_reml(frame, "gamma", found)
    rows = np.zeros((3, len(effects)))
    rows[:, [0, 4]] = 1  # the intercept and year 4
    rows[[0, 1], [-10, -5]] = 1  # areas 0 and 1 in that year; area 2 has no records in it
    cells, gradient = pd.DataFrame({"year": 4, "vessel": 0, "area": range(3)}), np.array([[0.5, 0.3, 0.2]])
    expected = (
        gradient @ rows @ np.linalg.inv(hessian) @ (gradient @ rows).T + (0.2 * found["sd area:year"]) ** 2
    )
    held = free.refit(hold=True)
    assert_allclose(held.covariance_among([2, 3, 4, 5]), np.linalg.inv(hessian)[1:5, 1:5], rtol=1e-6)
    assert_allclose(held.covariance[2:6, 2:6], held.covariance_among([2, 3, 4, 5]))
    predictions = held.predictions(cells, ["year:area"])
    assert_allclose(predictions.link, rows @ effects, atol=1e-7)
    assert_allclose(predictions.covariance(gradient), expected, rtol=1e-6)
    assert_allclose(held.modes("area:year")["se"] ** 2, np.linalg.inv(hessian).diagonal()[-14:], rtol=1e-6)
    assert free.predictions(cells, ["area:year"]).covariance(gradient) > expected


def test_a_tweedie_fit_without_random_terms_is_statsmodels_at_the_same_powers(hauls):
    fit = fit_mixed(hauls, "cpue ~ year + vessel", family="tweedie")
    family = sm.families.Tweedie(var_power=fit.power)
    weights = hauls["effort"] ** fit.weight_power
    theirs = smf.glm("cpue ~ C(year) + C(vessel)", hauls, family=family, var_weights=weights).fit(tol=1e-14)
    assert_allclose(fit.fitted, theirs.fittedvalues, rtol=1e-6)
    assert_allclose(
        [fit.deviance, fit.r_squared], [theirs.deviance, 1 - theirs.deviance / theirs.null_deviance]
    )


@pytest.mark.parametrize("p", [1.02, 1.2, 1.5, 1.8, 1.98])
def test_the_tweedie_series_is_wrights_bessel_function(p):
    shape = tweedie.gamma_shape(p)
    log_peak = np.linspace(-5, min(6, 400 / (1 + shape) - np.log(shape)), 20_001)
    logs = special.log_wright_bessel(shape, 0, np.exp((1 + shape) * log_peak[::500] + shape * np.log(shape)))
    singly = [tweedie.log_series(each[None], shape)[0] for each in log_peak[::500]]
    assert_allclose(singly, logs, rtol=1e-6, atol=1e-6)
    interpolated = tweedie.log_series(np.repeat(log_peak[::500], 500), shape)[0] / 500
    assert interpolated == pytest.approx(sum(singly), abs=1e-6)


@pytest.mark.parametrize("p", [1.05, 1.5, 1.95])
@pytest.mark.parametrize("dispersion", [0.01, 0.3, 20])
def test_the_tweedie_distribution_function_is_the_whole_poisson_sum(p, dispersion):
    y = np.array([0, 1e-3, 0.3, 0.9, 1, 1.1, 1.5, 4, 30])
    shape, rate, count = (2 - p) / (p - 1), 1 / dispersion / (2 - p), np.arange(1, 4000)[:, None]
    above = (stats.poisson.pmf(count, rate) * stats.gamma.sf(y, count * shape, scale=1 / rate / shape)).sum(
        axis=0
    )
    ours = tweedie.cdf(y, np.ones(9), np.full(9, dispersion), p)
    assert_allclose(ours, 1 - above, atol=1e-6)
    assert_allclose(1 - ours, above, rtol=1e-3, atol=1e-15)
