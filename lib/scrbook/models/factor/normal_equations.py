"""Solving X'WX b = X'Wy when X has redundant columns, and knowing what can then be estimated."""

from functools import cached_property

import numpy as np
from scipy import linalg

from scrbook.errors import InputError
from scrbook.models.factor.design import Design
from scrbook.models.factor.separation import Separation

# A column is redundant when the earlier ones leave less than this share of its sum of squares.
# One linking record in ten million leaves about 1e-7; rounding error leaves about 1e-14.
_PIVOT_TOLERANCE = 1e-10
_ESTIMABLE_TOLERANCE = 1e-8
_PANEL = 64


def ordered_cholesky(gram: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The columns that add rank when taken in order, and the Cholesky factor of their X'X.

    LAPACK's pivoted Cholesky reorders by size, which would lose the reference levels and the
    sequential sums of squares. `sizes` holds each column's own sum of squares.
    """
    width = len(gram)
    lower = np.zeros((width, width), order="F")
    for start in range(0, width, _PANEL):
        stop = min(start + _PANEL, width)
        panel = gram[start:, start:stop] - lower[start:, :start] @ lower[start:stop, :start].T
        for j in range(start, stop):
            rest = panel[j - start :, j - start] - lower[j:, start:j] @ lower[j, start:j]
            if rest[0] > _PIVOT_TOLERANCE * sizes[j]:
                lower[j:, j] = rest / np.sqrt(rest[0])
    kept = np.flatnonzero(lower.diagonal())
    return kept, lower[np.ix_(kept, kept)]


class Basis:
    """Which columns of a design carry its rank. Weights play no part, so they cannot blur it."""

    def __init__(
        self, design: Design, separation: Separation | None = None, counts: np.ndarray | None = None
    ) -> None:
        """`counts` is X'X of the informative records, if that is known already."""
        self.design, self.separation = design, separation or Separation.none(design)
        self.informative = self.separation.records == 0
        if not (whole := self.informative.all()):
            design.refer_to(self.informative)
        if counts is None:
            counts = design.gram(None if whole else self.informative.astype(float))
        order = design.entry_order
        kept, self.lower = ordered_cholesky(counts[np.ix_(order, order)], counts.diagonal()[order])
        self.kept = order[kept]
        self.redundant = np.setdiff1d(order, self.kept)
        self._overlap = counts[np.ix_(self.kept, self.redundant)]

    @property
    def rank(self) -> int:
        return len(self.kept)

    @cached_property
    def null_space(self) -> np.ndarray:
        """One vector for each redundant column: a change of parameters that changes no fitted value."""
        vectors = np.zeros((self.design.width, len(self.redundant)))
        vectors[self.kept] = -linalg.cho_solve((self.lower, True), self._overlap, check_finite=False)
        vectors[self.redundant, np.arange(len(self.redundant))] = 1
        vectors[np.abs(vectors) < _ESTIMABLE_TOLERANCE] = 0
        return vectors

    def estimable(self, rows: np.ndarray) -> np.ndarray:
        return np.abs(rows @ self.null_space).max(axis=-1, initial=0) < _ESTIMABLE_TOLERANCE


class NormalEquations:
    def __init__(self, basis: Basis, weights: np.ndarray | None) -> None:
        self.basis, self.weights = basis, weights
        self.lower = basis.lower
        if weights is not None:
            gram = basis.design.gram(weights)[np.ix_(basis.kept, basis.kept)]
            try:
                self.lower = linalg.cholesky(gram, lower=True, check_finite=False)
            except linalg.LinAlgError:
                raise InputError(
                    f"The weights run from {weights.min():.3g} to {weights.max():.3g}, too far apart "
                    "to fit. Look for records in another unit."
                ) from None

    def solve(self, weighted_response: np.ndarray) -> np.ndarray:
        """The solution for X' times `weighted_response`, with 0 for each redundant column."""
        design, kept = self.basis.design, self.basis.kept
        solution = np.zeros(design.width)
        right = (design.matrix.T @ weighted_response)[kept]
        solution[kept] = linalg.cho_solve((self.lower, True), right, check_finite=False)
        return solution

    @cached_property
    def inverse(self) -> np.ndarray:
        """The generalized inverse of X'WX that goes with `solve`."""
        kept, width = self.basis.kept, self.basis.design.width
        half = np.tril(linalg.lapack.dpotri(self.lower, lower=True)[0])
        inverse = np.zeros((width, width))
        inverse[np.ix_(kept, kept)] = half + np.tril(half, -1).T
        return inverse

    def leverage(self) -> np.ndarray:
        variance = self.basis.design.variances(self.inverse)
        return variance if self.weights is None else variance * self.weights
