"""Sinclair and Chouinard (1992): its stocks, and the figures, sentences and sections of its report."""

from scrbook.display.sampling import show_sampling
from scrbook.methods.year_classes.recruitment_tables import show_hindcast, show_rct3
from scrbook.reports.cod_year_class.figures import (
    plot_age_effects,
    plot_formulations,
    plot_mean_age,
    plot_regression,
    plot_stocks,
)
from scrbook.reports.cod_year_class.figures import strength_figure as plot_strength
from scrbook.reports.cod_year_class.findings import finding, summary, values
from scrbook.reports.cod_year_class.paper import CITATION, DATA, SPA, STRATA
from scrbook.reports.cod_year_class.paper import stocks as stock_settings
from scrbook.reports.cod_year_class.published import show_against_paper
from scrbook.reports.cod_year_class.recruitment import regressed, show_predictions, show_spa_correlations
from scrbook.reports.cod_year_class.sections import (
    show_age_tables,
    show_catches,
    show_correlations,
    show_maps,
    show_method,
    show_residuals,
    show_separate_fits,
    show_strength,
    show_tests,
)
from scrbook.reports.cod_year_class.stocks import file_name, for_stock

__all__ = ["CITATION", "DATA", "SPA", "STRATA", "file_name", "finding", "plot_age_effects"]
__all__ += ["plot_formulations", "plot_mean_age", "plot_regression", "plot_stocks", "plot_strength"]
__all__ += ["regressed", "show_against_paper", "show_age_tables", "show_catches", "show_correlations"]
__all__ += ["show_hindcast", "show_maps", "show_method", "show_predictions", "show_rct3", "show_residuals"]
__all__ += ["show_separate_fits", "show_strength", "show_tests", "stock_settings", "summary", "values"]
__all__ += ["for_stock", "show_sampling", "show_spa_correlations"]
