"""What survey indices say of an assessment's recruitment, and of a later series."""

from scrbook.methods.year_classes.calibration.checks import calibration_checks
from scrbook.methods.year_classes.calibration.later import LaterSeries
from scrbook.methods.year_classes.calibration.rct3 import Rct3
from scrbook.methods.year_classes.calibration.skill import hindcast

__all__ = ["LaterSeries", "Rct3", "calibration_checks", "hindcast"]
