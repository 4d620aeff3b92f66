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
