"""The multiplicative factor model behind the year-class and catch-rate reports."""

from scrbook.models.factor.estimation import fit_factors
from scrbook.models.factor.fit import FactorFit

__all__ = ["FactorFit", "fit_factors"]
