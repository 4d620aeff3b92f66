"""A positive definite matrix with a diagonal block, as X'WX has for the levels of any one term.

That block is eliminated first, so a thousand vessels leave only the few dozen other columns to Cholesky's method.
"""

import numpy as np
from scipy import linalg


class Factorization:
    """Of the rows and columns marked `free`. The others count as 0 in the inverse."""

    def __init__(self, matrix: np.ndarray, free: np.ndarray, diagonal: slice) -> None:
        self._span, self._width = diagonal, len(matrix)
        pivots = np.where(free[diagonal], matrix.diagonal()[diagonal], np.inf)
        if not (pivots > 0).all():
            raise linalg.LinAlgError("The matrix is not positive definite.")
        others = np.delete(np.arange(len(matrix)), diagonal)
        self._rest = rest = others[free[others]]
        self._own, joint = 1 / pivots, matrix[diagonal][:, rest]
        self._means = joint * self._own[:, None]
        lower = linalg.cholesky(
            matrix[np.ix_(rest, rest)] - joint.T @ self._means, lower=True, check_finite=False
        )
        self.log_determinant = 2 * np.log(lower.diagonal()).sum() + np.log(pivots[free[diagonal]]).sum()
        self._root = linalg.lapack.dtrtri(lower, lower=True, overwrite_c=True)[0] if len(rest) else lower

    def _half(self, right: np.ndarray) -> np.ndarray:
        return self._root @ (right[self._rest] - self._means.T @ right[self._span])

    def solve(self, right: np.ndarray) -> np.ndarray:
        """For one right-hand side, or a column for each of several."""
        solution = np.zeros(right.shape)
        solution[self._rest] = rest = self._root.T @ self._half(right)
        solution[self._span] = (right[self._span].T * self._own).T - self._means @ rest
        return solution + 0.0  # or a held column can be -0, which tables would print

    def covariance_of(self, rows: np.ndarray) -> np.ndarray:
        """The rows, times the inverse, times their transpose."""
        half, own = self._half(rows.T), rows[:, self._span]
        return half.T @ half + own * self._own @ own.T

    def _inverse_parts(self) -> tuple[np.ndarray, np.ndarray]:
        """The inverse is the first times its transpose, plus the second on the diagonal."""
        half, own = np.zeros((self._width, len(self._rest))), np.zeros(self._width)
        half[self._rest], half[self._span], own[self._span] = (
            self._root.T,
            -self._means @ self._root.T,
            self._own,
        )
        return half, own

    def inverse(self) -> np.ndarray:
        half, own = self._inverse_parts()
        inverse = half @ half.T
        inverse[np.diag_indices(self._width)] += own
        return inverse

    def inverse_diagonal(self) -> np.ndarray:
        half, own = self._inverse_parts()
        return np.einsum("ij,ij->i", half, half) + own
