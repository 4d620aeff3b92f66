"""What the model of indices at age is, and what it found, in words."""

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import Retrospective, on_scale_of
from scrbook.methods.year_classes import shared_text
from scrbook.methods.year_classes.checks import COUNT_RULE, VARIANCES
from scrbook.methods.year_classes.model import YearClassModel
from scrbook.methods.year_classes.shared_text import class_span, newest_class, p_value
from scrbook.stats.factor.formula import parse_formula
from scrbook.text.numbers import change, formatted, percent
from scrbook.text.phrases import counted, listed, spans


def _over_mean(model: YearClassModel) -> pd.Series:
    return model.series.dropna() / model.series.mean()


def values(model: YearClassModel, retro: Retrospective | None = None) -> dict[str, str]:
    """For the summary, and for the user's text."""
    recent = _over_mean(model).tail(3)
    sides = {"above": recent.index[recent >= 1], "below": recent.index[recent < 1]}
    return newest_class(model, _over_mean(model), retro) | {
        "observations": counted(model.strength["observations"].iloc[-1], "observation"),
        "recent_classes": ", and ".join(
            f"the {listed(years)} year {'classes are' if len(years) > 1 else 'class is'} {side} the mean"
            for side, years in sides.items()
            if len(years)
        ),
    }


def summary(model: YearClassModel, retro: Retrospective | None = None) -> list[str]:
    found = values(model, retro)
    sentences = [
        "The {newest_class} year class, the newest estimated, is {change} the mean of the {year_classes} classes.",
        "It rests on {observations}, and is {over_geometric_mean} times their geometric mean (95% limits {lower_95} "
        "to {upper_95}).",
    ]
    # A class that has had all its surveys is never revised, which says nothing of its error.
    seen = model.strength["observations"]
    if "hindcast_error" in found and seen.iloc[-1] < seen.max():
        sentences.append(
            "In hindcasts, the newest class was later revised by a typical factor of {hindcast_error}."
        )
    before = listed(
        f"the {born} class is {change(ratio, ratio * model.relative['log_se'][born])} the mean"
        for born, ratio in _over_mean(model).iloc[-3:-1][::-1].items()
    )
    if before:
        sentences.append(f"Before it, {before}.")
    sentences.append("The strongest class is {strongest_class} and the weakest {weakest_class}.")
    return [sentence.format(**found) for sentence in sentences]


def equation(model: YearClassModel) -> str:
    """As Markdown, with this run's terms and variances."""
    formula = parse_formula(model.formula)
    response = rf"\ln(I + {formula.log_constant:g})" if formula.log_constant else r"\ln I"
    group = {"common": "", "survey": "_s", "survey_age": "_{s,a}"}[model.variance]
    usual = set(formula.terms) == set(model._usual_terms)
    errors = rf", \qquad \varepsilon \sim N(0, \sigma^2{group})"
    return (
        shared_text.equation(
            "Stansbury (2006)", response, formula.terms, usual and not formula.log_constant, errors
        )
        + " The index $I$ is that of survey $s$ at age $a$."
        + " Each survey sees each age with its own catchability, and sees a strong year class as strong at every "
        "age." * usual
    )


def method(model: YearClassModel) -> str:
    records = model.records.frame
    surveys = records["survey"].astype(str).unique()
    names = f" ({listed(surveys)})" if len(surveys) > 1 else ""
    variance = (
        f"an error variance for {VARIANCES[model.variance]}"
        if model.variance in VARIANCES
        else "one variance for all errors"
    )
    said = (
        "The model is fitted by restricted maximum likelihood (REML) to "
        f"{counted(len(records), 'index', 'indices')} from {counted(len(surveys), 'survey')}{names} at "
        f"{'ages' if records['age'].nunique() > 1 else 'age'} {spans(records['age'])}, with {variance}."
    )
    if COUNT_RULE in model._rules:
        said += f" A year class needs {counted(model.min_observations, 'observation')}."
    if model.zeros != "drop":
        said += (
            " An index of zero has no logarithm, and becomes half the smallest index of its survey and age."
        )
    elif records["index"].all():
        said += " An index of zero has no logarithm, and is left out."
    return said


def sensitivity(series: pd.Series, without: pd.Series, age: int) -> str:
    """How far leaving out `age` moves the series, once both are on one scale."""
    moved = (on_scale_of(series, without) / series - 1).dropna()
    if moved.empty:
        return f"The younger ages cannot be fitted alone, so the effect of age {age} is not shown."
    lost = series.dropna().index.difference(moved.index)
    return (
        f"Leaving out age {age} moves a year class by {percent(moved.abs().median())} at the median, and "
        f"{moved.abs().idxmax()} the most, by {percent(moved[moved.abs().idxmax()], signed=True)}."
        + (f" Too few observations remain for {spans(lost)}." if len(lost) else "")
    )


def indices(model: YearClassModel) -> str:
    frame = model.records.frame.query("index > 0")
    logs = np.log(frame.pivot(index="year_class", columns="survey_age", values="index"))
    pairs = logs.corr(min_periods=4).to_numpy()[np.triu_indices(logs.shape[1], 1)]
    if np.isnan(pairs).all():
        return f"the indices follow the {class_span(logs.index)} year classes"
    return (
        f"over the {class_span(logs.index)} year classes, the median correlation between the logarithms "
        f"of the {logs.shape[1]} series is {formatted(np.nanmedian(pairs), '.2f')}"
    )


def variances(model: YearClassModel) -> str:
    tests = model.variance_models.set_index("variance")["p"].dropna()
    if tests.empty:
        return "the data allow no test of one common variance"
    verdicts = (
        f"one for {VARIANCES[name]} {'fits better' if p < 0.05 else 'is not clearly better'}, with {p_value(p)}"
        for name, p in tests.items()
    )
    return f"beside one common variance, {'; '.join(verdicts)}"
