"""Indices without lengths, priors on their catchability, and the checks on the level of the stock."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scrbook import InputError, LengthAssessment, read_catch_totals, read_indices, read_lengths
from scrbook.methods.length import choices_for, observe, stock_for
from scrbook.methods.length.checks import fit as checks
from scrbook.methods.length.checks.level import level_checks
from scrbook.methods.length.fit import fit_lengths
from scrbook.methods.length.parameters import Model
from scrbook.reports.skagerrak_length_model.recommended_stand_in import (
    CATCHABILITY,
    GRAMS,
    YEARS,
    SimulatedStock,
)

LATE = YEARS >= 2004


@pytest.fixture(scope="module")
def indices():
    """Exact values from the simulator: its survey in tonnes, and half its SSB."""
    exact = SimulatedStock().exact
    survey = pd.DataFrame(
        {"index_name": "survey", "year": YEARS, "index": exact["survey"] @ GRAMS, "cv": 0.1}
    )
    eggs = survey.assign(index_name="eggs", index=exact["ssb"] / 2, timing=0.0)
    return pd.concat([survey[LATE], eggs[LATE]], ignore_index=True)


def fitted(frames, indices=None, biology=None, **form):
    data = observe(*frames, indices=indices)
    return fit_lengths(
        Model(data, stock_for("recommended", **biology or {}), choices_for("recommended", **form))
    )


def raised(fit):
    return {
        each.name: each for each in [*checks.result_checks(fit), *level_checks(fit)] if each.status != "pass"
    }


@pytest.fixture(scope="module")
def assessment(recent, indices, tmp_path_factory):
    folder = tmp_path_factory.mktemp("indices")
    for name, frame in zip("csti", (*recent, indices), strict=True):
        frame.to_csv(folder / f"{name}.csv", index=False)
    readers = read_lengths, read_lengths, read_catch_totals, read_indices
    inputs = [read(folder / f"{name}.csv") for read, name in zip(readers, "csti", strict=True)]
    return LengthAssessment(*inputs, method="recommended").search(jitters=1)


def test_exact_indices_give_the_simulated_stock_and_catchabilities(assessment):
    summary, truth = assessment.summary, SimulatedStock().exact["ssb"][LATE]
    assert np.corrcoef(summary["ssb"], truth)[0, 1] > 0.9
    assert ((summary["ssb_lower"] < truth) & (truth < summary["ssb_upper"])).mean() > 0.8
    estimates = assessment.fitted.parameters.set_index("parameter")
    for name, q in (("survey", CATCHABILITY), ("eggs", 0.5)):
        lower, upper = estimates.loc[f"catchability of {name}", ["estimate_lower", "estimate_upper"]]
        assert lower < q < upper
    assert not raised(assessment.fitted.fit)


def test_the_likelihood_of_the_indices_is_scipys(assessment):
    fit = assessment.fitted.fit
    extra = fit.parameters.set_index("parameter")["estimate"]["extra SD of " + fit.indices["index_name"]]
    sd = np.sqrt(np.log(1 + 0.1**2) + extra.to_numpy() ** 2)
    expected = -stats.norm.logpdf(*np.log(fit.indices[["observed", "predicted"]].T.to_numpy()), sd).sum()
    assert fit.state["nll_indices"] == pytest.approx(expected, rel=1e-4)
    eggs = fit.indices.query("index_name == 'eggs'")["predicted"].to_numpy()
    assert np.ptp(eggs / fit.series["ssb"].to_numpy()) < 1e-9


def test_the_surveys_lengths_give_only_shares_once_an_index_follows_it(assessment, recent, indices):
    catch, survey, totals = recent
    percent = survey.assign(number=100 * survey["number"] / survey.groupby("year")["number"].transform("sum"))
    fit = fitted((catch, percent, totals), indices)
    np.testing.assert_allclose(fit.series["ssb"], assessment.series["SSB (t)"], rtol=0.005)
    with pytest.raises(InputError, match="survey_data has only shares"):
        fitted((catch, percent, totals))


def test_each_index_is_left_out_and_peeled(assessment, recent, indices):
    assert assessment.parts["index"] == ["survey", "eggs"]
    expected = fitted(recent, indices.query("index_name == 'survey'")).series["ssb"]
    np.testing.assert_allclose(assessment.without(index="eggs").series["SSB (t)"], expected, rtol=0.005)
    assert [each.years[-1] for each in assessment.up_to(2012).data.indices] == [2012, 2012]


@pytest.mark.parametrize("given", [True, False])
def test_a_tight_prior_sets_the_catchability(recent, indices, given):
    prior = {"index_catchability": {"survey": 0.6}, "index_catchability_sd": {"survey": 0.005}}
    estimates = fitted(recent, indices if given else None, **prior).parameters.set_index("parameter")[
        "estimate"
    ]
    assert estimates["catchability of survey" if given else "survey catchability"] == pytest.approx(
        0.6, rel=0.01
    )


def test_an_index_that_drifts_or_is_absurd_is_named(recent, indices):
    eggs = indices["index_name"] == "eggs"
    factor = np.where(eggs, 30 * 1.15 ** (indices["year"] - 2010), 1)
    found = raised(
        fitted(recent, indices.assign(index=indices["index"] * factor, cv=np.where(eggs, np.nan, 0.1)))
    )
    assert found["Index trend (eggs)"].status == "warn"  # the survey is followed, so it does not fail
    assert "Catchability (eggs)" in found


def test_a_young_last_age_warns_and_its_remedy_works(recent):
    found = raised(fitted(recent, biology={"natural_mortality": 0.6}))
    assert "ages to 0,5" in found["Last age"].advice
    assert "Last age" not in raised(fitted(recent, biology={"natural_mortality": 0.6, "ages": (0, 5)}))


def test_last_years_without_a_survey_warn(recent):
    catch, survey, totals = recent
    assert (
        "2012–2014" in raised(fitted((catch, survey.query("year < 2012"), totals)))["Recent surveys"].finding
    )


def test_a_remedy_names_a_penalty_only_if_it_is_off(recommended):
    fit = recommended.fit
    assert "above zero" not in checks.remedy(fit, ["Fbar in 2010"])
    assert "index_catchability" in checks.remedy(fit, ["Fbar in 2010"])
    unpenalized = fit_lengths(replace(fit.model, choices=choices_for("recommended", f_walk_sd=0)))
    assert checks.remedy(unpenalized, ["Fbar in 2010"]) == "Set f_walk_sd above zero."


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda a: a.select(index_follows={"egs": "mature"}), 'index_follows cannot be for "egs".*eggs'),
        (lambda a: a.select(index_follows={"eggs": "matur"}), "index_follows cannot be eggs=matur"),
        (lambda a: a.select(as_shares=["fleet"]), "as_shares cannot be"),
        (lambda a: a.model(index_catchability={"trawl": 1}), 'index_catchability cannot be for "trawl"'),
        (lambda a: a.model(index_catchability_sd={"eggs": 1}), "median of its prior too"),
        (lambda a: a.model(model_form="first"), "model_form cannot be"),
        (lambda a: replace(a, method="paper"), 'indices does not apply to method "paper"'),
        (lambda a: a.search(jitters=10**9), "jitters cannot be"),
        (lambda a: a.biology(ages=[0, 10**12]), "ages cannot be"),
        (lambda a: a.forecast(forecast_years=10**9), "forecast_years cannot be"),
    ],
)
def test_a_bad_setting_is_refused_before_any_fit(assessment, change, message):
    with pytest.raises(InputError, match=message):
        change(assessment).forecast()


def test_an_index_whose_name_does_not_say_what_it_follows_is_refused(recent, indices):
    with pytest.raises(InputError, match="index_follows to acoustic=fleet"):
        observe(*recent, indices=indices.replace("eggs", "acoustic"))
