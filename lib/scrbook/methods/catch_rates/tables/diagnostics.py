"""Whether the index can be trusted: unfished areas, residuals, and the paper's method beside it."""

from collections.abc import Mapping

import pandas as pd

from scrbook.display import plots
from scrbook.display.glossary import heading
from scrbook.display.report import Report
from scrbook.methods.catch_rates import (
    CatchRates,
    Standardization,
    figures,
    residuals,
    summaries,
)
from scrbook.methods.catch_rates.hauls import SIZES, titled
from scrbook.methods.catch_rates.tables import each_series, listed_records, named
from scrbook.methods.catch_rates.text.method import AUTHORS, why_they_differ
from scrbook.methods.catch_rates.unfished import areas_sampled, unfished_areas
from scrbook.methods.catch_rates.units import Units
from scrbook.stats.stacking import stacked

_MOST_LINES = 8


def unfished(report: Report, rates: CatchRates) -> None:
    tables = {}
    for size, result in rates.results.items():
        areas = areas_sampled(result, rates.selection.with_zeros[size])
        if areas and areas.gaps.any(axis=None):
            tables[size] = unfished_areas(result, areas)
    if not tables:
        return
    report.section("Areas that were not fished", 3)
    report.text(
        "The model takes an area with no records to have followed the others. If the fleet left it because it was "
        "depleted, the index is too high. Here it is held at its last estimate instead (Walters 2003)."
    )
    caption = "The canonical index, as fitted and with each unfished area held at its last estimate."
    labels = {"index": "As fitted", "index_if_held": "Unfished areas held"}
    lines = {
        SIZES[size] if rates.by_size else "": {
            label: table.set_index("year")[name] for name, label in labels.items()
        }
        for size, table in tables.items()
    }
    figure = plots.series_panels(lines, "Year", "Canonical index")
    report.figure(figure, "unfished_areas", caption, alt="Two lines by year.", supplement=True)
    table = stacked(tables, "series") if rates.by_size else tables["total"]
    forms = {"*": ".2f", "share_unfished": "percent"}
    report.table(table, "unfished_areas", caption, supplement=True, headings=labels, forms=forms)


def quantile_residuals(report: Report, rates: CatchRates) -> None:
    results = {series: each for series, each in each_series(rates) if each.is_mixed and each.converged}
    if results:
        report.section("Residuals", 3)
    units = Units(*rates.units)
    for series, result in results.items():
        residual_panels(report, residuals.quantile_residuals(result.fit), units, series)
        listed_records(report, residuals.influential(result), "influential_records", series, units)
        for by in summaries.fleets_and_areas(result.fit.data):
            implied_index(report, residuals.implied_index(result, by), result, series)


def residual_panels(report: Report, table: pd.DataFrame, units: Units, series: str = "") -> None:
    caption = (
        "Quantile residuals, which are standard normal if the model holds. Dark dashes mark each year's mean. "
        "The fitted rate is that of the fixed terms."
    )
    alt = "Residuals against year, effort, fitted catch rate and normal quantiles."
    report.figure(
        figures.quantile_figure(table, units),
        *named("quantile_residuals", caption, series),
        alt=alt,
        supplement=True,
    )


def implied_index(report: Report, table: pd.DataFrame, result: Standardization, series: str = "") -> None:
    by, canonical = str(table.columns[1]), result.canonical
    table = report.without_thin(table, result.fit.data, ["year", by], ["index"])
    if table["index"].isna().all():
        return
    table = table[table["index"].notna().groupby(table[by], observed=True).transform("any")]
    sizes = table.groupby(by, observed=True)["records"].sum().nlargest(_MOST_LINES)
    lines = {str(level): table[table[by] == level].set_index("year")["index"] for level in sizes.index}
    cut = f" The {_MOST_LINES} with most records are shown." if table[by].nunique() > _MOST_LINES else ""
    cut += report.thin_note
    caption = (
        f"The index as each {by} implies it: the year's value times the {by}'s mean residual in that year."
    )
    name, alt = f"implied_index_by_{by}", f"A panel for each {by}, with its implied index beside the whole."
    figure = figures.implied_figure(lines, canonical.set_index("year")["index"], heading(by))
    report.figure(figure, *named(name, caption + cut, series), alt=alt, supplement=True)
    wide = pd.DataFrame(lines).add_prefix(" ").sort_index().reset_index()
    report.table(table, *named(name, caption + cut, series), supplement=True, show=wide, forms={"*": ".2f"})


def methods(report: Report, rates: CatchRates) -> None:
    if (theirs := rates._by_paper) is not None:
        report.section("Beside the earlier method", 3)
        paper = theirs if isinstance(theirs, Exception) else dict(each_series(theirs))
        beside_the_paper(report, dict(each_series(rates)), paper, AUTHORS[rates.by_size])


def beside_the_paper(
    report: Report,
    results: Mapping[str, Standardization],
    paper: Mapping[str, Standardization] | Exception,
    authors: str,
) -> None:
    """Both are by series. A failure of the paper's method is reported, and stops nothing."""
    if isinstance(paper, Exception):
        report.text(
            f"The method of {authors} could not be fitted to these data, so it is not drawn. {paper}",
            supplement=True,
        )
        return
    pairs = {
        name: (ours, paper[name])
        for name, ours in results.items()
        if name in paper and len(set(ours.years) & set(paper[name].years)) > 1
    }
    if not pairs:
        report.text(
            "The two methods do not both have an index for any two years, so they cannot be compared.",
            supplement=True,
        )
        return
    for name, pair in pairs.items():
        report.text(named("", why_they_differ(*pair, authors), name)[1])
    tables = {
        name: summaries.on_one_scale(ours.canonical, theirs.canonical)
        for name, (ours, theirs) in pairs.items()
    }
    caption = (
        f"The canonical index beside that by the method of {authors}, on a common scale, with 95% limits."
    )
    figure = figures.methods_figure(titled(tables))
    report.figure(figure, "methods", caption, alt="Two lines by year, each with its limits.", supplement=True)
    headings = {
        "paper_index": "Earlier method",
        "paper_lower": "Its lower 95%",
        "paper_upper": "Its upper 95%",
    }
    table = tables[""] if "" in tables else stacked(tables, "series")
    report.table(table, "methods", caption, supplement=True, headings=headings, forms={"*": ".2f"})
