"""The yearly and monthly indices: ours, those of the alternative runs, and those that a paper prints."""

from collections.abc import Mapping

import pandas as pd

from scrbook.display import plots
from scrbook.display.report import Report
from scrbook.methods.catch_rates import CatchRates, figures, summaries
from scrbook.methods.catch_rates.text import UNNAMED, Units, findings, titled
from scrbook.stats.stacking import stacked
from scrbook.text.phrases import counted


def index(report: Report, rates: CatchRates, paper: str = "") -> None:
    size, result = next(iter(findings.told_apart(rates.results).items()))
    withheld = " A nominal rate that rests on too few vessels is withheld." if result.withheld_years else ""
    report.table(
        rates.index,
        "index",
        f"The standardized index and the nominal rate: {findings.index_label(rates.results)}.{withheld}",
        finding=findings.series_summary(result, findings.SUBJECTS[size])[0],
        headings={"se": "SE of log", "records": f"{rates.selection.unit.capitalize()}s"},
        forms={"*": "ratio", "se": ".3f", "records": ",.0f"},
        paper=paper,
    )


def monthly_index(report: Report, rates: CatchRates) -> None:
    if "month" not in rates.fit.terms:
        report.text("The model has no effect of month, so there is no monthly index.")
        return
    months = {size: result.level_index("month") for size, result in rates.results.items()}
    caption = "The monthly index: the antilog of each month's effect."
    figure = figures.season_figure({"": by_month(months)}, "Month", "Monthly index")
    report.figure(
        figure,
        "monthly_index",
        caption,
        alt="A line by month for each catch.",
        finding=findings.best_month(rates),
    )
    monthly_table(report, months)


def monthly_table(report: Report, months: Mapping[str, pd.DataFrame]) -> None:
    table = stacked(months, "series")
    reference = table.loc[table["se"].idxmin(), "month"]
    caption = f"The monthly index: the antilog of each month's effect, relative to month {reference}."
    shown = by_month(months).reset_index()
    report.table(table, "monthly_index", caption, supplement=True, show=shown, forms={"*": ".2f"})


def by_month(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame({name: table.set_index("month")["index"] for name, table in titled(tables).items()})


def seasonality(report: Report, rates: CatchRates) -> None:
    for season, by in (("quarter", "area"), ("month", "year")):
        if {"month", by} <= set(rates.selection.frame):
            means = {
                size: summaries.seasonal_means(result.fit.data, season, by, report.fewest_vessels)
                for size, result in rates.results.items()
            }
            seasonal_means(report, means, Units(*rates.units))


def seasonal_means(report: Report, means: Mapping[str, pd.DataFrame], units: Units = UNNAMED) -> None:
    """For each series, what summaries.seasonal_means gives."""
    season, by = means["total"].index.name, means["total"].columns.name
    if all(table.isna().all(axis=None) for table in means.values()):
        report.text(
            f"The mean catch rates by {season} and {by} rest on too few vessels, and are withheld.",
            supplement=True,
        )
        return
    report.figure(
        figures.season_figure(
            titled(means), season.capitalize(), f"Mean CPUE ({units.rate})", "Area" if by == "area" else ""
        ),
        f"seasonality_by_{by}",
        f"The mean catch rate by {season} in each {by}, in {units.rate}. It is not standardized.{report.thin_note}",
        alt=f"A line for each {by}, showing the catch rate by {season}.",
        supplement=True,
    )


def alternatives(report: Report, rates: CatchRates) -> None:
    runs = {size: summaries.beside_base(each) for size, each in rates._alternatives.items()}
    if rates._interactions:
        report.section("Interactions with year", 3)
        report.text(
            "The index assumes that each term keeps its effects from year to year. "
            "A large gain in R² for few degrees of freedom says that it does not."
        )
        table = stacked(rates._interactions, "series")
        caption = "R² with each interaction added to the model, one at a time."
        headings = {"term": "Interaction", "df": "Added df"}
        report.table(table, "interactions", caption, supplement=True, headings=headings)
    report.section("Fewer months, and a higher effort limit", 3)
    alternative_runs(report, runs)


def alternative_runs(report: Report, runs: Mapping[str, tuple[pd.DataFrame, dict[str, pd.Series]]]) -> None:
    """For each series, what beside_base gives."""
    table = stacked({name: table for name, (table, _) in runs.items()}, "series")
    lines = {name: {run.capitalize(): v for run, v in lines.items()} for name, (_, lines) in runs.items()}
    caption = "The model refitted to part of the data. A run that leaves too little to fit is not listed."
    report.table(
        table,
        "alternatives",
        caption,
        supplement=True,
        headings={"cells": "Fitted"},
        forms={"largest_change": "percent"},
    )
    caption = "The index refitted to part of the data, on the scale of the base run."
    figure = plots.series_panels(titled(lines), "Year", "Index")
    report.figure(
        figure, "alternatives", caption, alt="A line for each run's index by year.", supplement=True
    )


def published_index(
    report: Report, published: Mapping[str, pd.DataFrame], stand_ins: Mapping[str, pd.DataFrame] | None
) -> None:
    """The paper's indices; and, for those from its stand-in, how near they come to what was simulated."""
    report.figure(
        figures.index_figure(published, "Published index"),
        "published_index",
        "The published index, computed from the printed estimates and standard errors, with 95% limits.",
        alt="The published index by year, with error bars.",
        printed=True,
        supplement=True,
    )
    if not stand_ins:
        return
    tables = {}
    for title, index in stand_ins.items():
        truth = index["year"].map(published[title].set_index("year")["index"])
        tables[title] = index.assign(simulated_from=truth / truth[index["se"].idxmin()])
    every = pd.concat(tables.values()).query("se > 0")
    inside = int(every["simulated_from"].between(every["lower"], every["upper"]).sum())
    report.text(
        "The stand-in was simulated from that index, so it can test our method but cannot reproduce the published fit. "
        f"Of the {counted(len(every), 'value')} that it was simulated from, {inside} lie within our 95% limits. "
        "The years share the reference year's error, so they tend to miss together."
    )
    report.figure(
        figures.index_figure(tables, "Index", beside="simulated_from"),
        "stand_in_recovery",
        "The index estimated from the stand-in, beside the values that it was simulated from.",
        alt=f"Estimates with error bars and the true values, {inside} of {len(every)} within the bars.",
        supplement=True,
    )


def published_months(report: Report, published: Mapping[str, pd.DataFrame]) -> None:
    report.figure(
        figures.season_figure({"": by_month(published)}, "Month", "Published monthly index"),
        "published_monthly_index",
        "The published monthly index, computed from the printed estimates.",
        alt="A line of the published index by month for each catch.",
        printed=True,
        supplement=True,
    )
