"""Simulated logbooks that release 2 got wrong. Expected values are those that they were simulated from."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from scrbook import CatchRates, read_logbooks
from scrbook.methods.catch_rates.residuals import areas_sampled, unfished_areas
from support import dataset, named, table

FAULTS = Path(__file__).with_name("faults")


def analysis(file, terms, method="recommended", by_size=False, **model):
    """As the notebooks begin."""
    logbooks = read_logbooks(
        FAULTS / file, **CatchRates.columns_for(terms.split(), model.get("random", "auto"))
    )
    return CatchRates(logbooks, method, by_size=by_size).model(terms.split(), **model)


def warnings(rates):
    return named(each for each in [*rates.records.checks, *rates.checks()] if each.status != "pass")


def last_ratio(rates, size="total"):
    result = rates.results[size]
    return result.ratio(*result.years[:-3:-1])


def test_abandoned_areas_are_named_and_held_at_their_last_estimate():
    sizes = pd.read_csv(FAULTS / "abandoned_areas/sizes.csv").set_index("area")["size"].to_dict()
    model = {"random": ["vessel:year", "area:year"], "area_sizes": sizes}
    rates = analysis("abandoned_areas/logbooks.csv", "year vessel area", **model)
    found = warnings(rates)["What was sampled"]
    assert "In 2019 that is 67% of the area" in found.finding
    result = rates.results["total"]
    unfished = unfished_areas(result, areas_sampled(result, rates.records.frame))
    # By hand, from each area's plain catch rates. The truth is lower still, as the areas fell after they were left.
    sums = rates.records.frame.groupby(["year", "area"], observed=True)[["catch", "effort"]].sum()
    held = (sums["catch"] / sums["effort"]).unstack().ffill().sum(axis="columns")
    assert_allclose(unfished["index_if_held"], held / stats.gmean(held), rtol=0.06)
    assert unfished["index_if_held"].iloc[-1] < 0.9 < 1 < unfished["index"].iloc[-1]

    rule = found.advice.partition("with include ")[2].removesuffix(".")
    logbooks = read_logbooks(
        FAULTS / "abandoned_areas/logbooks.csv", factors=["vessel", "area"], include=[rule]
    )
    followed = CatchRates(logbooks).model(["year", "vessel", "area"], **model)
    assert followed.records.frame["area"].nunique() == 2
    assert not warnings(followed)
    last = followed.results["total"].canonical.iloc[-1]
    assert last["lower"] < 1 < last["upper"]  # those two were not depleted


@pytest.mark.parametrize("method", ["paper", "recommended"])
def test_abandoned_areas_are_named_by_a_model_with_one_trend_too(method):
    assert "What was sampled" in warnings(
        analysis("abandoned_areas/logbooks.csv", "year vessel area", method)
    )


def test_unsorted_hauls_leave_the_large_sizes_unbiased():
    rates = analysis("unsorted_hauls_with_zeros/hauls.csv", "vessel year month area", by_size=True)
    # Half of every catch is large.
    assert_allclose(*rates.series.values(), rtol=0.005)
    _, lower, upper = last_ratio(rates, "large")
    assert lower < 1 < upper
    assert list(warnings(rates)) == ["Size categories"]

    as_released = rates.select(unsorted="drop")
    assert last_ratio(as_released, "large")[0] == pytest.approx(0.40, abs=0.005)
    assert "unsorted set to estimate" in warnings(as_released)["Size categories"].advice


def test_the_share_of_large_sizes_follows_the_area_and_a_year_with_none_sorted_has_no_index():
    hauls = pd.read_csv(FAULTS / "unsorted_hauls_with_zeros/hauls.csv").assign(catch_unsorted=0.0)
    hauls["catch_large"] = hauls["catch"] * (1 + hauls["area"]) / 10 * (2020 - hauls["year"]) / 10
    unknown = (hauls["year"] == 2012) | ((hauls["year"] == 2017) & (hauls["area"] == hauls["area"].max()))
    whole, part = (
        CatchRates(dataset(each), by_size=True).selection.rates["large"]
        for each in (hauls, hauls.assign(catch_large=hauls["catch_large"].mask(unknown)))
    )
    assert_allclose(part["catch"], whole.query("year != 2012")["catch"], rtol=1e-4)


@pytest.mark.parametrize("method", ["paper", "recommended"])
def test_records_taken_as_independent_are_offered_the_files_trips(method):
    found = warnings(analysis("no_vessel_column/hauls.csv", "year month", method))["Independent records"]
    assert "trip:year" in found.advice


def test_the_trips_give_limits_that_hold():
    followed = analysis("no_vessel_column/hauls.csv", "year month", random=["trip:year"])
    assert_allclose(last_ratio(followed), [0.91, 0.72, 1.15], atol=0.01)  # the truth is 1.045
    assert not warnings(followed)


def test_without_trips_the_months_are_offered_and_one_vessel_is_as_none():
    hauls = pd.read_csv(FAULTS / "no_vessel_column/hauls.csv").drop(columns="trip").assign(vessel="A")
    rates = CatchRates(dataset(hauls))
    assert warnings(rates)["Independent records"].advice == "Add month:year to random."
    followed = rates.model(["year", "vessel", "month"], random=["vessel:year", "month:year"])
    _, lower, upper = last_ratio(followed)
    assert lower < 1.045 < upper
    assert "Independent records" not in warnings(followed)


def test_a_season_that_moves_gets_limits_that_hold(run_report):
    given = {"method": "recommended", "exclude": "none", "terms": "year,vessel,month,area", "peels": 1}
    folder = run_report("flemish_cap_cpue", data=FAULTS / "season_moves/logbooks.csv", **given)
    last = table(folder, "canonical_index").iloc[-1]
    assert last["lower"] < 1.047 < last["upper"]
    assert "sd month:year" in table(folder, "variance_components")["parameter"].tolist()


@pytest.mark.parametrize("by_size", [False, True])
@pytest.mark.parametrize("factor", ["month", "gear"])
def test_any_term_whose_levels_come_and_go_is_added_or_else_offered(factor, by_size):
    hauls = pd.read_csv(FAULTS / "season_moves/logbooks.csv").rename(columns={"month": factor})
    logbooks, random = (
        dataset(hauls.assign(catch_large=hauls["catch"] / 2)),
        ["vessel:year", f"{factor}:year"],
    )
    rates = CatchRates(logbooks, by_size=by_size)
    assert rates.settings["random"] == random
    assert all(each.fit.random == random for each in rates.results.values())
    assert "Independent records" not in warnings(rates)

    as_released = rates.model(random=["vessel:year"])
    assert warnings(as_released)["Independent records"].advice == f"Set random to {','.join(random)}."
    if not by_size:
        last = as_released.results["total"].canonical.iloc[-1]
        assert_allclose(last[["index", "lower", "upper"]], [0.82, 0.70, 0.95], atol=0.005)
        assert f"{factor}:year" in warnings(CatchRates(logbooks, "paper"))["Independent records"].advice


def test_few_vessel_years_get_students_t():
    rates = analysis("few_vessel_years/logbooks.csv", "year vessel month")
    assert rates.results["total"].effects.df == (3 - 1) * (5 - 1)
    assert_allclose(last_ratio(rates), [0.79, 0.64, 0.98], atol=0.005)  # the truth is 0.958
    index = rates.index[1:]
    assert_allclose(index["upper"] / index["index"], np.exp(stats.t.ppf(0.975, 8) * index["se"]))
    as_released = analysis("few_vessel_years/logbooks.csv", "year vessel month", limits="normal")
    assert_allclose(last_ratio(as_released), [0.79, 0.66, 0.95], atol=0.005)


def test_a_core_fleet_is_chosen_again_in_each_refit():
    then, now = (
        analysis(f"core_fleet_revision/to_{year}.csv", "year vessel month").select(core_years=3)
        for year in (2016, 2017)
    )
    assert now.records.frame["vessel"].nunique() == then.records.frame["vessel"].nunique() + 5
    assert_allclose(now.up_to(2016).series["CPUE index"], then.series["CPUE index"])
    peel = now.retrospective(1)["CPUE index"].series[2016]
    assert_allclose(peel / peel.iloc[0], then.series["CPUE index"])


def test_sound_records_get_no_warning_and_a_wrong_unit_does():
    rates = analysis("false_implausible_rate/logbooks.csv", "year vessel month")
    assert not warnings(rates)
    frame = rates.logbooks.values
    vessel, year = frame["vessel"].iloc[0], frame["year"].max()
    wrong = (frame["vessel"] == vessel) & (frame["year"] == year)
    in_minutes = CatchRates(dataset(frame.assign(effort=frame["effort"].mask(wrong, frame["effort"] * 60))))
    assert f"{vessel} in {year}" in warnings(in_minutes)["Plausible catch rates"].finding
    followed = in_minutes.with_settings(exclude=[f"vessel={vessel} in {year}"])
    assert not warnings(followed)
    assert_allclose(followed.index["index"], rates.index["index"], rtol=0.05)
