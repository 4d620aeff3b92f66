"""The report's sections, each from a CatchRates."""

import calendar
from collections.abc import Sequence

import pandas as pd

from scrbook.display import maps
from scrbook.display.canvas import Plot
from scrbook.display.report import Report
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates import CatchRates, summaries
from scrbook.methods.catch_rates.shown import sections
from scrbook.methods.catch_rates.shown.method import core_rule, formulas
from scrbook.methods.catch_rates.shown.sentences import explained
from scrbook.methods.catch_rates.shown.show import show_fit_details, show_terms
from scrbook.methods.catch_rates.shown.units import Units
from scrbook.reports.greenland_cpue import paper, sentences, tables
from scrbook.reports.greenland_cpue.figures import season_figure, titled
from scrbook.stats.stacking import stacked
from scrbook.text.phrases import counted, listed


def summary(rates: CatchRates) -> list[str]:
    """The result of `rates`, in a few sentences."""
    return sentences.summary(rates.results)


def values(rates: CatchRates) -> dict[str, str]:
    """What the author's text can quote of `rates`."""
    return sentences.values(rates.results)


def plot_areas(outlines: Dataset, rates: CatchRates | None = None) -> Plot:
    """A map of the `outlines`, with those that are named like an area of `rates` shaded by its catch."""
    if rates is None or "area" not in rates.selection.frame:
        return maps.area_map(outlines.frame)
    catch = rates.selection.frame.groupby("area", observed=True)["catch"].sum()
    named = catch.index.astype(str).isin(outlines.frame["label"].astype(str)).any()
    return maps.area_map(outlines.frame, catch if named else None, f"Catch ({Units(*rates.units).catch})")


def show_records(report: Report, rates: CatchRates) -> None:
    """Add to `report` the effort and the records of `rates` by year and each other factor."""
    frame, unit = rates.selection.frame, rates.selection.unit
    levels = [counted(frame[name].nunique(), name) for name in ("vessel", "area", "year") if name in frame]
    report.text(f"The analysis rests on {counted(len(frame), unit)}, from {listed(levels)}.")
    tables.margins(report, frame, Units(*rates.units), unit)
    caption, headings = (
        f"The {unit}s of each series, left out and fitted.",
        {"cells": f"{unit.capitalize()}s"},
    )
    report.table(rates.selection.counts(rates.results), "cells", caption, supplement=True, headings=headings)


def show_method(report: Report, rates: CatchRates) -> None:
    """Add to `report` the formulas and the settings of `rates`."""
    total, used = rates.results["total"], rates.settings
    report.markdown(formulas(total) if total.is_mixed else sentences.PAPER_METHOD)
    report.text(
        sentences.other_family(rates.results),
        core_rule(used["core_years"], used["core_records"]),
        sentences.method(rates.selection, rates.results, used["outlier_limit"], Units(*rates.units)),
    )


def show_fits(report: Report, rates: CatchRates) -> None:
    """Add to `report` the estimates, tests and residuals of each series of `rates`."""
    units = Units(*rates.units)
    for series, result in rates.results.items():
        if result.is_mixed:
            report.text(explained(result.fit, series if len(rates.results) > 1 else ""))
            tables.estimates(report, result.fit, series, units)
        else:
            tables.fitted_model(report, result.fit, series, units)
            tables.residuals_in_time(report, result.fit, series)
        show_fit_details(report, result, series, units)
    show_terms(report, rates, supplement=rates.method == "paper")


def _months(rates: CatchRates) -> dict[str, pd.DataFrame]:
    return {series: result.level_index("month") for series, result in rates.results.items()}


def plot_months(rates: CatchRates) -> Plot:
    """The effect of each month in `rates`, whose terms must include month."""
    return season_figure({"": tables.by_month(_months(rates))}, "Month", "Monthly index")


def months_finding(rates: CatchRates) -> str:
    """A sentence on the best and worst months of `rates`."""
    index = _months(rates)["total"].set_index("month")["index"].dropna()
    best, worst = (calendar.month_name[month] for month in (index.idxmax(), index.idxmin()))
    return f"For all sizes, the rate is highest in {best}, at {index.max() / index.min():.1f} times that of {worst}."


def show_seasons(report: Report, rates: CatchRates) -> None:
    """For the supplement of `report`: the monthly index of `rates`, and its plain means by season."""
    if "month" in rates.settings["terms"]:
        tables.monthly_table(report, _months(rates))
    for season, by in (("quarter", "area"), ("month", "year")):
        if {"month", by} <= set(rates.selection.frame):
            means = {
                series: summaries.seasonal_means(result.fit.data, season, by, report.fewest_vessels)
                for series, result in rates.results.items()
            }
            tables.seasonality(report, means, Units(*rates.units))


def show_alternatives(report: Report, rates: CatchRates, months: Sequence[int], min_effort: float) -> None:
    """For the supplement of `report`: `rates` with interactions, without some `months`, and over `min_effort`."""
    if rates.method == "paper":
        report.section("Interactions with year", 3)
        report.text(
            "The index assumes that each term keeps its effects from year to year. "
            "A large gain in R² for few degrees of freedom says that it does not."
        )
        gains = {series: summaries.interactions_with_year(each.fit) for series, each in rates.results.items()}
        caption = "R² with each interaction added to the model, one at a time."
        headings = {"term": "Interaction", "df": "Added df"}
        report.table(stacked(gains, "series"), "interactions", caption, supplement=True, headings=headings)
    report.section("Fewer months, and a higher effort limit", 3)
    runs = {
        series: summaries.alternatives(each, months, min_effort) for series, each in rates.results.items()
    }
    tables.alternatives(report, {series: summaries.beside_base(each) for series, each in runs.items()})


def show_against_paper(report: Report, rates: CatchRates) -> None:
    """Add to `report`, if it is wanted there, the published results; and how near `rates` comes, on the stand-in."""
    if report.shows_paper:
        report.section("Against the paper")
        report.against_paper(paper.compare())
        tables.published_months(report, paper.published_index("month"))
        ours = titled({series: result.index for series, result in rates.results.items()})
        is_stand_in = rates.logbooks.sources[0].path == paper.DATA
        sections.published_index(report, titled(paper.published_index()), ours if is_stand_in else None)
