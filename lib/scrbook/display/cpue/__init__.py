"""What the two catch-rate reports show alike."""

from scrbook.display.cpue.figures import index_figure
from scrbook.display.cpue.sections import (
    canonical_index,
    implausible_records,
    influence_of_terms,
    last_change,
    outliers_removed,
    published_index,
    steps,
)
from scrbook.display.cpue.sentences import summary

__all__ = [
    "canonical_index",
    "implausible_records",
    "index_figure",
    "influence_of_terms",
    "last_change",
    "outliers_removed",
    "published_index",
    "steps",
    "summary",
]
