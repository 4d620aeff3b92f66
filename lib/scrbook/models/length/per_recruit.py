"""Yield and spawning biomass per recruit, F0.1 and Fmax."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from scrbook.models.length.settings import Stock

CATCH_TIME = 1 / 3  # the catch is weighed this far into the year, when about half of it has been taken
LARGEST_F01 = 20.0


@dataclass(frozen=True, eq=False)
class Fishery:
    """Selectivity and weights at age, carried on from the model's last age to `oldest_age`."""

    stock: Stock
    fitted_selectivity: np.ndarray
    k: float
    spread: float
    oldest_age: int

    @cached_property
    def ages(self) -> np.ndarray:
        return np.arange(self.stock.ages[0], self.oldest_age + 1)

    @cached_property
    def selectivity(self) -> np.ndarray:
        return np.pad(self.fitted_selectivity, (0, len(self.ages) - len(self.fitted_selectivity)), "edge")

    @cached_property
    def catch_weight(self) -> np.ndarray:
        return self.stock.mean_weight(self.stock.length_at(self.ages + CATCH_TIME, self.k), self.spread)

    @cached_property
    def spawning_weight(self) -> np.ndarray:
        return self.stock.weight_at(self.stock.length_at(self.ages, self.k)) * self.stock.mature(self.ages)

    def mortality(self, fbar: ArrayLike) -> np.ndarray:
        return np.multiply.outer(fbar, self.selectivity) + self.stock.natural_mortality

    def catch(self, numbers: np.ndarray, fbar: ArrayLike) -> np.ndarray:
        """Baranov's equation, in tonnes."""
        z = self.mortality(fbar)
        return (
            np.multiply.outer(fbar, self.selectivity) / z * (1 - np.exp(-z)) * numbers
        ) @ self.catch_weight

    def cohort(self, fbar: ArrayLike) -> np.ndarray:
        """Numbers at age, from one unit at the first age."""
        z = self.mortality(fbar)
        return np.exp(z - np.cumsum(z, axis=-1))

    def yield_per_recruit(self, fbar: ArrayLike) -> np.ndarray:
        return self.catch(self.cohort(fbar), fbar)

    def ssb_per_recruit(self, fbar: ArrayLike) -> np.ndarray:
        return self.cohort(fbar) @ self.spawning_weight

    def slope(self, fbar: ArrayLike) -> np.ndarray:
        # A complex step gives the derivative to full precision, even at zero.
        return self.yield_per_recruit(np.add(fbar, 1e-20j)).imag / 1e-20

    def f01(self) -> float:
        return self._first_fall_to(0.1 * float(self.slope(0.0)), LARGEST_F01)

    def fmax(self, largest: float) -> float:
        """NaN if the yield is still rising at `largest`."""
        return self._first_fall_to(0.0, largest)

    def _first_fall_to(self, slope: float, largest: float) -> float:
        grid = np.r_[0, np.geomspace(largest / 1000, largest, 60)]
        below = np.flatnonzero(self.slope(grid) < slope)
        if not len(below):
            return np.nan
        return brentq(lambda fbar: self.slope(fbar) - slope, grid[below[0] - 1], grid[below[0]], xtol=1e-13)
