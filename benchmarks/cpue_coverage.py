"""How often the catch-rate indices' 95% limits cover the true index, on simulated logbooks.

python benchmarks/cpue_coverage.py [DATA SETS]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from logbooks import simulate

from scrbook.inputs import read_logbooks
from scrbook.models.cpue import GammaModel, LogLinearModel

TERMS = ["year", "vessel", "month", "area"]
# One record a cell, so that both models see the same records.
DESIGN = simulate(6000, 60).drop_duplicates(TERMS)


def draw(rng: np.random.Generator, gamma: bool, vessel_year_sd: float) -> tuple[pd.DataFrame, pd.Series]:
    """Logbooks, and their true index. `vessel_year_sd` gives each vessel good and bad years, which no term fits."""

    def effect(factors: list[str], sd: float) -> pd.Series:
        level = DESIGN.groupby(factors, observed=True).ngroup()
        return pd.Series(rng.normal(0, sd, level.max() + 1)[level], DESIGN.index)

    effects = {term: effect([term], 0.25) for term in TERMS}
    mean = np.exp(5.5 + sum(effects.values()) + effect(["vessel", "year"], vessel_year_sd))
    shape = DESIGN["effort"] / 4
    noise = rng.gamma(shape, 1 / shape) if gamma else rng.lognormal(0, 0.4, len(DESIGN))
    truth = np.exp(effects["year"].groupby(DESIGN["year"]).first())
    return DESIGN.assign(catch=mean * noise * DESIGN["effort"]), truth


def coverage(seed: int, gamma: bool, vessel_year_sd: float, file: Path) -> float:
    logbooks, truth = draw(np.random.default_rng(seed), gamma, vessel_year_sd)
    logbooks.to_parquet(file)
    model = (GammaModel if gamma else LogLinearModel)(read_logbooks(file), terms=TERMS, reference_year=2005)
    index = (model.result if gamma else model.results["total"]).index.set_index("year")
    return (truth / truth[2005]).between(index["lower"], index["upper"]).drop(2005).mean()


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    print(f"{count} simulated data sets of {len(DESIGN):,} records")
    with tempfile.TemporaryDirectory() as folder:
        for name, gamma in (("Gamma", True), ("Log-linear", False)):
            for sd in (0, 0.1, 0.2):
                shares = pd.Series(
                    [coverage(seed, gamma, sd, Path(folder, "logbooks")) for seed in range(count)]
                )
                print(f"{name}, vessel-year SD {sd}: {shares.mean():.1%} (SE {shares.sem():.1%})", flush=True)
