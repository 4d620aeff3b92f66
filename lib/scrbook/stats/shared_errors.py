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
_YOUNG_AGES = 2
_LEAST_DRAWS, _MOST_DRAWS, _MOST_NUMBERS = 500, 10_000, 1_000_000  # of a bootstrap


@dataclass(frozen=True, eq=False)
class SharedErrors:
    """The records of `fit` that agree in all the columns of one of `groups` share an error.

    `by_age` gives the two youngest ages variances of their own, for each error that is not shared between ages.

    In the formulas, Z has a column for each level of an error, X is the design and G its inverse Gram matrix.
    M = I − XGX' makes the residuals. All are scaled by the roots of the fit's weights.
    """

    fit: FactorFit
    groups: Sequence[Columns]
    by_age: bool = False

    def _indicators(self, columns: Columns) -> sparse.csr_array:
        codes = self.fit.data.groupby(list(columns), observed=True).ngroup().to_numpy()
        return sparse.csr_array((np.sqrt(self.fit.weights), (np.arange(len(codes)), codes)))

    @cached_property
    def _design(self) -> sparse.csr_array:
        return sparse.diags_array(np.sqrt(self.fit.weights)) @ self.fit.design.matrix

    @cached_property
    def _errors(self) -> dict[str, sparse.csr_array]:
        """Z for a record's own error, and for each shared one. A group with a level for each record shares nothing."""
        records = len(self.fit.data)
        every: dict[Columns, sparse.csr_array] = {("record",): sparse.eye_array(records, format="csr")}
        every |= {
            columns: z for columns in self.groups if (z := self._indicators(columns)).shape[1] < records
        }
        errors: dict[str, sparse.csr_array] = {}
        for columns, z in every.items():
            name = " × ".join(columns)
            if self.by_age and {"record", "age"} & set(columns):
                ages = pd.factorize(self.fit.data["age"], sort=True)[0].clip(max=_YOUNG_AGES)
                errors |= {f"{name} {k}": sparse.diags_array(1.0 * (ages == k)) @ z for k in np.unique(ages)}
            else:
                errors[name] = z
        return errors

    @cached_property
    def _expected(self) -> np.ndarray:
        """|Z'MZ|²: the expected sum of squares of one error's totals of residuals, for a unit of another's variance."""
        inverse, errors = self.fit.equations.inverse, list(self._errors.values())
        # Expanded, so that no dense matrix is as large as the records or the levels squared.
        crossed = [(self._design.T @ z).tocsr() for z in errors]
        hats = [inverse @ (xz @ xz.T) for xz in crossed]
        expected = np.zeros((len(errors), len(errors)))
        for j, k in zip(*np.triu_indices(len(errors)), strict=True):
            overlap = errors[j].T @ errors[k]
            mixed = np.vdot((crossed[j] @ overlap @ crossed[k].T).toarray(), inverse)
            expected[j, k] = expected[k, j] = (
                np.sum(overlap.data**2) - 2 * mixed + np.vdot(hats[j], hats[k].T)
            )
        return expected

    def _variances_from(self, residuals: np.ndarray) -> np.ndarray:
        """A row for each error, and a column for each column of `residuals`."""
        errors = self._errors.values()
        observed = np.array([np.sum((z.T @ residuals) ** 2, axis=0) for z in errors])
        # Scaled, since weights such as areas put the equations many orders of magnitude apart.
        scale = np.array([[1 / np.mean(z.data**2)] for z in errors])
        solution = np.linalg.lstsq(scale * self._expected * scale.T, scale * observed, rcond=1e-10)[0]
        return (scale * solution).clip(min=0)

    @cached_property
    def variances(self) -> pd.Series:
        """That of each error."""
        return pd.Series(self._variances_from(self.fit.pearson_residuals[:, None])[:, 0], list(self._errors))

    def _loadings(self, rows: np.ndarray) -> np.ndarray:
        """The variance of each of these linear functions of the parameters, for a unit of each error's."""
        solved = rows @ self.fit.equations.inverse
        return np.array(
            [np.sum((solved @ (self._design.T @ z)) ** 2, axis=1) for z in self._errors.values()]
        ).T

    def standard_errors(self, rows: np.ndarray) -> np.ndarray:
        """Of linear functions of the parameters."""
        return np.sqrt(self._loadings(rows) @ self.variances.to_numpy())

    def _contrasts(self, factor: str) -> tuple[pd.Index, np.ndarray]:
        """The levels that can be compared, and the rows that give each less their mean."""
        levels, linked = self.fit.design.factor(factor).levels, self.fit.comparable_groups(factor)[0]
        rows = self.fit.level_rows(factor)[levels.get_indexer(linked)]
        return pd.Index(linked, name=factor), rows - rows.mean(axis=0)

    def chance_of_widening(self, fuller: "SharedErrors", factor: str) -> float:
        """The p of the last level's standard error under `fuller` over that here, by a parametric bootstrap."""
        rng, row = np.random.default_rng(0), self._contrasts(factor)[1][-1:]
        draws = np.clip(_MOST_NUMBERS // len(self.fit.data), _LEAST_DRAWS, _MOST_DRAWS)
        drawn = np.zeros((len(self.fit.data), draws))
        for z, variance in zip(self._errors.values(), self.variances, strict=True):
            drawn += z @ rng.normal(0, np.sqrt(variance), (z.shape[1], draws))
        drawn -= self._design @ (self.fit.equations.inverse @ (self._design.T @ drawn))
        residuals = np.column_stack([self.fit.pearson_residuals, drawn])
        wide, narrow = (each._loadings(row)[0] @ each._variances_from(residuals) for each in (fuller, self))
        return float(np.mean(wide * narrow[0] >= wide[0] * narrow))

    def relative(self, factor: str) -> pd.DataFrame:
        """Each level over the geometric mean of those that it can be compared with, and the 95% limits of that."""
        levels, rows = self._contrasts(factor)
        effect, se = rows @ self.fit.solution, self.standard_errors(rows)
        # The error that a year shares is known only from as many values as there are years.
        df = min(max(self.fit.data["year"].nunique() - 2, 3), self.fit.df_residual)
        margin = special.stdtrit(df, 0.975) * se
        logs = {"relative": effect, "relative_lower": effect - margin, "relative_upper": effect + margin}
        return np.exp(pd.DataFrame(logs, levels)).assign(log_se=se)

    def outliers(self, columns: Columns) -> pd.DataFrame:
        """For each level of `columns`: its `ratio` to what the rest imply, its `share` of the scatter, and its `p`.

        A level is judged against the scatter of the others, so an error that all levels have raises no alarm.
        """
        z, inverse = self._indicators(columns), self.fit.equations.inverse
        solved = (self._design.T @ z).T @ inverse

        def left_by(other: sparse.csr_array) -> np.ndarray:
            """Z'MZ: how an error in each level of `other` shows in these levels' totals of residuals."""
            return (z.T @ other).toarray() - solved @ (self._design.T @ other)

        signals = left_by(z)
        covariance = np.zeros_like(signals)
        for other, each in zip(self._errors.values(), self.variances, strict=True):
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
        return pd.DataFrame({"ratio": np.exp(effect), "share": explained, "p": p}, labels)
