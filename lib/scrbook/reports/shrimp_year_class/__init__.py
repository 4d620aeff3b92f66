"""Stansbury (2006): its data, and the figures, sentences and sections of its report."""

from scrbook.display.sampling import show_sampling
from scrbook.methods.year_classes.recruitment_tables import plot_rct3, show_hindcast, show_rct3
from scrbook.reports.shrimp_year_class.figures import by_survey_and_age as plot_indices
from scrbook.reports.shrimp_year_class.figures import later as plot_later
from scrbook.reports.shrimp_year_class.figures import residuals as plot_residuals
from scrbook.reports.shrimp_year_class.figures import strength as plot_strength
from scrbook.reports.shrimp_year_class.findings import finding, summary, values
from scrbook.reports.shrimp_year_class.inputs import by_year_class, read_later, read_recruitment, refuse_idle
from scrbook.reports.shrimp_year_class.layouts import year_by_age
from scrbook.reports.shrimp_year_class.length_figures import plot_lengths
from scrbook.reports.shrimp_year_class.paper import CITATION, DATA
from scrbook.reports.shrimp_year_class.sections import (
    show_against_paper,
    show_effects,
    show_later,
    show_method,
    show_modes,
    show_sensitivity,
    show_strength,
)

__all__ = ["CITATION", "DATA", "by_year_class", "finding", "plot_indices", "plot_later", "plot_lengths"]
__all__ += ["plot_rct3", "plot_residuals", "plot_strength", "read_later", "read_recruitment", "refuse_idle"]
__all__ += ["show_against_paper", "show_hindcast", "show_later", "show_method", "show_modes", "show_rct3"]
__all__ += ["show_sensitivity", "summary", "values", "year_by_age"]
__all__ += ["show_effects", "show_sampling", "show_strength"]
