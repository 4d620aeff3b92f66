"""The result, and each section's finding in a sentence."""

import pandas as pd

from scrbook.methods.year_classes.recruitment_tables import p_value
from scrbook.methods.year_classes.stratified import StratifiedModel
from scrbook.methods.year_classes.stratified.analysis import StratifiedYearClasses
from scrbook.methods.year_classes.stratified.distribution import age_by_period, mean_age
from scrbook.reports.cod_year_class import sentences
from scrbook.reports.cod_year_class.stocks import Models
from scrbook.text.numbers import formatted
from scrbook.text.phrases import spans


def summary(classes: StratifiedYearClasses, retros: sentences.Retros) -> list[str]:
    """The result, in a few sentences. `retros`, from `classes.retrospective()`, give the hindcast error."""
    return sentences.summary(classes.models, classes.rct3, retros)


def values(classes: StratifiedYearClasses, retros: sentences.Retros) -> dict[str, str]:
    """What the author's text can quote, by placeholder."""
    return sentences.values(classes.models, classes.rct3, retros)


def finding(name: str, models: Models, stock: str | None = None) -> str:
    """What the table or figure of this `name` shows, for one `stock` of `models` or for all."""
    if name == "stocks_compared":
        shared = (
            pd.DataFrame({each: model.effects["effect"] for each, model in models.items()}).corr().iloc[0, 1]
        )
        return f"On the log scale, the two stocks' year classes correlate at {formatted(shared, '.2f')}."
    clauses = {each: _CLAUSES[name](model) for each, model in models.items() if stock in (None, each)}
    text = "; ".join(f"for {each}, {said}" if len(models) > 1 else said for each, said in clauses.items())
    return f"{text[0].upper()}{text[1:]}."


def _separate_fits(model: StratifiedModel) -> str:
    explained = [fit.r_squared for fit in model.blocks.values()]
    ends = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (min(explained), max(explained))))
    return f"the separate {'fits explain' if len(explained) > 1 else 'fit explains'} {ends} of the variation"


def _age_effects(model: StratifiedModel) -> str:
    means = age_by_period(model).dropna(subset="lsmean")
    if means.empty:
        return "the effects of age are not estimable"
    peaks = means.loc[means.groupby("period")["lsmean"].idxmax(), "age"]
    if peaks.nunique() > 1:
        return f"the catch of a year class peaks at an age from {peaks.min()} to {peaks.max()}, by period"
    return f"the catch of a year class peaks at age {spans(peaks)}"


def _formulations(model: StratifiedModel) -> str:
    others = model.formulations.corr().iloc[0, 1:].dropna()
    if others.empty:
        return "the data allow only one formulation"
    return f"the lowest correlation with another formulation is {formatted(others.min(), '.2f')}"


def _anova(model: StratifiedModel) -> str:
    test = model.fit.anova().set_index("term").loc["year_class"]
    return (
        f"the model explains {model.fit.r_squared:.0%} of the variation, and the year classes "
        f"{'differ' if test['p'] < 0.05 else 'do not clearly differ'} with {p_value(test['p'])}"
    )


def _strength(model: StratifiedModel) -> str:
    series = model.series
    ratio = formatted(series.max() / series.min(), "ices")
    return f"the strongest class, {series.idxmax()}, is {ratio} times the weakest, {series.idxmin()}"


def _mean_age(model: StratifiedModel) -> str:
    ages = mean_age(model.fit).dropna()
    if ages.empty:
        return "no stratum's mean age is estimable over all the years"
    youngest, oldest = ages.idxmin(), ages.idxmax()
    return f"mean age runs from {ages.min():.1f} years in stratum {youngest} to {ages.max():.1f} in {oldest}"


_CLAUSES = {
    "separate_fits": _separate_fits,
    "age_effects": _age_effects,
    "formulations": _formulations,
    "anova": _anova,
    "year_class_strength": _strength,
    "mean_age": _mean_age,
}
