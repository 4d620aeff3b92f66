"""Catch per unit effort (CPUE), standardized for the vessels, seasons, areas and gears that fished."""

from scrbook.models.cpue.analysis import CatchRates
from scrbook.models.cpue.model import RateModel
from scrbook.models.cpue.papers import GammaModel, LogLinearModel
from scrbook.models.cpue.recommended import MixedRateModel
from scrbook.models.cpue.selection import columns_needed
from scrbook.models.cpue.standardization import Standardization, standardize

__all__ = [
    "CatchRates",
    "GammaModel",
    "LogLinearModel",
    "MixedRateModel",
    "RateModel",
    "Standardization",
    "columns_needed",
    "standardize",
]
