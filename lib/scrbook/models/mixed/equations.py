"""The mixed model's equations, (C'WC + precision) b = r, where C has the fixed and the random columns.

The widest term's block is diagonal. It is eliminated first, so its levels may be any number.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from scrbook.models.factor.design import require_few_columns
from scrbook.models.factor.matrix import DesignMatrix
from scrbook.models.factor.normal_equations import cholesky_inverse, cholesky_solve
from scrbook.models.factor.terms import Spline, Term

_PANEL = 128


class Layout:
    """C, as its widest term and the rest.

    Neighbouring levels of the widest term, such as one vessel's years, meet few of the other columns. So the
    block that joins the two is held as dense panels, each of some levels by the columns that they meet.
    """

    def __init__(self, blocks: Sequence[Term | Spline], rows: int) -> None:
        self.wide = wide = max((b for b in blocks if isinstance(b, Term)), key=lambda term: len(term.cells))
        levels, self.width = len(wide.cells), blocks[-1].span.stop
        self.others = np.delete(np.arange(self.width), wide.span)
        rest = [replace(b, start=b.start - levels * (b.start > wide.start)) for b in blocks if b is not wide]
        require_few_columns(rest)
        self.rest = DesignMatrix(rest, rows)

        matrix = self.rest.matrix
        place = matrix.indices.reshape(rows, -1) + (wide.codes // _PANEL * self.rest.width)[:, None]
        met = np.zeros((-(-levels // _PANEL), self.rest.width), dtype=bool)
        met.ravel()[place] = True
        self.panels = [
            (slice(i * _PANEL, min((i + 1) * _PANEL, levels)), np.flatnonzero(row))
            for i, row in enumerate(met)
        ]
        self.pattern = sparse.csr_array(met)[np.arange(levels) // _PANEL]
        slots = (met.cumsum(axis=1, dtype=np.int32) - 1).take(place) + self.pattern.indptr[wide.codes, None]
        # Takes the rows' weights to the panels' entries.
        self.slots = sparse.csr_array((matrix.data, slots.ravel(), matrix.indptr), (rows, self.pattern.nnz))

    def dot(self, effects: np.ndarray) -> np.ndarray:
        return self.rest.dot(effects[self.others]) + effects[self.wide.span][self.wide.codes]

    def dot_each(self, effects: np.ndarray, choice: np.ndarray) -> np.ndarray:
        """Each row of C times its own `choice` among the columns of `effects`."""
        matrix, shape = self.rest.matrix, (len(choice), -1)
        rest = effects[self.others][matrix.indices.reshape(shape), choice[:, None]]
        wide = effects[self.wide.span][self.wide.codes, choice]
        return np.einsum("ij,ij->i", rest, matrix.data.reshape(shape)) + wide

    def totals(self, values: np.ndarray) -> np.ndarray:
        """C' times `values`."""
        totals = np.empty(self.width)
        totals[self.others] = self.rest.totals(values)
        totals[self.wide.span] = np.bincount(self.wide.codes, values, len(self.wide.cells))
        return totals

    def split(self, entries: np.ndarray) -> list[np.ndarray]:
        """The panels, as views of their entries."""
        starts = self.pattern.indptr
        return [
            entries[starts[levels.start] : starts[levels.stop]].reshape(-1, len(met))
            for levels, met in self.panels
        ]


class Equations:
    """The equations of the columns marked `free`, factorized. The other columns are held."""

    def __init__(self, layout: Layout, weights: np.ndarray, precision: np.ndarray, free: np.ndarray) -> None:
        self.layout, wide, pattern = layout, layout.wide, layout.pattern
        diagonal = np.bincount(wide.codes, weights, len(wide.cells)) + precision[wide.span]
        diagonal = np.where(free[wide.span], diagonal, np.inf)
        self._own = 1 / diagonal
        joint = weights @ layout.slots
        scaled = joint * np.repeat(self._own, np.diff(pattern.indptr))
        self._means = sparse.csr_array((scaled, pattern.indices, pattern.indptr), pattern.shape)
        self._means_transposed = self._means.T
        reduced = layout.rest.gram(weights)
        reduced[np.diag_indices_from(reduced)] += precision[layout.others]
        for (_, met), one, other in zip(
            layout.panels, layout.split(joint), layout.split(scaled), strict=True
        ):
            reduced[met[:, None], met] -= one.T @ other
        # A held column becomes one of the identity, which spares a copy without it.
        self._held = held = np.flatnonzero(~free[layout.others])
        reduced[held], reduced[:, held], reduced[held, held] = 0, 0, 1
        self._lower = linalg.cholesky(reduced.T, lower=True, overwrite_a=True, check_finite=False)
        self.log_determinant = (
            2 * np.log(self._lower.diagonal()).sum() + np.log(diagonal[free[wide.span]]).sum()
        )

    def solve(self, right: np.ndarray) -> np.ndarray:
        """For one right-hand side, or a column for each of several."""
        span, others = self.layout.wide.span, self.layout.others
        reduced = right[others] - self._means_transposed @ right[span]
        reduced[self._held] = 0
        solution = np.empty(right.shape)
        solution[others] = rest = cholesky_solve(self._lower, reduced)
        solution[span] = (right[span].T * self._own).T - self._means @ rest
        return solution

    def covariance_of(self, rows: sparse.csr_array) -> np.ndarray:
        wide = rows[:, self.layout.wide.span]
        reduced = (rows[:, self.layout.others] - wide @ self._means).toarray().T
        reduced[self._held] = 0
        half = linalg.solve_triangular(self._lower, reduced, lower=True, overwrite_b=True, check_finite=False)
        return half.T @ half + (wide * self._own) @ wide.T

    def variances(self) -> tuple[np.ndarray, np.ndarray]:
        """The diagonals of the inverse, and of C times the inverse times C'."""
        layout = self.layout
        inverse = cholesky_inverse(self._lower)
        inverse[self._held, self._held] = 0
        joint, own = np.empty(layout.pattern.nnz), self._own.copy()
        panels = zip(layout.panels, layout.split(self._means.data), layout.split(joint), strict=True)
        for (levels, met), means, out in panels:
            np.matmul(means, inverse[met[:, None], met], out=out)
            own[levels] += np.einsum("ij,ij->i", means, out)
        columns = np.empty(layout.width)
        columns[layout.others], columns[layout.wide.span] = inverse.diagonal(), own
        return columns, layout.rest.variances(inverse) - 2 * (layout.slots @ joint) + own[layout.wide.codes]
