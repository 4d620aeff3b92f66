"""Expected values come from plain loops over the paper's equations, and from scipy's normal densities."""

from math import exp, log
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from scrbook.methods.length import Choices, Stock, observe
from scrbook.methods.length.likelihood import Likelihood
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.start import first_guess

YEARS = range(2001, 2011)
SHRIMP = Stock()
FISH = Stock(
    ages=(1, 7), fbar_ages=(3, 5), recruitment_age=2, natural_mortality=0.3, length_infinity=33, length_zero=2,
    weight_a=0.01, weight_b=3, maturity=(0, 0.3, 0.9), number_unit=1e3,
)  # fmt: skip
CASES = {
    "default": (SHRIMP, Choices()),
    "literal": (
        SHRIMP,
        Choices(
            error_scale="natural",
            survey_correlation="equal",
            oldest_start="printed",
            catchability_flat_from=4,
        ),
    ),
    "log, plus group": (SHRIMP, Choices(error_scale="log", plus_group=True, catch_correlation="equal")),
    "breaks": (
        SHRIMP,
        Choices(selectivity_breaks=[2006], catchability_breaks=[2004, 2008], catch_correlation="neighbour"),
    ),
    "another stock": (FISH, Choices(plus_group=True, selectivity_flat_from=4, survey_correlation="none")),
    "no pattern at age": (SHRIMP, Choices(selectivity_flat_from=0, catchability_flat_from=0)),
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    """Ragged data (a year missing from each source, a hole, shifting dates) at an arbitrary parameter vector."""
    random = np.random.default_rng(1)
    grid = pd.MultiIndex.from_product([YEARS, range(8, 30, 2)], names=["year", "length"]).to_frame(
        index=False
    )
    catch, survey = (grid.assign(number=random.gamma(2, 50, len(grid))) for _ in range(2))
    catch = catch.query("year not in (2003, 2010)")
    survey = survey.query("year != 2005 and not (year == 2002 and length == 14)")
    survey = survey.assign(timing=survey["year"] * 3 % 7 / 7)
    totals = pd.DataFrame({"year": [2002, 2003], "catch_t": [5000.0, 6000.0]})
    model = Model(observe(catch, survey, totals), *CASES[request.param])
    likelihood = Likelihood(model)
    x = first_guess(likelihood, 0.4) + random.normal(0, 0.2, len(model.names))
    return model, likelihood, x


def by_loop(model, x):
    """F, N and catchability by (year, age), with the parameters looked up by name."""
    stock, choices, value = model.stock, model.choices, dict(zip(model.names, np.exp(x), strict=True))
    ages, m = list(range(stock.ages[0], stock.ages[1] + 1)), stock.natural_mortality

    def pattern(name, year, age):
        breaks = getattr(choices, f"{name}_breaks")
        period = f" from {max(start for start in [2001, *breaks] if start <= year)}" if breaks else ""
        return value.get(f"{name} at age {min(age, getattr(choices, f'{name}_flat_from'))}{period}", 1.0)

    f, n, q = {}, {}, {}
    for y in YEARS:
        mean = np.mean(
            [pattern("selectivity", y, a) for a in range(stock.fbar_ages[0], stock.fbar_ages[1] + 1)]
        )
        for a in ages:
            f[y, a] = value[f"Fbar in {min(y, 2009)}"] * pattern("selectivity", y, a) / mean
            q[y, a] = pattern("catchability", y, a)
            gathers = choices.plus_group and a == ages[-1]
            if a == ages[0] or (y == 2001 and a < ages[-1]):
                n[y, a] = value[f"numbers at age {a} in {y}"]
            elif y == 2001:
                n[y, a] = n[y, a - 1] * exp(
                    (1 if choices.oldest_start == "printed" else -1) * (f[y, a - 1] + m)
                )
                n[y, a] *= sum(exp(-i * (f[y, a] + m)) for i in range(500 if gathers else 1))
            else:
                n[y, a] = sum(n[y - 1, b] * exp(-f[y - 1, b] - m) for b in [a - 1] + [a] * gathers)

    def lengths(age):
        mean = stock.length_infinity - (stock.length_infinity - stock.length_zero) * exp(
            -value["growth rate k"] * age
        )
        return NormalDist(mean, value["SD of length at age"])

    return ages, f, n, q, lengths


def caught_by_step(model, x, y):
    ages, f, n, _, lengths = by_loop(model, x)
    for s in range(1, 11):
        for a in ages:
            z = f[y, a] + model.stock.natural_mortality
            yield (
                lengths(a + (s - 0.5) / 10),
                f[y, a] / z * (1 - exp(-z / 10)) * n[y, a] * exp(-z * (s - 1) / 10),
            )


def test_catch_at_length_matches_a_loop_over_the_papers_equation(case):
    model, likelihood, x = case
    expected = []
    for y in YEARS:
        steps = list(caught_by_step(model, x, y))
        expected.append(
            [sum((at.cdf(low + 2) - at.cdf(low)) * c for at, c in steps) for low in range(8, 30, 2)]
        )
    np.testing.assert_allclose(likelihood.evaluate(x)["catch"], expected, rtol=1e-9, atol=1e-9)


def test_survey_at_length_matches_a_loop_over_the_papers_equation(case):
    model, likelihood, x = case
    ages, f, n, q, lengths = by_loop(model, x)
    for y in set(YEARS) - {2005}:
        tau = y * 3 % 7 / 7
        found = {a: q[y, a] * n[y, a] * exp(-(f[y, a] + model.stock.natural_mortality) * tau) for a in ages}
        expected = [
            sum((lengths(a + tau).cdf(low + 2) - lengths(a + tau).cdf(low)) * found[a] for a in ages)
            for low in range(8, 30, 2)
        ]
        np.testing.assert_allclose(likelihood.evaluate(x)["survey"][y - 2001], expected, rtol=1e-9, atol=1e-9)


def test_ssb_and_survivors_match_a_loop(case):
    model, likelihood, x = case
    stock, state = model.stock, likelihood.evaluate(x)
    ages, _, n, _, lengths = by_loop(model, x)
    mature = dict(zip(ages, stock.maturity, strict=False))
    grams = {a: stock.weight_a * lengths(a).mean ** stock.weight_b * mature.get(a, 1) for a in ages}
    tonnes = [sum(n[y, a] * stock.number_unit * grams[a] for a in ages) / 1e6 for y in YEARS]
    np.testing.assert_allclose(state["ssb"], tonnes, rtol=1e-9)
    np.testing.assert_allclose(state["survivors"], [n[2010, a] for a in ages[1:]], rtol=1e-9)


def test_a_total_is_fitted_only_without_lengths_and_matches_quadrature(case):
    model, likelihood, x = case
    stock, state = model.stock, likelihood.evaluate(x)
    grid, tonnes = np.linspace(0, 60, 601), 0
    for at, caught in caught_by_step(model, x, 2003):
        grams = integrate.simpson(
            stock.weight_a * grid**stock.weight_b * stats.norm.pdf(grid, at.mean, at.stdev), grid
        )
        tonnes += caught * stock.number_unit * grams / 1e6
    # The three-point rule is least exact for the smallest animals, which weigh next to nothing.
    assert state["catch_weight"][2] == pytest.approx(tonnes, rel=1e-3)
    assert state["nll_totals"] == pytest.approx(
        -stats.norm.logpdf(log(6000), log(state["catch_weight"][2]), 0.1)
    )


@pytest.mark.parametrize("name", ["catch", "survey"])
def test_likelihood_matches_scipys_multivariate_normal(case, name):
    model, likelihood, x = case
    state, numbers = likelihood.evaluate(x), model.data.sources[name].numbers
    mean, rho = np.nanmean(numbers), state[f"{name}_correlation"]
    scales = {
        "natural": lambda v: v,
        "sqrt": lambda v: np.sqrt(v + mean / 1e4),
        "log": lambda v: np.log(v + mean / 100),
    }
    scale, total = scales[model.choices.error_scale], 0
    for observed, predicted in zip(numbers, state[name], strict=True):
        if len(seen := np.flatnonzero(~np.isnan(observed))):
            apart = abs(seen[:, None] - seen)
            correlation = rho ** (apart if model.choices.correlation(name) == "neighbour" else apart > 0)
            covariance = correlation * exp(2 * x[model.names.index(f"SD of {name} errors")])
            total -= stats.multivariate_normal.logpdf(
                scale(observed[seen]), scale(predicted[seen]), covariance
            )
    assert state[f"nll_{name}"] == pytest.approx(total, rel=1e-10)


def differences(function, x, step=1e-5):
    return np.array([(function(x + h) - function(x - h)) / (2 * step) for h in step * np.eye(len(x))]).T


def test_derivatives_match_finite_differences(case):
    _, likelihood, x = case
    gradient = differences(lambda at: likelihood.value_and_gradient(at)[0], x)
    hessian = differences(lambda at: likelihood.value_and_gradient(at)[1], x)
    ssb = differences(lambda at: np.log(likelihood.evaluate(at)["ssb"]), x)
    np.testing.assert_allclose(likelihood.value_and_gradient(x)[1], gradient, rtol=1e-6, atol=1e-5)
    np.testing.assert_allclose(likelihood.hessian(x), hessian, rtol=1e-5, atol=1e-4)
    np.testing.assert_allclose(likelihood.log_results(x)["ssb"][1], ssb, atol=1e-8)
