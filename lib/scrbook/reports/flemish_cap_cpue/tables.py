"""The paper's tables and figures, with their wording."""

import numpy as np
import pandas as pd

from scrbook.display import Report
from scrbook.display.catch_rates import sections
from scrbook.display.catch_rates.units import UNNAMED, Units
from scrbook.display.numbers import ices
from scrbook.models.cpue.index import AnyFit
from scrbook.models.cpue.summaries import coefficients, fit_statistics
from scrbook.models.factor import FactorFit
from scrbook.models.regression import Line
from scrbook.reports.flemish_cap_cpue.figures import diagnostic_figure, spread_figure


def rates_by_year(report: Report, by_year: pd.DataFrame, units: Units) -> None:
    caption, shown = f"Catch rates of the records by year, in {units.rate}.", list(by_year)
    if report.confidential:
        # Each is one record's.
        by_year, shown = (
            by_year.assign(minimum=np.nan, maximum=np.nan),
            ["year", "records", "mean", "sd", "cv"],
        )
    report.table(
        by_year, "cpue_by_year", caption + report.thin_note, show=shown, forms={"cv": "ices"}, paper="Table 1"
    )


def records_by_fleet(report: Report, records: pd.DataFrame) -> None:
    by = next((name for name in ("country", "gear") if name in records), None)
    if by is None:
        report.text("The data name neither country nor gear, so the records are not counted by fleet.")
        return
    fleet = records[by].cat.add_categories("(not given)").fillna("(not given)")
    counts = records.groupby(["year", fleet], observed=True).size().rename("records")
    wide = counts.unstack(fill_value=0).add_prefix(" ").reset_index()
    caption = f"Records by year and {by}." + " The data name no country." * (by != "country")
    report.table(counts.reset_index(), "records_by_fleet", caption, show=wide, paper="Table 2")


def spread(report: Report, by_year: pd.DataFrame, line: Line | None, units: Units = UNNAMED) -> None:
    """Whether the standard deviation grows with the mean, as the Gamma model assumes."""
    if line is None:
        report.text("There are too few years to regress the standard deviation on the mean.")
        return
    table, cv = line.coefficients(), by_year["cv"]
    rough = table["p"][0] < 0.05
    verdict = "differs from zero, so the CV is only roughly constant" if rough else "is consistent with zero"
    report.text(
        f"The yearly CV runs from {ices(cv.min())} to {ices(cv.max())}. The line's intercept {verdict}."
    )
    caption = f"The yearly standard deviation of CPUE against the yearly mean, in {units.rate}"
    report.table(table, "sd_on_mean", f"{caption}: R² = {line.r_squared:.3f}.", paper="Table 3")
    alt = "A point for each year, and the fitted line."
    report.figure(spread_figure(line, units), "sd_on_mean", f"{caption}.", alt=alt, paper="Fig. 1")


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
    table *= isinstance(fit, FactorFit)
    scale = "on the log scale" + ", and on the logit scale for the chance of a catch" * (
        fit.family == "delta"
    )
    caption = f"Coefficients of {which}, {scale}. The rate is in {units.rate}."
    if not shown:
        report.table(coefficients(fit), f"{name}_coefficients", caption, show=[])
        report.table(fit_statistics(fit), f"{name}_statistics", f"Statistics of {which}.", show=[])
        return
    sections.coefficients(report, coefficients(fit), f"{name}_coefficients", caption, table)
    caption = f"Statistics of {which}."
    report.table(fit_statistics(fit), f"{name}_statistics", caption, forms={"value": ",.6g"}, paper=table)
    if isinstance(fit, FactorFit):
        report.figure(
            diagnostic_figure(fit, limit, units),
            f"{name}_residuals",
            f"Diagnostics of {which}." + " Dashed lines mark the outlier limit." * bool(limit),
            alt="Deviance residuals, their size, observed against fitted catch rates, and normal quantiles.",
            paper=figure,
        )
