"""Simulated stocks for the length model's stress test. Nothing here comes from scrbook.

Unlike the model's, a stock is followed month by month, lives and grows to age 24, and has errors that are
lognormal by class and then multinomial.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special, stats

YEARS, BURN_IN, MONTHS = np.arange(1996, 2021), 25, 12
RECRUIT_SD, FBAR_SD, FBAR_MEMORY = 0.4, 0.25, 0.8
CLASS_SD, CLASS_CORRELATION, MEASURED = 0.3, 0.7, 2_000  # of log numbers; animals measured in a year
CATCH_SD, SURVEY_SD, CATCHABILITY, SURVEY_MONTH = 0.05, 0.25, 0.75, 9


@dataclass(frozen=True)
class Stock:
    """A shrimp, with lengths in mm, numbers in millions and weights in tonnes."""

    natural_mortality: float = 0.75
    k: float = 0.46
    length_infinity: float = 29.0
    spread: float = 1.5
    fbar: float = 0.45
    fbar_ages: tuple[int, int] = (1, 3)
    last_age: int = 4  # that the model is given; the stock itself lives on
    last_classes: float = 1.0  # the size of the last six, as a multiple of the usual
    closed: tuple[int, ...] = ()
    last_survey: int = 2020

    @property
    def biology(self) -> dict:
        """What an assessor would know, by the report's parameters."""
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


STEADY = Stock()
STOCKS = {
    "steady": STEADY,
    "collapse": replace(STEADY, last_classes=0.15),
    "surge": replace(STEADY, last_classes=4),
    "closure": replace(STEADY, closed=(2009, 2010, 2011, 2019, 2020)),
    "slow grower": Stock(natural_mortality=0.35, k=0.22, fbar=0.25, fbar_ages=(4, 7), last_age=9),
    "no survey in the last three years": replace(STEADY, last_survey=2017),
}


@dataclass(frozen=True)
class Draw:
    catch: pd.DataFrame
    survey: pd.DataFrame
    totals: pd.DataFrame
    ssb: pd.Series  # the truth, on 1 January
    next_catch: float  # the truth, in the year after the last, at the stock's usual Fbar


def draw(stock: Stock, seed: int) -> Draw:
    random, count = np.random.default_rng(seed), BURN_IN + len(YEARS) + 1
    ages, edges = np.arange(BURN_IN), np.arange(0.0, 41)
    middles = edges[:-1] + 0.5
    grams = 0.0016 * middles**2.7532

    def at_length(time: float) -> np.ndarray:
        mean = stock.length_infinity * (1 - np.exp(-stock.k * (ages + time)))
        below = stats.norm.cdf(edges[1:-1], mean[:, None], stock.spread)
        return np.diff(below, prepend=0, append=1)

    fleet, gear = (special.expit(np.log(19) * (middles - l50) / width) for l50, width in ((17, 2.5), (16, 6)))
    taken = np.array([at_length((month + 0.5) / MONTHS) * fleet for month in range(MONTHS)])
    taken /= taken[:, stock.fbar_ages[0] : stock.fbar_ages[1] + 1].sum(axis=2).mean()
    spawning = (ages >= 2) * (at_length(0) @ (grams * special.expit(1.025 * (middles - 19.74))))
    found = CATCHABILITY * gear * at_length(SURVEY_MONTH / MONTHS)

    recruits = 19_000 * np.exp(random.normal(0, RECRUIT_SD, count))
    recruits[-7:] *= stock.last_classes  # and that of the year after
    fbar = stock.fbar * np.exp(FBAR_SD * _wandering(random, FBAR_MEMORY, count))
    fbar[BURN_IN + np.flatnonzero(np.isin(YEARS, stock.closed))], fbar[-1] = 0, stock.fbar
    alive, ssb = np.zeros(len(ages)), np.zeros(count)
    catch, survey = np.zeros((2, count, len(middles)))
    for year in range(count):
        alive = np.r_[recruits[year], alive[:-1]]
        ssb[year] = alive @ spawning
        for month in range(MONTHS):
            if month == SURVEY_MONTH:
                survey[year] = alive @ found
            f = fbar[year] * taken[month]
            z = f.sum(axis=1) + stock.natural_mortality
            catch[year] += alive * -np.expm1(-z / MONTHS) / z @ f
            alive = alive * np.exp(-z / MONTHS)

    def sample(exact: np.ndarray, weight_sd: float, years: np.ndarray) -> tuple[pd.DataFrame, pd.Series]:
        """Patchy lengths, measured in a finite sample and raised to a weight that has an error."""
        exact = exact[BURN_IN + years - YEARS[0]]
        patchy = exact * np.exp(CLASS_SD * _wandering(random, CLASS_CORRELATION, *exact.shape))
        measured = random.multinomial(MEASURED, patchy / patchy.sum(axis=1, keepdims=True))
        tonnes = exact @ grams * np.exp(random.normal(0, weight_sd, len(years)))
        cells = pd.MultiIndex.from_product([years, edges[:-1]], names=["year", "length"])
        raised = measured * (tonnes / (measured @ grams))[:, None]
        return pd.DataFrame({"number": raised.ravel()}, cells).reset_index(), pd.Series(tonnes, years)

    lengths, tonnes = sample(catch, CATCH_SD, np.setdiff1d(YEARS, stock.closed))
    surveys = sample(survey, SURVEY_SD, YEARS[stock.last_survey >= YEARS])[0]
    return Draw(
        lengths,
        surveys.assign(timing=SURVEY_MONTH / MONTHS),
        pd.DataFrame({"year": YEARS, "catch_t": tonnes.reindex(YEARS, fill_value=0).to_numpy()}),
        pd.Series(ssb[BURN_IN:-1], YEARS),
        float(catch[-1] @ grams),
    )


def _wandering(random: np.random.Generator, memory: float, *shape: int) -> np.ndarray:
    """Standard normal values that are AR(1) along the last axis."""
    values = random.standard_normal(shape)
    for i in range(1, shape[-1]):
        values[..., i] = memory * values[..., i - 1] + np.sqrt(1 - memory**2) * values[..., i]
    return values
