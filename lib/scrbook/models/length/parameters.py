"""The estimated parameters: their order, names and bounds. All are logarithms but the correlations."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from scrbook.models.length.observations import Observations
from scrbook.models.length.scales import root_shares, scale_for
from scrbook.models.length.settings import Choices, Form, Stock, require

CORRELATION_BOUND = 4.0
REACH = 20.0  # how far any other logarithm may move from its first guess


@dataclass(frozen=True, eq=False)
class Model:
    """All that defines a likelihood, and where each parameter lies in its vector."""

    data: Observations
    stock: Stock
    choices: Form

    def __post_init__(self) -> None:
        self.choices.check_against(self.stock)
        catch = self.data.catch
        mean = np.average(catch.middles, weights=np.nansum(catch.numbers, axis=0))
        remedy = f"The mean length in the catch is {mean:.3g} mm. Give a larger length, in mm."
        require(self.stock.length_infinity > mean, "length_infinity", self.stock.length_infinity, remedy)
        smallest = self.stock.length_zero
        remedy = f"The mean length in the catch is {mean:.3g} mm. Give the length at age zero, in mm."
        require(smallest < mean, "length_zero", smallest, remedy)

    @property
    def by_length(self) -> bool:
        return not isinstance(self.choices, Choices)

    @property
    def fitted_totals(self) -> np.ndarray:
        """Which years' totals enter the likelihood. Fitted numbers at length hold the total; shares do not."""
        return ~np.isnan(self.data.totals) if self.by_length else self.data.fitted_totals

    @cached_property
    def whole_range(self) -> tuple[np.ndarray, slice]:
        """The catch's class edges, carried on over all the lengths that are fished; and the classes fitted."""
        edges = self.data.catch.edges
        width, top = edges[1] - edges[0], min(1.25 * self.stock.length_infinity, 2 * edges[-1])
        below, above = int(edges[0] / width + 1e-6), max(int(np.ceil((top - edges[-1]) / width - 1e-6)), 1)
        return edges[0] + width * np.arange(-below, len(edges) + above), slice(below, below + len(edges) - 1)

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        ages, years = self.stock.age_range, self.data.years
        fleet = ["fleet L50", "fleet L95 − L50"]
        survey = ["survey L50", "survey L95 − L50", "survey catchability"]
        if isinstance(choices := self.choices, Choices):
            # Selectivity is relative to its flat top, which therefore has no parameter.
            fleet = [f"selectivity at age {age}" for age in ages[ages < choices.selectivity_flat_from]]
            survey = [f"catchability at age {age}" for age in ages[ages <= choices.catchability_flat_from]]
        return {
            "recruits": [f"numbers at age {ages[0]} in {year}" for year in years],
            "initial": [f"numbers at age {age} in {years[0]}" for age in ages[1:-1]],
            "fbar": [f"Fbar in {year}" for year in self.data.fished_years],
            "selectivity": self._by_period("selectivity", fleet),
            "catchability": self._by_period("catchability", survey),
            "k": ["growth rate k"],
            "spread": ["SD of length at age"],
            "catch_sd": ["SD of catch errors"],
            "survey_sd": ["SD of survey errors"],
            "biomass_sd": ["SD of survey biomass errors"] * self.by_length,
            **{
                f"{source}_correlation": [f"correlation of {source} errors"]
                * (self.choices.correlation(source) != "none")
                for source in self.data.sources
            },
        }

    def _by_period(self, block: str, names: list[str]) -> list[str]:
        starts = self.period_starts[block]
        periods = [f" from {year}" for year in starts] if len(starts) > 1 else [""]
        return [name + period for period in periods for name in names]

    @cached_property
    def period_starts(self) -> dict[str, list[int]]:
        """The first year of each pattern of selection. A break with no lengths on one side of it starts none."""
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

    @cached_property
    def biological_bounds(self) -> dict[str, Any]:
        """The least and greatest values that a real stock could have. An estimate on one fails a check."""
        stock, oldest = self.stock, self.stock.ages[-1] + 1
        size = stock.length_infinity - stock.length_zero
        bounds: dict[str, Any] = {
            "fbar": (1e-4, 20.0),
            # From a quarter of the final length at the end of the last age, to 95% at a quarter of that age.
            "k": stock.growth_rate_bounds or (0.3 / oldest, min(12 / oldest, 3)),
            "spread": (size / 500, size / 4),
        }
        if self.by_length:
            curve = np.array([(0.01, 1.2), (0.003, 2)]).T * stock.length_infinity
            periods = {block: len(starts) for block, starts in self.period_starts.items()}
            bounds |= {
                "selectivity": np.tile(curve, periods["selectivity"]),
                "catchability": np.tile(np.c_[curve, (1e-300, 1e300)], periods["catchability"]),
                "biomass_sd": (0.02, 3.0),
            }
        return bounds

    @cached_property
    def plausible(self) -> dict[str, tuple[float, float]]:
        """Ranges within the bounds, since an absurd optimum need not touch one."""
        stock, oldest = self.stock, self.stock.ages[-1] + 1
        size = stock.length_infinity - stock.length_zero
        ranges = {"spread": (size / 200, size / 5)}
        if not stock.growth_rate_bounds:
            ranges["k"] = (0.4 / oldest, min(9 / oldest, 2))
        for name, source in self.data.sources.items():
            if isinstance(self.choices, Choices):
                fitted = scale_for(self.choices.error_scale, source).forward(source.numbers)
            else:
                fitted = root_shares(source.numbers)
            ranges[f"{name}_sd"] = (np.nanstd(fitted) / 100, np.inf)
        return ranges | ({"biomass_sd": (0.04, 2.0)} if self.by_length else {})

    def bounds(self, guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = guess - REACH, guess + REACH
        for block, limits in self.biological_bounds.items():
            lower[self.blocks[block]], upper[self.blocks[block]] = np.log(limits)
        for source in self.data.sources:
            where = self.blocks[f"{source}_correlation"]
            lower[where], upper[where] = -CORRELATION_BOUND, CORRELATION_BOUND
        return lower, upper
