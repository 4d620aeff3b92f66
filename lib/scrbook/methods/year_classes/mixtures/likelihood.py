"""The multinomial likelihood of all the years of a survey, and the penalties that tie the years together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, special

from scrbook.errors import InputError, did_you_mean
from scrbook.methods.year_classes.mixtures.samples import Samples

_MOST_MODES = 20
_SHARE_SD = 1.5  # of a mode's log share from year to year: wide enough for a class twenty times off the usual
_STRAYS = 1e-3  # the share of animals that belong to no mode, so that one odd length cannot drag a mode to it
_CURVE_TOLERANCE = 2e-4  # of the mean length
_SPREAD_SD = 0.2  # of a log SD, from the next mode's and from a guide's
_MOST_SPEEDING_UP = 1.25


@dataclass(frozen=True)
class Form:
    """What is assumed of the modes. Free spreads are a CV for each mode."""

    modes: int = 4
    distribution: str = "normal"
    spread: str = "free"
    growth_curve: bool = False

    def __post_init__(self) -> None:
        for name, known in (("distribution", ("normal", "lognormal")), ("spread", ("cv", "sd", "free"))):
            if (value := getattr(self, name)) not in known:
                raise InputError(f'{name} cannot be "{value}". {did_you_mean(value, known)}')
        if self.modes > _MOST_MODES:
            raise InputError(
                f"modes is {self.modes}, and lengths cannot tell more than {_MOST_MODES} apart. Give fewer, such as 4."
            )
        if self.modes < 2:
            raise InputError(
                f"modes is {self.modes}, and the last mode is not a year class. Give 2 or more, such as 4."
            )

    @property
    def spreads(self) -> int:
        return self.modes if self.spread == "free" else 1

    @property
    def on_curve(self) -> bool:
        """A growth curve has three parameters, so it binds only four means or more."""
        return self.growth_curve and self.modes > 3

    @property
    def parameters(self) -> int:
        """Of one year fitted alone."""
        return self.modes - 1 + (3 if self.on_curve else self.modes) + self.spreads

    def sd(self, mean: np.ndarray, log_spread: np.ndarray) -> np.ndarray:
        return np.exp(log_spread) * (np.ones_like(mean) if self.spread == "sd" else mean)


def class_shares(form: Form, lower: np.ndarray, mean: np.ndarray, log_spread: np.ndarray) -> np.ndarray:
    """Shares by year, mode and class; then their derivatives by the mean, and by the log of the spread.

    `lower` has the classes' lower edges. The first and last classes are open.
    """
    sd, mean, edges = form.sd(mean, log_spread)[..., None], mean[..., None], lower[1:]
    if form.distribution == "normal":
        z = (edges - mean) / sd
        by_mean, by_log_sd = -1 / sd, -z
    else:
        cv2 = (sd / mean) ** 2
        sigma = np.sqrt(np.log1p(cv2))
        z = np.log(edges / mean) / sigma + sigma / 2
        by_log_sd = (1 - z / sigma) * cv2 / ((1 + cv2) * sigma)
        by_mean = -(1 / sigma + by_log_sd) / mean
    if form.spread != "sd":
        by_mean = by_mean + by_log_sd / mean
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    below = np.zeros((3, *z.shape[:-1], len(lower) + 1))
    below[..., 1:-1] = special.ndtr(z), density * by_mean, density * by_log_sd
    below[0, ..., -1] = 1
    return np.diff(below)


@dataclass(frozen=True)
class Modes:
    """A mean and a standard deviation for each mode."""

    mean: np.ndarray
    sd: np.ndarray

    @property
    def separation(self) -> np.ndarray:
        """From each mode to the next, in standard deviations."""
        return np.diff(self.mean) / (self.sd[1:] + self.sd[:-1]) * 2

    @property
    def speeds_up(self) -> bool:
        """Growth slows with age. Steps that lengthen suggest one age split in two, or two taken for one."""
        steps = np.diff(self.mean[:-1])
        return bool((steps[1:] > _MOST_SPEEDING_UP * steps[:-1]).any())


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Half the deviance, plus penalties that vanish for a single year with no `guide`.

    The parameters are each year's log shares, each year's means, the log spreads, and the ratio of one
    year's growth to the last's. `guide` has the modes that the survey's other seasons lead us to expect.
    """

    samples: Samples
    form: Form
    scale: np.ndarray  # rough means, which set the size of the penalties
    guide: Modes | None = None
    mean_cv: float = 0.04  # of a mode's mean length from year to year

    @cached_property
    def cells(self) -> np.ndarray:
        """Where each year's log share of each mode is among the parameters. Its mean is `cells.size` on."""
        return np.arange(len(self.samples.years) * self.form.modes).reshape(-1, self.form.modes)

    def unpack(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Shares, means and log spreads."""
        cells = self.cells
        return special.softmax(x[cells], axis=1), x[cells + cells.size], x[2 * cells.size : -1]

    def log_spreads(self, modes: Modes) -> np.ndarray:
        each = np.log(modes.sd if self.form.spread == "sd" else modes.sd / modes.mean)
        return each if self.form.spread == "free" else each.mean(keepdims=True)

    @cached_property
    def penalty(self) -> tuple[np.ndarray, np.ndarray]:
        """The precision matrix and the centre of a normal prior on the parameters."""
        years, modes = self.cells.shape
        between_years = np.eye(years) - 1 / years
        # Shares do not change when all of a year's log shares do, so their sum is held at zero.
        shares = np.kron(between_years / _SHARE_SD**2, np.eye(modes))
        shares += np.kron(np.eye(years), np.ones((modes, modes)))

        # A mean's departure is in equal parts its year's, its year class's and its own.
        year, mode = np.repeat(self.samples.years, modes), np.tile(np.arange(modes), years)
        same_year, same_class, same_mode = (np.equal.outer(v, v) * 1.0 for v in (year, year - mode, mode))
        sd = self.mean_cv * self.scale[mode]
        covariance = (same_year + same_class + np.eye(len(year))) / 3
        spreads = np.eye(self.form.spreads)
        centre = np.zeros(2 * len(year) + self.form.spreads + 1)
        if self.guide:
            means = np.linalg.inv(covariance + same_mode)
            centre[len(year) : -1] = np.r_[self.guide.mean[mode], self.log_spreads(self.guide)]
        else:
            # The usual length of each mode is free: only departures from it are penalized.
            means = np.linalg.inv(covariance)
            usual = means @ same_mode[:, :modes]
            means -= usual @ np.linalg.solve(same_mode[:modes] @ usual, usual.T)
            spreads = np.diff(spreads) @ np.diff(spreads).T * (years > 1)
            centre[2 * len(year) : -1] = -np.log(self.scale[: self.form.spreads])
        return linalg.block_diag(shares, means / np.outer(sd, sd), spreads / _SPREAD_SD**2, 0), centre

    def expected(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Shares by year and class; and the same by mode, with the derivatives of `class_shares`."""
        # A search asks for the value at a point and then for its slopes.
        if (key := x.tobytes()) not in self._last:
            self._last.clear()
            self._last[key] = self._expected(x)
        return self._last[key]

    @cached_property
    def _last(self) -> dict[bytes, tuple[np.ndarray, np.ndarray]]:
        return {}

    def _expected(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        shares, means, log_spreads = self.unpack(x)
        strays = _STRAYS if len(shares) > 1 or self.guide else 1e-12
        parts = (
            class_shares(self.form, self.samples.lower, means, log_spreads) * shares[..., None] * (1 - strays)
        )
        return parts[0].sum(axis=1) + strays / len(self.samples.lower), parts

    def deviances(self, x: np.ndarray) -> np.ndarray:
        """Of each year, for one animal measured."""
        return 2 * special.rel_entr(self.samples.shares, self.expected(x)[0]).sum(axis=1)

    def value(self, x: np.ndarray, sizes: np.ndarray) -> float:
        precision, centre = self.penalty
        off_curve = np.sum(self._off_curve(x)[0] ** 2) if self.form.on_curve else 0
        return float(sizes @ self.deviances(x) + (x - centre) @ precision @ (x - centre) + off_curve) / 2

    def slopes(self, x: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gradient of `value`, and its expected second derivatives."""
        expected, (parts, by_mean, by_spread) = self.expected(x)
        by_share = parts - self.unpack(x)[0][..., None] * parts.sum(axis=1, keepdims=True)
        if self.form.spreads == 1:
            by_spread = by_spread.sum(axis=1, keepdims=True)
        jacobian = np.concatenate([by_share, by_mean, by_spread], axis=1)
        weighted = jacobian * (sizes[:, None] / expected)[:, None]
        cells = self.cells
        spreads = np.tile(2 * cells.size + np.arange(self.form.spreads), (len(cells), 1))
        where = np.hstack([cells, cells + cells.size, spreads])

        precision, centre = self.penalty
        gradient, information = precision @ (x - centre), precision.copy()
        np.add.at(gradient, where, -np.einsum("ypl,yl->yp", weighted, self.samples.shares))
        blocks = weighted @ jacobian.transpose(0, 2, 1)
        np.add.at(information.ravel(), (where[:, :, None] * len(x) + where[:, None]).ravel(), blocks.ravel())
        if self.form.on_curve:
            off, by_parameter = self._off_curve(x)
            gradient += off @ by_parameter
            information += by_parameter.T @ by_parameter
        return gradient, information

    def _off_curve(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """On von Bertalanffy's curve, each year's growth is a fixed share of the last's. With the Jacobian."""
        at, ratio = self.cells + self.cells.size, x[-1]
        first, second, third = (at[:, start : start + self.form.modes - 2].ravel() for start in range(3))
        rows, jacobian = np.arange(len(first)), np.zeros((len(first), len(x)))
        jacobian[rows, first], jacobian[rows, second], jacobian[rows, third] = ratio, -1 - ratio, 1
        off = jacobian @ x
        jacobian[:, -1] = x[first] - x[second]
        tolerance = _CURVE_TOLERANCE * self.scale.mean()
        return off / tolerance, jacobian / tolerance
