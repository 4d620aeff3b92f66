"""A stand-in for the recommended method: gear that selects by length, fishing a stock that follows no real series.

It is drawn in plain loops that share nothing with the model's equations, and with errors that are not the model's.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd
from scipy import special

from scrbook.bundled import SIMULATED
from scrbook.reports.stand_ins import save

SEED = 15056
YEARS, AGES, STEPS = np.arange(1988, 2016), np.arange(5), 10
EDGES = np.arange(0.0, 38)
MIDDLES = EDGES[:-1] + 0.5
GRAMS = 0.0016 * MIDDLES**2.7532
CLASSES = {"catch": slice(8, 31), "survey": slice(7, 31)}
NO_SURVEY, NO_CATCH_LENGTHS = 2003, 2000
TIMING = np.select([YEARS < 2004, YEARS < 2006], [0.8, 0.4], 0.08)

# Round figures near our own fits to the real stock.
K, SPREAD, FLEET, SURVEY, CATCHABILITY = 0.46, 1.5, (17.0, 2.5), (16.0, 6.0), 0.75
MEAN_RECRUITS, RECRUIT_SD, MEAN_FBAR, FBAR_SD, FBAR_MEMORY = 19_000, 0.4, 0.45, 0.3, 0.85
CLASS_SD, CLASS_CORRELATION, MEASURED = 0.3, 0.7, 2_000  # of log numbers; animals measured in a year
WEIGHT_SD = {"catch": 0.05, "survey": 0.25}


def selected(l50: float, width: float) -> np.ndarray:
    return special.expit(np.log(19) * (MIDDLES - l50) / width)


def autoregressive(random: np.random.Generator, memory: float, *shape: int) -> np.ndarray:
    """Standard normal values that are AR(1) along the last axis."""
    values = random.standard_normal(shape)
    for i in range(1, shape[-1]):
        values[..., i] = memory * values[..., i - 1] + np.sqrt(1 - memory**2) * values[..., i]
    return values


@dataclass(frozen=True)
class SimulatedStock:
    """Each seed has year classes and a history of fishing of its own."""

    seed: int = SEED
    natural_mortality: float = 0.75
    growth_drift: float = 0.0  # the relative change in k from the first year to the last

    def _lengths(self, year: int, age: float) -> np.ndarray:
        k = K * (1 + self.growth_drift * (year / (len(YEARS) - 1) - 0.5))
        below = special.ndtr((EDGES[1:-1] - 29 * (1 - np.exp(-k * age))) / SPREAD)
        return np.diff(below, prepend=0, append=1)

    @cached_property
    def exact(self) -> dict[str, np.ndarray]:
        """Fbar, SSB, and numbers by age and in the catch and the survey by length, for each year."""
        random, count = np.random.default_rng([self.seed, 0]), len(YEARS)
        recruits = MEAN_RECRUITS * np.exp(random.normal(0, RECRUIT_SD, count + 20))
        fbar = MEAN_FBAR * np.exp(FBAR_SD * autoregressive(random, FBAR_MEMORY, count))
        fbar[-1] = fbar[-2]
        numbers, ssb = np.zeros((count, len(AGES))), np.zeros(count)
        catch, survey = np.zeros((2, count, len(MIDDLES)))
        alive, mature = np.zeros(len(AGES)), special.expit(1.025 * (MIDDLES - 19.74))
        # The stock is built up over twenty years like the first.
        for y, entering in zip([0] * 20 + list(range(count)), recruits, strict=True):
            alive = np.r_[entering, alive[:-2], alive[-2:].sum()]
            numbers[y], catch[y], survey[y] = alive, 0, 0
            ssb[y] = sum(alive[age] * self._lengths(y, age) @ (GRAMS * mature) for age in AGES[2:])
            open_to_gear = selected(*FLEET) * np.array(
                [[self._lengths(y, age + (step + 0.5) / STEPS) for step in range(STEPS)] for age in AGES]
            )
            f = fbar[y] * open_to_gear / open_to_gear[1:4].sum(axis=2).mean()
            for age, step in product(AGES, range(STEPS)):
                z, until = f[age, step].sum() + self.natural_mortality, TIMING[y] - step / STEPS
                if step == int(TIMING[y] * STEPS):
                    found = alive[age] * np.exp(-z * until) * self._lengths(y, age + TIMING[y])
                    survey[y] += CATCHABILITY * selected(*SURVEY) * found
                catch[y] += alive[age] * f[age, step] / z * (1 - np.exp(-z / STEPS))
                alive[age] *= np.exp(-z / STEPS)
        return {"fbar": fbar, "ssb": ssb, "numbers": numbers, "catch": catch, "survey": survey}

    def truth(self) -> pd.DataFrame:
        exact = self.exact
        columns = {"ssb": exact["ssb"], "fbar": np.r_[exact["fbar"][:-1], np.nan]}
        return pd.DataFrame({"year": YEARS, **columns, "recruitment": exact["numbers"][:, 1]})

    def sample(self) -> dict[str, pd.DataFrame]:
        """By file name. Patchy lengths are measured in a finite sample, and raised to a weight that has an error."""
        random, tables = np.random.default_rng([self.seed, 1]), {}
        for name, classes in CLASSES.items():
            exact = self.exact[name]
            patchy = exact * np.exp(CLASS_SD * autoregressive(random, CLASS_CORRELATION, *exact.shape))
            measured = random.multinomial(MEASURED, patchy / patchy.sum(axis=1, keepdims=True))
            weight = exact @ GRAMS * np.exp(random.normal(0, WEIGHT_SD[name], len(YEARS)))
            raised = (measured * (weight / (measured @ GRAMS))[:, None])[:, classes]
            cells = pd.MultiIndex.from_product([YEARS, EDGES[classes].astype(int)], names=["year", "length"])
            table = pd.DataFrame({"number": raised.ravel().round(2)}, cells).reset_index()
            if name == "catch":
                tables["catch_at_length"] = table[~table["year"].isin([NO_CATCH_LENGTHS, YEARS[-1]])]
                tables["catch_totals"] = pd.DataFrame({"year": YEARS, "catch_t": weight.round()})[:-1]
            else:
                timed = table.assign(timing=TIMING.repeat(raised.shape[1]))
                tables["survey_at_length"] = timed[timed["year"] != NO_SURVEY]
        return {name: table.reset_index(drop=True) for name, table in tables.items()}


if __name__ == "__main__":
    for file, frame in SimulatedStock().sample().items():
        save(frame, SIMULATED / "skagerrak_length_model" / f"recommended_{file}.csv")
