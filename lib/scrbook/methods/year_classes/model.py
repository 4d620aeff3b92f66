"""Year-class strength from survey indices at age (Stansbury 2006)."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from scrbook.analysis import rules
from scrbook.analysis.sampling import Sampling
from scrbook.checks import Check
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.checks import (
    AGE_RULE,
    COUNT_RULE,
    age_checks,
    model_checks,
    require_ages,
    survey_interval_fault,
)
from scrbook.methods.year_classes.mixtures import ModalAnalysis
from scrbook.methods.year_classes.strength import StrengthModel
from scrbook.stats.factor import FactorFit, fit_factors
from scrbook.stats.factor.formula import parse_formula
from scrbook.stats.factor.reml import RemlFit, fit_reml
from scrbook.text.phrases import listed, spans

USUAL_AGES = (1, 2, 3, 4)
USUAL_OBSERVATIONS = 3
_ZERO_RULE = "index > 0"
REASONS = {
    AGE_RULE: "age not used",
    _ZERO_RULE: "index of zero, which has no logarithm",
    COUNT_RULE: "year class seen fewer than {min_observations} times",
}
_VARIANCE_GROUPS = {"common": None, "survey": "survey", "survey_age": "survey_age"}


def usual_selection(
    modal: ModalAnalysis | None, ages: Sequence[int] | None, min_observations: int | None
) -> dict[str, Any]:
    """The settings of a YearClassModel for indices from `modal`, or from a file, where None leaves a choice open."""
    usual = modal.ages if modal else list(USUAL_AGES)
    if modal and modal.form.modes == 2 and len(modal.fits) == modal.fits["year"].nunique():
        raise InputError("Two modes and one survey see each year class only once. Give 3 modes or more.")
    if min_observations is None:
        min_observations = (
            min(USUAL_OBSERVATIONS, modal.sightings(ages or usual)) if modal else USUAL_OBSERVATIONS
        )
    return {
        "ages": usual if ages is None else ages,
        "ages_chosen": ages is not None or modal is not None,
        "min_observations": min_observations,
        "surveys_up_to": modal and (lambda year: modal.up_to(year).indices),
        "_modal": modal,
    }


@dataclass(frozen=True, eq=False, repr=False)
class YearClassModel(StrengthModel):
    """ln(index) = survey × age effect + year-class effect, or another `formula`.

    `zeros` is "drop", or "half_minimum" to use half the smallest positive index of that survey and age.
    `ages_chosen` says that the usual ages were asked for, so that what they leave out needs no warning.
    """

    _usual_terms = ("survey_age", "year_class")
    # A survey's ages share its luck in a year, and the surveys may share a year's errors of ageing.
    _sharing = (("survey", "year"), ("year", "age"))

    surveys: Dataset
    _: KW_ONLY
    ages: Sequence[int] = USUAL_AGES
    min_observations: int = USUAL_OBSERVATIONS
    variance: str = "common"
    zeros: str = "drop"
    formula: str = "log(index) ~ survey_age + year_class"
    ages_chosen: bool = False
    _modal: ModalAnalysis | None = None  # that the indices come from
    _rules: Sequence[rules.Rule] = tuple(REASONS)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_ages("ages", self.ages)
        for name, known in (("variance", _VARIANCE_GROUPS), ("zeros", ("drop", "half_minimum"))):
            if (value := getattr(self, name)) not in known:
                raise InputError(f'{name} cannot be "{value}". {did_you_mean(value, known)}')
        formula = parse_formula(self.formula)
        if formula.response != "index" or formula.log_constant is None:
            raise InputError(
                f'"{self.formula}" cannot give strengths, which are antilogs. Begin it with "log(index) ~".'
            )

    @cached_property
    def _prepared(self) -> Dataset:
        frame = self.surveys.frame
        frame = frame.assign(year_class=frame["year"] - frame["age"])
        frame["survey_age"] = frame["survey"].astype(str) + "_" + frame["age"].astype(str)
        frame["was_zero"] = frame["index"] == 0
        if self.zeros == "half_minimum":
            smallest = frame["index"].mask(frame["was_zero"]).groupby(frame["survey_age"]).transform("min")
            frame["index"] = frame["index"].mask(frame["was_zero"], smallest.fillna(0) / 2)
        return replace(self.surveys, frame=frame)

    def _meeting(self, chosen: Sequence[rules.Rule]) -> Dataset:
        """A rule's `observations` counts the indices of each class that the rules before it have kept."""
        data = self._prepared
        settings = {"ages": list(self.ages), "min_observations": self.min_observations, "zeros": self.zeros}
        for rule in chosen:
            seen = data.frame.groupby("year_class")["index"].transform("size")
            if rule == COUNT_RULE and seen.max() < self.min_observations:
                self._refuse_interval(data.frame)
                raise InputError(
                    f"No year class is seen {self.min_observations} times with an index above zero, "
                    f"but {seen.max()} at the most. Give more years or ages, or lower min_observations."
                )
            counted = replace(data, frame=data.frame.assign(observations=seen))
            data = rules.keep(counted, [rule], REASONS, settings)
        return data

    @cached_property
    def _selected(self) -> Dataset:
        return self._meeting(self._rules)

    @cached_property
    def records(self) -> Dataset:
        """The records that are fitted, with the others counted by reason."""
        data = self._selected
        if not parse_formula(self.formula).log_constant:
            data = data.drop(data.frame["index"] == 0, REASONS[_ZERO_RULE])
        return self._less_omitted(data)

    @staticmethod
    def _refuse_interval(frame: pd.DataFrame) -> None:
        if fault := survey_interval_fault(frame):
            raise InputError(" ".join(fault))

    @cached_property
    def sampling(self) -> Sampling:
        return Sampling(self.indices, "survey", "index")

    @cached_property
    def ordinary(self) -> FactorFit:
        """By least squares, from which REML starts."""
        fit = fit_factors(self.records.frame, self.formula)
        self._require_year_classes(fit)
        if len(groups := fit.comparable_groups("year_class")) > 1:
            self._refuse_interval(self.records.frame)
            if crossed := [term for term in fit.terms if ":" in term and "year_class" in term]:
                raise InputError(
                    f"With {crossed[0]} in the model, some year classes cannot be compared. Leave it out."
                )
            raise InputError(
                f"The year classes fall into groups that share no survey and age: {'; '.join(map(spans, groups))}. "
                "Their strengths cannot be compared. Add a survey that spans them, or set first_year and "
                "last_year to one group."
            )
        if not fit.basis.estimable(fit.level_rows("year_class")).any():
            raise InputError(
                f'With "{self.formula}", the least-squares means are {fit.ls_means("year_class")["note"][0]}. '
                "Give the surveys and ages one term, survey_age, or leave out the interaction."
            )
        return fit

    @cached_property
    def reml(self) -> RemlFit:
        return fit_reml(self.ordinary, _VARIANCE_GROUPS[self.variance])

    @property
    def fit(self) -> FactorFit:
        return self.reml.fit

    @cached_property
    def strength(self) -> pd.DataFrame:
        """Least-squares means and their antilogs, which are medians; a class left out is an empty row."""
        table = self.fit.ls_means("year_class").set_index("year_class")
        table["observations"] = self.records.frame.groupby("year_class").size()
        table["index"] = np.exp(table["lsmean"])
        table = table.reindex(range(table.index.min(), table.index.max() + 1))
        table = table.fillna({"note": "too few observations"}).astype(
            {"df": "Int64", "observations": "Int64"}
        )
        return table.reset_index()[
            ["year_class", "lsmean", "se", "index", "df", "t", "p", "observations", "note"]
        ]

    @property
    def series(self) -> pd.Series:
        return self.strength.set_index("year_class")["index"]

    @cached_property
    def variance_models(self) -> pd.DataFrame:
        """Likelihood-ratio tests of the common variance against each fuller model."""
        table = pd.DataFrame(map(self._variance_model, _VARIANCE_GROUPS))
        df = (table.pop("parameters") - 1).where(lambda df: df > 0)
        statistic = (table["minus_2_reml"][0] - table["minus_2_reml"]).clip(lower=0).where(df.notna())
        note = table.pop("note")
        return table.assign(
            statistic=statistic, df=df.astype("Int64"), p=special.chdtrc(df, statistic), note=note
        )

    def _variance_model(self, name: str) -> dict[str, Any]:
        ordinary = self.ordinary
        try:
            fit = self.reml if name == self.variance else fit_reml(ordinary, _VARIANCE_GROUPS[name])
        except InputError:
            if name == self.variance:
                raise
            return {"variance": name, "note": "the variances are too far apart to fit"}
        note = "" if fit.converged else "not converged"
        note = f"variance at zero for {listed(fit.collapsed)}" if fit.collapsed else note
        return {
            "variance": name,
            "minus_2_reml": fit.minus_2_reml,
            "parameters": fit.parameters,
            "note": note,
        }

    @property
    def residuals(self) -> pd.DataFrame:
        """Each residual over the standard deviation of its variance group."""
        frame = self.records.frame[["survey", "year", "age", "year_class"]]
        return frame.assign(fitted=self.fit.fitted, residual=self.fit.pearson_residuals)

    @property
    def _newest_error(self) -> float:
        return float(self.strength["se"].iloc[-1])

    def _peel(self, year: int) -> Self:
        return replace(self, surveys=self._records_up_to(self.surveys, year))

    @cached_property
    def indices(self) -> pd.DataFrame:
        """Those that the rules choose, as they were given. Zeros and classes seen too seldom stay, for RCT3."""
        chosen = [r for r in self._rules if r != _ZERO_RULE and "observations" not in rules.source(r)]
        frame = self._less_omitted(self._meeting(chosen)).frame
        return frame.assign(index=frame["index"].mask(frame["was_zero"], 0))[self.surveys.values.columns]

    def without_oldest_age(self) -> pd.Series:
        """The series without the oldest age fitted; empty if the younger ages cannot be fitted alone."""
        frame = self.records.frame
        oldest = frame["age"].max()
        younger = frame["age"].lt(oldest).groupby(frame["year_class"]).sum()
        # Otherwise only classes that never had that age would be left, and nothing would seem to move.
        left = younger[frame.loc[frame["age"] == oldest, "year_class"]].median()
        try:
            if left < self.min_observations:
                return self.without("age", oldest)
            return replace(self, _rules=(f"age < {oldest}", *self._rules)).series
        except InputError:
            return self.series.iloc[:0]

    def checks(self) -> list[Check]:
        usual = tuple(self.ages) == USUAL_AGES and not self.ages_chosen and AGE_RULE in self._rules
        ages = set(self.indices["age"])
        return [*age_checks(self.surveys, "survey", ages, by_default=usual), *model_checks(self)]

    def __repr__(self) -> str:
        return f"{self.fit!r}\n\n{self.strength.to_string(index=False)}"
