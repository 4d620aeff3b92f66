"""Factor models with random terms, for Gamma, Tweedie and binomial responses, by the Laplace approximation."""

from scrbook.models.mixed.estimation import fit_mixed
from scrbook.models.mixed.fit import MixedFit

__all__ = ["MixedFit", "fit_mixed"]
