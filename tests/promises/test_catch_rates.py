"""The retired catch-rate classes give what CatchRates does."""

from numpy.testing import assert_allclose
from scrbook.models.cpue import GammaModel, LogLinearModel

from methods.catch_rates.test_cpue import GAMMA, LOG_LINEAR, TERMS, by_paper, fleet
from support import dataset


def test_the_papers_methods_are_the_released_ones():
    settings = {"terms": TERMS, "exclude": ["month=1-4"], "min_effort": 50, "outlier_limit": 2}
    then, now = GammaModel(dataset(fleet()), **settings), by_paper(GAMMA, fleet(), **settings)
    assert_allclose(then.result.series, now.index["index"])
    assert repr(then.checks()) == repr(now.checks())
    assert LogLinearModel(dataset(fleet()), **settings).index.equals(
        by_paper(LOG_LINEAR, fleet(), **settings).index
    )
