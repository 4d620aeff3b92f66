"""What fixed and mixed fits both answer to. Expected values are those of R 4.2.2 and glmmTMB 1.1.5 on `hauls`."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from scrbook.methods.catch_rates import MixedRateModel
from scrbook.stats.factor import fit_factors
from scrbook.stats.mixed import fit_mixed, parameters

TERMS = "year + vessel + area"


def aics(fit):
    return [fit.aic, *fit.drop_terms()["aic"]]


@pytest.mark.parametrize(
    ("response", "family", "expected"),
    [
        # AIC(glmmTMB(y ~ year + vessel + area + (1 | vessel:year), dispformula = ~log(effort))), then less each term.
        ("rate", "gamma", [4935.09451, 4930.14824, 4929.75219, 5020.03527, 5056.77539]),
        ("cpue", "tweedie", [4553.84831, 4554.98305, 4550.10131, 4571.11776, 4570.06084]),
        ("caught", "binomial", [541.154518, 545.452293, 537.956786, 545.690014, 539.154518]),
    ],
)
@pytest.mark.parametrize("most_outer", [300, 0])  # the second is the search for very many vessels
def test_a_reml_fit_drops_its_terms_by_maximum_likelihood(
    hauls, response, family, expected, most_outer, monkeypatch
):
    monkeypatch.setattr(parameters, "_MOST_OUTER", most_outer)
    fit = fit_mixed(hauls, f"{response} ~ {TERMS}", random=["vessel:year"], family=family, reml=True)
    assert_allclose(aics(fit), expected, rtol=0, atol=1e-3)


def test_a_mixed_fit_tests_and_predicts_as_glmmtmb_does(hauls):
    fit = fit_mixed(hauls, f"rate ~ {TERMS}", random=["vessel:year"], reml=False)
    tests = fit.anova()  # drop1(fit, test = "Chisq")
    assert tests["df"].tolist() == [4, 5, 2, 1]
    assert_allclose(tests["chi_square"][:3], [3.05373, 4.65769, 88.94076], atol=1e-3)
    assert_allclose(tests["p"][:2], [0.54887, 0.45907], atol=1e-4)
    cells = fit.predict(pd.DataFrame({"year": [1, 4], "vessel": [2, 0], "area": [0, 2]}))  # re.form = NA
    assert_allclose(cells["predicted"], [4.09586041, 4.63416490], atol=1e-4)
    assert_allclose(cells["se_mean"], [0.257999457, 0.260332958], rtol=1e-3)
    residuals = fit.pearson_residuals * fit.fitted / np.sqrt(fit.weights)
    assert_allclose(residuals[:3], [50.03648730, -6.13405136, -14.92637165], rtol=1e-3)


def test_fixed_fits_drop_their_terms_as_r_does(hauls):
    # glmmTMB with dispformula = ~offset(log(effort)), since glm's AIC takes weights for counts of records.
    gamma = fit_factors(hauls, f"rate ~ {TERMS}", family="gamma", weights="effort")
    assert_allclose(aics(gamma), [5145.40951, 5152.44736, 5178.56063, 5209.75226], rtol=0, atol=1e-4)
    normal = fit_factors(hauls, f"log(rate) ~ {TERMS}", weights="effort")  # lm and drop1
    assert normal.aic == pytest.approx(1266.68073)
    assert_allclose(normal.drop_terms()["p"], [0.011568, 1.3152e-05, 6.9787e-15], rtol=1e-4)


def test_a_term_within_an_interaction_stays_and_an_aliased_one_has_no_test(hauls):
    frame = hauls.assign(gear=hauls["vessel"] // 3)
    tests = fit_factors(frame, "rate ~ year + area + year:area + vessel + gear", family="gamma").anova()
    assert dict(zip(tests["term"], tests["df"], strict=True)) == {"year:area": 8, "vessel": 4, "gear": 0}
    assert tests["p"].isna().tolist() == [False, False, True]


def test_a_delta_model_adds_its_parts(hauls):
    fit = MixedRateModel("cpue ~ year", family="delta", random=[], effort_power=0).fit(hauls)
    assert fit.aic == pytest.approx(fit.presence.aic + fit.positive.aic)
    assert fit.anova()["df"].tolist() == [8]
    predicted = fit.predict(pd.DataFrame({"year": range(5)}))["predicted"]
    assert_allclose(np.exp(predicted), hauls.groupby("year")["cpue"].mean(), rtol=1e-6)
    assert f"AIC {fit.aic:,.1f}" in fit.summary()


def test_quantile_residuals_of_a_fixed_gamma_fit_are_those_of_scipy(hauls):
    fit = fit_factors(hauls, f"rate ~ {TERMS}", family="gamma", weights="effort")
    shape = hauls["effort"] / fit.dispersion
    expected = stats.norm.ppf(stats.gamma.cdf(hauls["rate"], shape, scale=fit.fitted / shape))
    assert_allclose(fit.quantile_residuals(), expected, atol=1e-6)
