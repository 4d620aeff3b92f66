"""The whole analysis of year classes from a stratified survey, for one stock or several."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from scrbook.analysis.base import Analysis
from scrbook.analysis.leave_one_out import LeaveOneOut, leave_one_out
from scrbook.analysis.rules import Rule
from scrbook.analysis.steps import step
from scrbook.checks import Check
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.analysis import StrengthAnalysis
from scrbook.methods.year_classes.calibration import Rct3, hindcast
from scrbook.methods.year_classes.calibration.skill import Hindcast
from scrbook.methods.year_classes.stratified.checks import stock_checks
from scrbook.methods.year_classes.stratified.model import StratifiedModel
from scrbook.methods.year_classes.stratified.recruitment import (
    LookingBack,
    Recruitment,
    calibrated,
    looking_back,
    regressions,
)
from scrbook.methods.year_classes.stratified.selection import REASONS, Stock, any_of
from scrbook.stats.stacking import stacked


@dataclass(frozen=True, eq=False, repr=False)
class StratifiedYearClasses(StrengthAnalysis):
    """Year-class strength from a stratified survey's catch at age (Sinclair and Chouinard 1992).

    Args:
        survey: From `read_stratum_catches`.
        stocks: The stock's name; or stocks that come with settings of their own, which each step can override.
        strata: The strata's areas, from `read_strata`, for weighting.
        outlines: The strata's outlines, from `read_outlines`, for maps.

    Example:
        >>> classes = StratifiedYearClasses(read_stratum_catches("means.csv"), "Haddock")
        >>> classes.select(ages=[1, 2, 3, 4], periods=[1985, 2004]).model(constant=0.1).strength
    """

    _reasons = REASONS
    _refits = ("peeled", "left_out", "_looking_back")

    survey: Dataset
    stocks: str | Sequence[Stock]
    strata: Dataset | None = None
    _: KW_ONLY
    outlines: Dataset | None = None

    @step()
    def select(
        self,
        ages: Sequence[int] | None = None,
        keep_strata: Sequence[str] | None = None,
        exclude_strata: Sequence[str] = (),
        periods: Sequence[int] | None = None,
        *,
        where: Rule | Sequence[Rule] | None = None,
    ) -> Self:
        """Choose the records to fit.

        Args:
            ages: None for 2 to 7 if the data have them, or else all.
            keep_strata: None for all.
            exclude_strata: Strata to leave out of those.
            periods: The first year of each period. Earlier years are left out. None for one period.
            where: The rules that a stratum mean must meet, in turn, in place of the usual ones. Each is an expression
                in the columns and a stock's values of these settings, or a function of the records.
        """
        return self

    @step()
    def model(
        self,
        terms: Sequence[str] = StratifiedModel.terms,
        constant: float | str = 0.5,
        weighted: bool | None = None,
        blocks: Sequence[int] | None = None,
        *,
        limits: str = "pooled",
    ) -> Self:
        """State the model of ln(catch per tow + constant), which is fitted by least squares.

        Args:
            terms: In year_class, stratum, age and period. With one period, the terms in period drop out.
            constant: In the unit of the catches; or "auto" for 5% of the median of those that are not zero.
            weighted: Whether to weight by stratum area.
            blocks: The first year of each span that is also fitted alone. None for the periods, or every five years.
            limits: "pooled" takes every age to be as noisy as the others. "by_age" gives the two youngest ages
                variances of their own. The estimates are the same either way.
        """
        return self

    @step(names={name: f"standard_{name}" for name in ("age", "stratum", "period")})
    def standardize(
        self,
        age: int | None = None,
        stratum: str | None = None,
        period: int | None = None,
        predictor: str | None = None,
    ) -> Self:
        """Say what the index is a prediction for.

        Args:
            age: None for 3, or else the youngest.
            stratum: None for the richest.
            period: Any year in it. None for the last.
            predictor: What recruitment is regressed on: "index", or "lsmean" for the antilog of the LS mean.
        """
        return self

    @step(keeps=("models",))
    def calibrate(
        self,
        spa: Dataset,
        taper: int = 20,
        min_se: float = 0.2,
        shrink: bool = True,
        *,
        hindcast_years: int = 10,
        earlier_year: int | None = None,
    ) -> Self:
        """Predict the classes that an assessment lacks. The results are `regressions` and `rct3`.

        Args:
            spa: Its year_class and recruitment, and perhaps stock and earlier_recruitment, from `read_series`.
            taper: The years over which past classes lose their weight in RCT3; 0 for no taper.
            min_se: The least standard error that RCT3 credits a prediction with, on the log scale.
            shrink: Whether the mean of past recruitment joins RCT3 as one more prediction.
            hindcast_years: How many years `hindcast` goes back.
            earlier_year: When the regression is also shown as it then stood. None for three years back.
        """
        return self

    def _fitted_as(self, models: dict[str, StratifiedModel]) -> Self:
        vars(self)["models"] = models
        return self

    @cached_property
    def models(self) -> dict[str, StratifiedModel]:
        """By stock. Each has its `fit`, `blocks`, `formulations` and `residuals`."""
        stocks = [Stock(self.stocks)] if isinstance(self.stocks, str) else self.stocks
        own = self._given("select") | self._given("model") | self._given("standardize")
        own.pop("where", None)
        form: dict[str, Any] = {
            name: own.pop(name) for name in ("terms", "constant", "limits") if name in own
        }
        form |= {"_rules": self._rules, "_omitted": self._omitted}
        if self._functions:
            form["surveys_up_to"] = lambda year: self._rechosen(last_year=year)._inputs["survey"]
        survey = self._inputs["survey"]
        return {
            each.name: StratifiedModel(survey, each.with_settings(**own), self.strata, **form)
            for each in stocks
        }

    @property
    def records(self) -> Dataset:
        """The survey's records that are used, with the others counted by reason."""
        return any_of(self._inputs["survey"], [model._used for model in self.models.values()])

    @property
    def strength(self) -> pd.DataFrame:
        """A row for each stock and year class, with its least-squares mean and standard prediction.

        `relative` is the class over the geometric mean. Its 95% limits allow for errors that records share.
        """
        tables = {
            name: model.strength.join(model.relative.drop(columns="log_se"), on="year_class")
            for name, model in self.models.items()
        }
        return stacked(tables, "stock")

    @cached_property
    def regressions(self) -> dict[str, Recruitment]:
        """By stock, the assessment's recruitment against the index, after `calibrate`."""
        return regressions(self.models, self._given("calibrate").get("spa"))

    @cached_property
    def _calibrated(self) -> tuple[dict[str, Rct3], list[Check]]:
        tried = {
            name: Rct3(fit.at_age, fit.observed, **self._calibration)
            for name, fit in self.regressions.items()
        }
        return calibrated(tried, self.models)

    @property
    def rct3(self) -> dict[str, Rct3]:
        """By stock, RCT3 (Shepherd 1997) on the mean catch per tow at each age, after `calibrate`."""
        return self._calibrated[0]

    def hindcast(self, years: int | None = None) -> dict[str, Hindcast]:
        """By stock, recruitment forecast again from each earlier year.

        Args:
            years: How many years to go back, if not as many as `calibrate` was given.
        """
        if years is None:
            return self._hindcast
        fits = self.regressions
        return {
            name: hindcast(rct3, fits[name].index, fits[name].survey_in, years, logs=False)
            for name, rct3 in self.rct3.items()
        }

    @cached_property
    def _looking_back(self) -> dict[str, LookingBack]:
        peels, year = self._given("diagnose").get("peels", 5), self._given("calibrate").get("earlier_year")
        return looking_back(self.regressions, peels, year)

    @property
    def _models(self) -> dict[str, StratifiedModel]:
        return self.models

    @property
    def _model(self) -> dict[str, str]:
        terms = dict.fromkeys(term for model in self.models.values() for term in model._fitted_terms)
        return {"formula": f"log(mean_per_tow + constant) ~ {' + '.join(terms)}"}

    @property
    def _presentation(self) -> Any:
        from scrbook.methods.year_classes.stratified.presentation import PRESENTATION

        return PRESENTATION

    @property
    def _in_force(self) -> dict[str, Any]:
        each = {name: model.settings for name, model in self.models.items()}
        first, *others = each.values()
        return {
            key: value
            if all(other[key] == value for other in others)
            else {name: found[key] for name, found in each.items()}
            for key, value in first.items()
        }

    @property
    def parts(self) -> pd.DataFrame:
        return self.records.frame[["stratum"]]

    @property
    def choices(self) -> dict[str, list[Any]]:
        strata, ages = sorted(set(self.parts["stratum"])), sorted(set(self.survey.frame["age"]))
        others = ["periods", "weighted", "constant"]
        return {"exclude_strata": strata, "last_year": [], "ages": ages} | {name: [] for name in others}

    def checks(self) -> list[Check]:
        found = []
        for name, model in self.models.items():
            residuals = f"residuals_{name.lower()}" if len(self.models) > 1 else "residuals"
            for each in stock_checks(model, rct3=self.rct3.get(name)):
                found.append(replace(each, see=residuals) if each.see == "residuals" else each)
        return found + self._calibrated[1]

    def label(self, name: str) -> str:
        return f"Relative strength in {name}"

    def up_to(self, year: int) -> Self:
        cut = self._rechosen(last_year=year).standardize(period=None)
        return cut._fitted_as({name: model.up_to(year) for name, model in self.models.items()})

    @property
    def _labels(self) -> list[pd.DataFrame]:
        return [model.records for model in self.models.values()]

    def _without(self, column: str, level: Any) -> Self:
        if (self._functions or set(self._rules) - set(REASONS)) and column in self._inputs["survey"].frame:
            # A function or rule of the user's may treat the other records differently without these.
            cut = Analysis._without(self, column, level)
            survey = cut._inputs["survey"]
            earlier = next(iter(cut.models.values())).surveys_up_to
            return cut._fitted_as(
                {
                    name: replace(model._on_less(survey), constant=model.added, surveys_up_to=earlier)
                    for name, model in self.models.items()
                }
            )
        models = {name: model._omitting(column, [level]) for name, model in self.models.items()}
        return super()._without(column, level)._fitted_as(models)

    def leave_one_out(self) -> dict[str, LeaveOneOut]:
        """Each stock's series without each of its own strata in turn."""

        def of(name: str) -> LeaveOneOut:
            def refit(_: str, stratum: str) -> pd.Series:
                return self.without(stratum=stratum).models[name].series

            return leave_one_out(
                self.models[name].series, self.models[name].records[["stratum"]], refit, rescale=True
            )

        return {name: of(name) for name in self.models}
