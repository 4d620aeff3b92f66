"""The paper's tables and figures, with their wording."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from scrbook.display import Report, plots
from scrbook.display.glossary import SERIES
from scrbook.models.factor import FactorFit
from scrbook.models.stacking import stacked
from scrbook.reports.greenland_cpue.figures import residual_figure, season_figure, titled

_PAPER_PART = {"vessel": "a", "area": "b", "month": "c"}
_MOST_ROWS = 100


def margins(report: Report, cells: pd.DataFrame) -> None:
    """Effort, then cells, by year and each other factor."""
    for number, (measure, how) in enumerate({"effort": "sum", "cells": "size"}.items(), 1):
        for factor in (name for name in _PAPER_PART if name in cells):
            long = cells.groupby([factor, "year"], observed=True)["effort"].agg(how).rename(measure)
            wide = long.unstack("year").sort_index(axis="columns").rename(index=str)
            totals, cut = wide.sum().to_frame("All").T, ""
            if len(wide) > _MOST_ROWS:
                cut = f" The {_MOST_ROWS} largest of {len(wide):,} are shown; the download has them all."
                wide = wide.loc[wide.sum(axis="columns").nlargest(_MOST_ROWS).index]
            report.table(
                long.reset_index(),
                f"{measure}_by_{factor}",
                f"{'Effort, in the units of the input,' if how == 'sum' else 'Cells'} by {factor} and year.{cut}",
                show=pd.concat([wide, totals]).rename_axis(factor).reset_index(),
                forms={"*": ",.0f"},
                paper=f"Table {number}{_PAPER_PART[factor]}",
            )


def fitted_model(report: Report, fit: FactorFit, series: str) -> None:
    catch, anova, estimates = f"{SERIES[series]}.", fit.anova(), fit.coefficients()
    table, figure = ("Table 3", "Fig. 2") if series == "large" else ("Table 4", "Fig. 3")
    mean, error = fit.response.mean(), np.sqrt(fit.dispersion)
    caption = (
        f"{catch} Analysis of variance of ln(CPUE): mean {mean:.4f}, root mean square error {error:.4f}."
    )
    report.table(fit.overall_test(), f"overall_test_{series}", caption, paper=table)
    report.table(
        anova,
        f"anova_{series}",
        f"{catch} Each term after those above it (Type I), and after all the others (Type III).",
        show=anova.iloc[:-1][
            ["term", "df_type1", "ss_type1", "f_type1", "p_type1", "df", "ss_type3", "f", "p"]
        ],
        headings={"df": "Type III df", "f": "Type III F", "p": "Type III p"},
        paper=table,
    )
    caption = f"{catch} Estimates on the log scale, as differences from each term's reference level."
    report.table(estimates, f"estimates_{series}", caption, show=estimates.drop(columns="df"), paper=table)
    caption = f"{catch} Residuals of the final fit."
    alt = "A histogram, a box plot and a normal quantile plot of the residuals."
    report.figure(residual_figure(fit), f"residuals_{series}", caption, alt=alt, paper=figure)


def alternatives(report: Report, runs: Mapping[str, tuple[pd.DataFrame, dict[str, pd.Series]]]) -> None:
    """For each series, what beside_base gives."""
    table = stacked({name: table for name, (table, _) in runs.items()}, "series")
    lines = {name: {run.capitalize(): v for run, v in lines.items()} for name, (_, lines) in runs.items()}
    caption = "The model refitted to fewer cells. A run that leaves too few to fit is not listed."
    report.table(table, "alternatives", caption, forms={"largest_change": "percent"})
    caption = "The index from each of those runs, on the scale of the base run."
    figure = plots.series_panels(titled(lines), "Year", "Index")
    report.figure(figure, "alternatives", caption, alt="A line for each run's index by year.")


def seasonality(report: Report, means: Mapping[str, pd.DataFrame]) -> None:
    """For each series, what seasonal_means gives."""
    season, by = means["total"].index.name, means["total"].columns.name
    report.figure(
        season_figure(titled(means), season.capitalize(), "Mean CPUE of the cells", "Area" * (by == "area")),
        f"seasonality_by_{by}",
        f"The mean catch rate by {season} in each {by}, in units of catch per effort. It is not standardized.",
        alt=f"A line for each {by}, showing the catch rate by {season}.",
        paper="Fig. 4" if by == "area" else "Fig. 5",
    )


def _by_month(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame({name: table.set_index("month")["index"] for name, table in titled(tables).items()})


def monthly_index(report: Report, months: Mapping[str, pd.DataFrame]) -> None:
    table, wide = stacked(months, "series"), _by_month(months)
    reference = table.loc[table["se"].idxmin(), "month"]
    caption = f"The monthly index: the antilog of each month's effect, relative to month {reference}."
    figure, alt = season_figure({"": wide}, "Month", "Monthly index"), "A line by month for each catch."
    report.figure(figure, "monthly_index", caption, alt=alt, paper="Fig. 6")
    report.table(table, "monthly_index", caption, show=wide.reset_index(), forms={"*": ".3f"})


def published_months(report: Report, published: Mapping[str, pd.DataFrame]) -> None:
    report.figure(
        season_figure({"": _by_month(published)}, "Month", "Published monthly index"),
        "published_monthly_index",
        "The paper's monthly index, computed from its printed estimates.",
        alt="A line of the published index by month for each catch.",
        printed=True,
    )
