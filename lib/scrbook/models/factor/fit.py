"""A fitted factor model, and what can be asked of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse, special

from scrbook.errors import InputError
from scrbook.models.factor import sums_of_squares
from scrbook.models.factor.estimates import Estimates
from scrbook.models.factor.formula import column, numbers
from scrbook.models.factor.normal_equations import Basis, NormalEquations


@dataclass(frozen=True, eq=False, repr=False)
class FactorFit(Estimates):
    """What the data cannot determine is NaN in every table, with the cause in its `note`."""

    data: pd.DataFrame
    formula: str
    family: str
    response: np.ndarray
    equations: NormalEquations
    solution: np.ndarray
    converged: bool = True

    @property
    def basis(self) -> Basis:
        return self.equations.basis

    @property
    def power(self) -> float:
        return 2 if self.family == "gamma" else 0

    @cached_property
    def weights(self) -> np.ndarray:
        if self.family == "binomial" or self.equations.weights is None:
            return np.ones(len(self.response))
        return self.equations.weights

    @property
    def _test_df(self) -> float:
        return np.inf if self.family == "binomial" else self.df_residual

    @cached_property
    def pearson_residuals(self) -> np.ndarray:
        if self.family == "gamma":
            return (self.design.times_exp(self.response, -self.solution) - 1) * np.sqrt(self.weights)
        mean = self.fitted
        if self.family == "binomial":
            return np.divide(
                self.response - mean, np.sqrt(mean * (1 - mean)), out=0 * mean, where=mean != self.response
            )
        return (self.response - mean) * np.sqrt(self.weights)

    @cached_property
    def studentized_residuals(self) -> np.ndarray:
        """Each residual over its own standard error; 0 for a record that has a parameter to itself."""
        free = 1 - self.equations.leverage()
        error = np.sqrt(self.dispersion * np.where(free > 1e-9, free, 0))
        return np.divide(self.pearson_residuals, error, out=np.zeros_like(error), where=error > 0)

    @cached_property
    def dispersion(self) -> float:
        """Pearson's estimate; for least squares, the mean square error."""
        if self.family == "binomial":
            return 1.0
        return float(self.pearson_residuals @ self.pearson_residuals) / self.df_residual

    def _covariance_of(self, rows: sparse.csr_array) -> np.ndarray:
        return self.dispersion * self.equations.factors.covariance_of(rows.toarray())

    @cached_property
    def covariance(self) -> np.ndarray:
        return self.dispersion * self.equations.inverse

    def _column_variances(self) -> np.ndarray:
        return self.dispersion * self.equations.factors.inverse_diagonal()

    def _means(
        self, cells: list[dict[str, int]], curves: Iterable[tuple[slice, np.ndarray]] = ()
    ) -> tuple[np.ndarray, np.ndarray, list[str]]:
        means, gaps = zip(*(self.design.mean_row(cell) for cell in cells), strict=True)
        rows = np.array(means)
        for span, values in curves:
            rows[:, span] = values
        mean, se = self.estimate(rows)
        notes = [
            f"not estimable: no data for {gap}" if gap else "not estimable: confounded terms" * bool(unknown)
            for gap, unknown in zip(gaps, np.isnan(mean), strict=True)
        ]
        return mean, se, notes

    def ls_means(self, *factors: str) -> pd.DataFrame:
        """Least-squares means: predictions averaged with equal weight over the other factors' levels."""
        levels = [self.design.factor(name).levels for name in factors]
        cells = product(*(range(len(each)) for each in levels))
        mean, se, note = self._means([dict(zip(factors, cell, strict=True)) for cell in cells])
        table = pd.MultiIndex.from_product(levels, names=factors).to_frame(index=False)
        return table.assign(lsmean=mean, **self._tests(mean, se), note=note)

    def predict(self, cells: pd.DataFrame) -> pd.DataFrame:
        """The linear predictor for each row of `cells`, with the standard error of that mean."""
        factors = self.design.factors.values()
        positions = pd.DataFrame({f.name: [f.position(x) for x in column(cells, f.name)] for f in factors})
        curves = [(c.span, c.at(numbers(cells, c.variable))) for c in self.design.splines.values()]
        mean, se, note = self._means(positions.to_dict("records") or [{}] * len(cells), curves)
        return cells.assign(predicted=mean, se_mean=se, note=note)

    def anova(self) -> pd.DataFrame:
        """SAS's Type III and Type I tests of each term, then the error."""
        if self.family != "normal":
            raise InputError("Sums of squares belong to least squares. Compare other fits by their deviance.")
        table = pd.DataFrame({"term": list(self.design.blocks)})
        table["df"], table["ss_type3"] = sums_of_squares.type3(self.equations, self.solution)
        table["df_type1"], table["ss_type1"] = sums_of_squares.type1(self.equations, self.solution)
        for squares, suffix in (("ss_type3", ""), ("ss_type1", "_type1")):
            df = table[f"df{suffix}"]
            table[f"f{suffix}"] = table[squares] / df.where(df > 0) / self.dispersion
            table[f"p{suffix}"] = special.fdtrc(df, self.df_residual, table[f"f{suffix}"])
        error = {"term": "error", "df": self.df_residual, "df_type1": self.df_residual}
        error |= {"ss_type3": self.deviance, "ss_type1": self.deviance}
        table = pd.concat([table, pd.DataFrame([error])], ignore_index=True)
        return table[["term", "df", "ss_type3", "f", "p", "df_type1", "ss_type1", "f_type1", "p_type1"]]

    def overall_test(self) -> pd.DataFrame:
        """The head of SAS's output: model, error and corrected total."""
        df, explained = self.basis.rank - 1, self.null_deviance - self.deviance
        mean_square = explained / df if df else np.nan
        f = mean_square / self.dispersion if self.dispersion else np.nan
        model = {"df": df, "ss": explained, "mean_square": mean_square, "f": f}
        model |= {"p": special.fdtrc(df, self.df_residual, f), "r_squared": self.r_squared}
        error = {"df": self.df_residual, "ss": self.deviance, "mean_square": self.dispersion}
        total = {"df": len(self.response) - 1, "ss": self.null_deviance}
        sources = pd.Index(["model", "error", "corrected total"], name="source")
        return pd.DataFrame([model, error, total], index=sources).reset_index()

    def to_statsmodels(self) -> Any:
        """The same model fitted by statsmodels, for its diagnostics. Its design is dense."""
        import statsmodels.api as sm

        kept = np.sort(self.basis.kept)
        names = self.coefficients().iloc[kept]
        design = pd.DataFrame(
            self.design.matrix[:, kept].toarray(), columns=(names["term"] + " " + names["level"]).str.strip()
        )
        if self.family == "normal":
            return sm.WLS(self.response, design, weights=self.weights).fit()
        if self.family == "binomial":
            used = self.basis.informative
            return sm.GLM(self.response[used], design[used], sm.families.Binomial()).fit(self.solution[kept])
        family = sm.families.Gamma(sm.families.links.Log())
        return sm.GLM(self.response, design, family, var_weights=self.weights).fit(self.solution[kept])

    def __repr__(self) -> str:
        levels = ", ".join(f"{f.name} ({len(f.levels):,})" for f in self.design.factors.values())
        return (
            f"{self.formula}  [{self.family}{'' if self.converged else ', NOT CONVERGED'}]\n"
            f"{len(self.response):,} records, {self.basis.rank:,} parameters. Levels: {levels}\n"
            f"{self.r_squared:.1%} of the variation explained; dispersion {self.dispersion:.4g}\n"
            "See .coefficients(), .anova(), .ls_means(factor), .predict(cells) and .to_statsmodels()"
        )
