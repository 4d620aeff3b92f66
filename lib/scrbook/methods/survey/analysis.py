"""From the tows of a stratified survey to its totals, its numbers at length and at age, and the stock's status."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from scrbook.advice import IndexAdvice
from scrbook.analysis.leave_one_out import LeaveOneOut, leave_one_out
from scrbook.analysis.sampling import Sampling
from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.methods.survey import checks, estimates, record_checks
from scrbook.methods.survey.coverage import coverage_table, cut_short, filled_in, filling
from scrbook.methods.survey.design import SURVEY_YEAR
from scrbook.methods.survey.patchiness import Patchiness, patchiness
from scrbook.methods.survey.stations import survey_years
from scrbook.methods.survey.status import fishery, mean_of_surveys, standing, status_table
from scrbook.methods.survey.steps import WEIGHT_B, SurveySteps
from scrbook.methods.survey.trait_checks import on_traits
from scrbook.methods.survey.traits import traits_table


@dataclass(frozen=True, eq=False, repr=False)
class SurveyIndex(SurveySteps):
    """The swept-area indices of a stratified random survey. Each step gives a new analysis.

    Its results are `totals`, `by_stratum`, `by_division`, `coverage`, `traits`, `at_length`, `at_age`,
    `stratum_means`, `index` and `status`. Biomass is in tonnes, and numbers are in millions.

    Args:
        tows: The tows, from `read_survey_records`.
        strata: The strata and their areas.
        catches: The catches, if they are not among the tows. A tow with no row caught nothing.
        width: The trawl's width, for tows that have a distance and no swept area.
        conversions: Factors that multiply the catches of some vessels, gears or years.
        given_totals: The totals of years or surveys whose tows are not at hand.
        outlines: The strata's outlines, from `read_outlines`, for the map.
        survey_year_start: The first month of a survey that runs over New Year.

    Example:
        >>> survey = SurveyIndex(tows, strata).with_lengths(lengths).subset(min_length=17)
        >>> survey.totals
    """

    relative: ClassVar[bool] = False
    _refits = ("left_out",)

    @cached_property
    def densities(self) -> pd.DataFrame:
        """A row for each tow, with its biomass (t) and number (millions) for each unit of area.

        Beside them are its catch_weight (kg), catch_number, their conversion factors (factor and
        factor_number), its swept_area and its stratum's area. The nets of one station are one row.
        """
        return estimates.densities(self.stations, self.lengths, self._subset)

    @cached_property
    def measure(self) -> str:
        """What the index is of: "biomass", or "number" if nothing was weighed."""
        return "biomass" if self.given_totals or (self.densities["biomass"] > 0).any() else "number"

    @cached_property
    def totals(self) -> pd.DataFrame:
        """For each survey and year, the swept-area biomass and number, with standard errors and 95% limits."""
        found = estimates.totals(self.stations, self.by_stratum) if self.has_tows else None
        return estimates.with_given(found, self._inputs.get("given_totals"))

    @cached_property
    def by_stratum(self) -> pd.DataFrame:
        """The tows, biomass and number of each stratum, for each survey and year."""
        return estimates.by_stratum(self.stations, self.densities)

    @cached_property
    def by_division(self) -> pd.DataFrame:
        """The totals of each division; empty if the strata have no column division."""
        return estimates.by_division(self.by_stratum)

    @cached_property
    def samplings(self) -> dict[str, Sampling]:
        """The tows of each survey, by year and stratum."""
        return {
            str(name): Sampling(tows, "stratum", self.measure)
            for name, tows in self.densities.groupby("survey")
        }

    @cached_property
    def coverage(self) -> pd.DataFrame:
        """For each survey and year, the strata and area that were fished, and what the gaps do to the total."""
        return coverage_table(self.stations, self.densities[self.measure].to_numpy(), self.samplings)

    @cached_property
    def breaks(self) -> pd.DataFrame:
        """The survey, year and kind of each change of vessel or gear that has no conversion factor."""
        changes = self.stations.converted.changes()
        if changes.empty or not self.lengths or not {"multiply_by", "divide_by"} & set(self.lengths.animals):
            return changes
        # A factor on the measured animals that begins or ends in that year is the conversion.
        animals, design = self.lengths.animals, self.stations.design
        scaled = (animals["factor"] != 1).groupby(design.year_of_tow[animals["tow"]]).mean()
        converted = design.years[
            scaled.reindex(design.years.index).groupby(design.years["survey"]).diff().abs() > 0.5
        ]
        return changes[~changes.set_index(SURVEY_YEAR).index.isin(converted.set_index(SURVEY_YEAR).index)]

    @cached_property
    def traits(self) -> pd.DataFrame:
        """What each survey was like: its season, vessel and gear, its catches, and how they were sampled."""
        return traits_table(self.stations, self.lengths, self.ages)

    @cached_property
    def _filling(self) -> pd.DataFrame:
        return (
            filling(self.by_stratum, self.stations.strata, self.measure) if self.has_tows else pd.DataFrame()
        )

    @cached_property
    def at_length(self) -> pd.DataFrame:
        """The numbers at length, after `with_lengths`."""
        return estimates.at_length(self.lengths) if self.lengths else pd.DataFrame()

    @cached_property
    def at_age(self) -> pd.DataFrame:
        """The numbers at age, after `with_ages`."""
        return estimates.at_age(self.ages) if self.ages else pd.DataFrame()

    @cached_property
    def stratum_means(self) -> pd.DataFrame:
        """Each stratum's mean catch per tow at age, as `read_stratum_catches` takes it; after `with_ages`."""
        return estimates.stratum_means(self.ages) if self.ages else pd.DataFrame()

    @cached_property
    def index(self) -> pd.DataFrame:
        """By year, the mean of its surveys' totals, with any strata that were missed filled in."""
        index = mean_of_surveys(filled_in(self.totals, self._filling, self.measure), self.measure)
        if not (index["index"] > 0).any():
            raise InputError(
                "No tow caught anything. Check the catches, and the rules of include and exclude."
            )
        return index

    @property
    def _cut_short(self) -> bool:
        return self.has_tows and cut_short(self.stations, self.index.index[-1])

    @cached_property
    def _patchiness(self) -> Patchiness | None:
        return (
            patchiness(self.stations.design, self.densities[self.measure].to_numpy())
            if self.has_tows
            else None
        )

    @cached_property
    def _standing(self) -> IndexAdvice:
        return standing(self)

    @property
    def _advice(self) -> IndexAdvice | None:
        return self._standing if self._asks_for_advice else None

    @property
    def _advised(self) -> dict[str, Any] | None:
        return self._advice.record if self._advice else None

    @property
    def biomass_points(self) -> dict[str, float]:
        """The reference points that are levels of the index, by name."""
        points = self._standing.points
        return {
            name: value for name, value in self._standing.values.items() if points[name].kind == "biomass"
        }

    @cached_property
    def status(self) -> pd.DataFrame:
        """The index by year, against any reference points, with the exploitation index after `with_fishery`."""
        return status_table(self.index, self._standing, *fishery(self))

    @property
    def series(self) -> dict[str, pd.Series]:
        name = f"survey {self.measure}"
        return {name.capitalize(): self.index["index"], f"SE of {name}": self.index["index_se"]}

    def label(self, name: str) -> str:
        """The series of this `name` with its unit, for an axis."""
        return f"{name} ({self.unit})"

    @property
    def unit(self) -> str:
        """The unit of the index: "t" or "millions"."""
        return "t" if self.measure == "biomass" else "millions"

    @property
    def quantity(self) -> str:
        """What the index is of, in words, such as "biomass of females under 17 mm"."""
        return " ".join(["biomass" if self.measure == "biomass" else "abundance", *self._subset.words])

    @property
    def short_names(self) -> dict[str, str]:
        return {next(iter(self.series)): ""}

    @property
    def last_year(self) -> int:
        return int(self.totals["year"].max())

    @property
    def _in_force(self) -> dict[str, Any]:
        reference = self._limit._asdict() | {"reference_years": None}
        if self._limit.blim_fraction:
            years = self._limit.reference_years or self.index.index[[0, -1]]
            reference["reference_years"] = [int(year) for year in years]
        return {
            "width": self.width,
            "survey_year_start": self.survey_year_start,
            "weight_a": self._given("with_lengths").get("weight_a"),
            "weight_b": self._given("with_lengths").get("weight_b", WEIGHT_B),
            "catch_lag": fishery(self)[1],
            "class_width": self.lengths and self.lengths.width,
            "key_width": self.ages and self.ages.width,
            **self._subset._asdict() | {"sexes": list(self._subset.sexes)},
            **reference,
        }

    @property
    def _model(self) -> dict[str, str]:
        total = f"sum over strata of area * mean({'factor * ' if self.conversions else ''}catch / swept_area)"
        filled = {"missed strata": "filled in"} if len(self._filling) else {}
        return {"formula": f"{self.measure} = {total if self.has_tows else 'the given total'}"} | filled

    @property
    def _presentation(self) -> Any:
        from scrbook.methods.survey.presentation import PRESENTATION

        return PRESENTATION

    @property
    def parts(self) -> dict[str, list[str]]:
        if not self.has_tows:
            return {"survey": self.totals["survey"].unique().tolist()}
        held = self.by_stratum.groupby("stratum")[self.measure].sum()
        return {"stratum": held.sort_values(ascending=False).index.tolist()}

    @property
    def choices(self) -> dict[str, list[Any]]:
        rules = [f"{name}={level}" for name, levels in self.parts.items() for level in levels]
        by_length: dict[str, list[Any]] = {"min_length": [], "max_length": []} if self.lengths else {}
        rate: dict[str, list[Any]] = {"harvest_rate": []} if self._given("advise").get("harvest_rate") else {}
        return {"exclude": rules, "last_year": [], **by_length, **rate}

    def checks(self) -> list[Check]:
        """The checks of the records, the design and the reference point."""
        found = checks.on_totals(self.totals, self.measure, self.index) + on_traits(self)
        found += checks.on_points(self._points, self._limit, self.index)
        found += checks.on_extremes(self._standing, self._limit) if self._points else []
        found += checks.on_patchiness(self._patchiness, self.index, self.unit.removesuffix("s"))
        if self.has_tows:
            found += checks.on_design(
                self.stations, self.coverage, self._filling, self.samplings, self.measure
            )
            found += record_checks.on_choice(
                self._as_read["tows"], self._placed, self._rules, self._inputs["strata"]
            )
            found += record_checks.on_records(self.stations, self.lengths, self.ages)
        return found

    def up_to(self, year: int) -> Self:
        """The same analysis of the surveys up to and including `year`."""

        def cut(data: Dataset | None) -> Dataset | None:
            start = self.survey_year_start if data is self.tows else 1
            return data and data.drop(survey_years(data.frame, start) > year, f"after {year}")

        given = self.given_totals
        if given and self.tows and (given.frame["year"] > year).all():
            given = None
        return replace(self, tows=cut(self.tows), given_totals=cut(given))

    @property
    def _labels(self) -> list[pd.DataFrame]:
        return [self._inputs[name].values for name in self._data[:3] if name in self._inputs]

    def _rechosen(self, **reading: Any) -> Self:
        # The ages or the given totals may all be later than the year, and `up_to` allows for that.
        if (year := reading.get("last_year")) and year <= self.last_year:
            del reading["last_year"]
            return self._rechosen(**reading).up_to(year)
        case = super()._rechosen(**reading)
        if self.conversions and self.conversions.dropped and "exclude" in reading:
            # A tow that comes back needs its factor.
            return replace(case, conversions=self.conversions.read_again(exclude=reading["exclude"]))
        return case

    def leave_one_out(self) -> dict[str, LeaveOneOut]:
        """The index without each stratum in turn, scaled to the whole, so that what shows is a change of trend."""
        if not self.has_tows:
            return super().leave_one_out()
        totals = self.totals.set_index(SURVEY_YEAR)
        fished = totals.index[totals["tows"].notna()]  # a given total has no strata, and so no refit

        def refit(_: str, stratum: str) -> pd.Series:
            # The user's rule or function may treat the other tows differently once this stratum is gone.
            strata = (self.without(stratum=stratum) if self._rules or self._functions else self).by_stratum
            strata = strata[strata["stratum"] != stratum]
            others = strata.groupby(SURVEY_YEAR)[self.measure].sum()
            if len(self._filling):
                factors = filling(strata, self.stations.strata, self.measure).set_index(SURVEY_YEAR)["factor"]
                others *= factors.reindex(others.index, fill_value=1)
            others = others.reindex(fished, fill_value=0).reindex(totals.index)
            index = others.where(totals[self.measure].notna()).groupby("year").mean(skipna=False)
            return index.where(index > 0)

        found = leave_one_out(self.index["index"].replace(0, np.nan), self.parts, refit, rescale=True)
        return dict.fromkeys(self.short_names, found)

    def __repr__(self) -> str:
        return self.totals.to_string(index=False)
