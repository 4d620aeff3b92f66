"""What the catch-rate notebooks of versions 1.1 and 1.2 took from their papers' modules."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from scrbook.compat.catch_rate_models import rates_by_year, sd_on_mean
from scrbook.display import canvas, maps, plots
from scrbook.display.canvas import Plot
from scrbook.display.report import Report
from scrbook.display.sampling import plot_sampling
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates import CatchRates, Standardization, figures
from scrbook.methods.catch_rates.selection import Cells, Hauls
from scrbook.methods.catch_rates.standardization import BEYOND_LIMIT
from scrbook.methods.catch_rates.tables import diagnostics, each_series, indices, records
from scrbook.methods.catch_rates.text import UNNAMED, Units, findings, method, titled
from scrbook.methods.catch_rates.text.method import AUTHORS
from scrbook.stats.regression import Line
from scrbook.text.numbers import ices

FLEMISH_AUTHORS, GREENLAND_AUTHORS = AUTHORS.values()
FLEMISH_METHOD = method.paper_formulas("gamma", "effort", ["year", "other terms"], by_size=False)
GREENLAND_METHOD = method.paper_formulas("normal", None, ["year", "other terms"], by_size=True)


def summary(rates: CatchRates) -> list[str]:
    return findings.summary(rates.results)


def values(rates: CatchRates) -> dict[str, str]:
    return findings.values(rates.results)


def plot_index(rates: CatchRates) -> Plot:
    tables = titled({size: result.index for size, result in each_series(rates)})
    return figures.index_figure(tables, findings.index_label(rates.results))


def plot_samplings(rates: CatchRates) -> Plot:
    return plot_sampling(*records.samplings(rates))


def show_diagnostics(report: Report, rates: CatchRates, authors: str) -> None:
    names = "unfished_areas last_change canonical_index steps influence quantile_residuals methods"
    report.show(rates, *names.split())


def beside_the_paper(
    report: Report,
    results: Mapping[str, Standardization],
    fit_paper: Callable[[], Mapping[str, Standardization]],
    authors: str = "the paper",
) -> None:
    try:
        paper: Any = fit_paper()
    except (InputError, np.linalg.LinAlgError) as error:
        paper = error
    diagnostics.beside_the_paper(report, results, paper, authors)


def _outliers(unit: str, result: Standardization, limit: float | None) -> str:
    return method.outlier_rules(
        unit, result.model.kind_of_residual, limit, [] if limit is None else [BEYOND_LIMIT]
    )


# Flemish Cap.


def flemish_method(
    result: Standardization, min_effort: float, outlier_limit: float | None, units: Units = UNNAMED
) -> str:
    caught = "a catch, and " if result.model.family == "gamma" else ""
    effort = f"effort over {units.of_effort(min_effort)}" if min_effort > 0 else "some effort"
    return (
        f"{method.fitted_terms(result, 'record')} with {caught}{effort}. {_outliers('record', result, outlier_limit)} "
        f"The index is relative to {result.relative_to}."
    )


def _by_year(report: Report, rates: CatchRates) -> pd.DataFrame:
    frame = rates.records.frame
    return report.without_thin(rates_by_year(frame), frame, ["year"], ["mean", "sd", "cv"])


def show_flemish_records(report: Report, rates: CatchRates) -> None:
    table_by_year(report, _by_year(report, rates), Units(*rates.units), findings.range_of_means(rates))
    records_by_fleet(report, rates.records.frame, findings.largest_fleet(rates))


def table_by_year(report: Report, by_year: pd.DataFrame, units: Units, finding: str = "") -> None:
    hidden = ["minimum", "maximum"] if report.confidential else []  # each is one record's
    table, shown = by_year.assign(**dict.fromkeys(hidden, np.nan)), by_year.drop(columns=hidden)
    caption = f"Catch rates of the records by year, in {units.rate}.{report.thin_note}"
    report.table(
        table, "cpue_by_year", caption, finding=finding, show=shown, forms={"cv": ".2f"}, paper="Table 1"
    )


def records_by_fleet(report: Report, records: pd.DataFrame, finding: str = "") -> None:
    if by := next((name for name in ("country", "gear") if name in records), None):
        fleet = records[by].cat.add_categories("(not given)").fillna("(not given)")
        counts = records.groupby(["year", fleet], observed=True).size().rename("records")
        wide, caption = (
            counts.unstack(fill_value=0).add_prefix(" ").reset_index(),
            f"Records by year and {by}.",
        )
        report.table(
            counts.reset_index(), "records_by_fleet", caption, finding=finding, show=wide, paper="Table 2"
        )


def plot_spread(report: Report, rates: CatchRates) -> Plot | None:
    line = sd_on_mean(_by_year(report, rates))
    return spread_figure(line, Units(*rates.units)) if line else None


def show_spread_table(report: Report, rates: CatchRates) -> None:
    if line := sd_on_mean(by_year := _by_year(report, rates)):
        spread_table(report, by_year, line, Units(*rates.units))


def spread_figure(line: Line, units: Units) -> Plot:
    figure, axes = canvas.new_plot(
        f"Mean CPUE of the year ({units.rate})", f"Standard deviation\n({units.rate})"
    )
    plots.draw_regression(axes, line)
    return figure


def spread_table(report: Report, by_year: pd.DataFrame, line: Line, units: Units) -> None:
    """Whether the standard deviation grows with the mean, as the Gamma model assumes."""
    table, cv = line.coefficients(), by_year["cv"]
    rough = table["p"][0] < 0.05
    verdict = "differs from zero, so the CV is only roughly constant" if rough else "is consistent with zero"
    finding = (
        f"The yearly CV runs from {ices(cv.min())} to {ices(cv.max())}, and the line's intercept {verdict}."
    )
    caption = f"The yearly standard deviation of CPUE on the yearly mean, in {units.rate}: R² = {line.r_squared:.2f}."
    forms = {"estimate": "ices", "se": "ices"}
    report.table(table, "sd_on_mean", caption, finding=finding, forms=forms, paper="Table 3")


# Greenland.


def greenland_method(
    selection: Cells | Hauls,
    results: Mapping[str, Standardization],
    outlier_limit: float | None,
    units: Units = UNNAMED,
) -> str:
    total, unit = results["total"], selection.unit
    return (
        f"{method.fitted_terms(total, unit)} of the total catch. {method.record_rules(selection, units)} "
        f"{_outliers(unit, total, outlier_limit)} {method.size_categories(results)}"
    )


def plot_areas(outlines: Dataset, rates: CatchRates | None = None) -> Plot:
    if rates is None:
        return maps.area_map(outlines.frame)
    catch = records.catch_to_shade(outlines, rates.selection.frame)
    return maps.area_map(outlines.frame, catch, f"Catch ({Units(*rates.units).catch})")


def margins(report: Report, cells: pd.DataFrame, units: Units = UNNAMED, unit: str = "cell") -> None:
    for factor in records.MARGINS:
        if factor in cells and not (factor == "vessel" and report.confidential):
            caption = f"Effort by {factor} and year, in {units.effort}."
            records.cross_table(report, report.sums(cells, factor, "effort"), caption)
    _counts(report, cells, unit)


def _counts(report: Report, cells: pd.DataFrame, unit: str) -> None:
    for factor in records.MARGINS:
        if factor in cells and not (factor == "vessel" and report.confidential):
            counts = cells.groupby([factor, "year"], observed=True).size().rename("cells").reset_index()
            records.cross_table(report, counts, f"{unit.capitalize()}s by {factor} and year.")


def show_greenland_records(report: Report, rates: CatchRates) -> None:
    report.show(rates, "effort")
    _counts(report, rates.selection.frame, rates.selection.unit)
    report.show(rates, "cells")


def show_greenland_fits(report: Report, rates: CatchRates) -> None:
    report.show(rates, "fits", "term_tests")


def _months(rates: CatchRates) -> dict[str, pd.DataFrame]:
    return {series: result.level_index("month") for series, result in rates.results.items()}


def plot_months(rates: CatchRates) -> Plot:
    return figures.season_figure({"": indices.by_month(_months(rates))}, "Month", "Monthly index")


def show_seasons(report: Report, rates: CatchRates) -> None:
    if "month" in rates.settings["terms"]:
        indices.monthly_table(report, _months(rates))
    report.show(rates, "seasonality")


def show_alternatives(report: Report, rates: CatchRates, months: Sequence[int], min_effort: float) -> None:
    report.show(rates.with_alternatives(months, min_effort), "alternatives")
