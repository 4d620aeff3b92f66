"""What this run did, in words."""

from scrbook.display.catch_rates.sentences import fitted_terms, outlier_rule
from scrbook.models.cpue import Standardization


def method(result: Standardization, min_effort: float, outlier_limit: float | None) -> str:
    return (
        f"{fitted_terms(result, 'record')} with a catch, and with effort over {min_effort:g}. "
        f"{outlier_rule('Records', 'deviance', outlier_limit)} The index is relative to {result.relative_to}."
    )
