"""The tables and figures of the recommended method, with their wording."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from scrbook.confidential.suppression import FEWEST
from scrbook.display import plots
from scrbook.display.glossary import heading, term_name
from scrbook.display.report import Report
from scrbook.errors import InputError
from scrbook.methods.catch_rates import Standardization
from scrbook.methods.catch_rates.hauls import SIZES
from scrbook.methods.catch_rates.shown import figures
from scrbook.methods.catch_rates.shown.method import why_they_differ
from scrbook.methods.catch_rates.shown.sections import file_part, named
from scrbook.methods.catch_rates.shown.sentences import of_series, variances
from scrbook.methods.catch_rates.shown.units import Units
from scrbook.stats.stacking import stacked

_MOST_LINES = 8


def core_fleet(report: Report, kept: pd.DataFrame) -> None:
    caption = f"The core fleet's share of the catch.{report.thin_note}"
    if report.confidential:
        # What is not the core fleet's share is the others'.
        others = kept["vessels"] - kept["core_vessels"]
        few = (kept["core_vessels"] < FEWEST) | others.between(1, FEWEST - 1)
        kept = kept.assign(share_of_catch=kept["share_of_catch"].mask(few))
    shares = kept.set_index("year")
    lines = {
        "Catch": 100 * shares["share_of_catch"],
        "Vessels": 100 * shares["core_vessels"] / shares["vessels"],
    }
    figure, alt = (
        plots.series(lines, "Year", "Share kept (%)"),
        "The shares of the catch and of the vessels, by year.",
    )
    report.figure(
        figure,
        "core_fleet",
        "The core fleet's share of the catch and of the vessels.",
        alt=alt,
        supplement=True,
    )
    report.table(kept, "core_fleet", caption, supplement=True, forms={"share_of_catch": "percent"})


def zeros(report: Report, table: pd.DataFrame, records: pd.DataFrame, series: str = "") -> None:
    table = report.without_thin(table, records, ["year"], ["zeros", "share_of_zeros"])
    caption = f"Records with enough effort, and the share of them with no catch.{report.thin_note}"
    label = named("zeros", caption, series)
    if table["zeros"].any():
        line = {"": 100 * table.set_index("year")["share_of_zeros"]}
        report.figure(
            plots.series(line, "Year", "Zero catches (%)"),
            *label,
            alt="The share of zeros by year.",
            supplement=True,
        )
    report.table(table, *label, supplement=True, forms={"share_of_zeros": "percent"})


def variance_components(report: Report, table: pd.DataFrame, series: str = "") -> None:
    words = table["parameter"].str.replace(r"^sd ", "SD of ", regex=True).map(term_name).map(heading)
    caption = (
        "The random terms' standard deviations (SD) on the scale of the link, and the spread of the records"
    )
    shown = table.assign(parameter=words)
    report.table(
        table,
        named("variance_components", "", series)[0],
        of_series(caption, series),
        finding=variances(table, series),
        show=shown,
        forms=dict.fromkeys(["estimate", "lower", "upper"], ".3f"),
    )


def residuals(report: Report, table: pd.DataFrame, units: Units, series: str = "") -> None:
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


def smooths(report: Report, curves: Mapping[str, pd.DataFrame], series: str = "") -> None:
    for position, curve in enumerate(curves.values(), 1):
        name = str(curve.index.name)
        caption = f"The smooth effect of {term_name(name)} on the catch rate, relative to its mean, with 95% limits."
        label = named(f"smooth_{file_part(name, position)}", caption, series)
        report.figure(
            figures.smooth_figure(curve),
            *label,
            alt=f"A curve against {term_name(name)}, in a band.",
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


def beside_the_paper(
    report: Report,
    results: Mapping[str, Standardization],
    fit_paper: Callable[[], Mapping[str, Standardization]],
    authors: str = "the paper",
) -> None:
    """Both are by series. A failure of the paper's method is reported, and stops nothing."""
    try:
        paper = fit_paper()
    except (InputError, np.linalg.LinAlgError) as error:
        report.text(
            f"The method of {authors} could not be fitted to these data, so it is not drawn. {error}",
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
        name: figures.on_one_scale(ours.canonical, theirs.canonical) for name, (ours, theirs) in pairs.items()
    }
    caption = (
        f"The canonical index beside that by the method of {authors}, on a common scale, with 95% limits."
    )
    figure = figures.methods_figure({SIZES.get(name, ""): table for name, table in tables.items()})
    report.figure(figure, "methods", caption, alt="Two lines by year, each with its limits.", supplement=True)
    headings = {
        "paper_index": "Earlier method",
        "paper_lower": "Its lower 95%",
        "paper_upper": "Its upper 95%",
    }
    table = tables[""] if "" in tables else stacked(tables, "series")
    report.table(table, "methods", caption, supplement=True, headings=headings, forms={"*": ".2f"})
