"""Stocks in trouble, and lengths as people have them. Expected values are those that the files were simulated from."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from scrbook import InputError, LengthAssessment, read_catch_totals, read_lengths
from scrbook.methods.length.checks.data import data_checks
from scrbook.methods.length.figures.advice import forecast
from scrbook.methods.length.fit import fit_lengths
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.text.results import summary

FAULTS = Path(__file__).with_name("faults")
BIOLOGY = {
    "natural_mortality": 0.75, "length_infinity": 29, "weight_a": 0.0016, "weight_b": 2.7532, "maturity_l50": 19.74,
    "maturity_slope": 1.025, "maturity_from_age": 2,
}  # fmt: skip
TRUE_SSB = 4088  # of the clean stock, in 2020


def assess(case, ages=(0, 6), totals=True, method="recommended"):
    def file(name):
        return next(path for each in (case, "clean") if (path := FAULTS / each / f"{name}.csv").exists())

    catch, survey = (read_lengths(file(name), name=f"{name}_data") for name in ("catch", "survey"))
    assessment = LengthAssessment(
        catch, survey, read_catch_totals(file("totals")) if totals else None, method=method
    )
    biology = BIOLOGY if method == "recommended" else {}
    return assessment.select(survey_timing=0.8).biology(ages=ages, **biology).search(jitters=1)


def first_fit(assessment):
    return fit_lengths(Model(assessment.data, assessment.stock, assessment.form))


def raised(assessment):
    return {each.name for each in assessment.checks() if each.status != "pass"}


def headline(assessment):
    return " ".join(summary(assessment.fitted, assessment.advice))


@pytest.fixture(scope="module")
def clean():
    return first_fit(assess("clean")).series["ssb"]


@pytest.mark.parametrize("case", ["length_plus_group", "wider_tail_classes", "lengths_by_sex_across"])
def test_another_form_of_the_lengths_gives_the_same_stock(clean, case):
    fit = first_fit(assess(case))
    np.testing.assert_allclose(fit.series["ssb"], clean, rtol=0.03)
    assert fit.series["ssb"][2020] == pytest.approx(TRUE_SSB, rel=0.1)
    assert {each.status for each in data_checks(fit)} == {"pass"}


def test_centimetres_are_converted_and_refused_where_they_pass_for_millimetres(clean):
    mm = {"length_infinity": 290, "weight_a": 2.824e-6, "maturity_l50": 197.4, "maturity_slope": 0.1025}
    np.testing.assert_allclose(
        first_fit(assess("cm_heading_remedy").biology(**mm)).series["ssb"], clean, rtol=0.002
    )
    with pytest.raises(InputError, match="centimetres"):
        first_fit(assess("clean").biology(**mm))


def test_percentages_take_their_scale_from_the_totals_or_are_refused(clean):
    assessment = assess("catch_lengths_in_percent")
    np.testing.assert_allclose(assessment.series["SSB (t)"], clean, rtol=0.01)
    assert not raised(assessment)
    for unscaled in ({"totals": False}, {"method": "paper"}):
        with pytest.raises(InputError, match="catch_data has only shares or percentages"):
            first_fit(assess("catch_lengths_in_percent", **unscaled))


@pytest.mark.parametrize(("weight_a", "status"), [(0.906, "warn"), (0.0016, "pass")])
def test_a_weight_for_centimetres_is_named_with_its_remedy(weight_a, status):
    found = data_checks(first_fit(assess("clean", totals=False).biology(weight_a=weight_a)))[-1]
    assert (found.name, found.status) == ("Weight at length", status)
    assert ("give 0.001599" in found.advice) == (status == "warn")


def test_a_collapse_is_followed_and_the_original_form_warns_that_it_is_not():
    assessment = assess("recruitment_collapse", (0, 4)).forecast(reference_points={"Fmsy": 0.45})
    last, option = (
        assessment.summary.iloc[-1],
        assessment.advice.catch_options.set_index("scenario").loc["Fmsy"],
    )
    assert last["ssb"] == pytest.approx(3063, rel=0.3)
    assert option["catch"] == pytest.approx(2117, rel=0.2)
    assert not raised(assessment)
    original = assessment.model(model_form="original")
    assert original.summary["ssb"].iloc[-1] == pytest.approx(8000, abs=500)  # release 2
    assert "Penalty on year classes" in raised(original)


@pytest.mark.parametrize("method", ["paper", "recommended"])
@pytest.mark.parametrize(
    ("case", "years"), [("closure_mid_series", [2011, 2012, 2013]), ("closure_last_year", [2020])]
)
def test_a_closure_has_no_f_and_a_token_catch_is_as_good(method, case, years):
    assessment = assess(case, method=method)
    closed = first_fit(assessment)
    assert closed.series.index[closed.series["fbar"] == 0].tolist() == years
    assert {each.status for each in data_checks(closed)} == {"pass"}
    if method == "recommended":
        truth = pd.read_csv(FAULTS / case / "truth.csv", index_col="year")["ssb"]
        errors = (closed.series["ssb"] / truth - 1).abs()
        assert errors[2020] < 0.13
        assert errors.max() < 0.3  # release 2 was 52% and 40% too high
    assessment.totals.frame["catch_t"] = assessment.totals.frame["catch_t"].clip(lower=1)
    token = first_fit(assessment.select())
    assert (token.fault, closed.fault) == ("", "")
    np.testing.assert_allclose(token.series["ssb"], closed.series["ssb"], rtol=0.03)
    assert token.state["catch_weight"][years[0] - 2001] == pytest.approx(1, rel=0.05)


def test_the_options_after_a_closure_are_for_a_reopening():
    assessment = assess("closure_last_year")
    options, before = assessment.advice.catch_options.set_index("scenario"), assessment.series["Fbar"][2019]
    assert options["fbar"][["status quo", "F of 2019", "0.5 x F of 2019"]].tolist() == pytest.approx(
        [0, before, before / 2]
    )
    assert options["catch"]["fixed catch"] == pytest.approx(assessment.data.totals[-2], rel=0.005)
    assert "The fishery was closed in 2020." in headline(assessment)
    assert not raised(assessment)
    assert all(each.peels["note"].eq("").all() for each in assessment.retrospective(2).values())


def test_the_msy_rule_leaves_blim_or_takes_nothing():
    points = {"Btrigger": 28000, "Bpa": 28000, "Blim": 18000, "Fmsy": 0.6}
    assessment = assess("msy_rule_below_blim", (0, 4)).forecast(
        reference_points=points, forecast_years=1, f_multipliers=[]
    )

    def rule(blim):
        changed = assessment.forecast(reference_points=points | {"Blim": blim})
        return changed.advice.catch_options.set_index("scenario").loc["MSY rule"], headline(changed)

    cut, words = rule(20000)
    assert cut["ssb_next"] == pytest.approx(20000)
    assert "below Blim" in words.partition(". ")[0]
    none, words = rule(27000)
    assert none["catch"] == 0
    assert "Even with no fishing" in words
    assert rule(5000)[0]["fbar"] == pytest.approx(0.6 * assessment.summary["ssb"].iloc[-1] / 28000)
    legend = [line.get_label() for line in forecast(assessment.fitted, assessment.advice).axes[0].lines]
    assert "Forecast under the MSY rule" in legend


def test_the_forecast_keeps_a_weak_class_that_the_last_survey_saw():
    assessment = assess("forecast_drops_last_recruits", (1, 4)).forecast(reference_points={"Fmsy": 0.45})
    option = assessment.advice.catch_options.set_index("scenario").loc["Fmsy"]
    assert assessment.advice.newest == pytest.approx(assessment.summary["recruitment"].iloc[-1])
    for name, truth, in_release_2 in (("catch", 16307, 18479), ("ssb_next", 15176, 17913)):
        assert abs(option[name] - truth) < in_release_2 - truth
    # The survey also catches age 0, which this model lacks.
    assert raised(assessment) == {"Modes in the survey"}
