"""The multiplicative factor model behind the year-class and catch-rate reports."""

from scrbook.stats.factor.fit import FactorFit, fit_factors

__all__ = ["FactorFit", "fit_factors"]
