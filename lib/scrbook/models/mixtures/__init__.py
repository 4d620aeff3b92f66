"""Modal analysis: indices at age from survey lengths (Macdonald and Pitcher 1979)."""

from scrbook.models.mixtures.analysis import ModalAnalysis, fit_modes
from scrbook.models.mixtures.checks import modal_checks
from scrbook.models.mixtures.sensitivity import other_modes

__all__ = ["ModalAnalysis", "fit_modes", "modal_checks", "other_modes"]
