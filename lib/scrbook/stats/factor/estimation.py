"""Weighted least squares, the Gamma model with a log link, and the binomial with a logit."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from scrbook.errors import InputError
from scrbook.stats.factor.design import Design, Reference
from scrbook.stats.factor.families import require_support
from scrbook.stats.factor.formula import numbers, parse_formula, require_positive
from scrbook.stats.factor.normal_equations import Basis, NormalEquations
from scrbook.stats.factor.separation import Drift, Separation, stop_drift
from scrbook.stats.factor.threads import one_thread

_TOLERANCE = 1e-9  # the largest change in a log-scale coefficient
_SCORING_STEPS = 15
_MAX_STEPS = 100


class Solution(NamedTuple):
    equations: NormalEquations
    effects: np.ndarray
    converged: bool


@one_thread
def solve(
    design: Design, family: str, response: np.ndarray, weights: np.ndarray | None, formula: str
) -> Solution:
    if family == "binomial":
        return _binomial_solution(design, response, formula)
    equations = NormalEquations(require_spare_records(Basis(design), formula), weights)
    if family == "normal":
        return Solution(equations, least_squares(equations, response), True)
    return Solution(equations, *_gamma_solution(equations, response))


def prepare(
    frame: pd.DataFrame,
    formula: str,
    family: str,
    weights: str | None,
    reference: Reference,
    reference_levels: Mapping[str, Hashable] | None,
) -> tuple[Design, np.ndarray, np.ndarray | None]:
    """The design, response and weights of a model, checked."""
    if reference not in ("first", "last"):
        raise InputError(f'reference is "{reference}". Give "first" or "last".')
    if frame.empty:
        raise InputError("There are no records to fit. Check the years and other limits.")
    model = parse_formula(formula)
    response = model.response_values(frame)
    require_support(family, response, model.response)
    weight = None
    if weights is not None:
        weight = numbers(frame, weights)
        require_positive(weight, weights, "cannot be a weight")
    return Design(frame, model.terms, reference, reference_levels or {}), response, weight


def require_spare_records(basis: Basis, formula: str) -> Basis:
    if basis.rank >= (records := basis.informative.sum()):
        raise InputError(
            f'"{formula}" has {basis.rank:,} parameters for {records:,} records, which leaves nothing '
            "to estimate the error from. Add data, or use fewer terms."
        )
    return basis


def least_squares(equations: NormalEquations, response: np.ndarray) -> np.ndarray:
    # Centring keeps the digits that the normal equations would lose to a large mean.
    centre = response.mean()
    centred = response - centre
    if equations.weights is not None:
        centred *= equations.weights
    solution = equations.solve(centred)
    solution[0] += centre
    return solution


def _gamma_solution(equations: NormalEquations, response: np.ndarray) -> tuple[np.ndarray, bool]:
    design, solution = equations.basis.design, least_squares(equations, np.log(response))
    weights = np.ones(len(response)) if equations.weights is None else equations.weights
    weighted, totals = weights * response, design.totals(weights)
    ratio = design.times_exp(weighted, -solution)  # each record's weight × response / mean

    def loss_at(solution: np.ndarray) -> float:
        """Renews `ratio` too."""
        with np.errstate(over="ignore", invalid="ignore"):
            total = design.times_exp(weighted, -solution, out=ratio).sum()
        return float(total + totals @ solution) if np.isfinite(total) else np.inf

    level = ratio.sum() / totals[0]
    solution[0] += np.log(level)
    ratio /= level
    loss = totals[0] + totals @ solution
    size, rounding = 0.0, 1e-12 * (totals[0] + totals @ np.abs(solution))
    for count in range(_MAX_STEPS):
        # With a log link Fisher's weights never change, so one factorization serves. Scoring crawls
        # on heavy tails, and Newton's method then earns its new factorization at each step.
        solver = equations if count < _SCORING_STEPS else NormalEquations(equations.basis, ratio)
        # Record by record: a difference of totals would lose a reference level that has little weight.
        step = solver.solve(np.subtract(ratio, weights, out=ratio))
        size, last = np.abs(step).max(), size
        # The steps shrink by a steady ratio, which foretells the next one.
        if size < _TOLERANCE or size**2 < _TOLERANCE * min(last, 1e-3):
            return solution + step, True
        while (trial := loss_at(solution + step)) > loss + rounding:
            step /= 2
        solution, loss = solution + step, trial
    return solution, False


def _binomial_solution(design: Design, response: np.ndarray, formula: str) -> Solution:
    separation = Separation.by_level(design, response, "binomial")
    while True:
        basis = require_spare_records(Basis(design, separation), formula)
        try:
            return Solution(*_logit_solution(basis, response))
        except Drift as drift:
            separation = separation.with_records(drift.sides)


def _logit_solution(basis: Basis, response: np.ndarray) -> tuple[NormalEquations, np.ndarray, bool]:
    design, used = basis.design, basis.informative

    def loss(link: np.ndarray) -> float:
        return float(np.logaddexp(0, link * (1 - 2 * response))[used].sum())

    solution, link = np.zeros(design.width), np.zeros(len(response))
    for _ in range(_MAX_STEPS):
        chance = special.expit(link)
        information = np.where(used, chance * special.expit(-link), 0)
        equations = NormalEquations(basis, information)
        step = equations.solve(np.where(used, response - chance, 0))
        if np.abs(step).max() < _TOLERANCE:
            return equations, solution + step, True
        move, limit = np.where(used, design.dot(step), 0), loss(link) * (1 + 1e-12)
        stop_drift(move, information)
        while loss(link + move) > limit:
            step, move = step / 2, move / 2
        solution, link = solution + step, link + move
    return equations, solution, False
