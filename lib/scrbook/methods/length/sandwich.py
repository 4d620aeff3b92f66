"""A covariance for the recommended fit that rests on the residuals as they are.

The likelihood gives all of a source's shares one SD. But shares near zero hardly vary, which lowers that SD for the
classes that decide the fit; the sum to one changes their correlation; and the fit has used up part of each error.
So the inverse Hessian alone gives intervals that are too narrow. The sandwich takes the errors' covariance between
classes from the residuals, pooled over the years, after each year's are scaled by (I - leverage)^(-1/2).
"""

import numpy as np

from scrbook.methods.length.parameters import Model


def score_covariance(
    model: Model, state: dict[str, np.ndarray], by_term: dict[str, np.ndarray], hessian: np.ndarray
) -> np.ndarray:
    """The covariance of the likelihood's gradient: the filling of the sandwich."""
    # The SDs and correlations of the errors come last, and keep their share of the Hessian.
    first_sd = model.blocks["catch_sd"].start
    slopes = {name: rows[:, :first_sd] for name, rows in by_term.items()}
    inverse = np.linalg.pinv(sum(rows.T @ rows for rows in slopes.values()), hermitian=True)
    observed = {name: source.seen[source.sampled] for name, source in model.data.sources.items()}
    if "biomass" in slopes:
        observed["biomass"] = np.ones((len(slopes["biomass"]), 1), bool)
    filling = np.zeros_like(hessian)
    filling[first_sd:, first_sd:] = hessian[first_sd:, first_sd:]
    for name, rows in slopes.items():
        # The catch weights, the indices and the penalties keep the SDs that the likelihood gives them.
        found = _pooled(rows, state[f"{name}_errors"], observed[name], inverse) if name in observed else None
        filling[:first_sd, :first_sd] += rows.T @ rows if found is None else found
    return filling


def _pooled(rows: np.ndarray, residuals: np.ndarray, seen: np.ndarray, inverse: np.ndarray) -> np.ndarray:
    """`rows` and `residuals` have an entry for each True in `seen`, which is years by classes."""
    slopes, errors = np.zeros((*seen.shape, rows.shape[1])), np.zeros(seen.shape)
    slopes[seen], errors[seen] = rows, residuals
    leverage, directions = np.linalg.eigh(slopes @ inverse @ slopes.mT)
    along = np.einsum("yld,yl->yd", directions, errors) / np.sqrt(np.maximum(1 - leverage, 1e-6))
    errors = np.einsum("yld,yd->yl", directions, along) / np.sqrt(np.maximum(seen.sum(axis=0), 1))
    return rows.T @ (errors.T @ errors @ slopes)[seen]
