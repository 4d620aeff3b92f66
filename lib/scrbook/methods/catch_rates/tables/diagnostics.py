"""The further diagnostics: what shapes the index, and whether it can be trusted."""

from collections.abc import Mapping

import pandas as pd

from scrbook.display import plots
from scrbook.display.glossary import heading, term_name
from scrbook.display.report import Report
from scrbook.methods.catch_rates import CatchRates, RateModel, Standardization, figures, residuals, summaries
from scrbook.methods.catch_rates.influence import Influence
from scrbook.methods.catch_rates.tables import each_series, file_part, listed_records, named
from scrbook.methods.catch_rates.text import SIZES, Units, titled
from scrbook.methods.catch_rates.text.findings import cause, why_it_moved
from scrbook.methods.catch_rates.text.method import AUTHORS, why_they_differ
from scrbook.stats.stacking import stacked
from scrbook.text.phrases import listed

_MOST_LINES = 8


def last_change(report: Report, rates: CatchRates) -> None:
    report.section("Why the rate moved in the last year", 3)
    report.text(
        "The nominal rate changes when the stock does, and also when the fleet changes its vessels, seasons or "
        "grounds.",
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
    label = named("canonical_index", caption, series)
    alt = "The index by year, with an error bar on every year."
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
        "The influence of each term (Bentley et al. 2012). Above 1, that year's mix of the term's levels raised "
        "the nominal rate."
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


def unfished(report: Report, rates: CatchRates) -> None:
    tables = {}
    for size, result in rates.results.items():
        areas = residuals.areas_sampled(result, rates.selection.with_zeros[size])
        if areas and areas.gaps.any(axis=None):
            tables[size] = residuals.unfished_areas(result, areas)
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
    caption = f"The implied index of each {by}: the year's value times the {by}'s mean residual in that year."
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
