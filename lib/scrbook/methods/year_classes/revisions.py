"""How far the newest year class has been revised, beside how far its errors said that it could be."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import Retrospective
from scrbook.checks import Check

_BEYOND_CHANCE = 2.5  # standard errors of the mean revision
_NEVER_EXCUSED = 1.5  # a mean revision by this factor should be read, however wide the limits
_LARGEST_SCATTER = 1.8  # times what the errors imply


@dataclass(frozen=True, eq=False, repr=False)
class Revisions(Retrospective):
    """`errors` are the standard errors that the logarithm of each peel's newest class had at the time."""

    errors: pd.Series

    @classmethod
    def of(cls, retro: Retrospective, error_in: Callable[[int], float]) -> "Revisions":
        compared = retro.peels.dropna(subset="relative_difference")
        return cls(retro.series, retro.peels, compared["last_year"].map(error_in).astype(float))

    @property
    def _logs(self) -> pd.Series:
        return np.log1p(self.peels["relative_difference"].dropna())

    @property
    def hindcast_error(self) -> float:
        """The root mean square revision, on the log scale."""
        return float(np.sqrt((self._logs**2).mean()))

    def check(self, name: str = "Retrospective pattern") -> Check:
        """A class that has been seen once or twice is bound to be revised, so a large rho may be only chance."""
        found, scores = super().check(name), self._logs / self.errors
        if found.status == "pass" or scores.empty or abs(self._logs.mean()) > np.log(_NEVER_EXCUSED):
            return found
        if (
            abs(scores.sum()) > _BEYOND_CHANCE * len(scores) ** 0.5
            or (scores**2).mean() > _LARGEST_SCATTER**2
        ):
            return found
        finding = f"{found.finding} The newest class's limits allow for revisions of that size."
        return replace(found, status="pass", finding=finding, advice="")
