"""Splines and the binomial family. Expected values are statsmodels', with patsy's natural cubic basis."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import special
from threadpoolctl import threadpool_info, threadpool_limits

from scrbook.errors import InputError
from scrbook.stats.factor import estimation, fit_factors
from scrbook.stats.factor.interaction import with_interaction


@pytest.fixture
def hauls():
    rng, size = np.random.default_rng(3), 600
    frame = pd.DataFrame({name: rng.integers(n, size=size) for name, n in (("a", 5), ("b", 4), ("c", 3))})
    frame = frame.assign(
        depth=rng.gamma(4, 100, size), hour=rng.uniform(0, 24, size), w=rng.uniform(1, 9, size)
    )
    link = 0.3 * frame["a"] - 0.4 * frame["b"] + np.sin(frame["depth"] / 150)
    return frame.assign(y=rng.gamma(3, np.exp(link)), caught=1 * (rng.random(size) < special.expit(link)))


def natural(frame, name, df):
    knots = np.quantile(frame[name], np.linspace(0, 1, df + 1))[1:-1].tolist()
    return f"cr({name}, knots={knots}, constraints='center')"


def test_two_splines_in_least_squares(hauls):
    ours = fit_factors(hauls, "log(y) ~ a + b + c + spline(depth) + spline(hour, 6)")
    terms = f"C(a) + C(b) + C(c) + {natural(hauls, 'depth', 4)} + {natural(hauls, 'hour', 6)}"
    theirs = smf.ols(f"np.log(y) ~ {terms}", hauls).fit()
    assert_allclose(ours.studentized_residuals, theirs.get_influence().resid_studentized_internal, atol=1e-9)
    assert_allclose(ours.anova()[["ss_type3", "df"]], sm.stats.anova_lm(theirs, typ=2)[["sum_sq", "df"]])
    assert_allclose(ours.anova()["ss_type1"], sm.stats.anova_lm(theirs, typ=1)["sum_sq"])
    wider = smf.ols(f"np.log(y) ~ {terms} + C(a):C(b)", hauls).fit()
    assert_allclose(with_interaction(ours, "a", "b"), [wider.ssr, wider.df_resid])

    cells = hauls.head(3).assign(depth=[-50, 300, 5000])  # two lie beyond the knots
    expected = theirs.get_prediction(cells)
    assert_allclose(
        ours.predict(cells)[["predicted", "se_mean"]].T, [expected.predicted_mean, expected.se_mean]
    )


def test_a_prediction_averages_what_it_is_not_given_over_the_records(hauls):
    ours = fit_factors(hauls, "log(y) ~ a + b + a:b + c + spline(depth)")
    theirs = smf.ols(f"np.log(y) ~ C(a) * C(b) + C(c) + {natural(hauls, 'depth', 4)}", hauls).fit()
    deep = (hauls["depth"] > 400).to_numpy()
    expected = [theirs.predict(hauls[deep].assign(a=a)).mean() for a in range(5)]
    assert_allclose(ours.predictions(pd.DataFrame({"a": range(6)}), over=deep).link, [*expected, np.nan])


def test_a_spline_of_few_distinct_values_is_their_factor(hauls):
    as_factor = fit_factors(hauls, "y ~ a + c", family="gamma", weights="w")
    as_spline = fit_factors(hauls, "y ~ a + spline(c, 9)", family="gamma", weights="w")
    assert_allclose(as_spline.fitted, as_factor.fitted)
    assert as_spline.df_residual == as_factor.df_residual


def logit(frame):
    return smf.glm("caught ~ C(a) + C(b)", frame, family=sm.families.Binomial()).fit(tol=1e-13)


def assert_coefficients(ours, theirs):
    table = ours.coefficients().query("note == ''")
    assert ours.converged
    assert_allclose(table[["estimate", "se", "p"]].T, [theirs.params, theirs.bse, theirs.pvalues], atol=1e-7)
    assert ours.deviance == pytest.approx(theirs.deviance)


def test_the_logit(hauls):
    ours, theirs = fit_factors(hauls, "caught ~ a + b", family="binomial", reference="first"), logit(hauls)
    assert_coefficients(ours, theirs)
    assert ours.null_deviance == pytest.approx(theirs.null_deviance)
    assert_allclose(ours.pearson_residuals, theirs.resid_pearson, atol=1e-7)
    assert_allclose(ours.to_statsmodels().bse, theirs.bse, rtol=1e-6)


def test_levels_with_only_zeros_or_none_are_named_and_leave_the_others_alone(hauls):
    # b 3 has no zeros but those of a 0, which is the reference level.
    hauls.loc[hauls["b"] == 3, "caught"] = 1
    hauls.loc[hauls["a"] == 0, "caught"] = 0
    fit = fit_factors(hauls, "caught ~ a + b", family="binomial", reference="first")
    assert_coefficients(fit, logit(hauls.query("a != 0 and b != 3")))
    assert fit.separated[["term", "level", "note"]].values.tolist() == [
        ["a", "0", "only zeros"],
        ["b", "3", "no zeros"],
    ]
    assert (
        fit.coefficients().query("note in ('only zeros', 'no zeros')")["estimate"].isna().tolist()
        == [True] * 2
    )
    assert fit.comparable_groups("a") == [[1, 2, 3, 4], [0]]
    chance = fit.predictions(pd.DataFrame({"a": [0, 0, 1, 1], "b": [0, 3, 3, 0]}))
    assert chance.mean[:3].tolist() == [0, 0, 1]
    assert_allclose(chance.covariance(np.ones((1, 4))), chance.covariance(np.eye(4)[3:]))


def test_a_separation_that_no_single_level_shows(hauls):
    # In the corner, every level has both outcomes; yet only (5, 4) has both within a cell.
    corner = pd.DataFrame({"a": [5, 5, 5, 0], "b": [4, 4, 0, 4], "caught": [0, 1, 1, 0]})
    fit = fit_factors(pd.concat([hauls, corner]), "caught ~ a + b", family="binomial", reference="first")
    assert fit.converged
    assert_allclose(fit.fitted, [*logit(hauls).fittedvalues, 0.5, 0.5, 1, 0], atol=1e-8)
    assert fit.comparable_groups("a") == [[0, 1, 2, 3, 4], [5]]


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ a + spline(one)", {}, "is 1 in every record"),
        ("y ~ a + spline(depth, 0)", {}, "is not a model of factors"),
        ("y ~ a:spline(depth)", {}, "is not a model of factors"),
        ("y ~ a + spline(dept)", {}, 'Did you mean "depth"'),
        ("y ~ a", {"family": "binomial"}, "other than 0 and 1"),
        ("one ~ a", {"family": "binomial"}, "tell exactly which records are zeros"),
        ("caught ~ a", {"family": "binomial", "weights": "w"}, "no variance weights"),
    ],
)
def test_refusals(hauls, formula, options, message):
    with pytest.raises(InputError, match=message):
        fit_factors(hauls.assign(one=1), formula, **options)


def test_a_fit_takes_one_thread_and_gives_the_others_back(hauls, monkeypatch):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    during, solve = [], estimation.least_squares
    monkeypatch.setattr(estimation, "least_squares", lambda *given: during.append(threads()) or solve(*given))
    with threadpool_limits(2):
        before = threads()
        fit_factors(hauls, "y ~ a")
        assert (during, threads()) == ([{1}], before)
