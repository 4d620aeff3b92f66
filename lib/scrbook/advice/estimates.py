"""What a model knows, as logarithms with a covariance; and the errors of whatever is worked from them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import special

NUDGE = 1e-5

Logs = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Spread:
    """Positive values whose logarithms have Student's t distribution."""

    value: np.ndarray
    log_se: np.ndarray
    degrees_of_freedom: float
    shifts: np.ndarray | None = (
        None  # along the last axis, how each log moves with one SD of a prior, down and up
    )

    def _reach(self, upward: Any) -> np.ndarray:
        """The standard error on one side. A prior may move a value much further one way than the other."""
        if self.shifts is None:
            return self.log_se
        moved = np.where(upward, self.shifts.max(axis=-1), -self.shifts.min(axis=-1))
        return np.hypot(self.log_se, np.maximum(moved, 0))

    def quantile(self, p: float) -> np.ndarray:
        with np.errstate(over="ignore", invalid="ignore"):
            return self.value * np.exp(special.stdtrit(self.degrees_of_freedom, p) * self._reach(p > 0.5))

    def below_one(self) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            return special.stdtr(self.degrees_of_freedom, -np.log(self.value) / self._reach(self.value < 1))

    def columns(self, name: str) -> dict[str, np.ndarray]:
        """The values, and their 95% limits."""
        return {
            name: self.value,
            f"{name}_lower": self.quantile(0.025),
            f"{name}_upper": self.quantile(0.975),
        }


@dataclass(frozen=True, eq=False)
class Estimates:
    """`covariance` is of all the blocks of `logs`, in their order. With none, nothing has an error."""

    logs: Logs
    covariance: np.ndarray | None
    degrees_of_freedom: float = np.inf
    shifts: np.ndarray | None = None  # as for a `Spread`, with a row for each log

    def spread(self, results: Callable[[Logs], np.ndarray]) -> Spread:
        """By the delta method."""
        value = results(self.logs)
        if self.covariance is None:
            return Spread(value, np.full_like(value, np.nan), self.degrees_of_freedom)
        changes = [
            results(self.logs | {name: block + nudge}) - results(self.logs | {name: block - nudge})
            for name, block in self.logs.items()
            for nudge in NUDGE * np.eye(len(block))
        ]
        slopes = np.stack(changes, axis=-1) / (2 * NUDGE)
        se = np.sqrt(np.maximum(((slopes @ self.covariance) * slopes).sum(axis=-1), 0))
        size = np.where(value == 0, 1, value)
        shifts = None if self.shifts is None else slopes @ self.shifts / size[..., None]
        return Spread(value, se / size, self.degrees_of_freedom, shifts)

    def condensed(self, name: str, means: Sequence[tuple[str, np.ndarray]], dropped: Collection[str]) -> Self:
        """Without the `dropped` blocks, and with one of `means`, each over some places in a block.

        Every logarithm costs two projections, so a mean of thirty years should count as one.
        """
        owner = np.repeat(list(self.logs), [len(block) for block in self.logs.values()])
        slopes, logs = np.zeros((len(means), len(owner))), np.zeros(len(means))
        for i, (block, places) in enumerate(means):
            values = np.exp(self.logs[block][places])
            slopes[i, np.flatnonzero(owner == block)[places]] = values / (values.sum() or 1)
            logs[i] = np.log(values.mean()) if values.any() else -np.inf
        slopes = np.vstack([np.eye(len(owner))[~np.isin(owner, list(dropped))], slopes])
        kept = {each: block for each, block in self.logs.items() if each not in dropped} | {name: logs}
        if self.covariance is None:
            return replace(self, logs=kept)
        used = slopes.any(axis=0)  # a year that is not used may have no error at all
        covariance = slopes[:, used] @ self.covariance[np.ix_(used, used)] @ slopes[:, used].T
        shifts = None if self.shifts is None else slopes @ self.shifts
        return replace(self, logs=kept, covariance=covariance, shifts=shifts)
