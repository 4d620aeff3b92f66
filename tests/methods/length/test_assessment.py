"""The fit as a whole: what it recovers, what leaves it unchanged, and that each check can fail."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from scrbook.bundled import SIMULATED
from scrbook.methods.length import Choices, LengthModel, Stock, observe
from scrbook.methods.length.checks import fit as checks
from scrbook.methods.length.checks.data import data_checks
from scrbook.methods.length.fit import LengthFit, fit_lengths
from scrbook.methods.length.likelihood import Likelihood
from scrbook.methods.length.observations import Lengths, Observations
from scrbook.methods.length.optimizer import Point
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.refits import search_widely
from scrbook.methods.length.start import first_guess
from scrbook.reports.skagerrak_length_model.paper import table1
from scrbook.reports.skagerrak_length_model.stand_in import recovery, simulate, truth


def fitted(data, stock=None, **choices):
    return fit_lengths(Model(data, stock or Stock(), Choices(**choices)))


def verdicts(found):
    return {check.name: check.status for check in found}


def test_the_shipped_stand_in_is_what_the_simulator_draws():
    for name, frame in simulate().items():
        shipped = pd.read_csv(SIMULATED / "skagerrak_length_model" / f"{name}.csv")
        pd.testing.assert_frame_equal(shipped, frame, atol=0.011, rtol=0)


def test_the_simulated_stock_follows_table_1():
    np.testing.assert_allclose(truth()["fbar"], table1()["fbar"], rtol=1e-9)
    np.testing.assert_allclose(truth()["ssb"], table1()["ssb"], rtol=0.03)


def test_the_stand_in_passes_every_check_on_the_fit(assessed):
    found = verdicts([*assessed.fit_checks(), *assessed.profile_checks()])
    assert set(found.values()) == {"pass"}
    assert assessed.summary.drop(columns=["fbar", "fbar_lower", "fbar_upper"]).notna().all(axis=None)


def test_simulated_values_are_recovered():
    results = pd.concat(recovery(fitted(observe(*simulate(seed).values())).summary) for seed in range(1, 31))
    by_quantity = results.groupby("quantity")
    assert (by_quantity["error"].median().abs() < 0.05).all()
    # Errors are shared between the years of a data set, so 30 sets fix the coverage only to about 0.04.
    assert by_quantity["covered"].mean().between(0.85, 0.995).all()


def test_estimates_and_errors_match_tmb(assessed):
    # From benchmarks/length_tmb_paper.cpp under TMB 1.9.2, on the shipped stand-in.
    fit = assessed.fit
    assert fit.nll == pytest.approx(2572.94856, abs=1e-3)
    last_log_and_se = {
        "fbar": (0.39386, 0.11049),
        "recruitment": (9.09403, 0.25349),
        "ssb": (9.93965, 0.11517),
    }
    for name, (value, se) in last_log_and_se.items():
        assert (fit.log_results[name][0][-1], fit.log_se(name)[-1]) == pytest.approx((value, se), abs=1e-4)


@pytest.mark.parametrize("error_scale", ["natural", "sqrt", "log"])
def test_units_and_row_order_do_not_matter(frames, error_scale):
    catch, survey = frames
    base = fitted(observe(catch, survey), error_scale=error_scale).summary
    catch = catch.assign(number=1e6 * catch["number"], length=catch["length"] / 10).iloc[::-1]
    survey = survey.assign(number=survey["number"] / 50, length=survey["length"] / 10)
    stock = Stock(length_infinity=2.9, weight_a=0.0016 * 10**2.7532, number_unit=1)
    data = observe(catch, survey, catch_lengths=(0.8, 3), survey_lengths=(0.7, 3))
    other = fitted(data, stock, error_scale=error_scale).summary
    np.testing.assert_allclose(other.filter(regex="ssb|fbar"), base.filter(regex="ssb|fbar"), rtol=1e-5)


def test_a_slow_growing_fish_is_recovered_from_nearly_exact_data():
    stock = Stock(
        ages=(1, 8), fbar_ages=(3, 6), natural_mortality=0.2, length_infinity=110, weight_a=0.01, weight_b=3,
        maturity=(0, 0.1, 0.5, 0.9), number_unit=1e3,
    )  # fmt: skip
    random, years, choices = np.random.default_rng(3), np.arange(2000, 2015), Choices(plus_group=True)
    blank = Lengths(np.arange(10.0, 104, 2), np.ones((15, 46)))
    design = Observations(years, blank, blank, np.full(15, 0.6), np.full(15, np.nan))
    model = Model(design, stock, choices)
    true = dict.fromkeys(model.labels, 0.0) | {
        "recruits": random.normal(9, 0.6, 15),
        "initial": 9 - 0.5 * np.arange(1, 7),
        "fbar": np.log(np.linspace(0.7, 0.3, 15)),
        "selectivity": [-3, -1],
        "k": np.log(0.17),
        "spread": np.log(3),
    }
    state = Likelihood(model).evaluate(model.join(true))
    noisy = {
        name: replace(blank, numbers=(state[name] ** 0.5 + random.normal(0, 0.05, (15, 46))) ** 2)
        for name in ("catch", "survey")
    }
    found = LengthModel(replace(design, **noisy), stock, choices, jitters=0).summary
    np.testing.assert_allclose(found["ssb"], state["ssb"], rtol=0.05)
    np.testing.assert_allclose(found["fbar"], np.linspace(0.7, 0.3, 15), rtol=0.05)


def test_totals_stand_in_for_missing_catch_lengths(assessed, frames):
    catch, survey = frames
    totals = assessed.fit.catch_weights.rename(columns={"from_lengths": "catch_t"})
    gap = catch.query("year != 1999")
    usual, doubled = (
        fitted(
            observe(
                gap, survey, totals.assign(catch_t=totals["catch_t"] * (1 + more * (totals["year"] == 1999)))
            )
        )
        for more in (0, 1)
    )
    assert usual.series["fbar"][1999] == pytest.approx(assessed.fit.series["fbar"][1999], rel=0.15)
    assert doubled.series["fbar"][1999] > 1.5 * usual.series["fbar"][1999]
    assert verdicts(data_checks(usual))["Catch in every year"] == "pass"
    assert verdicts(data_checks(fitted(observe(gap, survey))))["Catch in every year"] == "warn"


def test_a_peel_is_the_fit_that_would_have_been_made_then(assessment, frames):
    catch, survey = frames
    then = fitted(observe(catch.query("year <= 2012"), survey.query("year <= 2013"))).series
    peels = {
        name: retro.peels.set_index("last_year").loc[2012]
        for name, retro in assessment.retrospective(2).items()
    }
    assert (peels["SSB (t)"]["compared_at"], peels["Fbar"]["compared_at"]) == (2013, 2012)
    assert peels["SSB (t)"]["peel_value"] == pytest.approx(then["ssb"][2013], rel=1e-5)
    for earlier in (assessment.up_to(2013), assessment.up_to(2013, last_catch_year=2012)):
        np.testing.assert_allclose(pd.DataFrame(earlier.series), then, rtol=1e-4)
    assert assessment.up_to(2013, last_catch_year=2013).data.last_catch_year == 2013


def test_large_revisions_that_cancel_in_rho_still_warn(assessment):
    retro = assessment.peeled["SSB (t)"]
    for size, status in ((0.1, "pass"), (0.6, "warn")):
        swinging = replace(retro, peels=retro.peels.assign(relative_difference=[size, -size, size, -size, 0]))
        assert swinging.check().status == status


def test_the_profile_is_made_of_fresh_fits(assessed):
    row, fresh = assessed.profile.iloc[0], fitted(assessed.data, Stock(natural_mortality=0.3))
    assert row[["m", "nll_change"]].tolist() == pytest.approx([0.3, fresh.nll - assessed.fit.nll])
    assert row.filter(regex="nll_(catch|survey|totals|penalties)").sum() == pytest.approx(row["nll_change"])


def test_a_wrong_m_is_noticed(assessed):
    model = LengthModel(assessed.data, Stock(natural_mortality=1.5), jitters=0, m_multiples=[0.5])
    assert verdicts(model.profile_checks())["Natural mortality"] == "warn"


def test_a_false_optimum_is_replaced_by_the_best(assessed):
    trapped = assessed.fit.restarted(first_guess(assessed.fit.likelihood, 1.0))
    assert trapped.converged
    assert trapped.nll > assessed.fit.nll + 10
    assert search_widely(trapped, 0)[0].nll == pytest.approx(assessed.fit.nll)


def test_starts_that_disagree_fail_and_a_close_rival_warns(assessed):
    scattered = assessed.starts.assign(at_best=lambda starts: starts.index < 9, nll_change=0.5)
    assert verdicts(checks.start_checks(scattered)) == {"Jittered starts": "warn", "Other optima": "warn"}
    worse = scattered.assign(nll_change=np.where(scattered["at_best"], 0, 5))
    assert verdicts(checks.start_checks(worse)) == {"Jittered starts": "fail", "Other optima": "pass"}


def test_a_point_short_of_the_optimum_fails(assessed):
    fit, x = assessed.fit, assessed.fit.point.x + 1e-3
    short = LengthFit(
        fit.likelihood, Point(x, *fit.likelihood.value_and_gradient(x), fit.point.free), fit.bounds
    )
    assert verdicts(checks.optimum_checks(short))["Convergence"] == "fail"


def test_an_undetermined_parameter_is_named_and_every_interval_withheld(frames):
    # Nothing younger than two is longer than 20 mm in the survey, and no penalty stands in for the data.
    model = LengthModel(observe(*frames, survey_lengths=(20, 30)), choices=Choices(penalty_sd=0), jitters=0)
    findings = {check.name: check.finding for check in model.failures}
    assert "catchability at age 0" in findings["Hessian"]
    advice = model.advice()
    for table in (model.summary, model.parameters, advice.forecast, advice.reference_points):
        assert table.filter(regex="_lower|_upper").isna().all(axis=None)
    assert model.summary["ssb"].notna().all()


def test_a_runaway_f_fails(frames):
    catch, survey = frames
    small = (catch["year"] == 2014) & (catch["length"] < 17)
    fit = fitted(observe(catch.assign(number=catch["number"] * (1 + 9 * small)), survey), f_walk_sd=0)
    assert verdicts(checks.result_checks(fit))["Fishing mortality"] == "fail"


def test_numbers_in_the_wrong_unit_fail_against_the_totals(assessed, frames):
    totals = assessed.fit.catch_weights.rename(columns={"from_lengths": "catch_t"})
    for unit, status in ((1e6, "pass"), (1e3, "fail")):
        fit = fitted(observe(*frames, totals), Stock(number_unit=unit))
        assert verdicts(data_checks(fit))["Catch weight"] == status


def test_a_change_of_gear_is_found_in_its_year_and_a_break_takes_it_up(frames):
    catch, survey = frames
    finer_mesh = 1 + 3 * (catch["year"] >= 2000) / (1 + np.exp(catch["length"] - 16.0))
    data = observe(catch.assign(number=catch["number"] * finer_mesh), survey)
    plain, broken = fitted(data), fitted(data, selectivity_breaks=[2000])
    trend = next(check for check in checks.residual_checks(plain) if check.name == "Residual trend, catch")
    assert "add 2000 to selectivity_breaks" in trend.advice
    assert broken.nll < plain.nll - 20


def test_correlation_left_in_the_residuals_warns(assessed):
    found = verdicts(checks.residual_checks(fitted(assessed.data, survey_correlation="none")))
    assert (found["Residual correlation, survey"], found["Residual correlation, catch"]) == ("warn", "pass")


def test_recruits_that_nothing_has_seen_get_no_number(assessed):
    summary = LengthModel(assessed.data, Stock(recruitment_age=0), jitters=0).summary
    assert summary.loc[summary["recruitment"].isna(), "year"].tolist() == [2015]
