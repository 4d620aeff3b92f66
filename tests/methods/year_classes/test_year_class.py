from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scrbook.errors import InputError
from scrbook.methods.year_classes.model import YearClassModel, usual_selection
from scrbook.reports.shrimp_year_class import paper
from support import dataset, named


@pytest.fixture
def surveys():
    return pd.read_csv(paper.DATA)


def test_the_three_likelihoods_are_those_of_nlme(surveys):
    # R's nlme::gls on Table 1.
    expected = [90.35252213, 89.44020056, 76.35542193]
    assert_allclose(YearClassModel(dataset(surveys)).variance_models["minus_2_reml"], expected, atol=1e-6)


def test_the_rule_of_three_observations_leaves_the_papers_68(surveys):
    model = YearClassModel(dataset(surveys))
    assert len(model.records.frame) == 68
    assert model.strength["year_class"].tolist() == list(range(1993, 2005))


def test_a_zero_is_dropped_and_counted_or_replaced_by_half_the_minimum(surveys):
    at = surveys.query("survey == 'spring' and age == 1 and year == 2003").index
    surveys.loc[at, "index"] = 0
    dropped = YearClassModel(dataset(surveys))
    assert dropped.records.dropped["index of zero, which has no logarithm"] == 1
    halved = YearClassModel(dataset(surveys), zeros="half_minimum").records.frame
    # The smallest spring index at age 1 in Table 1 is 99.
    assert halved.loc[halved["was_zero"], "index"].tolist() == [49.5]


def test_surveys_that_share_no_year_class_are_refused(surveys):
    apart = surveys.assign(year=surveys["year"] + 30 * (surveys["survey"] == "spring"))
    with pytest.raises(InputError, match="groups that share no survey"):
        _ = YearClassModel(dataset(apart)).strength


def test_a_year_class_seen_too_seldom_is_a_gap(surveys):
    thin = surveys[(surveys["year"] - surveys["age"] != 1998) | (surveys["age"] == 1)]
    row = YearClassModel(dataset(thin)).strength.set_index("year_class").loc[1998]
    assert np.isnan(row["index"])
    assert row["note"] == "too few observations"


def test_an_odd_survey_year_and_unequal_variances_are_flagged(surveys):
    odd = surveys.assign(index=surveys["index"] * np.where(surveys["year"] == 2002, 10, 1))
    assert "2002" in named(YearClassModel(dataset(odd)).checks())["Odd survey"].finding
    noise = np.random.default_rng(0).lognormal(0, 2, len(surveys)) ** (surveys["survey"] == "spring")
    noisy = dataset(surveys.assign(index=surveys["index"] * noise))
    assert named(YearClassModel(noisy).checks())["Variance model"].status == "warn"


def test_a_year_class_lost_to_zeros_is_named(surveys):
    failed = (surveys["year"] - surveys["age"] == 1998) & (surveys["age"] < 4)
    checks = named(YearClassModel(dataset(surveys.assign(index=surveys["index"].mask(failed, 0)))).checks())
    assert "The 1998 year class is lost" in checks["Zeros"].finding


def test_classes_seen_too_seldom_are_named_and_warned_of_only_inside_the_series(surveys):
    ends = named(YearClassModel(dataset(surveys)).checks())["Year classes left out"]
    assert (ends.status, "1991–1992 and 2005" in ends.finding, "4 of 72" in ends.finding) == (
        "pass",
        True,
        True,
    )
    thin = surveys[(surveys["year"] - surveys["age"] != 1998) | (surveys["age"] == 1)]
    assert named(YearClassModel(dataset(thin)).checks())["Year classes left out"].status == "warn"


def test_default_ages_that_leave_out_much_are_warned_of_unless_they_were_asked_for(surveys):
    older = dataset(pd.concat([surveys, surveys.assign(age=surveys["age"] + 4)]))
    found = named(YearClassModel(older).checks())["Ages used"]
    assert (found.status, "72 of 144 records, at ages 5–8" in found.finding) == ("warn", True)
    assert "Ages used" not in named(
        YearClassModel(older, **usual_selection(None, [1, 2, 3, 4], None)).checks()
    )


def test_a_plus_group_is_warned_of_only_if_it_is_fitted(surveys):
    data = replace(dataset(surveys), plus_groups={"spring": 4})
    models = (YearClassModel(data, ages=ages) for ages in ([1, 2, 3, 4], [1, 2, 3]))
    assert [named(model.checks())["Plus group"].status for model in models] == ["warn", "pass"]


def test_without_a_survey_the_series_is_that_of_the_other_alone(surveys):
    alone = YearClassModel(
        dataset(surveys.query("survey == 'autumn' and 1993 <= year - age")), min_observations=1
    )
    assert_allclose(YearClassModel(dataset(surveys)).without("survey", "spring"), alone.series)


def test_a_survey_that_takes_over_from_another_is_linked_only_by_the_classes_that_both_saw(surveys):
    assert "Surveys linked" not in named(YearClassModel(dataset(surveys)).checks())
    relay = surveys[(surveys["survey"] == "autumn") == (surveys["year"] < 2000)]
    model = YearClassModel(dataset(relay.query("age < 3")), min_observations=1)
    # One class, seen once by each survey, carries the whole comparison.
    assert named(model.checks())["Surveys linked"].status == "warn"


def test_the_oldest_age_is_left_out_even_where_every_class_needs_it():
    # One survey of three ages. In a balanced design, a class's strength is the geometric mean of its indices.
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(
        [(born + age, age) for born in range(2000, 2010) for age in (1, 2, 3)], columns=["year", "age"]
    )
    frame = frame.assign(survey="a", index=rng.lognormal(size=len(frame)))
    younger = frame.query("age < 3")
    expected = np.exp(np.log(younger["index"]).groupby(younger["year"] - younger["age"]).mean())
    assert_allclose(YearClassModel(dataset(frame)).without_oldest_age(), expected)
