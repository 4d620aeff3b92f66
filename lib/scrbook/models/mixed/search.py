"""The minimum of the Laplace approximation within bounds, and its curvature there.

scipy's bounded methods cannot start from a known Hessian, and each evaluation here is a whole fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from scrbook.models.mixed.laplace import Laplace, Point

# Squared distances from the minimum, in standard errors.
_NEAR, _THERE = 1e-4, 1e-8
_MAX_STEPS = 100
_DIFFERENCE = 1e-3  # in standard errors
_FLAT = 1e-6  # a curvature, as a share of that first guessed


@dataclass(frozen=True, eq=False)
class Minimum:
    point: Point
    converged: bool
    interior: np.ndarray  # the parameters that were searched and did not end at a bound
    covariance: np.ndarray  # of x; 0 for the other parameters
    sensitivity: np.ndarray  # the derivative of each effect in each of x
    flat: int | None = None  # the parameter that the data determine least, if there is no true minimum


def minimize(
    laplace: Laplace,
    point: Point,
    lower: np.ndarray,
    upper: np.ndarray,
    reach: np.ndarray,
    hessian: np.ndarray,
) -> Minimum:
    """BFGS from a guess at the `hessian`, which is measured near the end. No step goes beyond `reach`."""
    scale, measured, travelled = 1 / np.sqrt(hessian.diagonal()), None, 0.0
    for _ in range(_MAX_STEPS):
        x, gradient = point.x, point.gradient
        free = ((x > lower) | (gradient < 0)) & ((x < upper) | (gradient > 0)) & (lower < upper)
        step = np.zeros(len(x))
        step[free] = -np.linalg.solve(hessian[np.ix_(free, free)], gradient[free])
        distance = -gradient @ step
        if distance < _NEAR and (measured is None or travelled > 0.1 or (free != measured.interior).any()):
            measured, hessian = _measure(laplace, point, free, scale)
            travelled = 0.0
            continue
        if measured and (distance < _THERE or (distance < _NEAR and not measured.converged)):
            return Minimum(
                point, measured.converged, free, measured.covariance, measured.sensitivity, measured.flat
            )
        step /= max(np.max(np.abs(step) / reach), 1)
        for _ in range(20):
            trial = laplace.trial(np.clip(x + step, lower, upper), point)
            # So near the minimum, rounding hides the gain.
            if trial and trial.value < point.value + _NEAR * (distance < 100 * _NEAR):
                break
            step /= 2
        else:
            break
        moved, change = trial.x - x, (trial.gradient - gradient) * (lower < upper)
        if moved @ change > 0:
            expected = hessian @ moved
            hessian = hessian + np.outer(change, change) / (moved @ change)
            hessian -= np.outer(expected, expected) / (moved @ expected)
        point, travelled = trial, travelled + np.sqrt(distance)
    return unmeasured(point, converged=False)


def unmeasured(point: Point, converged: bool) -> Minimum:
    count = len(point.x)
    nothing = (
        np.zeros(count, dtype=bool),
        np.zeros((count, count)),
        np.zeros((len(point.mode.effects), count)),
    )
    return Minimum(point, converged, *nothing)


def _measure(
    laplace: Laplace, point: Point, free: np.ndarray, scale: np.ndarray
) -> tuple[Minimum, np.ndarray]:
    """The curvature from differences of the gradient, and a positive definite Hessian to go on with."""
    blank, hessian = unmeasured(point, converged=True), np.diag(scale**-2)
    covariance, sensitivity, chosen = blank.covariance, blank.sensitivity, np.flatnonzero(free)
    for i in chosen:
        change = _DIFFERENCE * min(scale[i], 0.1)
        beside = laplace.trial(point.x + change * (np.arange(len(free)) == i), point)
        if beside is None:
            return Minimum(point, False, free, covariance, sensitivity, int(i)), np.diag(scale**-2)
        hessian[free, i] = (beside.gradient - point.gradient)[free] / change
        sensitivity[:, i] = (beside.mode.effects - point.mode.effects) / change
    block, units = np.ix_(free, free), np.outer(scale[free], scale[free])
    curvatures, axes = linalg.eigh((hessian + hessian.T)[block] / 2 * units)
    hessian[block] = (axes * np.maximum(np.abs(curvatures), _FLAT)) @ axes.T / units
    if (curvatures < _FLAT).any():
        return Minimum(
            point, False, free, covariance, sensitivity, int(chosen[np.abs(axes[:, 0]).argmax()])
        ), hessian
    covariance[block] = (axes / curvatures) @ axes.T * units
    return Minimum(point, True, free, covariance, sensitivity), hessian
