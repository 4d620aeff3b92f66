"""What each error family allows, its link and its deviance."""

import numpy as np
import pandas as pd
from scipy import special

from scrbook.errors import InputError
from scrbook.stats.factor.formula import require_positive

_LEAST_CHANCE = 1e-15  # keeps a quantile residual finite, within ±7.9


def require_support(family: str, response: np.ndarray, name: str) -> None:
    if family == "gamma":
        require_positive(response, name, "does not fit a Gamma model")
    elif family == "tweedie" and response.min() < 0:
        raise InputError(f'"{name}" is negative in some records. Leave those records out before fitting.')
    elif family == "binomial" and not ((response == 0) | (response == 1)).all():
        raise InputError(f'"{name}" has values other than 0 and 1. Give a binomial model only those.')


def inverse_link(family: str, link: np.ndarray) -> np.ndarray:
    if family == "normal":
        return link
    return special.expit(link) if family == "binomial" else np.exp(link)


def unit_deviance(family: str, power: float, y: np.ndarray, mean: np.ndarray | float) -> np.ndarray:
    if family == "normal":
        return (y - mean) ** 2
    if family == "binomial":
        return -2 * np.log(np.where(y > 0, mean, 1 - mean))
    if family == "gamma":
        ratio = y / mean
        return np.maximum(2 * (ratio - 1 - np.log(ratio)), 0)
    ratio = np.divide(y, mean, out=np.zeros_like(y), where=y > 0)
    shape = (ratio - ratio ** (2 - power)) / (power - 1) + (1 - ratio ** (2 - power)) / (2 - power)
    return np.maximum(2 * mean ** (2 - power) * shape, 0)


def normal_quantiles(chance: np.ndarray) -> np.ndarray:
    return special.ndtri(chance.clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE))


def log_likelihood(family: str, y: np.ndarray, weights: np.ndarray, deviance: float) -> float:
    """Of a fit with this deviance, at its maximum over the dispersion. The weights divide the variance."""
    if family == "binomial":
        return -deviance / 2
    if deviance <= 0:
        return np.inf
    if family == "normal":
        return float(np.log(weights).sum() - len(y) * (np.log(2 * np.pi * deviance / len(y)) + 1)) / 2
    codes, distinct = pd.factorize(weights)
    counts, shape = np.bincount(codes), distinct * len(y) / deviance
    # At the maximum this sum is half the deviance. It is nearly proportional to the dispersion.
    for _ in range(12):
        shape *= 2 * (counts * distinct) @ (np.log(shape) - special.digamma(shape)) / deviance
    constant = counts @ (shape * np.log(shape) - shape - special.gammaln(shape)) - np.log(y).sum()
    return float(constant - deviance / 2 * shape[0] / distinct[0])
