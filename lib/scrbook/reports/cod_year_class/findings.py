"""The result, and each section's finding in a sentence."""

from scrbook.models.stratified.analysis import StratifiedYearClasses
from scrbook.reports.cod_year_class import sentences


def summary(classes: StratifiedYearClasses) -> list[str]:
    """The result, in a few sentences."""
    return sentences.summary(classes.models, classes.rct3)


def values(classes: StratifiedYearClasses) -> dict[str, str]:
    """What the author's text can quote, by placeholder."""
    return sentences.values(classes.models, classes.rct3)
