"""What the stratified model found, in words."""

from collections.abc import Mapping

import numpy as np

from scrbook.analysis.retrospective import Retrospective
from scrbook.methods.year_classes.calibration import Rct3
from scrbook.methods.year_classes.recruitment_tables import (
    class_span,
    forecast_sentence,
    newest_class,
    newest_forecast,
)
from scrbook.methods.year_classes.stratified import StratifiedModel
from scrbook.reports.cod_year_class.stocks import Models
from scrbook.text.numbers import change, supported
from scrbook.text.phrases import counted, listed, spans

_CLAUSES = (
    "the {newest_class} class is {change} the geometric mean of {year_classes}",
    "it rests on {surveys}, and its 95% limits are {lower_95} to {upper_95} times that mean",
    "hindcasts of the newest class were later revised by a typical factor of {hindcast_error}",
    "the strongest class is {strongest_class} and the weakest {weakest_class}",
)
Retros = Mapping[str, Retrospective]


def summary(
    models: Models, rct3s: Mapping[str, Rct3] | None = None, retros: Retros | None = None
) -> list[str]:
    """With two stocks, each sentence has a clause for each, and leaves no room for the forecasts."""
    found = {name: _values(model, (retros or {}).get(name)) for name, model in models.items()}
    several, sentences = len(models) > 1, []
    for number, clause in enumerate(_CLAUSES):
        text = "; ".join(
            (f"in {name} " if several or number == 0 else "") + clause.format(**each)
            for name, each in found.items()
            if "hindcast_error" in each or "hindcast_error" not in clause
        )
        if text:
            sentences.append(f"{text[0].upper()}{text[1:]}.")
    return sentences + [forecast_sentence(rct3) for rct3 in (rct3s or {}).values() if not several]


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
    table = model.relative
    year, (ratio, se) = table.index[-1], table[["relative", "log_se"]].iloc[-1]
    return newest_class(table, retro) | {
        "newest_class": str(year),
        "change": change(ratio, ratio * se),
        "relative": supported(ratio, ratio * se),
        "relative_lower": supported(ratio / np.exp(se), ratio * se),
        "relative_upper": supported(ratio * np.exp(se), ratio * se),
        "surveys": counted(model.strength.set_index("year_class").loc[year, "surveys"], "survey"),
        "year_classes": class_span(table.index),
        "strongest_class": str(table["relative"].idxmax()),
        "weakest_class": str(table["relative"].idxmin()),
    }


def model(models: Models) -> str:
    """As Markdown, with the terms in period only if a stock has periods."""
    periods = any(len(each.periods) > 1 for each in models.values())
    terms = "P_p + {(SA)}_{s,a} + {(AP)}_{a,p}" if periods else "{(SA)}_{s,a}"
    return (
        f"$C$ is the mean catch per standard tow of year class $k$ at age $a$, in stratum $s$"
        f"{' and period $p$' if periods else ''}. A constant $c$ lets zeros in:\n\n"
        rf"$$\ln(C + c) = \beta + R_k + S_s + A_a + {terms} + \varepsilon.$$"
        "\n\nStratum × age says where each age lives. "
        + ("Age × period lets mortality and catchability change between periods. " if periods else "")
        + "There is no effect of year, so an odd survey shows in the residuals. The fit is by least squares, and "
        "tests use Type III sums of squares."
    )


def unweighted_only(model: StratifiedModel) -> str:
    if any(", weighted" in column for column in model.formulations):
        return ""
    why = "no stratum areas were given" if model.strata is None else "some strata have no area"
    return f"{model.stock.name}: {why}, so there is no weighted fit to compare."


def method(model: StratifiedModel) -> str:
    records, standard = model.records, model.standard
    periods = f"in the periods {listed(model.periods)}" if len(model.periods) > 1 else "as one period"
    return (
        f"For {model.stock.name}, the model is fitted to {counted(len(records), 'stratum mean')} "
        f"from {spans(records['year'])}, {periods}, "
        f"for ages {spans(records['age'])} in {counted(records['stratum'].nunique(), 'stratum', 'strata')}, "
        f"{'weighted' if model.stock.weighted else 'not weighted'} by stratum area, with c = {model.added:.3g}. "
        f"Standard predictions are for age {standard['age']} in stratum {standard['stratum']}, {standard['period']}."
    )
