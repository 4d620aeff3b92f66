"""Laplace's approximation to minus the log likelihood, and its exact gradient."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from scrbook.stats.factor.separation import stop_drift
from scrbook.stats.mixed.equations import Equations, Layout
from scrbook.stats.mixed.likelihood import Likelihood, Loss, Records

EXACT, ROUGH = 1e-7, 1e-2  # the largest change in an effect at the last step
_MAX_STEPS = 200
_MAX_MOVE = 4  # of the linear predictor in one step; far from the mode, Newton's steps are wild


@dataclass(frozen=True, eq=False)
class Mode:
    effects: np.ndarray
    link: np.ndarray
    loss: Loss
    equations: Equations
    converged: bool


def find_mode(
    layout: Layout,
    likelihood: Likelihood,
    precision: np.ndarray,
    free: np.ndarray,
    effects: np.ndarray,
    nearby: Equations | None,
    tolerance: float,
) -> Mode:
    """Newton's method. Its first step is taken with the `nearby` equations, which saves making them."""
    link, used = layout.dot(effects), likelihood.weight > 0
    loss = likelihood.at(link)
    for _ in range(_MAX_STEPS):
        equations = nearby or Equations(layout, loss.information, precision, free)
        fresh, nearby = nearby is None, None
        step = -equations.solve(layout.totals(loss.slope) + precision * effects)
        move = np.where(used, layout.dot(step), 0)
        if fresh and np.abs(step).max() <= tolerance:
            return Mode(effects + step, link + move, likelihood.at(link + move), equations, True)
        if fresh and likelihood.family != "gamma":
            stop_drift(move, loss.information)
        limit = loss.value.sum() + precision @ effects**2 / 2 + 1e-13 * np.abs(loss.value).sum()
        share = _MAX_MOVE / max(np.abs(move).max(), _MAX_MOVE)
        while True:
            loss = likelihood.at(link + share * move)
            if loss.value.sum() + precision @ (effects + share * step) ** 2 / 2 <= limit or share < 1e-12:
                break
            share /= 2
        effects, link = effects + share * step, link + share * move
    return Mode(effects, link, loss, equations, False)


@dataclass(frozen=True, eq=False)
class Point:
    x: np.ndarray
    value: float
    gradient: np.ndarray
    mode: Mode
    levels: np.ndarray  # for each random term, about how many levels' worth the fixed terms leave to it


@dataclass(frozen=True, eq=False)
class Laplace:
    """A function of x: the `Likelihood`'s three parameters, one for each random term, then the `outer` effects.

    A random term's parameter is log(variance + noise), where noise is the sampling variance of a typical level.
    On that scale the function is nearly quadratic, and still has a slope where the variance is zero.
    """

    layout: Layout
    records: Records
    random: Sequence[slice]
    noise: np.ndarray
    fixed: np.ndarray  # the columns that carry the design's rank
    reml: bool

    @property
    def outer(self) -> np.ndarray:
        """REML integrates over the fixed effects. Under ML they are parameters, or with no random term profiled out."""
        return self.fixed if self.random and not self.reml else self.fixed[:0]

    def variances(self, x: np.ndarray) -> np.ndarray:
        return np.exp(x[3 : 3 + len(self.random)]) - self.noise

    def prior(self, variances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each column's precision, and whether it is estimated."""
        precision = np.zeros(self.layout.width)
        for span, variance in zip(self.random, variances, strict=True):
            precision[span] = 1 / variance
        free = precision > 0
        free[self.fixed] = True
        return precision, free

    def equations_at(self, point: Point) -> Equations:
        """With the outer effects free too."""
        return Equations(self.layout, point.mode.loss.information, *self.prior(self.variances(point.x)))

    def outer_step(self, point: Point) -> np.ndarray:
        """About Newton's, in the outer effects alone."""
        gradient = np.zeros(self.layout.width)
        gradient[self.outer] = point.gradient[-len(self.outer) :]
        return -self.equations_at(point).solve(gradient)[self.outer]

    def trial(self, x: np.ndarray, near: Point, tolerance: float = EXACT) -> Point | None:
        """None where the mode cannot be found."""
        with suppress(linalg.LinAlgError), np.errstate(over="ignore", invalid="ignore"):
            point = self.at(x, near.mode.effects, tolerance, near.mode.equations)
            if point.mode.converged and np.isfinite(point.value + point.gradient.sum()):
                return point
        return None

    def at(
        self,
        x: np.ndarray,
        effects: np.ndarray,
        tolerance: float,
        nearby: Equations | None = None,
        slopes: bool = True,
    ) -> Point:
        layout, likelihood, variances = self.layout, Likelihood(self.records, x[:3]), self.variances(x)
        precision, free = self.prior(variances)
        effects = effects.copy()
        effects[self.outer], free[self.outer] = x[3 + len(self.random) :], False
        mode = find_mode(layout, likelihood, precision, free, effects, nearby, tolerance)
        constant, in_constant = likelihood.constant()
        value = mode.loss.value.sum() + constant + precision @ mode.effects**2 / 2
        if integrated := self.reml or bool(self.random):
            value += (mode.equations.log_determinant - np.log(precision[precision > 0]).sum()) / 2
        if self.reml:
            value -= len(self.fixed) * np.log(2 * np.pi) / 2
        if not slopes:
            return Point(x, value, np.zeros(len(x)), mode, np.zeros(len(variances)))

        # The determinant also changes through the mode. One more solve, for `pull`, serves every parameter.
        spread, leverage = mode.equations.variances() if integrated else (0 * effects, 0 * mode.link)
        tilt = leverage * mode.loss.skew / 2
        pull = mode.equations.solve(layout.totals(tilt))
        shift = layout.dot(pull)
        in_family = in_constant + likelihood.slopes(mode.link, mode.loss, -shift, leverage / 2)
        explained, own = 1 - precision * spread, precision * mode.effects * (mode.effects - 2 * pull)
        levels, squares = (
            np.array([each[span].sum() for span in self.random]) * (1 + self.noise / variances)
            for each in (explained, own)
        )
        in_outer = np.empty(0)
        if len(self.outer):
            in_outer = layout.totals(mode.loss.slope + tilt - mode.loss.information * shift)[self.outer]
        return Point(x, value, np.concatenate([in_family, (levels - squares) / 2, in_outer]), mode, levels)
