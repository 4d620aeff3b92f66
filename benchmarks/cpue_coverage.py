"""How often the catch-rate indices' 95% limits cover the true index, on simulated logbooks.

python benchmarks/cpue_coverage.py [DATA SETS]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from logbooks import simulate

from scrbook import CatchRates, read_logbooks
from scrbook.methods.catch_rates import MixedRateModel, standardize

TERMS = ["year", "vessel", "month", "area"]
REFERENCE = 2005
# One record a cell, so that all the models see the same records.
DESIGN = simulate(6000, 60).drop_duplicates(TERMS)
FIRST_YEAR = DESIGN.groupby("vessel", observed=True)["year"].transform("min")
# The SD of each vessel's good and bad years, the yearly gain of new vessels in log catch rate, and the first
# seed. With vessel fixed, a gain alone would change no error, so those data sets have seeds of their own.
FLEETS = [(0.2, 0.03, 10_000), (0.2, 0, 0), (0.1, 0, 0), (0, 0, 0)]


def draw(rng: np.random.Generator, errors: str, sd: float, gain: float) -> tuple[pd.DataFrame, pd.Series]:
    """Logbooks, and their true index."""

    def effect(factors: list[str], sd: float) -> pd.Series:
        level = DESIGN.groupby(factors, observed=True).ngroup()
        return pd.Series(rng.normal(0, sd, level.max() + 1)[level], DESIGN.index)

    effects = {term: effect([term], 0.25) for term in TERMS}
    log_mean = sum(effects.values()) + effect(["vessel", "year"], sd) + gain * (FIRST_YEAR - FIRST_YEAR.min())
    shape = DESIGN["effort"] / 4
    if errors == "tweedie":  # with a power of 1.5, and about a fifth zeros
        shape = shape / 4 * np.exp(log_mean / 2)
        noise = rng.gamma(rng.poisson(shape), 1 / shape)
    else:
        noise = rng.gamma(shape, 1 / shape) if errors == "gamma" else rng.lognormal(0, 0.4, len(DESIGN))
    truth = np.exp(effects["year"].groupby(DESIGN["year"]).first())
    return DESIGN.assign(catch=np.exp(5.5 + log_mean) * noise * DESIGN["effort"]), truth


def paper(logbooks: pd.DataFrame, errors: str) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        logbooks.to_parquet(file := Path(folder, "logbooks"))
        data = read_logbooks(file)
    rates = CatchRates(data, "paper", by_size=errors != "gamma").model(TERMS, reference_year=REFERENCE)
    return rates.without_outliers().index


def recommended(
    logbooks: pd.DataFrame, errors: str, random: tuple[str, ...] = ("vessel:year",)
) -> pd.DataFrame:
    formula = "cpue ~ " + " + ".join(term for term in TERMS if term not in random)
    model = MixedRateModel(formula, family=errors, random=random, limits="t", reference_year=REFERENCE)
    records = logbooks.assign(cpue=logbooks["catch"] / logbooks["effort"])
    return standardize(model, records).index


def random_vessels(logbooks: pd.DataFrame, errors: str) -> pd.DataFrame:
    return recommended(logbooks, errors, ("vessel", "vessel:year"))


def coverage(method, seed: int, errors: str, sd: float, gain: float) -> float:
    """A year that gets no limits, as in a fit that does not converge, is a miss."""
    logbooks, truth = draw(np.random.default_rng(seed), errors, sd, gain)
    index = method(logbooks, errors).set_index("year")
    return (truth / truth[REFERENCE]).between(index["lower"], index["upper"]).drop(REFERENCE).mean()


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    print(f"{count} simulated data sets of {len(DESIGN):,} records")
    for method, errors, fleets in (
        (recommended, "gamma", FLEETS),
        (recommended, "tweedie", FLEETS[:2]),
        (random_vessels, "gamma", FLEETS[:1]),
        (paper, "gamma", FLEETS),
        (paper, "lognormal", FLEETS),
    ):
        for sd, gain, first in fleets:
            shares = pd.Series([coverage(method, first + i, errors, sd, gain) for i in range(count)])
            case = f"{method.__name__}, {errors}, vessel-year SD {sd}, gain {gain}"
            print(f"{case}: {shares.mean():.1%} (SE {shares.sem():.1%})", flush=True)
