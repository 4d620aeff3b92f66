"""An age-structured stock fitted to catch and survey at length, with reference points and a forecast."""

from scrbook.methods.length.advice import Advice
from scrbook.methods.length.defaults import choices_for, stock_for
from scrbook.methods.length.model import LengthModel
from scrbook.methods.length.observations import Observations, observe
from scrbook.methods.length.options import Outlook
from scrbook.methods.length.settings import Choices, Stock

__all__ = [
    "Advice",
    "Choices",
    "LengthModel",
    "Observations",
    "Outlook",
    "Stock",
    "choices_for",
    "observe",
    "stock_for",
]
