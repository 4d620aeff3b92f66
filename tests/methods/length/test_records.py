"""Rules for samples, and what a rule or a function sees in a refit."""

import numpy as np
import pandas as pd
import pytest

from scrbook import InputError, LengthAssessment
from support import dataset


def assessment_of(catch, survey, totals, indices=None):
    inputs = [None if each is None else dataset(each) for each in (catch, survey, totals, indices)]
    return LengthAssessment(*inputs, method="recommended")


def assert_same_numbers(one, other):
    np.testing.assert_array_equal(one.years, other.years)
    for name, source in one.sources.items():
        np.testing.assert_allclose(source.numbers, other.sources[name].numbers)


def test_a_sample_that_fails_a_rule_is_one_that_was_not_taken(recent):
    catch, survey, totals = recent
    thin = survey.assign(number=survey["number"].mask((survey["year"] == 2009) & (survey["length"] > 12), 0))
    rule = "source == 'catch' or classes >= 10"
    ruled = assessment_of(catch, thin, totals).select(where=rule)
    assert_same_numbers(ruled.data, assessment_of(catch, survey.query("year != 2009"), totals).data)
    read, used = ruled.records[1]
    assert 2009 in read.frame["year"].tolist()
    assert used.dropped[f"sample fails the rule {rule}"] == (survey["year"] == 2009).sum()


@pytest.mark.parametrize(
    ("rule", "message"),
    [("length > 10", "no column or setting 'length'"), ("source != 'Survey'", '"survey"')],
)
def test_a_rule_cannot_name_a_length_class_or_a_wrong_source(recent, rule, message):
    with pytest.raises(InputError, match=message):
        _ = assessment_of(*recent).select(where=rule).data


def test_a_peel_judges_the_samples_that_it_has(recent):
    ruled = assessment_of(*recent).select(where="source == 'survey' or year != year.max() - 3")
    for data, skipped in ((ruled.data, 2012), (ruled.up_to(2013).data, 2010)):
        assert data.fished_years[~data.catch.sampled[: len(data.fished_years)]].tolist() == [skipped]


def test_a_function_does_not_see_the_survey_that_is_left_out(recent):
    catch, survey, totals = recent

    def over_mean(records):
        return records.assign(number=records["number"] / records["number"].mean())

    left = assessment_of(*recent).transform(over_mean, of="survey").without(survey=2010)
    assert_same_numbers(left.data, assessment_of(catch, over_mean(survey.query("year != 2010")), totals).data)


def test_a_function_that_changes_nothing_changes_no_refit(recent):
    """Not even one without the last survey, whose year has nothing else, or without the whole of an input."""
    rates = pd.DataFrame({"index_name": "cpue", "year": [2013, 2014], "index": [1.0, 1.2]})
    plain = assessment_of(*recent, rates)
    own = plain.transform(lambda records: records, of="survey").transform(
        lambda records: records, of="indices"
    )
    for refit in (
        lambda a: a.without(survey=2015),
        lambda a: a.without(index="cpue"),
        lambda a: a.up_to(2011),
    ):
        assert_same_numbers(refit(own).data, refit(plain).data)
        assert list(refit(own).data.abundance) == list(refit(plain).data.abundance)
