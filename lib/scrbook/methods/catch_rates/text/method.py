"""The method as it was run, and how the recommended one differs from the paper's."""

from collections.abc import Mapping, Sequence

import numpy as np

from scrbook.analysis import rules
from scrbook.analysis.retrospective import on_scale_of
from scrbook.display.glossary import term_name
from scrbook.display.report import Report
from scrbook.methods.catch_rates import CatchRates, MixedRateModel, Standardization
from scrbook.methods.catch_rates.index import is_summed, quantile_95
from scrbook.methods.catch_rates.model import covariates_of
from scrbook.methods.catch_rates.selection import ENOUGH_EFFORT, SORTED, Cells, Hauls
from scrbook.methods.catch_rates.standardization import BEYOND_LIMIT
from scrbook.methods.catch_rates.text import Units
from scrbook.stats.factor.formula import variables
from scrbook.text.numbers import percent
from scrbook.text.phrases import counted, listed

AUTHORS = {False: "Gudmundsdottir and Nicolajsen (2003)", True: "Carlsson and Lassen (1991)"}  # by by_size
_FAMILIES = {
    "gamma": "It follows a Gamma distribution.",
    "tweedie": "It follows a Tweedie distribution, which has a mass at zero, so that zero catches are fitted too.",
    "delta": "It follows a delta model: a logit model for the chance of a catch, times a Gamma model for the rate "
    "where there is one. Both have the same terms, and the formula is that of the second.",
}


def _effects(terms: Sequence[str], random: Sequence[str] = ()) -> str:
    """LaTeX. A term has only letters, digits and underscores, so it needs no escaping once those are spaces."""

    def name(term: str) -> str:
        return r" \times ".join(rf"\text{{{each.replace('_', ' ')}}}" for each in variables(term))

    fixed = [f"f({name(term)})" if covariates_of([term]) else rf"\beta_{{{name(term)}}}" for term in terms]
    return " + ".join([r"\beta_0", *fixed, *(f"u_{{{name(term)}}}" for term in random)])


def paper_formulas(family: str, weights: str | None, terms: Sequence[str], by_size: bool) -> str:
    """Markdown, for either paper's method. `family` is "gamma" or "normal"."""
    unit, divisor = "cell" if by_size else "record", {None: "", "effort": " / E_i"}.get(weights, " / w_i")
    as_published = (family, weights) == (("normal", None) if by_size else ("gamma", "effort"))
    said = f"Following {AUTHORS[by_size]}{'' if as_published else ' in all but the distribution or the weights'}, "
    if by_size:
        said += (
            "hauls are summed to cells of year, month, vessel and area, as far as the data have those, which evens "
            "out the variation from haul to haul. "
        )
    said += f"{'A' if by_size else 'a'} {unit}'s catch rate $U_i$ is its catch over its effort $E_i$. "
    if family == "gamma":
        said += "It follows a Gamma distribution whose mean is a product of effects"
        equation = rf"\ln \mu_i = {_effects(terms)}, \qquad \text{{Var}}(U_i) = \phi \mu_i^2{divisor}"
        fitted, averages = r"The dispersion $\phi$ is Pearson's estimate.", "mean"
    else:
        said += "Its logarithm is a sum of effects"
        equation = (
            rf"\ln U_i = {_effects(terms)} + \varepsilon_i, \qquad \varepsilon_i \sim N(0, \sigma^2{divisor})"
        )
        fitted, averages = "The fit is by least squares.", "median"
    counts = {
        None: f"Each {unit} counts alike.",
        "effort": f"A {unit} with more effort therefore counts for more.",
    }
    return (
        f"{said}, one for its level of each term:\n\n$${equation}.$$\n\n"
        f"{counts.get(weights, f'The weight $w_i$ is the column `{weights}`.')} {fitted} "
        rf"A year's index is $\exp(\beta_{{\text{{year}}}})$, a ratio of {averages} catch rates, and its limits "
        f"lie 1.96 standard errors to each side on the log scale. They take the {unit}s as independent, and so are "
        "likely to be too narrow."
    )


def mixed_formulas(result: Standardization) -> str:
    """Markdown."""
    model: MixedRateModel = result.model  # type: ignore[assignment]
    notes = []
    if covariates_of(model.terms):
        notes.append("Each $f$ is a natural cubic spline.")
    if model.random:
        notes.append(r"Each random term has effects $u \sim N(0, \sigma_u^2)$, which its records share.")
    if model.family == "tweedie":
        notes.append("The power $p$ is estimated.")
    notes.append(rf"The power of effort $\gamma$ is {model.effort_power}.")
    likelihood = "restricted maximum likelihood (REML)" if model.by_reml else "maximum likelihood"
    notes.append(f"The fit is by {likelihood}{', with the Laplace approximation' if model.random else ''}.")
    power = "p" if model.family == "tweedie" else 2
    return (
        f"A record's catch rate $U_i$ is its catch over its effort $E_i$. {_FAMILIES[model.family]} The mean is a "
        "product of effects, one for the record's level of each term:\n\n"
        rf"$$\ln \mu_i = {_effects(model.terms, model.random)}.$$"
        "\n\n"
        rf"The variance is $\phi \mu_i^{power} / E_i^\gamma$. {' '.join(notes)} {_index(result, model)}"
    )


def _index(result: Standardization, model: MixedRateModel) -> str:
    df = result.effects.df
    limits = f"Its limits lie {quantile_95(df):.2f} standard errors to each side on the log scale"
    limits += "." if np.isinf(df) else f", by Student's t on {counted(int(df), 'degree')} of freedom."
    if not is_summed(result.fit):
        return rf"A year's index is $\exp(\beta_{{\text{{year}}}})$, a ratio of mean catch rates. {limits}"
    if not any("area" in term.split(":") for term in (*model.terms, *model.random)):
        return f"A year's index is its predicted catch rate, with the other terms averaged over all the years. {limits}"
    weights = "weighted by its size" if model.area_sizes else "counting alike"
    return (
        f"A year's index is the sum of its predicted catch rates over the areas that have had a catch, each {weights}, "
        f"with the other terms averaged over all the years. {limits}"
    )


def core_rule(years: int | None, records: int | None) -> str:
    if years is None and records is None:
        return ""
    return (
        f"Only the core fleet is used: vessels with {counted(records or 1, 'record')} or more in each of at least "
        f"{counted(years or 1, 'year')}."
    )


def other_family(results: Mapping[str, Standardization]) -> str:
    families = {name: result.model.family for name, result in results.items()}
    if len({*families.values()}) == 1:
        return ""
    return (
        f"That is the model of the total catch. The large sizes have another share of zeros, and take a "
        f"{families['large'].title()} distribution with the same terms."
    )


def fitted_terms(result: Standardization, unit: str) -> str:
    terms = listed(map(term_name, result.model.terms))
    if result.fit.random:
        terms += f", with {listed(map(term_name, result.fit.random))} as random"
    return f"The terms are {terms}. The model is fitted to {counted(len(result.records), unit)}"


def added_random(terms: Sequence[str]) -> str:
    if not terms:
        return ""
    levels = listed(f"each {variables(term)[0]}" for term in terms)
    return (
        f"The records show that {levels} has good and bad years of its own, which do not average out within a "
        f"year, so the model has gained {listed(map(term_name, terms))} as random."
    )


def record_rules(selection: Cells | Hauls, units: Units) -> str:
    """The usual rules that are in force, and what the model cannot fit. The report adds the user's own."""
    limit = selection.min_effort if ENOUGH_EFFORT in selection.where else 0
    faults = [f"effort of {units.of_effort(limit)} or less" if limit > 0 else "no effort"]
    if isinstance(selection, Cells) or set(selection.families.values()) == {"gamma"}:
        faults.append("no catch")
    unsorted = f"{100 * selection.max_unsorted:g}% or more of the catch unsorted"
    if SORTED in selection.where and "catch_unsorted" in selection.frame:
        faults.append(unsorted)
    said = f"{selection.unit.capitalize()}s with {', or with '.join(faults)}{',' * (len(faults) > 1)} are left out."
    if (
        isinstance(selection, Cells)
        or "large" not in selection.with_zeros
        or "catch_unsorted" not in selection.frame
    ):
        return said
    if selection.unsorted == "drop":
        return f"{said} Those with {unsorted} count only in the total."
    return (
        f"{said} Those with {unsorted} take the share of large sizes that sorted hauls give for their year, area, "
        "month and vessel."
    )


def outlier_rules(unit: str, residual: str, limit: float | None, where: Sequence[rules.Rule]) -> str:
    units = f"{unit.capitalize()}s"
    said = [
        f"{units} whose absolute {residual} residual is {limit:g} or more are removed, once."
        if rule == BEYOND_LIMIT
        else f"{units} are removed as outliers, once, where {rules.wording(rule, {'outlier_limit': limit})}; "
        f"the residual is the {residual} one."
        for rule in where
    ]
    return " ".join(said) or "No outliers are removed."


def size_categories(results: Mapping[str, Standardization]) -> str:
    if "large" not in results:
        return "The data give no catch of a large size category, so only the total is analysed."
    return (
        "The large sizes are the category that the logbooks record as large. Where they are seldom discarded, "
        "unreported discards affect their catch rate less than that of the total."
    )


def method(report: Report, rates: CatchRates) -> None:
    total, used, unit = rates.results["total"], rates._chosen, rates.selection.unit
    report.markdown(
        mixed_formulas(total)
        if total.is_mixed
        else paper_formulas(total.family, used.weights, total.terms, rates.by_size)
    )
    report.text(
        other_family(rates.results),
        core_rule(used.core_years, used.core_records),
        fitted_terms(total, unit) + (" of the total catch." if rates.by_size else "."),
        added_random([term for term in total.fit.random if term not in used.random] * rates._finds_random),
        record_rules(rates.selection, Units(*rates.units)),
        outlier_rules(unit, total.model.kind_of_residual, used.outlier_limit, rates._outlier_rules),
        size_categories(rates.results) if rates.by_size else f"The index is relative to {total.relative_to}.",
    )


def why_they_differ(ours: Standardization, paper: Standardization, authors: str) -> str:
    moved = (on_scale_of(ours.series, paper.series) / ours.series - 1).dropna()
    wider = (ours.canonical.set_index("year")["se"] / paper.canonical.set_index("year")["se"]).median()
    zeros, power = int((ours.records["cpue"] == 0).sum()), ours.fit.weight_power
    random = listed(map(term_name, ours.fit.random))
    causes = {
        "fits the logarithms of sums of records, each counting alike": paper.model.family == "normal",
        f"leaves out {counted(zeros, 'zero catch', 'zero catches')}": zeros and paper.model.family == "gamma",
        "leaves out the sums with no catch": zeros and paper.model.family == "normal",
        f"removes {counted(paper.removed, 'outlier')}": paper.removed,
        f"fixes the power of effort at 1 (here it is {power:.2f})": paper.model.family == "gamma"
        and abs(power - 1) > 0.05,
        f"has no random {random} effect": random,
        f"lacks {listed(map(term_name, (t for t in ours.model.terms if t not in paper.model.terms)))}": (
            set(ours.model.terms) - set(paper.model.terms)
        ),
    }
    year = moved.abs().idxmax()
    said = f"On a common scale, the method of {authors} differs most in {year}, by {percent(moved[year], signed=True)}."
    if found := [cause for cause, holds in causes.items() if holds]:
        said += f" That method {listed(found)}."
    if np.isfinite(wider):
        said += f" In the median year, the present limits are {wider:.1f} times as wide."
    return said
