"""Factor models with random terms, for Gamma, Tweedie and binomial responses, by the Laplace approximation."""

from scrbook.stats.mixed.fit import MixedFit, fit_mixed

__all__ = ["MixedFit", "fit_mixed"]
