"""The minimum of the Laplace approximation within bounds, and its curvature there.

scipy's bounded methods cannot start from a known Hessian, and each evaluation here is a whole fit.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from scrbook.stats.mixed.laplace import EXACT, ROUGH, Laplace, Point

# Squared distances from the minimum, in standard errors.
_FAR, _NEAR, _THERE = 30, 1e-4, 1e-8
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
    errors: bool = True,
) -> Minimum:
    """BFGS from a guess at the `hessian`, which is measured near the end if `errors` are wanted.

    No step goes beyond `reach`. Far from the minimum, as the first `point` is taken to be, a rough mode will do.
    Without errors, the `hessian` may leave out the outer effects, of which there can be thousands.
    """
    scale, measured, travelled, tolerance = 1 / np.sqrt(hessian.diagonal()), None, 0.0, ROUGH
    count = len(hessian)
    for _ in range(_MAX_STEPS):
        x, gradient = point.x, point.gradient
        free = ((x > lower) | (gradient < 0)) & ((x < upper) | (gradient > 0)) & (lower < upper)
        step = np.zeros(len(x))
        chosen = np.flatnonzero(free[:count])
        step[chosen] = -np.linalg.solve(hessian[np.ix_(chosen, chosen)], gradient[chosen])
        if count < len(x):
            step[count:] = laplace.outer_step(point)
        distance = -gradient @ step
        if distance < _FAR and tolerance == ROUGH:
            # The rough value cannot be compared with exact ones, so this short step is taken on trust.
            point, tolerance, distance = replace(point, value=np.inf), EXACT, max(distance, _NEAR)
        if distance < _NEAR and not errors:
            return unmeasured(point, converged=True)
        if distance < _NEAR and (measured is None or travelled > 0.1 or (free != measured.interior).any()):
            measured, hessian = _measure(laplace, point, free, scale)
            travelled = 0.0
            continue
        if measured and distance < (_THERE if measured.converged else _NEAR):
            return replace(measured, point=point)
        step /= max(np.max(np.abs(step) / reach), 1)
        # A rough mode can hide the gain, and so can rounding when near the minimum.
        slack = 1 if tolerance == ROUGH else _NEAR if distance < 100 * _NEAR else 0
        for _ in range(20):
            trial = laplace.trial(np.clip(x + step, lower, upper), point, tolerance)
            if trial and trial.value < point.value + slack:
                break
            step /= 2
        else:
            break
        moved, change = (trial.x - x)[:count], np.where(lower < upper, trial.gradient - gradient, 0)[:count]
        if moved @ change > 0:
            expected = hessian @ moved
            hessian = hessian + np.outer(change, change) / (moved @ change)
            hessian -= np.outer(expected, expected) / (moved @ expected)
        point, travelled = trial, travelled + np.sqrt(distance)
    return unmeasured(point, converged=False)


def unmeasured(point: Point, converged: bool) -> Minimum:
    count, effects = len(point.x), len(point.mode.effects)
    return Minimum(
        point, converged, np.zeros(count, bool), np.zeros((count, count)), np.zeros((effects, count))
    )


def _measure(
    laplace: Laplace, point: Point, free: np.ndarray, scale: np.ndarray
) -> tuple[Minimum, np.ndarray]:
    """The curvature from differences of the gradient, and a positive definite Hessian to go on with."""
    found, hessian = replace(unmeasured(point, converged=True), interior=free), np.diag(scale**-2)
    covariance, sensitivity, chosen = found.covariance, found.sensitivity, np.flatnonzero(free)
    for i in chosen:
        change = _DIFFERENCE * min(scale[i], 0.1)
        x = point.x.copy()
        x[i] += change
        beside = laplace.trial(x, point)
        if beside is None:
            return replace(found, converged=False, flat=int(i)), np.diag(scale**-2)
        hessian[free, i] = (beside.gradient - point.gradient)[free] / change
        sensitivity[:, i] = (beside.mode.effects - point.mode.effects) / change
    block, units = np.ix_(free, free), np.outer(scale[free], scale[free])
    curvatures, axes = linalg.eigh((hessian + hessian.T)[block] / 2 * units)
    hessian[block] = (axes * np.maximum(np.abs(curvatures), _FLAT)) @ axes.T / units
    if (curvatures < _FLAT).any():
        return replace(found, converged=False, flat=int(chosen[np.abs(axes[:, 0]).argmax()])), hessian
    covariance[block] = (axes / curvatures) @ axes.T * units
    return found, hessian
