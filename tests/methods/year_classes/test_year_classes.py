from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from scrbook import InputError, YearClasses, read_survey_indices
from scrbook.analysis.retrospective import retrospective
from scrbook.methods.year_classes import text
from scrbook.methods.year_classes.strength import Revisions
from scrbook.reports import shrimp_year_class as paper
from support import dataset

TABLE_1 = pd.read_csv(paper.DATA)


def of(frame):
    return YearClasses(dataset(frame))


def times(rows, factor):
    return of(TABLE_1.assign(index=TABLE_1["index"] * np.where(TABLE_1.eval(rows), factor, 1)))


def warnings_of(classes):
    return {each.name: each for each in classes.checks() if each.status != "pass"}


def test_relative_is_the_printed_mean_over_the_geometric_mean_and_the_papers_conclusion_stands():
    classes = of(TABLE_1)
    printed = np.exp(pd.read_csv(paper.DATA.with_name("table3_ls_means.csv"))["lsmean"])
    assert_allclose(classes.strength["relative"], printed / stats.gmean(printed), rtol=2e-4)
    assert text.values(classes.fitted)["recent_classes"] == (
        "the 2002 and 2004 year classes are above the mean, and the 2003 year class is below the mean"
    )
    assert warnings_of(classes) == {}


def test_every_step_reaches_the_refits():
    def steps(classes):
        return classes.select([1, 2, 3], 2).model("log(index) ~ survey + age + year_class")

    classes, early = steps(of(TABLE_1)), steps(of(TABLE_1.query("year <= 2003")))
    for refit in (classes.up_to(2003), classes.with_settings(last_year=2003)):
        assert_allclose(refit.strength["index"], early.strength["index"])
    assert classes.with_settings(ages=None).settings["ages"] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("rows", "factor", "named"),
    [
        ("survey == 'spring' and year == 2003", 1000, "The spring survey of 2003"),
        ("year == 2006", 0.1, "survey of 2006"),
        ("survey == 'autumn' and year == 2001 and age == 2", 100, "imply at age 2"),
    ],
)
def test_an_odd_survey_or_index_is_named_and_can_be_left_out(rows, factor, named):
    odd = times(rows, factor)
    found = warnings_of(odd)["Odd survey"]
    assert named in found.finding
    assert warnings_of(odd.with_settings(exclude=[found.advice.split('"')[1]])) == {}


def test_a_zero_that_hides_a_weak_class_warns_until_it_is_filled_in():
    classes = times("survey == 'autumn' and year == 2002 and age == 3", 0)
    assert "the 1999 class would be" in warnings_of(classes)["Zeros"].finding
    assert "Zeros" not in warnings_of(classes.with_settings(zeros="half_minimum"))


def test_a_survey_that_was_missed_warns_if_it_disagreed_with_the_other():
    classes = times("survey == 'autumn' and year - age == 2004", 30)
    assert "the autumn survey in 2004 and 2006" in warnings_of(classes)["What was sampled"].finding


def test_a_biennial_survey_is_refused_with_ages_that_can_be_followed():
    classes = YearClasses(read_survey_indices(Path(__file__).with_name("biennial_survey_remedy.csv")))
    for least in (None, 2):
        with pytest.raises(InputError, match=r"The survey is biennial.*set ages to 1,3"):
            _ = classes.select(min_observations=least).strength
    mended = classes.select(ages=[1, 3])
    assert warnings_of(mended) == {}
    # In a balanced design, a class's strength is the geometric mean of its indices.
    rows = classes.survey.frame.query("age in (1, 3)")
    logs = np.log(rows["index"]).groupby(rows["year"] - rows["age"]).agg(["mean", "size"]).query("size == 2")
    assert_allclose(mended.strength["lsmean"].dropna(), logs["mean"])


@pytest.mark.parametrize(("error", "status"), [(0.1, "warn"), (0.5, "pass")])
def test_revisions_warn_only_beyond_what_the_limits_allow(error, status):
    full = pd.Series(1.0, range(2000, 2011))
    retro = retrospective(full, lambda year: full.loc[:year] * 1.4, 2010)
    revisions = Revisions(retro.series, retro.peels, pd.Series(error, retro.peels.index))
    assert revisions.hindcast_error == pytest.approx(np.log(1.4))
    assert revisions.check().status == status


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda classes: classes.select(ages=[0, 3_000_000_000]).strength, "ages cannot be 3000000000"),
        (lambda classes: classes.select(min_observations=9).strength, "but 8 at the most"),
        (lambda classes: classes.split(4), "Only lengths"),
        (
            lambda _: of(TABLE_1.rename(columns={"age": "length", "index": "number"})).split(10**9),
            "Give fewer",
        ),
        (lambda classes: classes.relate(pd.Series({2000: 1}), 10**30).later, "lag is"),
    ],
)
def test_a_setting_out_of_bounds_is_refused(step, message):
    with pytest.raises(InputError, match=message):
        step(of(TABLE_1))


def test_the_rules_in_sight_are_those_that_choose():
    # Table 1 has 72 indices, of which the rule of three observations leaves 68.
    every = of(TABLE_1).select(where=["age in ages", "index > 0"])
    assert len(every.records.frame) == 72
    assert "A year class needs" not in text.method(every.fitted)
    twice = of(TABLE_1).select(where=["age in ages", "observations >= 2"])
    assert_allclose(twice.strength["index"], of(TABLE_1).select(min_observations=2).strength["index"])
    assert twice.fitted.indices["year"].sub(twice.fitted.indices["age"]).max() == 2005


def test_a_rule_reaches_rct3_and_the_years_that_are_peeled():
    def calibrated(classes):
        return classes.calibrate(pd.Series([1, 2, 4, 9, 12, 11, 8.0], range(1993, 2000)))

    ruled = of(TABLE_1).select(where=["year < 2006", "year != 2003", *of(TABLE_1)._usual_rules])
    expected = of(TABLE_1.query("year < 2006 and year != 2003"))
    pd.testing.assert_frame_equal(calibrated(ruled).rct3.predictions, calibrated(expected).rct3.predictions)
    pd.testing.assert_frame_equal(*(each.peeled["Year-class strength"].peels for each in (ruled, expected)))


def test_a_zero_is_dropped_without_its_rule_unless_the_formula_lets_it_in():
    classes = times("survey == 'autumn' and year == 2002 and age == 3", 0).select(where=[])
    assert classes.records.dropped == {"index of zero, which has no logarithm": 1}
    with_constant = classes.model("log(index + 1) ~ survey_age + year_class")
    assert with_constant.records.dropped == {}
    assert r"\ln(I + 1)" in text.equation(with_constant.fitted)
    assert "Zeros" in warnings_of(with_constant)


def test_what_is_left_out_keeps_the_users_steps():
    classes = of(TABLE_1).transform(lambda records: records.assign(index=records["index"] ** 2))
    assert classes.without(survey="spring").specification == classes.specification


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (
            "log(index) ~ survey_age + year_class + year",
            "no two year classes can be compared.*Leave out year",
        ),
        ("log(index) ~ survey_age + year", "no term year_class"),
        ("index ~ survey_age + year_class", "Begin it with"),
        ("log(index) ~ survey_age + year_class + survey:year_class", "survey:year_class"),
    ],
)
def test_a_formula_that_cannot_give_year_classes_is_refused(formula, message):
    with pytest.raises(InputError, match=message):
        _ = of(TABLE_1).model(formula).strength
