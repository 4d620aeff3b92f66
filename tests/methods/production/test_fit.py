"""The model's mathematics, against spict's handbook, spict's fits, and the same sums done densely."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scrbook import InputError
from scrbook.methods.production import residuals, search
from scrbook.methods.production.fit import fit_from_starts, jacobian
from scrbook.methods.production.likelihood import Likelihood
from scrbook.methods.production.observations import observe
from scrbook.methods.production.priors import Prior, in_force


def real_fit(shared, stock, priors):
    folder = shared / "real/production" / stock
    data = observe(pd.read_csv(folder / "catch.csv"), pd.read_csv(folder / "indices.csv"), use_cvs=False)
    return fit_from_starts(data, in_force(priors, data.names), 1)[0], folder


def test_the_albacore_has_the_estimates_and_limits_printed_in_spicts_handbook(shared):
    fit, folder = real_fit(shared, "polacheck_albacore", {})
    ours = pd.concat([fit.estimates.rename(lambda name: name.partition(".")[0]), fit.points.drop("K")])
    printed = pd.read_csv(folder / "published.csv", index_col=0).filter(ours.index, axis=0)
    assert len(printed) == 10
    np.testing.assert_allclose(ours.loc[printed.index, ["estimate", "lower", "upper"]], printed, rtol=2e-4)


@pytest.mark.parametrize(
    ("stock", "config"),
    [
        ("atlantic_bigeye", "default"),
        ("gulf_shrimp_anticosti", "default"),
        ("gulf_shrimp_anticosti", "guided"),
        ("iceland_shrimp_arnarfjordur", "guided"),
        ("polacheck_hake", "default"),
        ("skagerrak_shrimp_2013", "guided"),
    ],
)
def test_real_stocks_have_spicts_status_and_limits(shared, guided, stock, config):
    fit, folder = real_fit(shared, stock, guided(stock) if config == "guided" else {})
    theirs = pd.read_csv(folder / "spict.csv", index_col=[0, 1]).loc[config]
    last = fit.summary.iloc[-1]
    ours = [fit.points.loc["MSY"], last.filter(like="b_bmsy"), last.filter(like="f_fmsy")]
    np.testing.assert_allclose(ours, theirs.loc[["msy", "b_bmsy", "f_fmsy"]], rtol=0.005)


@pytest.fixture(scope="module")
def gappy():
    """Five years with a closure, an unknown catch, and two indices."""
    totals = pd.DataFrame({"year": [1, 2, 3, 4, 5, 7, 8], "catch_t": [90, 120, 0, 60, 80, 95, 70]})
    first = pd.DataFrame(
        {"year": [1, 2, 4, 6, 8], "index": [5, 4, 4.5, 5.2, 5], "cv": [0.1, 0.3, 0.2, 0.2, 0.4]}
    )
    second = pd.DataFrame({"year": [3, 4, 8], "index": [60, 75, 70], "timing": 1.0})
    data = observe(totals, pd.concat([first.assign(index_name="a"), second.assign(index_name="b")]))
    likelihood = Likelihood(data, in_force({"bkfrac": [0.5, 0.3], "q.b": [0.2, 1]}, data.names))
    theta, states = search.guess(likelihood, search.STARTS[0])
    return likelihood, likelihood(theta + 0.1, states, 1e-18)


def test_the_objective_is_laplaces_approximation_of_the_stated_densities(gappy):
    _, point = gappy
    r, capacity, n, sdb, sdf, sdc, qa, qb, sda, sd_second = np.exp(point.theta)
    spread = np.sqrt(np.log1p(np.array([0.1, 0.3, 0.2, 0.2, 0.4]) ** 2))

    def joint(states):
        b, f = states[..., ::2], states[..., 1::2]
        fishing = np.exp(f[..., :-1]) * (np.arange(128) // 16 != 2)
        drift = r * (1 - (np.exp(b[..., :-1]) / capacity) ** (n - 1)) / (n - 1) - fishing - sdb**2 / 2
        caught = (fishing * np.exp(b[..., :-1]) / 16).reshape(*b.shape[:-1], 8, 16).sum(axis=-1)
        terms = [
            (np.diff(b), drift / 16, sdb / 4),
            (np.diff(f), 0, sdf / 4),
            (np.log([90, 120, 60, 80, 95, 70]), np.log(caught[..., [0, 1, 3, 4, 6, 7]]), sdc),
            (
                np.log([5, 4, 4.5, 5.2, 5]),
                np.log(qa) + b[..., [8, 24, 56, 88, 120]],
                sda * spread / spread.mean(),
            ),
            (np.log([60, 75, 70]), np.log(qb) + b[..., [48, 64, 128]], sd_second),
            (b[..., :1], np.log(0.5 * capacity), 0.3),
            (f[..., :1], np.log(0.8), 10),
        ]
        return -sum(stats.norm.logpdf(*term).sum(axis=-1) for term in terms)

    steps = 1e-3 * np.eye(len(point.states))
    hessian = jacobian(lambda u: (joint(u + steps) - joint(u - steps)) / 2e-3, point.states, 1e-3)
    ratios = np.log([n / 2, sda / sdb, sd_second / sdb, sdc / sdf, qb / 0.2])
    prior = -stats.norm.logpdf(ratios, 0, [2, 2, 2, 2, 1]).sum()
    expected = joint(point.states) + np.linalg.slogdet(hessian / (2 * np.pi))[1] / 2 + prior
    assert point.value == pytest.approx(expected, abs=1e-4)
    np.testing.assert_allclose(point.variances, np.diag(np.linalg.inv(hessian)), rtol=1e-3)


def test_the_gradient_is_that_of_the_objective(gappy):
    likelihood, point = gappy
    differenced = jacobian(lambda theta: likelihood(theta, point.states, 1e-18).value, point.theta)
    np.testing.assert_allclose(point.gradient, differenced, atol=1e-6)


def test_one_step_residuals_are_the_standardized_surprises_of_refits_that_stop_sooner(small_stock, guided):
    """With the parameters held, an index value's prediction is the end of a fit to what came before it."""
    data = observe(*small_stock)
    fit = fit_from_starts(data, in_force(guided(), data.names), 1)[0]
    totals, indices = (each[each["year"] < 2020] for each in small_stock)
    sooner = Likelihood(observe(totals, indices), fit.likelihood.priors)
    point = sooner(fit.point.theta, fit.point.states[: sooner.size])
    log_q, log_sd = fit.point.theta[-2:]
    surprise = np.log(small_stock[1]["index"][20]) - log_q - point.states[-2]
    ours = residuals.one_step(fit).set_index(["series", "year"])["residual"]
    assert ours["survey", 2020] == pytest.approx(
        surprise / np.sqrt(point.variances[-2] + np.exp(2 * log_sd)), abs=0.03
    )
    assert ("survey", 2000) not in ours


def test_priors_are_read_as_users_write_them():
    given = {"r": "[0.6, 0.5]", "n": 2, "q": (1, 2), "q.b": "none", "alpha": None, "sdi.a": "0.2 0.5"}
    assert in_force(given, ["a", "b"]) == {
        "r": Prior(0.6, 0.5),
        "n": Prior(2, 0),
        "q.a": Prior(1, 2),
        "sdi.a": Prior(0.2, 0.5),
        "beta": Prior(1, 2),
    }
    with pytest.raises(InputError, match=r'Did you mean "q\.survey"'):
        in_force({"q.surveys": 1}, ["survey"])
    for value in ([0, 1], [1, -1], [1, 2, 3], "high", "", "nan"):
        with pytest.raises(InputError, match="The prior on r"):
            in_force({"r": value}, ["survey"])
