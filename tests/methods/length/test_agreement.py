"""The checks on the survey, the catch weight and the estimates, each failing on data made to break it."""

import numpy as np
import pandas as pd
import pytest

from scrbook.methods.length import LengthModel, choices_for, observe, stock_for
from scrbook.methods.length.checks import fit as checks
from scrbook.methods.length.checks.data import data_checks
from scrbook.methods.length.fit import fit_lengths
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.text import results
from scrbook.reports.skagerrak_length_model.recommended_stand_in import GRAMS, SimulatedStock


def fitted(method, *frames, biology=None, **form):
    stock = stock_for(method, **biology or {})
    return fit_lengths(Model(observe(*frames), stock, choices_for(method, **form)))


def failed(fit):
    return {
        each.name
        for each in [*checks.optimum_checks(fit), *checks.result_checks(fit)]
        if each.status == "fail"
    }


def scaled(table, factors, column="number"):
    return table.assign(**{column: table[column] * table["year"].map(factors).fillna(1)})


@pytest.fixture(params=["paper", "recommended"])
def sound(request, frames, recent):
    """A method, and data that suit it."""
    own = [table.query("year >= 2004") for table in frames]
    return request.param, *(own if request.param == "paper" else recent[:2])


def test_sound_data_fail_nothing(sound):
    assert failed(fitted(*sound)) == set()


def test_a_collapse_that_only_the_survey_shows_fails(sound):
    method, catch, survey = sound
    assert "Survey in the last years" in failed(
        fitted(method, catch, scaled(survey, {2014: 0.1, 2015: 0.01}))
    )


def test_a_survey_that_drifts_from_the_catch_fails(sound):
    method, catch, survey = sound
    assert "Survey trend" in failed(fitted(method, catch, scaled(survey, lambda year: 2.0 ** (year - 2004))))


def test_a_survey_whose_peaks_are_missed_fails_on_its_level(sound):
    method, catch, survey = sound
    assert "Survey level" in failed(fitted(method, catch, scaled(survey, {2007: 40, 2010: 40})))


def test_a_survey_whose_lengths_are_noise_fails(frames):
    catch, survey = frames
    backwards = survey.assign(length=37 - survey["length"], number=survey["number"] ** 2)
    assert "Fit to the survey" in failed(fitted("paper", catch, backwards))


def test_a_catch_weight_that_is_missed_fails(sound, recent):
    method, catch, survey = sound
    totals = scaled(recent[2], {2009: 30}, "catch_t")
    fit = fitted(method, catch.query("year != 2009"), survey, totals, f_walk_sd=0.05, catch_total_sd=0.5)
    assert "Fit to the catch weight" in failed(fit)


def test_growth_outside_the_users_bounds_fails_at_the_bound(sound):
    fit = fitted(*sound, biology={"growth_rate_bounds": [0.48, 0.6]})
    assert "Bounds" in failed(fit)
    assert fit.at_bounds == ["growth rate k"]


def test_lengths_that_show_no_growth_fail_on_an_absurd_estimate(sound):
    method, *frames = sound
    random = np.random.default_rng(1)
    one_mode = (
        table.assign(number=np.exp(5 - (table["length"] - 22) ** 2 / 8 + random.normal(0, 0.2, len(table))))
        for table in frames
    )
    fit = fitted(method, *one_mode, biology={"length_infinity": 22.6})
    assert "Plausible estimates" in failed(fit)
    assert method != "paper" or fit.implausible[0].startswith("growth rate k")


def test_a_survey_without_error_fails(recent):
    catch, survey, totals = recent
    weighed = (survey["number"] * GRAMS[survey["length"]]).groupby(survey["year"]).sum()
    exact = pd.Series(SimulatedStock().exact["survey"] @ GRAMS, np.arange(1988, 2016))
    assert (
        "SD of survey biomass" in fitted("recommended", catch, scaled(survey, exact / weighed), totals).fault
    )


def test_a_failed_fit_withholds_its_options_and_says_what_to_try(recent):
    catch, survey, _ = recent
    data = observe(catch, scaled(survey, {2014: 0.1, 2015: 0.01}))
    model = LengthModel(data, stock_for("recommended"), choices_for("recommended"), 0, [])
    advice = model.advice()
    for table in (advice.catch_options, model.options_by_m()):
        assert table.filter(regex="fbar|catch|ssb").isna().all(axis=None)
        assert table["note"].str.startswith("withheld").all()
    headline = " ".join(results.summary(model, advice))
    assert "no basis for advice" in headline
    assert " t " not in headline
    assert "catchability_breaks" in model.failures[-1].advice
    assert results.values(model, advice)["catch_f01"] == "withheld"


def test_data_that_a_default_leaves_out_are_named(frames):
    catch, survey = (table.query("year >= 2000") for table in frames)
    fit = fitted("paper", catch.query("year <= 2010 and not (year == 2005 and length == 15)"), survey)
    found = {each.name: each.finding for each in data_checks(fit) if each.status == "warn"}
    assert list(found) == ["Later surveys", "Absent classes, catch"]
    assert "2012–2015" in found["Later surveys"]
