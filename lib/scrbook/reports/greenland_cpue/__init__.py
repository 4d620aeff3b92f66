"""Carlsson and Lassen (1991): what its notebook draws and says."""

from scrbook.methods.catch_rates.shown.show import (
    index_finding,
    plot_index,
    plot_sampling,
    sampling_finding,
    show_diagnostics,
    show_index_table,
    show_selection,
)
from scrbook.reports.greenland_cpue.paper import AUTHORS, CITATION, DATA, UNITS
from scrbook.reports.greenland_cpue.show import (
    months_finding,
    plot_areas,
    plot_months,
    show_against_paper,
    show_alternatives,
    show_fits,
    show_method,
    show_records,
    show_seasons,
    summary,
    values,
)

__all__ = [
    "AUTHORS", "CITATION", "DATA", "UNITS", "index_finding", "months_finding", "plot_areas", "plot_index",
    "plot_months", "plot_sampling", "sampling_finding", "show_against_paper", "show_alternatives", "show_diagnostics",
    "show_fits", "show_index_table", "show_method", "show_records", "show_seasons", "show_selection", "summary",
    "values",
]  # fmt: skip
