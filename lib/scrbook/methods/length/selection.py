"""Lengths at age, and gear that selects by length. These take CasADi's symbols and plain numbers alike."""

import math
from collections.abc import Callable
from typing import Any

import casadi as ca
import numpy as np

from scrbook.methods.length.settings import Stock

STEPS = 10  # a year's catch is summed over this many steps
_NORMAL_POINTS = np.linspace(-5, 5, 81)


def mid_steps(ages: np.ndarray, steps: int = STEPS) -> ca.DM:
    """The age in the middle of each (step, age), with age running fastest."""
    return ca.DM(((np.arange(steps)[:, None] + 0.5) / steps + ages).ravel())


def length_key(lengths: Any, spread: Any, edges: np.ndarray) -> Any:
    """The share in each length class, for each mean length."""
    distance = ca.DM(np.tile(edges, (lengths.numel(), 1))) - ca.repmat(lengths, 1, len(edges))
    below = ca.erf(distance / (spread * np.sqrt(2)))
    return (below[:, 1:] - below[:, :-1]) / 2


def logistic(lengths: np.ndarray, l50: Any, width: Any) -> Any:
    """A row for each curve. It passes a half at `l50`, and 95% a `width` later."""
    beyond = ca.repmat(ca.DM(lengths).T, ca.vec(l50).numel(), 1) - ca.repmat(l50, 1, len(lengths))
    return 1 / (1 + ca.exp(ca.fmin(-math.log(19) * beyond / ca.repmat(width, 1, len(lengths)), 200)))


def whole_range_key(
    stock: Stock, ages: np.ndarray, k: Any, spread: Any, edges: np.ndarray, steps: int
) -> Any:
    """(Step, age) by class, with the end classes open so that every animal is in one."""
    return length_key(stock.length_at(mid_steps(ages, steps), k), spread, np.r_[-1e9, edges[1:-1], 1e9])


def gear_curve(stock: Stock, lengths: np.ndarray, l50: Any, width: Any) -> Any:
    """A row for each curve."""
    curve = logistic(lengths, l50, width)
    return curve * ca.DM(np.tile(stock._within_reach(lengths), (curve.size1(), 1))) if stock._dome else curve


def spawning_weight(stock: Stock, ages: np.ndarray, k: Any, spread: Any, averaged: bool) -> Any:
    """Mature tonnes in a unit of numbers at each age: `averaged` over its lengths, or at its mean length."""
    mean = stock.length_at(ca.DM(ages), k)
    if stock.maturity_l50 is None:
        weight = stock.mean_weight(mean, spread) if averaged else stock.weight_at(mean)
    else:
        weight = selected(stock.weight_at, mean, spread, stock.maturity_l50, stock.maturity_slope)
    return weight * ca.DM(stock.ssb_share * stock.mature(ages))


def selected(value: Callable[[Any], Any], mean: Any, spread: Any, l50: Any, slope: Any) -> Any:
    """For each mean length, how much of a `value` at length, such as weight, a logistic curve selects."""
    points, density = _NORMAL_POINTS, np.exp(-(_NORMAL_POINTS**2) / 2)
    lengths = ca.repmat(mean, 1, len(points)) + spread * ca.DM(np.tile(points, (mean.numel(), 1)))
    share = (1 + ca.tanh(slope * (lengths - l50) / 2)) / 2
    return (value(lengths) * share) @ ca.DM(density / density.sum())
