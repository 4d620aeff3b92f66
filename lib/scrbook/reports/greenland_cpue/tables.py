"""The paper's tables and figures, with their wording."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from scrbook.display import Report, maps, plots
from scrbook.display.catch_rates import sections
from scrbook.display.catch_rates.units import UNNAMED, Units
from scrbook.display.glossary import SERIES
from scrbook.inputs import Dataset
from scrbook.models.cpue.delta import DeltaFit
from scrbook.models.cpue.summaries import coefficients
from scrbook.models.factor import FactorFit
from scrbook.models.mixed import MixedFit
from scrbook.models.stacking import stacked
from scrbook.reports.greenland_cpue.figures import residual_figure, season_figure, titled

_PAPER_PART = {"vessel": "a", "area": "b", "month": "c"}
_MOST_ROWS = 100


def area_map(report: Report, outlines: Dataset | None, records: pd.DataFrame, units: Units) -> None:
    if outlines is None:
        report.text(
            "There is no map, since no outlines of the areas were given. They are the parameter outlines."
        )
        return
    if report.confidential:
        if not report.hides("area"):
            figure = maps.area_map(outlines.frame)
            report.figure(figure, "areas", "The areas.", alt="A map of the areas.", paper="Fig. 1")
        return
    catch = (
        records.groupby("area", observed=True)["catch"].sum() if "area" in records else pd.Series(dtype=float)
    )
    caption = "The areas, with those in the analysis shaded by their catch over all the years."
    if not catch.index.astype(str).isin(outlines.frame["label"].astype(str)).any():
        caption = "The outlines. None is shaded, since none is named like an area of the logbooks."
    figure = maps.area_map(outlines.frame, catch if len(catch) else None, f"Catch ({units.catch})")
    report.figure(figure, "areas", caption, alt="A map of the areas.", paper="Fig. 1")


def margins(report: Report, cells: pd.DataFrame, units: Units = UNNAMED, unit: str = "cell") -> None:
    """Effort, then cells, by year and each other factor."""
    factors = [
        name for name in _PAPER_PART if name in cells and not (name == "vessel" and report.confidential)
    ]
    for factor in factors:
        caption = f"Effort, in {units.effort}, by {factor} and year."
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
        report.text(f"{caption[:-1]} is withheld, so that no vessel's can be worked out.")
        return
    if "note" in long:
        totals = totals[:0]
        caption += " A dash is no fishing, or a sum that is withheld so that no vessel's can be worked out."
    if len(wide) > _MOST_ROWS:
        caption += f" The {_MOST_ROWS} largest of {len(wide):,} are shown; the download has them all."
        wide = wide.loc[wide.sum(axis="columns").nlargest(_MOST_ROWS).index]
    shown = pd.concat([wide, totals]).rename_axis(factor).reset_index()
    report.table(long, f"{measure}_by_{factor}", caption, show=shown, forms={"*": ",.0f"}, paper=paper)


def fitted_model(report: Report, fit: FactorFit, series: str, units: Units = UNNAMED) -> None:
    catch, anova, estimates = f"{SERIES[series]}.", fit.anova(), fit.coefficients()
    table, figure = ("Table 3", "Fig. 2") if series == "large" else ("Table 4", "Fig. 3")
    mean, error = fit.response.mean(), np.sqrt(fit.dispersion)
    caption = f"{catch} Analysis of variance of ln(CPUE, in {units.rate}): "
    caption += f"mean {mean:.4f}, root mean square error {error:.4f}."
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


def estimates(report: Report, fit: MixedFit | DeltaFit, series: str, units: Units) -> None:
    scale = "on the log scale" + ", and on the logit scale for the chance of a catch" * (
        fit.family == "delta"
    )
    caption = (
        f"Estimates {scale}, as differences from each term's reference level. The rate is in {units.rate}."
    )
    sections.coefficients(report, coefficients(fit), *sections.named("estimates", caption, series))


def residuals_in_time(report: Report, fit: FactorFit, series: str) -> None:
    frame = fit.data.assign(fitted=fit.fitted, residual=fit.studentized_residuals)
    against = [name for name in ("year", "month", "fitted") if name in frame and frame[name].notna().all()]
    report.figure(
        plots.residual_panels(frame, against, "Studentized residual"),
        f"residuals_in_time_{series}",
        f"{SERIES[series]}. Residuals against time and fitted value. Dark dashes mark means.",
        alt=f"Residuals against {', '.join(against)} and normal quantiles.",
    )


def alternatives(report: Report, runs: Mapping[str, tuple[pd.DataFrame, dict[str, pd.Series]]]) -> None:
    """For each series, what beside_base gives."""
    table = stacked({name: table for name, (table, _) in runs.items()}, "series")
    lines = {name: {run.capitalize(): v for run, v in lines.items()} for name, (_, lines) in runs.items()}
    caption = "The model refitted to part of the data. A run that leaves too little to fit is not listed."
    report.table(
        table, "alternatives", caption, headings={"cells": "Fitted"}, forms={"largest_change": "percent"}
    )
    caption = "The index refitted to part of the data, on the scale of the base run."
    figure = plots.series_panels(titled(lines), "Year", "Index")
    report.figure(figure, "alternatives", caption, alt="A line for each run's index by year.")


def seasonality(report: Report, means: Mapping[str, pd.DataFrame], units: Units = UNNAMED) -> None:
    """For each series, what seasonal_means gives."""
    season, by = means["total"].index.name, means["total"].columns.name
    if all(table.isna().all(axis=None) for table in means.values()):
        report.text(
            f"The mean catch rates by {season} and {by} are withheld, since each rests on too few vessels."
        )
        return
    report.figure(
        season_figure(
            titled(means), season.capitalize(), f"Mean CPUE ({units.rate})", "Area" * (by == "area")
        ),
        f"seasonality_by_{by}",
        f"The mean catch rate by {season} in each {by}, in {units.rate}. It is not standardized.{report.thin_note}",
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
