"""The members of LengthModel that LengthAssessment has taken over."""

import numpy as np
import pytest
from scrbook.models.length import Choices, LengthModel, Stock

from scrbook import LengthAssessment
from scrbook.reports.skagerrak_length_model.stand_in import simulate
from support import dataset


@pytest.fixture(scope="module")
def assessment():
    inputs = (dataset(frame.query("year >= 2005")) for frame in simulate().values())
    return LengthAssessment(*inputs).search(jitters=0, m_multiples=[])


def test_the_released_class_makes_the_assessments_refits(assessment):
    model = LengthModel(assessment.data, Stock(), Choices(), 0, 1, [])
    assert model.retrospectives["ssb"].rho == pytest.approx(assessment.retrospective(1)["SSB (t)"].rho)
    assert [each.name for each in model.refit_checks()] == [
        f"Retrospective pattern ({n})" for n in ("SSB", "Fbar")
    ]
    for old, new in (
        (model.ssb_without_survey(2010), assessment.without(survey=2010)),
        (model.series_up_to(2013, 2012)["ssb"], assessment.up_to(2013)),
        (model.series_from(model)["ssb"], assessment),
    ):
        np.testing.assert_allclose(old, new.series["SSB (t)"], rtol=1e-5)


def test_an_assessments_fitted_model_still_has_them(assessment):
    model = assessment.fitted
    assert len(model.retrospectives["fbar"].peels) == model.peels == 5
    assert len(model.checks()) == len(model.fit_checks()) + 2
    with pytest.raises(AttributeError, match="retrospectves"):
        _ = model.retrospectves
