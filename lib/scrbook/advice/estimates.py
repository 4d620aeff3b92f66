"""What a model knows, as logarithms with a covariance; and the errors of whatever is worked from them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Self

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

    def quantile(self, p: float) -> np.ndarray:
        with np.errstate(over="ignore", invalid="ignore"):
            return self.value * np.exp(special.stdtrit(self.degrees_of_freedom, p) * self.log_se)

    def below_one(self) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            return special.stdtr(self.degrees_of_freedom, -np.log(self.value) / self.log_se)


@dataclass(frozen=True, eq=False)
class Estimates:
    """`covariance` is of all the blocks of `logs`, in their order. With none, nothing has an error."""

    logs: Logs
    covariance: np.ndarray | None
    degrees_of_freedom: float = np.inf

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
        return Spread(value, se / np.where(value == 0, 1, value), self.degrees_of_freedom)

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
        return replace(self, logs=kept, covariance=covariance)
