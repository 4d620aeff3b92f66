"""The length-based assessment as one value, from the records as read to the advice."""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import pandas as pd

from scrbook.advice import text as advice_text
from scrbook.advice.hindcast import Hindcast
from scrbook.analysis.base import Analysis
from scrbook.analysis.leave_one_out import LeaveOneOut, leave_one_out
from scrbook.analysis.retrospective import Retrospective
from scrbook.analysis.steps import step
from scrbook.checks import Check
from scrbook.inputs import Dataset
from scrbook.methods.length import assumptions, cuts, defaults, mortality, refits
from scrbook.methods.length.advice import Advice, hindcast_of
from scrbook.methods.length.checks.fit import result_checks
from scrbook.methods.length.fit import LengthFit, main_series
from scrbook.methods.length.model import LengthModel
from scrbook.methods.length.observations import Observations, observe
from scrbook.methods.length.options import Outlook
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.records import fitted_records, keep_samples, within_years
from scrbook.methods.length.settings import PAPER_LENGTHS, Choices, Form, Recommended, Stock

_LAST_SURVEYS = 10  # that are left out in turn
_CHOICES = (
    "natural_mortality",
    "length_infinity",
    "exclude",
    "last_catch_year",
    "selectivity_breaks",
    "catchability_breaks",
    "interim_catch",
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
    return [each.name for kind in kinds for each in fields(kind) if not each.name.startswith("_")]


@dataclass(frozen=True, eq=False, repr=False)
class LengthAssessment(Analysis):
    """An age-structured stock, fitted to catch and survey at length when it is first asked for a result.

    Each step takes the length report's parameters by name, and gives a new assessment. None is a step's default.

    Args:
        catch: Numbers at length in the catch, from `read_lengths`.
        survey: The same for the survey.
        totals: The yearly catch in tonnes, from `read_catch_totals`.
        indices: Indices of biomass or numbers without lengths, from `read_indices`. They need the recommended method.
        method: "paper", or "recommended", which selects by length.

    Example:
        >>> assessment = LengthAssessment(catch, survey, totals, method="recommended")
        >>> assessment = assessment.biology(natural_mortality=0.6).model(selectivity_breaks=[2006])
        >>> assessment.summary, assessment.advice.catch_options, assessment.checks()
    """

    relative: ClassVar[bool] = False

    _data = ("catch", "survey", "totals", "indices")
    _refits = ("peeled", "hindcast", "left_out", "_sensitivities", "assumptions")

    catch: Dataset
    survey: Dataset
    totals: Dataset | None = None
    indices: Dataset | None = None
    method: str = field(default="paper", kw_only=True)
    # For a refit: what is cut from the data, and the assessment whose optimum gives it a start.
    _cuts: tuple[cuts.Cut, ...] = field(default=(), kw_only=True)
    _base: "LengthAssessment | None" = field(default=None, kw_only=True)
    _beside: tuple[Dataset | None, pd.DataFrame | None] = field(default=(None, None), kw_only=True)

    @step(takes=(*_SELECTION, "where"))
    def select(self, **settings: Any) -> Self:
        """Choose what is fitted.

        Args:
            settings: `catch_lengths` and `survey_lengths`, the first and last class in mm; `survey_timing`, as a
                fraction of the year; `last_catch_year`; `index_follows`, such as {"acoustic": "mature"}; and
                `as_shares`, naming the catch or the survey if its numbers are only those of samples.
                `where` takes rules that each sample must meet, such as "source == 'catch' or number > 50". A
                sample is one year's lengths from one source, with the columns source, year, number (its total)
                and classes (those that hold an animal). One that fails is treated as not taken.
        """
        return self

    @step(takes=[*_names(Stock), *defaults.OGIVE, mortality.NAME])
    def biology(self, **settings: Any) -> Self:
        """State what is known of the stock. What is not given is the Skagerrak shrimp's, with a warning.

        Args:
            settings: `natural_mortality`, per year; `natural_mortality_sd`, the SD of a lognormal prior on it;
                `natural_mortality_data`, from `read_natural_mortality`; `length_infinity` and `length_zero`, in mm;
                `growth_rate_bounds`; `weight_a` and `weight_b`, for grams from mm; `maturity` by age, or
                `maturity_l50`, `maturity_slope` and `maturity_from_age`; `ssb_share`, such as 0.5 for females;
                `ages` and `fbar_ages`, the first and last; `recruitment_age`; and `number_unit`, the animals in
                one unit of the catch.
        """
        return self

    @step(takes=_names(Choices, Recommended))
    def model(self, **settings: Any) -> Self:
        """State the form of the model, where it is to differ from the method's.

        Args:
            settings: `selectivity_breaks` and `catchability_breaks`, as years; `plus_group`; `survey_correlation`
                and `catch_correlation`; `f_walk_sd`, `penalty_sd` and `catch_total_sd`. Under the
                recommended method also `index_catchability` and `index_catchability_sd`, by index,
                `survey_l50`, `fishing_months` and `model_form`.
                Under the paper's, `error_scale`, `oldest_start`, `selectivity_flat_from` and `catchability_flat_from`.
        """
        return self

    @step(takes=("jitters", "m_multiples", "compare_choices"))
    def search(self, **settings: Any) -> Self:
        """Say how widely the fit is tried.

        Args:
            settings: `jitters`, the number of disturbed starts; `m_multiples`, at which `diagnose` profiles M; and
                `compare_choices`, false if `diagnose` is not to refit with each open choice changed.
        """
        return self

    @step(takes=_names(Outlook), keeps=("data", "fitted", "_by_paper", "_refit"))
    def forecast(self, **settings: Any) -> Self:
        """State what the reference points and the catch options assume. This needs no new fit.

        Args:
            settings: `framework`, "ices", "nafo" or "dfo"; `reference_points`, as numbers or rules, such as
                {"Blim": "lowest 1990-2020", "Btrigger": "1.4 * Blim", "Fmsy": "F40%"}; `interim_catch`, `tacs`,
                `fixed_catch`, `last_tac` and `last_advice`, in tonnes; `f_multipliers`; `interim_year`;
                `forecast_years`; `recruitment_years`; `oldest_age`; and `largest_f`.
        """
        self.outlook.check_against(
            self.fitted.stock
        )  # `fitted` refuses any bad setting, and fits nothing yet
        return self

    def beside(self, comparison: Dataset | None = None, published: pd.DataFrame | None = None) -> Self:
        """Name other estimates to draw beside these. They have no part in the fit.

        Args:
            comparison: Another assessment, from `read_series`: year, with ssb in tonnes, fbar or both; or a
                production model's biomass and f.
            published: Table 1 of Nielsen et al. (2015), in the same columns.
        """
        changed = copy(self)
        vars(changed)["_beside"] = comparison, published
        return changed

    def _set(self, step: str, but: str = "where") -> dict[str, Any]:
        return {name: value for name, value in self._given(step).items() if value is not None and name != but}

    @cached_property
    def _selected(self) -> dict[str, Dataset]:
        return keep_samples(self._inputs, self._rules, self._given("select"))

    @property
    def _frames(self) -> dict[str, Any]:
        """In a refit, the rules and functions see only the records that remain.

        Those that are cut then hold their places, so that the refit has the main fit's years and classes.
        """
        frames = {name: each.frame for name, each in self._selected.items()}
        if not (self._cuts and (self._functions or self._rules)):
            return frames
        left: dict[str, Any] = {
            name: cuts.remaining(self._cuts, name, read, self._transformed.get(name))
            for name, read in self._as_read.items()
        }
        functions = {name: each for name, each in self._functions.items() if left[name]}
        again = replace(self, **left, _functions=functions)._selected
        for name, frame in frames.items():
            places = frame[cuts.is_cut(self._cuts, name, frame)]
            frames[name] = pd.concat([again[name].frame, places], ignore_index=True) if left[name] else places
            frames[name].attrs = frame.attrs
        return frames

    @cached_property
    def data(self) -> Observations:
        """The years and length classes that are fitted."""
        lengths: dict[str, Any] = dict.fromkeys(PAPER_LENGTHS) if self.form.revised else {}
        data = observe(**self._frames | lengths | self._set("select"))
        for cut in self._cuts:
            data = cut.observations(data)
        return data

    @property
    def records(self) -> list[tuple[Dataset, Dataset]]:
        """For each input, its records in the model's years, and those of them that are fitted."""
        return [
            (within_years(self.data, name, read), fitted_records(self.data, name, self._selected[name]))
            for name, read in self._as_read.items()
        ]

    @cached_property
    def stock(self) -> Stock:
        """The biology in force."""
        given = self._set("biology")
        stock = defaults.stock_for(self.method, **self._set("biology", but=mortality.NAME))
        if mortality.NAME not in given:
            return stock
        return mortality.with_schedule(
            stock, given[mortality.NAME].values, self.data, "natural_mortality" in given
        )

    @cached_property
    def form(self) -> Form:
        """The form of the model in force."""
        return defaults.choices_for(self.method, **self._set("model"))

    @cached_property
    def outlook(self) -> Outlook:
        """What the advice assumes."""
        return Outlook(**self._set("forecast"))

    @cached_property
    def fitted(self) -> LengthModel:
        """The best fit from many starts, with its `parameters`, `starts` and `profile` over M."""
        return LengthModel(self.data, self.stock, self.form, **self._set("search", but="compare_choices"))

    @property
    def summary(self) -> pd.DataFrame:
        """SSB in tonnes, Fbar and recruitment by year, with 95% intervals."""
        return self.fitted.summary

    @property
    def at_age(self) -> pd.DataFrame:
        """By year and age: `numbers` and `ssb` in tonnes on 1 January, and `f`. Nothing is withheld."""
        return self.fitted.fit.at_age

    @property
    def expected_catch(self) -> pd.DataFrame:
        """The model's catch in numbers, with a row for each year that has lengths, and a column for each class."""
        catch, years = self.data.catch, pd.Index(self.data.years, name="year")
        lengths = pd.Index(catch.edges[:-1], name="length")
        return pd.DataFrame(self.fitted.fit.state["catch"], years, lengths)[catch.sampled]

    @property
    def length_grid(self) -> pd.DataFrame:
        """Classes over all lengths, on which the catch is worked: `lower`, `upper` and `middle`, in mm.

        `length` names the class of the catch data that holds each, and is empty outside them.
        """
        return self.fitted.fit.model.catch_grid

    @cached_property
    def advice(self) -> Advice:
        """Its `reference_points`, `catch_options` and `forecast`."""
        return self.fitted.advice(self.outlook)

    def by_paper(self) -> LengthModel | str:
        """The paper's method on the same data, with all that has been set; or why it cannot be fitted."""
        return self._by_paper

    @cached_property
    def _by_paper(self) -> LengthModel | str:
        return defaults.paper_model(self.fitted, self._set("biology"), self._set("model"))

    @property
    def _compares_choices(self) -> bool:
        return bool(self._set("search").get("compare_choices", True))

    @property
    def _sensitivities(self) -> list[pd.DataFrame]:
        """The fits at other values of M, of the last age and of the open choices, which `fitted` keeps."""
        model = self.fitted
        model.profile_checks()
        return [model.profile, model.by_last_age, *([model.sensitivity] if self._compares_choices else [])]

    @cached_property
    def assumptions(self) -> pd.DataFrame:
        """What the advice rests on: the status and the catch with each assumption changed. Empty if a check fails."""
        if self.fitted.failures:
            return pd.DataFrame()
        by_choice = self.fitted._fits_by_choice if self._compares_choices else {}
        return assumptions.rests_on(self.advice, self.fitted._risen, by_choice)

    @cached_property
    def hindcast(self) -> Hindcast | None:
        """Earlier years' forecasts beside today's estimates. None without peels, or if a check fails."""
        if self.fitted.failures or not (peels := self._given("diagnose").get("peels", 5)):
            return None
        return hindcast_of(self.advice, self._earlier, peels)

    @cached_property
    def _earlier(self) -> Callable[[int], LengthFit]:
        return refits.peeler(self.fitted.fit, lambda years: self.up_to(self.last_year - years).data)

    @cached_property
    def series(self) -> dict[str, pd.Series]:
        if self._base is None:
            return main_series(self.summary.set_index("year"))
        return main_series(self._refit.series)

    @cached_property
    def _refit(self) -> LengthFit:
        """A case starts from its base's optimum, which is far quicker than a search."""
        return refits.proper_fit(Model(self.data, self.stock, self.form), (self._base or self).fitted.fit)

    @property
    def _advised(self) -> dict[str, Any]:
        if self._base is None or "advice" in vars(self):
            record = self.advice._shared.record
            return record | {"sentence": advice_text.despite(record["sentence"], vars(self).get("hindcast"))}
        sound = all(each.status != "fail" for each in result_checks(self._refit))
        return Advice(self._refit, self.outlook, sound)._shared.record

    @property
    def short_names(self) -> dict[str, str]:
        return {"SSB (t)": "SSB", "Fbar": "Fbar"}

    @property
    def last_year(self) -> int:
        return int(self.data.years[-1])

    @property
    def _in_force(self) -> dict[str, Any]:
        given = {
            name: value
            for step in self._steps
            for name, value in self._set(step, mortality.NAME).items()
            if name != "where"
        }
        chosen: dict[str, Any] = {
            f"{name}_lengths": each.edges[[0, -2]].tolist() for name, each in self.data.sources.items()
        }
        if not self.form.revised:
            chosen = {name: list(limits) for name, limits in PAPER_LENGTHS.items()}
        chosen["recruitment_years"] = self.outlook.classes_for(self.form)
        follows = {
            "index_follows": {
                each.name: each.follows + "_numbers" * each.in_numbers for each in self.data.indices
            }
        }
        if self.stock._multiples is not None:  # the stock's own value is then a mean
            chosen["natural_mortality"] = given.get("natural_mortality")
        return defaults.in_force(self.stock, self.form) | chosen | given | follows | {"method": self.method}

    @property
    def _model(self) -> dict[str, str]:
        if isinstance(self.form, Choices):
            return {"model": "separable F at age, fitted to numbers at length"}
        return {"model": "logistic selectivity at length, fitted to weights and to shares at length"}

    @property
    def _presentation(self) -> Any:
        from scrbook.methods.length.presentation import PRESENTATION

        return PRESENTATION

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
            found += defaults.borrowed_biology(self.stock, self.form, self._set("biology"))
        return found

    def up_to(self, year: int, last_catch_year: int | None = None) -> Self:
        """The same assessment of the data as they stood in an earlier year.

        Args:
            year: The last year of data.
            last_catch_year: The last year of catch. By default, the catch loses as many years as the survey.
        """
        if last_catch_year is None:
            last_catch_year = self.data.last_catch_year - max(self.last_year - year, 0)
        return self._cut(cuts.later_years(last_catch_year, year))

    def _as_reported(self, year: int, series: Mapping[str, Iterable[str]]) -> Self:
        """Its survey may or may not have run past its catch."""
        return self.up_to(year, max(map(int, series["Fbar"])))

    @property
    def _labels(self) -> list[dict[str, list[Any]]]:
        """One year's survey, as `survey=2004`, or an index, as `index="cpue"`."""
        return [self.parts | {"survey": self.data.years[self.data.survey.sampled].tolist()}]

    def _without(self, column: str, level: Any) -> Self:
        return self._cut(cuts.one_index(level) if column == "index" else cuts.one_survey(level, self.data))

    def _cut(self, cut: cuts.Cut) -> Self:
        return replace(self._as_case(), _cuts=(*self._cuts, cut))

    def _as_case(self) -> Self:
        return replace(self, _base=self._base or self)

    def retrospective(self, peels: int = 5) -> dict[str, Retrospective]:
        """SSB and Fbar as they would have stood in each of the last `peels` years of catch."""
        found = refits.peel(self.fitted.fit, peels, self._earlier)
        return dict(zip(self.short_names, found.values(), strict=True))

    def leave_one_out(self) -> dict[str, LeaveOneOut]:
        """SSB without each of the `parts` in turn."""
        fit = self.fitted.fit

        def refit(column: str, level: Any) -> pd.Series:
            data = self.without(**{column: level}).data
            return refits.fit_part(fit, data, nearby=column == "survey").series["ssb"]

        return {"SSB (t)": leave_one_out(fit.series["ssb"], self.parts, refit)}

    def __repr__(self) -> str:
        return f"Length-based assessment by the {self.method} method\n{self.data!r}"
