"""The result, and each section's finding in a sentence."""

from collections.abc import Mapping

import numpy as np

from scrbook.analysis.retrospective import Retrospective
from scrbook.methods.year_classes.analysis import STRENGTH, YearClasses
from scrbook.methods.year_classes.recruitment_tables import (
    class_span,
    forecast_sentence,
    newest_forecast,
    p_value,
)
from scrbook.reports.shrimp_year_class import sentences
from scrbook.text.numbers import formatted
from scrbook.text.phrases import counted, listed


def summary(classes: YearClasses, retros: Mapping[str, Retrospective]) -> list[str]:
    """The result, in a few sentences. `retros`, from `classes.retrospective()`, give the hindcast error."""
    return [*sentences.summary(classes.fitted, retros.get(STRENGTH)), forecast_sentence(classes.rct3)]


def values(classes: YearClasses, retros: Mapping[str, Retrospective]) -> dict[str, str]:
    """What the author's text can quote, by placeholder."""
    return sentences.values(classes.fitted, retros.get(STRENGTH)) | newest_forecast(classes.rct3)


def finding(classes: YearClasses, name: str) -> str:
    """What the table or figure of this `name` shows."""
    return _FINDINGS[name](classes)


def _lengths(classes: YearClasses) -> str:
    assert classes.modal
    means = classes.modal.modes.query("not plus_group").groupby("age")["mean_length"].mean()
    return (
        f"The modes lie on average at {listed(f'{mean:.3g} for age {age}' for age, mean in means.items())}."
    )


def _indices(classes: YearClasses) -> str:
    frame = classes.fitted.records.frame
    logs = np.log(frame.pivot(index="year_class", columns="survey_age", values="index"))
    pairs = logs.corr(min_periods=4).to_numpy()[np.triu_indices(logs.shape[1], 1)]
    if np.isnan(pairs).all():
        return f"The indices follow the {class_span(logs.index)} year classes."
    return (
        f"Over the {class_span(logs.index)} year classes, the median correlation between the logarithms "
        f"of the {logs.shape[1]} series is {formatted(np.nanmedian(pairs), '.2f')}."
    )


def _variances(classes: YearClasses) -> str:
    tests = classes.fitted.variance_models.set_index("variance")["p"].dropna()
    if tests.empty:
        return "The data allow no test of one common variance."
    words = {"survey": "each survey", "survey_age": "each survey and age"}
    verdicts = (
        f"one for {words[name]} {'fits better' if p < 0.05 else 'is not clearly better'}, with {p_value(p)}"
        for name, p in tests.items()
    )
    return f"Beside one common variance, {'; '.join(verdicts)}."


def _tests(classes: YearClasses) -> str:
    test = classes.fit.anova().set_index("term").loc["year_class"]
    return (
        f"The year classes {'differ' if test['p'] < 0.05 else 'do not clearly differ'} in strength, with "
        f"F = {test['f']:.1f} on {test['df']:.0f} and {classes.fit.df_residual} degrees of freedom and "
        f"{p_value(test['p'])}."
    )


def _strength(classes: YearClasses) -> str:
    series = classes.fitted.series
    ratio = formatted(series.max() / series.min(), "ices")
    return f"The strongest class, {series.idxmax()}, is {ratio} times the weakest, {series.idxmin()}."


def _residuals(classes: YearClasses) -> str:
    beyond = classes.fitted.residuals["residual"].abs() > 2
    return f"Of {len(beyond):,} standardized residuals, {counted(beyond.sum(), 'lies', 'lie')} beyond ±2."


_FINDINGS = {
    "lengths": _lengths,
    "survey_indices": _indices,
    "variance_models": _variances,
    "type3_tests": _tests,
    "year_class_strength": _strength,
    "residuals": _residuals,
}
