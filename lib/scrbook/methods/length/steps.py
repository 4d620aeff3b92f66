"""The steps of a length-based assessment: its records, and what is fitted to them."""

from copy import copy
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import pandas as pd

from scrbook.analysis.base import Analysis
from scrbook.analysis.steps import step
from scrbook.inputs import Dataset
from scrbook.methods.length import cuts, defaults, mortality
from scrbook.methods.length.model import LengthModel
from scrbook.methods.length.observations import Observations, observe
from scrbook.methods.length.options import Outlook
from scrbook.methods.length.records import fitted_records, keep_samples, within_years
from scrbook.methods.length.settings import PAPER_LENGTHS, Choices, Form, Recommended, Stock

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
class LengthSteps(Analysis):
    relative: ClassVar[bool] = False

    _data = ("catch", "survey", "totals", "indices")

    catch: Dataset
    survey: Dataset
    totals: Dataset | None = None
    indices: Dataset | None = None
    method: str = field(default="paper", kw_only=True)
    # For a refit: what is cut from the data, and the assessment whose optimum gives it a start.
    _cuts: tuple[cuts.Cut, ...] = field(default=(), kw_only=True)
    _base: "Self | None" = field(default=None, kw_only=True)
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
    def _compares_choices(self) -> bool:
        return bool(self._set("search").get("compare_choices", True))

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
