"""A fitted factor model, and what can be asked of it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from scrbook.errors import InputError
from scrbook.models.factor import sums_of_squares
from scrbook.models.factor.design import Design
from scrbook.models.factor.formula import column
from scrbook.models.factor.normal_equations import Basis, NormalEquations


@dataclass(frozen=True, eq=False, repr=False)
class FactorFit:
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
    def design(self) -> Design:
        return self.basis.design

    @cached_property
    def weights(self) -> np.ndarray:
        return np.ones(len(self.response)) if self.equations.weights is None else self.equations.weights

    @property
    def df_residual(self) -> int:
        return len(self.response) - self.basis.rank

    @cached_property
    def linear_predictor(self) -> np.ndarray:
        return self.design.matrix @ self.solution

    @cached_property
    def fitted(self) -> np.ndarray:
        return np.exp(self.linear_predictor) if self.family == "gamma" else self.linear_predictor

    def _unit_deviance(self, mean: np.ndarray | float) -> np.ndarray:
        if self.family == "normal":
            return (self.response - mean) ** 2
        ratio = self.response / mean
        return np.maximum(2 * (ratio - 1 - np.log(ratio)), 0)

    @cached_property
    def deviance(self) -> float:
        """For least squares, the residual sum of squares."""
        return float(self.weights @ self._unit_deviance(self.fitted))

    @cached_property
    def null_deviance(self) -> float:
        return float(self.weights @ self._unit_deviance(np.average(self.response, weights=self.weights)))

    @property
    def r_squared(self) -> float:
        return 1 - self.deviance / self.null_deviance if self.null_deviance else np.nan

    @cached_property
    def pearson_residuals(self) -> np.ndarray:
        spread = self.fitted if self.family == "gamma" else 1
        return (self.response - self.fitted) / spread * np.sqrt(self.weights)

    @cached_property
    def deviance_residuals(self) -> np.ndarray:
        return np.sign(self.response - self.fitted) * np.sqrt(self.weights * self._unit_deviance(self.fitted))

    @cached_property
    def studentized_residuals(self) -> np.ndarray:
        """Each residual over its own standard error; 0 for a record that has a parameter to itself."""
        free = 1 - self.equations.leverage()
        error = np.sqrt(self.dispersion * np.where(free > 1e-9, free, 0))
        return np.divide(self.pearson_residuals, error, out=np.zeros_like(error), where=error > 0)

    @cached_property
    def dispersion(self) -> float:
        """Pearson's estimate; for least squares, the mean square error."""
        return float(self.pearson_residuals @ self.pearson_residuals) / self.df_residual

    @cached_property
    def covariance(self) -> np.ndarray:
        return self.dispersion * self.equations.inverse

    def _tests(self, estimate: np.ndarray, se: np.ndarray) -> dict[str, Any]:
        t = np.divide(estimate, se, out=np.full_like(se, np.nan), where=se > 0)
        return {"se": se, "df": self.df_residual, "t": t, "p": 2 * special.stdtr(self.df_residual, -abs(t))}

    def coefficients(self) -> pd.DataFrame:
        """Each level's difference from the reference level, which is shown as 0."""
        design, basis, terms = self.design, self.basis, self.design.terms.values()
        aliased = ~design.is_reference[basis.redundant]
        entangled = basis.null_space[:, aliased].any(axis=1)
        note = np.where(entangled, "not estimable", "").astype(object)
        note[basis.redundant] = np.where(aliased, "aliased", "reference")
        estimate = np.where(entangled, np.nan, self.solution)
        se = np.where(note == "", np.sqrt(self.covariance.diagonal()), np.nan)
        return pd.DataFrame(
            {
                "term": ["intercept", *(term.name for term in terms for _ in term.cells)],
                "level": ["", *(label for term in terms for label in term.labels)],
                "estimate": estimate,
                **self._tests(estimate, se),
                "note": note,
            }
        )

    def estimate(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Linear functions of the parameters and their standard errors."""
        known = np.where(self.basis.estimable(rows), 1, np.nan)
        variance = ((rows @ self.covariance) * rows).sum(axis=1)
        return known * (rows @ self.solution), known * np.sqrt(np.maximum(variance, 0))

    def _means(self, cells: list[dict[str, int]]) -> tuple[np.ndarray, np.ndarray, list[str]]:
        rows, gaps = zip(*(self.design.mean_row(cell) for cell in cells), strict=True)
        mean, se = self.estimate(np.array(rows))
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
        mean, se, note = self._means(positions.to_dict("records"))
        return cells.assign(predicted=mean, se_mean=se, note=note)

    def level_rows(self, factor: str) -> np.ndarray:
        """For each level, the row of its least-squares mean; differences of these are contrasts."""
        count = len(self.design.factor(factor).levels)
        return np.array([self.design.mean_row({factor: i})[0] for i in range(count)])

    def comparable_groups(self, factor: str) -> list[list[Any]]:
        """The sets of levels whose differences can be estimated, largest first."""
        levels, rows = self.design.factor(factor).levels, self.level_rows(factor)
        groups, left = [], np.arange(len(levels))
        while len(left):
            linked = self.basis.estimable(rows[left] - rows[left[0]])
            groups.append(levels[left[linked]].tolist())
            left = left[~linked]
        return sorted(groups, key=len, reverse=True)

    def anova(self) -> pd.DataFrame:
        """SAS's Type III and Type I tests of each term, then the error."""
        if self.family != "normal":
            raise InputError("Sums of squares belong to least squares. Compare Gamma fits by their deviance.")
        table = pd.DataFrame({"term": list(self.design.terms)})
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
