"""CatchRates as one value, whose steps every refit repeats."""

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from methods.catch_rates.test_cpue import TERMS, fleet
from scrbook.errors import InputError
from scrbook.methods.catch_rates import CatchRates, worked
from support import dataset, named


def rates(frame=None, method="recommended", **options):
    return CatchRates(dataset(fleet() if frame is None else frame), method, **options).model(TERMS)


@pytest.mark.parametrize("by_size", [False, True])
@pytest.mark.parametrize("family", ["gamma", "lognormal"])
@pytest.mark.parametrize("weights", ["effort", None])
def test_the_papers_method_has_the_family_and_weights_that_it_is_given(by_size, family, weights):
    """The oracle is statsmodels."""
    ours = rates(method="paper", by_size=by_size).model(family=family, weights=weights, reference_year=2001)
    data, terms = ours.fit.data, "~ C(year) + vessel + C(month) + area"
    weight = data["effort"] if weights else np.ones(len(data))
    if family == "gamma":
        gamma = sm.families.Gamma(sm.families.links.Log())
        theirs = smf.glm(f"cpue {terms}", data, family=gamma, var_weights=weight).fit(tol=1e-12)
    else:
        theirs = smf.wls(f"np.log(cpue) {terms}", data, weights=weight).fit()
    assert_allclose(np.log(ours.index["index"][1:]), theirs.params.filter(like="year"), atol=1e-6)
    assert_allclose(ours.index["se"][1:], theirs.bse.filter(like="year"), rtol=1e-5)
    assert (ours.specification["distribution"], ours.specification["weights"]) == (family, weights or "none")
    assert ours.without_outliers().settings["outlier_limit"] == (10 if family == "gamma" else 3)


@pytest.mark.parametrize("by_size", [False, True])
def test_without_its_usual_rule_only_what_cannot_be_fitted_is_left_out(by_size):
    frame = fleet()
    frame.loc[:2, ["vessel", "catch", "effort"]] = [["A", 0, 50], ["B", 9, 0], ["C", 90, 1]]
    usual = rates(frame, "paper", by_size=by_size)
    assert {"A", "B", "C"} & set(usual.fit.data["vessel"]) == set()
    assert {"A", "B", "C"} & set(usual.select(where=[]).fit.data["vessel"]) == {"C"}
    assert sum(usual.select(where=[]).records.dropped.values()) == 2


def test_a_rule_by_size_judges_the_cells_and_a_large_loss_warns():
    ruled = rates(method="paper", by_size=True).select(where="effort > 250")
    cells = fleet().groupby(["year", "month", "vessel", "area"])["effort"].agg(["sum", "size"])
    assert len(ruled.fit.data) == (cells["sum"] > 250).sum()
    assert ruled.records.dropped == {
        "in a cell that fails the rule effort > 250": cells.query("sum <= 250")["size"].sum()
    }
    assert named(ruled.checks())["Records left out"].status == "warn"


def test_an_own_rule_for_outliers_reaches_the_refits():
    first = rates(method="paper")
    low = first.without_outliers(4, where="residual <= -outlier_limit")
    assert low.results["total"].removed == (first.fit.deviance_residuals <= -4).sum() > 0
    assert_allclose(
        low.fit.solution, first.without_outliers(where=lambda r: r["residual"] <= -4).fit.solution
    )
    ratio = low.retrospective(1)["CPUE index"].series[2005] / low.up_to(2005).series["CPUE index"]
    assert_allclose(ratio, ratio.iloc[0])
    assert low.with_settings(outlier_limit=None).results["total"].removed == 0


def test_the_papers_model_beside_the_recommended_one_follows_the_users_steps():
    def steps(method):
        ruled = rates(method=method).select(where="month > 4")
        return ruled.transform(lambda r: r.assign(effort=r["effort"] * (r["year"] - 2000))).without_outliers()

    (example,) = steps("recommended").worked_examples()
    assert_allclose(example.result.series, steps("paper").series["CPUE index"])
    assert "paper's model" in example.note


def test_a_worked_example_of_large_data_is_a_stated_part(monkeypatch):
    monkeypatch.setattr(worked, "_MOST_RECORDS", 200)
    monkeypatch.setattr(worked, "_MOST_LEVELS", 7)
    (example,) = rates(method="paper").worked_examples()
    assert example.result.fit.data[["vessel", "month"]].nunique().tolist() == [7, 7]
    assert "200 of the 600 records" in example.note


def test_there_is_no_worked_example_where_the_paper_cannot_be_fitted():
    short = rates(fleet().assign(effort=0.1), by_size=True)
    assert short.fit.converged
    assert short.worked_examples() == []


def test_each_refit_repeats_every_step():
    def steps(frame):
        return rates(frame).select(100).without_outliers(2)

    for refit, query in [
        (steps(fleet()).up_to(2004), "year <= 2004"),
        (steps(fleet()).without(area=1), "area != '1'"),
        (steps(fleet()).with_settings(exclude=["month=1-4"]), "month > 4"),
    ]:
        assert refit.results["total"].removed
        assert_allclose(refit.index["index"], steps(fleet().query(query)).index["index"])


def test_a_limit_that_removes_nothing_fits_nothing_again():
    first = rates()
    assert first.fit is first.without_outliers(100).fit


def test_what_the_user_sets_wins():
    by_size = {method: rates(method=method, by_size=True) for method in ("paper", "recommended")}
    assert [each.without_outliers().settings["outlier_limit"] for each in by_size.values()] == [3, None]
    assert [each.settings["min_effort"] for each in by_size.values()] == [10, 0]
    assert by_size["recommended"].without_outliers(3).settings["outlier_limit"] == 3
    assert by_size["paper"].without_outliers(None).settings["outlier_limit"] is None
    assert rates().settings["random"] == ["vessel:year"]
    assert rates().model(["year"]).settings["random"] == []


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda: rates(method="paper").model(TERMS, effort_power="1"), "effort_power does not apply"),
        (lambda: rates(method="paper").model(TERMS, reml=False), "reml does not apply"),
        (lambda: rates(by_size=True).select(zero_effort="keep"), "zero_effort does not apply"),
        (lambda: rates().select(max_unsorted=0.2), "only to an analysis by size"),
        (lambda: rates(method="recomended"), 'Did you mean "recommended"'),
        (lambda: rates().with_settings(min_efort=1), 'Did you mean "min_effort"'),
        (lambda: rates().without(vessel="V44"), 'No record has vessel "V44"'),
        (lambda: rates(method="paper").model(family="tweedie"), "set method to recommended"),
        (lambda: rates().model(family="lognormal"), "set method to paper"),
        (lambda: rates().model(weights=None), "Set effort_power"),
        (lambda: rates(method="paper").model(weights="efort").fit, 'Did you mean "effort"'),
        (lambda: rates().without_outliers(where="residaul > 3").fit, 'Did you mean "residual"'),
        (lambda: rates().up_to(1990), "no records in 1990"),
    ],
)
def test_a_step_that_cannot_be_met_is_refused(step, message):
    with pytest.raises(InputError, match=message):
        step()
