"""Stocks that are not as the model assumes. Expected values are those that the files were simulated from."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from scrbook import (
    InputError,
    LengthAssessment,
    read_catch_totals,
    read_indices,
    read_lengths,
    read_natural_mortality,
)
from scrbook.methods.length.advice_presentation import summary
from scrbook.methods.length.fit import fit_lengths
from scrbook.methods.length.text.advice import projection

FAULTS = Path(__file__).with_name("faults")


def assess(case, indices=None):
    catch, survey = (
        read_lengths(FAULTS / case / f"{name}.csv", name=f"{name}_data") for name in ("catch", "survey")
    )
    totals, indices = (
        read_catch_totals(FAULTS / case / "totals.csv"),
        indices and read_indices(FAULTS / case / indices),
    )
    assessment = LengthAssessment(catch, survey, totals, indices, method="recommended").biology(
        natural_mortality=0.75
    )
    return assessment.search(jitters=0, m_multiples=[], compare_choices=False).forecast(
        reference_points={"Fmsy": 0.5}
    )


def first_fit(assessment):
    return fit_lengths(assessment.fitted._model)


def with_m(assessment, tmp_path, level=None, **columns):
    pd.DataFrame(columns).to_csv(tmp_path / "m.csv", index=False)
    return assessment.biology(
        natural_mortality=level, natural_mortality_data=read_natural_mortality(tmp_path / "m.csv")
    )


def option(assessment, name="Fmsy"):
    return assessment.advice.catch_options.set_index("scenario").loc[name]


@pytest.fixture(scope="module")
def wrong_m():
    return assess("wrong_m").biology(natural_mortality_sd=0.3)


def test_a_prior_gives_limits_that_hold_the_truth_and_moves_no_estimate(wrong_m):
    last, known = wrong_m.summary.iloc[-1], first_fit(assess("wrong_m")).summary.iloc[-1]
    assert known["ssb_upper"] < 5426 < last["ssb_upper"]
    assert last["ssb"] == pytest.approx(known["ssb"], 1e-6)
    assert "M" not in wrong_m._advised["takes_as_known"]


def test_each_limit_adds_the_shift_of_a_whole_refit(wrong_m):
    """The oracle is whole assessments that take M as known, at the prior's median and one SD either side."""

    def logs(assessment):
        points = assessment.advice.reference_points.set_index("name").loc["F0.1"]
        rows = {"ssb": assessment.summary.iloc[-1], "catch": option(assessment, "F0.1"), "value": points}
        return np.log([[row[name + end] for end in ("_lower", "", "_upper")] for name, row in rows.items()]).T

    low, known, high = (
        logs(assess("wrong_m").biology(natural_mortality=0.75 * np.exp(sd))) for sd in (-0.3, 0, 0.3)
    )
    shifts = wrong_m.fitted.fit.t_quantile * np.array([known[1] - low[1], high[1] - known[1]])
    found, expected = np.diff(logs(wrong_m), axis=0), np.hypot(np.diff(known, axis=0), shifts)
    np.testing.assert_allclose(found[:, 0], expected[:, 0], rtol=1e-4)
    np.testing.assert_allclose(found, expected, rtol=0.1)  # the forecast is linearized


def test_a_rule_carries_the_error_of_its_target(wrong_m):
    ruled = wrong_m.forecast(framework="ices", reference_points={"Blim": 10, "Btrigger": 20, "Fmsy": "F40%"})
    limits = ["catch", "catch_lower", "catch_upper"]
    assert option(ruled, ruled._advised["option"])[limits].tolist() == pytest.approx(
        option(ruled)[limits].tolist()
    )


def test_what_is_left_is_that_of_the_rate_as_estimated(wrong_m):
    """The oracle is the same rate, given as a number."""
    given = wrong_m.forecast(reference_points={"Fmsy": wrong_m.advice.f01})
    left = ["ssb_next", "ssb_next_lower", "ssb_next_upper"]
    assert option(given, "F0.1")[left].tolist() == pytest.approx(option(given)[left].tolist())
    assert option(given, "F0.1")["catch_upper"] > 1.3 * option(given)["catch_upper"]


def test_a_rising_m_is_named_and_m_by_year_mends_it(tmp_path):
    stock = assess("m_rises")
    found = stock.hindcast.check("")
    assert found.status == "warn" and "forecast" in found.name
    assert 3484 < stock.hindcast.corrected.catch < 0.8 * option(stock)["catch"]
    assert stock.hindcast.consequence in stock._advised[
        "sentence"
    ] and stock.hindcast.consequence in " ".join(summary(stock))
    mended = with_m(stock, tmp_path, 0.75, year=range(2017, 2025), m=np.linspace(0.75, 1.2, 9)[1:])
    assert option(mended)["catch"] == pytest.approx(3484, rel=0.2)
    assert mended.advice.mortality.tolist() == pytest.approx([1.2] * 21)
    assert "M of 2024" in " ".join(projection(mended.advice))


def test_each_age_and_year_dies_at_its_own_m(tmp_path):
    cells = pd.MultiIndex.from_product([range(2000, 2024), range(3)], names=["year", "age"]).to_frame(False)
    cells["m"] = 1.1 - 0.1 * cells["age"] + 0.01 * (cells["year"] - 2000)
    stock = with_m(assess("wrong_m"), tmp_path, **cells)
    at_age = first_fit(stock).at_age
    died = np.log(at_age["numbers"][2010, 2] / at_age["numbers"][2011, 3]) - at_age["f"][2010, 2]
    assert died == pytest.approx(1.0)
    assert at_age["m"][2024].tolist() == pytest.approx([1.33, 1.23, 1.13, 1.13, 1.13])
    assert [each.about or each.size for each in stock.checks() if each.name == "Years of M"] == [1]


@pytest.mark.parametrize(
    ("level", "columns", "named"),
    [
        (None, {"year": [2010, 2011], "m": 1}, "2000–2009"),
        (0.75, {"year": [2010, 2012], "m": 1}, "2011"),
        (0.75, {"age": [0, 1], "m": 1}, "does not apply"),
        (None, {"age": [1, 2], "m": 1}, "age 0"),
        (None, {"age": [0, 1], "m": [1, 0]}, "above zero"),
        (None, {"m": [1]}, "year, age or both"),
    ],
)
def test_a_file_of_m_that_cannot_serve_is_refused(wrong_m, tmp_path, level, columns, named):
    with pytest.raises(InputError, match=named):
        _ = with_m(wrong_m, tmp_path, level, **columns).stock


@pytest.mark.parametrize(
    ("case", "assumption"), [("dome", "flat selectivity"), ("wrong_linf", "the asymptotic length")]
)
def test_the_table_of_assumptions_shows_the_way_to_the_truth(case, assumption):
    """Both true stocks are far larger than their estimates."""
    stock = assess(case)
    table = stock.assumptions.set_index("assumption")
    assert table.loc[[assumption], "biomass"].max() > 1.15 * table["biomass"]["as run"]
    assert table["catch"]["as run"] == pytest.approx(option(stock)["catch"])
    assert table["catch_shift"].idxmax() in " ".join(summary(stock))


def test_an_index_of_numbers_is_fitted_as_numbers():
    stock = assess("index_in_numbers", "indices.csv").biology(ages=[0, 5])
    assert stock.summary["ssb"].iloc[-1] == pytest.approx(4779, rel=0.06)
    assert [each.status for each in stock.checks() if each.name.startswith("Unit of the index")] == ["warn"]
    stated = stock.select(index_follows={"survey_numbers": "survey_numbers"})
    assert not [each for each in stated.checks() if each.name.startswith("Unit of the index")]
    # Version 1.2 took it as biomass, and gave 5,208 t.
    as_before = first_fit(stock.select(index_follows={"survey_numbers": "survey"}))
    assert as_before.series["ssb"].iloc[-1] == pytest.approx(5208, abs=1)


def test_the_share_scales_ssb_and_no_catch(wrong_m):
    females = wrong_m.biology(ssb_share=0.4)
    assert females.summary["ssb"].tolist() == pytest.approx((0.4 * wrong_m.summary["ssb"]).tolist(), 1e-6)
    ratios = option(females)[["catch", "ssb_next"]] / option(wrong_m)[["catch", "ssb_next"]]
    assert ratios.tolist() == pytest.approx([1, 0.4], 1e-6)
    assert "40%" in " ".join(summary(females))


def test_a_withheld_recruitment_is_named_where_the_forecast_uses_it():
    """Without the last survey and the smallest shrimp in the catch, nothing has seen the last class."""
    stock = (
        assess("wrong_m")
        .select(where=["source == 'catch' or year < 2024"], catch_lengths=[15, 30])
        .biology(recruitment_age=0)
    )
    assert np.isnan(stock.summary["recruitment"].iloc[-1])
    years, catch, _ = stock.advice._unseen
    assert years == [2024] and 0.1 < catch < 0.9
    assert f"{catch:.0%}" in " ".join(summary(stock))
