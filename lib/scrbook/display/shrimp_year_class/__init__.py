"""The figures and sentences of the report on year-class strength from survey indices."""

from scrbook.display.shrimp_year_class.figures import by_survey_and_age, strength
from scrbook.display.shrimp_year_class.layouts import side_by_side, year_by_age
from scrbook.display.shrimp_year_class.sentences import method, sensitivity, summary

__all__ = ["by_survey_and_age", "method", "sensitivity", "side_by_side", "strength", "summary", "year_by_age"]
