"""What both catch-rate notebooks draw and say of a CatchRates."""

from collections.abc import Iterator

from scrbook.analysis.sampling import Sampling
from scrbook.display import plots, sampling
from scrbook.display.canvas import Plot
from scrbook.display.glossary import term_name
from scrbook.display.report import Report
from scrbook.methods.catch_rates import CatchRates, Standardization, residuals, summaries
from scrbook.methods.catch_rates.hauls import SIZES
from scrbook.methods.catch_rates.shown import figures, recommended, sections, sentences
from scrbook.methods.catch_rates.shown.units import Units
from scrbook.methods.catch_rates.terms import plain
from scrbook.methods.catch_rates.unfished import areas_sampled, unfished_areas
from scrbook.stats.stacking import stacked


def each_series(rates: CatchRates) -> Iterator[tuple[str, Standardization]]:
    """With the word that ends its tables' names, which is none unless the analysis is by size."""
    return ((size if rates.by_size else "", result) for size, result in rates.results.items())


def _told_apart(rates: CatchRates) -> Iterator[tuple[str, Standardization]]:
    """For sentences, which need not name a series that is the only one."""
    return ((size if len(rates.results) > 1 else "", result) for size, result in rates.results.items())


def plot_index(rates: CatchRates) -> Plot:
    """The index of `rates` with its 95% limits, beside the nominal rate."""
    tables = {SIZES.get(size, ""): result.index for size, result in each_series(rates)}
    return figures.index_figure(tables, sentences.index_label(rates.results))


def index_finding(rates: CatchRates) -> str:
    """A sentence on the highest and lowest years of `rates`."""
    return " ".join(sentences.extremes(result, size) for size, result in _told_apart(rates))


def show_index_table(report: Report, rates: CatchRates, paper: str = "") -> None:
    """Add to `report` the table of the index of `rates`, which follows the `paper`'s table of that name."""
    size, result = next(_told_apart(rates))
    withheld = " A nominal rate that rests on too few vessels is withheld." if result.withheld_years else ""
    report.table(
        rates.index,
        "index",
        f"The standardized index and the nominal rate: {sentences.index_label(rates.results)}.{withheld}",
        finding=sentences.summary(result, sentences.SUBJECTS[size])[0],
        headings={"se": "SE of log", "records": f"{rates.selection.unit.capitalize()}s"},
        forms={"*": ".2f", "se": ".3f", "records": ",.0f"},
        paper=paper,
    )


def _samplings(rates: CatchRates) -> list[Sampling]:
    records = rates.selection.with_zeros["total"]
    found = [
        Sampling(records, by, "catch") for by in ("area", "month") if by in records and records[by].count()
    ]
    return found or [Sampling(records.assign(area="all"), "area")]


def plot_sampling(rates: CatchRates) -> Plot:
    """The records of `rates`, zeros included, by year and area and by year and month."""
    return sampling.plot_sampling(*_samplings(rates))


def sampling_finding(rates: CatchRates) -> str:
    """A sentence on the areas, or else the months, that `rates` lacks in some years."""
    first = _samplings(rates)[0]
    if first.by == "area" or not first.gaps.any(axis=None):
        return first.description()
    months = (first.records > 0).sum()
    return f"Of the {len(first.records)} months that are fished, {months.idxmin()} has fewest, with {months.min()}."


def show_selection(report: Report, rates: CatchRates) -> None:
    """For the supplement of `report`: the zeros, core fleet and implausible catch rates of `rates`."""
    selection = rates.selection
    for size, offered in selection.with_zeros.items():
        series, zeros = size if rates.by_size else "", summaries.zeros_by_year(offered)
        odd = summaries.implausible(selection.rates[size])
        sections.listed_records(report, odd, "implausible_records", series, Units(*rates.units))
        if rates.method == "recommended" or zeros["zeros"].any():
            recommended.zeros(report, zeros, offered, series)
    if selection.hauls is not rates.logbooks:
        recommended.core_fleet(report, summaries.catch_kept(rates.logbooks.frame, selection.hauls.frame))


def show_terms(report: Report, rates: CatchRates, supplement: bool = False) -> None:
    """Add to `report`, or its `supplement`, the model of `rates` without each term in turn."""
    tests = {size: result.fit.drop_terms() for size, result in each_series(rates) if result.converged}
    if not tests:
        return
    table = stacked(tests, "series") if rates.by_size else tests[""]
    report.table(
        table,
        "term_tests",
        "The model without each term in turn, fitted by maximum likelihood. A rise in AIC favours keeping the term.",
        finding=" ".join(
            sentences.weightiest_term(each, size if len(rates.results) > 1 else "")
            for size, each in tests.items()
        ),
        supplement=supplement,
        show=table.drop(columns="aic").assign(term=table["term"].map(term_name)),
        headings={"aic_change": "Change in AIC", "chi_square": "χ²"},
        forms={"aic_change": "+,.1f", "chi_square": ",.1f"},
    )


def show_fit_details(report: Report, result: Standardization, series: str, units: Units) -> None:
    """The outliers; and of a mixed model, its variances and smooth terms."""
    if aliased := sentences.aliased_effects(result):
        report.text(sections.named("", aliased, series)[1])
    sections.listed_records(report, summaries.removed_records(result), "outliers", series, units)
    if result.is_mixed:
        recommended.variance_components(report, summaries.variance_components(result.fit), series)
        recommended.smooths(report, result.influence.smooths, series)


def show_diagnostics(report: Report, rates: CatchRates, authors: str) -> None:
    """For the supplement of `report`: what shapes the index of `rates`, and the method of its paper's `authors`."""
    results = dict(each_series(rates))
    _show_unfished(report, rates)
    report.section("Why the rate moved in the last year", 3)
    report.text(
        "The nominal rate changes when the stock does, and also when the fleet changes its ways.",
        supplement=True,
    )
    for series, result in results.items():
        sections.last_change(report, result.influence.last_change, series)
    report.section("An interval for every year", 3)
    report.text(
        "Limits relative to a reference year carry that year's error into all the others, and show none for it. "
        "The canonical index does not depend on the choice."
    )
    for series, result in results.items():
        sections.canonical_index(report, result.canonical, series)
    report.section("Term by term", 3)
    for series, result in results.items():
        sections.steps(report, result.influence.steps, result.influence.variation, series)
    report.section("Influence", 3)
    report.text(
        "A term matters to the index only if its levels differ and their mix changes over the years. "
        "A coefficient, distribution and influence (CDI) plot shows both.",
        supplement=True,
    )
    for series, result in results.items():
        sections.influence(report, result.influence.table, series)
        sections.cdi_plots(report, result.influence, series)
    if rates.method == "recommended":
        _show_residuals(
            report, {k: each for k, each in results.items() if each.converged}, Units(*rates.units)
        )
        report.section("Beside the earlier method", 3)
        recommended.beside_the_paper(report, results, lambda: dict(each_series(_by_paper(rates))), authors)


def _show_unfished(report: Report, rates: CatchRates) -> None:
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


def _by_paper(rates: CatchRates) -> CatchRates:
    used = rates.settings
    limit = "max_unsorted" if rates.by_size else "min_effort"  # the other limit on effort is for cells
    theirs = CatchRates(rates.logbooks, "paper", by_size=rates.by_size).select(**{limit: used[limit]})
    return theirs.model(plain(used["terms"])).without_outliers()


def _show_residuals(report: Report, results: dict[str, Standardization], units: Units) -> None:
    if results:
        report.section("Residuals", 3)
    for series, result in results.items():
        recommended.residuals(report, residuals.quantile_residuals(result.fit), units, series)
        sections.listed_records(report, residuals.influential(result), "influential_records", series, units)
        for by in summaries.fleets_and_areas(result.fit.data):
            recommended.implied_index(report, residuals.implied_index(result, by), result, series)
