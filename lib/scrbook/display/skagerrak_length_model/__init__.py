"""The figures and sentences of the report on the length-based assessment."""

from scrbook.display.skagerrak_length_model.layouts import (
    FORMS,
    HEADINGS,
    at_age,
    beside_table1,
    catch_options,
    comparison_series,
    departures,
    fit_totals,
    other_parameters,
    starts,
    unit,
    with_intervals,
)
from scrbook.display.skagerrak_length_model.length_figures import (
    fit_by_year,
    growth,
    observed_lengths,
    patterns_at_age,
    residual_bubbles,
)
from scrbook.display.skagerrak_length_model.revisions import main_series, refit_as_earlier
from scrbook.display.skagerrak_length_model.sentences import (
    forecast_basis,
    method,
    recovered,
    sensitivity,
    summary,
)
from scrbook.display.skagerrak_length_model.stock_figures import (
    catch_weights,
    estimates,
    forecast,
    profile,
    yield_per_recruit,
)

__all__ = [
    "FORMS",
    "HEADINGS",
    "at_age",
    "beside_table1",
    "catch_options",
    "catch_weights",
    "comparison_series",
    "departures",
    "estimates",
    "fit_by_year",
    "fit_totals",
    "forecast",
    "forecast_basis",
    "growth",
    "main_series",
    "method",
    "observed_lengths",
    "other_parameters",
    "patterns_at_age",
    "profile",
    "recovered",
    "refit_as_earlier",
    "residual_bubbles",
    "sensitivity",
    "starts",
    "summary",
    "unit",
    "with_intervals",
    "yield_per_recruit",
]
