"""The recommended catch-rate method, and the checks of both, on made-up fleets whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from methods.catch_rates.test_cpue import GAMMA, TERMS, TRUTH, both_models, fleet, standardized
from scrbook import CatchRates
from scrbook.errors import InputError
from scrbook.methods.catch_rates import residuals, summaries
from scrbook.methods.catch_rates.model import default_family
from scrbook.methods.catch_rates.selection import Hauls, core_fleet
from scrbook.methods.catch_rates.text import Units
from scrbook.methods.catch_rates.text.findings import series_summary
from scrbook.stats.factor import estimation
from support import dataset, named

CHANCE = pd.Series([0.95, 0.9, 0.8, 0.6, 0.5, 0.4], TRUTH.index)


def with_good_years(frame, sd=0.3, by="vessel"):
    cell = frame.groupby([by, "year"]).ngroup()
    return frame.assign(
        catch=frame["catch"] * np.random.default_rng(1).lognormal(0, sd, cell.max() + 1)[cell]
    )


def with_zeros(frame, chance=CHANCE):
    caught = np.random.default_rng(2).random(len(frame)) < frame["year"].map(chance)
    return frame.assign(catch=frame["catch"] * caught)


def recommended(frame, terms=TERMS, **settings):
    settings = {"family": "gamma", "random": ["vessel:year"], "limits": "normal"} | settings
    rates = CatchRates(dataset(frame)).select(0).model(terms, **settings)
    return rates.results["total"], named(rates.checks())


def assert_recovers(result, truth):
    error = np.log(result.series / (truth / truth.iloc[0])) / result.index.set_index("year")["se"]
    assert error.iloc[1:].abs().max() < 3.5


@pytest.mark.parametrize("family", ["tweedie", "delta"])
def test_zeros_count_and_every_diagnostic_works(family):
    result, checks = recommended(with_zeros(with_good_years(fleet(size=3000), 0.15)), family=family)
    assert_recovers(result, TRUTH * CHANCE)
    assert "Zeros left out" not in checks
    influence = result.influence
    assert list(influence.steps) == [*TERMS, "vessel:year"]
    assert_allclose(influence.steps["vessel:year"], result.canonical["index"])
    # Better vessels join over the years, by 0.1 on the log scale for each step of the vessel's number.
    assert influence.table["vessel"][2006] / influence.table["vessel"][2001] == pytest.approx(
        np.exp(0.5), rel=0.25
    )
    assert influence.variation["cumulative"].is_monotonic_increasing
    assert influence.separate_factors == TERMS[1:]
    assert abs(result.retrospective(2).rho) < 0.1
    assert summaries.without_each_part(result).table["note"].eq("").all()


def test_with_year_alone_a_delta_index_is_the_plain_mean():
    frame = with_zeros(fleet()).assign(effort=1.0)
    result, _ = recommended(frame, ["year"], family="delta", random=[])
    means = frame.groupby("year")["catch"].mean()
    assert_allclose(result.series, means / means[2001], rtol=1e-6)


def test_a_vessel_that_never_misses_counts_in_the_chance_of_a_catch():
    frame = fleet(size=8000).assign(
        vessel=lambda rows: np.where(rows["month"] % 2, "sure", "unsure"), effort=1.0
    )
    frame["catch"] = np.random.default_rng(3).gamma(50, 1, len(frame))
    frame = pd.concat([frame.query("vessel == 'sure'"), with_zeros(frame.query("vessel == 'unsure'"))])
    result, _ = recommended(frame, ["year", "vessel"], family="delta", random=[])
    assert_allclose(result.series, (1 + CHANCE) / (1 + CHANCE[2001]), rtol=0.04)


def test_quantile_residuals_of_a_delta_model_are_normal_where_it_holds():
    result, _ = recommended(with_zeros(fleet(size=3000)), family="delta", random=[])
    table = residuals.quantile_residuals(result.fit)
    assert stats.kstest(table["residual"], special.ndtr).pvalue > 0.01
    assert np.isfinite(table["fitted"]).all()


@pytest.mark.parametrize("form", [{"random": ["area:year"]}, {"terms": [*TERMS, "area:year"], "random": []}])
def test_year_by_area_is_summed_by_the_sizes(form):
    frame, rise, sizes = (
        fleet(size=4000),
        pd.Series(np.linspace(1, 4, 6), TRUTH.index),
        {"0": 10, "1": 1, "2": 1},
    )
    frame["catch"] *= np.where(frame["area"] == "0", frame["year"].map(rise), 1)
    result, checks = recommended(frame, area_sizes=sizes, **form)
    assert_recovers(result, TRUTH * (10 * rise + np.exp(0.3) + np.exp(0.6)))
    assert "Area-by-year variation" not in checks
    plain, checks = recommended(frame, random=[])
    assert checks["Area-by-year variation"].status == "warn"
    assert "depends on how the areas are weighted" in checks["Area-by-year variation"].finding
    implied = residuals.implied_index(plain, "area").pivot(index="year", columns="area", values="index")
    assert_allclose((implied["0"] / implied["1"] / rise).pipe(lambda x: x / x.mean()), 1, rtol=0.12)


def test_a_smooth_term_takes_out_a_drift_to_deeper_water():
    frame = fleet(size=2000)
    frame["depth"] = np.random.default_rng(4).normal(200 + 30 * (frame["year"] - 2001), 60)
    frame["catch"] *= np.exp(frame["depth"] / 200)
    result, _ = recommended(frame, [*TERMS, "spline(depth)"], random=[])
    assert_recovers(result, TRUTH)
    drift = result.influence.table["spline(depth)"]
    assert drift[2006] / drift[2001] == pytest.approx(np.exp(150 / 200), rel=0.1)
    curve = result.influence.smooths["spline(depth)"]["effect"]
    assert np.polyfit(curve.index, np.log(curve), 1)[0] == pytest.approx(1 / 200, rel=0.1)


@pytest.mark.parametrize("family", ["gamma", "tweedie", "delta"])
@pytest.mark.parametrize(("year", "status"), [(2001, "warn"), (2004, "warn"), (2006, "fail")])
def test_a_year_with_only_zeros_is_named_and_empty(family, year, status):
    result, checks = recommended(with_zeros(fleet(), CHANCE.mask(CHANCE.index == year, 0)), family=family)
    assert result.series.dropna().index.tolist() == [each for each in TRUTH.index if each != year]
    assert checks["Years with only zeros"].status == status
    assert str(year) in checks["Years with only zeros"].finding
    assert checks["Comparable years"].status == "pass"


def test_a_variance_at_zero_is_named_and_empty():
    # Each vessel's mean is exactly the year's, so the vessels differ less than chance would have them.
    frame = fleet().assign(effort=1.0)
    frame["catch"] /= frame.groupby(["vessel", "year"])["catch"].transform("mean")
    result, _ = recommended(frame, ["year", "vessel"])
    assert summaries.variance_components(result.fit).loc[0, "note"] == "at zero"
    assert summaries.variance_components(result.fit).loc[0, ["estimate", "lower", "upper"]].isna().all()


def test_a_fit_that_does_not_converge_gives_no_number(monkeypatch):
    monkeypatch.setattr(estimation, "_MAX_STEPS", 1)
    result, checks = standardized(GAMMA, fleet())
    assert checks["Convergence"].status == "fail"
    assert result.index[["index", "lower", "upper", "se"]].isna().all(axis=None)
    assert set(result.index["note"]) == {"the fit did not converge"}
    assert summaries.coefficients(result.fit)["estimate"].isna().all()
    assert series_summary(result) == ["There is no index: the fit did not converge."]


def test_the_most_influential_record_moves_the_index_as_a_refit_without_it_does():
    frame = fleet(size=200)
    frame.loc[7, "catch"] *= 8
    result, checks = recommended(frame, random=[], effort_power=1)
    top, year = residuals.influential(result), frame.loc[7, "year"]
    refit = recommended(frame.drop(7), random=[], effort_power=1)[0]
    moved = (refit.canonical.set_index("year")["index"] / result.canonical.set_index("year")["index"])[year]
    assert top.index[0] == 7
    # It is one Newton step, which falls somewhat short for a gross error.
    assert np.log1p(top["change"].iloc[0]) == pytest.approx(np.log(moved), rel=0.3)
    assert checks["Influential records"].status == "warn"


@both_models
def test_the_paper_says_how_far_dropped_zeros_mislead(kind):
    frame = fleet(size=3000)
    frame["vessel"] += (frame.index % 40).astype(str)  # so that a cell is seldom more than one haul
    # The same share in every year cannot move the index.
    assert standardized(kind, with_zeros(frame, CHANCE * 0 + 0.8))[1]["Zeros left out"].status == "pass"
    found = standardized(kind, with_zeros(frame))[1]["Zeros left out"]
    assert found.status == "fail"
    assert "recommended" in found.advice
    assert float(found.finding.partition("about ")[2][:4]) == pytest.approx(0.95 / 0.4, rel=0.15)


def test_the_papers_outlier_limit_fails_when_a_small_unit_of_effort_inflates_the_residuals():
    assert standardized(GAMMA, fleet())[1]["Outliers"].status == "pass"
    in_minutes = fleet().assign(effort=lambda rows: rows["effort"] * 60)
    assert standardized(GAMMA, in_minutes)[1]["Outliers"].status == "fail"


@both_models
def test_the_paper_says_how_much_too_narrow_its_limits_are(kind):
    assert standardized(kind, fleet(size=3000))[1]["Independent records"].status == "pass"
    frame = with_good_years(fleet(size=3000), 0.2)
    found = standardized(kind, frame, outlier_limit=None)[1]["Independent records"]
    assert found.status == "warn"
    # The origin is the mixed model, which glmmTMB's answers hold to account.
    narrow, sound = standardized(kind, frame, outlier_limit=None)[0], recommended(frame)[0]
    wider = (sound.canonical["se"] / narrow.canonical["se"]).median()
    assert float(found.finding.partition("about ")[2][:3]) == pytest.approx(wider, rel=0.3)


def test_a_limit_on_effort_that_takes_much_of_the_fishery_is_a_warning():
    assert standardized(GAMMA, fleet())[1]["Records left out"].status == "pass"
    assert standardized(GAMMA, fleet(), min_effort=150)[1]["Records left out"].status == "warn"
    assert standardized(GAMMA, fleet(), min_effort=250)[1]["Records left out"].status == "fail"


def test_the_core_fleet_counts_only_years_with_records_enough():
    rows = [("A", 1), ("A", 1), ("A", 2), ("A", 2), ("B", 1), ("B", 1), ("B", 2), ("C", 2), ("C", 2)]
    logbooks = dataset(pd.DataFrame(rows, columns=["vessel", "year"]).assign(catch=1.0, effort=1.0))
    kept = {
        limits: set(core_fleet(logbooks, *limits).frame["vessel"])
        for limits in [(2, 2), (2, None), (None, 2)]
    }
    assert kept == {(2, 2): {"A"}, (2, None): {"A", "B"}, (None, 2): {"A", "B", "C"}}
    shares = summaries.catch_kept(logbooks.frame, core_fleet(logbooks, 2, 2).frame)["share_of_catch"]
    assert shares.tolist() == [0.5, 0.4]


def test_each_size_takes_the_family_that_its_zeros_call_for():
    assert [default_family(pd.Series([0] * zeros + [1] * (100 - zeros))) for zeros in (2, 3)] == [
        "gamma",
        "tweedie",
    ]
    frame = fleet().assign(catch_large=with_zeros(fleet())["catch"] / 2, catch_unsorted=0.0)
    frame.loc[:9, "catch_unsorted"] = frame["catch"] / 10
    hauls = Hauls(dataset(frame), 0, 0.1, None)
    assert hauls.families == {"large": "tweedie", "total": "gamma"}
    assert [len(rates) for rates in hauls.rates.values()] == [590, 600]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"family": "tweedy"}, 'Did you mean "tweedie"'),
        ({"effort_power": "high"}, "Give a number, or estimated"),
        ({"area_sizes": {"0": 1}}, "would change nothing"),
        ({"area_sizes": {"0": 1, "1": 0}, "random": ["area:year"]}, "no size above zero for"),
        ({"terms": ["year", "gear:year"]}, "list it in random"),
        ({"terms": ["year", "month", "spline(month)"]}, "both a factor and a smooth term"),
        (
            {"terms": ["year", "area", "area:year"], "random": []},
            "no catch in area 2 in 2003",
        ),
        ({"family": "tweedie", "reference_year": 2005}, "Nothing was caught in 2005"),
    ],
)
def test_a_model_that_cannot_be_met_is_refused(settings, message):
    frame = fleet().query("not (area == '2' and year == 2003)")
    with pytest.raises(InputError, match=message):
        recommended(frame.assign(catch=frame["catch"] * (frame["year"] != 2005)), **settings)


def test_the_paper_refuses_a_smooth_term():
    with pytest.raises(InputError, match="set method to recommended"):
        standardized(GAMMA, fleet(), terms=["year", "spline(month)"])


def test_a_rate_is_named_by_its_units_and_none_is_guessed():
    assert [Units("kg", each).rate for each in ("hours", "1000 hooks", "days fished")] == [
        "kg per hour",
        "kg per 1000 hooks",
        "kg per day fished",
    ]
    assert Units().rate == "the logbooks' units"
