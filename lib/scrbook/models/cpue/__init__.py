"""Catch per unit effort (CPUE), standardized for the vessels, seasons, areas and gears that fished."""

from scrbook.models.cpue.gamma import GammaModel
from scrbook.models.cpue.log_linear import LogLinearModel
from scrbook.models.cpue.selection import columns_needed
from scrbook.models.cpue.standardization import Standardization

__all__ = ["GammaModel", "LogLinearModel", "Standardization", "columns_needed"]
