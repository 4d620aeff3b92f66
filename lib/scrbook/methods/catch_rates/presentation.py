"""What a notebook can ask a report to show or say of a CatchRates, by name."""

from scrbook.display.items import Presentation
from scrbook.methods.catch_rates.tables import diagnostics, fits, indices, records
from scrbook.methods.catch_rates.text import findings
from scrbook.methods.catch_rates.text.method import method

PRESENTATION = Presentation(
    items={
        "selection": records.selection,
        "sampling": records.sampling,
        "areas": records.areas,
        "method": method,
        "effort": records.effort,
        "cells": records.cells,
        "fits": fits.fits,
        "term_tests": fits.term_tests,
        "monthly_index": indices.monthly_index,
        "seasonality": indices.seasonality,
        "index": indices.index,
        "alternatives": indices.alternatives,
        "unfished_areas": diagnostics.unfished,
        "last_change": diagnostics.last_change,
        "canonical_index": diagnostics.canonical_index,
        "steps": diagnostics.steps,
        "influence": diagnostics.influence,
        "quantile_residuals": diagnostics.quantile_residuals,
        "methods": diagnostics.methods,
    },
    findings={
        "cpue_by_year": findings.range_of_means,
        "records_by_fleet": findings.largest_fleet,
        "sd_on_mean": findings.range_of_cv,
        "index": findings.extremes,
    },
    summary=lambda rates: findings.summary(rates.results),
    values=lambda rates: findings.values(rates.results),
)
