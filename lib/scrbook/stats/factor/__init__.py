"""The multiplicative factor model behind the year-class and catch-rate reports.

It is our own because statsmodels builds a dense design, and does not say what is estimable. Here a Cholesky
factorization in the order of the terms gives the rank, the Type I sums and the null space, which decides
estimability and gives the Type III hypotheses. The tests hold it to statsmodels.
"""

from scrbook.stats.factor.fit import FactorFit, fit_factors

__all__ = ["FactorFit", "fit_factors"]
