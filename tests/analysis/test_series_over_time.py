"""Mohn's rho and the split of a revision. Expected values are worked from the definitions."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scrbook.analysis.retrospective import retrospective
from scrbook.comparing.revision import split_revision
from scrbook.errors import InputError

FULL = pd.Series([10.0, 20, 40, 50, 80], range(2001, 2006))


def test_peels_are_aligned_by_year_and_failures_are_named():
    peels = {2004: pd.Series([44.0, 75], [2003, 2004]), 2002: pd.Series([1.0, 5, 22], [2000, 2001, 2002])}

    def refit(year):
        if year not in peels:
            raise InputError("no survey")
        return peels[year]

    retro = retrospective(FULL, refit, 2005, 3)
    assert retro.rho == pytest.approx((0.5 + 0.1) / 2)
    assert retro.check().status == "warn"
    assert "No result for data ending in 2003" in retro.check().finding


def test_a_change_of_scale_alone_is_no_retrospective_pattern():
    assert retrospective(FULL, lambda year: 3 * FULL.loc[:year], 2005, 2, rescale=True).rho == pytest.approx(
        0
    )


def test_the_parts_of_a_revision_sum_to_it():
    earlier, refitted, now = (pd.Series(values, dtype=float) for values in ([10, 20], [11, 20], [11, 25, 30]))
    table = split_revision(earlier, refitted, now, rescale=False)
    assert_allclose(table["revision"], [0.1, 0.25, np.nan])
    assert_allclose(table["from_new_data"], [0, 0.25, np.nan])
    assert_allclose(table["from_the_rest"], [0.1, 0, np.nan])


def test_a_new_reference_year_is_no_revision():
    table = split_revision(FULL[:4] / 50, FULL[:4] / 7, FULL / 80, rescale=True)
    assert_allclose(
        table[["revision", "from_new_data", "from_the_rest"]].dropna(), np.zeros((4, 3)), atol=1e-12
    )
