"""The search for a maximum of the likelihood: cheap quasi-Newton steps, then exact Newton steps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scrbook.models.length.likelihood import Likelihood

GRADIENT_GOAL = 1e-6
ROUNDS, STEPS_PER_ROUND, NEWTON_STEPS = 40, 15, 40
# Parameters are logarithms. Longer steps are what overflow an ordinary optimizer on this model.
LONGEST_STEP = 1.0


@dataclass(frozen=True, eq=False)
class Point:
    x: np.ndarray
    value: float
    gradient: np.ndarray
    free: np.ndarray  # False where the gradient presses a parameter against its bound

    @property
    def slope(self) -> float:
        return float(np.abs(self.gradient[self.free]).max())


def minimize(likelihood: Likelihood, start: np.ndarray, bounds: tuple[np.ndarray, np.ndarray]) -> Point:
    """The lowest point reached from `start`. Whether it is a minimum is for the checks to say."""
    lower, upper = bounds

    def visit(x: np.ndarray) -> Point:
        x = np.clip(x, lower, upper)
        value, gradient = likelihood.value_and_gradient(x)
        held = ((x <= lower) & (gradient > 0)) | ((x >= upper) & (gradient < 0))
        return Point(x, value if np.isfinite(value + gradient.sum()) else np.inf, gradient, ~held)

    point = visit(start)
    if point.value == np.inf:
        return point
    for _ in range(ROUNDS):
        before, point = point, _quasi_newton(visit, point, likelihood.gauss_newton(point.x))
        if before.value - point.value < 0.1 or point.slope < GRADIENT_GOAL:
            break
    for _ in range(NEWTON_STEPS):
        if point.slope < GRADIENT_GOAL:
            break
        before, point = point, _quasi_newton(visit, point, likelihood.hessian(point.x), damping=1e-9)
        if point is before:
            break
    return point


def _quasi_newton(
    visit: Callable[[np.ndarray], Point], point: Point, curvature: np.ndarray, damping: float = 0.1
) -> Point:
    """One round of BFGS steps, begun from `curvature` with any negative part turned positive."""
    if not np.isfinite(curvature).all():
        return point
    free = point.free
    values, vectors = np.linalg.eigh(curvature[np.ix_(free, free)])
    inverse = (vectors / (np.abs(values) + damping)) @ vectors.T
    for _ in range(STEPS_PER_ROUND):
        step = np.zeros_like(point.x)
        step[free] = -inverse @ point.gradient[free]
        if point.slope < GRADIENT_GOAL or (better := _descend(visit, point, step)) is None:
            break
        moved, change = (better.x - point.x)[free], (better.gradient - point.gradient)[free]
        point = better
        if (point.free != free).any():
            break
        if (bend := moved @ change) > 0:
            turned = np.outer(inverse @ change, moved) / bend
            inverse += (1 + change @ inverse @ change / bend) / bend * np.outer(moved, moved)
            inverse -= turned + turned.T
    return point


def _descend(visit: Callable[[np.ndarray], Point], point: Point, step: np.ndarray) -> Point | None:
    step = step * LONGEST_STEP / max(np.abs(step).max(), LONGEST_STEP)
    rounding = 1e-13 * (1 + abs(point.value))
    for _ in range(20):
        trial = visit(point.x + step)
        # Close to the minimum the value is lost in rounding, and only the gradient shows progress.
        level = trial.value <= point.value + rounding and trial.slope < point.slope
        if trial.value < point.value - rounding or level:
            return trial
        step /= 3
    return None
