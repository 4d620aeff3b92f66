"""What goes wrong with real surveys' tables. The plain survey of conftest.py holds 40 t."""

import numpy as np
import pandas as pd
import pytest

from scrbook import InputError

CATCHES = "year,tow,weight\n2020,1,1\n2020,2,3\n2020,4,2\n"


def biomass(survey):
    return pytest.approx(survey.totals["biomass"].tolist())


@pytest.fixture
def bare(tows):
    return tows.drop(columns=["weight", "number"])


def test_a_tow_with_no_row_of_catch_is_a_zero_and_is_counted(survey_of, bare, warnings_of):
    survey = survey_of(bare, catches=CATCHES)
    assert biomass(survey) == [40]
    assert survey.coverage["empty_tows"].tolist() == [1]
    assert not warnings_of(survey)


def test_a_year_that_the_catches_lack_warns(survey_of, bare, warnings_of):
    survey = survey_of(pd.concat([bare, bare.assign(year=2021)]), catches=CATCHES)
    assert "No tow has a catch in 2021" in warnings_of(survey)["Catches"]


def test_a_blank_catch_is_not_a_zero(survey_of, tows, warnings_of):
    tows.loc[2, ["weight", "number"]] = np.nan
    survey = survey_of(tows)
    assert biomass(survey) == [60]
    assert "left out with its tow: 1 tow in 2020" in warnings_of(survey)["Catches"]


def test_a_blank_weight_is_taken_from_the_number(survey_of, tows, warnings_of):
    survey = survey_of(tows.assign(weight=[1, np.nan, 0, 2]))
    assert biomass(survey) == [40]
    assert "The weight of 1 catch" in warnings_of(survey)["Catches"]


def test_a_catch_that_a_rule_leaves_out_is_not_silently_a_zero(survey_of, bare, warnings_of):
    survey = survey_of(bare, catches=CATCHES, reading={"exclude": ["weight>2.5"]})
    assert "counts as empty" in warnings_of(survey)["Catches"]


def test_strata_that_were_not_fished(survey_of, three_years, warnings_of):
    survey = survey_of(three_years[:-2])
    last = survey.coverage.iloc[-1]
    assert last[["area_fished", "usually_in_gaps", "gaps_filled"]].tolist() == pytest.approx([1 / 3, 0.5, 40])
    assert survey.coverage["on_common_strata"].tolist() == pytest.approx([20, 20, 20])
    assert "stratum B in 2020" in warnings_of(survey)["What was sampled"]
    assert "What was sampled" not in warnings_of(
        survey_of(three_years[:-2], reading={"exclude": ["stratum=B"]})
    )


def test_the_remedy_for_a_stratum_that_joins_gives_a_series_on_one_area(survey_of, three_years):
    def advice(survey):
        return next(each.advice for each in survey.checks() if each.name == "Survey area")

    strata = "stratum,area,first_year\nA,1000,2018\nB,2000,2020\n"
    tows = three_years.query("stratum == 'A' or year == 2020")
    rule = advice(survey_of(tows, strata)).partition("exclude the rule ")[2].removesuffix(".")
    mended = survey_of(tows, strata, reading={"exclude": [rule]})
    assert (biomass(mended), advice(mended)) == ([20, 20, 20], "")
    redrawn = "stratum,area,first_year,last_year\nA,1000,2018,2020\nB,2000,2018,2019\nB,3000,2020,2020\n"
    assert advice(survey_of(three_years, redrawn)) == ""


def test_strata_that_were_never_fished(survey_of, tows, warnings_of):
    assert "67% of the area" in warnings_of(survey_of(tows[:2]))["Survey area"]


@pytest.mark.parametrize(
    ("column", "value", "message", "rule"),
    [
        ("stratum", "Z", "no area for stratum Z in 2020", "stratum=Z"),
        ("stratum", None, "no stratum", "tows.stratum="),
        ("swept_area", 0, "swept area is zero or not known", "tow=5 in 2020"),
        ("swept_area", None, "swept area is zero or not known", "tow=5 in 2020"),
    ],
)
def test_a_tow_that_cannot_be_placed_is_refused_with_a_remedy_that_works(
    survey_of, tows, column, value, message, rule
):
    faulty = pd.concat([tows, tows[:1].assign(tow=5, **{column: value})])
    with pytest.raises(InputError, match=f"line 6.*{message}.*{rule}"):
        survey_of(faulty).checks()
    assert biomass(survey_of(faulty, reading={"exclude": [rule]})) == [40]


def test_a_stratum_with_no_area_is_refused(survey_of):
    with pytest.raises(InputError, match="stratum B has an area of zero"):
        survey_of(strata="stratum,area\nA,1000\nB,0\n").checks()


@pytest.mark.parametrize(
    "strata",
    [
        "stratum,area,first_year,last_year\nA,1000,,\nB,2000,,2019\nB,3000,2020,\n",
        "stratum,area,first_year\nB,3000,2020\nA,1000,1990\nB,2000,1990\n",
        "stratum,area,year\nA,1000,\nB,2000,\nB,3000,2020\n",
    ],
)
def test_areas_that_change_with_the_design(survey_of, three_years, warnings_of, strata):
    survey = survey_of(three_years, strata)
    assert biomass(survey) == [40, 40, 50]
    assert "changes in 2020, by up to 33%" in warnings_of(survey)["Survey area"]


def test_a_tow_that_is_listed_twice(survey_of, tows):
    survey = survey_of(pd.concat([tows, tows[:1]]))
    assert biomass(survey) == [40]
    assert [each.name for each in survey.tows.checks if each.status == "warn"] == ["Duplicates"]
    with pytest.raises(InputError, match='tow "1" has weight 7, but 1'):
        survey_of(pd.concat([tows, tows[:1].assign(weight=7)]))


def test_catches_and_animals_of_no_tow_are_counted_and_named(survey_of, bare, warnings_of):
    lengths = "year,tow,length,number\n2020,1,200,5\n2020,77,200,9\n2020,3,200,4\n"
    survey = survey_of(bare, catches=CATCHES + "2020,88,50\n", length_data=lengths)
    found = next(each for each in survey.checks() if each.name == "Records without a tow")
    assert all(words in found.finding for words in ("catches of 1 tow", "9 measured", "4 measured"))
    assert all(f"tow {number}," in found.advice for number in (88, 77, 3))
    assert all(used.records_read == len(read.frame) for read, used in survey.records)
    assert biomass(survey) == [40]


def test_a_tow_that_a_rule_leaves_out_takes_its_catch_with_it(survey_of, bare, warnings_of):
    survey = survey_of(bare.assign(valid=list("YNYY")), catches=CATCHES, reading={"exclude": ["valid=N"]})
    assert biomass(survey) == [30]
    assert "Records without a tow" not in warnings_of(survey)


def test_tow_numbers_that_restart_need_a_year(survey_of, three_years):
    bare, catches = three_years.drop(columns=["weight", "number"]), "tow,weight\n1,1\n"
    for reading in ({}, {"first_year": 2020}):
        with pytest.raises(InputError, match="catches has no year"):
            survey_of(bare, catches=catches, reading=reading).checks()


def test_a_second_species_is_not_added_in_silence(survey_of, bare):
    catches = "year,tow,species,weight\n2020,1,cod,1\n2020,1,eel,9\n2020,2,cod,3\n2020,4,cod,2\n"
    with pytest.raises(InputError, match="use include, such as species="):
        survey_of(bare, catches=catches)
    assert biomass(survey_of(bare, catches=catches, reading={"include": ["species=cod"]})) == [40]
    assert biomass(survey_of(bare, catches=catches, reading={"columns": {"sum_over": "species"}})) == [85]
    lengths = "year,tow,species,length\n2020,1,cod,200\n2020,1,eel,400\n"
    read = survey_of(length_data=lengths).records[-1][0]
    assert "Mixed records" in [each.name for each in read.checks if each.status == "warn"]


def test_swept_areas_in_another_unit(survey_of, tows, three_years, warnings_of):
    with pytest.raises(InputError, match="not in the unit of the strata"):
        survey_of(tows.assign(swept_area=100_000)).checks()
    assert survey_of().stations.trawlable_units == pytest.approx(30_000)
    three_years.loc[8:, "swept_area"] /= 1.852**2
    assert "in 2020" in warnings_of(survey_of(three_years))["Swept area"]


def test_weights_that_were_not_read(survey_of, tows):
    tows = tows.rename(columns={"weight": "catch_kg"})
    assert [each.name for each in survey_of(tows).tows.checks if each.status == "warn"] == ["Weights"]
    assert biomass(survey_of(tows, reading={"columns": {"tows.weight": "catch_kg"}})) == [40]


def test_weights_in_another_unit(survey_of, three_years, warnings_of):
    three_years.loc[8:, "weight"] *= 1000
    assert "in 2020" in warnings_of(survey_of(three_years))["Units"]


def test_catches_that_are_standardized_already(survey_of, three_years, warnings_of):
    tows = three_years.assign(swept_area=np.linspace(0.08, 0.12, 12), number=range(1, 13))
    assert "Corrected twice" not in warnings_of(survey_of(tows))
    scaled = tows.assign(number=tows["number"] * 0.1 / tows["swept_area"])
    assert "not whole" in warnings_of(survey_of(scaled))["Corrected twice"]
    assert "Corrected twice" not in warnings_of(survey_of(scaled.assign(swept_area=0.1)))
    named = survey_of(
        tows.rename(columns={"weight": "kg_per_tow"}), reading={"columns": {"weight": "kg_per_tow"}}
    )
    assert "kg_per_tow" in warnings_of(named)["Corrected twice"]


def test_a_change_of_vessel_is_a_break_until_it_has_a_factor(survey_of, three_years, warnings_of):
    tows = three_years.assign(vessel=np.repeat(["Old", "Old", "New"], 4))
    assert "changed in 2020" in warnings_of(survey_of(tows))["Change of vessel or gear"]
    for conversions in (
        "vessel,factor\nold,1.5\n",
        "last_year,factor\n2019,1.5\n",
        "year,factor\n2018,1.5\n2019,1.5\n",
    ):
        survey = survey_of(tows, conversions=conversions)
        assert biomass(survey) == [60, 60, 40]
        assert not warnings_of(survey)
    misspelt = warnings_of(survey_of(tows, conversions="vessel,factor\nOlde,1.5\n"))
    assert "No tow has the vessel" in misspelt["Change of vessel or gear"]


def test_one_tow_that_makes_most_of_a_total(survey_of, tows, warnings_of):
    # B then holds 2000 × mean(10, 980) kg; and without tow 4, 2000 × 10.
    finding = warnings_of(survey_of(tows.assign(weight=[1, 3, 1, 98])))["Largest tow"]
    assert "Tow 4 makes 97% of the biomass in 2020, which is 1,010 t with it and 40.0 without." in finding


def test_surveys_are_kept_apart_and_averaged(survey_of, three_years, warnings_of):
    autumn = three_years[:-4].assign(survey="autumn", weight=2 * three_years["weight"])
    survey = survey_of(pd.concat([three_years.assign(survey="spring"), autumn]))
    assert survey.index["index"].tolist() == pytest.approx([60, 60, 40])
    assert survey.index["index_se"].iloc[0] == pytest.approx(np.sqrt(500 + 2000) / 2)
    assert "fewer in 2020" in warnings_of(survey)["Surveys combined"]
