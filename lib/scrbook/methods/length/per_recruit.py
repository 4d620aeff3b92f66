"""Yield and spawning biomass per recruit, F0.1 and Fmax."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from scrbook.methods.length.selection import gear_curve, spawning_weight, whole_range_key
from scrbook.methods.length.settings import Stock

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
    m: np.ndarray | float = field(kw_only=True)  # for each of `ages`, or for all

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
        return spawning_weight(self.stock, self.ages, self.k, self.spread, averaged=False).full().ravel()

    def mortality(self, fbar: ArrayLike) -> np.ndarray:
        return np.multiply.outer(fbar, self.selectivity) + self.m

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
        return self._f01

    @cached_property
    def _f01(self) -> float:
        return self._first_fall_to(0.1 * float(self.slope(0.0)), LARGEST_F01)

    def fmax(self, largest: float) -> float:
        """NaN if the yield is still rising at `largest`."""
        return self._first_fall_to(0.0, largest)

    def f_leaving(self, share: float) -> float:
        """The Fbar at which SSB per recruit is this `share` of the unfished; NaN if none is."""
        aim = share * self.ssb_per_recruit(0.0)
        if self.ssb_per_recruit(LARGEST_F01) > aim:
            return np.nan
        return root(lambda fbar: float(self.ssb_per_recruit(fbar) - aim), 0, LARGEST_F01)

    def _first_fall_to(self, slope: float, largest: float) -> float:
        grid = np.r_[0, np.geomspace(largest / 1000, largest, 60)]
        below = np.flatnonzero(self.slope(grid) < slope)
        if not len(below):
            return np.nan
        return root(lambda fbar: float(self.slope(fbar)) - slope, grid[below[0] - 1], grid[below[0]])


@dataclass(frozen=True, eq=False)
class FisheryByLength(Fishery):
    """`fitted_selectivity` is the fleet's L50 and width. The catch is taken step by step, as in the fit."""

    edges: np.ndarray
    season: np.ndarray  # the effort in each step

    @property
    def steps(self) -> int:
        return len(self.season)

    @cached_property
    def _by_step(self) -> tuple[np.ndarray, np.ndarray]:
        """Steps by ages: F for an Fbar of 1, and the same times the mean weight of what it catches."""
        middles = (self.edges[:-1] + self.edges[1:]) / 2
        key = whole_range_key(self.stock, self.ages, self.k, self.spread, self.edges, self.steps).full()
        caught = key * gear_curve(self.stock, middles, *self.fitted_selectivity).full()
        f, weighed = (
            self.season[:, None] * each.reshape(self.steps, -1)
            for each in (caught.sum(1), caught @ self.stock.weight_at(middles))
        )
        scale = f.mean(axis=0)[: len(self.stock.age_range)] @ self.stock.fbar_weights
        return f / scale, weighed / scale

    @cached_property
    def selectivity(self) -> np.ndarray:
        return self._by_step[0].mean(axis=0)

    @cached_property
    def spawning_weight(self) -> np.ndarray:
        return spawning_weight(self.stock, self.ages, self.k, self.spread, averaged=True).full().ravel()

    def catch(self, numbers: np.ndarray, fbar: ArrayLike) -> np.ndarray:
        f, weighed = (np.multiply.outer(fbar, each) / self.steps for each in self._by_step)
        z = f + self.m / self.steps
        by_age = (weighed / z * (1 - np.exp(-z)) * np.exp(z - np.cumsum(z, axis=-2))).sum(axis=-2)
        return (by_age * numbers).sum(axis=-1)


def root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq  # slow to import, and not needed to fit

    return brentq(function, low, high, xtol=1e-13)
