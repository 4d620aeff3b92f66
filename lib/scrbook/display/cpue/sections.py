"""The tables and figures that working groups expect beside any standardized index.

`series` names the catch, such as "large", in a report that has more than one.
"""

import pandas as pd

from scrbook.display import Report
from scrbook.display.cpue import figures
from scrbook.display.cpue.sentences import cause, why_it_moved
from scrbook.display.glossary import SERIES, heading, term_name
from scrbook.models.cpue import Standardization, screening
from scrbook.phrases import counted, listed

_MOST_RECORDS = 25


def _named(name: str, caption: str, series: str) -> tuple[str, str]:
    return (f"{name}_{series}", f"{SERIES[series]}. {caption}") if series else (name, caption)


def _worst(report: Report, table: pd.DataFrame, name: str, caption: str, series: str) -> None:
    cut = f" The {_MOST_RECORDS} furthest are shown; the download has all {len(table):,}." * (
        len(table) > _MOST_RECORDS
    )
    shown = table.head(_MOST_RECORDS)
    if "file" in table and table["file"].nunique() == 1:
        shown, cut = shown.drop(columns="file"), f" Lines are those of {table['file'].iloc[0]}.{cut}"
    forms = {"residual": ".2f", "times_median": "ices"}
    report.table(table, *_named(name, caption + cut, series), show=shown, forms=forms)


def implausible_records(report: Report, result: Standardization, series: str = "") -> None:
    if len(table := screening.implausible(result.records)):
        caption = (
            f"Catch rates over {screening.FOLD} times from their year's median. They are in the first fit."
        )
        _worst(report, table, "implausible_records", caption, series)


def outliers_removed(report: Report, result: Standardization, series: str = "") -> None:
    if len(table := screening.outliers(result)):
        _worst(
            report,
            table,
            "outliers",
            "The outliers that were left out, with their residuals in the first fit.",
            series,
        )


def canonical_index(report: Report, result: Standardization, series: str = "") -> None:
    caption = "The canonical index: each year over the geometric mean of all the years, with 95% limits."
    report.figure(
        figures.index_figure({"": result.canonical}, "Canonical index"),
        *_named("canonical_index", caption, series),
        alt="The index by year, with an error bar on every year.",
    )
    headings = {"se": "SE of log"}
    report.table(
        result.canonical, *_named("canonical_index", caption, series), headings=headings, forms={"*": ".3f"}
    )


def steps(report: Report, result: Standardization, series: str = "") -> None:
    influence = result.influence
    report.figure(
        figures.step_figure(influence),
        *_named("steps", "Step plot: the index as each term is added to those before it.", series),
        alt="One panel for each term, showing the index before and after the term is added.",
    )
    measure = "deviance" if result.family == "gamma" else "variance of ln(CPUE)"
    caption = f"The share of the {measure} that each term explains beyond those above it."
    forms = {"explained": "percent", "cumulative": "percent"}
    report.table(influence.variation, *_named("variation_explained", caption, series), forms=forms)


def influence_of_terms(report: Report, result: Standardization, series: str = "") -> None:
    influence = result.influence
    if influence.table.columns.empty:
        report.text("Year is the only term, so there is no influence to show.")
        return
    if tangled := [name for name in influence.table if " and " in name]:
        report.text(
            f"The effects of {listed(tangled)} cannot be told apart, so they are shown together, with no CDI plot."
        )
    caption = "The influence of each term. Above 1, that year's mix raised the nominal catch rate."
    report.figure(
        figures.influence_figure(influence),
        *_named("influence", caption, series),
        alt="A line for each term, showing its influence by year.",
    )
    table = influence.table.reset_index()
    headings = {name: heading(term_name(name)) for name in table}
    forms = dict.fromkeys(influence.table, ".3f")
    report.table(table, *_named("influence", caption, series), headings=headings, forms=forms)
    share = "effort" if result.family == "gamma" else "cells"
    for factor in influence.separate_factors:
        caption = (
            f"CDI plot for {term_name(factor)}. Top: each level's effect on the catch rate, with ±1 SE unless levels "
            f"are grouped. Beneath: its share of each year's {share}. Right: the influence that results."
        )
        name = (
            factor
            if factor.isascii() and factor.islower()
            else f"term{list(influence.table).index(factor) + 1}"
        )
        report.figure(
            figures.cdi_figure(influence, factor),
            *_named(f"cdi_{name}", caption, series),
            alt=f"Effects of {term_name(factor)}, a bubble for each level and year, and the yearly influence.",
        )


def last_change(report: Report, result: Standardization, series: str = "") -> None:
    influence = result.influence
    if influence.last_change.empty:
        return
    names = {name: f"change in {cause(name)}" for name in influence.table} | {
        "index": "what remains: the standardized index",
        "other": "what remains: outliers, and the form of the mean",
        "nominal": "in all: the nominal catch rate",
    }
    table = influence.last_change.rename_axis("part").rename("factor").reset_index()
    table["change"] = table["factor"] - 1
    before, last = result.years[-2:]
    report.text(_named("", why_it_moved(influence), series)[1])
    caption = (
        f"The change in the nominal catch rate from {before} to {last}. The factors multiply to the last row."
    )
    shown = table.assign(part=table["part"].map(names))
    report.table(
        table,
        *_named("last_change", caption, series),
        show=shown,
        forms={"factor": ".3f", "change": "change"},
    )


def published_index(
    report: Report, published: dict[str, pd.DataFrame], stand_ins: dict[str, Standardization] | None
) -> None:
    """The paper's indices; and, for results from its stand-in, how near they come to what was simulated."""
    report.figure(
        figures.index_figure(published, "Published index"),
        "published_index",
        "The paper's index, computed from its printed estimates and standard errors, with 95% limits.",
        alt="The published index by year, with error bars.",
        printed=True,
    )
    tables = {}
    for title, result in (stand_ins or {}).items():
        truth = published[title].set_index("year")["index"]
        tables[title] = result.index.assign(
            simulated_from=result.index["year"].map(truth / truth[result.relative_to])
        )
    if not tables:
        return
    every = pd.concat(tables.values()).query("se > 0")
    inside = int(every["simulated_from"].between(every["lower"], every["upper"]).sum())
    report.text(
        "The stand-in was simulated from that index, so it can test our method but cannot reproduce the paper. "
        f"Of the {counted(len(every), 'value')} that it was simulated from, {inside} lie within our 95% limits. "
        "The years share the reference year's error, so they tend to miss together."
    )
    report.figure(
        figures.index_figure(tables, "Index", beside="simulated_from"),
        "stand_in_recovery",
        "The index estimated from the stand-in, beside the values that it was simulated from.",
        alt=f"Estimates with error bars and the true values, {inside} of {len(every)} within the bars.",
    )
