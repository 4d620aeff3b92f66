"""The search for a maximum of the likelihood: cheap quasi-Newton steps, then exact Newton steps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from scrbook.methods.length.likelihood import Likelihood

GRADIENT_GOAL = 1e-6
ROUNDS, STEPS_PER_ROUND, NEWTON_STEPS = 40, 15, 40
# A round that gains less than this in a step is nearly there, and goes on: a new curvature costs dozens of steps.
SMALL_GAIN, MOST_STEPS = 0.1, 80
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


def minimize(
    likelihood: Likelihood,
    start: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    curvature: np.ndarray | None = None,
) -> Point:
    """The lowest point reached from `start`. Whether it is a minimum is for the checks to say.

    `curvature` is that of a nearby optimum, if one is known.
    """
    lower, upper = bounds

    def visit(x: np.ndarray) -> Point:
        x = np.clip(x, lower, upper)
        value, gradient = likelihood.value_and_gradient(x)
        held = ((x <= lower) & (gradient > 0)) | ((x >= upper) & (gradient < 0))
        return Point(x, value if np.isfinite(value + gradient.sum()) else np.inf, gradient, ~held)

    # In the earlier forms a round ends at a bound: their tables of starts show where that path leads.
    one_round = partial(_quasi_newton, visit, past_bounds=likelihood.model.choices.revised)
    point = visit(start)
    if point.value == np.inf:
        return point
    if curvature is not None:
        point = one_round(point, curvature, steps=2 * STEPS_PER_ROUND)
    for _ in range(ROUNDS):
        if point.slope < GRADIENT_GOAL:
            break
        before, point = point, one_round(point, likelihood.gauss_newton(point.x))
        if before.value - point.value < SMALL_GAIN:
            break
    for _ in range(NEWTON_STEPS):
        if point.slope < GRADIENT_GOAL:
            break
        before, point = point, one_round(point, likelihood.hessian(point.x), damping=1e-9)
        if point is before:
            break
    return point


def _quasi_newton(
    visit: Callable[[np.ndarray], Point],
    point: Point,
    curvature: np.ndarray,
    past_bounds: bool,
    damping: float = 0.1,
    steps: int = STEPS_PER_ROUND,
) -> Point:
    """One round of BFGS steps, begun from `curvature` with any negative part turned positive."""
    if not np.isfinite(curvature).all():
        return point
    free = None
    for taken in range(1, MOST_STEPS):
        if free is None or (point.free != free).any():
            free = point.free
            values, vectors = np.linalg.eigh(curvature[np.ix_(free, free)])
            inverse = (vectors / (np.abs(values) + damping)) @ vectors.T
        step = np.zeros_like(point.x)
        step[free] = -inverse @ point.gradient[free]
        if point.slope < GRADIENT_GOAL or (better := _descend(visit, point, step)) is None:
            break
        moved, change = (better.x - point.x)[free], (better.gradient - point.gradient)[free]
        point, gain = better, point.value - better.value
        if taken >= steps and gain > SMALL_GAIN:
            break
        if (point.free != free).any() and not past_bounds:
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
