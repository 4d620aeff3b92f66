"""Users' files to checked tidy tables.

Each reader returns a `Dataset`, whose `frame` has the file and line of each record. Its `checksum` does not depend
on the form of the file, the order of the rows, the letter case of labels, or digits beyond about the tenth. Only the
chosen records are checked, though the cells of all must be readable. What could move the result gives a warning, and
what could not gives a note under Data. In a confidential report, a warning has no file, line, label or value.
"""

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
