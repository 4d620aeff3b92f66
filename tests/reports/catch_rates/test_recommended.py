"""Whole reports by the recommended method, on real data. Expected values and tolerances are those of glmmTMB 1.1.5."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scrbook.inputs import read_logbooks
from scrbook.methods.catch_rates import CatchRates, MixedRateModel
from support import prose, record, table


@pytest.fixture
def matches(shared):
    def check(ours, name, within, se_within):
        theirs = pd.read_csv(shared / "reference/cpue" / f"{name}_index.csv")
        ours = ours.dropna(subset="index")
        assert ours["year"].tolist() == theirs["year"].tolist()
        assert_allclose(np.log(ours["index"]), np.log(theirs["index"]), rtol=0, atol=within)
        if se_within:
            assert_allclose(ours["se"][1:], theirs["se_log"][1:], rtol=se_within)

    return check


def test_labrador_shrimp(run_report, shared, matches):
    data, terms = shared / "real/shrimp_2hj3k_hours.csv", "year,vessel,month,gear,area"
    settings = {
        "method": "recommended",
        "effort_power": 1,
        "catch_unit": "kg",
        "effort_unit": "hours",
        "peels": 2,
    }
    folder = run_report("flemish_cap_cpue", data=data, terms=terms, **settings)
    matches(table(folder, "index"), "shrimp_2hj3k_gamma_glmm_fixed_unit_reml", 1e-3, 0.01)
    assert list(table(folder, "index")) == [
        "year",
        "index",
        "lower",
        "upper",
        "se",
        "nominal",
        "records",
        "note",
    ]
    assert {"methods", "quantile_residuals", "implied_index_by_area", "cdi_vessel"} <= set(
        record(folder)["figures"]
    )
    assert "removes 188 outliers" in prose(folder)
    assert "the logbooks' units" not in prose(folder)
    assert "Pearson" not in prose(folder)


def test_flemish_cap_shrimp_with_its_zeros(run_report, shared, matches):
    model = {"terms": "year,month,gear", "random": "vessel,vessel:year", "family": "tweedie", "reml": False}
    settings = {"method": "recommended", "effort_power": 1, "reference_year": 2000, "peels": 1}
    folder = run_report("greenland_cpue", data=shared / "real/shrimp_3m_days.csv", **model, **settings)
    matches(table(folder, "index"), "shrimp_3m_tweedie_glmm", 1e-4, 0.005)
    assert "there is no map" in prose(folder)


def test_gulf_cod_by_a_delta_model_summed_over_the_strata(run_report, shared, matches, tmp_path):
    tows = pd.read_csv(shared / "real/cod_4t_tows.csv").query("year >= 1971 and stratum >= 415")
    tows[["year"]].assign(area=tows["stratum"], catch=tows["age5"], effort=1).to_csv(
        tmp_path / "tows.csv", index=False
    )
    sizes = (
        pd.read_csv(shared / "real/cod_strata_areas.csv")
        .iloc[:, :2]
        .set_axis(["area", "size"], axis="columns")
    )
    sizes.to_csv(tmp_path / "sizes.csv", index=False)
    files = {"data": tmp_path / "tows.csv", "area_sizes": tmp_path / "sizes.csv"}
    settings = {"method": "recommended", "family": "delta", "terms": "year,area", "min_effort": 0, "peels": 1}
    folder = run_report("flemish_cap_cpue", **files, **settings)
    matches(table(folder, "index"), "cod_delta_gamma", 1e-6, 1e-4)
    assert "each weighted by its size" in prose(folder)


def test_year_by_area_is_summed_as_in_r(shared, matches):
    logbooks = read_logbooks(
        shared / "real/shrimp_2hj3k_hours.csv", factors=["month", "vessel", "gear", "area"]
    )
    random = ["vessel", "vessel:year", "area:year"]
    model = MixedRateModel("cpue ~ year + month + gear + area", random=random, effort_power=1, reml=False)
    fit = model.fit(CatchRates(logbooks, "paper").records.frame)
    years = fit.comparable_groups("year")[0]
    matches(
        model.effects(fit, years).relative(years[0]).reset_index(),
        "shrimp_2hj3k_gamma_year_area_summed",
        1e-4,
        None,
    )
