"""Simulated logbooks of any size: 30 years, 12 months, 3 gears and 6 areas."""

import numpy as np
import pandas as pd

YEARS = 30


def simulate(records: int, vessels: int) -> pd.DataFrame:
    rng = np.random.default_rng(records + vessels)
    vessel = rng.integers(vessels, size=records)
    # Each vessel fishes for ten years, so that the design is as unbalanced as a real fleet's.
    year = (vessel * (YEARS - 9) // vessels) + rng.integers(10, size=records)
    codes = {
        "year": year,
        "vessel": vessel,
        **{name: rng.integers(n, size=records) for name, n in (("month", 12), ("gear", 3), ("area", 6))},
    }
    log_mean = 5.5 + sum(
        rng.normal(0, 0.25, each.max() + 1)[each] for name, each in codes.items() if name != "area"
    )
    effort = np.round(11 + rng.gamma(2, 10, records), 1)
    catch = np.ceil(rng.gamma(effort / 4, np.exp(log_mean) * 4))
    labels = {
        name: pd.Categorical(codes[name]).rename_categories(f"{name[0].upper()}{{:04d}}".format)
        for name in ("vessel", "gear", "area")
    }
    return pd.DataFrame(
        {"year": 1990 + year, "month": 1 + codes["month"], **labels, "catch": catch, "effort": effort}
    )


def simulate_mixed(records: int, vessels: int, family: str) -> pd.DataFrame:
    """The same fleet, with good and bad years for each vessel, and a variance that falls as the root of effort.

    The Tweedie has a power of 1.5, and about a fifth of its catches are zeros.
    """
    logbooks, rng = simulate(records, vessels), np.random.default_rng(records)
    log_mean = 5.5
    for term in ("year", "vessel", "month", "gear", ["vessel", "year"]):
        level = logbooks.groupby(term, observed=True).ngroup().to_numpy()
        log_mean += rng.normal(0, 0.25 if isinstance(term, str) else 0.2, level.max() + 1)[level]
    weight, mean = np.sqrt(logbooks["effort"]), np.exp(log_mean)
    shape = weight / 2 if family == "gamma" else weight * np.sqrt(mean) / 50
    rate = rng.gamma(shape if family == "gamma" else rng.poisson(shape), mean / shape)
    return logbooks.assign(catch=rate * logbooks["effort"])
