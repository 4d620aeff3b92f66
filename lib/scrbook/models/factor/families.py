"""What each error family allows, its link and its deviance."""

import numpy as np
from scipy import special

from scrbook.errors import InputError
from scrbook.models.factor.formula import require_positive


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
