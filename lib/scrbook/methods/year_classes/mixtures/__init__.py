"""Modal analysis: indices at age from survey lengths (Macdonald and Pitcher 1979)."""

from scrbook.methods.year_classes.mixtures.analysis import ModalAnalysis, fit_modes
from scrbook.methods.year_classes.mixtures.checks import modal_checks, other_modes

__all__ = ["ModalAnalysis", "fit_modes", "modal_checks", "other_modes"]
