"""From the tows of a stratified survey to its totals, its numbers at length and at age, and the stock's status."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from scrbook.analysis.base import Analysis
from scrbook.analysis.leave_one_out import LeaveOneOut, leave_one_out
from scrbook.analysis.sampling import Sampling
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
_INPUTS = ("tows", "strata", "given_totals", "catches", "_length_data", "_age_data")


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
    _length_data: Dataset | None = None
    _class_width: float | None = None
    _weight: tuple[float | None, float] = (None, 3.0)
    _age_data: Dataset | None = None
    _key_width: float | None = None
    _portion: Portion = field(default_factory=Portion)
    _reference: Reference = field(default_factory=Reference)
    _catch_totals: Dataset | None = None
    _catch_lag: int = 0

    relative: ClassVar[bool] = False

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
        return replace(self, _length_data=length_data, _class_width=class_width, _weight=(weight_a, weight_b))

    def of(
        self, min_length: float | None = None, max_length: float | None = None, sexes: Sequence[str] = ()
    ) -> Self:
        """Make the totals those of a part of the stock. The numbers at length and at age stay those of all.

        Args:
            min_length: The least length, in mm.
            max_length: The length that the animals are under.
            sexes: The labels of the sexes to count; all, if there are none.
        """
        return replace(self, _portion=Portion(min_length, max_length, tuple(map(str, sexes))))

    def with_ages(self, age_data: Dataset | None, key_width: float | None = None) -> Self:
        """Turn lengths into ages.

        Args:
            age_data: The animals that were aged, or None.
            key_width: The width in mm of the classes in which they were sampled. None infers it.
        """
        return replace(self, _age_data=age_data, _key_width=key_width)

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
        reference = Reference(blim, blim_fraction, reference_level, tuple(reference_years or ()))
        reference.check()
        return replace(self, _reference=reference)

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
        return replace(self, _catch_totals=catch_totals, _catch_lag=catch_lag)

    @cached_property
    def stations(self) -> Stations:
        if self.tows is None or self.strata is None:
            raise InputError("A survey needs both tows and strata. Give a file of each.")
        return _stations(self.tows, self.strata, self.catches, self.conversions, self.width)

    @cached_property
    def lengths(self) -> Lengths | None:
        if self._length_data is None:
            return None
        return _lengths(self.stations, self._length_data, self._class_width, *self._weight)

    @cached_property
    def ages(self) -> Ages | None:
        if self._age_data is None:
            return None
        if self.lengths is None:
            raise InputError("age_data turns lengths into ages. Give length_data too.")
        return _ages(self.lengths, self._age_data, self._key_width)

    @property
    def has_tows(self) -> bool:
        """False if there is nothing but given totals."""
        return self.given_totals is None or any([self.tows, self.strata, self.catches, self._length_data])

    @property
    def records(self) -> list[tuple[Dataset, Dataset]]:
        """Each input that the analysis selects from, as it was read and as it is used."""
        if not self.has_tows:
            return []
        pairs = [
            (self.tows, self.stations.tows),
            (self.catches, self.catches and of_tows_used(self.catches, self.stations.catch_positions)),
            (self._length_data, self.lengths and self.lengths.records),
            (self._age_data, self.ages and self.ages.records),
        ]
        return [(read, used) for read, used in pairs if read and used]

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
        return tables.with_given(found, self.given_totals)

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
        if self._catch_totals:
            if self.measure != "biomass":
                raise InputError("catch_totals are in tonnes, but the tows have no weights. Give weight_a.")
            catches = self._catch_totals.frame.set_index("year")["catch_t"]
        return status_table(self.index, self._reference, catches, self._catch_lag)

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
    def settings(self) -> dict[str, Any]:
        reference = self._reference._asdict() | {"reference_years": None}
        if self._reference.blim_fraction:
            years = self._reference.reference_years or self.index.index[[0, -1]]
            reference["reference_years"] = [int(year) for year in years]
        return {
            "width": self.width,
            "class_width": self.lengths and self.lengths.width,
            "key_width": self.ages and self.ages.width,
            **dict(zip(("weight_a", "weight_b"), self._weight, strict=True)),
            **self._portion._asdict() | {"sexes": list(self._portion.sexes)},
            **reference,
            "catch_lag": self._catch_lag,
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

    def without(self, **levels: Any) -> Self:
        """The same analysis without the tows of these `levels`, such as `stratum="12"` or `vessel="Dana"`."""
        inputs = {name: data for name in _INPUTS[:3] if (data := getattr(self, name))}
        for column, level in levels.items():
            holding = {name: data for name, data in inputs.items() if column in data.frame}
            marked = {name: data.frame[column].astype("str") == str(level) for name, data in holding.items()}
            if not any(each.any() for each in marked.values()):
                raise InputError(
                    f"No record has {column} {level}. Name a column of the tows, and one of its values."
                )
            inputs |= {name: data.drop(marked[name], f"{column} {level}") for name, data in holding.items()}
        return replace(self, **inputs)

    def with_settings(self, **parameters: Any) -> Self:
        """The same analysis with other `parameters`: exclude, last_year, min_length, max_length or sexes."""
        portion = {name: parameters.pop(name) for name in Portion._fields if name in parameters}
        if unknown := parameters.keys() - {"exclude", "last_year"}:
            raise InputError(f"{min(unknown)} cannot be changed here. Change it in its own step.")
        case = self.of(**self._portion._asdict() | portion)
        inputs = {name: data for name in _INPUTS if (data := getattr(self, name))}
        reading = next(iter(inputs.values())).reading
        applied = set(reading.options.get("exclude", ()) if reading else ())
        rules, year = set(parameters.get("exclude", applied)), parameters.get("last_year", self.last_year)
        # The files are read again only for what cannot be done to the records at hand.
        if applied <= rules <= applied | set(self.choices["exclude"]) and year and year <= self.last_year:
            for column, _, level in (rule.partition("=") for rule in sorted(rules - applied)):
                case = case.without(**{column: level})
            return case.up_to(year) if year < self.last_year else case
        return replace(case, **{name: data.read_again(**parameters) for name, data in inputs.items()})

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
