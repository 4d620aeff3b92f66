"""Reports on data and settings unlike the papers'."""

import numpy as np
import pandas as pd

from scrbook.reports.flemish_cap_cpue import paper as flemish_cap_cpue
from support import prose, saved, table


def test_a_replaced_fleet_is_announced_at_the_top(run_report, tmp_path):
    logbooks = pd.read_csv(flemish_cap_cpue.DATA).drop(columns="country").assign(gear="OTB")
    logbooks["vessel"] += np.where(logbooks["year"] >= 2000, "b", "a")
    folder = run_report("flemish_cap_cpue", data=saved(logbooks, tmp_path / "l.csv"))
    assert "Not fit for advice" in prose(folder).partition("Figure 1")[0]
    assert table(folder, "index").dropna(subset="index")["year"].max() == 1999


def test_two_years_and_year_alone_are_enough(run_report):
    folder = run_report("flemish_cap_cpue", terms="year", first_year=2002, outlier_limit="none")
    totals = pd.read_csv(flemish_cap_cpue.DATA).groupby("year")[["catch", "effort"]].sum()
    rate = totals["catch"] / totals["effort"]
    np.testing.assert_allclose(table(folder, "index")["index"], [1, rate[2003] / rate[2002]])
