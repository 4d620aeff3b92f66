"""The mixed model's equations, (C'WC + precision) b = r, where C has the fixed and the random columns.

The widest term's block is diagonal. It is eliminated first, so its levels may be very many.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from scrbook.errors import InputError
from scrbook.stats.factor.design import require_few_columns
from scrbook.stats.factor.factorization import Factorization
from scrbook.stats.factor.matrix import DesignMatrix, widest
from scrbook.stats.factor.terms import Spline, Term, one_of_each

_LARGEST_TABLE = 25_000_000  # of the widest term's levels by the columns that cross it: 200 MB


class Layout:
    """C in three parts: the `wide` term, such as vessel:year; the intercept and the terms `above` it, such as
    vessel and year, which need only a row for each of its levels; and the terms that go `across` it."""

    def __init__(self, blocks: Sequence[Term | Spline], rows: int) -> None:
        self.wide = wide = max((b for b in blocks if isinstance(b, Term)), key=lambda term: len(term.cells))
        self.levels, self.width = len(wide.cells), blocks[-1].span.stop
        rest, examples = [b for b in blocks if b is not wide], one_of_each(wide.codes, self.levels)
        require_few_columns(rest)
        above = [b for b in rest if isinstance(b, Term) and (b.codes[examples][wide.codes] == b.codes).all()]
        across = [b for b in rest if b not in above]
        self.above = DesignMatrix(_packed([term.take(examples) for term in above]), self.levels)
        self.above_transposed = self.above.matrix.T
        self.across = DesignMatrix(_packed(across), rows, beside=self.levels)
        if self.levels * self.across.width > _LARGEST_TABLE:
            other = max(across, key=lambda block: len(block.columns))
            raise InputError(
                f'The {self.levels:,} levels of "{wide.name}" and the {len(other.columns):,} of "{other.name}" '
                "are too many to fit together. Group the levels of one, or leave it out."
            )
        # Each part's place among C's columns. The first column of `across` is a second intercept, and has none.
        self.upper = np.concatenate([[0], *(b.columns for b in above)])
        self.lower = np.concatenate([[0], *(b.columns for b in across)])[1:]
        self.others = np.concatenate([self.upper, self.lower])

    def dot(self, effects: np.ndarray) -> np.ndarray:
        by_level = effects[self.wide.span] + self.above.matrix @ effects[self.upper]
        return by_level[self.wide.codes] + self.across.dot(np.append(0, effects[self.lower]))

    def dot_each(self, effects: np.ndarray, choice: np.ndarray) -> np.ndarray:
        """Each row of C times its own `choice` among the columns of `effects`."""
        by_level = effects[self.wide.span] + self.above.matrix @ effects[self.upper]
        return by_level[self.wide.codes, choice] + self.across.dot_each(effects[self.lower], choice)

    def totals(self, values: np.ndarray) -> np.ndarray:
        """C' times `values`."""
        totals = np.empty(self.width)
        totals[self.wide.span] = by_level = np.bincount(self.wide.codes, values, self.levels)
        totals[self.upper], totals[self.lower] = (
            self.above_transposed @ by_level,
            self.across.totals(values)[1:],
        )
        return totals


def _packed(blocks: Sequence[Term | Spline]) -> list[Term | Spline]:
    starts = np.cumsum([1, *(len(block.columns) for block in blocks)])
    return [replace(block, start=int(start)) for block, start in zip(blocks, starts, strict=False)]


class Equations:
    """The equations of the columns marked `free`, factorized. The other columns are held."""

    def __init__(self, layout: Layout, weights: np.ndarray, precision: np.ndarray, free: np.ndarray) -> None:
        self.layout, wide, top = layout, layout.wide, layout.above.width
        totals = np.bincount(wide.codes, weights, layout.levels)
        pivots = np.where(free[wide.span], totals + precision[wide.span], np.inf)
        self._own = 1 / pivots
        # The share of a level's information that its own effect leaves to the terms above it.
        self._left = np.where(free[wide.span], precision[wide.span] * self._own, 1)
        self._taken = totals * self._own
        table = layout.across.totals_each(weights, wide.codes, layout.levels)
        self._means = table * self._own
        reduced = layout.above.gram(totals * self._left, len(layout.others))
        reduced[:top, top:] = layout.above_transposed @ np.multiply(table.T, self._left[:, None], order="C")
        reduced[top:, :top] = reduced[:top, top:].T
        reduced[top:, top:] = layout.across.gram(weights)[1:, 1:] - table @ self._means.T
        reduced[np.diag_indices(len(reduced))] += precision[layout.others]
        self._rest = Factorization(reduced, free[layout.others], widest(layout.above.terms.values()))
        self.log_determinant = self._rest.log_determinant + np.log(pivots[free[wide.span]]).sum()

    def _reduced(self, right: np.ndarray) -> np.ndarray:
        layout, wide = self.layout, right[self.layout.wide.span]
        return right[layout.others] - np.concatenate(
            [layout.above_transposed @ (wide.T * self._taken).T, self._means @ wide]
        )

    def solve(self, right: np.ndarray) -> np.ndarray:
        """For one right-hand side, or a column for each of several."""
        layout, solution = self.layout, np.empty(right.shape)
        solution[layout.others] = self._rest.solve(self._reduced(right))
        own = (
            right[layout.wide.span].T * self._own
            - (layout.above.matrix @ solution[layout.upper]).T * self._taken
        )
        solution[layout.wide.span] = own.T - self._means.T @ solution[layout.lower]
        return solution

    def covariance_of(self, rows: sparse.csr_array) -> np.ndarray:
        layout, wide = self.layout, rows[:, self.layout.wide.span]
        through = np.hstack([((wide * self._taken) @ layout.above.matrix).toarray(), wide @ self._means.T])
        reduced = rows[:, layout.others].toarray() - through
        return self._rest.covariance_of(reduced) + (wide * self._own) @ wide.T

    def variances(self) -> tuple[np.ndarray, np.ndarray]:
        """The diagonals of the inverse, and of C times the inverse times C'."""
        layout, inverse, top = self.layout, self._rest.inverse(), self.layout.above.width
        # For each level: the variances of its row above and of its mean row across, and their covariances.
        above = layout.above.variances(inverse[:top, :top])
        with_above, with_mean = (
            (layout.above.matrix @ inverse[:top, top:]).T,
            inverse[top:, top:] @ self._means,
        )
        shared, mean = (np.einsum("ij,ij->j", self._means, each) for each in (with_above, with_mean))
        columns = np.empty(layout.width)
        columns[layout.others] = inverse.diagonal()
        columns[layout.wide.span] = self._own + self._taken * (self._taken * above + 2 * shared) + mean
        by_level = self._own + self._left * (self._left * above - 2 * shared) + mean
        rows = by_level[layout.wide.codes] + layout.across.variances(np.pad(inverse[top:, top:], (1, 0)))
        return columns, rows + 2 * layout.across.dot_each(
            with_above * self._left - with_mean, layout.wide.codes
        )
