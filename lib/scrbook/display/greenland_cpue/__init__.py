"""The figures, tables and sentences that only the log-linear catch-rate report has."""

from scrbook.display.greenland_cpue.figures import titled
from scrbook.display.greenland_cpue.sections import (
    alternatives,
    fitted_model,
    index_label,
    margins,
    method,
    monthly_index,
    published_months,
    seasonality,
    summary,
)

__all__ = [
    "alternatives",
    "fitted_model",
    "index_label",
    "margins",
    "method",
    "monthly_index",
    "published_months",
    "seasonality",
    "summary",
    "titled",
]
