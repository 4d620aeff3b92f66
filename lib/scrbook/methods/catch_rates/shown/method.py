"""The recommended method as it was run, and how it differs from the paper's."""

import numpy as np

from scrbook.analysis.retrospective import on_scale_of
from scrbook.display.glossary import term_name
from scrbook.methods.catch_rates import MixedRateModel, Standardization
from scrbook.methods.catch_rates.areas import is_summed
from scrbook.methods.catch_rates.index import quantile_95
from scrbook.methods.catch_rates.terms import covariates_of
from scrbook.text.numbers import percent
from scrbook.text.phrases import counted, listed

_FAMILIES = {
    "gamma": "It follows a Gamma distribution.",
    "tweedie": "It follows a Tweedie distribution, which has a mass at zero, so that zero catches are fitted too.",
    "delta": "It follows a delta model: a logit model for the chance of a catch, times a Gamma model for the rate "
    "where there is one. Both have the same terms, and the formula is that of the second.",
}


def formulas(result: Standardization) -> str:
    """Markdown. It names no term, since those are the user's text."""
    model: MixedRateModel = result.model  # type: ignore[assignment]
    mean = [r"\beta_0", r"\beta_{\text{year}(i)}", r"\sum_k \beta_{k(i)}"]
    notes = []
    if covariates_of(model.terms):
        mean.append(r"\sum_m f_m(x_{m,i})")
        notes.append("Each $f_m$ is a natural cubic spline.")
    if model.random:
        mean.append(r"\sum_r u_{r(i)}")
        notes.append(
            r"Each random term $r$ has effects $u_r \sim N(0, \sigma_r^2)$, which its records share."
        )
    if model.family == "tweedie":
        notes.append("The power $p$ is estimated.")
    notes.append(rf"The power of effort $\gamma$ is {model.effort_power}.")
    likelihood = "restricted maximum likelihood (REML)" if model.by_reml else "maximum likelihood"
    notes.append(f"The fit is by {likelihood}{', with the Laplace approximation' if model.random else ''}.")
    power = "p" if model.family == "tweedie" else 2
    return (
        f"A record's catch rate $U_i$ is its catch over its effort $E_i$. {_FAMILIES[model.family]} The mean is a "
        "product of effects, one for the record's year and one for its level of each other fixed term $k$:\n\n"
        rf"$$\ln \mu_i = {' + '.join(mean)}, \qquad \text{{Var}}(U_i) = \phi \mu_i^{power} / E_i^\gamma.$$"
        f"\n\n{' '.join(notes)} {_index(result, model)}"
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
