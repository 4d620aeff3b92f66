"""The whole analysis of year classes from a survey's indices at age, or from its lengths."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from inspect import signature
from typing import Any, Self

import pandas as pd

from scrbook.analysis.base import Analysis
from scrbook.analysis.retrospective import Retrospective, require_year
from scrbook.analysis.steps import step
from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.calibration import LaterSeries, Rct3, calibration_checks, hindcast
from scrbook.methods.year_classes.calibration.skill import Hindcast
from scrbook.methods.year_classes.mixtures import ModalAnalysis, fit_modes, modal_checks, other_modes
from scrbook.methods.year_classes.mixtures.sensitivity import OtherModes
from scrbook.methods.year_classes.model import YearClassModel, usual_selection
from scrbook.methods.year_classes.revisions import Revisions
from scrbook.stats.factor import FactorFit

STRENGTH = "Year-class strength"
_OF_MODES = [name for name, each in signature(fit_modes).parameters.items() if each.kind is each.KEYWORD_ONLY]


@dataclass(frozen=True, eq=False, repr=False)
class YearClasses(Analysis):
    """Year-class strength from any number of surveys' indices at age (Stansbury 2006).

    Args:
        survey: Indices from `read_survey_indices`; or lengths from `read_survey_lengths`, which must be `split`.
        modal: The modes of those lengths, which `split` gives.

    Example:
        >>> classes = YearClasses(read_survey_indices("surveys.csv")).select(ages=[1, 2, 3])
        >>> classes.model(variance="survey").strength
    """

    _data = ("survey",)

    survey: Dataset
    _: KW_ONLY
    modal: ModalAnalysis | None = None

    @step(takes=_OF_MODES)
    def split(self, modes: int = 4, **settings: Any) -> Self:
        """Split the lengths into ages by modal analysis. An index is its mode's share of the survey's total.

        Args:
            modes: The number of modes. The last gathers the older animals.
            settings: Any of first_age, first_ages, distribution, spread, growth_curve, mean_lengths,
                known_lengths and growth, as docs/recruitment.md explains them.
        """
        if "length" not in self.survey.frame:
            raise InputError("Only lengths can be split into modes, and these are indices at age.")
        return replace(self, modal=fit_modes(self._inputs["survey"], modes, **settings))

    @step()
    def select(
        self, ages: Sequence[int] | None = None, min_observations: int | None = None, zeros: str = "drop"
    ) -> Self:
        """Choose the indices to fit.

        Args:
            ages: None for 1 to 4, or from lengths every mode but the last.
            min_observations: A year class seen fewer times is left out. None for 3, or fewer if the ages allow
                no more.
            zeros: "drop", or "half_minimum" for half the smallest positive index of that survey and age.
        """
        return self

    @step()
    def model(self, formula: str = YearClassModel.formula, variance: str = "common") -> Self:
        """State the model, which is fitted by REML.

        Args:
            formula: In the columns survey, age, survey_age, year and year_class.
            variance: Which errors share a variance: "common", "survey" or "survey_age".
        """
        return self

    @step(keeps=("fitted",))
    def calibrate(
        self, recruitment: pd.Series, taper: int = 20, min_se: float = 0.2, shrink: bool = True
    ) -> Self:
        """Predict the classes that an assessment lacks by RCT3 (Shepherd 1997). The result is `rct3`.

        Args:
            recruitment: From the assessment, indexed by year class.
            taper: The years over which past classes lose their weight; 0 for no taper.
            min_se: The least standard error that a prediction is credited with, on the log scale.
            shrink: Whether the mean of past recruitment joins as one more prediction.
        """
        return self

    @step(names={"series": "later"}, keeps=("fitted", "rct3"))
    def relate(self, series: pd.Series, lag: int = 4) -> Self:
        """Regress a later series on the strengths, in logarithms. The result is `later`.

        Args:
            series: Such as fishable biomass, indexed by year.
            lag: The years from a class's birth to the year of that series.
        """
        return self

    @cached_property
    def fitted(self) -> YearClassModel:
        """The model, with its `indices`, `variance_models`, `reml` and `residuals`."""
        if self.modal is None and "length" in self.survey.frame:
            raise InputError("These are lengths, not indices at age. Split them first, as in split(modes=4).")
        surveys, least = (
            self.modal.indices if self.modal else self._inputs["survey"],
            self._given("select").get("min_observations"),
        )
        chosen = {
            **self._given("select"),
            **usual_selection(self.modal, self._given("select").get("ages"), least),
        }
        frame = surveys.frame[surveys.frame["age"].isin(chosen["ages"])]
        # Two ages of one survey can never see a class three times.
        if least is None and (frame["year"] - frame["age"]).value_counts().max() == 2:
            chosen["min_observations"] = min(chosen["min_observations"], 2)
        return YearClassModel(surveys, **chosen, **self._given("model"))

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
        settings = self._given("calibrate")
        return Rct3(self.fitted.indices, **settings) if settings else None

    @cached_property
    def later(self) -> LaterSeries | None:
        """The `correlations` with a later series and its `predictions`, after `relate`."""
        settings = self._given("relate")
        return LaterSeries(self.fitted.series, **settings) if settings else None

    @cached_property
    def other_modes(self) -> OtherModes | None:
        """The strengths with one mode more and one fewer, after `split`."""
        if self.modal is None:
            return None
        return other_modes(self.modal, self.fitted.series, lambda m: replace(self, modal=m).fitted.series)

    def hindcast(self, years: int = 10) -> Hindcast:
        """Forecast recruitment again from each earlier year, after `calibrate`.

        Args:
            years: How many years to go back.
        """
        if self.rct3 is None:
            raise InputError("There is no forecast to test. Give recruitment to calibrate first.")

        def as_in(year: int) -> tuple[pd.DataFrame, pd.Series]:
            then = self.up_to(year).fitted
            return then.indices, then.series

        return hindcast(self.rct3, self.fitted.series, as_in, years)

    @property
    def series(self) -> dict[str, pd.Series]:
        return {STRENGTH: self.fitted.series}

    @property
    def last_year(self) -> int:
        return int(self.fitted.surveys.frame["year"].max())

    @property
    def _in_force(self) -> dict[str, Any]:
        model = self.fitted
        used = {"ages": list(model.ages), "min_observations": model.min_observations}
        used |= {"zeros": model.zeros, "variance": model.variance}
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
        if year not in self._peels:
            survey = replace(self.survey, frame=require_year(self.survey.frame, year))
            least = self.fitted.min_observations
            peel = replace(self, survey=survey, modal=self.modal and self.modal.up_to(year))
            self._peels[year] = peel.select(min_observations=least)
        return self._peels[year]

    @cached_property
    def _peels(self) -> dict[int, Self]:
        return {}

    @property
    def _labels(self) -> list[pd.DataFrame]:
        return [self.fitted.records.values]

    def _without(self, column: str, level: Any) -> Self:
        """The indices that were fitted, less these, for every year class that keeps an observation."""
        kept = self.fitted.records
        kept = kept.drop(kept.frame[column] == level, f"{column} {level}")
        steps = {name: given for name, given in self._steps.items() if name != "split"}
        return replace(self, survey=kept, modal=None, _steps=steps, _functions={}).select(self.fitted.ages, 1)

    def _renewed(self) -> Self:
        return self.split() if "split" in self._steps else self

    def retrospective(self, peels: int = 5) -> dict[str, Retrospective]:
        def newest_error(model: YearClassModel) -> float:
            return model.strength["se"].iloc[-1]

        widening = self.fitted.relative["log_se"].iloc[-1] / newest_error(self.fitted)
        retro = super().retrospective(peels)[STRENGTH]
        return {STRENGTH: Revisions.of(retro, lambda year: widening * newest_error(self.up_to(year).fitted))}

    def __repr__(self) -> str:
        return repr(self.fitted)
