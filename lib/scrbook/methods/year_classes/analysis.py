"""The whole analysis of year classes from a survey's indices at age, or from its lengths."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from inspect import signature
from typing import Any, Self

import pandas as pd

from scrbook.analysis.base import Analysis
from scrbook.analysis.retrospective import Retrospective, require_year
from scrbook.analysis.rules import Rule
from scrbook.analysis.steps import step
from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.calibration import LaterSeries, Rct3, calibration_checks, hindcast
from scrbook.methods.year_classes.calibration.skill import Hindcast
from scrbook.methods.year_classes.mixtures import ModalAnalysis, fit_modes, modal_checks, other_modes
from scrbook.methods.year_classes.mixtures.checks import OtherModes
from scrbook.methods.year_classes.model import REASONS, YearClassModel, usual_selection
from scrbook.methods.year_classes.strength import Levels, StrengthModel
from scrbook.stats.factor import FactorFit

STRENGTH = "Year-class strength"
_OF_MODES = [name for name, each in signature(fit_modes).parameters.items() if each.kind is each.KEYWORD_ONLY]


@dataclass(frozen=True, eq=False, repr=False)
class StrengthAnalysis(Analysis):
    """The analysis of one stock or several, each with its own model."""

    _data = ("survey",)

    _omitted: Levels = field(default=(), kw_only=True)

    @property
    @abstractmethod
    def _models(self) -> Mapping[str, StrengthModel]:
        """By the name of the series."""

    @property
    def series(self) -> dict[str, pd.Series]:
        return {name: model.series for name, model in self._models.items()}

    @property
    def last_year(self) -> int:
        return max(model.last_year for model in self._models.values())

    @property
    def _calibration(self) -> dict[str, Any]:
        """RCT3's own settings."""
        return {name: self._given("calibrate")[name] for name in ("taper", "min_se", "shrink")}

    @abstractmethod
    def hindcast(self, years: int | None = None) -> Any:
        """Recruitment forecast again from each earlier year."""

    @cached_property
    def _hindcast(self) -> Any:
        return self.hindcast(self._given("calibrate").get("hindcast_years", 0))

    def _without(self, column: str, level: Any) -> Self:
        return replace(self, _omitted=(*self._omitted, (column, level)))

    def retrospective(self, peels: int = 5) -> dict[str, Retrospective]:
        return {name: model.retrospective(peels) for name, model in self._models.items()}

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self._models.values()))


@dataclass(frozen=True, eq=False, repr=False)
class YearClasses(StrengthAnalysis):
    """Year-class strength from any number of surveys' indices at age (Stansbury 2006).

    Args:
        survey: Indices from `read_survey_indices`; or lengths from `read_survey_lengths`, which must be `split`.
        modal: The modes of those lengths, which `split` gives.

    Example:
        >>> classes = YearClasses(read_survey_indices("surveys.csv")).select(ages=[1, 2, 3])
        >>> classes.model(variance="survey").strength
    """

    _reasons = REASONS
    _refits = ("peeled", "left_out", "other_modes", "_without_oldest_age")

    survey: Dataset
    _: KW_ONLY
    modal: ModalAnalysis | None = None

    @step(takes=_OF_MODES)
    def split(self, modes: int = 4, **settings: Any) -> Self:
        """Split the lengths into ages by modal analysis. An index is its mode's share of the survey's total.

        Args:
            modes: The number of modes. The last gathers the older animals.
            settings: Any of first_age, first_ages, distribution, spread, growth_curve, mean_lengths,
                known_lengths and growth, which are the parameters of shrimp_year_class.
        """
        if "length" not in self.survey.frame:
            raise InputError("Only lengths can be split into modes, and these are indices at age.")
        return replace(self, modal=fit_modes(self._inputs["survey"], modes, **settings))

    @step()
    def select(
        self,
        ages: Sequence[int] | None = None,
        min_observations: int | None = None,
        zeros: str = "drop",
        *,
        where: Rule | Sequence[Rule] | None = None,
    ) -> Self:
        """Choose the indices to fit.

        Args:
            ages: None for 1 to 4, or from lengths every mode but the last.
            min_observations: A year class seen fewer times is left out. None for 3, or fewer if the ages allow
                no more.
            zeros: "drop", or "half_minimum" for half the smallest positive index of that survey and age.
            where: The rules that an index must meet, in turn, in place of the usual ones. Each is an expression in
                the columns and these settings, or a function of the records. The column `observations` counts the
                indices of each class that the earlier rules have kept.
        """
        return self

    @step()
    def model(
        self, formula: str = YearClassModel.formula, variance: str = "common", *, limits: str = "pooled"
    ) -> Self:
        """State the model, which is fitted by REML.

        Args:
            formula: Of log(index), in year_class and any of the columns survey, age and survey_age.
            variance: Which errors share a variance: "common", "survey" or "survey_age".
            limits: "pooled" takes every age to be as noisy as the others. "by_age" gives the two youngest ages
                variances of their own. The estimates are the same either way.
        """
        return self

    @step(keeps=("fitted",))
    def calibrate(
        self,
        recruitment: pd.Series,
        taper: int = 20,
        min_se: float = 0.2,
        shrink: bool = True,
        *,
        hindcast_years: int = 10,
    ) -> Self:
        """Predict the classes that an assessment lacks by RCT3 (Shepherd 1997). The result is `rct3`.

        Args:
            recruitment: From the assessment, indexed by year class.
            taper: The years over which past classes lose their weight; 0 for no taper.
            min_se: The least standard error that a prediction is credited with, on the log scale.
            shrink: Whether the mean of past recruitment joins as one more prediction.
            hindcast_years: How many years `hindcast` goes back.
        """
        return self

    @step(names={"series": "later"}, keeps=("fitted", "rct3", "_hindcast"))
    def relate(self, series: pd.Series, lag: int = 4) -> Self:
        """Regress a later series on the strengths, in logarithms. The result is `later`.

        Args:
            series: Such as fishable biomass, indexed by year. The report calls it by its name.
            lag: The years from a class's birth to the year of that series.
        """
        return self

    @property
    def _indices(self) -> Dataset:
        if self.modal is None and "length" in self.survey.frame:
            raise InputError("These are lengths, not indices at age. Split them first, as in split(modes=4).")
        return self.modal.indices if self.modal else self._inputs["survey"]

    @cached_property
    def fitted(self) -> YearClassModel:
        """The model, with its `indices`, `variance_models`, `reml` and `residuals`."""
        given, frame = self._given("select"), self._indices.frame
        chosen = usual_selection(self.modal, given.get("ages"), given.get("min_observations"))
        born = (frame["year"] - frame["age"])[frame["age"].isin(chosen["ages"])]
        # Two ages of one survey can never see a class three times.
        if given.get("min_observations") is None and born.value_counts().max() == 2:
            chosen["min_observations"] = min(chosen["min_observations"], 2)
        chosen |= {
            "zeros": given.get("zeros", "drop"),
            "surveys_up_to": lambda year: self._cut(year)._indices,
        }
        return YearClassModel(
            self._indices, **chosen, **self._given("model"), _rules=self._rules, _omitted=self._omitted
        )

    @property
    def records(self) -> Dataset:
        """The survey's records that are used, with the others counted by reason."""
        return self.modal.lengths if self.modal else self.fitted.records

    @property
    def fit(self) -> FactorFit:
        """The fit, for its `summary()`, `coefficients()` and `anova()`."""
        return self.fitted.fit

    @property
    def strength(self) -> pd.DataFrame:
        """A row for each year class. `index` is the antilog of its least-squares mean.

        `relative` is the class over the geometric mean. Its 95% limits allow for errors that indices share.
        """
        return self.fitted.strength.join(self.fitted.relative.drop(columns="log_se"), on="year_class")

    @cached_property
    def rct3(self) -> Rct3 | None:
        """RCT3's `predictions` and `regressions`, after `calibrate`."""
        given = self._given("calibrate")
        return Rct3(self.fitted.indices, given["recruitment"], **self._calibration) if given else None

    @cached_property
    def later(self) -> LaterSeries | None:
        """The `correlations` with a later series and its `predictions`, after `relate`."""
        given = self._given("relate")
        return LaterSeries(self.fitted.series, **given) if given else None

    @cached_property
    def other_modes(self) -> OtherModes | None:
        """The strengths with one mode more and one fewer, after `split`."""
        if self.modal is None:
            return None
        return other_modes(self.modal, self.fitted.series, lambda m: replace(self, modal=m).fitted.series)

    @cached_property
    def _without_oldest_age(self) -> pd.Series:
        return self.fitted.without_oldest_age()

    def hindcast(self, years: int | None = None) -> Hindcast:
        """Forecast recruitment again from each earlier year, after `calibrate`.

        Args:
            years: How many years to go back, if not as many as `calibrate` was given.
        """
        if self.rct3 is None:
            raise InputError("There is no forecast to test. Give recruitment to calibrate first.")
        if years is None:
            return self._hindcast

        def as_in(year: int) -> tuple[pd.DataFrame, pd.Series]:
            then = self.fitted.up_to(year)
            return then.indices, then.series

        return hindcast(self.rct3, self.fitted.series, as_in, years)

    @property
    def _models(self) -> dict[str, YearClassModel]:
        return {STRENGTH: self.fitted}

    @property
    def _model(self) -> dict[str, str]:
        return {"formula": self.fitted.formula}

    @property
    def _presentation(self) -> Any:
        from scrbook.methods.year_classes.presentation import PRESENTATION

        return PRESENTATION

    @property
    def _in_force(self) -> dict[str, Any]:
        model = self.fitted
        used = {"ages": list(model.ages), "min_observations": model.min_observations}
        used |= {"zeros": model.zeros, "variance": model.variance, "limits": model.limits}
        return used | ({"spread": self.modal.form.spread} if self.modal else {})

    @property
    def parts(self) -> pd.DataFrame:
        return self.fitted.records.frame[["survey", "age"]]

    @property
    def choices(self) -> dict[str, list[Any]]:
        names, years = (sorted(set(self.survey.frame[column])) for column in ("survey", "year"))
        rules = [f"survey={name}" for name in names if len(names) > 1] + [f"year={y}" for y in years[-3:]]
        ages = sorted(set(self.fitted.surveys.frame["age"]))
        others = ["min_observations", "variance", "zeros", *(["modes", "spread"] if self.modal else [])]
        return {"exclude": rules, "last_year": [], "ages": ages} | {name: [] for name in others}

    def checks(self) -> list[Check]:
        checks = modal_checks(self.modal) if self.modal else []
        checks += self.fitted.checks()
        if self.rct3:
            checks += calibration_checks(self.rct3, self.fitted.series)
        return [*checks, self.later.check()] if self.later else checks

    def up_to(self, year: int) -> Self:
        require_year(self.fitted.indices, year)
        return self._cut(year).select(min_observations=self.fitted.min_observations)

    def _cut(self, year: int) -> Self:
        cut = replace(self, survey=self.survey.drop(self.survey.frame["year"] > year, f"after {year}"))
        # A function of the user's may change the lengths otherwise when it sees fewer years.
        if self._functions and "split" in self._steps:
            return cut.split()
        return replace(cut, modal=self.modal and self.modal.up_to(year))

    @property
    def _labels(self) -> list[pd.DataFrame]:
        return [self.fitted.records.values]

    def _renewed(self) -> Self:
        return self.split() if "split" in self._steps else self
