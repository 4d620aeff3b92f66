"""The share of each mode that falls in each length class, and its derivatives."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from scrbook.errors import InputError, did_you_mean

_MOST_MODES = 20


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
