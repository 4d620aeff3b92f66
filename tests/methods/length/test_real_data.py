import pandas as pd
import pytest

from scrbook import LengthAssessment, read_indices
from scrbook.inputs import read_catch_totals, read_lengths
from scrbook.methods.length import Choices, LengthModel, choices_for, observe, stock_for
from scrbook.methods.length.refits import peel, peeler


@pytest.fixture(scope="module")
def frames(shared):
    years, real = {"first_year": 1988, "last_year": 2015}, shared / "real"
    catch, survey = (
        read_lengths(real / f"skagerrak_{name}_at_length.csv", **years) for name in ("catch", "survey")
    )
    totals = read_catch_totals(real / "skagerrak_catch_totals.csv", **years)
    return catch.frame, survey.frame, totals.frame


@pytest.fixture(scope="module")
def data(frames):
    return observe(*frames, last_catch_year=2014)


@pytest.fixture(scope="module")
def default(data):
    return LengthModel(data, m_multiples=[])


def test_the_fit_is_stable_and_follows_the_catch(default):
    assert default.fit.fault == ""
    assert default.fit.r_squared("catch") >= 0.8
    assert default.starts.query("start == 'jitter'")["at_best"].sum() >= 9
    assert default.fit.nll == pytest.approx(
        2693.10895, abs=1e-3
    )  # TMB 1.9.2, benchmarks/length_tmb_paper.cpp


def test_the_known_changes_in_sampling_are_found_and_the_last_f_is_not_believed(default):
    # The years are those in the data's own notes.
    advice = {check.name: check.advice for check in default.fit_checks()}
    assert "add 2006 to selectivity_breaks" in advice["Residual trend, catch"]
    assert "add 2004 to catchability_breaks" in advice["Residual trend, survey"]
    assert [check.name for check in default.failures] == ["Fishing mortality", "Survey trend"]
    assert default.summary["ssb_lower"].isna().all()


def test_with_those_changes_allowed_for_no_check_fails(data):
    model = LengthModel(data, choices=Choices(selectivity_breaks=[2006], catchability_breaks=[2004, 2006]))
    assert not model.failures
    assert model.summary["ssb_lower"].notna().all()


def test_the_recommended_method_is_fit_for_advice(frames):
    data = observe(*frames, last_catch_year=2014, catch_lengths=None, survey_lengths=None)
    model = LengthModel(data, stock_for("recommended"), choices_for("recommended"), jitters=4)
    assert model.fit.nll == pytest.approx(-2728.60068, abs=1e-3)  # TMB, benchmarks/length_tmb_recommended.cpp
    assert not model.failures
    assert model.starts.query("start == 'jitter'")["at_best"].all()
    assert all(abs(each.rho) < 0.2 for each in peel(model.fit, 5, peeler(model.fit, data.peeled)).values())
    assert model.fit.catch_ratios.between(0.9, 1.1).all()
    assert model.advice().catch_options.filter(like="catch").notna().all(axis=None)


@pytest.mark.parametrize("m", [0.5])
@pytest.mark.parametrize("method", ["paper", "recommended"])
def test_a_fit_that_misses_the_maine_survey_fails(shared, method, m):
    catch, survey = (
        read_lengths(shared / "real" / f"maine_shrimp_{name}_at_length.csv").frame
        for name in ("catch", "survey")
    )
    data = observe(catch, survey, catch_lengths=(10, 34), survey_lengths=(10, 34), survey_timing=0.75)
    stock = stock_for(
        method, ages=(1, 6), fbar_ages=(3, 5), natural_mortality=m, length_infinity=35.2, weight_a=0.000593,
        weight_b=3.007, maturity=(0, 0.02, 0.5, 0.95, 1, 1),
    )  # fmt: skip
    found = LengthModel(data, stock, choices_for(method), jitters=0).failures
    assert any(check.name.startswith("Survey") for check in found)


def assessment_in(folder):
    lengths = (read_lengths(folder / f"{name}.csv") for name in ("catch", "survey"))
    others = read_catch_totals(folder / "totals.csv"), read_indices(folder / "indices.csv")
    return LengthAssessment(*lengths, *others, method="recommended")


def test_the_anchoveta_follows_its_accepted_assessment(shared):
    # The settings are those of the data's own notes.
    folder = shared / "real" / "lengths" / "chile_anchoveta_north"
    assessment = assessment_in(folder).biology(
        natural_mortality=1.3, length_infinity=187.5, length_zero=41, weight_a=5.493e-06, weight_b=3.0339,
        maturity_l50=120, maturity_slope=0.292, maturity_from_age=0, ages=(0, 3), fbar_ages=(2, 3), recruitment_age=0,
    )  # fmt: skip
    assessment = assessment.model(index_catchability={"survey": 0.65}).search(jitters=0)
    ours = assessment.series["SSB (t)"]
    accepted = pd.read_csv(folder / "accepted.csv", index_col="year")["ssb_1jan_both_sexes"]
    assert not assessment.fitted.failures
    assert ours.corr(accepted) >= 0.8
    assert 0.5 < (ours / accepted).median() < 2


def test_the_sardines_prior_anchors_its_level(shared):
    # The settings are those of the data's own notes. The survey's L50 ran to 166 mm in version 1.2, which failed.
    folder = shared / "real" / "lengths" / "chile_sardina_austral"
    assessment = assessment_in(folder).biology(
        natural_mortality=0.83, length_infinity=177, length_zero=19, weight_a=7.2501e-06, weight_b=2.9883,
        maturity_l50=135.24, maturity_slope=0.1918, maturity_from_age=0, fbar_ages=(2, 4),
    )  # fmt: skip
    priors = {"index_catchability": {"survey": 0.65}, "index_catchability_sd": {"survey": 0.15}}
    assessment = assessment.select(as_shares=["catch", "survey"]).model(
        selectivity_breaks=[2010, 2013], **priors
    )
    accepted = pd.read_csv(folder / "accepted.csv", index_col="year")["ssb_1jan"]
    assert not assessment.fitted.failures
    assert [each.status for each in assessment.checks() if each.name == "Survey selectivity"] == ["pass"]
    assert 0.5 < (assessment.series["SSB (t)"] / accepted).median() < 2


def test_the_anticosti_surveys_curve_is_held_and_the_failure_points_to_another_model(shared):
    # The settings are near those of the data's own notes.
    folder = shared / "real" / "lengths" / "gulf_shrimp_anticosti"
    stock = assessment_in(folder).select(survey_timing=0.625).biology(
        natural_mortality=0.8, length_infinity=26, weight_a=0.000735, weight_b=2.92, maturity_l50=21, ages=(1, 7)
    )  # fmt: skip
    stock = stock.model(index_catchability={"survey": 0.8}, index_catchability_sd={"survey": 0.1}).search(
        jitters=0
    )
    assert [each.status for each in stock.checks() if each.name == "Survey selectivity"] == ["warn"]
    assert any("production model" in each.advice for each in stock.fitted.failures)
    as_released = stock.model(survey_l50=[26 / 2, 26 / 3])
    assert as_released.fitted.fit.survey_l50 > stock.fitted.fit.survey_l50 + 2
