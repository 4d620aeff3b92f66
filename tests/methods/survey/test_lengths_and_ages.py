"""Expected values are worked out by hand. An animal in a tow of A stands for 5,000, and one in B for 10,000."""

import pandas as pd
import pytest

from scrbook import InputError

# Tow 1 caught 10 and tow 2 caught 30, in A; tow 4 caught 20, in B.
LENGTHS = """year,tow,length,number,sex
2020,1,200,5,M
2020,2,200,1,M
2020,2,210,2,F
2020,4,210,4,F
"""


def thousands(table, by="length", value="number"):
    return pytest.approx((1000 * table.set_index(by)[value]).to_dict())


def test_samples_are_raised_by_number(survey_of, warnings_of):
    survey = survey_of(length_data=LENGTHS)
    assert thousands(survey.at_length) == {200: 5 * (10 + 10), 210: 5 * 20 + 10 * 20}
    assert survey.at_length["sample_size"].tolist() == [12, 12]
    # At 210 mm the tows hold 0 and 20 in A, and 0 and 20 in B. Each stratum's SE is its total.
    assert 1000 * survey.at_length["number_se"][1] == pytest.approx((100**2 + 200**2) ** 0.5)
    assert not warnings_of(survey)


def test_a_row_without_a_number_is_one_animal(survey_of):
    fish = "tow,length\n1,200\n2,200\n2,210\n2,210\n4,210\n"
    assert thousands(survey_of(length_data=fish).at_length) == {200: 100, 210: 300}


def test_counts_that_were_not_read_are_noticed(survey_of, tows, warnings_of):
    counts = pd.DataFrame([(tow, length, 2) for tow in (1, 2, 4) for length in range(190, 220)])
    tables = {"tows": tows.assign(weight=10 * tows["weight"], number=10 * tows["number"])}
    tables["length_data"] = counts.set_axis(["tow", "length", "frequency"], axis="columns")
    assert "as if they were counts" in warnings_of(survey_of(**tables))["Raising of lengths"]
    assert not warnings_of(survey_of(**tables, reading={"columns": {"length_data.number": "frequency"}}))


def test_each_part_of_a_catch_is_raised_by_its_own_weight(survey_of, tows):
    catches = "tow,part,weight,sample_weight\n1,small,1,0.1\n1,large,2,2\n"
    fish = "tow,part,length,number\n1,small,100,10\n1,large,200,20\n"
    survey = survey_of(tows.drop(columns=["weight", "number"]), catches=catches, length_data=fish)
    assert thousands(survey.at_length) == {100: 5 * 100, 200: 5 * 20}
    assert survey.totals[["biomass", "number"]].iloc[0].tolist() == pytest.approx([15, 0.6])
    with pytest.raises(InputError, match="no part in length_data"):
        survey_of(catches=catches, length_data="tow,length\n1,100\n").checks()


def test_a_catch_with_no_lengths_takes_the_shares_of_its_stratum(survey_of, tows, warnings_of):
    # A's three tows each stand for 3,333. The shares at 200 mm are 1 and 1/3, so tow 5 gets 2/3 of its 60.
    survey = survey_of(pd.concat([tows, tows[:1].assign(tow=5, weight=6, number=60)]), length_data=LENGTHS)
    plain = survey.with_settings(borrow_lengths="equally")
    assert thousands(plain.at_length) == {200: (20 + 40) * 10 / 3, 210: (20 + 20) * 10 / 3 + 200}
    # By catch, 20 of the 40 are of 200 mm.
    assert thousands(survey.at_length) == {200: (20 + 30) * 10 / 3, 210: (20 + 30) * 10 / 3 + 200}
    assert "Catches without lengths" in warnings_of(survey)


def test_a_stratum_with_no_lengths_is_announced(survey_of, warnings_of):
    survey = survey_of(length_data=LENGTHS.removesuffix("2020,4,210,4,F\n"))
    assert (
        "omit strata with no lengths at all, which hold up to 50%"
        in warnings_of(survey)["Catches without lengths"]
    )
    # For a part of the stock, B takes the share in the survey's catches: 20 of 40.
    assert 1000 * survey.subset(sexes=["F"]).totals["number"][0] == pytest.approx(100 + 200 / 2)


def test_a_factor_on_each_animal_applies_after_raising_and_reaches_the_totals(survey_of):
    survey = survey_of(length_data="tow,length,multiply_by\n1,200,2\n2,200,2\n4,210,0.5\n")
    assert thousands(survey.at_length) == {200: 400, 210: 100}
    assert survey.totals[["biomass", "number"]].iloc[0].tolist() == pytest.approx([50, 0.5])


@pytest.mark.parametrize("part", [{"sexes": ["f"]}, {"min_length": 210}])
def test_a_part_of_the_stock_is_formed_for_each_tow(survey_of, part):
    survey = survey_of(length_data=LENGTHS).subset(**part)
    in_a = 15 * 2 * 215**3 / (2 * 215**3 + 205**3)  # tow 2 stands for 15 t
    expected = [in_a + 20, (in_a**2 + 20**2) ** 0.5, 0.3]
    assert survey.totals[["biomass", "biomass_se", "number"]].iloc[0].tolist() == pytest.approx(expected)
    assert survey.at_length["number"].sum() == pytest.approx(0.4)


def test_animals_of_no_recorded_sex_are_shared_out_and_a_year_of_them_has_no_index(
    survey_of, three_years, warnings_of
):
    lengths = LENGTHS.replace("4,210,4,F", "4,210,4,") + "2019,1,200,5,\n"
    survey = survey_of(three_years, length_data=lengths).subset(sexes=["F"])
    assert survey.totals["number"].tolist() == pytest.approx([float("nan"), float("nan"), 0.3], nan_ok=True)
    assert "2018–2019" in warnings_of(survey)["Years without an index"]


def test_a_rule_is_no_way_to_choose_a_sex(survey_of, warnings_of):
    survey = survey_of(length_data=LENGTHS, reading={"include": ["sex=F"]})
    assert "by length or sex" in warnings_of(survey)["Raising of lengths"]


def test_without_numbers_or_sample_weights_a_length_weight_curve_is_needed(survey_of, tows):
    survey = survey_of(tows.drop(columns="number"), length_data="tow,length\n1,195\n2,195\n4,205\n")
    with pytest.raises(InputError, match="set weight_a"):
        _ = survey.at_length
    # An animal of 195 to 205 mm then weighs 80 g.
    numbers = survey.with_lengths(survey.records[-1][0], weight_a=1e-5).at_length
    assert thousands(numbers) == {195: 20_000 / 80, 205: 20_000 / (1e-5 * 210**3)}


def test_lengths_in_cm_and_sample_weights_in_grams_are_noticed(survey_of, tows, warnings_of):
    in_cm = survey_of(length_data="tow,length\n1,20\n2,20\n4,21\n")
    assert "do not suit lengths in mm" in warnings_of(in_cm)["Raising of lengths"]
    in_grams = survey_of(tows.assign(sample_weight=[500, 300, 0, 400]), length_data=LENGTHS)
    assert "Samples exceed their catches" in warnings_of(in_grams)["Raising of lengths"]


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda survey: survey.subset(sexes=["2"]), 'no animal has the sex "2"'),
        (lambda survey: survey.subset(min_length=500), "No animal lies between"),
        (lambda survey: survey.with_lengths(None).subset(min_length=200), "Give length_data"),
        (lambda survey: survey.with_lengths(survey.records[-1][0], 15), "Give a multiple of that step"),
    ],
)
def test_settings_that_cannot_apply_are_refused(survey_of, step, message):
    with pytest.raises(InputError, match=message):
        step(survey_of(length_data=LENGTHS)).checks()


def test_a_stray_length_is_refused_at_once(survey_of):
    with pytest.raises(InputError, match="line 6: the length 120000"):
        survey_of(length_data=LENGTHS + "2020,4,120000,1,F\n").checks()


def test_each_tow_has_its_own_key(survey_of):
    """At 210 mm, tow 2 stands for 100,000 and tow 4 for 200,000. One unweighted key would halve them."""
    ages = "year,tow,length,age\n2020,1,200,2\n2020,2,210,3\n2020,4,210,4\n"
    survey = survey_of(length_data=LENGTHS, age_data=ages)
    assert thousands(survey.at_age, "age", "index") == {2: 100, 3: 100, 4: 200}
    means = survey.stratum_means.set_index(["stratum", "age"])["mean_per_tow"]
    assert means.tolist() == pytest.approx([10, 10, 0, 0, 0, 10])
    pooled = survey_of(length_data=LENGTHS, age_data="year,length,age\n2020,200,2\n2020,210,3\n2020,210,4\n")
    assert thousands(pooled.at_age, "age", "index") == {2: 100, 3: 150, 4: 150}


def test_otoliths_of_a_rejected_tow_serve_the_key_and_what_it_cannot_age_is_reported(survey_of, warnings_of):
    survey = survey_of(length_data=LENGTHS, age_data="year,tow,length,age\n2020,99,210,3\n")
    assert thousands(survey.at_age, "age", "index") == {3: 300}
    assert "up to 25%" in warnings_of(survey)["Animals without an age"]
