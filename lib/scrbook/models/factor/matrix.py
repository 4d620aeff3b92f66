"""The design matrix, held as its terms' codes, and the products that fitting needs."""

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import sparse

from scrbook.models.factor.terms import Spline, Term


class DesignMatrix:
    """Column 0 is the intercept; each block's columns follow."""

    def __init__(self, blocks: Iterable[Term | Spline], records: int) -> None:
        self.blocks = {block.name: block for block in blocks}
        self.terms = {name: block for name, block in self.blocks.items() if isinstance(block, Term)}
        self.splines = {name: block for name, block in self.blocks.items() if isinstance(block, Spline)}
        self.records = records
        self.width = 1 + sum(len(block.columns) for block in self.blocks.values())

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """Every row has the same number of entries."""
        entries = 1 + len(self.terms) + sum(len(curve.columns) for curve in self.splines.values())
        columns, values = np.zeros((self.records, entries), np.int32), np.ones((self.records, entries))
        i = 1
        for block in self.blocks.values():
            if isinstance(block, Term):
                columns[:, i] = block.codes + block.start
                i += 1
            else:
                place = slice(i, i := i + len(block.columns))
                columns[:, place], values[:, place] = block.columns, block.values
        starts = np.arange(0, columns.size + 1, entries, dtype=np.int32)
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), (self.records, self.width))

    def gram(self, weights: np.ndarray | None = None) -> np.ndarray:
        """X'WX. Each block is a two-way table of weights, quicker to tally than to multiply out."""
        gram = np.zeros((self.width, self.width))
        gram[0, 0] = self.records if weights is None else weights.sum()
        for term in self.terms.values():
            totals = np.bincount(term.codes, weights, len(term.cells))
            gram[term.columns, term.columns] = gram[0, term.span] = gram[term.span, 0] = totals
        for one, other in combinations(self.terms.values(), 2):
            shape = len(one.cells), len(other.cells)
            table = np.bincount(one.codes * shape[1] + other.codes, weights, shape[0] * shape[1])
            gram[one.span, other.span] = table.reshape(shape)
            gram[other.span, one.span] = table.reshape(shape).T
        for curve in self.splines.values():
            weighted = curve.values if weights is None else curve.values * weights[:, None]
            gram[:, curve.span] = self.matrix.T @ weighted
            gram[curve.span] = gram[:, curve.span].T.copy()
        return gram

    def variances(self, covariance: np.ndarray) -> np.ndarray:
        """The diagonal of X V X'."""
        own = covariance.diagonal() + 2 * covariance[0]
        variance = np.full(self.records, covariance[0, 0])
        for term in self.terms.values():
            variance += own[term.span][term.codes]
        for one, other in combinations(self.terms.values(), 2):
            variance += (2 * covariance[one.span, other.span]).take(
                one.codes * len(other.cells) + other.codes
            )
        # A spline meets each other spline twice in this loop, and each factor only once.
        times = np.full(self.width, 2)
        for curve in self.splines.values():
            times[curve.span] = 1
        for curve in self.splines.values():
            shared = self.matrix @ (times[:, None] * covariance[:, curve.span])
            variance += np.einsum("ij,ij->i", shared, curve.values)
        return variance
