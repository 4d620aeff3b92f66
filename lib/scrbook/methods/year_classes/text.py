"""The models and what they found, in words. With several stocks, a sentence has a clause for each."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from typing import Any

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import Retrospective, on_scale_of
from scrbook.methods.year_classes.checks import COUNT_RULE, VARIANCES
from scrbook.methods.year_classes.mixtures.ageing import age_caveat
from scrbook.methods.year_classes.model import YearClassModel
from scrbook.methods.year_classes.strength import Revisions, StrengthModel
from scrbook.stats.factor.formula import SPLINE, parse_formula, variables
from scrbook.text.numbers import change, formatted, percent, two_decimals
from scrbook.text.phrases import counted, listed, spans

RELATIVE = {"relative": "Relative", "relative_lower": "Lower 95%", "relative_upper": "Upper 95%"}
# Each factor's letter and subscript. No model has both surveys and strata.
_SYMBOLS = {
    "year_class": ("R", "k"),
    "survey": ("S", "s"),
    "stratum": ("S", "s"),
    "age": ("A", "a"),
    "survey_age": ("SA", "s,a"),
    "period": ("P", "p"),
    "year": ("T", "t"),
}


def file_name(name: str, models: Sized, stock: str) -> str:
    """The name of one stock's table or figure. Only the two cod stocks share a report, and theirs suit a file."""
    return f"{name}_{stock.lower()}" if len(models) > 1 else name


def for_stock(models: Sized, stock: str) -> str:
    """Such as " for 4TVn" in a caption; nothing if the report has one stock."""
    return f" for {stock}" if len(models) > 1 else ""


def sentence(clauses: Iterable[str]) -> str:
    text = "; ".join(clauses)
    return text and f"{text[0].upper()}{text[1:]}."


def finding(
    clause: Callable[[Any], str], models: Mapping[str, StrengthModel], stock: str | None = None
) -> str:
    """What `clause` says of one `stock` of `models`, or of all."""
    said = {name: clause(model) for name, model in models.items() if stock in (None, name)}
    return sentence(f"for {name}, {words}" if len(models) > 1 else words for name, words in said.items())


def model_equation(
    source: str, response: str, terms: Sequence[str], as_in_paper: bool, errors: str = ""
) -> str:
    """As Markdown, the model that has these terms, and what its symbols are. `source` is the paper."""
    symbols = {_symbol(term): _in_words(term) for term in terms}
    (first, meaning), *others = symbols.items()
    legend = [
        f"${first}$ is the effect of {meaning}",
        *(f"${each}$ that of {words}" for each, words in others),
    ]
    return (
        f"The model is {'' if as_in_paper else 'adapted from '}that of {source}:\n\n"
        rf"$${response} = \mu + {' + '.join(symbols)} + \varepsilon{errors}.$$"
        f"\n\nHere {listed(legend, most=len(legend))}. A year class is the survey year less the age."
    )


def _symbol(term: str) -> str:
    names = variables(term)
    words = rf"\text{{{', '.join(names).replace('_', ' ')}}}"
    if SPLINE.fullmatch(term):
        return f"f({words})"
    if not set(names) <= set(_SYMBOLS):
        return rf"\beta_{{{words}}}"
    letters, subscripts = zip(*(_SYMBOLS[name] for name in names), strict=True)
    name = "".join(letters)
    return f"{name if len(name) == 1 else f'{{({name})}}'}_{{{','.join(subscripts)}}}"


def _in_words(term: str) -> str:
    words = " × ".join(variables(term)).replace("survey_age", "survey × age").replace("_", " ")
    return f"{words} as a natural cubic spline" if SPLINE.fullmatch(term) else words


def class_span(classes: pd.Index) -> str:
    """The year classes, with their gaps unless there are many, as in a biennial survey."""
    return spans(classes) if (np.diff(classes) > 1).sum() < 3 else f"{classes[0]}–{classes[-1]}"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def newest_class(model: StrengthModel, ratios: pd.Series, retro: Retrospective | None) -> dict[str, str]:
    """For the summary and the user's text. `ratios` are the classes over the mean that the paper uses."""
    newest, ratio = model.relative.iloc[-1], ratios.iloc[-1]
    se, factor = ratio * newest["log_se"], np.exp(newest["log_se"])
    limits = map(two_decimals, newest[list(RELATIVE)])
    values = dict(zip(("over_geometric_mean", "lower_95", "upper_95"), limits, strict=True))
    if isinstance(retro, Revisions) and len(retro.errors):
        values["hindcast_error"] = f"{np.exp(retro.hindcast_error):.2f}"
    return values | {
        "newest_class": str(ratios.index[-1]),
        "change": change(ratio, se),
        "relative": two_decimals(ratio),
        "relative_lower": two_decimals(ratio / factor),
        "relative_upper": two_decimals(ratio * factor),
        "year_classes": class_span(ratios.index),
        "strongest_class": str(ratios.idxmax()),
        "weakest_class": str(ratios.idxmin()),
    }


def strength(model: StrengthModel) -> str:
    series = model.series
    ratio = formatted(series.max() / series.min(), "ices")
    return f"the strongest class, {series.idxmax()}, is {ratio} times the weakest, {series.idxmin()}"


def tests(model: StrengthModel) -> str:
    test = model.fit.anova().set_index("term").loc["year_class"]
    return (
        f"the model explains {model.fit.r_squared:.0%} of the variation, and the year classes "
        f"{'differ' if test['p'] < 0.05 else 'do not clearly differ'} in strength, with F = {test['f']:.1f} on "
        f"{test['df']:.0f} and {model.fit.df_residual:,} degrees of freedom and {p_value(test['p'])}"
    )


def residuals(model: Any) -> str:
    beyond = model.residuals["residual"].abs() > 2
    return f"of {len(beyond):,} residuals, {counted(beyond.sum(), 'lies', 'lie')} beyond ±2"


def _over_mean(model: YearClassModel) -> pd.Series:
    return model.series.dropna() / model.series.mean()


def values(model: YearClassModel, retro: Retrospective | None = None) -> dict[str, str]:
    """For the summary, and for the user's text."""
    recent = _over_mean(model).tail(3)
    sides = {"above": recent.index[recent >= 1], "below": recent.index[recent < 1]}
    return newest_class(model, _over_mean(model), retro) | {
        "age_caveat": age_caveat(model._modal) if model._modal else "",
        "observations": counted(model.strength["observations"].iloc[-1], "observation"),
        "recent_classes": ", and ".join(
            f"the {listed(years)} year {'classes are' if len(years) > 1 else 'class is'} {side} the mean"
            for side, years in sides.items()
            if len(years)
        ),
    }


def summary(model: YearClassModel, retro: Retrospective | None = None) -> list[str]:
    """Against the geometric mean, as in the table and on a stock's page, so that a class has one strength."""
    ratios = model.relative["relative"][_over_mean(model).index]
    found = values(model, retro) | newest_class(model, ratios, retro)
    sentences = [
        "The {newest_class} year class, the newest estimated, is {change} the geometric mean of the "
        "{year_classes} classes" + (", but {age_caveat}." if found["age_caveat"] else "."),
        "It rests on {observations}, and is {over_geometric_mean} times that mean (95% limits {lower_95} "
        "to {upper_95}).",
    ]
    # A class that has had all its surveys is never revised, which says nothing of its error.
    seen = model.strength["observations"]
    if "hindcast_error" in found and seen.iloc[-1] < seen.max():
        sentences.append(
            "In hindcasts, the newest class was later revised by a typical factor of {hindcast_error}."
        )
    before = listed(
        f"the {born} class is {change(ratio, ratio * model.relative['log_se'][born])} that mean"
        for born, ratio in ratios.iloc[-3:-1][::-1].items()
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
        model_equation(
            "Stansbury (2006)", response, formula.terms, usual and not formula.log_constant, errors
        )
        + " The index $I$ is that of survey $s$ at age $a$."
        + " Each survey sees each age with its own catchability, and sees a strong year class as strong at every "
        "age." * usual
    )


def by_age(model: StrengthModel) -> str:
    """A further sentence for the Method, or nothing."""
    return " The 95% limits give the two youngest ages error variances of their own." * (
        model.limits == "by_age"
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
    said += by_age(model)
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
    return f"compared with one common error variance, {'; '.join(verdicts)}"
