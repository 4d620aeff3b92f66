import pytest

from scrbook.models.length import LengthModel, observe
from scrbook.reports.skagerrak_length_model.stand_in import simulate


@pytest.fixture
def frames():
    """The stand-in's catch and survey."""
    return tuple(simulate().values())


@pytest.fixture(scope="session")
def assessed():
    return LengthModel(observe(*simulate().values()))
