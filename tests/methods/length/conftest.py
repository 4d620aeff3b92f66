import pytest

from scrbook import LengthAssessment
from scrbook.methods.length.settings import PAPER_LENGTHS
from scrbook.reports.skagerrak_length_model.recommended_stand_in import SimulatedStock
from scrbook.reports.skagerrak_length_model.stand_in import simulate
from support import dataset


@pytest.fixture
def frames():
    """The stand-in's catch and survey."""
    return tuple(simulate().values())


@pytest.fixture(scope="session")
def assessment():
    return LengthAssessment(*map(dataset, simulate().values()))


@pytest.fixture(scope="session")
def assessed(assessment):
    return assessment.fitted


@pytest.fixture(scope="session")
def recent():
    """The last twelve years of the recommended method's stand-in: catch, survey and totals."""
    catch, totals, survey = (table.query("year >= 2004") for table in SimulatedStock().sample().values())
    return catch, survey, totals


@pytest.fixture(scope="session")
def recent_assessment(recent):
    assessment = LengthAssessment(*map(dataset, recent), method="recommended")
    return assessment.select(**PAPER_LENGTHS).search(jitters=2, m_multiples=[0.8])


@pytest.fixture(scope="session")
def recommended(recent_assessment):
    return recent_assessment.fitted
