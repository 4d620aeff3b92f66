"""A youngest age that is much the noisiest. The expected values follow from what is simulated."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scrbook import InputError, StratifiedYearClasses, YearClasses
from support import dataset

PARTS, SD = 4, 0.25


def catches(youngest_sd):
    rng = np.random.default_rng(0)
    cells = pd.MultiIndex.from_product(
        [range(1991, 2021), list("abcd"), range(1, 5)], names=["year", "part", "age"]
    )
    frame = cells.to_frame(index=False)
    strength = rng.normal(0, 0.7, 40)[frame["year"] - frame["age"] - 1987]
    return frame.assign(catch=np.exp(rng.normal(strength, np.where(frame["age"] == 1, youngest_sd, SD))))


def by_survey(frame):
    return YearClasses(dataset(frame.rename(columns={"part": "survey", "catch": "index"})))


def by_stratum(frame):
    data = dataset(frame.rename(columns={"part": "stratum", "catch": "mean_per_tow"}))
    return StratifiedYearClasses(data, "X").model(constant=1e-6)


def warnings_of(classes):
    return {each.name.removesuffix(" (X)"): each for each in classes.checks() if each.status != "pass"}


@pytest.mark.parametrize("analysis", [by_survey, by_stratum])
def test_pooled_limits_warn_and_limits_by_age_mend_them(analysis):
    assert "Noise by age" not in warnings_of(analysis(catches(SD)))
    pooled = analysis(catches(1.0))
    assert "by_age" in warnings_of(pooled)["Noise by age"].advice
    mended = pooled.with_settings(limits="by_age")
    assert not {"Noise by age", "Odd survey"} & set(warnings_of(mended))
    same = ["lsmean", "se", "index", "relative"]
    assert_allclose(mended.strength[same], pooled.strength[same])
    # The newest class is the mean of one record from each part, at the youngest age.
    newest = mended.strength.iloc[-1]
    margin = np.log(newest["relative_upper"] / newest["relative"])
    assert margin == pytest.approx(2.05 * 1.0 / np.sqrt(PARTS), rel=0.2)


def test_a_mistyped_index_does_not_hide_behind_the_variance_of_its_age():
    frame = catches(SD).query("year > 2010 and part == 'a'").reset_index(drop=True)
    frame.loc[frame.eval("year == 2015 and age == 1"), "catch"] *= 100
    assert "2015" in warnings_of(by_survey(frame).model(limits="by_age"))["Odd survey"].finding


@pytest.mark.parametrize("analysis", [by_survey, by_stratum])
def test_other_limits_are_refused(analysis):
    with pytest.raises(InputError, match='Did you mean "by_age"'):
        _ = analysis(catches(SD)).model(limits="by age").strength
