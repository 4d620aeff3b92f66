"""Gudmundsdottir and Nicolajsen (2003): what its notebook draws and says."""

from scrbook.methods.catch_rates.selection import PAPER_EXCLUSION as EXCLUSION
from scrbook.methods.catch_rates.shown.show import (
    index_finding,
    plot_index,
    plot_sampling,
    sampling_finding,
    show_diagnostics,
    show_index_table,
    show_selection,
    show_terms,
)
from scrbook.reports.flemish_cap_cpue.paper import AUTHORS, CITATION, DATA, UNITS
from scrbook.reports.flemish_cap_cpue.sentences import summary, values
from scrbook.reports.flemish_cap_cpue.show import (
    plot_spread,
    show_against_paper,
    show_fits,
    show_method,
    show_records,
    show_spread_table,
)

__all__ = [
    "AUTHORS", "CITATION", "DATA", "EXCLUSION", "UNITS", "index_finding", "plot_index", "plot_sampling",
    "plot_spread", "sampling_finding", "show_against_paper", "show_diagnostics", "show_fits", "show_index_table",
    "show_method", "show_records", "show_selection", "show_spread_table", "show_terms", "summary", "values",
]  # fmt: skip
