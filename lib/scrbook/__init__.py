"""Reproducible fisheries stock-assessment reports. The names here are all that a notebook needs."""

import sys
from importlib import import_module
from typing import Any

from scrbook.compat import ReleasedPaths
from scrbook.errors import InputError as InputError
from scrbook.version import __version__ as __version__

# Each is imported when it is first asked for, so that the command starts at once.
_HOMES = {
    "Report": "runner.loading",
    "Check": "checks",
    "CatchRates": "methods.catch_rates.analysis",
    "YearClasses": "methods.year_classes.analysis",
    "StratifiedYearClasses": "methods.year_classes.stratified.analysis",
    "LengthAssessment": "methods.length.analysis",
    "ProductionModel": "methods.production.analysis",
    "SurveyIndex": "methods.survey.analysis",
    "fit_factors": "stats.factor",
    "fit_mixed": "stats.mixed",
    "load_run": "runner.loading",
    "plot_series": "display.plots",
    "read_catch_totals": "inputs",
    "read_indices": "inputs",
    "read_lengths": "inputs",
    "read_logbooks": "inputs",
    "read_natural_mortality": "inputs",
    "read_outlines": "inputs",
    "read_series": "inputs",
    "read_strata": "inputs",
    "read_stratum_catches": "inputs",
    "read_survey_indices": "inputs",
    "read_survey_lengths": "inputs",
    "read_survey_records": "inputs.survey",
}
__all__ = ["InputError", "__version__"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'scrbook' has no attribute {name!r}")
    return getattr(import_module(f"scrbook.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


sys.meta_path.insert(0, ReleasedPaths())
