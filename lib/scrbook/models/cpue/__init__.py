"""Catch per unit effort (CPUE), standardized for the vessels, seasons, areas and gears that fished."""

from scrbook.models.cpue.analysis import CatchRates
from scrbook.models.cpue.model import RateModel
from scrbook.models.cpue.recommended import MixedRateModel
from scrbook.models.cpue.standardization import Standardization, standardize
from scrbook.retired import retired_names

__all__ = ["CatchRates", "MixedRateModel", "RateModel", "Standardization", "standardize"]
__all__ += ["GammaModel", "LogLinearModel", "columns_needed"]  # released, and now in compat/
__getattr__ = retired_names(__name__)
