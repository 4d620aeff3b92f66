"""Standard errors of a least-squares fit whose records share errors, as those of one survey year do.

The estimates stay as they are. The variance of each shared error comes from the method of moments.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse, special

from scrbook.stats.factor import FactorFit

Columns = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SharedErrors:
    """The records of `fit` that agree in all the columns of one of `groups` share an error.

    In the formulas, Z has a column for each level of a group, X is the design and G its inverse Gram matrix.
    M = I − XGX' makes the residuals. All are scaled by the roots of the fit's weights.
    """

    fit: FactorFit
    groups: Sequence[Columns]

    def _indicators(self, columns: Columns) -> sparse.csr_array:
        codes = self.fit.data.groupby(list(columns), observed=True).ngroup().to_numpy()
        return sparse.csr_array((np.sqrt(self.fit.weights), (np.arange(len(codes)), codes)))

    @cached_property
    def _design(self) -> sparse.csr_array:
        return sparse.diags_array(np.sqrt(self.fit.weights)) @ self.fit.design.matrix

    @cached_property
    def _shared(self) -> dict[Columns, sparse.csr_array]:
        """Z for each group. One with a level for each record shares nothing."""
        every = {columns: self._indicators(columns) for columns in self.groups}
        return {columns: z for columns, z in every.items() if z.shape[1] < z.shape[0]}

    @cached_property
    def variances(self) -> pd.Series:
        """That of a record's own error, and then of each shared one."""
        inverse, residuals, shared = (
            self.fit.equations.inverse,
            self.fit.pearson_residuals,
            self._shared.values(),
        )
        crossed = [self._design.T @ z for z in shared]
        solved = [inverse @ xz for xz in crossed]
        hats = [gxz @ xz.T for gxz, xz in zip(solved, crossed, strict=True)]
        # The expected sum of squares of the residuals, and of each group's totals, for a unit of each variance.
        expected = np.zeros((len(shared) + 1, len(shared) + 1))
        expected[0, 0] = self.fit.df_residual
        for j, z in enumerate(shared):
            expected[0, j + 1] = expected[j + 1, 0] = self.fit.weights.sum() - np.trace(hats[j])
            for k, other in enumerate(shared):
                # |Z'MZ|², expanded so that no matrix is as large as the levels squared.
                overlap = z.T @ other
                mixed = (crossed[j] @ overlap).multiply(solved[k]).sum()
                expected[j + 1, k + 1] = overlap.power(2).sum() - 2 * mixed + np.sum(hats[j] * hats[k].T)
        observed = [residuals @ residuals, *(np.sum((z.T @ residuals) ** 2) for z in shared)]
        # Scaled, since weights such as areas put the equations many orders of magnitude apart.
        scale = np.r_[1, np.full(len(shared), 1 / self.fit.weights.mean())]
        solution = (
            scale * np.linalg.lstsq(expected * np.outer(scale, scale), scale * observed, rcond=1e-10)[0]
        )
        return pd.Series(solution.clip(min=0), ["record", *map(" × ".join, self._shared)])

    def standard_errors(self, rows: np.ndarray) -> np.ndarray:
        """Of linear functions of the parameters."""
        own, *others = self.variances
        solved = rows @ self.fit.equations.inverse
        variance = own * np.sum(solved * rows, axis=1)
        for z, each in zip(self._shared.values(), others, strict=True):
            variance += each * np.sum((solved @ (self._design.T @ z)) ** 2, axis=1)
        return np.sqrt(variance)

    def relative(self, factor: str) -> pd.DataFrame:
        """Each level over the geometric mean of those that it can be compared with, and the 95% limits of that."""
        levels, linked = self.fit.design.factor(factor).levels, self.fit.comparable_groups(factor)[0]
        rows = self.fit.level_rows(factor)[levels.get_indexer(linked)]
        rows = rows - rows.mean(axis=0)
        effect, se = rows @ self.fit.solution, self.standard_errors(rows)
        # The error that a year shares is known only from as many values as there are years.
        df = min(max(self.fit.data["year"].nunique() - 2, 3), self.fit.df_residual)
        margin = special.stdtrit(df, 0.975) * se
        logs = {"relative": effect, "relative_lower": effect - margin, "relative_upper": effect + margin}
        return np.exp(pd.DataFrame(logs, pd.Index(linked, name=factor))).assign(log_se=se)

    def outliers(self, columns: Columns) -> pd.DataFrame:
        """For each level of `columns`: its `ratio` to what the rest imply, and the `p` of that.

        A level is judged against the scatter of the others, so an error that all levels have raises no alarm.
        """
        z, inverse = self._indicators(columns), self.fit.equations.inverse
        solved = (self._design.T @ z).T @ inverse

        def left_by(other: sparse.csr_array) -> np.ndarray:
            """Z'MZ: how an error in each level of `other` shows in these levels' totals of residuals."""
            return (z.T @ other).toarray() - solved @ (self._design.T @ other)

        own, *others = self.variances
        signals = left_by(z)
        covariance = own * signals
        for other, each in zip(self._shared.values(), others, strict=True):
            covariance += each * (left := left_by(other)) @ left.T
        values, vectors = np.linalg.eigh(covariance)
        kept = values > 1e-9 * values.max()
        whiten = (vectors[:, kept] / np.sqrt(values[kept])).T
        totals, signals, df = whiten @ (z.T @ self.fit.pearson_residuals), whiten @ signals, kept.sum() - 1
        sizes = np.sum(signals**2, axis=0)
        effect = totals @ signals / np.where(sizes > 1e-9 * sizes.max(), sizes, np.nan)
        explained = effect**2 * sizes / (totals @ totals)
        p = special.betainc(df / 2, 0.5, (1 - explained).clip(0, 1)) if df > 0 else np.nan
        labels = self.fit.data.groupby(list(columns), observed=True).size().index
        return pd.DataFrame({"ratio": np.exp(effect), "p": p}, labels)
