"""The wording that both models share. With several stocks, a sentence has a clause for each."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from typing import Any

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import Retrospective
from scrbook.methods.year_classes.base import StrengthModel
from scrbook.methods.year_classes.revisions import Revisions
from scrbook.stats.factor.formula import SPLINE, variables
from scrbook.text.numbers import change, formatted, supported, with_limits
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


def equation(source: str, response: str, terms: Sequence[str], as_in_paper: bool, errors: str = "") -> str:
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
    limits = with_limits(*newest[list(RELATIVE)])
    values = dict(zip(("over_geometric_mean", "lower_95", "upper_95"), limits, strict=True))
    if isinstance(retro, Revisions) and len(retro.errors):
        values["hindcast_error"] = f"{np.exp(retro.hindcast_error):.2f}"
    return values | {
        "newest_class": str(ratios.index[-1]),
        "change": change(ratio, se),
        "relative": supported(ratio, se),
        "relative_lower": supported(ratio / factor, se),
        "relative_upper": supported(ratio * factor, se),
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
