"""The paper's tables and figures, with their wording."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from scrbook.display import plots
from scrbook.display.report import Report
from scrbook.methods.catch_rates.delta import DeltaFit
from scrbook.methods.catch_rates.hauls import SIZES
from scrbook.methods.catch_rates.shown import sections
from scrbook.methods.catch_rates.shown.sentences import explained, of_series, scale_of
from scrbook.methods.catch_rates.shown.units import UNNAMED, Units
from scrbook.methods.catch_rates.summaries import coefficients
from scrbook.reports.greenland_cpue.figures import residual_figure, season_figure, titled
from scrbook.stats.factor import FactorFit
from scrbook.stats.mixed import MixedFit
from scrbook.stats.stacking import stacked

_PAPER_PART = {"vessel": "a", "area": "b", "month": "c"}
_MOST_ROWS, _MOST_ACROSS = 100, 12


def margins(report: Report, cells: pd.DataFrame, units: Units = UNNAMED, unit: str = "cell") -> None:
    """Effort, then cells, by year and each other factor."""
    factors = [
        name for name in _PAPER_PART if name in cells and not (name == "vessel" and report.confidential)
    ]
    for factor in factors:
        caption = f"Effort by {factor} and year, in {units.effort}."
        _margin(report, report.sums(cells, factor, "effort"), caption, f"Table 1{_PAPER_PART[factor]}")
    for factor in factors:
        counts = cells.groupby([factor, "year"], observed=True).size().rename("cells").reset_index()
        _margin(
            report, counts, f"{unit.capitalize()}s by {factor} and year.", f"Table 2{_PAPER_PART[factor]}"
        )


def _margin(report: Report, long: pd.DataFrame, caption: str, paper: str) -> None:
    factor, _, measure, *_ = long.columns
    wide = (
        long.set_index([factor, "year"])[measure].unstack("year").sort_index(axis="columns").rename(index=str)
    )
    totals = wide.sum().to_frame("All").T
    if long[measure].isna().all():
        report.text(f"{caption[:-1]} is withheld, so that no vessel's can be worked out.", supplement=True)
        return
    if "note" in long:
        totals = totals[:0]
        caption += " A dash is no fishing, or a sum that is withheld so that no vessel's can be worked out."
    if len(wide) > _MOST_ROWS:
        caption += f" The {_MOST_ROWS} largest of {len(wide):,} are shown."
        wide = wide.loc[wide.sum(axis="columns").nlargest(_MOST_ROWS).index]
    shown = pd.concat([wide, totals]).rename_axis(factor).reset_index()
    if len(wide) <= min(wide.shape[1], _MOST_ACROSS):  # the years fit better down the page
        shown = shown.set_index(factor).T.add_prefix(" ").rename_axis("year").reset_index()
    name = f"{measure}_by_{factor}"
    report.table(
        long,
        name,
        caption,
        supplement=name != "effort_by_area",
        show=shown,
        forms={"*": ",.0f", "year": ".0f"},
        paper=paper,
    )


def fitted_model(report: Report, fit: FactorFit, series: str, units: Units = UNNAMED) -> None:
    catch, anova, estimates = f"{SIZES[series]}.", fit.anova(), fit.coefficients()
    table, figure = ("Table 3", "Fig. 2") if series == "large" else ("Table 4", "Fig. 3")
    mean, error = fit.response.mean(), np.sqrt(fit.dispersion)
    caption = f"{catch} Analysis of variance of ln(CPUE, in {units.rate}): "
    caption += f"mean {mean:.4f}, root mean square error {error:.4f}."
    report.table(fit.overall_test(), f"overall_test_{series}", caption, supplement=True, paper=table)
    report.table(
        anova,
        f"anova_{series}",
        of_series(
            "Tests of each term after those above it (Type I) and after all the others (Type III)", series
        ),
        finding=explained(fit, series),
        show=anova.iloc[:-1][
            ["term", "df_type1", "ss_type1", "f_type1", "p_type1", "df", "ss_type3", "f", "p"]
        ],
        headings={"df": "Type III df", "f": "Type III F", "p": "Type III p"},
        forms=dict.fromkeys(["ss_type1", "f_type1", "ss_type3", "f"], ",.1f"),
        paper=table,
    )
    caption = f"{catch} Estimates on the log scale, as differences from each term's reference level."
    report.table(
        estimates,
        f"estimates_{series}",
        caption,
        supplement=True,
        show=estimates.drop(columns="df"),
        paper=table,
    )
    caption = f"{catch} Residuals of the final fit."
    alt = "A histogram, a box plot and a normal quantile plot of the residuals."
    report.figure(
        residual_figure(fit), f"residuals_{series}", caption, alt=alt, supplement=True, paper=figure
    )


def estimates(report: Report, fit: MixedFit | DeltaFit, series: str, units: Units) -> None:
    caption = (
        f"Estimates {scale_of(fit)}, as differences from the reference levels. The rate is in {units.rate}."
    )
    sections.coefficients(
        report, coefficients(fit), *sections.named("estimates", caption, series), supplement=True
    )


def residuals_in_time(report: Report, fit: FactorFit, series: str) -> None:
    frame = fit.data.assign(fitted=fit.fitted, residual=fit.studentized_residuals)
    against = [name for name in ("year", "month", "fitted") if name in frame and frame[name].notna().all()]
    report.figure(
        plots.residual_panels(frame, against, "Studentized residual"),
        f"residuals_in_time_{series}",
        f"{SIZES[series]}. Residuals against time and fitted value. Dark dashes mark means.",
        alt=f"Residuals against {', '.join(against)} and normal quantiles.",
        supplement=True,
    )


def alternatives(report: Report, runs: Mapping[str, tuple[pd.DataFrame, dict[str, pd.Series]]]) -> None:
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


def seasonality(report: Report, means: Mapping[str, pd.DataFrame], units: Units = UNNAMED) -> None:
    """For each series, what seasonal_means gives."""
    season, by = means["total"].index.name, means["total"].columns.name
    if all(table.isna().all(axis=None) for table in means.values()):
        report.text(
            f"The mean catch rates by {season} and {by} rest on too few vessels, and are withheld.",
            supplement=True,
        )
        return
    report.figure(
        season_figure(
            titled(means), season.capitalize(), f"Mean CPUE ({units.rate})", "Area" if by == "area" else ""
        ),
        f"seasonality_by_{by}",
        f"The mean catch rate by {season} in each {by}, in {units.rate}. It is not standardized.{report.thin_note}",
        alt=f"A line for each {by}, showing the catch rate by {season}.",
        supplement=True,
        paper="Fig. 4" if by == "area" else "Fig. 5",
    )


def by_month(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame({name: table.set_index("month")["index"] for name, table in titled(tables).items()})


def monthly_table(report: Report, months: Mapping[str, pd.DataFrame]) -> None:
    table = stacked(months, "series")
    reference = table.loc[table["se"].idxmin(), "month"]
    caption = f"The monthly index: the antilog of each month's effect, relative to month {reference}."
    shown = by_month(months).reset_index()
    report.table(table, "monthly_index", caption, supplement=True, show=shown, forms={"*": ".2f"})


def published_months(report: Report, published: Mapping[str, pd.DataFrame]) -> None:
    report.figure(
        season_figure({"": by_month(published)}, "Month", "Published monthly index"),
        "published_monthly_index",
        "The published monthly index, computed from the printed estimates.",
        alt="A line of the published index by month for each catch.",
        printed=True,
        supplement=True,
    )
