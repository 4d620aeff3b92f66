"""Catch per unit effort (CPUE), standardized for the vessels, seasons, areas and gears that fished."""

from scrbook.methods.catch_rates.analysis import CatchRates
from scrbook.methods.catch_rates.model import MixedRateModel, RateModel
from scrbook.methods.catch_rates.standardization import Standardization, standardize

__all__ = ["CatchRates", "MixedRateModel", "RateModel", "Standardization", "standardize"]
