"""The figures, tables and sentences that only the Gamma catch-rate report has."""

from scrbook.display.flemish_cap_cpue.sections import fitted_model, method, records_by_fleet, spread

__all__ = ["fitted_model", "method", "records_by_fleet", "spread"]
