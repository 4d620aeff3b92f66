"""Users' files to checked tidy tables. docs/inputs.md describes what is read."""

from scrbook.inputs.dataset import Dataset
from scrbook.inputs.readers import (
    read_catch_totals,
    read_lengths,
    read_logbooks,
    read_outlines,
    read_series,
    read_strata,
    read_stratum_catches,
    read_survey_indices,
)

__all__ = [
    "Dataset",
    "read_catch_totals",
    "read_lengths",
    "read_logbooks",
    "read_outlines",
    "read_series",
    "read_strata",
    "read_stratum_catches",
    "read_survey_indices",
]
