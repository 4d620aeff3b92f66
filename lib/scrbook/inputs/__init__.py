"""Users' files to checked tidy tables. docs/inputs.md describes what is read."""

from scrbook.inputs.choice import check_rules
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.readers import (
    read_catch_totals,
    read_indices,
    read_lengths,
    read_logbooks,
    read_natural_mortality,
    read_outlines,
    read_series,
    read_strata,
    read_stratum_catches,
    read_survey_indices,
    read_survey_lengths,
)

__all__ = [
    "Dataset",
    "check_rules",
    "read_catch_totals",
    "read_indices",
    "read_lengths",
    "read_logbooks",
    "read_natural_mortality",
    "read_outlines",
    "read_series",
    "read_strata",
    "read_stratum_catches",
    "read_survey_indices",
    "read_survey_lengths",
]
