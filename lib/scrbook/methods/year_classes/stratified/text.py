"""What the stratified model is, and what it found, in words."""

from collections.abc import Mapping

import pandas as pd

from scrbook.analysis.retrospective import Retrospective
from scrbook.methods.year_classes.calibration import Rct3
from scrbook.methods.year_classes.calibration.tables import forecast_sentence, newest_forecast
from scrbook.methods.year_classes.stratified import distribution
from scrbook.methods.year_classes.stratified.model import Models, StratifiedModel
from scrbook.methods.year_classes.text import by_age, model_equation, newest_class, sentence
from scrbook.text.numbers import formatted
from scrbook.text.phrases import counted, listed, spans

_CLAUSES = (
    "the {newest_class} class is {change} the geometric mean of {year_classes}",
    "it rests on {surveys}, and its 95% limits are {lower_95} to {upper_95} times that mean",
    "hindcasts of the newest class were later revised by a typical factor of {hindcast_error}",
    "the strongest class is {strongest_class} and the weakest {weakest_class}",
)
_PURPOSES = {
    "stratum:age": "Stratum × age says where each age lives.",
    "age:period": "Age × period lets mortality and catchability change between periods.",
}
Retros = Mapping[str, Retrospective]


def summary(
    models: Models, rct3s: Mapping[str, Rct3] | None = None, retros: Retros | None = None
) -> list[str]:
    """With two stocks, each sentence has a clause for each, and leaves no room for the forecasts."""
    found, several = (
        {name: _values(model, (retros or {}).get(name)) for name, model in models.items()},
        len(models) > 1,
    )
    sentences = [
        sentence(
            (f"in {name} " if several or number == 0 else "") + clause.format(**each)
            for name, each in found.items()
            if "hindcast_error" in each or "hindcast_error" not in clause
        )
        for number, clause in enumerate(_CLAUSES)
    ]
    return [
        *filter(None, sentences),
        *(forecast_sentence(rct3) for rct3 in (rct3s or {}).values() if not several),
    ]


def values(models: Models, rct3s: Mapping[str, Rct3], retros: Retros | None = None) -> dict[str, str]:
    """For the user's text. With two stocks, each value names both."""
    found = {
        name: _values(model, (retros or {}).get(name)) | newest_forecast(rct3s.get(name))
        for name, model in models.items()
    }
    if len(found) == 1:
        return next(iter(found.values()))
    keys = {key for each in found.values() for key in each}
    return {
        key: listed(f"{each[key]} ({name})" for name, each in found.items() if key in each) for key in keys
    }


def _values(model: StratifiedModel, retro: Retrospective | None) -> dict[str, str]:
    ratios = model.relative["relative"]
    surveys = model.strength.set_index("year_class").loc[ratios.index[-1], "surveys"]
    return newest_class(model, ratios, retro) | {"surveys": counted(surveys, "survey")}


def equation(models: Models) -> str:
    """As Markdown, with the terms that any stock's fit has."""
    terms = max((model.fit.terms for model in models.values()), key=len)
    usual = all(set(model.terms) == set(model._usual_terms) for model in models.values())
    said = [
        model_equation("Sinclair and Chouinard (1992)", r"\ln(C + c)", terms, usual),
        "$C$ is the mean catch per standard tow of one age, in one stratum and year. The constant $c$ lets zeros "
        "be fitted.",
        *(words for term, words in _PURPOSES.items() if term in terms),
    ]
    if not any(model._has("year") for model in models.values()):
        said.append("There is no effect of year, so an odd survey shows in the residuals.")
    return " ".join([*said, "The fit is by least squares, and tests use Type III sums of squares."])


def unweighted_only(model: StratifiedModel) -> str:
    if any(", weighted" in column for column in model.formulations):
        return ""
    why = "no stratum areas were given" if model.strata is None else "some strata have no area"
    return f"{model.stock.name}: {why}, so there is no weighted fit to compare."


def method(model: StratifiedModel) -> str:
    records, standard = model.records, model.standard
    periods = f"in the periods {listed(model.periods)}" if model._has("period") else "as one period"
    return (
        f"For {model.stock.name}, the model is fitted to {counted(len(records), 'stratum mean')} "
        f"from {spans(records['year'])}, {periods}, "
        f"for ages {spans(records['age'])} in {counted(records['stratum'].nunique(), 'stratum', 'strata')}, "
        f"{'weighted' if model.stock.weighted else 'not weighted'} by stratum area, with c = {model.added:.3g}. "
        f"Standard predictions are for age {standard['age']} in stratum {standard['stratum']}, {standard['period']}"
        + "".join(f", with {name} {level}" for name, level in list(standard.items())[3:])
        + "."
        + by_age(model)
    )


def separate_fits(model: StratifiedModel) -> str:
    explained = [fit.r_squared for fit in model.blocks.values()]
    ends = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (min(explained), max(explained))))
    return f"the separate {'fits explain' if len(explained) > 1 else 'fit explains'} {ends} of the variation"


def age_effects(model: StratifiedModel) -> str:
    means = distribution.age_by_period(model).dropna(subset="lsmean")
    if means.empty:
        return "the effects of age are not estimable"
    peaks = means.loc[means.groupby("period")["lsmean"].idxmax(), "age"]
    if peaks.nunique() > 1:
        return f"the catch of a year class peaks at an age from {peaks.min()} to {peaks.max()}, by period"
    return f"the catch of a year class peaks at age {spans(peaks)}"


def formulations(model: StratifiedModel) -> str:
    others = model.formulations.corr().iloc[0, 1:].dropna()
    if others.empty:
        return "the data allow only one formulation"
    return f"the lowest correlation with another formulation is {formatted(others.min(), '.2f')}"


def mean_age(model: StratifiedModel) -> str:
    ages = distribution.mean_age(model.fit).dropna()
    if ages.empty:
        return "no stratum's mean age is estimable over all the years"
    youngest, oldest = ages.idxmin(), ages.idxmax()
    return f"mean age runs from {ages.min():.1f} years in stratum {youngest} to {ages.max():.1f} in {oldest}"


def stocks_compared(models: Models) -> str:
    shared = pd.DataFrame({name: model.effects["effect"] for name, model in models.items()}).corr().iloc[0, 1]
    return f"On the log scale, the two stocks' year classes correlate at {formatted(shared, '.2f')}."
