import pytest

from scrbook.inputs import read_catch_totals, read_lengths
from scrbook.models.length import Choices, LengthModel, observe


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
    assert default.fit.nll == pytest.approx(2693.10895, abs=1e-3)  # TMB 1.9.2, benchmarks/length_tmb.cpp


def test_the_known_changes_in_sampling_are_found_and_the_last_f_is_not_believed(default):
    # The years are those in the data's own notes.
    advice = {check.name: check.advice for check in default.checks()}
    assert "add 2006 to selectivity_breaks" in advice["Residual trend, catch"]
    assert "add 2004 to catchability_breaks" in advice["Residual trend, survey"]
    assert [check.name for check in default.failures] == ["Fishing mortality"]
    assert default.summary["ssb_lower"].isna().all()


def test_with_those_changes_allowed_for_no_check_fails(data):
    model = LengthModel(data, choices=Choices(selectivity_breaks=[2006], catchability_breaks=[2004, 2006]))
    assert not model.failures
    assert model.summary["ssb_lower"].notna().all()
