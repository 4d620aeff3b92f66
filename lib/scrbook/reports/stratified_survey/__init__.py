"""What the survey's notebook shows: its default data, its figures, its tables and its sentences."""

from scrbook.bundled import SIMULATED
from scrbook.reports.stratified_survey import findings
from scrbook.reports.stratified_survey.figures import (
    plot_ages,
    plot_distribution,
    plot_exploitation,
    plot_index,
    plot_lengths,
    plot_sampling,
)
from scrbook.reports.stratified_survey.sections import (
    save_for_other_reports,
    show_coverage,
    show_divisions,
    show_method,
    show_status,
    show_totals,
)
from scrbook.reports.stratified_survey.sentences import summary, values

__all__ = [
    "STAND_IN",
    "STAND_IN_CATCHES",
    "findings",
    "plot_ages",
    "plot_distribution",
    "plot_exploitation",
    "plot_index",
    "plot_lengths",
    "plot_sampling",
    "save_for_other_reports",
    "show_coverage",
    "show_divisions",
    "show_method",
    "show_status",
    "show_totals",
    "summary",
    "values",
]

_FOLDER = SIMULATED / "stratified_survey"
_FILES = {"tows": "tows", "length_data": "lengths", "age_data": "ages", "strata": "strata"}
STAND_IN = {name: [_FOLDER / f"{file}.csv"] for name, file in _FILES.items()}
STAND_IN_CATCHES = [_FOLDER / "catch_totals.csv"]
