"""Simulated stocks for the length model's stress test. Nothing here comes from scrbook.

Unlike the model's, a stock is followed month by month to age 24. Each animal keeps its own asymptotic length, so the
fleet takes the fast growers first. The fishery lasts four months. Errors are lognormal by class and then multinomial.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

YEARS, BURN_IN, MONTHS = np.arange(1996, 2021), 25, 12
RECRUIT_SD, FBAR_SD, FBAR_MEMORY = 0.4, 0.25, 0.8
CLASS_SD, CLASS_CORRELATION, MEASURED = 0.3, 0.7, 2_000  # of log numbers; animals measured in a year
CATCH_SD, SURVEY_SD, CATCHABILITY, SURVEY_MONTH = 0.05, 0.25, 0.75, 9
GROWTH_CV, SCATTER, SEASON = (
    0.07,
    0.5,
    4,
)  # of the animals' asymptotic lengths; mm about each one's curve; months
AGES, EDGES, GROWTH_TYPES = np.arange(BURN_IN), np.arange(0.0, 41), np.linspace(-3, 3, 13)
MIDDLES = EDGES[:-1] + 0.5
GRAMS = 0.0016 * MIDDLES**2.7532


@dataclass(frozen=True)
class Stock:
    """A shrimp, with lengths in mm, numbers in millions and weights in tonnes."""

    natural_mortality: float = 0.75  # this and the next are what the model is given
    length_infinity: float = 29.0
    true_m: float = 1.0  # these and the next are multiples of what is given
    true_length: float = 1.0
    last_m: float = 1.0  # M rises to this multiple of itself over the last eight years
    missed: tuple[float, float] = (0, 0)  # of the largest animals, by the fleet and by the survey
    k: float = 0.46
    fbar: float = 0.45
    fbar_ages: tuple[int, int] = (1, 3)
    last_age: int = 4  # that the model is given; the stock itself lives on
    last_classes: float = 1.0  # the size of the last six, as a multiple of the usual
    closed: tuple[int, ...] = ()
    last_survey: int = 2020

    @property
    def biology(self) -> dict:
        """What an assessor would give, by the report's parameters."""
        return {
            "natural_mortality": self.natural_mortality,
            "length_infinity": self.length_infinity,
            "weight_a": 0.0016,
            "weight_b": 2.7532,
            "maturity_l50": 19.74,
            "maturity_slope": 1.025,
            "maturity_from_age": 2,
            "ages": [0, self.last_age],
            "fbar_ages": list(self.fbar_ages),
        }

    def at_length(self, time: float) -> np.ndarray:
        """Ages by growth types by length classes."""
        final = self.true_length * self.length_infinity * (1 + GROWTH_CV * GROWTH_TYPES)
        mean = np.outer(1 - np.exp(-self.k * (AGES + time)), final)
        return np.diff(special.ndtr((EDGES[1:-1] - mean[..., None]) / SCATTER), prepend=0, append=1)


@dataclass(frozen=True)
class Draw:
    catch: pd.DataFrame
    survey: pd.DataFrame
    totals: pd.DataFrame
    ssb: pd.Series  # the truth, on 1 January
    next_catch: float  # the truth, in the year after the last, at the true F0.1
    months: list[int]  # the first and the last of the fishery


def draw(stock: Stock, seed: int) -> Draw:
    random, count = np.random.default_rng(seed), BURN_IN + len(YEARS) + 1
    born = stats.norm.pdf(GROWTH_TYPES) / stats.norm.pdf(GROWTH_TYPES).sum()
    large = np.interp(MIDDLES, [20, stock.length_infinity], [0, 1])
    fleet, gear = (
        special.expit(np.log(19) * (MIDDLES - l50) / width) * (1 - missed * large)
        for (l50, width), missed in zip(((17, 2.5), (16, 6)), stock.missed, strict=True)
    )
    opens = random.integers(MONTHS - SEASON + 1)
    taken = np.array(
        [
            stock.at_length((month + 0.5) / MONTHS) * fleet * (0 <= month - opens < SEASON)
            for month in range(MONTHS)
        ]
    )
    taken /= (taken[:, stock.fbar_ages[0] : stock.fbar_ages[1] + 1].sum(axis=-1) @ born).mean()
    exposed, weighed = taken.sum(axis=-1), taken @ GRAMS
    spawning = (AGES[:, None] >= 2) * (
        stock.at_length(0) @ (GRAMS * special.expit(1.025 * (MIDDLES - 19.74)))
    )
    found = CATCHABILITY * gear * stock.at_length(SURVEY_MONTH / MONTHS)

    def one_year(fbar: float, m: float) -> tuple[np.ndarray, np.ndarray]:
        """For one animal of each age and type: its survival to each month's end, and its exposure to Fbar in each."""
        z = (fbar * exposed + m) / MONTHS
        left = np.exp(-z.cumsum(axis=0))
        return left, fbar / MONTHS * left * np.expm1(z) / z

    recruits = 19_000 * np.exp(random.normal(0, RECRUIT_SD, count))
    recruits[-7:] *= stock.last_classes  # and that of the year after
    fbar = stock.fbar * np.exp(FBAR_SD * _wandering(random, FBAR_MEMORY, count))
    fbar[BURN_IN + np.flatnonzero(np.isin(YEARS, stock.closed))] = 0
    m = (
        stock.true_m
        * stock.natural_mortality
        * np.interp(range(count), [count - 10, count - 2], [1, stock.last_m])
    )

    def yield_per_recruit(fbar: float) -> float:
        left, caught = one_year(fbar, m[-1])
        return float((born * left[-1].cumprod(axis=0) / left[-1] * caught * weighed).sum())

    def slope(fbar: float) -> float:
        return yield_per_recruit(fbar + 1e-6) - yield_per_recruit(fbar)

    fbar[-1] = optimize.brentq(lambda fbar: slope(fbar) - slope(0) / 10, 0, 8)
    alive, ssb = np.zeros((len(AGES), len(born))), np.zeros(count)
    catch, survey = np.zeros((2, count, len(MIDDLES)))
    for year in range(count):
        alive = np.r_[[recruits[year] * born], alive[:-1]]
        left, caught = one_year(fbar[year], m[year])
        ssb[year], catch[year] = (alive * spawning).sum(), np.tensordot(alive * caught, taken, 3)
        survey[year] = np.tensordot(alive * left[SURVEY_MONTH - 1], found, 2)
        alive = alive * left[-1]

    def sample(exact: np.ndarray, weight_sd: float, years: np.ndarray) -> tuple[pd.DataFrame, pd.Series]:
        """Patchy lengths, measured in a finite sample and raised to a weight that has an error."""
        exact = exact[BURN_IN + years - YEARS[0]]
        patchy = exact * np.exp(CLASS_SD * _wandering(random, CLASS_CORRELATION, *exact.shape))
        measured = random.multinomial(MEASURED, patchy / patchy.sum(axis=1, keepdims=True))
        tonnes = exact @ GRAMS * np.exp(random.normal(0, weight_sd, len(years)))
        cells = pd.MultiIndex.from_product([years, EDGES[:-1]], names=["year", "length"])
        raised = measured * (tonnes / (measured @ GRAMS))[:, None]
        return pd.DataFrame({"number": raised.ravel()}, cells).reset_index(), pd.Series(tonnes, years)

    lengths, tonnes = sample(catch, CATCH_SD, np.setdiff1d(YEARS, stock.closed))
    surveys = sample(survey, SURVEY_SD, YEARS[stock.last_survey >= YEARS])[0]
    return Draw(
        lengths,
        surveys.assign(timing=SURVEY_MONTH / MONTHS),
        pd.DataFrame({"year": YEARS, "catch_t": tonnes.reindex(YEARS, fill_value=0).to_numpy()}),
        pd.Series(ssb[BURN_IN:-1], YEARS),
        float(catch[-1] @ GRAMS),
        [int(opens) + 1, int(opens) + SEASON],
    )


def _wandering(random: np.random.Generator, memory: float, *shape: int) -> np.ndarray:
    """Standard normal values that are AR(1) along the last axis."""
    values = random.standard_normal(shape)
    for i in range(1, shape[-1]):
        values[..., i] = memory * values[..., i - 1] + np.sqrt(1 - memory**2) * values[..., i]
    return values
