import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def hauls():
    """Simulated: `rate` is Gamma, `cpue` is Tweedie with a power of 1.5, and `caught` says where that is above 0."""
    rng, size = np.random.default_rng(5), 500
    frame = pd.DataFrame(
        {name: rng.integers(n, size=size) for name, n in (("year", 5), ("vessel", 6), ("area", 3))}
    )
    frame = frame.assign(effort=rng.uniform(1, 30, size), depth=rng.uniform(100, 600, size))
    link = 3 + 0.2 * frame["year"] - 0.1 * frame["vessel"] + np.sin(frame["depth"] / 200)
    link += rng.normal(0, 0.5, (6, 5))[frame["vessel"], frame["year"]]
    link += rng.normal(0, 0.5, (3, 5))[frame["area"], frame["year"]]
    mean, weight = np.exp(link), np.sqrt(frame["effort"])
    count = weight * np.sqrt(mean) / 15
    frame = frame.assign(
        rate=rng.gamma(weight, mean / weight), cpue=rng.gamma(rng.poisson(count), mean / count)
    )
    return frame.assign(caught=frame["cpue"] > 0)
