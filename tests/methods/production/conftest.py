import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def small_stock():
    """Totals and indices of a yearly Schaefer stock, fished down and let recover."""
    random, biomass, rows = np.random.default_rng(31), 8000.0, []
    for year, rate in enumerate(np.interp(range(24), [0, 10, 14, 23], [0.1, 0.55, 0.2, 0.2]), 2000):
        rows.append((year, rate * biomass, 0.5 * biomass * random.lognormal(0, 0.1)))
        biomass *= (1 + 0.6 * (1 - biomass / 10_000) - rate) * random.lognormal(0, 0.05)
    table = pd.DataFrame(rows, columns=["year", "catch_t", "index"])
    return table[["year", "catch_t"]], table[["year", "index"]].assign(index_name="survey", timing=0.0)


@pytest.fixture(scope="session")
def guided():
    """The priors of spict's second set of runs on the real stocks."""

    def priors(stock="shrimp"):
        r, first = (0.6, 0.5) if "shrimp" in stock else (0.3, 0.8)
        medians = {"r": r, "bkfrac": first, "sdb": 0.15, "sdi": 0.2, "sdc": 0.05}
        return {"n": 2, "alpha": "none", "beta": "none"} | {k: [v, 0.5] for k, v in medians.items()}

    return priors
