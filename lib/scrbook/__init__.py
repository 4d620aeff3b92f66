"""Reproducible fisheries stock-assessment reports. The names here are all that a notebook needs."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from typing import Any

from scrbook.errors import InputError as InputError

__version__ = "1.2.0"

# Each is imported when it is first asked for, so that the command starts at once.
_HOMES = {
    "Report": "display.report",
    "Check": "checks",
    "CatchRates": "models.cpue.analysis",
    "YearClasses": "models.year_classes",
    "StratifiedYearClasses": "models.stratified.analysis",
    "LengthAssessment": "models.length.analysis",
    "SurveyIndex": "models.survey.analysis",
    "fit_factors": "models.factor",
    "fit_mixed": "models.mixed",
    "plot_series": "display.plots",
    "read_catch_totals": "inputs",
    "read_indices": "inputs",
    "read_lengths": "inputs",
    "read_logbooks": "inputs",
    "read_outlines": "inputs",
    "read_series": "inputs",
    "read_strata": "inputs",
    "read_stratum_catches": "inputs",
    "read_survey_indices": "inputs",
    "read_survey_lengths": "inputs",
    "read_survey_records": "inputs.survey",
}
__all__ = ["InputError", "__version__", "load_run"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'scrbook' has no attribute {name!r}")
    return getattr(import_module(f"scrbook.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


def load_run(name: str | None, namespace: Any, config: str | None = None) -> None:
    """Set a notebook's parameters to those of a run in scrbook.toml. `Report(run=...)` does this for you.

    A parameter that names another run's table, as run:NAME/TABLE, becomes the path of that table.

    Args:
        name: The run. None leaves the parameters as they are, and so does `scrbook run`.
        namespace: The notebook's `globals()`.
        config: The file, if it is not the scrbook.toml in this folder or above it.

    Example:
        >>> load_run("shrimp_3m", globals())
    """
    from scrbook.runner.loading import load

    load(name, namespace, config)


class _ReleasedPaths:
    """Asked last, so that only a program that uses an earlier release's paths loads compat/."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return import_module("scrbook.compat").find_spec(name) if name.startswith("scrbook.") else None


sys.meta_path.append(_ReleasedPaths())
