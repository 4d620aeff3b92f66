"""The report's sections, each from a CatchRates."""

import pandas as pd

from scrbook.display.canvas import Plot
from scrbook.display.report import Report
from scrbook.methods.catch_rates import CatchRates, summaries
from scrbook.methods.catch_rates.shown import sections
from scrbook.methods.catch_rates.shown.method import core_rule, formulas
from scrbook.methods.catch_rates.shown.show import show_fit_details
from scrbook.methods.catch_rates.shown.units import Units
from scrbook.reports.flemish_cap_cpue import paper, sentences, tables
from scrbook.reports.flemish_cap_cpue.figures import spread_figure
from scrbook.text.phrases import counted


def _by_year(report: Report, rates: CatchRates) -> pd.DataFrame:
    records = rates.records.frame
    return report.without_thin(summaries.rates_by_year(records), records, ["year"], ["mean", "sd", "cv"])


def show_records(report: Report, rates: CatchRates) -> None:
    """Add to `report` the records of `rates` by year and by fleet."""
    tables.rates_by_year(report, _by_year(report, rates), Units(*rates.units))
    tables.records_by_fleet(report, rates.records.frame)


def plot_spread(report: Report, rates: CatchRates) -> Plot | None:
    """The yearly standard deviation of `rates` against the mean, for the years that `report` may show, if enough."""
    line = summaries.sd_on_mean(_by_year(report, rates))
    return spread_figure(line, Units(*rates.units)) if line else None


def show_spread_table(report: Report, rates: CatchRates) -> None:
    """Add to `report` the regression of the yearly standard deviation of `rates` on the mean."""
    if line := summaries.sd_on_mean(by_year := _by_year(report, rates)):
        tables.spread_table(report, by_year, line, Units(*rates.units))


def show_method(report: Report, rates: CatchRates) -> None:
    """Add to `report` the formulas and the settings of `rates`."""
    result, used = rates.results["total"], rates.settings
    report.markdown(formulas(result) if result.is_mixed else sentences.PAPER_METHOD)
    report.text(
        core_rule(used["core_years"], used["core_records"]),
        sentences.method(result, used["min_effort"], used["outlier_limit"], Units(*rates.units)),
    )


def show_fits(report: Report, rates: CatchRates) -> None:
    """Add to `report` the fits of `rates` with and without the outliers."""
    result, units, limit = rates.results["total"], Units(*rates.units), rates.settings["outlier_limit"]
    if limit is not None:
        report.text(
            f"The rule for outliers removed {counted(result.removed, 'record')} of {len(result.records):,}."
        )
    tables.fitted_model(report, result.first_fit, "first_fit", limit, units, shown=bool(result.removed))
    tables.fitted_model(report, result.fit, "final_fit", units=units)
    show_fit_details(report, result, "", units)


def show_against_paper(report: Report, rates: CatchRates) -> None:
    """Add to `report`, if it is wanted there, the published results; and how near `rates` comes, on the stand-in."""
    if report.shows_paper:
        report.section("Against the paper")
        report.against_paper(paper.compare())
        stand_in = {"": rates.index} if rates.logbooks.sources[0].path == paper.DATA else None
        sections.published_index(report, {"": paper.published_index()}, stand_in)
