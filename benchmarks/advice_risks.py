"""The length model's risks, against Monte Carlo draws of the stock from the same covariance.

Each draw takes each option's catches in tonnes, and works the reference points again. A sum of lognormal year classes
has its median above the sum of their medians, so the draws lie above the forecast. The second figure is for draws that
are scaled to have the forecast's unfished SSB as their median.

SCRBOOK_SHARED=FOLDER python benchmarks/advice_risks.py
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from scrbook import LengthAssessment, read_catch_totals, read_lengths
from scrbook.advice.base import RISKS

DRAWS = 3000
RATES = np.linspace(0, 5**0.5, 40) ** 2
RULES = {"Blim": "lowest 1988-2013", "Btrigger": "2 * Blim", "Ftarget": "0.85 * Flim", "Flim": "F35%"}
NUMBERS = {"Blim": 6300, "Btrigger": 9900, "Ftarget": 0.5, "Flim": 0.7}


def skagerrak() -> LengthAssessment:
    real, years = Path(os.environ["SCRBOOK_SHARED"]) / "real", {"first_year": 1988, "last_year": 2015}
    lengths = (
        read_lengths(real / f"skagerrak_{name}_at_length.csv", **years) for name in ("catch", "survey")
    )
    totals = read_catch_totals(real / "skagerrak_catch_totals.csv", **years)
    return (
        LengthAssessment(*lengths, totals, method="recommended")
        .select(last_catch_year=2014)
        .search(jitters=0)
    )


def _furthest(differences: pd.Series) -> float:
    return max(differences, key=abs)


def errors(assessment: LengthAssessment) -> pd.DataFrame:
    """Each stated risk less the drawn one, in percentage points."""
    advice = assessment.advice._shared
    estimates, limits = advice._estimates, advice.points.limits
    table = advice.table[
        advice.table["scenario"].isin(["no fishing", "status quo", "NAFO rule", "SSB to Blim"])
    ]
    ends = np.cumsum([len(block) for block in estimates.logs.values()])[:-1]
    mean = np.concatenate(list(estimates.logs.values()))
    spread = stats.multivariate_t(mean, estimates.covariance, estimates.degrees_of_freedom, True, seed=1)
    draws = [advice._at(dict(zip(estimates.logs, np.split(x, ends), strict=True))) for x in spread.rvs(DRAWS)]

    def unfished(year):
        return (year.after(0) if advice.plan.has_interim else year).after(0).biomass

    excess = np.median([unfished(state.first) for state, _ in draws]) / unfished(
        advice._at(estimates.logs)[0].first
    )
    found, rows = {}, list(zip(table["year"], table["catch"], strict=True))
    for name, scale in (("as drawn", 1), ("centred", excess)):
        hits = np.zeros((len(table), 3))
        for state, points in draws:
            blim, trigger, flim = (points[each] for each in limits.values())
            for i, (when, tonnes) in enumerate(rows):
                if when == advice.years[0]:
                    year = state.first
                rate = np.interp(tonnes * scale, year.fishery.catch(year.numbers, RATES), RATES)
                year = year.after(rate)
                hits[i] += year.biomass / scale < blim, year.biomass / scale < trigger, rate > flim
        found[name] = 100 * (table.set_index(["scenario", "year"])[list(RISKS)] - hits / DRAWS)
    return pd.concat(found, axis="columns")


if __name__ == "__main__":
    stock = skagerrak()
    for label, points, interim in (
        ("Rules, and an interim catch", RULES, 10_900),
        ("Numbers", NUMBERS, None),
    ):
        planned = stock.forecast(framework="nafo", reference_points=points, interim_catch=interim)
        by_year = errors(planned).T.groupby(level=0).agg(_furthest).T.groupby("year").agg(_furthest)
        print(
            f"{label}, with advice for {planned.advice.option_year}. Largest differences:\n{by_year.round(1)}"
        )
