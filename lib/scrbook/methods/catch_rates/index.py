"""A fit's years on the log scale, and the indices that follow from them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from scrbook.methods.catch_rates.delta import DeltaFit, parts_of
from scrbook.stats.factor import FactorFit
from scrbook.stats.factor.formula import variables
from scrbook.stats.mixed import MixedFit

Z_95 = 1.96

AnyFit = FactorFit | MixedFit | DeltaFit


@dataclass(frozen=True, eq=False)
class YearEffects:
    """Only differences between the years mean anything."""

    years: list[int]
    values: np.ndarray
    covariance: np.ndarray
    df: float = np.inf  # of Student's t, for the limits

    def relative(self, year: int | None = None) -> pd.DataFrame:
        """To a year; or to the geometric mean of them all, which is the canonical index (Francis 1999)."""
        each = np.eye(len(self.years))
        contrasts = each - (each.mean(axis=0) if year is None else each[self.years.index(year)])
        variance = ((contrasts @ self.covariance) * contrasts).sum(axis=1)
        table = with_limits(contrasts @ self.values, np.sqrt(np.maximum(variance, 0)), self.df)
        return table.set_axis(pd.Index(self.years, name="year"))


def year_effects(fit: AnyFit, years: list[int]) -> YearEffects:
    """`years` must be linked to each other."""
    (fit,) = parts_of(fit)
    columns = fit.design.terms["year"].columns[fit.design.factor("year").levels.get_indexer(years)]
    return YearEffects(years, fit.solution[columns], fit.covariance_among(columns))


def shared_errors(fit: AnyFit) -> dict[str, int]:
    """The random terms by which some of a year's records share an error, each with its degrees of freedom.

    Area by year is not one, since the index sums over those same areas.
    """
    rate = parts_of(fit)[0]
    terms = rate.df_within("year") if isinstance(rate, MixedFit) else {}
    return {name: df for name, df in terms.items() if df > 0 and set(variables(name)) != {"area", "year"}}


def quantile_95(df: float) -> float:
    return Z_95 if np.isinf(df) else float(special.stdtrit(df, 0.975))


def reference_of(fit: AnyFit) -> int:
    return int(fit.design.factor("year").levels[fit.design.reference["year"]])


def level_index(fit: AnyFit, factor: str) -> pd.DataFrame:
    """Each level's multiplier, relative to the reference level; for a delta model, in the rate of a catch."""
    fit = parts_of(fit)[0]
    rows = fit.level_rows(factor)
    effect, se = fit.estimate(rows - rows[fit.design.reference[factor]])
    return pd.DataFrame({factor: fit.design.factor(factor).levels, "index": np.exp(effect), "se": se})


def with_limits(effect: ArrayLike, se: ArrayLike, df: float = np.inf) -> pd.DataFrame:
    """Log-scale effects as an index with its 95% limits."""
    effect, se = np.asarray(effect, dtype=float), np.asarray(se, dtype=float)
    margin = quantile_95(df) * se
    logs = pd.DataFrame({"index": effect, "lower": effect - margin, "upper": effect + margin})
    return np.exp(logs).assign(se=se)
