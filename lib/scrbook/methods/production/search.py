"""The search for an optimum of the parameters, from a guess or from a neighbouring fit."""

from typing import NamedTuple

import numpy as np

from scrbook.methods.production.likelihood import Likelihood, Point
from scrbook.methods.production.observations import STEPS

_ITERATIONS = 120
_LONGEST_STEP = 1.0  # in any log parameter
_FURTHEST = 12  # from the start. A search that goes further is following a ridge with no end
LARGEST_R = 10  # beyond it the steps of time are too long, and the likelihood has spikes
_DIFFERENCE = 2e-5
_FOX = 1e-6  # ln n for n = 1, at which the equations are 0/0


class Start(NamedTuple):
    capacity: float  # K over the largest catch
    depletion: float  # B/K
    sdb: float


# The first is spict's. The others span small, productive stocks and large, lightly fished ones.
STARTS = [
    Start(4, 0.5, 0.2),
    Start(20, 0.8, 0.2),
    Start(8, 0.3, 0.05),
    Start(2, 0.6, 0.1),
    Start(60, 0.5, 0.1),
    Start(10, 0.9, 0.05),
    Start(30, 0.2, 0.1),
    Start(6, 0.8, 0.4),
]


def guess(likelihood: Likelihood, start: Start) -> tuple[np.ndarray, np.ndarray]:
    """Log parameters and states, for a level stock whose MSY is its mean catch."""
    data = likelihood.data
    catch = data.catch[data.catch > 0]
    capacity = likelihood.fixed.get("K", start.capacity * catch.max())
    biomass = start.depletion * capacity
    q = data.indices.groupby("index_name", sort=False)["index"].mean() / biomass
    r = min(4 * catch.mean() / capacity, 1.5)
    theta = np.log([r, capacity, 2, start.sdb, 0.2, 0.2, *q, *[0.2] * len(q)])
    time = data.years[0] + np.arange(likelihood.size // 2) / STEPS
    log_f = np.interp(time, catch.index + 0.5, np.log(catch / biomass))
    return theta, np.c_[np.full(len(time), np.log(biomass)), log_f].ravel()


def minimize(
    likelihood: Likelihood, theta: np.ndarray, states: np.ndarray, curvature: np.ndarray | None = None
) -> Point | None:
    """BFGS, from the Hessian `curvature` if one is known. None if the start cannot be evaluated.

    It is our own, since each trial starts its states from the last good point's, and may have no value at all.
    """
    free, theta = likelihood.free, theta.copy()
    theta[~free] = np.log([likelihood.fixed[name] for name in likelihood.names if name in likelihood.fixed])
    theta[2] = theta[2] or _FOX
    if (point := likelihood(theta, states, 1e-12)) is None:
        return None
    inverse = None if curvature is None else _positive_inverse(curvature, 1e-3)
    for _ in range(_ITERATIONS):
        if fresh := inverse is None:
            inverse = _positive_inverse(hessian(likelihood, point, rough=True), 1.0)
        assert inverse is not None
        direction = -inverse @ point.gradient[free]
        if -direction @ point.gradient[free] < 1e-7:
            return moved_by(likelihood, point, direction) or point
        if np.abs(point.theta - theta).max() > _FURTHEST or point.theta[0] > np.log(LARGEST_R):
            break
        if (trial := _descend(likelihood, point, direction)) is None:
            if fresh:
                break
            inverse = None
            continue
        moved, change = (trial.theta - point.theta)[free], (trial.gradient - point.gradient)[free]
        if (bend := moved @ change) > 0:
            turn = np.eye(len(moved)) - np.outer(moved, change) / bend
            inverse = turn @ inverse @ turn.T + np.outer(moved, moved) / bend
        else:
            inverse = 2 * inverse
        point = trial
    return point


def moved_by(likelihood: Likelihood, point: Point, step: np.ndarray) -> Point | None:
    """`step` is in the free parameters."""
    change = np.zeros(len(point.theta))
    change[likelihood.free] = step
    return likelihood(point.theta + change, point.states + point.response @ change)


def _descend(likelihood: Likelihood, point: Point, direction: np.ndarray) -> Point | None:
    step = direction / max(np.abs(direction).max() / _LONGEST_STEP, 1)
    for _ in range(8):
        trial = moved_by(likelihood, point, step)
        if trial and trial.value <= point.value + 1e-4 * step @ point.gradient[likelihood.free]:
            return trial
        step = step / 3
    return None


def hessian(likelihood: Likelihood, point: Point, rough: bool = False) -> np.ndarray:
    """Of the free parameters, from differences of the exact gradient. It is NaN where that has no value."""
    count = int(likelihood.free.sum())

    def gradients(size: float) -> np.ndarray:
        around = [moved_by(likelihood, point, each) for each in size * np.eye(count)]
        found = [each.gradient[likelihood.free] if each else np.full(count, np.nan) for each in around]
        return np.reshape(found, (count, count))

    # In a central difference, the small error of the states is the same on both sides.
    behind = point.gradient[likelihood.free] if rough else gradients(-_DIFFERENCE)
    found = (gradients(_DIFFERENCE) - behind) / (_DIFFERENCE if rough else 2 * _DIFFERENCE)
    return np.asarray(found + found.T) / 2


def _positive_inverse(curvature: np.ndarray, least: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(np.nan_to_num(curvature))
    return np.asarray(vectors / np.maximum(np.abs(values), least) @ vectors.T)
