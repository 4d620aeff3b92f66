"""The recommended method. Expected values come from plain loops, scipy's densities and TMB."""

from dataclasses import replace
from math import exp, log
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

from scrbook.bundled import SIMULATED
from scrbook.methods.length import Outlook, choices_for, observe, stock_for
from scrbook.methods.length.fit import fit_lengths
from scrbook.methods.length.likelihood import Likelihood
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.sandwich import _pooled
from scrbook.methods.length.start import first_guess
from scrbook.reports.skagerrak_length_model import recommended_stand_in as stand_in
from scrbook.reports.skagerrak_length_model.stand_in import recovery

YEARS, CLASSES = range(2001, 2009), range(8, 30, 2)
FISH = {
    "ages": (1, 6), "fbar_ages": (3, 5), "natural_mortality": 0.3, "length_infinity": 30, "length_zero": 2,
    "weight_a": 0.01, "weight_b": 3, "maturity": (0, 0.3, 0.9), "number_unit": 1e3,
}  # fmt: skip
CASES = {
    "default": ({}, {}),
    "another stock": (
        FISH,
        {"plus_group": False, "selectivity_breaks": [2005], "catchability_breaks": [2004]},
    ),
}


def model_of(data, biology=None, **form):
    return Model(data, stock_for("recommended", **biology or {}), choices_for("recommended", **form))


@pytest.fixture(scope="module", params=CASES)
def case(request):
    """Ragged data in 2 mm classes, at an arbitrary parameter vector."""
    random = np.random.default_rng(1)
    grid = pd.MultiIndex.from_product([YEARS, CLASSES], names=["year", "length"]).to_frame(index=False)
    catch, survey = (grid.assign(number=random.gamma(2, 50, len(grid))) for _ in range(2))
    catch = catch.query("year not in (2003, 2008)")
    survey = survey.query("year != 2005 and not (year == 2002 and length == 14)")
    survey = survey.assign(timing=survey["year"] * 3 % 7 / 7)
    totals = pd.DataFrame({"year": [2002, 2003], "catch_t": [5000.0, 6000.0]})
    biology, form = CASES[request.param]
    model = model_of(observe(catch, survey, totals), biology, **form)
    likelihood = Likelihood(model)
    x = first_guess(likelihood, 0.4) + random.normal(0, 0.1, len(model.names))
    return model, x, likelihood.evaluate(x), by_loop(model, x)


def by_loop(model, x):
    stock, choices, value = model.stock, model.choices, dict(zip(model.names, np.exp(x), strict=True))
    ages, m = list(stock.age_range), stock.natural_mortality

    def at(age):
        mean = stock.length_infinity - (stock.length_infinity - stock.length_zero) * exp(
            -value["growth rate k"] * age
        )
        return NormalDist(mean, value["SD of length at age"])

    def share(age, low):
        return (1 if low == 36 else at(age).cdf(low + 2)) - (0 if low == 0 else at(age).cdf(low))

    def in_year(name, y):
        breaks = choices.selectivity_breaks if "fleet" in name else choices.catchability_breaks
        return value[name + f" from {max(start for start in [2001, *breaks] if start <= y)}" * bool(breaks)]

    def gear(name, y, low):
        return 1 / (
            1 + exp(-log(19) * (low + 1 - in_year(f"{name} L50", y)) / in_year(f"{name} L95 − L50", y))
        )

    def tonnes(length):
        return stock.weight_a * abs(length) ** stock.weight_b * stock.number_unit / 1e6

    def mature(age, length):
        if stock.maturity_l50:
            return (age >= 2) * special.expit(1.025 * (length - 19.74))
        return dict(zip(ages, stock.maturity, strict=False)).get(age, 1)

    spawning = {
        a: integrate.quad(
            lambda x, a=a: at(a).pdf(x) * tonnes(x) * mature(a, x), -10, 50, points=[at(a).mean]
        )[0]
        for a in ages
    }
    found, left = {name: [] for name in ("catch", "catch_weight", "survey", "ssb", "f")}, None
    for y in YEARS:
        taken = {
            (a, i): {low: share(a + (i + 0.5) / 10, low) * gear("fleet", y, low) for low in range(0, 38, 2)}
            for a in ages
            for i in range(10)
        }
        averaged = [
            sum(v.values()) for (a, _), v in taken.items() if stock.fbar_ages[0] <= a <= stock.fbar_ages[1]
        ]
        full = value[f"Fbar in {min(y, 2007)}"] / np.mean(averaged)
        z = {step: m + full * sum(v.values()) for step, v in taken.items()}
        year_z = {a: np.mean([z[a, i] for i in range(10)]) for a in ages}
        if left is None:
            n = {a: value[f"numbers at age {a} in 2001"] for a in ages[:-1]}
            n[ages[-1]] = (
                n[ages[-2]] * exp(-year_z[ages[-2]]) / (1 - choices.plus_group * exp(-year_z[ages[-1]]))
            )
        else:
            n = {ages[0]: value[f"numbers at age {ages[0]} in {y}"]} | {a: left[a - 1] for a in ages[1:]}
            n[ages[-1]] += choices.plus_group * left[ages[-1]]
        left, tau = dict(n), y * 3 % 7 / 7
        catch, survey = dict.fromkeys(range(0, 38, 2), 0), dict.fromkeys(CLASSES, 0)
        for a, i in taken:
            for low in survey if i == int(tau * 10) else ():
                alive = left[a] * exp(-z[a, i] * (tau - i / 10))
                caught = in_year("survey catchability", y) * gear("survey", y, low)
                survey[low] += alive * share(a + tau, low) * caught
            for low in catch:
                catch[low] += left[a] * full * taken[a, i][low] / z[a, i] * (1 - exp(-z[a, i] / 10))
            left[a] *= exp(-z[a, i] / 10)
        found["catch"].append([catch[low] for low in CLASSES])
        found["catch_weight"].append(sum(number * tonnes(low + 1) for low, number in catch.items()))
        found["survey"].append(list(survey.values()))
        found["ssb"].append(sum(n[a] * spawning[a] for a in ages))
        found["f"].append([year_z[a] - m for a in ages])
    return {name: np.array(values) for name, values in found.items()} | {
        "tonnes": tonnes(np.array(CLASSES) + 1)
    }


@pytest.mark.parametrize("name", ["catch", "catch_weight", "survey", "ssb", "f"])
def test_predictions_match_a_loop(case, name):
    model, _, state, expected = case
    rows = model.data.survey.sampled if name == "survey" else slice(None)
    np.testing.assert_allclose(state[name][rows], expected[name][rows], rtol=1e-5 if name == "ssb" else 1e-9)


def test_the_likelihood_matches_scipys_densities(case):
    model, x, state, expected = case
    value, weight_errors = dict(zip(model.names, x, strict=True)), {}
    for name, source in model.data.sources.items():
        total, weight_errors[name] = 0, {}
        for y, observed, predicted in zip(YEARS, source.numbers, expected[name], strict=True):
            if len(seen := np.flatnonzero(~np.isnan(observed))):
                shifted = [numbers[seen] / numbers[seen].sum() + 0.001 for numbers in (observed, predicted)]
                correlation = np.tanh(value[f"correlation of {name} errors"]) ** abs(seen[:, None] - seen)
                covariance = correlation * exp(2 * value[f"SD of {name} errors"])
                total -= stats.multivariate_normal.logpdf(
                    *(np.sqrt(p / p.sum()) for p in shifted), covariance
                )
                tonnes = expected["tonnes"][seen]
                weight_errors[name][y] = log(observed[seen] @ tonnes / (predicted[seen] @ tonnes))
        assert state[f"nll_{name}"] == pytest.approx(total, rel=1e-9)
    # A reported total takes the place of the weight of the lengths.
    weight_errors["catch"] |= zip(
        (2002, 2003), np.log([5000, 6000] / expected["catch_weight"][1:3]), strict=True
    )
    for part, source, sd in (
        ("totals", "catch", 0.1),
        ("biomass", "survey", exp(value["SD of survey biomass errors"])),
    ):
        total = -stats.norm.logpdf(list(weight_errors[source].values()), 0, sd).sum()
        assert state[f"nll_{part}"] == pytest.approx(total, rel=1e-9)


def test_the_shipped_stand_in_is_what_the_simulator_draws():
    for name, frame in stand_in.SimulatedStock().sample().items():
        shipped = pd.read_csv(SIMULATED / "skagerrak_length_model" / f"recommended_{name}.csv")
        assert set(shipped.pop("origin")) == {"simulated"}
        pd.testing.assert_frame_equal(shipped, frame, rtol=1e-4)


def test_the_stand_in_is_fitted_as_by_tmb_and_its_stock_recovered():
    stock = stand_in.SimulatedStock()
    catch, totals, survey = stock.sample().values()
    fit = fit_lengths(model_of(observe(catch, survey, totals, catch_lengths=None, survey_lengths=None)))
    assert fit.nll == pytest.approx(-2969.96849, abs=1e-3)  # TMB 1.9.2, benchmarks/length_tmb_recommended.cpp
    estimates = fit.parameters.set_index("parameter")["estimate"]
    found = estimates[["growth rate k", "SD of length at age", "fleet L50", "survey L50"]]
    np.testing.assert_allclose(found, [stand_in.K, stand_in.SPREAD, 17, 16], rtol=0.06)
    assert recovery(fit.summary, stock.truth())["covered"].mean() > 0.8


def test_units_do_not_matter(recommended, recent):
    catch, survey, totals = recent
    catch = catch.assign(number=1e6 * catch["number"], length=catch["length"] / 10)
    survey = survey.assign(number=survey["number"] / 50, length=survey["length"] / 10)
    biology = {"length_infinity": 2.9, "weight_a": 0.0016 * 10**2.7532, "number_unit": 1}
    biology |= {"maturity_l50": 1.974, "maturity_slope": 10.25}
    data = observe(catch, survey, totals, catch_lengths=(0.8, 3), survey_lengths=(0.7, 3))
    other, base = fit_lengths(model_of(data, biology)).summary, recommended.summary
    np.testing.assert_allclose(other.filter(regex="ssb|fbar"), base.filter(regex="ssb|fbar"), rtol=1e-4)


def test_the_sandwich_gives_the_variance_of_a_mean_of_correlated_classes():
    # The mean of a table's cells has the variance of its row means over their number, with n − 1 as the divisor.
    random = np.random.default_rng(2)
    cells = random.normal(size=(9, 1)) + random.normal(size=(9, 4)) * [0.1, 1, 2, 0.5]
    inverse = np.array([[1 / cells.size]])
    filling = _pooled(np.ones((36, 1)), (cells - cells.mean()).ravel(), np.ones((9, 4), bool), inverse)
    assert (inverse @ filling @ inverse).item() == pytest.approx(cells.mean(axis=1).var(ddof=1) / 9)


def test_intervals_use_students_t_for_the_years_sampled(recommended):
    last = recommended.summary.iloc[-1]
    reach = log(last["ssb_upper"] / last["ssb"]) / recommended.fit.log_se("ssb")[-1]
    assert reach == pytest.approx(2.228139, rel=1e-6)  # R: qt(0.975, 10), for eleven years of catch lengths


def test_the_forecast_continues_the_fits_own_equations(recommended):
    # The fit carries the last F into the year of the last survey, by CasADi; the forecast does so by numpy.
    state = recommended.fit.state
    first = recommended.advice().forecast.query("scenario == 'status quo'").iloc[0]
    assert first["catch"] == pytest.approx(state["catch_weight"][-1], rel=1e-3)  # but for the new year class
    columns = ["ssb", "ssb_lower", "ssb_upper"]
    np.testing.assert_allclose(first[columns].astype(float), recommended.summary.iloc[-1][columns], rtol=1e-6)


def test_f01_has_a_tenth_of_the_first_slope_of_a_yield_found_by_loop(recommended):
    value = recommended.parameters.set_index("parameter")["estimate"]
    edges = np.r_[-np.inf, 1:37, np.inf]
    middles = np.arange(37) + 0.5
    curve = special.expit(log(19) * (middles - value["fleet L50"]) / value["fleet L95 − L50"])
    means = 29 * (1 - np.exp(-value["growth rate k"] * (np.arange(210) + 0.5) / 10))
    taken = np.array(
        [np.diff(stats.norm.cdf(edges, mean, value["SD of length at age"])) * curve for mean in means]
    )

    def grams(fbar):
        alive, total = 1.0, 0.0
        for f in fbar * taken / taken[10:40].sum(axis=1).mean():
            z = f.sum() + 0.75
            total += alive * (1 - exp(-z / 10)) / z * (f @ (0.0016 * middles**2.7532))
            alive *= exp(-z / 10)
        return total

    f01 = recommended.advice().f01
    assert (grams(f01 + 1e-6) - grams(f01 - 1e-6)) / (grams(1e-6) - grams(-1e-6)) == pytest.approx(
        0.1, rel=1e-5
    )


def test_options_by_m_are_those_of_a_fit_at_that_m(recommended):
    outlook = Outlook(reference_points={"Fmsy": 0.5})
    table = recommended.options_by_m(outlook)
    lower = replace(recommended, stock=stock_for("recommended", natural_mortality=0.6), jitters=0)
    assert table["m"].unique().tolist() == pytest.approx([0.6, 0.75])
    for m, model in ((0.6, lower), (0.75, recommended)):
        expected = model.advice(outlook).catch_options[["fbar", "catch", "ssb_next"]]
        np.testing.assert_allclose(
            table.loc[np.isclose(table["m"], m), expected.columns], expected, rtol=1e-5
        )


def test_leaving_out_a_survey_is_the_fit_to_a_file_without_it(recent_assessment, recent):
    catch, survey, totals = recent
    expected = fit_lengths(model_of(observe(catch, survey.query("year != 2013"), totals))).series["ssb"]
    np.testing.assert_allclose(
        recent_assessment.left_out["SSB (t)"].series["survey 2013"], expected, rtol=1e-5
    )
    np.testing.assert_allclose(recent_assessment.without(survey=2013).series["SSB (t)"], expected, rtol=1e-5)


def test_a_year_class_that_nothing_has_seen_is_named(recommended):
    assert recommended.unseen_births.tolist() == [2015]
    assert not recommended.failures
