"""What survey indices say of an assessment's recruitment, and of a later series."""

from scrbook.models.calibration.checks import calibration_checks
from scrbook.models.calibration.later import LaterSeries
from scrbook.models.calibration.rct3 import Rct3
from scrbook.models.calibration.skill import hindcast

__all__ = ["LaterSeries", "Rct3", "calibration_checks", "hindcast"]
