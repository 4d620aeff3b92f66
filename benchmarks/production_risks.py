"""The production model's risks, against Monte Carlo draws of the stock from the same covariance.

Each draw takes each option's catches in tonnes, and works the reference points again.

SCRBOOK_SHARED=FOLDER python benchmarks/production_risks.py
"""

import math
import os
from pathlib import Path

import numpy as np
import pandas as pd
from stress_production import GUIDED

from scrbook import ProductionModel, read_catch_totals, read_indices
from scrbook.advice import Forecast
from scrbook.advice.base import RISKS
from scrbook.advice.options import rate_for
from scrbook.bundled import SIMULATED

DRAWS = 3000


def drawn(advice: Forecast) -> pd.DataFrame:
    """Each risk as stated and as drawn, in percent."""
    estimates = advice._estimates
    table = advice.table[advice.table["scenario"].isin(["no fishing", "status quo", "Flim", advice.option])]
    ends = np.cumsum([len(block) for block in estimates.logs.values()])[:-1]
    mean, hits = np.concatenate(list(estimates.logs.values())), []
    for logs in np.random.default_rng(1).multivariate_normal(mean, estimates.covariance, DRAWS):
        with np.errstate(invalid="ignore"):
            state, points = advice._at(dict(zip(estimates.logs, np.split(logs, ends), strict=True)))
        blim, trigger, flim = limits = [points[each] for each in advice.points.limits.values()]
        if np.isnan(limits).any():  # the stochastic points do not exist for this draw
            continue
        for when, tonnes in zip(table["year"], table["catch"], strict=True):
            if when == advice.years[0]:
                year, left = state.first, math.inf
            rate = rate_for(year, tonnes) if left else math.nan
            year, left = (year, 0) if math.isnan(rate) else (year.after(rate), year.after(rate).biomass)
            hits.append([left < blim, left < trigger, not rate <= flim])
    stated = table.set_index(["scenario", "year"])[list(RISKS)]
    shares = pd.DataFrame(np.reshape(hits, (-1, len(table), 3)).mean(axis=0), stated.index, stated.columns)
    return 100 * pd.DataFrame({"stated": stated.stack(), "drawn": shares.stack()})


if __name__ == "__main__":
    real = Path(os.environ["SCRBOOK_SHARED"]) / "real/production"
    worked = SIMULATED / "production_model/indices.csv", SIMULATED / "stratified_survey/catch_totals.csv"
    stocks = {
        "The simulated stock, guided": (*worked, GUIDED),
        "The same, with spict's priors": (*worked, {}),
    }
    for name, priors in (("gulf_shrimp_anticosti", {}), ("skagerrak_shrimp_2013", {"q": [0.173, 0.55]})):
        stocks[name] = real / name / "indices.csv", real / name / "catch.csv", GUIDED | priors
    for name, (indices, totals, priors) in stocks.items():
        stock = ProductionModel(read_indices(indices), read_catch_totals(totals)).model(priors=priors)
        risks = drawn(stock.forecast(framework="nafo")._advice)
        worst = (risks["stated"] - risks["drawn"]).abs().groupby("year").idxmax()
        print(
            f"{name}, with advice for {stock._advice.option_year}. Largest differences:\n{risks.loc[worst].round(1)}"
        )
