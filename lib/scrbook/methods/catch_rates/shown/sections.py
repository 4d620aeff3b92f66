"""The tables and figures that working groups expect beside any standardized index, with their wording.

`series` names the catch, such as "large", in a report that has more than one.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from scrbook.display.glossary import heading, term_name
from scrbook.display.report import Report
from scrbook.methods.catch_rates import RateModel
from scrbook.methods.catch_rates.hauls import SIZES
from scrbook.methods.catch_rates.influence import Influence
from scrbook.methods.catch_rates.shown import figures
from scrbook.methods.catch_rates.shown.sentences import cause, why_it_moved
from scrbook.methods.catch_rates.shown.units import UNNAMED, Units
from scrbook.methods.catch_rates.summaries import FOLD
from scrbook.text.phrases import counted, listed

_MOST_RECORDS = 25
_LISTS = {
    "implausible_records": f"Catch rates over {FOLD} times from their year's median. They are not left out for that.",
    "outliers": "The outliers that were left out, with their residuals in the first fit.",
    "influential_records": "The most influential records, and about how leaving each out would change its year.",
}


def named(name: str, caption: str, series: str) -> tuple[str, str]:
    return (f"{name}_{series}", f"{SIZES[series]}. {caption}") if series else (name, caption)


def file_part(name: str, position: int) -> str:
    """A column's name, if it can be part of a file's."""
    return name if name.isascii() and name.islower() else f"term{position}"


def listed_records(
    report: Report, table: pd.DataFrame, name: str, series: str = "", units: Units = UNNAMED
) -> None:
    """One of _LISTS, if it has any records."""
    if table.empty:
        return
    if report.confidential:
        report.text(
            named("", f"The list of {name.replace('_', ' ')} is withheld.", series)[1], supplement=True
        )
        return
    shown = table.head(_MOST_RECORDS)
    cut = f" The first {len(shown)} of {len(table):,} are shown." if len(table) > len(shown) else ""
    if "file" in table and table["file"].nunique() == 1:
        shown, cut = shown.drop(columns="file"), f" Lines are those of {table['file'].iloc[0]}.{cut}"
    forms = {"residual": ".2f", "times_median": "ices", "change": "change"}
    report.table(
        table,
        *named(name, _LISTS[name] + cut, series),
        supplement=True,
        show=shown,
        headings=units.headings,
        forms=forms,
    )


def coefficients(report: Report, table: pd.DataFrame, name: str, caption: str, **options: Any) -> None:
    """`options` are those of Report.table."""
    vessels = table["term"].str.contains("vessel")
    if vessels.any():
        caption += " Those of the vessels are not listed."
    shown = table[~vessels].drop(columns=["df", "p"])
    forms = {"estimate": ".3f", "se": ".3f", "t": ".1f"}
    report.table(
        table, name, caption, show=shown.assign(term=shown["term"].map(term_name)), forms=forms, **options
    )


def canonical_index(report: Report, table: pd.DataFrame, series: str = "") -> None:
    caption = "The canonical index: each year over the geometric mean of all the years, with 95% limits."
    label, alt = (
        named("canonical_index", caption, series),
        "The index by year, with an error bar on every year.",
    )
    report.figure(figures.index_figure({"": table}, "Canonical index"), *label, alt=alt, supplement=True)
    report.table(
        table, *label, supplement=True, headings={"se": "SE of log"}, forms={"*": ".2f", "se": ".3f"}
    )


def steps(report: Report, indices: pd.DataFrame, variation: pd.DataFrame, series: str = "") -> None:
    if indices.iloc[:, 0].notna().any():
        report.figure(
            figures.step_figure(indices),
            *named(
                "steps", f"Step plot: the index as each term joins those before it.{report.thin_note}", series
            ),
            alt="One panel for each term, showing the index before and after the term is added.",
            supplement=True,
        )
    caption = "The share of the variation (the deviance) that each term explains beyond those above it."
    forms = {"explained": "percent", "cumulative": "percent"}
    report.table(variation, *named("variation_explained", caption, series), supplement=True, forms=forms)


def influence(report: Report, table: pd.DataFrame, series: str = "") -> None:
    if table.columns.empty:
        report.text(
            "No term besides year has an effect of its own, so there is no influence to show.",
            supplement=True,
        )
        return
    if table.isna().all(axis=None):
        report.text(
            "The influences are withheld, since every year rests on too few vessels.", supplement=True
        )
        return
    if tangled := [name for name in table if " and " in name]:
        report.text(
            f"The effects of {listed(tangled)} cannot be told apart, so they are shown together, with no CDI plot."
        )
    caption = (
        "The influence of each term (Bentley et al. 2012). Above 1, that year's mix raised the nominal rate."
    )
    caption += report.thin_note
    label, alt = named("influence", caption, series), "A line for each term, showing its influence by year."
    report.figure(figures.influence_figure(table), *label, alt=alt, supplement=True)
    headings = {name: heading(term_name(name)) for name in table}
    report.table(
        table.reset_index(), *label, supplement=True, headings=headings, forms=dict.fromkeys(table, ".2f")
    )


def cdi_plots(report: Report, terms: Influence, series: str = "") -> None:
    family = terms.model.family
    share = (
        {"normal": "cells", "gamma": "effort"}[family]
        if isinstance(terms.model, RateModel)
        else "weight in the fit"
    )
    # Shares of effort would let one result's be subtracted from another's.
    share = "records" if report.confidential and family != "normal" else share
    rate = "the rate where there is a catch" if family == "delta" else "the catch rate"
    for factor in terms.separate_factors:
        if factor == "vessel" and report.confidential:
            continue
        caption = (
            f"CDI plot for {term_name(factor)}. Top: each level's effect on {rate}, with ±1 SE unless levels "
            f"are grouped. Beneath: its share of each year's {share}. Right: the influence that results."
        )
        report.figure(
            figures.cdi_figure(terms, factor, count_records=report.confidential),
            *named(f"cdi_{file_part(factor, list(terms.table).index(factor) + 1)}", caption, series),
            alt=f"Effects of {term_name(factor)}, a bubble for each level and year, and the yearly influence.",
            supplement=True,
        )


def last_change(report: Report, parts: pd.Series, series: str = "") -> None:
    if parts.empty:
        if report.confidential:
            report.text(
                named("", "The last change is withheld, since it rests on too few vessels.", series)[1],
                supplement=True,
            )
        return
    names = {name: f"change in {cause(name)}" for name in parts.index} | {
        "index": "what remains: the standardized index",
        "other": "what remains: the difference between a plain mean and the model's",
        "nominal": "in all: the nominal catch rate",
    }
    table = parts.rename_axis("part").rename("factor").reset_index().assign(change=parts.to_numpy() - 1)
    report.text(named("", why_it_moved(parts), series)[1])
    caption = f"The change in the nominal catch rate {parts.name}. The factors multiply to the last row."
    shown, forms = table.assign(part=table["part"].map(names)), {"factor": ".3f", "change": "change"}
    report.table(table, *named("last_change", caption, series), supplement=True, show=shown, forms=forms)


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
