"""SAS's Type I and Type III sums of squares, as (degrees of freedom, sums) by term."""

import numpy as np
from scipy import linalg

from scrbook.stats.factor.normal_equations import NormalEquations
from scrbook.stats.factor.terms import Spline, Term

_RANK_TOLERANCE = 1e-8


def type1(equations: NormalEquations, solution: np.ndarray) -> tuple[list[int], list[float]]:
    kept = equations.basis.kept
    gram = equations.basis.design.gram(equations.weights)[np.ix_(kept, kept)]
    effects = linalg.cholesky(gram.T, overwrite_a=True) @ solution[kept]
    parts = [effects[np.isin(kept, term.columns)] for term in equations.basis.design.blocks.values()]
    return [len(part) for part in parts], [part @ part if len(part) else np.nan for part in parts]


def type3(equations: NormalEquations, solution: np.ndarray) -> tuple[list[int], list[float]]:
    dfs, sums, inverse = [], [], equations.inverse
    for term in equations.basis.design.blocks.values():
        columns, hypothesis = _type3_hypothesis(equations, term)
        estimate = hypothesis.T @ solution[columns]
        variance = hypothesis.T @ inverse[np.ix_(columns, columns)] @ hypothesis
        dfs.append(len(estimate))
        sums.append(estimate @ linalg.solve(variance, estimate, assume_a="pos") if len(estimate) else np.nan)
    return dfs, sums


def _type3_hypothesis(equations: NormalEquations, term: Term | Spline) -> tuple[np.ndarray, np.ndarray]:
    """The estimable functions of a term and those that contain it, orthogonal to those of the latter alone.

    This definition needs no coding of the factors, and still holds with empty cells.
    """
    null_space = equations.basis.null_space
    containing = [other.columns for other in equations.basis.design.terms.values() if other.contains(term)]
    columns = np.concatenate([term.columns, *containing])
    constraints = null_space[columns]
    if containing:
        higher = _orthogonal_to(constraints[len(term.columns) :])
        constraints = np.hstack([constraints, np.pad(higher, ((len(term.columns), 0), (0, 0)))])
    return columns, _orthogonal_to(constraints)


def _orthogonal_to(vectors: np.ndarray) -> np.ndarray:
    return linalg.null_space(vectors.T, rcond=_RANK_TOLERANCE)
