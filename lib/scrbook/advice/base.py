"""What the user asks of the advice, and what every kind of advice answers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from scrbook.advice.frameworks import FRAMEWORKS, HarvestRule
from scrbook.advice.points import History, Points
from scrbook.errors import InputError, did_you_mean
from scrbook.parameters import describe
from scrbook.text.phrases import spans

MOST_OPTIONS = 50
RISKS = ("p_below_blim", "p_below_btrigger", "p_above_flim")


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The parameters of the advice, by the names that every notebook gives them. Catches are in tonnes."""

    framework: str | None = None
    reference_points: Mapping[str, float | str] = field(default_factory=dict)
    tacs: Sequence[float] = ()
    last_tac: float | None = None
    last_advice: float | None = None
    # The rest are for a forecast.
    forecast_years: int = 3
    f_multipliers: Sequence[float] = (0.5, 0.75, 1.25)
    interim_year: bool = False  # fish the first year at the status quo, whatever the option
    interim_catch: float | None = None  # or take this in it

    def __post_init__(self) -> None:
        if self.framework not in (None, *FRAMEWORKS):
            remedy = did_you_mean(str(self.framework), map(str, FRAMEWORKS))
            raise InputError(f'framework cannot be "{self.framework}". {remedy}')
        fewest = 1 + self.has_interim
        self._require("forecast_years", fewest <= self.forecast_years <= 20, f"Give {fewest} to 20.")
        for name in ("f_multipliers", "tacs"):
            if (count := len(getattr(self, name))) > MOST_OPTIONS:
                raise InputError(f"{name} cannot be {count:,} values. Give at most {MOST_OPTIONS}.")
        valid = all(0 < each < math.inf for each in self.f_multipliers)
        self._require("f_multipliers", valid, "Give numbers above zero, such as 0.5,1.25.")
        valid = all(0 <= each < math.inf for each in self.tacs)
        self._require("tacs", valid, "Give catches in tonnes, such as 4000,6000.")
        for name in ("interim_catch", "last_tac", "last_advice"):
            self._require(name, 0 <= (getattr(self, name) or 0) < math.inf, "Give tonnes, zero or more.")

    def _require(self, name: str, valid: bool, remedy: str) -> None:
        if not valid:
            raise InputError(f"{name} cannot be {describe(getattr(self, name))}. {remedy}")

    @property
    def has_interim(self) -> bool:
        return self.interim_year or self.interim_catch is not None

    @property
    def stated_catches(self) -> dict[str, float]:
        """By the name of each one's row."""
        last = {} if self.last_tac is None else {"last TAC": self.last_tac}
        return last | {f"TAC of {each:,.10g} t": each for each in sorted(set(self.tacs))}


@dataclass(frozen=True)
class Terms:
    """What a method calls its quantities: within a sentence, and in the columns of its tables."""

    biomass: str = "SSB"
    rate: str = "Fbar"
    biomass_column: str = "ssb"
    rate_column: str = "fbar"
    unit: str = "t"  # of the biomass


class Advice(ABC):
    plan: Plan
    points: Points
    terms: Terms
    withheld: str  # why no catch can be given, such as "the fit failed its checks"
    takes_as_known: Sequence[str]  # such as "natural mortality"

    @property
    @abstractmethod
    def option_year(self) -> int:
        """The year that the advice is for."""

    @property
    @abstractmethod
    def history(self) -> History:
        """The biomass and the rate of fishing, by year."""

    @property
    @abstractmethod
    def biomass(self) -> float:
        """What the rule is applied to."""

    @property
    def biomass_year(self) -> int:
        return self.option_year

    @property
    @abstractmethod
    def values(self) -> dict[str, float]:
        """Of the reference points."""

    @property
    @abstractmethod
    def _point_limits(self) -> tuple[Sequence[float], Sequence[float]]: ...

    @property
    @abstractmethod
    def _rows(self) -> pd.DataFrame:
        """The options for the year of the advice, with nothing yet withheld."""

    @property
    @abstractmethod
    def option(self) -> str:
        """The framework's row; without a framework, the first rule or target that there is; or nothing."""

    @property
    def _biomasses(self) -> pd.Series:
        """By year, up to the one that the rule is applied to."""
        return self.history["biomass"]

    @property
    def rule(self) -> HarvestRule | None:
        return self.points.rule(self.values)

    @property
    def zones(self) -> list[tuple[str, float]]:
        return self.points.zones(self.values)

    @property
    def zone(self) -> str | None:
        reached = [name for name, bound in self.zones if self.biomass >= bound]
        return reached[-1] if reached and not self.withheld else None

    @property
    def biases(self) -> dict[str, float]:
        """For each point that chance has made much too high or low, about what multiple it is of the true one."""
        return {}

    @property
    def reference_points(self) -> pd.DataFrame:
        """With 95% limits where a rule makes a point uncertain, and a note on where each comes from."""
        lower, upper = self._point_limits
        table = pd.DataFrame({"name": list(self.values), "value": list(self.values.values())})
        table = table.assign(value_lower=lower, value_upper=upper, note=list(map(self._origin, self.points)))
        certain = [not (each.statistic or each.estimate) for each in self.points.values()]
        table.loc[certain, ["value_lower", "value_upper"]] = math.nan
        for name, bias in self.biases.items():
            table.loc[table["name"] == name, "note"] += f"; probably {too_far(bias)}"
        return table

    def _origin(self, name: str) -> str:
        point = self.points[name]
        if point.statistic and point.statistic in point.stated.lower():
            years = spans(point.years(self.history))
            return point.stated if years in point.stated.replace("-", "–") else f"{point.stated} ({years})"
        return "estimated" if point.stated == name else point.stated or "given"

    def options(self, last_advice: float | None = None) -> pd.DataFrame:
        """The table of options, with changes in percent. `last_advice` serves if the plan has none."""
        rows, plan = self._rows, self.plan
        last = {"tac": plan.last_tac, "advice": last_advice if plan.last_advice is None else plan.last_advice}
        changes = {
            f"{name}_change": 100 * (rows["catch"] / (was or math.nan) - 1) for name, was in last.items()
        }
        advised = (rows["scenario"] == self.option) & bool(self.points.framework and not self.withheld)
        rows = rows.assign(**changes, advised=advised)
        if not self.withheld:
            return rows
        numbers = rows.select_dtypes("float").columns
        return rows.assign(**dict.fromkeys(numbers, math.nan), note=f"withheld: {self.withheld}")

    @property
    def record(self) -> dict[str, Any]:
        """What run.json keeps. docs/advice.md gives the keys."""
        from scrbook.advice.text import headline

        row = self.row
        return {
            "framework": self.points.framework.key if self.points.framework else None,
            "year": self.option_year,
            "option": self.option,
            "catch": _stored(row["catch"]),
            "withheld": self.no_catch,
            "zone": self.zone,
            "biomass": None if self.withheld else _stored(self.biomass),
            "biomass_name": self.terms.biomass,
            "biomass_year": self.biomass_year,
            "rate": _stored(row[self.terms.rate_column]),
            "rate_name": self.terms.rate,
            "points": {name: _stored(value) for name, value in self.values.items()},
            "zones": [[name, _stored(bound)] for name, bound in self.zones],
            "rule": self.rule.corners if self.rule and not self.withheld else [],
            "biomasses": {}
            if self.withheld
            else {str(y): float(v) for y, v in self._biomasses.dropna().items()},
            "interim_catch": self.plan.interim_catch,
            "risks": {name: float(row[name]) for name in RISKS if math.isfinite(row[name])},
            "last_tac": self.plan.last_tac,
            "last_advice": self.plan.last_advice,
            "takes_as_known": list(self.takes_as_known),
            "sentence": headline(self),
        }

    @property
    def row(self) -> pd.Series:
        """That of `option`, which is empty if there is none."""
        return self.options().set_index("scenario").reindex([self.option]).iloc[0]

    @property
    def no_catch(self) -> str:
        """Why there is no catch to give, or nothing."""
        if self.withheld or math.isfinite(self.row["catch"]):
            return self.withheld
        return str(self.row["note"]) if self.option else "no harvest rate is stated"


def too_far(bias: float) -> str:
    return f"about {max(bias, 1 / bias):.1f} times too {'high' if bias > 1 else 'low'}"


def _stored(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
