"""Stansbury (2006): its data and printed results, and the reading of its report's optional files."""

from scrbook.methods.year_classes.inputs import (
    by_year_class,
    read_later,
    read_recruitment,
    reject_unused_parameters,
)
from scrbook.reports.shrimp_year_class.paper import CITATION, DATA, show_against_paper

__all__ = ["CITATION", "DATA", "by_year_class", "read_later", "read_recruitment"]
__all__ += ["reject_unused_parameters", "show_against_paper"]
