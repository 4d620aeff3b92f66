"""A fitted factor model, and what can be asked of it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse, special

from scrbook.errors import InputError
from scrbook.stats.factor import sums_of_squares
from scrbook.stats.factor.design import Design, Reference
from scrbook.stats.factor.estimates import Estimates
from scrbook.stats.factor.estimation import prepare, solve
from scrbook.stats.factor.families import log_likelihood
from scrbook.stats.factor.likelihood_ratios import Maximum
from scrbook.stats.factor.normal_equations import Basis, NormalEquations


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
        if self.family == "gamma":  # the same, with no exponential for each record
            return (self.design.times_exp(self.response, -self.solution) - 1) * np.sqrt(self.weights)
        return super().pearson_residuals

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

    def _maximum(self, terms: Sequence[str], random: Sequence[str]) -> Maximum:
        fit = self
        if list(terms) != self.terms:
            weights = None if self.family == "binomial" else self.equations.weights
            design = Design(self.data, terms, "first", {})
            equations, effects, converged = solve(design, self.family, self.response, weights, self.formula)
            fit = replace(self, equations=equations, solution=effects, converged=converged)
        value = log_likelihood(self.family, fit.response, fit.weights, fit.deviance)
        parameters = fit.basis.parameters + (0 if self.family == "binomial" else 1)
        return Maximum(value if fit.converged else np.nan, parameters)

    @property
    def log_likelihood(self) -> float:
        """At the dispersion that maximizes it."""
        return self._full_maximum.log_likelihood

    def anova(self) -> pd.DataFrame:
        """For least squares, SAS's Type III and Type I tests of each term, then the error. Else `drop_terms`."""
        if self.family != "normal":
            return self.drop_terms()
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

    @property
    def _description(self) -> str:
        levels = ", ".join(f"{f.name} ({len(f.levels):,})" for f in self.design.factors.values())
        return (
            f"{self.formula}  [{self.family}{'' if self.converged else ', NOT CONVERGED'}]\n"
            f"{len(self.response):,} records, {self.basis.rank:,} parameters. Levels: {levels}\n"
            f"{self.r_squared:.1%} of the variation explained; dispersion {self.dispersion:.4g}"
        )


def fit_factors(
    frame: pd.DataFrame,
    formula: str,
    *,
    family: Literal["normal", "gamma", "binomial"] = "normal",
    weights: str | None = None,
    reference: Reference = "last",
    reference_levels: Mapping[str, Hashable] | None = None,
) -> FactorFit:
    """Fit a model of fixed factors. The fit has summary(), aic, anova(), predict() and residuals.

    Args:
        frame: The records.
        formula: Such as "log(cpue) ~ year + vessel + area:month + spline(depth)". Every term is a factor, but
            for a natural cubic spline: spline(depth) has 4 degrees of freedom, and spline(depth, 5) has 5.
        family: "normal", for least squares; "gamma", with a log link; or "binomial", for a response of 0 or 1.
        weights: The name of a column of variance weights, such as effort.
        reference: Each factor's reference level is its "last", as in SAS, or its "first", as in R.
        reference_levels: Other reference levels, such as {"month": 6}.

    Example:
        >>> fit = fit_factors(records, "cpue ~ year + vessel", family="gamma", weights="effort")
        >>> fit.anova()
    """
    if family not in ("normal", "gamma", "binomial"):
        raise InputError(f'family is "{family}". Give "normal", "gamma" or "binomial".')
    if family == "binomial" and weights is not None:
        raise InputError("A binomial response of 0 or 1 has no variance weights. Leave out weights.")
    design, response, weight = prepare(frame, formula, family, weights, reference, reference_levels)
    return FactorFit(frame, formula, family, response, *solve(design, family, response, weight, formula))
