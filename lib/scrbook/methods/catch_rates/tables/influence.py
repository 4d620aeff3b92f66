"""What shapes the index: the last year's change, the reference year, and each term."""

import pandas as pd

from scrbook.display.glossary import heading, term_name
from scrbook.display.report import Report
from scrbook.methods.catch_rates import CatchRates, RateModel, figures
from scrbook.methods.catch_rates.influence import Influence
from scrbook.methods.catch_rates.tables import each_series, file_part, named
from scrbook.methods.catch_rates.text.findings import cause, why_it_moved
from scrbook.text.phrases import listed


def last_change(report: Report, rates: CatchRates) -> None:
    report.section("Why the rate moved in the last year", 3)
    report.text(
        "The nominal rate changes when the stock does, and also when the fleet changes its ways.",
        supplement=True,
    )
    for series, result in each_series(rates):
        last_change_of(report, result.influence.last_change, series)


def last_change_of(report: Report, parts: pd.Series, series: str = "") -> None:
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


def canonical_index(report: Report, rates: CatchRates) -> None:
    report.section("An interval for every year", 3)
    report.text(
        "Limits relative to a reference year carry that year's error into all the others, and show none for it. "
        "The canonical index does not depend on the choice."
    )
    for series, result in each_series(rates):
        canonical_index_of(report, result.canonical, series)


def canonical_index_of(report: Report, table: pd.DataFrame, series: str = "") -> None:
    caption = "The canonical index: each year over the geometric mean of all the years, with 95% limits."
    label, alt = (
        named("canonical_index", caption, series),
        "The index by year, with an error bar on every year.",
    )
    report.figure(figures.index_figure({"": table}, "Canonical index"), *label, alt=alt, supplement=True)
    report.table(
        table, *label, supplement=True, headings={"se": "SE of log"}, forms={"*": ".2f", "se": ".3f"}
    )


def steps(report: Report, rates: CatchRates) -> None:
    report.section("Term by term", 3)
    for series, result in each_series(rates):
        steps_of(report, result.influence.steps, result.influence.variation, series)


def steps_of(report: Report, indices: pd.DataFrame, variation: pd.DataFrame, series: str = "") -> None:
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


def influence(report: Report, rates: CatchRates) -> None:
    report.section("Influence", 3)
    report.text(
        "A term matters to the index only if its levels differ and their mix changes over the years. "
        "A coefficient, distribution and influence (CDI) plot shows both.",
        supplement=True,
    )
    for series, result in each_series(rates):
        influence_of(report, result.influence.table, series)
        cdi_plots(report, result.influence, series)


def influence_of(report: Report, table: pd.DataFrame, series: str = "") -> None:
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
    share = "weight in the fit"
    if isinstance(terms.model, RateModel):
        share = terms.model.weights or ("records" if "line" in terms.fit.data else "cells")
    # Shares of effort would let one result's be subtracted from another's.
    share = "records" if report.confidential and share != "cells" else share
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
