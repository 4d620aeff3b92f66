"""How often the limits hold the true total, given how patchy the catches are.

One year's tows seldom include the densest patches, so to resample them alone would flatter the limits. The tows of
all years are pooled here, each as a ratio to its stratum's level in its year.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize

from scrbook.methods.survey.design import Design, gamma_limits, ratio

_SURVEYS = 2000  # that are simulated
_FEWEST_CATCHES = 30
_CALIBRATION_TOWS = 20_000
_PRIOR_TOWS = 2  # what a stratum's usual level counts for, beside its other tows of the year
_MOST_STRAY = 2  # a stratum's mean ratio, over that of the richer strata
_LEAST_COVERAGE = 0.9


class Patchiness(NamedTuple):
    year: int  # the last that has tows, whose design is simulated
    coverage: float  # of the usual 95% limits
    lower: float  # the limits that would hold 95%, as multiples of the total
    upper: float

    @property
    def matters(self) -> bool:
        return self.coverage < _LEAST_COVERAGE


def patchiness(design: Design, densities: np.ndarray) -> Patchiness | None:
    """None if there are too few catches to tell."""
    densities, random = np.nan_to_num(densities), np.random.default_rng(0)
    cell, tows = design.stratum_of_tow, design.tows[:, 0]
    if ((densities > 0) & (tows[cell] > 1)).sum() < _FEWEST_CATCHES:
        return None
    # Levels are means of square roots, so that one huge catch does not hide itself by raising its own level.
    roots = np.sqrt(densities)
    level = (np.bincount(design.year_of_tow, roots) / design.years["tows"].to_numpy())[design.year_of_stratum]
    stratum, sums = (
        design.strata.groupby(["survey", "stratum"], observed=True).ngroup().to_numpy(),
        np.bincount(cell, roots),
    )
    effect = ratio(np.bincount(stratum, sums), np.bincount(stratum, level * tows), 0)[stratum]
    others = (sums[cell] - roots + _PRIOR_TOWS * (level * effect)[cell]) / (tows[cell] - 1 + _PRIOR_TOWS)
    ratios = ratio(roots, others, 0) ** 2
    # A stray catch in a barren stratum must not pass for a vast patch in a rich one.
    means = (np.bincount(stratum[cell], ratios) / np.bincount(stratum[cell]))[stratum]
    typical = np.median(means[effect >= np.median(effect[effect > 0])])
    ratios = ratios / np.maximum(means, _MOST_STRAY * typical)[cell]
    # The strata that usually hold the stock decide its error.
    usual = design.areas[:, 0] * effect**2 * (level > 0)
    chances = (usual / tows)[cell] / usual.sum()

    def unevenness(values: np.ndarray) -> float:
        """The mean sum of the tows' squared shares of their stratum, which no level can affect."""
        totals = design.sum_tows @ values
        weights = (usual * (tows > 1))[:, None] * (totals > 0)
        return float(
            ratio((weights * ratio(design.sum_tows @ values**2, totals**2, 0)).sum(), weights.sum(), 0)
        )

    # The levels' own errors make the ratios too variable. A power brings them back to what the strata show.
    drawn = random.choice(ratios, (len(cell), 1 + _CALIBRATION_TOWS // len(cell)), p=chances)
    seen = unevenness(densities[:, None])
    best = optimize.minimize_scalar(
        lambda power: (unevenness(drawn**power) - seen) ** 2, bounds=(0.01, 3), options={"xatol": 0.005}
    )
    ratios = ratios**best.x / (chances @ ratios**best.x)

    years, expected = design.strata["year"].to_numpy(), usual * level**2
    year = years[expected > 0].max()
    total, variance, spread = np.zeros((3, _SURVEYS))
    for mean, count in zip(
        expected[years == year] / expected[years == year].sum(), tows[years == year], strict=True
    ):
        if count == 1:  # another check speaks of the error that such a stratum hides
            total += mean
            continue
        drawn = mean * random.choice(ratios, (count, _SURVEYS), p=chances)
        added = drawn.var(axis=0, ddof=1) / count
        total, variance, spread = (
            total + drawn.mean(axis=0),
            variance + added,
            spread + added**2 / (count - 1),
        )
    if not np.median(variance) > 1e-12:
        return None
    lower, upper = gamma_limits(total, np.sqrt(variance), ratio(variance**2, spread))
    # A survey that catches nothing has no limits to judge.
    high, low = np.quantile(total[total > 0], [0.975, 0.025])
    return Patchiness(
        int(year), float(np.mean(((lower <= 1) & (upper >= 1))[total > 0])), float(1 / high), float(1 / low)
    )
