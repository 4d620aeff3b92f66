"""The likelihood with the states integrated out by Laplace's approximation, and its exact gradient.

The Hessian of the states is banded, so time grows in proportion to the years.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import casadi as ca
import numpy as np
from scipy.linalg import lapack

from scrbook.methods.production import equations
from scrbook.methods.production.equations import OWN, SPAN
from scrbook.methods.production.observations import Observations
from scrbook.methods.production.priors import DYNAMICS, NARROWEST, VAGUE, Priors, contrast, parameter_names

_HALF_LOG_2PI = np.log(2 * np.pi) / 2
_NEWTON_STEPS = 40
_SHARED = len(DYNAMICS)


class Point(NamedTuple):
    """The objective at one value of the log parameters."""

    theta: np.ndarray
    value: float
    gradient: np.ndarray
    states: np.ndarray  # the most probable, given theta
    response: np.ndarray  # their derivatives in theta
    factor: np.ndarray  # the banded Cholesky factor of their Hessian
    variances: np.ndarray  # theirs, given theta

    def solve(self, right: np.ndarray) -> np.ndarray:
        return _solve(self.factor, right)


class Likelihood:
    def __init__(self, data: Observations, priors: Priors) -> None:
        self.data, self.priors, self.names = data, priors, parameter_names(data.names)
        self.fixed = {
            name: each.median for name, each in priors.items() if name in self.names and not each.sd
        }
        self.free = np.array([name not in self.fixed for name in self.names])
        on_theta = {name: each for name, each in priors.items() if name not in (*self.fixed, "bkfrac")}
        self._contrasts = np.reshape([contrast(name, self.names) for name in on_theta], (-1, len(self.names)))
        self._prior_means = np.log([each.median for each in on_theta.values()])
        self._prior_sds = np.array([max(each.sd, NARROWEST) for each in on_theta.values()])

        # The priors on the first B/K and F, and the indices, each observe one state:
        # state + offsets @ theta is normal about `seen`, with an SD of spread * exp(scales @ theta).
        first = priors.get("bkfrac", VAGUE)
        self.at = np.r_[0, 1, 2 * data.index_steps]
        self.seen = np.log(np.r_[first.median, VAGUE.median, data.indices["index"]])
        self._spread = np.r_[max(first.sd, NARROWEST), VAGUE.sd, data.indices["spread"]]
        self._offsets, self._scales = np.zeros((2, len(self.at), len(self.names)))
        which = np.array([data.names.index(name) for name in data.indices["index_name"]])
        self._offsets[0, 1] = -1
        self._offsets[2 + np.arange(len(which)), _SHARED + which] = 1
        self._scales[2 + np.arange(len(which)), _SHARED + len(data.names) + which] = 1

        year, years, known = equations.year(), len(data.years), (data.catch > 0).to_numpy()
        self.size = OWN * years + 2
        self._spans = OWN * np.arange(years)[:, None] + np.arange(SPAN)
        self._given = np.zeros((years, SPAN + _SHARED + 3))
        self._given[:, -3:] = np.c_[np.log(np.where(known, data.catch, 1)), known, data.fished]
        self._inverse = np.zeros((years, len(year.rows)))
        # Kept between calls, since to allocate them takes longer than to fill them.
        self._blocks, self._padded = np.zeros((years, SPAN, SPAN)), np.zeros((years, OWN, SPAN + 1))
        self._cost = _by_year(year.cost, self._given)
        self._slopes = _by_year(year.slopes, self._given, self._inverse)
        # Places in LAPACK's band, which has a row of OWN numbers for each state, from the diagonal down.
        self._places = (OWN * self._spans[:, year.columns] + year.rows - year.columns).ravel()
        self._in_block = year.rows * SPAN + year.columns

    def direct_errors(self, theta: np.ndarray, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Fitted less seen, and its SD, for the first two states' priors and then each index value."""
        errors = states[self.at] + self._offsets @ theta - self.seen
        return errors, self._spread * np.exp(self._scales @ theta)

    def _joint(self, theta: np.ndarray, states: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The negative log density of the states and the data, with its gradient and banded Hessian."""
        self._given[:, :SPAN], self._given[:, SPAN:-3] = states[self._spans], theta[:_SHARED]
        found, (errors, sd) = self._cost(), self.direct_errors(theta, states)
        value = found[:, 0].sum() + ((errors / sd) ** 2 / 2 + np.log(sd) + _HALF_LOG_2PI).sum()
        gradient = _joined(found[:, 1 : SPAN + 1]) + np.bincount(self.at, errors / sd**2, self.size)
        band = np.bincount(self._places, found[:, SPAN + 1 :].ravel(), OWN * self.size).reshape(-1, OWN)
        band[:, 0] += np.bincount(self.at, sd**-2, self.size)
        return value, gradient, band

    @np.errstate(all="ignore")
    def __call__(self, theta: np.ndarray, states: np.ndarray, tolerance: float = 1e-6) -> Point | None:
        """By Newton's method from `states`. None if they have no proper optimum."""
        value, gradient, band = self._joint(theta, states)
        for _ in range(_NEWTON_STEPS):
            if not np.isfinite(value + band[:, 0].sum()):
                return None
            factor, ridged = _cholesky(band)
            step = -_solve(factor, gradient)
            if -gradient @ step < tolerance:
                return (
                    None if ridged else self._point(theta, states, value - gradient @ step / 2, step, factor)
                )
            step /= max(np.abs(step).max() / 2, 1)
            for _ in range(20):
                trial = self._joint(theta, states + step)
                if trial[0] <= value + 1e-9:
                    break
                step /= 2
            else:
                return None
            states, (value, gradient, band) = states + step, trial
        return None

    def _point(
        self, theta: np.ndarray, states: np.ndarray, joint: float, step: np.ndarray, factor: np.ndarray
    ) -> Point | None:
        _inverse_blocks(factor, blocks := self._blocks, self._padded)
        np.take(blocks.reshape(len(blocks), -1), self._in_block, axis=1, out=self._inverse, mode="clip")
        diagonals = np.einsum("yii->yi", blocks)
        variances = np.r_[diagonals[:, :OWN].ravel(), diagonals[-1, OWN:]]
        found, (errors, sd) = self._slopes(), self.direct_errors(theta, states)
        pull = errors / sd**2

        in_states = _joined(found[:, :SPAN]) + np.bincount(self.at, pull, self.size)
        in_theta = pull @ self._offsets + (1 - (errors**2 + variances[self.at]) / sd**2) @ self._scales
        in_theta[:_SHARED] += found[:, SPAN : SPAN + _SHARED].sum(axis=0)
        mixed = np.zeros((self.size, len(theta)))
        mixed[:, :_SHARED] = _joined(found[:, SPAN + _SHARED :].reshape(-1, SPAN, _SHARED))
        np.add.at(mixed, self.at, self._offsets / sd[:, None] ** 2 - 2 * pull[:, None] * self._scales)
        response = -_solve(factor, mixed)

        apart = (self._contrasts @ theta - self._prior_means) / self._prior_sds
        prior = (apart**2 / 2 + np.log(self._prior_sds) + _HALF_LOG_2PI).sum()
        # The last term allows for the Newton step that was too small to take.
        value = joint + np.log(factor[0]).sum() - self.size * _HALF_LOG_2PI + prior + in_states @ step
        gradient = in_theta + in_states @ response + (apart / self._prior_sds) @ self._contrasts
        if not np.isfinite(value + gradient.sum()):
            return None
        return Point(theta, float(value), gradient, states + step, response, factor, variances)


def _by_year(function: ca.Function, *arguments: np.ndarray) -> Callable[[], np.ndarray]:
    """Evaluates each row of `arguments` in place. CasADi's conversions would take longer than its sums."""
    result = np.zeros((len(arguments[0]), function.nnz_out(0)))
    mapped = function.map(len(result))
    buffer, run = cast(Any, mapped).buffer()  # its stubs describe the C++ methods
    for position, argument in enumerate(arguments):
        buffer.set_arg(position, argument.data)
    buffer.set_res(0, result.data)

    def evaluate(_kept_alive: object = (mapped, buffer)) -> np.ndarray:
        run()
        return result

    return evaluate


def _joined(by_year: np.ndarray) -> np.ndarray:
    """Sums by state, since each year shares its last two with the next."""
    total = np.concatenate([by_year[:, :OWN].reshape(-1, *by_year.shape[2:]), 0 * by_year[0, OWN:]])
    total[OWN::OWN] += by_year[:, OWN]
    total[OWN + 1 :: OWN] += by_year[:, OWN + 1]
    return total


def _cholesky(band: np.ndarray) -> tuple[np.ndarray, bool]:
    """With a ridge, if it needs one."""
    factor, failed = lapack.dpbtrf(band.T, lower=1)
    ridge = 0.0
    while failed and ridge < 1e12:
        ridge = max(10 * ridge, 0.1)
        factor, failed = lapack.dpbtrf((band + ridge * np.eye(1, OWN)).T, lower=1)
    return factor, ridge > 0


def _solve(factor: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.asarray(lapack.dpbtrs(factor, right, lower=1)[0])


def _inverse_blocks(factor: np.ndarray, blocks: np.ndarray, padded: np.ndarray) -> None:
    """Fill the lower triangle of each year's block of the inverse Hessian, from the last year back."""
    # Read with rows that are one shorter, a padded band is the dense matrix: here the factor's transpose.
    years = len(blocks)
    padded[:, :, :OWN] = factor.T[:-2].reshape(years, OWN, OWN)
    upper = padded.reshape(years, -1)[:, : OWN * SPAN].reshape(years, OWN, SPAN)
    own = blocks[:, :OWN, :OWN]
    for year in range(years):
        own[year] = lapack.dtrtri(upper[year, :, :OWN].T, lower=1)[0].T
    # Given the next year's first two states, a year's states have this regression on them.
    slope = -own[:, :, -2:] @ upper[:, -2:, OWN:]
    within = own[:, :2] @ own[:, :2].swapaxes(1, 2)
    last = np.linalg.inv([[factor[0, -2], 0], [factor[1, -2], factor[0, -1]]])
    following = last.T @ last
    for year in reversed(range(years)):
        blocks[year, OWN:, OWN:] = following
        following = within[year] + slope[year, :2] @ following @ slope[year, :2].T
    blocks[:, OWN:, :OWN] = across = blocks[:, OWN:, OWN:] @ slope.swapaxes(1, 2)
    for year in range(years):
        own[year] = own[year] @ own[year].T + slope[year] @ across[year]
