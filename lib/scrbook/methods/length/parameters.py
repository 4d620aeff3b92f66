"""The estimated parameters: their order, names and bounds. All are logarithms but correlations and extra SDs."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.methods.length.indices import SURVEY, Index
from scrbook.methods.length.lengths import Grid
from scrbook.methods.length.observations import Observations
from scrbook.methods.length.scales import root_shares, scale_for
from scrbook.methods.length.selection import STEPS
from scrbook.methods.length.settings import Choices, Form, Stock, require
from scrbook.text.phrases import spans

CORRELATION_BOUND = 4.0
REACH = 20.0  # how far any other logarithm may move from its first guess
MANY_AGES = 9
TOKEN_CATCH = 0.01  # of the usual catch: as good as a closure


@dataclass(frozen=True, eq=False)
class Model:
    """All that defines a likelihood, and where each parameter lies in its vector."""

    data: Observations
    stock: Stock
    choices: Form

    def __post_init__(self) -> None:
        self.choices.check_against(self.stock)
        mean = self.data.catch.mean
        remedy = f"The mean length in the catch is {mean:.3g} mm. Give a larger length, in mm."
        require(self.stock.length_infinity > mean, "length_infinity", self.stock.length_infinity, remedy)
        smallest = self.stock.length_zero
        remedy = f"The mean length in the catch is {mean:.3g} mm. Give the length at age zero, in mm."
        require(smallest < mean, "length_zero", smallest, remedy)
        remedy = (
            f"The mean length in the catch is only {mean:.3g} mm. If the lengths are in centimetres, multiply them "
            'by 10 in columns, as in "length=length * 10".'
        )
        require(self.stock.length_infinity < 8 * mean, "length_infinity", self.stock.length_infinity, remedy)
        self._require_scale()

    def _require_scale(self) -> None:
        data = self.data
        if data.indices and not self.by_length:
            raise InputError(
                'indices does not apply to method "paper". Leave it out, or set method to "recommended".'
            )
        remedies = {"catch": "the tonnes caught in catch_totals", "survey": "an index of biomass in indices"}
        scaled = {"catch": (data.totals > 0).any() or data.counted("catch").any(), "survey": data.abundance}
        for name, source in data.sources.items():
            shares = source.sampled & ~data.counted(name)
            if shares.any() and not (self.by_length and scaled[name]):
                method = "" if self.by_length else ' with method "recommended"'
                raise InputError(
                    f"{name}_data has only shares or percentages in {spans(data.years[shares])}, such as the same "
                    f"total every year, and nothing gives their scale. Give the numbers, or {remedies[name]}{method}."
                )

    @property
    def by_length(self) -> bool:
        return not isinstance(self.choices, Choices)

    @property
    def fitted_totals(self) -> np.ndarray:
        """Which years' totals enter the likelihood. Fitted numbers at length hold the total; shares do not."""
        totals = self.data.totals > 0
        return totals if self.by_length else self.data.fitted_totals | (totals & self.token)

    @cached_property
    def catch_size(self) -> np.ndarray:
        """Each year's catch over the usual one, which is the upper quartile. Unknown years are interpolated."""
        data = self.data
        weighed = np.nansum(data.catch.numbers * self.stock.weight_at(data.catch.middles), axis=1)
        tonnes = np.where(data.counted("catch"), weighed, np.nan)
        if (both := (data.totals > 0) & (tonnes > 0)).any():
            tonnes *= np.median(data.totals[both] / tonnes[both])
        tonnes = np.where(data.totals > 0, data.totals, tonnes)
        known = tonnes > 0
        logs = np.interp(data.years, data.years[known], np.log(tonnes[known]))
        return np.exp(logs) / np.quantile(tonnes[known], 0.75)

    @property
    def token(self) -> np.ndarray:
        """Which years had next to no catch."""
        return (self.catch_size < TOKEN_CATCH) & self.open

    @property
    def open(self) -> np.ndarray:
        """Which years have an F of their own."""
        return (self.data.years <= self.data.last_catch_year) & ~self.data.closed

    @property
    def last_fished(self) -> int:
        """The last year with more than a token catch."""
        return int(self.data.years[self.open & ~self.token & self.data.has_catch][-1])

    @property
    def follows_catch(self) -> np.ndarray:
        """For each open year, whether the catch's size shapes its F's first guess, lower bound and steps."""
        return (self.token | self.choices.revised)[self.open]

    @property
    def f_scale(self) -> np.ndarray:
        """For each open year, the factor by which a small catch lowers F's first guess and lower bound."""
        return np.where(self.follows_catch, np.minimum(self.catch_size[self.open], 1), 1)

    @property
    def steps(self) -> int:
        """Of a year's catch. An animal of many ages grows little in one, so fewer steps serve, at half the cost."""
        return STEPS // 2 if self.choices.revised and len(self.stock.age_range) >= MANY_AGES else STEPS

    @property
    def season(self) -> np.ndarray:
        """The fishing effort in each step, with a mean of 1."""
        if not (months := getattr(self.choices, "fishing_months", ())):
            return np.ones(self.steps)
        fished = (np.arange(1, 13) - months[0]) % 12 <= (months[1] - months[0]) % 12
        return fished.repeat(self.steps).reshape(self.steps, 12).mean(axis=1) / fished.mean()

    @cached_property
    def grids(self) -> dict[str, Grid]:
        return {name: each.grid(self.stock.length_infinity) for name, each in self.data.sources.items()}

    @property
    def catch_grid(self) -> pd.DataFrame:
        """The classes on which the catch is worked, with the ends open. Selection by age needs no narrow ones."""
        catch, grid = self.data.catch, self.grids["catch"]
        if self.by_length:
            cuts, middles, lengths = grid.edges[1:-1], grid.middles, np.full(len(grid.middles), np.nan)
            lengths[grid.fitted] = catch.edges[grid.within]
        else:
            cuts = catch.true_edges
            middles, lengths = (np.r_[np.nan, each, np.nan] for each in (catch.middles, catch.edges[:-1]))
        ends = {"lower": np.r_[-np.inf, cuts], "upper": np.r_[cuts, np.inf]}
        return pd.DataFrame(ends | {"middle": middles, "length": lengths})

    @property
    def survey_counts(self) -> bool:
        """Whether the survey's numbers are an index, with a catchability; if not, they are only shares."""
        return bool(self.data.counted("survey").any())

    @cached_property
    def survey_ceiling(self) -> np.ndarray | None:
        """For each period, the most that the survey's L50 may be, if a prior on its catchability needs a limit.

        Catchability is that of the top of the curve. If half the survey's biomass were less than half selected, few
        animals would reach that top, and the prior would say nothing of the stock.
        """
        following = {SURVEY} | {each.name for each in self.data.indices if each.follows == SURVEY}
        if getattr(self.choices, "survey_l50", ()) or not following & self.choices.priors.keys():
            return None
        survey = self.data.survey
        tonnes = np.nan_to_num(survey.numbers * self.stock.weight_at(survey.middles))[survey.sampled]
        shares = pd.DataFrame(tonnes / tonnes.sum(axis=1, keepdims=True))
        below = shares.groupby(np.array(self.period("catchability"))[survey.sampled]).mean().cumsum(axis=1)
        return np.array([np.interp(0.5, row, survey.edges[1:]) for row in below.to_numpy()])

    def index_periods(self, index: Index) -> np.ndarray:
        """For each of its years, the year from which its catchability holds. The survey's breaks are its own."""
        starts = np.array(
            self.period_starts["catchability"] if index.follows == SURVEY else self.data.years[:1]
        )
        return starts[np.searchsorted(starts, index.years, side="right") - 1]

    @cached_property
    def index_catchabilities(self) -> list[tuple[str, int]]:
        """The index and the first year of each."""
        return [
            (each.name, int(year))
            for each in self.data.indices
            for year in np.unique(self.index_periods(each))
        ]

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        ages, years = self.stock.age_range, self.data.years
        fleet = ["fleet L50", "fleet L95 − L50"]
        survey = ["survey L50", "survey L95 − L50"]
        if self.survey_counts:
            survey.append("survey catchability")
        indices = [name for name, _ in self.index_catchabilities]
        if isinstance(choices := self.choices, Choices):
            # Selectivity is relative to its flat top, which therefore has no parameter.
            fleet = [f"selectivity at age {age}" for age in ages[ages < choices.selectivity_flat_from]]
            survey = [f"catchability at age {age}" for age in ages[ages <= choices.catchability_flat_from]]
        return {
            "recruits": [f"numbers at age {ages[0]} in {year}" for year in years],
            "initial": [f"numbers at age {age} in {years[0]}" for age in ages[1:-1]],
            "fbar": [f"Fbar in {year}" for year in years[self.open]],
            "selectivity": self._by_period("selectivity", fleet),
            "catchability": self._by_period("catchability", survey),
            "index_q": [
                f"catchability of {name} from {year}"
                if indices.count(name) > 1
                else f"catchability of {name}"
                for name, year in self.index_catchabilities
            ],
            "k": ["growth rate k"],
            "spread": ["SD of length at age"],
            "catch_sd": ["SD of catch errors"],
            "survey_sd": ["SD of survey errors"],
            "biomass_sd": ["SD of survey biomass errors"] if self.by_length and self.survey_counts else [],
            "index_sd": [f"extra SD of {each.name}" for each in self.data.indices],
            **{
                f"{source}_correlation": []
                if self.choices.correlation(source) == "none"
                else [f"correlation of {source} errors"]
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
            "fbar": np.array([1e-4 * self.f_scale, np.full(self.open.sum(), 20.0)]),
            # From a quarter of the final length at the end of the last age, to 95% at a quarter of that age.
            "k": stock.growth_rate_bounds or (0.3 / oldest, min(12 / oldest, 3)),
            "spread": (size / 500, size / 4),
        }
        if self.by_length:
            curve = np.array([(0.01, 1.2), (0.003, 2)]).T * stock.length_infinity
            periods = {block: len(starts) for block, starts in self.period_starts.items()}
            gear = np.c_[curve, (1e-300, 1e300)] if self.survey_counts else curve
            bounds |= {
                "selectivity": np.tile(curve, periods["selectivity"]),
                "catchability": np.tile(gear, periods["catchability"]),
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
        return ranges | ({"biomass_sd": (0.04, 2.0)} if self.labels["biomass_sd"] else {})

    def bounds(self, guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = guess - REACH, guess + REACH
        for block, limits in self.biological_bounds.items():
            lower[self.blocks[block]], upper[self.blocks[block]] = np.log(limits)
        for source in self.data.sources:
            where = self.blocks[f"{source}_correlation"]
            lower[where], upper[where] = -CORRELATION_BOUND, CORRELATION_BOUND
        return lower, upper
