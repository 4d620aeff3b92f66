"""The figures, tables and sentences of the report on year classes in stratified surveys.

Most take `models`, the stocks by name, and show each in turn.
"""

from scrbook.display.cod_year_class.distribution import age_effects, catch_by_area, strata_maps, stratum_ages
from scrbook.display.cod_year_class.figures import strength_figure
from scrbook.display.cod_year_class.fits import (
    analysis_of_variance,
    formulations,
    residuals,
    retrospectives,
    separate_fits,
    stocks_compared,
    strength_table,
)
from scrbook.display.cod_year_class.published import published_results
from scrbook.display.cod_year_class.recruitment import recruitment
from scrbook.display.cod_year_class.sentences import method, summary

__all__ = [
    "age_effects",
    "analysis_of_variance",
    "catch_by_area",
    "formulations",
    "method",
    "published_results",
    "recruitment",
    "residuals",
    "retrospectives",
    "separate_fits",
    "stocks_compared",
    "strata_maps",
    "stratum_ages",
    "strength_figure",
    "strength_table",
    "summary",
]
