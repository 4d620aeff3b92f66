import pytest

from scrbook.inputs import read_catch_totals, read_lengths
from scrbook.models.length import Choices, LengthModel, checks, choices_for, observe, stock_for
from scrbook.models.length.fit import fit_lengths
from scrbook.models.length.parameters import Model


@pytest.fixture(scope="module")
def data(shared):
    years, real = {"first_year": 1988, "last_year": 2015}, shared / "real"
    catch, survey = (
        read_lengths(real / f"skagerrak_{name}_at_length.csv", **years) for name in ("catch", "survey")
    )
    totals = read_catch_totals(real / "skagerrak_catch_totals.csv", **years)
    return observe(catch.frame, survey.frame, totals.frame, last_catch_year=2014)


@pytest.fixture(scope="module")
def default(data):
    return LengthModel(data, peels=0, m_multiples=[])


def test_the_fit_is_stable_and_follows_the_catch(default):
    assert default.fit.fault == ""
    assert default.fit.r_squared("catch") >= 0.8
    assert default.starts.query("start == 'jitter'")["at_best"].sum() >= 9
    assert default.fit.nll == pytest.approx(
        2693.10895, abs=1e-3
    )  # TMB 1.9.2, benchmarks/length_tmb_paper.cpp


def test_the_known_changes_in_sampling_are_found_and_the_last_f_is_not_believed(default):
    # The years are those in the data's own notes.
    advice = {check.name: check.advice for check in default.checks()}
    assert "add 2006 to selectivity_breaks" in advice["Residual trend, catch"]
    assert "add 2004 to catchability_breaks" in advice["Residual trend, survey"]
    assert [check.name for check in default.failures] == ["Fishing mortality", "Survey trend"]
    assert default.summary["ssb_lower"].isna().all()


def test_with_those_changes_allowed_for_no_check_fails(data):
    model = LengthModel(data, choices=Choices(selectivity_breaks=[2006], catchability_breaks=[2004, 2006]))
    assert not model.failures
    assert model.summary["ssb_lower"].notna().all()


def test_the_recommended_method_is_fit_for_advice(data):
    model = LengthModel(data, stock_for("recommended"), choices_for("recommended"), jitters=4)
    assert model.fit.nll == pytest.approx(-2529.26773, abs=1e-3)  # TMB, benchmarks/length_tmb_recommended.cpp
    assert not model.failures
    assert model.starts.query("start == 'jitter'")["at_best"].all()
    assert all(abs(each.rho) < 0.2 for each in model.retrospectives.values())
    assert model.fit.catch_ratios.between(0.9, 1.1).all()
    assert model.advice().catch_options.filter(like="catch").notna().all(axis=None)


@pytest.mark.parametrize("m", [0.25, 0.5])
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
    found = checks.result_checks(fit_lengths(Model(data, stock, choices_for(method))))
    assert any(check.name.startswith("Survey") and check.status == "fail" for check in found)
