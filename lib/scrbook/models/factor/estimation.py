"""Weighted least squares, and the Gamma model with a log link."""

from collections.abc import Hashable, Mapping
from typing import Literal

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.models.factor.design import Design, Reference
from scrbook.models.factor.fit import FactorFit
from scrbook.models.factor.formula import numbers, parse_formula, require_positive
from scrbook.models.factor.normal_equations import Basis, NormalEquations

_TOLERANCE = 1e-9  # the largest change in a log-scale coefficient
_SCORING_STEPS = 15
_MAX_STEPS = 100


def fit_factors(
    frame: pd.DataFrame,
    formula: str,
    *,
    family: Literal["normal", "gamma"] = "normal",
    weights: str | None = None,
    reference: Reference = "last",
    reference_levels: Mapping[str, Hashable] | None = None,
) -> FactorFit:
    """Fit a model such as "log(cpue) ~ year + vessel + area:month", in which every term is a factor.

    `weights` names a column of variance weights. Each factor's reference level is its last, as in
    SAS, or its first, as in R, unless `reference_levels` names another.
    """
    if family not in ("normal", "gamma") or reference not in ("first", "last"):
        raise InputError('family is "normal" or "gamma", and reference is "first" or "last".')
    if frame.empty:
        raise InputError("There are no records to fit. Check the years and other limits.")
    model = parse_formula(formula)
    response = model.response_values(frame)
    weight = None
    if weights is not None:
        weight = numbers(frame, weights)
        require_positive(weight, weights, "cannot be a weight")
    basis = Basis(Design(frame, model.terms, reference, reference_levels or {}))
    if basis.rank >= len(frame):
        raise InputError(
            f'"{formula}" has {basis.rank:,} parameters for {len(frame):,} records, which leaves nothing '
            "to estimate the error from. Add data, or use fewer terms."
        )
    equations = NormalEquations(basis, weight)
    if family == "normal":
        return FactorFit(frame, formula, family, response, equations, least_squares(equations, response))
    require_positive(response, model.response, "does not fit a Gamma model")
    solution, converged = _gamma_solution(equations, response)
    return FactorFit(frame, formula, family, response, equations, solution, converged)


def least_squares(equations: NormalEquations, response: np.ndarray) -> np.ndarray:
    # Centring keeps the digits that the normal equations would lose to a large mean.
    centre = response.mean()
    centred = response - centre
    solution = equations.solve(centred if equations.weights is None else equations.weights * centred)
    solution[0] += centre
    return solution


def _gamma_solution(equations: NormalEquations, response: np.ndarray) -> tuple[np.ndarray, bool]:
    matrix, log_response = equations.basis.design.matrix, np.log(response)
    weights = np.ones(len(response)) if equations.weights is None else equations.weights

    def evaluate(solution: np.ndarray) -> tuple[np.ndarray, float]:
        log_ratio = log_response - matrix @ solution
        with np.errstate(over="ignore"):
            ratio = np.exp(log_ratio)
        return ratio, float(weights @ ratio - weights @ log_ratio)

    solution = least_squares(equations, log_response)
    solution[0] += np.log(np.average(evaluate(solution)[0], weights=weights))
    ratio, loss = evaluate(solution)
    for count in range(_MAX_STEPS):
        # With a log link Fisher's weights never change, so one factorization serves. Scoring crawls
        # on heavy tails, and Newton's method then earns its new factorization at each step.
        solver = equations if count < _SCORING_STEPS else NormalEquations(equations.basis, weights * ratio)
        step = solver.solve(weights * (ratio - 1))
        if np.abs(step).max() < _TOLERANCE:
            return solution + step, True
        while (trial := evaluate(solution + step))[1] > loss * (1 + 1e-12):
            step /= 2
        solution, (ratio, loss) = solution + step, trial
    return solution, False
