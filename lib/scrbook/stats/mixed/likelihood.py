"""Minus the log likelihood of the records, given the linear predictor of each distinct row of the design.

Records that share a row bear on it only through two sums, of weight and of weight × response. So the search
for the effects costs nothing more for many records to a cell than for one.
"""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from scrbook.stats.factor.families import unit_deviance
from scrbook.stats.mixed import tweedie


class Loss:
    """For each cell, the loss and its first three derivatives in the linear predictor."""

    def __init__(
        self, family: str, power: float, catch: np.ndarray, weight: np.ndarray, link: np.ndarray
    ) -> None:
        self._family, self._a, self._b = family, power - 1, 2 - power
        if family == "binomial":
            self._observed, self._expected, self._against = (
                catch,
                weight * special.expit(link),
                special.expit(-link),
            )
            self.value = weight * np.logaddexp(0, link) - catch * link
        elif family == "gamma":
            self._observed, self._expected = catch * np.exp(-link), weight
            self.value = self._observed + weight * link
        else:
            self._observed, self._expected = catch * np.exp(-self._a * link), weight * np.exp(self._b * link)
            self.value = self._observed * (1 / self._a) + self._expected * (1 / self._b)
        self.slope = self._expected - self._observed

    @cached_property
    def information(self) -> np.ndarray:
        if self._family == "binomial":
            return self._expected * self._against
        return self._observed + self._b * self.slope

    @property
    def skew(self) -> np.ndarray:
        if self._family == "binomial":
            return self.information * (2 * self._against - 1)
        return self._b**2 * self._expected - self._a**2 * self._observed


class Records:
    """The informative records. Response and effort are scaled to about 1, which makes the dispersion
    nearly independent of the two powers, and the search the same in any unit."""

    def __init__(self, family: str, y: np.ndarray, effort: np.ndarray, cell: np.ndarray, cells: int) -> None:
        self.family, self.cell, self.cells = family, cell, cells
        self.scale = 1.0 if family == "binomial" else float(y.mean())
        self.y = y / self.scale
        log_effort = np.log(effort)
        self.centre = float(log_effort.mean())
        self.log_effort = log_effort - self.centre

    def sums(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.bincount(self.cell, weights * self.y, self.cells), np.bincount(
            self.cell, weights, self.cells
        )

    @cached_property
    def positive(self) -> tuple[np.ndarray, np.ndarray]:
        """The logs of response and effort, where there was a catch."""
        caught = self.y > 0
        return np.log(self.y[caught]), self.log_effort[caught]

    @cached_property
    def by_effort(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each distinct log effort, its number of records and their sum of log responses."""
        codes, distinct = pd.factorize(self.log_effort)
        return distinct, np.bincount(codes), np.bincount(codes, self.positive[0])


class Likelihood:
    """At one value of the log dispersion, the weight power and the Tweedie power, in that order."""

    def __init__(self, records: Records, parameters: np.ndarray) -> None:
        self.records, self.family = records, records.family
        self.log_dispersion, self.weight_power, self.power = parameters
        self.weights = np.exp(self.weight_power * records.log_effort - self.log_dispersion)
        self.catch, self.weight = records.sums(self.weights)

    def at(self, link: np.ndarray) -> Loss:
        return Loss(self.family, self.power, self.catch, self.weight, link)

    def mean_deviance(self, link: np.ndarray) -> float:
        mean = np.exp(link)[self.records.cell]
        return float(np.mean(self.weights * unit_deviance(self.family, self.power, self.records.y, mean)))

    def slopes(
        self, link: np.ndarray, at: Loss, of_slope: np.ndarray, of_information: np.ndarray
    ) -> np.ndarray:
        """In each parameter, the derivative of the loss plus these multiples of its slope and information."""

        def combined(each: Loss) -> np.ndarray:
            return each.value + of_slope * each.slope + of_information * each.information

        if self.family == "binomial":
            return np.zeros(3)
        whole, in_power = combined(at), 0.0
        sums = self.records.sums(self.weights * self.records.log_effort)
        if self.family == "tweedie":
            a, b = self.power - 1, 2 - self.power
            observed, expected = at.information - b * at.slope, at.information + a * at.slope
            in_power = (
                expected.sum() / b**2 - observed.sum() / a**2 - link @ whole - of_information @ at.slope
            )
        return np.array([-whole.sum(), combined(Loss(self.family, self.power, *sums, link)).sum(), in_power])

    def constant(self) -> tuple[float, np.ndarray]:
        """The part of the loss that the linear predictor does not enter, and its derivatives."""
        if self.family == "binomial":
            return 0.0, np.zeros(3)
        log_y, log_effort = self.records.positive
        value = log_y.sum() + len(log_y) * np.log(self.records.scale)
        if self.family == "gamma":
            log_effort, count, logs = self.records.by_effort
            log_shape = self.weight_power * log_effort - self.log_dispersion
            shape = np.exp(log_shape)
            value += count @ (special.gammaln(shape) - shape * log_shape) - shape @ logs
            slope = shape * (count * (log_shape + 1 - special.digamma(shape)) + logs)
            return value, np.array([slope.sum(), -slope @ log_effort, 0])
        b = 2 - self.power
        log_peak = b * log_y + self.weight_power * log_effort - (self.log_dispersion + np.log(b))
        series, slope, in_shape = tweedie.log_series(log_peak, tweedie.gamma_shape(self.power))
        in_power = slope @ log_y - slope.sum() / b + in_shape / (self.power - 1) ** 2
        return value - series, np.array([slope.sum(), -slope @ log_effort, in_power])
