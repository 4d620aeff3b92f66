"""The Pella-Tomlinson dynamics, their reference points, and one year's cost with its derivatives."""

from functools import cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from scrbook.methods.production.observations import STEPS
from scrbook.methods.production.priors import DYNAMICS

DT = 1 / STEPS
OWN = 2 * STEPS  # a year's states: ln B and ln F at each step, in turn
SPAN = OWN + 2  # with the first two of the next year


def growth(log_b: Any, theta: Any, lib: Any = np) -> Any:
    """Of ln B in a year without fishing. `theta` holds the log parameters, and `lib` is numpy or casadi."""
    shape = lib.expm1(theta[2])
    per_head = -lib.exp(theta[0]) * lib.expm1(shape * (log_b - theta[1])) / shape
    return per_head - lib.exp(2 * theta[3]) / 2


def log_points(theta: np.ndarray, stochastic: bool) -> np.ndarray:
    """The logs of Bmsy, Fmsy and MSY."""
    log_b, log_f = theta[1] - theta[2] / np.expm1(theta[2]), theta[0] - theta[2]
    return np.array([log_b, log_f, log_b + log_f]) + (np.log(noise_factors(theta)) if stochastic else 0)


def noise_factors(theta: np.ndarray) -> np.ndarray:
    """The stochastic Bmsy, Fmsy and MSY over the deterministic."""
    n, f, variance = np.exp(theta[2]), np.exp(theta[0] - theta[2]), np.exp(2 * theta[3])
    losses = np.array([1 + f * (n - 2) / 2, (n - 1) * (1 - f), n * (2 - f) / 2])
    return 1 - variance * losses / (f * (2 - f) ** 2)


class Year(NamedTuple):
    """Both functions take a year's states, the first six parameters, ln catch, and whether it is known and fished."""

    cost: ca.Function  # gives the cost, its gradient in the states, and the Hessian at `rows` and `columns`
    slopes: ca.Function  # also takes the inverse Hessian at those places; see `year`
    rows: np.ndarray
    columns: np.ndarray


@cache
def year() -> Year:
    states, theta = ca.SX.sym("states", SPAN), ca.SX.sym("theta", len(DYNAMICS))
    log_catch, known, fished = ca.vertsplit(data := ca.SX.sym("data", 3))
    b, f = states[0::2], states[1::2]

    def normal(errors: ca.SX, log_sd: ca.SX) -> ca.SX:
        return ca.sumsqr(errors) * ca.exp(-2 * log_sd) / 2 + errors.numel() * (log_sd + np.log(2 * np.pi) / 2)

    shocks = ca.diff(b) - (growth(b[:-1], theta, ca) - fished * ca.exp(f[:-1])) * DT
    process = normal(shocks, theta[3] + np.log(DT) / 2) + normal(ca.diff(f), theta[4] + np.log(DT) / 2)
    rates = ca.exp(b[:-1] + f[:-1])
    error = ca.log(ca.sum1(rates) * DT) - log_catch
    cost = process + known * normal(error, theta[5])

    # The catch fills the Hessian. Written out, its part takes a third of the operations.
    shares, precision = rates / ca.sum1(rates), known * ca.exp(-2 * theta[5])
    by_step = (precision * (1 - error) * shares) @ shares.T + ca.diag(precision * error * shares)
    summed = ca.SX(ca.jacobian(b[:-1] + f[:-1], states))
    hessian = ca.tril(ca.hessian(process, states)[0] + summed.T @ by_step @ summed)
    rows, columns = map(np.array, hessian.sparsity().get_triplet())
    entries, gradient = hessian.nz[:], ca.gradient(cost, states)

    # With the inverse held, half the trace has the derivatives of half the log determinant.
    inverse = ca.SX.sym("inverse", len(rows))
    half_trace = ca.dot(inverse * np.where(rows == columns, 0.5, 1), entries)
    slopes = ca.vertcat(
        ca.gradient(cost + half_trace, ca.vertcat(states, theta)),
        ca.vec(ca.densify(ca.jacobian(gradient, theta)).T),
    )
    given = ca.vertcat(states, theta, data)
    return Year(
        ca.Function("cost", [given], [ca.cse(ca.vertcat(cost, gradient, entries))]),
        ca.Function("slopes", [given, inverse], [ca.cse(ca.densify(slopes))]),
        rows,
        columns,
    )
