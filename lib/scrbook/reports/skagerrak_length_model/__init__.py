"""The length-based assessment of Nielsen et al. (2015): its default data and its printed estimates."""

from scrbook.methods.length.tables import with_intervals
from scrbook.reports.skagerrak_length_model.against_paper import show_against_paper
from scrbook.reports.skagerrak_length_model.paper import input_files, table1

__all__ = ["input_files", "show_against_paper", "table1", "with_intervals"]
