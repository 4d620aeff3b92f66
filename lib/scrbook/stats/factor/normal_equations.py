"""Solving X'WX b = X'Wy when X has redundant columns, and knowing what can then be estimated."""

import numpy as np
from scipy import linalg

from scrbook.errors import InputError
from scrbook.stats.factor.design import Design
from scrbook.stats.factor.factorization import Factorization
from scrbook.stats.factor.matrix import widest
from scrbook.stats.factor.separation import Separation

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
    lower, kept = np.zeros(gram.shape, order="F"), np.empty(0, dtype=int)
    left, least = gram.diagonal().copy(), _PIVOT_TOLERANCE * sizes
    rest = np.flatnonzero(left > least)
    while len(rest):
        first, done, panel = rest[0], len(kept), rest[:_PANEL]
        columns = gram[panel, first:].T - lower[first:, :done] @ lower[panel, :done].T
        count, failed = len(panel) + 1, len(panel) + 1
        while failed:
            count = failed - 1
            top, failed = linalg.lapack.dpotrf(columns[panel[:count] - first, :count], lower=True)
        # The panel is taken up to its first redundant column.
        count = int(np.cumprod(top.diagonal() ** 2 > least[panel[:count]]).sum())
        if count:
            added = linalg.blas.dtrsm(1, top[:count, :count], columns[:, :count], side=1, lower=1, trans_a=1)
            lower[first:, done : done + count] = added
            left[first:] -= np.einsum("ij,ij->i", added, added)
        kept, rest = np.append(kept, panel[:count]), rest[min(count + 1, len(panel)) :]
        rest = rest[left[rest] > least[rest]]
    return kept, np.tril(lower[kept, : len(kept)])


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
        counts = counts.take(order, axis=0).take(order, axis=1)
        kept, lower = ordered_cholesky(counts, counts.diagonal())
        redundant = np.delete(np.arange(len(order)), kept)
        redundant = redundant[order[redundant].argsort()]
        self.kept, self.redundant = order[kept], order[redundant]
        # One vector for each redundant column: a change of parameters that changes no fitted value.
        self.null_space = vectors = np.zeros((design.width, len(redundant)))
        vectors[self.kept] = -linalg.cho_solve(
            (lower.T, False), counts[np.ix_(kept, redundant)], check_finite=False
        )
        vectors[self.redundant, np.arange(len(redundant))] = 1
        vectors[np.abs(vectors) < _ESTIMABLE_TOLERANCE] = 0

    @property
    def rank(self) -> int:
        return len(self.kept)

    @property
    def parameters(self) -> int:
        """The rank, with the effects whose estimate is infinite."""
        return self.rank if self.informative.all() else Basis(self.design).rank

    def estimable(self, rows: np.ndarray) -> np.ndarray:
        return np.abs(rows @ self.null_space).max(axis=-1, initial=0) < _ESTIMABLE_TOLERANCE


class NormalEquations:
    def __init__(self, basis: Basis, weights: np.ndarray | None) -> None:
        self.basis, self.weights = basis, weights
        design = basis.design
        free = np.isin(np.arange(design.width), basis.kept)
        try:
            self.factors = Factorization(design.gram(weights), free, widest(design.terms.values()))
        except linalg.LinAlgError:
            assert weights is not None  # the basis has factorized the counts
            raise InputError(
                f"The weights run from {weights.min():.3g} to {weights.max():.3g}, too far apart "
                "to fit. Look for records in another unit."
            ) from None

    def solve(self, weighted_response: np.ndarray) -> np.ndarray:
        """The solution for X' times `weighted_response`, with 0 for each redundant column."""
        return self.factors.solve(self.basis.design.totals(weighted_response))

    @property
    def inverse(self) -> np.ndarray:
        """The generalized inverse of X'WX that goes with `solve`. It is large, and is not kept."""
        return self.factors.inverse()

    def leverage(self) -> np.ndarray:
        variance = self.basis.design.variances(self.inverse)
        return variance if self.weights is None else variance * self.weights
