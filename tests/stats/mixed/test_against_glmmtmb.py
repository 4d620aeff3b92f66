"""Real data beside R 4.2.2's glm and glmmTMB 1.1.5, at the tolerances that come with their answers."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scrbook.stats.factor import fit_factors
from scrbook.stats.mixed import fit_mixed

OTHERS = {
    "shrimp_2hj3k": "month + gear + area",
    "shrimp_3m": "month + gear",
    "redfish": "month + area + target",
    "redfish_depth": "month + area + target",
}
STOCKS = ["shrimp_2hj3k", "shrimp_3m", "redfish"]
VESSELS = ["unit", "unit:year"]
R_NAMES = {"dispersion": "phi", "Tweedie power": "power", "weight power": "effort_exponent"}


@cache
def records(shared, stock, zeros=False):
    real = shared / "real"
    if stock == "cod":
        frame = pd.read_csv(real / "cod_4t_tows.csv").query("year >= 1971 and stratum >= 415")
        frame = frame.assign(catch=frame["age5"], effort=1.0, area=frame["stratum"])
    elif stock.startswith("redfish"):
        frame = pd.read_csv(real / "norway_redfish_hauls.csv.gz").dropna(subset="main_area")
        targets = ["Snabeluer", "Torsk", "Hyse", "Blåkveite", "Sei"]
        frame = frame[frame["target"].isin(targets)].query("gear == 'Bunntrål' and duration_min > 10")
        frame = frame.assign(
            catch=frame["catch_kg"], effort=frame["duration_min"] / 60, area=frame["main_area"]
        )
        frame = frame.query("depth_m > 0") if stock == "redfish_depth" else frame
    elif stock == "shrimp_3m":
        frame = pd.read_csv(real / "shrimp_3m_days.csv").query("effort > 0")
    else:
        frame = pd.read_csv(real / "shrimp_2hj3k_hours.csv").query("effort > 10")
    frame = frame.rename(columns={"vessel": "unit"}).assign(cpue=frame["catch"] / frame["effort"])
    return frame if zeros else frame.query("catch > 0")


def answers(shared, model):
    folder = shared / "reference/cpue"
    parameters = pd.read_csv(folder / "cpue_parameters.csv").query("model == @model")
    return pd.read_csv(folder / f"{model}_index.csv"), parameters.set_index("parameter")["value"]


def assert_index(fit, index, within, se_within):
    rows = fit.level_rows("year")
    effect, se = fit.estimate(rows - rows[0])
    assert fit.converged
    assert fit.design.factor("year").levels.tolist() == index["year"].tolist()
    assert_allclose(effect, np.log(index["index"]), rtol=0, atol=within)
    assert_allclose(se[1:], index["se_log"][1:], rtol=se_within)


def assert_mixed(shared, model, fit, within=1e-4, se_within=0.005):
    index, theirs = answers(shared, model)
    assert len(fit.data) == theirs["records"]
    assert_index(fit, index, within, se_within)
    assert fit.log_likelihood == pytest.approx(theirs.filter(like="loglik").item(), abs=1e-3)
    if "shape" in theirs:
        theirs["phi"] = 1 / theirs["shape"]
    ours = fit.parameters.query("note == ''")
    names = [R_NAMES.get(name, name.replace(" ", "_")) for name in ours["parameter"]]
    assert set(names) == set(theirs.filter(regex="^(sd_|phi|power|effort_exponent)").index)
    assert_allclose(ours["estimate"], theirs[names], rtol=1e-3)


@pytest.mark.parametrize(
    ("stock", "suffix", "terms"),
    [
        *((stock, "glm", f"unit + {others}") for stock, others in OTHERS.items()),
        ("cod", "glm", "area"),
        ("shrimp_2hj3k", "spline", "unit + gear + area + spline(month)"),
        ("redfish_depth", "spline", "unit + month + area + target + spline(depth_m, 4)"),
    ],
)
def test_gamma_models_without_random_terms(shared, stock, suffix, terms):
    index, theirs = answers(shared, f"{stock}_gamma_{suffix}")
    model = records(shared, stock), f"cpue ~ year + {terms}"
    fit = fit_factors(*model, family="gamma", weights="effort")
    assert_index(fit, index, 1e-6, 1e-6)
    assert_index(fit_mixed(*model, weight_power=1), index, 1e-6, 1e-6)
    ours = len(fit.data), fit.basis.rank, fit.dispersion, fit.deviance
    assert_allclose(ours, theirs[["records", "rank", "pearson_dispersion", "deviance"]], rtol=1e-6)
    knots = [knot for spline in fit.design.splines.values() for knot in spline.knots]
    assert knots == sorted(theirs.filter(regex="knot|boundary"))


@pytest.mark.parametrize("stock", STOCKS)
def test_the_recommended_model(shared, stock):
    formula = f"cpue ~ year + unit + {OTHERS[stock]}"
    fit = fit_mixed(records(shared, stock), formula, random=["unit:year"], weight_power=1)
    assert_mixed(shared, f"{stock}_gamma_glmm_fixed_unit_reml", fit, 1e-3, 0.01)


@pytest.mark.parametrize(("suffix", "power"), [("glmm", 1), ("glmm_free_weight", None)])
@pytest.mark.parametrize("stock", STOCKS)
def test_random_vessels(shared, stock, suffix, power):
    formula = f"cpue ~ year + {OTHERS[stock]}"
    fit = fit_mixed(records(shared, stock), formula, random=VESSELS, weight_power=power, reml=False)
    assert_mixed(shared, f"{stock}_gamma_{suffix}", fit)


def assert_summed(shared, model, fit, sizes, random):
    index, _ = answers(shared, model)
    cells = pd.MultiIndex.from_product([index["year"], sizes.index], names=["year", "area"]).to_frame(
        index=False
    )
    totals = fit.predictions(cells, random).mean.reshape(len(index), -1) @ sizes.to_numpy()
    assert_allclose(np.log(totals / totals[0]), np.log(index["index"]), rtol=0, atol=1e-4)


def strata(shared):
    areas = pd.read_csv(shared / "real/cod_strata_areas.csv", index_col="stratum").iloc[:, 0]
    return areas[sorted(set(records(shared, "cod")["area"]))]


def test_year_by_area_for_shrimp(shared):
    frame, formula = records(shared, "shrimp_2hj3k"), "cpue ~ year + month + gear + area"
    fit = fit_mixed(frame, formula, random=[*VESSELS, "area:year"], weight_power=1, reml=False)
    assert_mixed(shared, "shrimp_2hj3k_gamma_year_area", fit)
    equal = pd.Series(1, frame["area"].unique())
    assert_summed(shared, "shrimp_2hj3k_gamma_year_area_summed", fit, equal, ["area:year"])


def test_year_by_area_for_redfish(shared):
    frame, random = records(shared, "redfish"), ["area", *VESSELS, "area:year"]
    fit = fit_mixed(frame, "cpue ~ year + month + target", random=random, weight_power=1, reml=False)
    assert_mixed(shared, "redfish_gamma_year_area", fit)


def test_tweedie_with_effort(shared):
    frame, formula = records(shared, "shrimp_3m", zeros=True), "cpue ~ year + month + gear"
    fit = fit_mixed(frame, formula, random=VESSELS, family="tweedie", weight_power=1, reml=False)
    assert_mixed(shared, "shrimp_3m_tweedie_glmm", fit)


def test_tweedie_without_random_terms(shared):
    fit = fit_mixed(records(shared, "cod", zeros=True), "cpue ~ year + area", family="tweedie", reml=False)
    assert_mixed(shared, "cod_tweedie_ml", fit, 1e-6)


def test_tweedie_with_year_by_area(shared):
    random = ["area", "area:year"]
    fit = fit_mixed(
        records(shared, "cod", zeros=True), "cpue ~ year", random=random, family="tweedie", reml=False
    )
    assert_mixed(shared, "cod_tweedie_glmm", fit)
    assert_summed(shared, "cod_tweedie_glmm_summed", fit, strata(shared), random)


@pytest.mark.parametrize("fit", [fit_factors, fit_mixed])
@pytest.mark.parametrize("stratum", [None, 415, 422])
def test_the_two_parts_of_a_delta_model(shared, fit, stratum):
    index, _ = answers(shared, f"cod_delta_gamma{f'_at_{stratum}' if stratum else ''}")
    frame, sizes = records(shared, "cod", zeros=True), strata(shared)
    sizes = sizes[[stratum]] if stratum else sizes
    logit = fit(frame.assign(caught=frame["catch"] > 0), "caught ~ year + area", family="binomial")
    assert logit.deviance == pytest.approx(
        answers(shared, "cod_delta_gamma")[1]["binomial_deviance"], abs=1e-5
    )
    cells = pd.MultiIndex.from_product([index["year"], sizes.index], names=["year", "area"]).to_frame(
        index=False
    )
    chance = logit.predictions(cells)
    rate = fit(records(shared, "cod"), "cpue ~ year + area", family="gamma").predictions(cells)
    parts = np.kron(np.eye(len(index)), sizes) * chance.mean * rate.mean
    totals = parts.sum(axis=1)
    gradient = parts / totals[:, None] - parts[0] / totals[0]
    covariance = rate.covariance(gradient) + chance.covariance(gradient * (1 - chance.mean))
    assert_allclose(np.log(totals / totals[0]), np.log(index["index"]), rtol=0, atol=1e-6)
    assert_allclose(np.sqrt(covariance.diagonal()), index["se_log"], atol=1e-6)
