"""The estimated parameters: their order, names and bounds. All are logarithms but the correlations."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from scrbook.models.length.observations import Observations
from scrbook.models.length.settings import Choices, Stock, require

# Wider than any stock needs: they keep the search finite, and an estimate on one fails a check.
BOUNDS = {"fbar": (1e-4, 20.0), "k": (0.01, 5.0)}
CORRELATION_BOUND = 4.0
REACH = 20.0  # how far any other logarithm may move from its first guess


@dataclass(frozen=True, eq=False)
class Model:
    """All that defines a likelihood, and where each parameter lies in its vector."""

    data: Observations
    stock: Stock
    choices: Choices

    def __post_init__(self) -> None:
        self.choices.check_against(self.stock)
        catch = self.data.catch
        mean = np.average(catch.middles, weights=np.nansum(catch.numbers, axis=0))
        remedy = f"The mean length in the catch is {mean:.3g} mm. Give a larger length, in mm."
        require(self.stock.length_infinity > mean, "length_infinity", self.stock.length_infinity, remedy)

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        ages, years = self.stock.age_range, self.data.years
        # Selectivity is relative to its flat top, which therefore has no parameter.
        rising = ages[ages < self.choices.selectivity_flat_from]
        surveyed = ages[ages <= self.choices.catchability_flat_from]
        return {
            "recruits": [f"numbers at age {ages[0]} in {year}" for year in years],
            "initial": [f"numbers at age {age} in {years[0]}" for age in ages[1:-1]],
            "fbar": [f"Fbar in {year}" for year in self.data.fished_years],
            "selectivity": self._by_period("selectivity", rising),
            "catchability": self._by_period("catchability", surveyed),
            "k": ["growth rate k"],
            "spread": ["SD of length at age"],
            "catch_sd": ["SD of catch errors"],
            "survey_sd": ["SD of survey errors"],
            **{
                f"{source}_correlation": [f"correlation of {source} errors"]
                * (self.choices.correlation(source) != "none")
                for source in self.data.sources
            },
        }

    def _by_period(self, block: str, ages: np.ndarray) -> list[str]:
        starts = self.period_starts[block]
        periods = [f" from {year}" for year in starts] if len(starts) > 1 else [""]
        return [f"{block} at age {age}{period}" for period in periods for age in ages]

    @cached_property
    def period_starts(self) -> dict[str, list[int]]:
        """The first year of each pattern at age. A break with no lengths on one side of it starts none."""
        starts = {}
        for block, source in (("selectivity", self.data.catch), ("catchability", self.data.survey)):
            breaks = np.unique(getattr(self.choices, f"{block}_breaks"))
            used = np.unique(np.searchsorted(breaks, self.data.years[source.sampled], side="right"))
            starts[block] = [int(year) for year in (self.data.years[0], *breaks[used[1:] - 1])]
        return starts

    def period(self, block: str) -> list[int]:
        """Which pattern each year has."""
        return (np.searchsorted(self.period_starts[block], self.data.years, side="right") - 1).tolist()

    @property
    def names(self) -> list[str]:
        return [name for block in self.labels.values() for name in block]

    @cached_property
    def blocks(self) -> dict[str, slice]:
        ends = accumulate(len(names) for names in self.labels.values())
        return {
            block: slice(end - len(names), end)
            for (block, names), end in zip(self.labels.items(), ends, strict=True)
        }

    def split(self, vector: Any) -> dict[str, Any]:
        return {block: vector[where] for block, where in self.blocks.items()}

    def join(self, values: dict[str, Any]) -> np.ndarray:
        """A vector from each block's values, or from one value for the whole block."""
        return np.concatenate(
            [np.broadcast_to(values[block], len(names)) for block, names in self.labels.items()], dtype=float
        )

    def bounds(self, guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = guess - REACH, guess + REACH
        for block, limits in BOUNDS.items():
            lower[self.blocks[block]], upper[self.blocks[block]] = np.log(limits)
        for source in self.data.sources:
            where = self.blocks[f"{source}_correlation"]
            lower[where], upper[where] = -CORRELATION_BOUND, CORRELATION_BOUND
        return lower, upper
