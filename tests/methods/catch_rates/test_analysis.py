"""CatchRates as one value, whose steps every refit repeats."""

import pytest
from numpy.testing import assert_allclose

from methods.catch_rates.test_cpue import TERMS, fleet
from scrbook.errors import InputError
from scrbook.methods.catch_rates import CatchRates, GammaModel, LogLinearModel
from support import dataset


def rates(frame=None, method="recommended", **options):
    return CatchRates(dataset(fleet() if frame is None else frame), method, **options).model(TERMS)


def test_the_papers_methods_are_the_released_ones():
    gamma = rates(method="paper").without_outliers()
    assert_allclose(gamma.index["index"], GammaModel(dataset(fleet()), terms=TERMS).result.series)
    by_size = rates(method="paper", by_size=True).without_outliers()
    assert by_size.index.equals(LogLinearModel(dataset(fleet()), terms=TERMS).index)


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
        (lambda: rates().up_to(1990), "no records in 1990"),
    ],
)
def test_a_step_that_cannot_be_met_is_refused(step, message):
    with pytest.raises(InputError, match=message):
        step()
