"""Predictions for chosen cells, and the errors of sums of them."""

from collections.abc import Callable
from dataclasses import dataclass
from math import prod

import numpy as np
import pandas as pd
from scipy import sparse

from scrbook.errors import InputError
from scrbook.stats.factor.design import Design
from scrbook.stats.factor.families import inverse_link
from scrbook.stats.factor.formula import column, numbers
from scrbook.stats.factor.terms import Factor, Term


@dataclass(frozen=True, eq=False)
class Predictions:
    family: str
    link: np.ndarray  # NaN if not estimable, and infinite at a separated level
    rows: sparse.csr_array
    covariance_of: Callable[[sparse.csr_array], np.ndarray]

    @property
    def mean(self) -> np.ndarray:
        return inverse_link(self.family, self.link)

    def covariance(self, gradient: np.ndarray) -> np.ndarray:
        """By the delta method, of quantities that each have a row of derivatives in the cells' `link`."""
        gradient = np.where(np.isinf(self.link), 0, gradient)
        known = np.where(((gradient != 0) & np.isnan(gradient + self.link)).any(axis=1), np.nan, 1)
        rows = sparse.csr_array(np.nan_to_num(gradient)) @ self.rows
        return self.covariance_of(rows) * np.outer(known, known)


def fixed_rows(design: Design, cells: pd.DataFrame, over: np.ndarray) -> sparse.csr_array:
    """A row of the design for each cell, averaged over the records `over` in whatever `cells` lacks."""
    if not over.any():
        raise InputError("There are no records to average the predictions over. Choose other records.")
    parts = [np.ones((len(cells), 1))]
    for block in design.blocks.values():
        if isinstance(block, Term):
            parts.append(_term_rows(block, cells, over))
        elif block.variable in cells:
            parts.append(block.at(numbers(cells, block.variable)))
        else:
            parts.append(np.tile(over @ block.values / over.sum(), (len(cells), 1)))
    return sparse.hstack([sparse.csr_array(part) for part in parts], format="csr")


def positions(factor: Factor, cells: pd.DataFrame) -> np.ndarray:
    """Each cell's level of a factor, or -1 for one that no record has."""
    return factor.levels.astype(str).get_indexer(column(cells, factor.name).astype(str))


def _term_rows(term: Term, cells: pd.DataFrame, over: np.ndarray) -> sparse.csr_array:
    """A cell that the term lacks gets less than its full weight, which makes its row not estimable."""
    given = [i for i, factor in enumerate(term.factors) if factor.name in cells]
    averaged = [i for i in range(len(term.factors)) if i not in given]
    sizes = [len(factor.levels) + 1 for factor in term.factors]

    def key(levels: dict[int, np.ndarray], count: int) -> np.ndarray:
        return sum(((each + 1) * prod(sizes[:i]) for i, each in levels.items()), np.zeros(count, int))

    count = len(term.cells)
    group = pd.factorize(key({i: term.cells[:, i] for i in averaged}, count))[0]
    share = np.bincount(group, np.bincount(term.codes, over, count))[group] / over.sum()
    own, keys = pd.factorize(key({i: term.cells[:, i] for i in given}, count))
    wanted = pd.Index(keys).get_indexer(
        key({i: positions(term.factors[i], cells) for i in given}, len(cells))
    )
    # The last row is empty, and is the one that -1 picks.
    return sparse.csr_array((share, (own, np.arange(count))), (len(keys) + 1, count))[wanted]
