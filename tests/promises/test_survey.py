"""The names that the survey's steps had in version 1.2."""

import pandas as pd

from scrbook import SurveyIndex, read_survey_records
from scrbook.reports.stratified_survey import STAND_IN


def test_of_and_against_are_subset_and_with_reference_points():
    tows, strata, lengths = (
        read_survey_records(STAND_IN[name], name=name, last_year=2008)
        for name in ("tows", "strata", "length_data")
    )
    survey = SurveyIndex(tows, strata).with_lengths(lengths)
    old, new = survey.of(22).against(5000), survey.subset(min_length=22).with_reference_points(blim=5000)
    pd.testing.assert_frame_equal(old.status, new.status)
    assert (old.settings["min_length"], old.settings["blim"], old.settings["catch_lag"]) == (22, 5000, 0)
