"""The length-based assessment as one value, from the records as read to the advice."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from operator import methodcaller
from typing import Any, ClassVar, Self

import pandas as pd

from scrbook.analysis.base import Analysis
from scrbook.analysis.leave_one_out import LeaveOneOut, leave_one_out
from scrbook.analysis.retrospective import Retrospective
from scrbook.analysis.steps import step
from scrbook.checks import Check
from scrbook.inputs import Dataset
from scrbook.methods.length import methods, refits
from scrbook.methods.length.advice import Advice
from scrbook.methods.length.assessment import LengthModel, main_series
from scrbook.methods.length.observations import Observations, observe
from scrbook.methods.length.options import Outlook
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.records import records_used
from scrbook.methods.length.settings import PAPER_LENGTHS, Choices, Form, Recommended, Stock

_LAST_SURVEYS = 10  # that are left out in turn
_CHOICES = (
    "natural_mortality",
    "length_infinity",
    "exclude",
    "last_catch_year",
    "selectivity_breaks",
    "catchability_breaks",
)
_SELECTION = (
    "catch_lengths",
    "survey_lengths",
    "survey_timing",
    "last_catch_year",
    "index_follows",
    "as_shares",
)


def _names(*kinds: Any) -> list[str]:
    return [each.name for kind in kinds for each in fields(kind)]


@dataclass(frozen=True, eq=False, repr=False)
class LengthAssessment(Analysis):
    """An age-structured stock, fitted to catch and survey at length when it is first asked for a result.

    Each step takes the length report's parameters by name, and gives a new assessment. None is a step's default.

    Args:
        catch: Numbers at length in the catch, from `read_lengths`.
        survey: The same for the survey.
        totals: The yearly catch in tonnes, from `read_catch_totals`.
        indices: Indices of biomass without lengths, from `read_indices`. They need the recommended method.
        method: "paper", or "recommended", which selects by length.

    Example:
        >>> assessment = LengthAssessment(catch, survey, totals, method="recommended")
        >>> assessment = assessment.biology(natural_mortality=0.6).model(selectivity_breaks=[2006])
        >>> assessment.summary, assessment.advice.catch_options, assessment.checks()
    """

    relative: ClassVar[bool] = False

    _data = ("catch", "survey", "totals", "indices")

    catch: Dataset
    survey: Dataset
    totals: Dataset | None = None
    indices: Dataset | None = None
    method: str = field(default="paper", kw_only=True)
    # For a refit: what is cut from the data, and the assessment whose optimum gives it a start.
    _cuts: tuple[Callable[[Observations], Observations], ...] = field(default=(), kw_only=True)
    _base: "LengthAssessment | None" = field(default=None, kw_only=True)

    @step(takes=_SELECTION)
    def select(self, **settings: Any) -> Self:
        """Choose what is fitted.

        Args:
            settings: `catch_lengths` and `survey_lengths`, the first and last class in mm; `survey_timing`, as a
                fraction of the year; `last_catch_year`; `index_follows`, such as {"acoustic": "mature"}; and
                `as_shares`, naming the catch or the survey if its numbers are only those of samples.
        """
        return self

    @step(takes=[*_names(Stock), *methods.OGIVE])
    def biology(self, **settings: Any) -> Self:
        """State what is known of the stock. What is not given is the Skagerrak shrimp's, with a warning.

        Args:
            settings: `natural_mortality`, per year; `length_infinity` and `length_zero`, in mm;
                `growth_rate_bounds`; `weight_a` and `weight_b`, for grams from mm; `maturity` by age, or
                `maturity_l50`, `maturity_slope` and `maturity_from_age`; `ages` and `fbar_ages`, the first and
                last; `recruitment_age`; and `number_unit`, the animals in one unit of the catch.
        """
        return self

    @step(takes=_names(Choices, Recommended))
    def model(self, **settings: Any) -> Self:
        """State the form of the model, where it is to differ from the method's.

        Args:
            settings: `selectivity_breaks` and `catchability_breaks`, as years; `plus_group`; `survey_correlation`
                and `catch_correlation`; `f_walk_sd`, `penalty_sd` and `catch_total_sd`. Under the
                recommended method also `index_catchability` and `index_catchability_sd`, by index, and `model_form`.
                Under the paper's, `error_scale`, `oldest_start`, `selectivity_flat_from` and `catchability_flat_from`.
        """
        return self

    @step(takes=("jitters", "m_multiples"))
    def search(self, **settings: Any) -> Self:
        """Say how widely the fit is tried.

        Args:
            settings: `jitters`, the number of disturbed starts; and `m_multiples`, at which M is profiled.
        """
        return self

    @step(takes=_names(Outlook), keeps=("data", "fitted"))
    def forecast(self, **settings: Any) -> Self:
        """State what the reference points and the catch options assume. This needs no new fit.

        Args:
            settings: `reference_points`, such as {"Blim": 6300, "Fmsy": 0.6}; `f_multipliers`; `fixed_catch`, in
                tonnes; `interim_year`; `forecast_years`; `recruitment_years`; `oldest_age`; and `largest_f`.
        """
        self.outlook.check_against(self.stock)
        return self

    def _set(self, step: str) -> dict[str, Any]:
        return {name: value for name, value in self._given(step).items() if value is not None}

    @cached_property
    def data(self) -> Observations:
        """The years and length classes that are fitted."""
        frames: dict[str, Any] = {name: each.frame for name, each in self._inputs.items()}
        lengths: dict[str, Any] = dict.fromkeys(PAPER_LENGTHS) if self.form.revised else {}
        data = observe(**frames | lengths | self._set("select"))
        for cut in self._cuts:
            data = cut(data)
        return data

    @property
    def records(self) -> list[tuple[Dataset, Dataset]]:
        """For each input, its records in the model's years, and those of them that are fitted."""
        return records_used(self.data, **self._inputs)

    @cached_property
    def stock(self) -> Stock:
        """The biology in force."""
        return methods.stock_for(self.method, **self._set("biology"))

    @cached_property
    def form(self) -> Form:
        """The form of the model in force."""
        return methods.choices_for(self.method, **self._set("model"))

    @cached_property
    def outlook(self) -> Outlook:
        """What the advice assumes."""
        return Outlook(**self._set("forecast"))

    @cached_property
    def fitted(self) -> LengthModel:
        """The best fit from many starts, with its `parameters`, `starts` and `profile` over M."""
        return LengthModel(self.data, self.stock, self.form, **self._set("search"))

    @property
    def summary(self) -> pd.DataFrame:
        """SSB in tonnes, Fbar and recruitment by year, with 95% intervals."""
        return self.fitted.summary

    @cached_property
    def advice(self) -> Advice:
        """Its `reference_points`, `catch_options` and `forecast`."""
        return self.fitted.advice(self.outlook)

    def by_paper(self) -> LengthModel | str:
        """The paper's method on the same data, with all that has been set; or why it cannot be fitted."""
        return methods.paper_model(self.fitted, self._set("biology"), self._set("model"))

    @cached_property
    def series(self) -> dict[str, pd.Series]:
        if self._base is None:
            return main_series(self.summary.set_index("year"))
        return main_series(
            refits.proper_fit(Model(self.data, self.stock, self.form), self._base.fitted.fit).series
        )

    @property
    def short_names(self) -> dict[str, str]:
        return {"SSB (t)": "SSB", "Fbar": "Fbar"}

    @property
    def last_year(self) -> int:
        return int(self.data.years[-1])

    @property
    def _in_force(self) -> dict[str, Any]:
        given = {name: value for step in self._steps for name, value in self._set(step).items()}
        chosen = {f"{name}_lengths": each.edges[[0, -2]].tolist() for name, each in self.data.sources.items()}
        if not self.form.revised:
            chosen = {name: list(limits) for name, limits in PAPER_LENGTHS.items()}
        chosen["recruitment_years"] = self.outlook.classes_for(self.form)
        follows = {"index_follows": {each.name: each.follows for each in self.data.indices}}
        return methods.in_force(self.stock, self.form) | chosen | given | follows | {"method": self.method}

    @property
    def parts(self) -> dict[str, list[Any]]:
        surveys = self.data.years[self.data.survey.sampled][-_LAST_SURVEYS:]
        return {"survey": surveys.tolist(), "index": list(self.data.abundance)}

    @property
    def choices(self) -> dict[str, list[Any]]:
        return {name: [] for name in _CHOICES}

    def checks(self) -> list[Check]:
        found = [*self.fitted.fit_checks(), *self.advice.checks()]
        if not any(each.simulated for each in self._inputs.values()):
            found += methods.borrowed_biology(self.stock, self.form, self._set("biology"))
        return found

    def up_to(self, year: int) -> Self:
        """The same assessment of the data up to and including `year`, with the catch cut back as far as the survey."""
        return self._cut(lambda data: data.peeled(max(int(data.years[-1]) - year, 0)))

    @property
    def _labels(self) -> list[dict[str, list[Any]]]:
        """One year's survey, as `survey=2004`, or an index, as `index="cpue"`."""
        return [
            {"survey": self.data.years[self.data.survey.sampled].tolist(), "index": list(self.data.abundance)}
        ]

    def _without(self, column: str, level: Any) -> Self:
        return self._cut(methodcaller(f"without_{column}", level))

    def _cut(self, cut: Callable[[Observations], Observations]) -> Self:
        return replace(self, _cuts=(*self._cuts, cut), _base=self._base or self)

    def _as_case(self) -> Self:
        return replace(self, _base=self._base or self)

    def retrospective(self, peels: int = 5) -> dict[str, Retrospective]:
        """SSB and Fbar as they would have stood in each of the last `peels` years of catch."""
        return dict(zip(self.short_names, refits.peel(self.fitted.fit, peels).values(), strict=True))

    def leave_one_out(self) -> dict[str, LeaveOneOut]:
        """SSB without each of the `parts` in turn."""
        model = self.fitted
        refit: dict[str, Callable[[Any], pd.Series]] = {
            "survey": model.ssb_without_survey,
            "index": model.ssb_without_index,
        }
        return {
            "SSB (t)": leave_one_out(
                model.fit.series["ssb"], self.parts, lambda kind, part: refit[kind](part)
            )
        }

    def __repr__(self) -> str:
        return f"Length-based assessment by the {self.method} method\n{self.data!r}"
