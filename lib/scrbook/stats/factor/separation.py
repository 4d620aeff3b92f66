"""Effects whose estimate is infinite, as that of a year with only zero catches is.

Their records are fitted exactly in the limit, and say nothing of any other effect, so the fit leaves them out.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from scrbook.errors import InputError
from scrbook.stats.factor.design import Design

ONLY_ZEROS, NO_ZEROS = "only zeros", "no zeros"


@dataclass(frozen=True, eq=False)
class Separation:
    """Negative for minus infinity, positive for plus infinity, and otherwise 0."""

    records: np.ndarray
    columns: np.ndarray  # a level that is separated only once others are left out is outweighed by them

    def __post_init__(self) -> None:
        if self.records.all():
            raise InputError(
                "The terms tell exactly which records are zeros (complete separation), so nothing can be estimated. "
                "Use fewer terms, or check that there are both zeros and catches."
            )

    @classmethod
    def none(cls, design: Design) -> Self:
        return cls(np.zeros(design.records, np.int8), np.zeros(design.width))

    @classmethod
    def by_level(cls, design: Design, response: np.ndarray, family: str) -> Self:
        records, columns = np.zeros(design.records, np.int8), np.zeros(design.width)
        strength, positive = 1.0, response > 0
        while family != "gamma":
            left = records == 0
            for term in design.terms.values():
                tally = np.bincount((2 * term.codes + positive)[left], minlength=2 * len(term.cells))
                zeros, catches = tally.reshape(-1, 2).T > 0
                sides = (catches & ~zeros & (family == "binomial")).astype(np.int8) - (zeros & ~catches)
                if sides.any():
                    columns[term.span] += strength * sides
                    records = np.where(records == 0, sides[term.codes], records)
            if not records[left].any():
                break
            strength /= 100
        return cls(records, columns)

    def with_records(self, sides: np.ndarray) -> Self:
        return replace(self, records=np.where(self.records == 0, sides, self.records))

    def limit(self, link: np.ndarray) -> np.ndarray:
        """The records' linear predictor, with its infinite values put in."""
        return np.where(self.records, np.copysign(np.inf, self.records), link) if self.records.any() else link

    def limit_of_rows(self, rows: sparse.csr_array, link: np.ndarray) -> np.ndarray:
        """The same for any rows of the design; NaN where two levels pull opposite ways."""
        pull = rows @ self.columns
        limit = np.where(pull == 0, np.nan, np.copysign(np.inf, pull))
        return np.where(rows @ np.abs(self.columns) == 0, link, limit)

    def table(self, design: Design) -> pd.DataFrame:
        found = []
        for term in design.terms.values():
            if (sides := self.columns[term.span]).any():
                levels = zip(term.labels, np.bincount(term.codes), sides, strict=True)
                found += [
                    (term.name, *level, NO_ZEROS if side > 0 else ONLY_ZEROS)
                    for *level, side in levels
                    if side
                ]
        return pd.DataFrame(found, columns=["term", "level", "records", "note"])


class Drift(Exception):
    """Some records are separated by a combination of terms, though by no single level."""

    def __init__(self, sides: np.ndarray) -> None:
        self.sides = sides


def stop_drift(move: np.ndarray, information: np.ndarray) -> None:
    """In Newton's method, a separated record's linear predictor moves on when the fit has stopped gaining."""
    if information @ move**2 < 1e-8 and (drifting := np.abs(move) > 0.1).any():
        raise Drift(np.where(drifting, np.sign(move), 0).astype(np.int8))
