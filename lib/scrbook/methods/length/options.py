"""What the length model's advice assumes, and how its stock answers to a year of fishing."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scrbook.advice import FRAMEWORKS, Plan, Points
from scrbook.advice.points import plain
from scrbook.methods.length.per_recruit import LARGEST_F01, Fishery
from scrbook.methods.length.settings import Form, Stock, require, require_positive

ESTIMATED = ("F0.1", "Fmax", "Fsq", "F40%")
KINDS = {"ssb": "biomass", "fbar": "rate"}


@dataclass(frozen=True, kw_only=True)
class Outlook(Plan):
    """What the reference points and the forecast assume, beyond what any model's do."""

    oldest_age: int = 20
    largest_f: float = 2.0
    recruitment_years: int | None = None  # None leaves it to the form of the model
    fixed_catch: float | None = None  # tonnes; None is the last year's catch

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            0 < self.largest_f <= LARGEST_F01, "largest_f", self.largest_f, "Give an Fbar above 0, up to 20."
        )
        if self.recruitment_years is not None:
            require(
                self.recruitment_years >= 1, "recruitment_years", self.recruitment_years, "Give 1 or more."
            )
        if self.fixed_catch is not None:
            require_positive("fixed_catch", self.fixed_catch)
        for name, value in self.reference_points.items():
            free = name.lower() not in ("f0.1", "fmax", "fsq", "fixed catch")
            remedy = "The report estimates that one. Give yours another name."
            require(free, "reference_points", f"{name}={value}", remedy)
        self._points.require()

    @cached_property
    def _points(self) -> Points:
        return Points(self.reference_points, FRAMEWORKS.get(self.framework), ESTIMATED)

    def check_against(self, stock: Stock) -> None:
        last, oldest = stock.ages[-1], self.oldest_age
        require(oldest in range(last, 201), "oldest_age", oldest, f"Give an age from {last} to 200.")

    def classes_for(self, form: Form) -> int:
        """How many of the last year classes the forecast starts from."""
        return self.recruitment_years or (3 if form.revised else 7)

    def points(self, quantity: str) -> dict[str, float]:
        """The reference points for "ssb" or for "fbar" that need no fit. `Advice.points` has them all."""
        known = {name: each for name, each in self._points.items() if not (each.statistic or each.estimate)}
        return {name: each.factor for name, each in known.items() if each.kind == KINDS[quantity]}

    def point(self, name: str) -> float:
        """One of those; NaN if there is none."""
        known = self.points("ssb") | self.points("fbar")
        return next((value for each, value in known.items() if plain(each) == plain(name)), np.nan)


@dataclass(frozen=True, eq=False)
class Year:
    """The stock on 1 January of a forecast year."""

    fishery: Fishery
    numbers: np.ndarray
    entering: Sequence[float]  # at the first age, in each later year
    plus_group: bool

    @property
    def biomass(self) -> float:
        return float(self.numbers @ self.fishery.spawning_weight)

    def catch(self, rate: float) -> float:
        return float(self.fishery.catch(self.numbers, rate))

    def after(self, rate: float) -> "Year":
        alive = self.numbers * np.exp(-self.fishery.mortality(rate))
        oldest = alive[-2] + alive[-1] if self.plus_group else alive[-2]
        numbers = np.concatenate([self.entering[:1], alive[:-2], [oldest]])
        return Year(self.fishery, numbers, self.entering[1:], self.plus_group)
