"""What is assumed about the stock, and the choices that shape the likelihood."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean

ERROR_SCALES = ("natural", "sqrt", "log")
CORRELATIONS = ("equal", "neighbour", "none")
OLDEST_STARTS = ("survivors", "printed")
MODEL_FORMS = ("revised", "original")
PAPER_LENGTHS = {"catch_lengths": (8.0, 30.0), "survey_lengths": (7.0, 30.0)}
OLDEST, MOST_AGES = 200, 40
_UNITS = {1: "individuals", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}
PRIOR_SD = 0.2  # of a log catchability, unless it is given
# The paper's text taken at its word, but for a catchability of its own at the oldest age, which varies by stock.
LITERAL: dict[str, Any] = {
    "error_scale": "natural",
    "survey_correlation": "equal",
    "catch_correlation": "none",
    "plus_group": False,
    "oldest_start": "printed",
    "selectivity_breaks": (),
    "catchability_breaks": (),
    "f_walk_sd": 0.0,
    "penalty_sd": 0.0,
}


def require(valid: bool, name: str, value: object, remedy: str) -> None:
    if not valid:
        raise InputError(f"{name} cannot be {value}. {remedy}")


def require_positive(name: str, value: float) -> None:
    require(0 < value < math.inf, name, value, "Give a number above zero.")


def whole_range(name: str, ages: Sequence[int], example: str) -> np.ndarray:
    """Consecutive ages, given in full or by their first and last."""
    require(all(0 <= age <= OLDEST for age in ages), name, ages, f"Give ages from 0 to {OLDEST}.")
    every = np.arange(ages[0], ages[-1] + 1) if len(ages) else np.arange(0)
    valid = len(every) > 0 and (len(ages) == 2 or list(ages) == every.tolist())
    require(valid, name, ages, f"Give the first and the last, such as {example}.")
    return every


@dataclass(frozen=True, kw_only=True)
class Stock:
    """The biology that the model takes as known. The defaults are for Skagerrak shrimp."""

    ages: Sequence[int] = (0, 4)  # first and last
    fbar_ages: Sequence[int] = (1, 3)
    recruitment_age: int = 1
    natural_mortality: float = 0.75
    natural_mortality_sd: float = 0.0  # of a lognormal prior; 0 takes M as known
    length_infinity: float = 29.0
    length_zero: float = 0.0
    weight_a: float = 0.0016  # grams = a * length ** b
    weight_b: float = 2.7532
    maturity: Sequence[float] = (0.0, 0.0, 0.2, 0.8, 1.0)  # from the first age; 1 beyond the list
    number_unit: float = 1e6  # animals in one unit of the catch's numbers
    maturity_l50: float | None = None  # if given, `maturity` is multiplied by a logistic curve in length
    maturity_slope: float = 1.025
    growth_rate_bounds: Sequence[float] | None = None  # of k; None takes them from the ages
    ssb_share: float = 1.0  # of the mature biomass of both sexes
    # If M varies: its multiples of natural_mortality, years by ages. Beyond the table, the nearest value holds.
    _multiples: pd.DataFrame | None = field(default=None, compare=False, repr=False)
    _dome: float = field(default=0.0, repr=False)  # for a refit: the share of the largest that the gears miss

    def __post_init__(self) -> None:
        ages = whole_range("ages", self.ages, "0,4")
        require(
            3 <= len(ages) <= MOST_AGES, "ages", self.ages, f"The model takes from 3 to {MOST_AGES} ages."
        )
        within = f"Keep within the model's ages, {ages[0]} to {ages[-1]}."
        averaged = whole_range("fbar_ages", self.fbar_ages, "1,3")
        require(set(averaged) <= set(ages), "fbar_ages", self.fbar_ages, within)
        require(self.recruitment_age in ages, "recruitment_age", self.recruitment_age, within)
        for name in ("natural_mortality", "length_infinity", "weight_a", "weight_b", "number_unit"):
            require_positive(name, getattr(self, name))
        require_positive("maturity_slope", self.maturity_slope)
        sd, remedy = (
            self.natural_mortality_sd,
            "Give the SD of the log of M, such as 0.3, or none to take M as known.",
        )
        require(0 <= sd <= 1, "natural_mortality_sd", sd, remedy)
        require(0 < self.ssb_share <= 1, "ssb_share", self.ssb_share, "Give a share up to 1, such as 0.5.")
        if (l50 := self.maturity_l50) is not None:
            reached = f"Give a length that the animals reach, below {self.length_infinity:g} mm."
            require(0 < l50 < self.length_infinity, "maturity_l50", l50, reached)
        if (ends := self.growth_rate_bounds) is not None:
            remedy = "Give the least and the greatest k, both above zero, such as 0.2,0.8."
            require(len(ends) == 2 and 0 < ends[0] < ends[1] < math.inf, "growth_rate_bounds", ends, remedy)
        below = "Give a length below length_infinity."
        require(-math.inf < self.length_zero < self.length_infinity, "length_zero", self.length_zero, below)
        shares = self.maturity
        require(
            isinstance(shares, Sequence)
            and 0 < len(shares) <= len(ages)
            and all(isinstance(share, int | float) and 0 <= share <= 1 for share in shares)
            and bool(self.mature(ages).any()),
            "maturity",
            shares,
            f"Give a proportion from 0 to 1 for each of the ages {ages[0]} to {ages[-1]}, not all zero.",
        )

    @property
    def age_range(self) -> np.ndarray:
        return np.arange(self.ages[0], self.ages[-1] + 1)

    @property
    def fbar_weights(self) -> np.ndarray:
        """Fbar is the product of these with F at age."""
        averaged = (self.age_range >= self.fbar_ages[0]) & (self.age_range <= self.fbar_ages[-1])
        return averaged / averaged.sum()

    @property
    def unit(self) -> str:
        """That of the numbers, in words."""
        return _UNITS.get(self.number_unit, f"units of {self.number_unit:,g}")

    def mature(self, ages: np.ndarray) -> np.ndarray:
        return np.append(self.maturity, 1.0)[np.minimum(ages - self.ages[0], len(self.maturity))]

    def _mortality(self, years: Sequence[int] | np.ndarray, ages: np.ndarray | None = None) -> np.ndarray:
        """M, years by ages."""
        ages = self.age_range if ages is None else ages
        if (table := self._multiples) is None:
            return np.full((len(years), len(ages)), self.natural_mortality)
        nearest = table.reindex(index=years, method="nearest").reindex(columns=ages, method="nearest")
        return self.natural_mortality * nearest.to_numpy()

    # The rest use operators alone, so that they take arrays and CasADi's symbols alike.

    def length_at(self, age: Any, k: Any) -> Any:
        return self.length_infinity - (self.length_infinity - self.length_zero) * math.e ** (-k * age)

    def _within_reach(self, length: Any) -> Any:
        """The dome's descending limb, which falls over the last third of the asymptotic length."""
        if not self._dome:
            return 1.0
        return 1 - self._dome / (1 + 19 ** ((5 / 6 - length / self.length_infinity) * 6))

    def weight_at(self, length: Any) -> Any:
        """Tonnes in one unit of numbers. The square keeps a normal curve's tail below zero defined."""
        return self.number_unit / 1e6 * self.weight_a * (length**2 + 1e-12) ** (self.weight_b / 2)

    def mean_weight(self, length: Any, spread: Any) -> Any:
        """Weight averaged over normal lengths, by a three-point rule that is exact up to the fifth power."""
        step = math.sqrt(3) * spread
        return (
            self.weight_at(length - step) + 4 * self.weight_at(length) + self.weight_at(length + step)
        ) / 6


@dataclass(frozen=True, kw_only=True)
class Form:
    """The choices that both methods leave open."""

    method: ClassVar[str]
    correlations: ClassVar[tuple[str, ...]]

    survey_correlation: str = "neighbour"
    catch_correlation: str = "none"
    plus_group: bool = False
    selectivity_breaks: Sequence[int] = ()  # years in which a new pattern begins
    catchability_breaks: Sequence[int] = ()
    f_walk_sd: float = 0.5  # 0 turns a penalty off
    penalty_sd: float = 2.0
    catch_total_sd: float = 0.1

    def __post_init__(self) -> None:
        for name in ("survey_correlation", "catch_correlation"):
            self._require_one_of(name, self.correlations)
        for name in ("f_walk_sd", "penalty_sd"):
            value = getattr(self, name)
            require(0 <= value < math.inf, name, value, "Give a standard deviation, or 0 for no penalty.")
        require_positive("catch_total_sd", self.catch_total_sd)

    def _require_one_of(self, name: str, known: Sequence[str]) -> None:
        value = getattr(self, name)
        require(value in known, name, f'"{value}"', did_you_mean(str(value), known))

    @property
    def revised(self) -> bool:
        """Whether year classes walk, F's walk follows the catch, and the forecast starts from the latest classes."""
        return False

    @property
    def priors(self) -> dict[str, tuple[float, float]]:
        return {}

    def correlation(self, source: str) -> str:
        return self.catch_correlation if source == "catch" else self.survey_correlation

    def check_against(self, stock: Stock) -> None:
        pass


@dataclass(frozen=True, kw_only=True)
class Choices(Form):
    """The paper's method, where it leaves the form open or we depart from it: patterns by age, fitted to numbers."""

    method = "paper"
    correlations = CORRELATIONS

    error_scale: str = "sqrt"
    oldest_start: str = "survivors"
    selectivity_flat_from: int = 3
    catchability_flat_from: int = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_one_of("error_scale", ERROR_SCALES)
        self._require_one_of("oldest_start", OLDEST_STARTS)

    def check_against(self, stock: Stock) -> None:
        first, last = stock.ages[0], stock.ages[-1]
        for name in ("selectivity_flat_from", "catchability_flat_from"):
            age = getattr(self, name)
            require(age in range(first, last + 1), name, age, f"Give an age from {first} to {last}.")


@dataclass(frozen=True, kw_only=True)
class Recommended(Form):
    """The recommended method: selectivity by length, fitted to weights and to shares at length."""

    method = "recommended"
    correlations = ("neighbour", "none")  # shares sum to one, so their errors cannot all move together

    catch_correlation: str = "neighbour"
    plus_group: bool = True
    penalty_sd: float = 0.6
    model_form: str = "revised"
    survey_l50: Sequence[float] = ()  # the mean and the SD of a normal prior, in mm
    fishing_months: Sequence[int] = ()  # the first and the last; none for all the year
    # By index: the median of a lognormal prior on its catchability, and the SD of its logarithm.
    index_catchability: Mapping[str, float] = field(default_factory=dict)
    index_catchability_sd: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_one_of("model_form", MODEL_FORMS)
        prior = list(self.survey_l50)
        valid = len(prior) in (0, 2) and all(0 < each < math.inf for each in prior)
        require(valid, "survey_l50", prior, "Give a length and its SD, in mm, such as 14,2.")
        months = list(self.fishing_months)
        valid = len(months) in (0, 2) and set(months) <= set(range(1, 13))
        require(valid, "fishing_months", months, "Give the first and the last month, such as 4,9 or 11,2.")
        for name in ("index_catchability", "index_catchability_sd"):
            for index, value in getattr(self, name).items():
                require(0 < value < math.inf, name, f"{index}={value:g}", "Give a number above zero.")
                remedy = f"Give the median of its prior too, as index_catchability {index}=1."
                require(index in self.index_catchability, name, f"{index}={value:g}", remedy)

    @property
    def revised(self) -> bool:
        return self.model_form == "revised"

    @property
    def priors(self) -> dict[str, tuple[float, float]]:
        """By index, the median catchability and the SD of its logarithm."""
        return {
            name: (median, self.index_catchability_sd.get(name, PRIOR_SD))
            for name, median in self.index_catchability.items()
        }
