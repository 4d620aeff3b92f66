import pandas as pd
import pytest

from scrbook.analysis.sampling import Sampling
from scrbook.display.sampling import plot_sampling
from scrbook.errors import InputError

SERIES = pd.Series(1.0, range(2001, 2011))


def tows():
    cells = [(year, stratum) for year in SERIES.index for stratum in ("S2", "S10", "S1")] * 5
    return pd.DataFrame(cells, columns=["year", "stratum"]).assign(catch=2.0).astype({"stratum": "category"})


def last_times(factor):
    return lambda: SERIES.mask(SERIES.index == 2010, factor)


def judged(frame, other, **options):
    return Sampling(frame, "stratum", "catch").check(
        SERIES, other, "On the rest", "Do so.", rescale=False, **options
    )


def test_a_missing_year_is_said_and_needs_no_refit():
    found = judged(tows().query("year != 2004"), other=None)
    assert found.status == "pass"
    assert found.finding == "Every stratum was sampled in each of 9 years. Nothing was sampled in 2004."


@pytest.mark.parametrize(("factor", "status"), [(1.05, "pass"), (0.58, "warn")])
def test_a_gap_is_named_and_warns_only_if_it_moves_the_result(factor, status):
    found = judged(tows().query("not (stratum == 'S10' and year > 2008)"), last_times(factor))
    assert found.status == status
    assert found.finding.startswith("There are no records for stratum S10 in 2009–2010. On the rest")
    assert found.finding.endswith("2010 is 5% higher." if factor > 1 else "2010 is 42% lower.")


def test_limits_by_year_judge_those_years():
    frame = tows().query("not (stratum == 'S1' and year == 2003)")
    found = judged(frame, lambda: SERIES.mask(SERIES.index == 2003, 1.5), limit=SERIES / 10)
    assert found.status == "warn" and "2003 is 50% higher" in found.finding


def test_a_gap_that_cannot_be_judged_warns():
    def nothing():
        raise InputError("no record is left")

    assert judged(tows().query("not (stratum == 'S1' and year == 2010)"), nothing).status == "warn"


def test_zeros_are_a_gap_only_where_they_are_sudden():
    frame = tows()
    frame.loc[(frame["stratum"] == "S1") & (frame["year"] > 2008), "catch"] = 0
    frame.loc[(frame["stratum"] == "S2") & ((frame.index >= 30) | (frame["year"] == 2010)), "catch"] = 0
    sampling = Sampling(frame, "stratum", "catch")
    assert sampling.common() == ["S2", "S10"]
    assert sampling.common([2005]) == ["S1", "S2", "S10"]
    assert sampling.is_gap(frame).sum() == 10
    assert "zero, unlike those before, for stratum S1 in 2009–2010" in sampling.description()
    assert plot_sampling(sampling).axes[0].lines[0].get_xydata().tolist() == [[2009, 0], [2010, 0]]
