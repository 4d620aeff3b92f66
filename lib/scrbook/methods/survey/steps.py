"""The steps of a survey's analysis, and the records that they choose and join."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

from scrbook.advice import FRAMEWORKS, Plan, Points
from scrbook.advice.points import plain
from scrbook.analysis import rules
from scrbook.analysis.base import Analysis
from scrbook.analysis.steps import step
from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.methods.survey.ages import Ages
from scrbook.methods.survey.lengths import Lengths, Subset
from scrbook.methods.survey.stations import Stations, of_tows_used, with_years, without_rejected
from scrbook.methods.survey.status import Limit
from scrbook.methods.survey.strata import placed

WEIGHT_B = 3.0


@dataclass(frozen=True, eq=False, repr=False)
class SurveySteps(Analysis):
    tows: Dataset | None
    strata: Dataset | None
    catches: Dataset | None = None
    width: float | None = None
    conversions: Dataset | None = None
    given_totals: Dataset | None = None
    outlines: Dataset | None = field(default=None, kw_only=True)
    survey_year_start: int = field(default=1, kw_only=True)

    _data = ("tows", "strata", "given_totals", "catches", "length_data", "age_data")

    @step(keeps=["_transformed"])
    def select(self, *, where: rules.Rule | Sequence[rules.Rule] | None = None) -> Self:
        """Choose the tows. One that is left out takes its catch and its animals with it.

        Args:
            where: The rules that a tow must meet: expressions in the tows' columns, such as
                "swept_area > 0.02", or functions of the tows. With none, every tow counts.
        """
        if where and self.tows is None:
            raise InputError("The rules of select() choose among tows, and there are none. Remove the rules.")
        return self

    @step(keeps=["_selected", "stations"])
    def with_lengths(
        self,
        length_data: Dataset | None,
        class_width: float | None = None,
        weight_a: float | None = None,
        weight_b: float = WEIGHT_B,
        *,
        borrow_lengths: str = "auto",
    ) -> Self:
        """Raise the measured animals to their catches.

        Args:
            length_data: The animals that were measured, or None.
            class_width: Of the length classes, in mm. None takes the lengths' own step, or a round multiple of it.
            weight_a: In grams = a × mm^b. It is used only where a catch lacks a weight or a number.
            weight_b: That power, which also shares a catch's weight among its lengths.
            borrow_lengths: How the measured tows of a stratum count for a catch that has no lengths:
                "by_catch", or "equally" as in version 1.2. "auto" is by catch in a survey where such catches make
                over 5% of the total, and otherwise equally, which is the agencies' convention.
        """
        if borrow_lengths not in ("auto", "by_catch", "equally"):
            raise InputError(f'borrow_lengths cannot be "{borrow_lengths}". Give auto, by_catch or equally.')
        return self

    @step(keeps=["_transformed", "_selected", "stations", "lengths", "ages"])
    def subset(
        self, min_length: float | None = None, max_length: float | None = None, sexes: Sequence[str] = ()
    ) -> Self:
        """Make the totals those of a part of the stock. The numbers at length and at age stay those of all.

        Args:
            min_length: The least length, in mm.
            max_length: The length that the animals are under.
            sexes: The labels of the sexes to count; all, if there are none.
        """
        return self

    @step(keeps=["_selected", "stations", "lengths"])
    def with_ages(self, age_data: Dataset | None, key_width: float | None = None) -> Self:
        """Turn lengths into ages.

        Args:
            age_data: The animals that were aged, or None.
            key_width: The width in mm of the classes in which they were sampled. None infers it.
        """
        return self

    @step(keeps=None)
    def with_reference_points(
        self,
        blim: float | None = None,
        blim_fraction: float | None = None,
        reference_level: str = "mean",
        reference_years: Sequence[int] | None = None,
        *,
        reference_points: Mapping[str, float | str] | None = None,
        framework: str | None = None,
    ) -> Self:
        """Set the reference points. The first four arguments are another way to state Blim.

        Args:
            blim: The limit, in the unit of the index.
            blim_fraction: Or the limit as a fraction of the reference level.
            reference_level: "mean" or "highest", of the index in the reference years.
            reference_years: The first and the last of those; None takes all years.
            reference_points: Numbers or rules, such as {"LRP": "0.3 * mean 1995-2010", "USR": "2 * LRP"}.
            framework: "ices", "nafo" or "dfo", whose names, zones and harvest rule then apply.
        """
        _ = self._points
        return self._without_status()

    @step(keeps=None)
    def advise(
        self,
        harvest_rate: float | None = None,
        *,
        tacs: Sequence[float] = (),
        last_tac: float | None = None,
        last_advice: float | None = None,
    ) -> Self:
        """Give a catch, as a harvest rate times the last index. Nothing is forecast.

        Args:
            harvest_rate: The share of the index to take. A framework's rule lowers it below the trigger.
            tacs: Other catches to show, in tonnes.
            last_tac: The TAC in force, for the percentage change.
            last_advice: The catch that was last advised, for the same.
        """
        _ = self._plan
        return self._without_status()

    def _without_status(self) -> Self:
        for name in ("status", "_standing"):
            vars(self).pop(name, None)
        return self

    @step(keeps=None)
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
        return self._without_status()

    of = subset  # the names of version 1.2
    against = with_reference_points

    @property
    def _subset(self) -> Subset:
        given = self._given("subset")
        return Subset(**given)._replace(sexes=tuple(map(str, given.get("sexes", ()))))

    @property
    def _limit(self) -> Limit:
        given = {k: v for k, v in self._given("with_reference_points").items() if k in Limit._fields}
        return Limit(**given)._replace(reference_years=tuple(given.get("reference_years") or ()))

    @property
    def _plan(self) -> Plan:
        given, catches = self._given("with_reference_points"), self._given("advise")
        catches.pop("harvest_rate", None)
        return Plan(
            framework=given.get("framework"), reference_points=given.get("reference_points") or {}, **catches
        )

    @property
    def _asks_for_advice(self) -> bool:
        """Blim alone gives a status, and no advice."""
        plan, rate = self._plan, self._given("advise").get("harvest_rate")
        return bool(plan.framework or plan.reference_points or plan.stated_catches or rate is not None)

    @property
    def _points(self) -> Points:
        plan, limit = self._plan, self._limit.points
        if limit and any(plain(name) == "blim" for name in plan.reference_points):
            raise InputError(
                "reference_points has the limit, and so has blim or blim_fraction. Give it once."
            )
        return Points({**limit, **plan.reference_points}, FRAMEWORKS.get(plan.framework))

    @cached_property
    def _placed(self) -> Dataset:
        if not {"tows", "strata"} <= set(self._inputs):
            raise InputError("A survey needs both tows and strata. Give a file of each.")
        return placed(self._inputs["tows"], self._inputs["strata"])

    @cached_property
    def _selected(self) -> Dataset:
        return rules.keep(self._placed, self._rules, self._reasons, {})

    @cached_property
    def stations(self) -> Stations:
        """The tows that are used, joined to their strata and catches."""
        inputs = self._inputs
        return Stations(
            self._selected,
            inputs["strata"],
            inputs.get("catches"),
            self.conversions,
            self.width,
            self.survey_year_start,
        )

    @cached_property
    def lengths(self) -> Lengths | None:
        """The measured animals, raised to their catches; None before `with_lengths`."""
        if "length_data" not in self._inputs:
            return None
        given = self._given("with_lengths")
        return Lengths(
            self.stations,
            self._inputs["length_data"],
            given["class_width"],
            given["weight_a"],
            given["weight_b"],
            given["borrow_lengths"],
        )

    @cached_property
    def ages(self) -> Ages | None:
        """The age-length keys, and each tow's numbers at age; None before `with_ages`."""
        if "age_data" not in self._inputs:
            return None
        if self.lengths is None:
            raise InputError("age_data turns lengths into ages. Give length_data too.")
        aged = without_rejected(self._inputs["age_data"], self._as_read["tows"], self._selected)
        return Ages(self.lengths, aged, self._given("with_ages")["key_width"])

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
        tows = read["tows"]
        return [(with_years(given, tows), with_years(used, tows)) for given, used in pairs if given and used]
