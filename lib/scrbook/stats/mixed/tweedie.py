"""The Tweedie distribution with a power between 1 and 2: the sum of a Poisson number of Gamma variables.

Both of its series run over that number, and their terms peak near y^(2 - p) / (dispersion (2 - p))
(Dunn and Smyth 2005). A wide peak is smooth, so every so many terms, times the stride, give the same sum.
"""

import numpy as np
from scipy import special

_TERMS = np.arange(-28, 36)
_GRID = 0.04  # gives the log density within about 1e-8
_REACH = 5.5  # standard deviations of the count, either side of the peak


def gamma_shape(power: float) -> float:
    return (2 - power) / (power - 1)


def _series(log_peak: np.ndarray, shape: float) -> np.ndarray:
    """`log_series` less its leading term, (1 + shape) × peak, which leaves three columns that are nearly straight."""
    peak = np.exp(log_peak)[:, None]
    stride = np.maximum(np.floor(np.sqrt(peak / (1 + shape)) / 1.2), 1)
    count = np.maximum(np.round(peak), 1 - _TERMS[0] * stride) + _TERMS * stride
    log_z = (1 + shape) * log_peak[:, None] + shape * np.log(shape)
    logs = count * log_z - special.gammaln(count + 1) - special.gammaln(count * shape)
    top = logs.max(axis=1, keepdims=True)
    terms = np.exp(logs - top)
    total = terms.sum(axis=1, keepdims=True)
    in_shape = count * (log_peak[:, None] + np.log(shape) + 1 - special.digamma(count * shape))
    slopes = [(terms * (each - peak)).sum(axis=1, keepdims=True) / total for each in (count, in_shape)]
    return np.hstack([top + np.log(total * stride) - (1 + shape) * peak, (1 + shape) * slopes[0], slopes[1]])


def log_series(log_peak: np.ndarray, shape: float) -> tuple[float, np.ndarray, float]:
    """The sum of the logs of the density's series, its derivative in each `log_peak`, and that in `shape`.

    The series is Wright's Bessel function. scipy's has no derivatives, and is too slow for a million records.
    """
    from scipy.interpolate import CubicSpline

    step = _GRID / (1 + shape)
    grid = step * np.arange(log_peak.min() // step - 2, log_peak.max() // step + 4)
    few = len(log_peak) <= len(grid)
    rest = _series(log_peak, shape) if few else CubicSpline(grid, _series(grid, shape))(log_peak)
    peak = np.exp(log_peak)
    value = rest[:, 0].sum() + (1 + shape) * peak.sum()
    return value, rest[:, 1] + (1 + shape) * peak, rest[:, 2].sum() + peak.sum()


def cdf(y: np.ndarray, mean: np.ndarray, dispersion: np.ndarray, power: float) -> np.ndarray:
    """P(Y ≤ y), within about 1e-6. Above the mean it is summed from the upper tail, which keeps that tail's digits."""
    shape, rate = gamma_shape(power), mean ** (2 - power) / (dispersion * (2 - power))
    chance = np.exp(-rate)
    for upper in (False, True):
        chosen = np.flatnonzero((y > 0) & ((y > mean) == upper))
        tail = _tail(y[chosen] / mean[chosen], rate[chosen], shape, upper)
        chance[chosen] = 1 - tail if upper else chance[chosen] + tail
    return np.clip(chance, 0, 1)


def _tail(ratio: np.ndarray, rate: np.ndarray, shape: float, upper: bool) -> np.ndarray:
    peak = rate * ratio ** (shape / (1 + shape))
    stride = np.maximum(np.floor(np.sqrt(peak / (1 + shape))), 1)
    count = np.maximum(np.floor(peak - _REACH * np.sqrt(peak)), 1)
    last = peak + _REACH * np.sqrt(peak) + 4
    log_rate, scaled = np.log(rate), ratio * rate * shape
    tail, left = np.zeros(len(ratio)), np.arange(len(ratio))
    while len(left):
        poisson = np.exp(count * log_rate[left] - rate[left] - special.gammaln(count + 1))
        tail[left] += poisson * (special.gammaincc if upper else special.gammainc)(
            count * shape, scaled[left]
        )
        count = count + stride[left]
        more = count <= last[left]
        left, count = left[more], count[more]
    return tail * stride
