"""From the tows of a stratified survey to its totals, its numbers at length and at age, and the stock's status."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from scrbook.analysis.base import Analysis
from scrbook.analysis.leave_one_out import LeaveOneOut, leave_one_out
from scrbook.analysis.sampling import Sampling
from scrbook.analysis.steps import step
from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.methods.survey import checks, record_checks, tables
from scrbook.methods.survey.ages import Ages
from scrbook.methods.survey.coverage import coverage_table
from scrbook.methods.survey.lengths import Lengths, Portion
from scrbook.methods.survey.stations import Stations, of_tows_used
from scrbook.methods.survey.status import Reference, mean_of_surveys, status_table

# So that a step does not redo the work of those before it.
_stations, _lengths, _ages = lru_cache(2)(Stations), lru_cache(2)(Lengths), lru_cache(2)(Ages)


@dataclass(frozen=True, eq=False, repr=False)
class SurveyIndex(Analysis):
    """The swept-area indices of a stratified random survey. Each step gives a new analysis.

    Its results are `totals`, `by_stratum`, `by_division`, `coverage`, `at_length`, `at_age`, `stratum_means`,
    `index` and `status`. Biomass is in tonnes, and numbers are in millions.

    Args:
        tows: The tows, from `read_survey_records`.
        strata: The strata and their areas.
        catches: The catches, if they are not among the tows. A tow with no row caught nothing.
        width: The trawl's width, for tows that have a distance and no swept area.
        conversions: Factors that multiply the catches of some vessels, gears or years.
        given_totals: The totals of years or surveys whose tows are not at hand.

    Example:
        >>> survey = SurveyIndex(tows, strata).with_lengths(lengths).of(min_length=17)
        >>> survey.totals
    """

    tows: Dataset | None
    strata: Dataset | None
    catches: Dataset | None = None
    width: float | None = None
    conversions: Dataset | None = None
    given_totals: Dataset | None = None

    relative: ClassVar[bool] = False
    _data = ("tows", "strata", "given_totals", "catches", "length_data", "age_data")
    _refits = ("left_out",)

    @step()
    def with_lengths(
        self,
        length_data: Dataset | None,
        class_width: float | None = None,
        weight_a: float | None = None,
        weight_b: float = 3.0,
    ) -> Self:
        """Raise the measured animals to their catches.

        Args:
            length_data: The animals that were measured, or None.
            class_width: Of the length classes, in mm. None takes the lengths' own step, or a round multiple of it.
            weight_a: In grams = a × mm^b. It is used only where a catch lacks a weight or a number.
            weight_b: That power, which also shares a catch's weight among its lengths.
        """
        return self

    @step()
    def of(
        self, min_length: float | None = None, max_length: float | None = None, sexes: Sequence[str] = ()
    ) -> Self:
        """Make the totals those of a part of the stock. The numbers at length and at age stay those of all.

        Args:
            min_length: The least length, in mm.
            max_length: The length that the animals are under.
            sexes: The labels of the sexes to count; all, if there are none.
        """
        return self

    @step()
    def with_ages(self, age_data: Dataset | None, key_width: float | None = None) -> Self:
        """Turn lengths into ages.

        Args:
            age_data: The animals that were aged, or None.
            key_width: The width in mm of the classes in which they were sampled. None infers it.
        """
        return self

    @step()
    def against(
        self,
        blim: float | None = None,
        blim_fraction: float | None = None,
        reference_level: str = "mean",
        reference_years: Sequence[int] | None = None,
    ) -> Self:
        """Set the limit reference point.

        Args:
            blim: The limit, in the unit of the index.
            blim_fraction: Or the limit as a fraction of the reference level.
            reference_level: "mean" or "highest", of the index in the reference years.
            reference_years: The first and the last of those; None takes all years.
        """
        self._reference.check()
        return self

    @step()
    def with_fishery(self, catch_totals: Dataset | None, catch_lag: int = 0) -> Self:
        """Add the fishery's catches, for the exploitation index.

        Args:
            catch_totals: The catch of each year, from `read_catch_totals`, or None.
            catch_lag: The years from a survey to the catch that is divided by it.
        """
        if not 0 <= catch_lag <= 10:
            raise InputError(
                f"catch_lag cannot be {catch_lag}. Give 0, or 1 for the survey of the year before."
            )
        return self

    @property
    def _portion(self) -> Portion:
        given = self._given("of")
        return Portion(**given)._replace(sexes=tuple(map(str, given.get("sexes", ()))))

    @property
    def _reference(self) -> Reference:
        given = self._given("against")
        return Reference(**given)._replace(reference_years=tuple(given.get("reference_years") or ()))

    @cached_property
    def stations(self) -> Stations:
        inputs = self._inputs
        if not {"tows", "strata"} <= set(inputs):
            raise InputError("A survey needs both tows and strata. Give a file of each.")
        return _stations(
            inputs["tows"], inputs["strata"], inputs.get("catches"), self.conversions, self.width
        )

    @cached_property
    def lengths(self) -> Lengths | None:
        if "length_data" not in self._inputs:
            return None
        given = self._given("with_lengths")
        return _lengths(
            self.stations,
            self._inputs["length_data"],
            given["class_width"],
            given["weight_a"],
            given["weight_b"],
        )

    @cached_property
    def ages(self) -> Ages | None:
        if "age_data" not in self._inputs:
            return None
        if self.lengths is None:
            raise InputError("age_data turns lengths into ages. Give length_data too.")
        return _ages(self.lengths, self._inputs["age_data"], self._given("with_ages")["key_width"])

    @property
    def has_tows(self) -> bool:
        """False if there is nothing but given totals."""
        return set(self._inputs) - {"age_data"} != {"given_totals"}

    @property
    def records(self) -> list[tuple[Dataset, Dataset]]:
        """Each input that the analysis selects from, as it was read and as it is used."""
        if not self.has_tows:
            return []
        read, catches = self._as_read, self._inputs.get("catches")
        pairs = [
            (self.tows, self.stations.tows),
            (self.catches, catches and of_tows_used(catches, self.stations.catch_positions)),
            (read.get("length_data"), self.lengths and self.lengths.records),
            (read.get("age_data"), self.ages and self.ages.records),
        ]
        return [(given, used) for given, used in pairs if given and used]

    @cached_property
    def densities(self) -> pd.DataFrame:
        """A row for each tow, with its tonnes and millions for each unit of area."""
        stations = self.stations
        if self.lengths:
            caught = self.lengths.of(self._portion)
        elif self._portion.is_whole:
            caught = stations.sum_parts @ stations.filled(stations.parts).to_numpy()
        else:
            raise InputError(
                "min_length, max_length and sexes choose among the measured animals. Give length_data."
            )
        biomass, number = (stations.densities(caught) / [1e3, 1e6]).T
        labels = stations.frame.filter(
            ["survey", "year", "tow", "stratum", "division", "latitude", "longitude"]
        )
        return labels.assign(biomass=biomass, number=number)

    @cached_property
    def measure(self) -> str:
        """What the index is of: "biomass", or "number" if nothing was weighed."""
        return "biomass" if self.given_totals or (self.densities["biomass"] > 0).any() else "number"

    @cached_property
    def totals(self) -> pd.DataFrame:
        found = tables.totals(self.stations, self.by_stratum) if self.has_tows else None
        return tables.with_given(found, self._inputs.get("given_totals"))

    @cached_property
    def by_stratum(self) -> pd.DataFrame:
        return tables.by_stratum(self.stations, self.densities)

    @cached_property
    def by_division(self) -> pd.DataFrame:
        return tables.by_division(self.by_stratum)

    @cached_property
    def samplings(self) -> dict[str, Sampling]:
        """The tows of each survey, by year and stratum."""
        return {
            str(name): Sampling(tows, "stratum", self.measure)
            for name, tows in self.densities.groupby("survey")
        }

    @cached_property
    def coverage(self) -> pd.DataFrame:
        return coverage_table(self.stations, self.densities[self.measure].to_numpy(), self.samplings)

    @cached_property
    def at_length(self) -> pd.DataFrame:
        return tables.at_length(self.lengths) if self.lengths else pd.DataFrame()

    @cached_property
    def at_age(self) -> pd.DataFrame:
        return tables.at_age(self.ages) if self.ages else pd.DataFrame()

    @cached_property
    def stratum_means(self) -> pd.DataFrame:
        return tables.stratum_means(self.ages) if self.ages else pd.DataFrame()

    @cached_property
    def index(self) -> pd.DataFrame:
        """By year, the mean of its surveys' totals."""
        index = mean_of_surveys(self.totals, self.measure)
        if not (index["index"] > 0).any():
            raise InputError(
                "No tow caught anything. Check the catches, and the rules of include and exclude."
            )
        return index

    @cached_property
    def status(self) -> pd.DataFrame:
        catches = pd.Series(dtype=float)
        fishery = self._given("with_fishery")
        if fishery.get("catch_totals"):
            if self.measure != "biomass":
                raise InputError("catch_totals are in tonnes, but the tows have no weights. Give weight_a.")
            catches = fishery["catch_totals"].frame.set_index("year")["catch_t"]
        return status_table(self.index, self._reference, catches, fishery.get("catch_lag", 0))

    @property
    def series(self) -> dict[str, pd.Series]:
        name = f"survey {self.measure}"
        return {name.capitalize(): self.index["index"], f"SE of {name}": self.index["index_se"]}

    def label(self, name: str) -> str:
        """The series of this `name` with its unit, for an axis."""
        return f"{name} ({self.unit})"

    @property
    def unit(self) -> str:
        return "t" if self.measure == "biomass" else "millions"

    @property
    def short_names(self) -> dict[str, str]:
        return {next(iter(self.series)): ""}

    @property
    def last_year(self) -> int:
        return int(self.totals["year"].max())

    @property
    def _in_force(self) -> dict[str, Any]:
        reference = self._reference._asdict() | {"reference_years": None}
        if self._reference.blim_fraction:
            years = self._reference.reference_years or self.index.index[[0, -1]]
            reference["reference_years"] = [int(year) for year in years]
        return {
            "width": self.width,
            "class_width": self.lengths and self.lengths.width,
            "key_width": self.ages and self.ages.width,
            **self._portion._asdict() | {"sexes": list(self._portion.sexes)},
            **reference,
        }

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
        return {"exclude": rules, "last_year": [], **by_length}

    def checks(self) -> list[Check]:
        """The checks of the records, the design and the reference point."""
        found = checks.on_totals(self.totals, self.measure, self._reference, self.index)
        if self.has_tows:
            found += checks.on_design(self.stations, self.coverage, self.samplings, self.measure)
            found += record_checks.on_records(self.stations, self.lengths, self.ages)
        return found

    def up_to(self, year: int) -> Self:
        """The same analysis of the surveys up to and including `year`."""

        def cut(data: Dataset | None) -> Dataset | None:
            return data and data.drop(data.frame["year"] > year, f"after {year}")

        given = self.given_totals
        if given and self.tows and (given.frame["year"] > year).all():
            given = None
        return replace(self, tows=cut(self.tows), given_totals=cut(given))

    @property
    def _labels(self) -> list[pd.DataFrame]:
        return [self._inputs[name].values for name in self._data[:3] if name in self._inputs]

    def _rechosen(self, **parameters: Any) -> Self:
        case, inputs = self, self._as_read
        reading = next(iter(inputs.values())).reading
        applied = set(reading.options.get("exclude", ()) if reading else ())
        rules, year = set(parameters.get("exclude", applied)), parameters.get("last_year", self.last_year)
        # The files are read again only for what cannot be done to the records at hand.
        if applied <= rules <= applied | set(self.choices["exclude"]) and year and year <= self.last_year:
            for column, _, level in (rule.partition("=") for rule in sorted(rules - applied)):
                case = case.without(**{column: level})
            return case.up_to(year) if year < self.last_year else case
        if not reading:
            return super()._rechosen(**parameters)
        return self._with(**{name: data.read_again(**parameters) for name, data in inputs.items()})

    def leave_one_out(self) -> dict[str, LeaveOneOut]:
        """The index without each stratum in turn, scaled to the whole, so that what shows is a change of trend."""
        if not self.has_tows:
            return super().leave_one_out()
        totals = self.totals.set_index(["survey", "year"])[self.measure]
        held = self.by_stratum.pivot(index=["survey", "year"], columns="stratum", values=self.measure)
        held = held.fillna(0).reindex(totals.index)  # a given total has no strata, and so no refit

        def refit(_: str, stratum: str) -> pd.Series:
            return (totals - held[stratum]).groupby("year").mean(skipna=False).where(lambda rest: rest > 0)

        found = leave_one_out(self.index["index"].replace(0, np.nan), self.parts, refit, rescale=True)
        return dict.fromkeys(self.short_names, found)

    def __repr__(self) -> str:
        return self.totals.to_string(index=False)
