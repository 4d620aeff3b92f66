"""The length-based assessment as one value, from the records as read to the advice."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from scrbook.advice import text as advice_text
from scrbook.advice.hindcast import Hindcast
from scrbook.analysis.leave_one_out import LeaveOneOut, leave_one_out
from scrbook.analysis.retrospective import Retrospective
from scrbook.checks import Check
from scrbook.methods.length import assumptions, cuts, defaults, refits
from scrbook.methods.length.advice import Advice, hindcast_of
from scrbook.methods.length.checks.fit import result_checks
from scrbook.methods.length.fit import LengthFit, main_series
from scrbook.methods.length.model import LengthModel
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.settings import Choices
from scrbook.methods.length.steps import LengthSteps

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


@dataclass(frozen=True, eq=False, repr=False)
class LengthAssessment(LengthSteps):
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

    _refits = ("peeled", "hindcast", "left_out", "_sensitivities", "assumptions")

    @property
    def summary(self) -> pd.DataFrame:
        """SSB in tonnes, Fbar and recruitment by year, with 95% intervals."""
        return self.fitted.summary

    @property
    def at_age(self) -> pd.DataFrame:
        """By year and age: `numbers` and `ssb` in tonnes on 1 January, `f` and `m`. Nothing is withheld."""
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
