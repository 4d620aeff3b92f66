"""Totals and their errors. Expected values are R's, or are worked out in the comments."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from scrbook import InputError

# From benchmarks/survey_once.R, with R's survey package, on what `python test_totals.py` prints.
R_ANSWERS = Path(__file__).with_name("r_answers.csv")


def seeded_designs():
    """Twelve years, each with its own strata and allocation. A third of the strata have one tow."""
    random, areas = np.random.default_rng(24), np.random.default_rng(25).integers(200, 5000, 15)
    counts = random.choice([0, 1, 1, 2, 3, 9], (12, 15))
    year, stratum = (np.repeat(each.ravel(), counts.ravel()) for each in np.indices(counts.shape))
    number = random.negative_binomial(0.4, 0.01, len(year))
    return pd.DataFrame(
        {
            "year": 2000 + year,
            "tow": range(len(year)),
            "stratum": stratum,
            "area": areas[stratum],
            "swept_area": random.uniform(0.02, 0.05, len(year)).round(4),
            "weight": (number * random.uniform(0.1, 0.5, len(year))).round(3),
            "number": number,
        }
    )


def test_totals_and_standard_errors_are_those_of_r(survey_of):
    tows = seeded_designs()
    totals = survey_of(tows.drop(columns="area"), tows[["stratum", "area"]].drop_duplicates()).totals
    for name, rows in pd.read_csv(R_ANSWERS).groupby("column"):
        measure = name.removeprefix("d_")
        assert_allclose(totals[[measure, f"{measure}_se"]], rows[["total", "se"]], rtol=1e-8)


def test_limits_are_gamma_quantiles_widened_for_few_tows(survey_of, tows):
    # Twice over, each stratum's densities have variance 400/3. So v is 1000²/4 and 2000²/4 times that, in kg².
    last = survey_of(pd.concat([tows, tows.assign(tow=tows["tow"] + 4)])).totals.iloc[0]
    v = np.array([100, 400]) / 3
    df = v.sum() ** 2 / (v**2 / 3).sum()
    variance = v.sum() * (stats.t.ppf(0.975, df) / stats.norm.ppf(0.975)) ** 2
    limits = stats.gamma.ppf([0.025, 0.975], 40**2 / variance, scale=variance / 40)
    found = last[["biomass", "biomass_se", "biomass_df", "biomass_lower", "biomass_upper"]]
    assert found.tolist() == pytest.approx([40, np.sqrt(v.sum()), df, *limits])


def test_limits_are_never_negative_and_hold_the_estimate(survey_of, tows):
    last = survey_of(tows.assign(weight=[0, 0, 0, 50])).totals.iloc[0]
    assert 0 < last["biomass_lower"] < last["biomass"] < last["biomass_upper"]


def test_with_one_tow_in_every_stratum_there_are_no_limits_and_no_probability(survey_of, tows, warnings_of):
    survey = survey_of(tows[1::2]).with_reference_points(blim=10)
    assert survey.status[["index_lower", "index_upper", "p_below_blim"]].isna().all(axis=None)
    assert "A and B in 2020" in warnings_of(survey)["Strata with one tow"]


def test_divisions_add_up_and_one_can_be_chosen(survey_of):
    assert survey_of().by_division[["biomass", "biomass_se"]].to_numpy().tolist() == [[20, 10], [20, 20]]
    north = survey_of(reading={"include": ["division=North"]})
    assert north.totals[["biomass", "tows", "area_fished"]].iloc[0].tolist() == [20, 2, 1]


def test_a_distance_needs_a_width(survey_of, tows):
    by_distance = tows.drop(columns="swept_area").assign(distance=2)
    assert survey_of(by_distance, width=0.05).totals["biomass"][0] == pytest.approx(40)
    assert survey_of(by_distance.assign(width=0.025)).totals["biomass"][0] == pytest.approx(80)
    with pytest.raises(InputError, match="no swept area"):
        survey_of(by_distance).checks()


def test_without_weights_the_index_is_of_numbers(survey_of, tows):
    survey = survey_of(tows.drop(columns="weight"))
    assert survey.series["Survey number"].tolist() == pytest.approx([0.4])
    assert survey.totals["biomass"].isna().all()


def test_refits_repeat_the_analysis(survey_of, three_years):
    survey = survey_of(three_years.assign(weight=three_years["weight"] * np.repeat([1, 2, 3], 4)))
    assert survey.up_to(2019).series["Survey biomass"].tolist() == pytest.approx([40, 80])
    case = survey.with_settings(exclude=["stratum=B"], last_year=2019)
    assert case.series["Survey biomass"].tolist() == pytest.approx([20, 40])
    assert case.series["SE of survey biomass"].tolist() == pytest.approx([10, 20])
    with pytest.raises(InputError, match='No record has stratum "C"'):
        survey.without(stratum="C")


def test_a_what_if_reads_the_files_again_to_bring_records_back(survey_of, tows):
    survey = survey_of(tows.assign(valid=list("YNYY")), reading={"exclude": ["valid=N"]})
    assert survey.series["Survey biomass"].tolist() == pytest.approx([30])
    assert survey.with_settings(exclude=[]).series["Survey biomass"].tolist() == pytest.approx([40])


def test_leaving_out_a_stratum_shows_a_change_of_trend(survey_of, three_years):
    three_years.loc[11, "weight"] = 14  # B then holds 140 t in 2020, so the index is 40, 40, 160
    table = survey_of(three_years).leave_one_out()["Survey biomass"].table.set_index("level")
    # Without B it is flat, at the geometric mean.
    assert table.loc["B", "last_value"] == pytest.approx((40 * 40 * 160) ** (1 / 3))


def test_given_totals_extend_the_series_and_may_not_overlap_it(survey_of):
    survey = survey_of(totals="year,biomass,biomass_se\n2019,50,5\n")
    assert survey.index["index"].tolist() == pytest.approx([50, 40])
    with pytest.raises(InputError, match=r"totals\.year=2020"):
        survey_of(totals="year,biomass,biomass_se\n2020,50,5\n").checks()


if __name__ == "__main__":
    table = seeded_designs().eval(
        "d_biomass = weight / swept_area / 1e3\nd_number = number / swept_area / 1e6"
    )
    print(table.to_csv(index=False), end="")
