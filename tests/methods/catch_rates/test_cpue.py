"""Catch-rate indices on small made-up fleets, whose right answers follow from how they are made."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from scrbook import CatchRates
from scrbook.errors import InputError
from scrbook.methods.catch_rates.text.findings import aliased_effects
from support import dataset, named

TERMS = ["year", "vessel", "month", "area"]
TRUTH = pd.Series([1, 1.3, 0.8, 0.6, 0.9, 1.2], range(2001, 2007))
GAMMA, LOG_LINEAR = "gamma", "log-linear"
both_models = pytest.mark.parametrize("kind", [GAMMA, LOG_LINEAR])


def fleet(seed=0, size=600, noise="gamma"):
    """Better vessels join over the years, so that the nominal rate misleads."""
    rng = np.random.default_rng(seed)
    year = rng.choice(TRUTH.index, size)
    vessel = rng.binomial(9, (year - 1999) / 9)
    month, area, effort = rng.integers(1, 13, size), rng.integers(3, size=size), rng.uniform(11, 300, size)
    mean = 100 * TRUTH[year].to_numpy() * np.exp(0.1 * vessel + 0.2 * np.sin(month) + 0.3 * area)
    cpue = (
        rng.gamma(effort / 6, mean * 6 / effort) if noise == "gamma" else mean * rng.lognormal(0, 0.4, size)
    )
    labels = {"vessel": [f"V{each}" for each in vessel], "area": area.astype(str)}
    return pd.DataFrame({"year": year, "month": month, **labels, "catch": cpue * effort, "effort": effort})


def by_paper(kind, frame, terms=TERMS, **settings):
    rates = CatchRates(dataset(frame), "paper", by_size=kind == LOG_LINEAR).model(terms)
    return rates.without_outliers().with_settings(**settings)


def standardized(kind, frame, **settings):
    rates = by_paper(kind, frame, **settings)
    return rates.results["total"], named(rates.checks())


@pytest.mark.parametrize(("kind", "noise"), [(GAMMA, "gamma"), (LOG_LINEAR, "lognormal")])
def test_the_limits_cover_the_true_index_about_95_times_in_100(kind, noise):
    covered = []
    for seed in range(300):
        index = by_paper(kind, fleet(seed, 400, noise), reference_year=2001).index.set_index("year")
        covered.append(TRUTH.between(index["lower"], index["upper"]).iloc[1:].mean())
    # Three binomial standard errors, were the five years of a data set to miss as two.
    assert np.mean(covered) == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 600))


@both_models
def test_a_fleet_that_is_wholly_replaced_gives_no_index_across_the_change(kind):
    frame = fleet()
    frame["vessel"] += np.where(frame["year"] >= 2003, "new", "")
    result, checks = standardized(kind, frame)
    assert result.series.dropna().index.tolist() == [2003, 2004, 2005, 2006]
    assert checks["Comparable years"].status == "fail"
    assert "2003–2006; 2001–2002" in checks["Comparable years"].finding
    assert np.isfinite(result.influence.table).all(axis=None)


@both_models
def test_a_year_without_records_is_a_gap(kind):
    result, checks = standardized(kind, fleet().query("year != 2004"))
    row = result.index.set_index("year").loc[2004]
    assert row[["index", "lower", "upper"]].isna().all()
    assert row["note"] == "no records"
    assert any("for 2004" in check.finding and check.status == "pass" for check in checks.values())
    assert "no records in 2004" in result.retrospective(3).peels["note"].tolist()


def test_a_last_year_with_no_record_left_warns():
    frame = fleet()
    frame.loc[frame["year"] == 2006, "effort"] = 1.0
    assert standardized(GAMMA, frame)[1]["Records by year"].status == "warn"


@both_models
def test_a_term_with_one_level_changes_nothing_and_is_mentioned(kind):
    with_gear, _ = standardized(kind, fleet().assign(gear="OTB"), terms=[*TERMS, "gear"])
    assert_allclose(with_gear.series, standardized(kind, fleet())[0].series)
    assert "Only one level of gear" in aliased_effects(with_gear)


@both_models
def test_the_canonical_index_does_not_depend_on_the_reference_year(kind):
    one, other = (standardized(kind, fleet(), reference_year=year)[0] for year in (2002, 2005))
    assert one.series[2002] == other.series[2005] == 1
    assert_allclose(one.canonical, other.canonical, rtol=1e-7)


def test_the_canonical_errors_are_those_of_sum_contrasts_in_statsmodels():
    result = standardized(LOG_LINEAR, fleet(), outlier_limit=None)[0]
    theirs = smf.ols("np.log(cpue) ~ C(year, Sum) + C(month) + vessel + area", result.records).fit()
    assert_allclose(result.canonical["se"][:5], theirs.bse.filter(like="year"))
    assert_allclose(np.log(result.canonical["index"][:5]), theirs.params.filter(like="year"))


def test_the_influences_multiply_to_the_raw_geometric_mean_over_the_index():
    # The identity of Bentley et al. (2012), for unweighted least squares.
    result = standardized(LOG_LINEAR, fleet())[0]
    raw = np.exp(np.log(result.fit.data["cpue"]).groupby(result.fit.data["year"]).mean())
    ratio = raw / result.series / result.influence.table.prod(axis="columns")
    assert_allclose(ratio, ratio.iloc[0])
    assert_allclose(result.influence.steps["year"], raw / np.exp(np.log(raw).mean()))


def test_a_move_to_a_better_vessel_is_laid_to_the_vessels():
    # Vessel B catches twice what A does, and does all the fishing in the last year, when the stock falls by a fifth.
    rows = [(2001, "A", 100), (2001, "B", 200), (2002, "A", 100), (2003, "B", 160)]
    frame = pd.DataFrame(rows * 2, columns=["year", "vessel", "catch"]).assign(effort=20.0)
    frame["catch"] *= np.repeat([0.9, 1.1], 4)
    parts = standardized(GAMMA, frame, terms=["year", "vessel"])[0].influence.last_change
    assert parts.to_dict() == pytest.approx({"vessel": 2, "index": 0.8, "other": 1, "nominal": 1.6})


def test_terms_that_cannot_be_told_apart_share_an_influence():
    frame = fleet().assign(gear=lambda rows: np.where(rows["vessel"] < "V5", "single", "twin"))
    result, _ = standardized(GAMMA, frame, terms=[*TERMS, "gear"])
    alone = standardized(GAMMA, frame)[0]
    assert_allclose(result.influence.table["vessel and gear"], alone.influence.table["vessel"])
    assert "gear twin" in aliased_effects(result)


def test_the_rules_on_cells_hold_at_their_edges():
    edges = pd.DataFrame(
        {
            "vessel": ["ten hours"] * 100 + ["a tenth unsorted", "just under", "empty", "no sizes"],
            "effort": [0.1] * 100 + [20] * 4,
            "catch": [1] * 100 + [0.3, 100, 0, 100],
            "catch_unsorted": [0] * 100 + [0.03, 9.9, 0, 0],
            "catch_large": [0.1] * 103 + [np.nan],
        }
    ).assign(year=2001, month=1, area="0")
    model = by_paper(LOG_LINEAR, pd.concat([fleet().assign(catch_unsorted=0, catch_large=1), edges]))
    assert model.records.dropped == {
        "in a cell with effort of 10 or less": 100,
        "in a cell with no catch": 1,
        "in a cell with 10% or more unsorted": 1,
    }
    assert {"just under", "no sizes"} <= set(model.results["total"].records["vessel"])
    assert "no sizes" not in set(model.results["large"].records["vessel"])


def test_catch_without_effort_is_flagged_and_can_be_dropped():
    frame = fleet()
    padded = pd.concat([frame, frame.query("year == 2001").assign(effort=0.0)])
    kept, checks = standardized(LOG_LINEAR, padded, outlier_limit=None)
    dropped = standardized(LOG_LINEAR, padded, outlier_limit=None, zero_effort="drop")[0]
    assert kept.series[2001] == pytest.approx(2 * dropped.series[2001])
    assert "by up to 50.0%" in checks["Catch without effort"].finding


@pytest.mark.parametrize(
    ("rule", "query"),
    [
        ("vessel=v4", "vessel == 'V4'"),
        ("month=1-4", "month <= 4"),
        ("area 1 before 2003", "area == '1' and year < 2003"),
        ("area = 1 from 2003", "area == '1' and year >= 2003"),
        ("year=2004", "year == 2004"),
    ],
)
def test_an_exclusion_leaves_out_what_it_says(rule, query):
    model = by_paper(GAMMA, fleet(), exclude=[rule])
    assert model.records.dropped == {f"excluded by {rule}": len(fleet().query(query))}


@both_models
@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"exclude": ["vessel=V44"]}, "matches no record"),
        ({"exclude": ["everything"]}, "is not a rule"),
        ({"terms": ["vessel"]}, 'must include "year"'),
        ({"terms": ["year", "year:area"]}, "no single effect of a year"),
        ({"terms": ["year", "exit()"]}, "cannot be a term"),
        ({"reference_year": 1999}, 'No record has year "1999"'),
        ({"outlier_limit": 0}, "positive limit"),
        ({"min_effort": 1e9}, "no record is left"),
    ],
)
def test_a_setting_that_cannot_be_met_is_refused(kind, settings, message):
    with pytest.raises(InputError, match=message):
        standardized(kind, fleet(), **settings)


@both_models
def test_a_term_that_some_records_lack_is_refused(kind):
    with pytest.raises(InputError, match='"area" is missing in some records'):
        standardized(kind, fleet().assign(area=lambda rows: rows["area"].mask(rows.index == 0)))


def test_a_refit_is_the_analysis_of_those_records():
    result = by_paper(GAMMA, fleet()).results["total"]
    early = by_paper(GAMMA, fleet().query("year <= 2004")).results["total"]
    assert_allclose(result.refit(result.records.query("year <= 2004")).series, early.series)
    assert (result.family, result.terms) == ("gamma", TERMS)
