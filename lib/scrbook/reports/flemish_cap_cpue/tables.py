"""The paper's tables and figures, with their wording."""

import numpy as np
import pandas as pd

from scrbook.display.report import Report
from scrbook.methods.catch_rates.index import AnyFit
from scrbook.methods.catch_rates.shown import sections
from scrbook.methods.catch_rates.shown.sentences import explained, scale_of
from scrbook.methods.catch_rates.shown.units import UNNAMED, Units
from scrbook.methods.catch_rates.summaries import coefficients, fit_statistics
from scrbook.reports.flemish_cap_cpue.figures import diagnostic_figure
from scrbook.stats.factor import FactorFit
from scrbook.stats.regression import Line
from scrbook.text.numbers import amount, ices


def rates_by_year(report: Report, by_year: pd.DataFrame, units: Units) -> None:
    caption, shown = f"Catch rates of the records by year, in {units.rate}.", list(by_year)
    if report.confidential:
        # Each is one record's.
        by_year, shown = (
            by_year.assign(minimum=np.nan, maximum=np.nan),
            ["year", "records", "mean", "sd", "cv"],
        )
    finding = ""
    if len(means := by_year.set_index("year")["mean"].dropna()) > 1:
        finding = (
            f"The records' mean catch rate, in {units.rate}, ranged from {amount(means.min())} in {means.idxmin()} "
            f"to {amount(means.max())} in {means.idxmax()}."
        )
    caption += report.thin_note
    report.table(
        by_year, "cpue_by_year", caption, finding=finding, show=shown, forms={"cv": ".2f"}, paper="Table 1"
    )


def records_by_fleet(report: Report, records: pd.DataFrame) -> None:
    by = next((name for name in ("country", "gear") if name in records), None)
    if by is None:
        return
    fleet = records[by].cat.add_categories("(not given)").fillna("(not given)")
    counts = records.groupby(["year", fleet], observed=True).size().rename("records")
    wide = counts.unstack(fill_value=0).add_prefix(" ").reset_index()
    caption = f"Records by year and {by}."
    totals = fleet.value_counts()
    finding = (
        f"{by.capitalize()} {totals.index[0]} has the most records, {totals.iloc[0] / totals.sum():.0%}."
    )
    report.table(
        counts.reset_index(), "records_by_fleet", caption, finding=finding, show=wide, paper="Table 2"
    )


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


def fitted_model(
    report: Report,
    fit: AnyFit,
    name: str,
    limit: float | None = None,
    units: Units = UNNAMED,
    shown: bool = True,
) -> None:
    """`name` is "first_fit", to all the records, or "final_fit". One that is not `shown` is only saved."""
    which, table, figure = {
        "first_fit": ("the fit before any outlier is removed", "Table 4", "Fig. 2"),
        "final_fit": ("the final fit", "Table 5", "Fig. 3"),
    }[name]
    table = table if isinstance(fit, FactorFit) else ""
    caption = f"Coefficients of {which}, {scale_of(fit)}. The rate is in {units.rate}."
    if not shown:
        report.table(coefficients(fit), f"{name}_coefficients", caption, show=[])
        report.table(fit_statistics(fit), f"{name}_statistics", f"Statistics of {which}.", show=[])
        return
    options = {"finding": explained(fit, "")} if name == "final_fit" else {"supplement": True}
    sections.coefficients(report, coefficients(fit), f"{name}_coefficients", caption, paper=table, **options)
    caption, forms = f"Statistics of {which}.", {"value": ",.6g"}
    report.table(
        fit_statistics(fit), f"{name}_statistics", caption, supplement=True, forms=forms, paper=table
    )
    if isinstance(fit, FactorFit):
        report.figure(
            diagnostic_figure(fit, limit, units),
            f"{name}_residuals",
            f"Diagnostics of {which}.{' Dashed lines mark the outlier limit.' if limit else ''}",
            alt="Deviance residuals, their size, observed against fitted catch rates, and normal quantiles.",
            supplement=True,
            paper=figure,
        )
