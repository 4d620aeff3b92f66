"""Restricted maximum likelihood with a residual variance for each group, as in SAS's PROC MIXED."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from scrbook.errors import InputError
from scrbook.stats.factor.estimation import least_squares
from scrbook.stats.factor.fit import FactorFit
from scrbook.stats.factor.normal_equations import NormalEquations
from scrbook.stats.factor.terms import Factor, encode

_LOG_RANGE = 16  # how far a group's log variance may move from the common one
_NO_INFORMATION = 1e-4  # residual degrees of freedom below which a group says nothing of its variance


@dataclass(frozen=True, eq=False)
class RemlFit:
    fit: FactorFit  # weighted by the inverse variances
    minus_2_reml: float
    variances: pd.DataFrame  # group, records, variance, lower, upper, note
    parameters: int  # the variances that the data bear on
    converged: bool

    @property
    def collapsed(self) -> list[str]:
        """Groups whose variance went to zero: the fit passes through their every record."""
        return self.variances.loc[self.variances["note"] == "at zero", "group"].tolist()

    def statistics(self) -> pd.DataFrame:
        """The criteria as PROC MIXED defines them under REML."""
        d, n = self.parameters, max(self.fit.df_residual, self.parameters + 2)
        penalties = [0, 2 * d, 2 * d * n / (n - d - 1), d * np.log(len(self.fit.response))]
        names = ["−2 REML log likelihood", "AIC", "AICC", "BIC"]
        return pd.DataFrame({"criterion": names, "value": self.minus_2_reml + np.array(penalties)})


def fit_reml(ordinary: FactorFit, by: str | None = None) -> RemlFit:
    """Refit an unweighted least-squares model with a variance for each level of `by`, or one for all."""
    if ordinary.deviance <= 1e-20 * ordinary.null_deviance or not ordinary.null_deviance:
        raise InputError(
            "The model fits every record exactly, so there is no error to estimate. Check the data."
        )
    everything = Factor("", pd.Index(["all"]), np.zeros(len(ordinary.response), dtype=int))
    groups = encode(ordinary.data, by) if by else everything

    def weighted(log_variance: np.ndarray) -> FactorFit:
        equations = NormalEquations(ordinary.basis, np.exp(-log_variance)[groups.codes])
        return replace(ordinary, equations=equations, solution=least_squares(equations, ordinary.response))

    def objective(log_variance: np.ndarray) -> tuple[float, np.ndarray]:
        fit = weighted(log_variance)
        value = fit.df_residual * np.log(2 * np.pi) + log_variance[groups.codes].sum() + fit.deviance
        value += fit.equations.factors.log_determinant
        return value, np.bincount(groups.codes, 1 - fit.equations.leverage() - fit.pearson_residuals**2)

    common = np.log(ordinary.dispersion)
    best = np.full(len(groups.levels), common)
    if len(best) > 1:  # a single variance is the mean square error
        from scipy import optimize  # slow to import

        bounds = [(common - _LOG_RANGE, common + _LOG_RANGE)] * len(best)
        options = {"ftol": 1e-15, "gtol": 1e-8, "maxiter": 2000}
        best = optimize.minimize(
            objective, best, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        ).x
    fit, (value, gradient) = weighted(best), objective(best)
    informative = np.bincount(groups.codes, 1 - ordinary.equations.leverage()) > _NO_INFORMATION
    collapsed = best < common - _LOG_RANGE / 2
    variances = _variance_table(fit, groups, np.exp(best), informative, collapsed)
    converged = bool(np.abs(gradient[~collapsed]).max(initial=0) < 1e-3)
    return RemlFit(fit, float(value), variances, int(informative.sum()), converged)


def _variance_table(
    fit: FactorFit, groups: Factor, variance: np.ndarray, informative: np.ndarray, collapsed: np.ndarray
) -> pd.DataFrame:
    """Satterthwaite's 95% limits, from the observed information."""
    free = np.flatnonzero(informative & ~collapsed)
    spread = np.linalg.pinv(_information(fit, groups)[np.ix_(free, free)]).diagonal()
    df = np.full(len(variance), np.nan)
    df[free] = 2 / np.where(spread > 0, spread, np.nan)
    with np.errstate(divide="ignore", over="ignore"):
        limits = {
            side: df * variance / special.chdtri(df, p) for side, p in (("lower", 0.025), ("upper", 0.975))
        }
    return pd.DataFrame(
        {
            "group": groups.levels.astype(str),
            "records": np.bincount(groups.codes),
            "variance": np.where(informative, variance, np.nan),
            **limits,
            "note": np.select([~informative, collapsed], ["not estimable", "at zero"], ""),
        }
    )


def _information(fit: FactorFit, groups: Factor) -> np.ndarray:
    """Minus the second derivatives of the restricted log likelihood in the log variances, at its peak."""
    inverse, residuals = fit.equations.inverse, fit.pearson_residuals
    members = [groups.codes == g for g in range(len(groups.levels))]
    hats = np.array([inverse @ fit.design.gram(fit.weights * member) for member in members])
    scores = np.array([fit.design.matrix.T @ (np.sqrt(fit.weights) * residuals * m) for m in members])
    own = np.bincount(groups.codes, residuals**2 - 0.5 + fit.equations.leverage())
    return (
        np.diag(own) - scores @ inverse @ scores.T - 0.5 * np.einsum("gij,hji->gh", hats, hats, optimize=True)
    )
