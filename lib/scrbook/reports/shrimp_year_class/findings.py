"""The result, and each section's finding in a sentence."""

from scrbook.display.recruitment import forecast_sentence, newest_forecast
from scrbook.models.year_classes import YearClasses
from scrbook.reports.shrimp_year_class import sentences


def summary(classes: YearClasses) -> list[str]:
    """The result, in a few sentences."""
    return [*sentences.summary(classes.fitted), forecast_sentence(classes.rct3)]


def values(classes: YearClasses) -> dict[str, str]:
    """What the author's text can quote, by placeholder."""
    return sentences.values(classes.fitted) | newest_forecast(classes.rct3)
