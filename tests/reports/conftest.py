import pandas as pd
import pytest
from numpy.testing import assert_allclose


@pytest.fixture
def matches_r(shared):
    def check(ours, name, tolerance=1e-6):
        theirs = pd.read_csv(shared / "reference" / f"{name}.csv").select_dtypes("number")
        assert_allclose(ours[theirs.columns], theirs, rtol=tolerance)

    return check
