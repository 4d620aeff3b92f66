"""An age-structured stock fitted to catch and survey at length, with reference points and a forecast."""

from scrbook.models.length.advice import Advice
from scrbook.models.length.assessment import LengthModel
from scrbook.models.length.methods import choices_for, stock_for
from scrbook.models.length.observations import Observations, observe
from scrbook.models.length.options import Outlook
from scrbook.models.length.records import records_used
from scrbook.models.length.settings import Choices, Stock

__all__ = [
    "Advice",
    "Choices",
    "LengthModel",
    "Observations",
    "Outlook",
    "Stock",
    "choices_for",
    "observe",
    "records_used",
    "stock_for",
]
