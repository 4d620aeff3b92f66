"""Rules on the tows, and the refits that must follow them. The oracle is the same analysis of other files."""

import pandas as pd
import pytest

from scrbook import InputError
from scrbook.methods.survey import steps

# Tow 2 has no age at 30 mm, so the year's key serves there, and that has tow 4's otolith in it.
TABLES = {
    "catches": pd.DataFrame({"year": 2020, "tow": [1, 2, 4], "weight": [1, 3, 2], "number": [10, 30, 20]}),
    "length_data": pd.DataFrame({"year": 2020, "tow": [1, 1, 2, 2, 4], "length": [20, 30, 20, 30, 30]}),
    "age_data": pd.DataFrame(
        {"year": 2020, "tow": [1, 1, 2, 4], "length": [20, 30, 20, 30], "age": [1, 2, 1, 3]}
    ),
}


def test_a_tow_that_fails_a_rule_takes_its_catch_and_its_animals(survey_of, tows, warnings_of):
    tows = tows.drop(columns=["weight", "number"])
    ruled = survey_of(tows, **TABLES).select(where="tow != '4'")
    expected = survey_of(tows[:3], **{name: table[table["tow"] != 4] for name, table in TABLES.items()})
    for name in ("totals", "at_length", "at_age"):
        pd.testing.assert_frame_equal(getattr(ruled, name), getattr(expected, name))
    assert [sum(used.dropped.values()) for _, used in ruled.records] == [1, 1, 1, 1]
    assert "Records without a tow" not in warnings_of(ruled)


def test_a_rule_is_refused_where_there_are_no_tows(survey_of):
    given = survey_of(None, None, totals="year,biomass,biomass_se\n2019,50,5\n")
    assert given.select(where=[]).index["index"].tolist() == [50]
    with pytest.raises(InputError, match="there are none"):
        given.select(where="year > 2000")


@pytest.mark.parametrize(
    ("edit", "without_b"),
    [
        (lambda survey: survey, [20, 20, 40]),
        # The largest catch is B's, and once B is gone it is A's 7 kg.
        (lambda survey: survey.select(where="weight < weight.max()"), [20, 20, 10]),
        # The median is 1.5 kg with B, and 2 kg without.
        (
            lambda survey: survey.transform(
                lambda t: t.assign(weight=t["weight"].clip(0, t["weight"].median()))
            ),
            [15, 15, 15],
        ),
    ],
)
def test_leaving_out_a_stratum_repeats_the_rules_and_functions(survey_of, three_years, edit, without_b):
    three_years.loc[[9, 11], "weight"] = 7, 14
    survey = edit(survey_of(three_years, totals="year,biomass,biomass_se\n2017,50,5\n"))
    refit = survey.leave_one_out()["Survey biomass"].series["stratum B"].dropna()
    assert refit.index.tolist() == [2018, 2019, 2020]
    assert (refit / refit[2018]).tolist() == pytest.approx([each / without_b[0] for each in without_b])


def test_a_later_step_does_not_raise_the_samples_again(survey_of, monkeypatch):
    survey = survey_of(length_data=TABLES["length_data"])
    assert survey.status["blim"].isna().all()
    monkeypatch.setattr(steps, "Lengths", None)
    assert survey.with_reference_points(blim=5).status["blim"].tolist() == [5]
    assert survey.with_settings(min_length=25).totals["number"][0] == pytest.approx(0.3)


def test_a_tow_that_a_what_if_brings_back_has_its_conversion_factor(survey_of, tows):
    factors = "vessel,factor\nOld,2\nNew,1\n"
    tows = tows.assign(vessel=["Old", "New", "Old", "New"])
    survey = survey_of(tows, conversions=factors, reading={"exclude": ["vessel=Old"]})
    assert survey.with_settings(exclude=[]).totals["biomass"].tolist() == pytest.approx([25 + 20])


def test_a_what_if_may_end_before_the_given_totals_begin(survey_of, three_years):
    survey = survey_of(three_years, totals="year,biomass,biomass_se\n2021,50,5\n")
    assert survey.with_settings(last_year=2019).index["index"].tolist() == pytest.approx([40, 40])
