import pytest

from scrbook.methods.length import LengthModel, choices_for, observe, stock_for
from scrbook.reports.skagerrak_length_model.recommended_stand_in import SimulatedStock
from scrbook.reports.skagerrak_length_model.stand_in import simulate


@pytest.fixture
def frames():
    """The stand-in's catch and survey."""
    return tuple(simulate().values())


@pytest.fixture(scope="session")
def assessed():
    return LengthModel(observe(*simulate().values()))


@pytest.fixture(scope="session")
def recent():
    """The last twelve years of the recommended method's stand-in: catch, survey and totals."""
    catch, totals, survey = (table.query("year >= 2004") for table in SimulatedStock().sample().values())
    return catch, survey, totals


@pytest.fixture(scope="session")
def recommended(recent):
    settings = {"jitters": 2, "peels": 1, "m_multiples": [0.8]}
    return LengthModel(observe(*recent), stock_for("recommended"), choices_for("recommended"), **settings)
