"""The length-based assessment of Nielsen et al. (2015): its default data, figures, tables and sections."""

from scrbook.reports.skagerrak_length_model.findings import findings
from scrbook.reports.skagerrak_length_model.length_figures import fit_by_year as plot_fit
from scrbook.reports.skagerrak_length_model.length_figures import growth as plot_growth
from scrbook.reports.skagerrak_length_model.length_figures import observed_lengths as plot_lengths
from scrbook.reports.skagerrak_length_model.paper import CITATION, input_files
from scrbook.reports.skagerrak_length_model.revisions import refit_as_earlier
from scrbook.reports.skagerrak_length_model.sections import (
    show_against_paper,
    show_catch_options,
    show_catch_weight,
    show_lengths,
    show_method,
    show_reference_points,
    show_series,
    show_stock,
)
from scrbook.reports.skagerrak_length_model.sentences import summary, values
from scrbook.reports.skagerrak_length_model.stock_figures import abundance as plot_abundance
from scrbook.reports.skagerrak_length_model.stock_figures import estimates as plot_stock
from scrbook.reports.skagerrak_length_model.stock_figures import forecast as plot_forecast
from scrbook.reports.skagerrak_length_model.stock_figures import yield_per_recruit as plot_yield
from scrbook.reports.skagerrak_length_model.supplement import (
    show_choices,
    show_natural_mortality,
    show_parameters,
    show_residuals,
    show_starts,
)

__all__ = [
    "CITATION",
    "findings",
    "input_files",
    "plot_abundance",
    "plot_fit",
    "plot_forecast",
    "plot_growth",
    "plot_lengths",
    "plot_stock",
    "plot_yield",
    "refit_as_earlier",
    "show_against_paper",
    "show_catch_options",
    "show_catch_weight",
    "show_choices",
    "show_lengths",
    "show_method",
    "show_natural_mortality",
    "show_parameters",
    "show_reference_points",
    "show_residuals",
    "show_series",
    "show_starts",
    "show_stock",
    "summary",
    "values",
]
