"""One simulated shrimp stock, with its survey and its fishery. The README beside its files describes it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import optimize, special

from scrbook.bundled import SIMULATED
from scrbook.reports.stand_ins import save

SEED = 2026
YEARS, AGES, MONTHS = np.arange(2006, 2026), np.arange(8), np.arange(12)
SURVEY_MONTH = 2
EDGES = np.arange(0.0, 36)
MIDDLES = EDGES[:-1] + 0.5

# The biology is the Skagerrak shrimp's, as the length model takes it by default.
M, K, LENGTH_INFINITY, SPREAD = 0.75, 0.46, 29.0, 1.2
GRAMS = 0.0016 * MIDDLES**2.7532
FEMALE = special.expit(1.025 * (MIDDLES - 19.74)) * np.where(AGES >= 2, 1, 0)[:, None]
FLEET = special.expit(np.log(19) * (MIDDLES - 17) / 2.5)
# Age 0 has yet to settle on the bottom.
SURVEY = 0.75 * special.expit(np.log(19) * (MIDDLES - 12) / 6) * np.where(AGES >= 1, 1, 0)[:, None]
MEAN_RECRUITS, RECRUIT_SD = 19_000, 0.45  # millions at age 0
FBAR = np.interp(YEARS, [2006, 2010, 2016, 2020, 2025], [0.25, 0.3, 0.75, 0.5, 0.4])

# Three depth zones by four blocks. The young keep to the shallow zone.
ZONE, BLOCK = np.divmod(np.arange(12), 4)
STRATA = pd.DataFrame(
    {
        "stratum": 100 * (ZONE + 1) + BLOCK + 1,
        "division": np.where(BLOCK < 2, "West", "East"),
        "area": np.array([1650, 1100, 1380])[ZONE],
    }
)
_RICHNESS = np.array([0.7, 1.4, 0.8])[ZONE] * np.array([0.7, 1.2, 1.3, 0.8])[BLOCK]
_PREFERENCE = _RICHNESS[:, None] * np.exp(0.25 * np.outer(ZONE - 1, np.minimum(AGES, 4) - 2))
SHARE_PER_AREA = _PREFERENCE / (STRATA["area"].to_numpy() @ _PREFERENCE)
_EMPTY, _MEASURED = 0.04, 150

# The share of each age in each length class, in the middle of each month.
_MEAN_LENGTHS = LENGTH_INFINITY * (1 - np.exp(-K * (AGES + (MONTHS[:, None] + 0.5) / 12)))
AT_LENGTH = np.diff(special.ndtr((EDGES[1:-1] - _MEAN_LENGTHS[..., None]) / SPREAD), prepend=0, append=1)
_SELECTED = AT_LENGTH @ FLEET
_JANUARY = LENGTH_INFINITY * (1 - np.exp(-K * AGES))
_SPAWNING_GRAMS = (
    np.diff(special.ndtr((EDGES[1:-1] - _JANUARY[:, None]) / SPREAD), prepend=0, append=1) * FEMALE
) @ GRAMS


def project(recruits: np.ndarray, fbar: np.ndarray) -> np.ndarray:
    """The millions alive at the start of each month, by year, month and age, after 20 years like the first."""
    alive, numbers = np.zeros(len(AGES)), []
    for entering, f in zip(
        np.r_[np.full(20, MEAN_RECRUITS), recruits], np.r_[np.full(20, fbar[0]), fbar], strict=True
    ):
        alive = np.r_[entering, alive[:-2], alive[-2:].sum()]
        survival = np.exp(-np.cumsum(M + f * _SELECTED / _SELECTED[:, 1:4].mean(), axis=0) / 12)
        numbers.append(np.vstack([alive, alive * survival[:-1]]))
        alive = alive * survival[-1]
    return np.array(numbers[20:])


def reference_points() -> dict[str, float]:
    """From the truth. Fmsy leaves 35% of the unfished SSB; Blim is 20% of that SSB, and Btrigger 1.4 times Blim."""

    def ssb(f: float) -> float:
        return float(project(np.array([MEAN_RECRUITS]), np.array([f]))[0, 0] @ _SPAWNING_GRAMS)

    fmsy = optimize.brentq(lambda f: ssb(f) / ssb(0) - 0.35, 0, 5)
    return {"Blim": 0.2 * ssb(0), "Btrigger": 0.28 * ssb(0), "Fmsy": fmsy}


@dataclass(frozen=True)
class SimulatedShrimp:
    seed: int = SEED
    tows: int = 5  # in each stratum
    patchiness: float = 0.8  # the CV of the density at a tow, within its stratum

    @cached_property
    def numbers(self) -> np.ndarray:
        deviations = np.random.default_rng([self.seed, 0]).normal(
            -(RECRUIT_SD**2) / 2, RECRUIT_SD, len(YEARS)
        )
        return project(MEAN_RECRUITS * np.exp(deviations), FBAR)

    @cached_property
    def _mid_month(self) -> np.ndarray:
        """By year, month, age and length."""
        z = M + FBAR[:, None, None] * _SELECTED / _SELECTED[:, 1:4].mean()
        return (self.numbers * np.exp(-z / 24))[..., None] * AT_LENGTH

    @cached_property
    def available(self) -> np.ndarray:
        """The millions that the survey would count if it swept all of the strata, by year, age and length."""
        return self._mid_month[:, SURVEY_MONTH - 1] * SURVEY

    def truth(self) -> pd.DataFrame:
        columns = {
            "survey_biomass": self.available.sum(axis=1) @ GRAMS,
            "female_biomass": (self.available * FEMALE).sum(axis=1) @ GRAMS,
            "ssb": self.numbers[:, 0] @ _SPAWNING_GRAMS,
            "fbar": FBAR,
            "recruitment": self.numbers[:, 0, 1],
        }
        return pd.DataFrame(columns, pd.Index(YEARS, name="year"))

    def survey(self) -> dict[str, pd.DataFrame]:
        """By file name. Each tow has its own mix of ages, and one animal is aged in each 2 mm class of its sample."""
        random = np.random.default_rng([self.seed, 1])
        year, stratum, _ = np.indices((len(YEARS), len(STRATA), self.tows)).reshape(3, -1)
        count, shape = len(year), self.patchiness**-2
        swept = random.normal(0.03, 0.002, count).round(4)
        patch = random.gamma(shape, 1 / shape, count) * random.binomial(1, 1 - _EMPTY, count) / (1 - _EMPTY)
        by_age = (
            (1e6 * swept * patch)[:, None]
            * SHARE_PER_AREA[stratum]
            * random.gamma(8, 1 / 8, (count, len(AGES)))
        )
        caught = random.poisson(by_age[..., None] * self.available[year])
        sample = random.binomial(
            caught, np.minimum(_MEASURED / np.maximum(caught.sum(axis=(1, 2)), 1), 1)[:, None, None]
        )
        tows = pd.DataFrame(
            {
                "year": YEARS[year],
                "month": SURVEY_MONTH,
                "tow": np.arange(count) % (len(STRATA) * self.tows) + 1,
                "stratum": STRATA["stratum"].to_numpy()[stratum],
                "latitude": random.uniform(
                    *np.array([[50, 50.3, 50.5], [50.3, 50.5, 50.75]])[:, ZONE[stratum]]
                ).round(2),
                "longitude": (-40 + 0.7 * (BLOCK[stratum] + random.random(count))).round(2),
                "swept_area": swept,
                "weight": (caught.sum(axis=1) @ GRAMS / 1000).round(3),
                "sample_weight": (sample.sum(axis=1) @ GRAMS / 1000).round(3),
            }
        )
        females = random.binomial(sample, FEMALE).sum(axis=1)
        by_sex = np.stack([females, sample.sum(axis=1) - females], axis=-1)
        tow, length, sex = np.nonzero(by_sex)
        lengths = tows.loc[tow, ["year", "tow"]].assign(
            length=length, sex=np.array(["F", "M"])[sex], number=by_sex[tow, length, sex]
        )
        tow, age, length = np.nonzero(sample)
        # The largest of these keys picks a cell in proportion to the animals in it.
        cells = pd.DataFrame({"row": tow, "class": length // 2, "length": length, "age": age})
        cells["key"] = np.log(sample[tow, age, length]) + random.gumbel(size=len(tow))
        aged = cells.loc[cells.groupby(["row", "class"])["key"].idxmax()]
        ages = tows.loc[aged["row"], ["year", "tow"]].assign(
            length=aged["length"].array, age=aged["age"].array
        )
        return {"tows": tows, "strata": STRATA, "lengths": lengths, "ages": ages}

    def fishery(self) -> dict[str, pd.DataFrame]:
        """By file name, up to the year before the last survey. The logbooks are those of a part of the fleet."""
        random, years = np.random.default_rng([self.seed, 2]), YEARS[:-1]
        fishable = self._mid_month[:-1].sum(axis=2) * FLEET
        exact = FBAR[:-1, None] / _SELECTED[:, 1:4].mean() * fishable.mean(axis=1)
        tonnes = exact @ GRAMS * random.lognormal(0, 0.05, len(years))
        patchy = exact * random.lognormal(0, 0.15, exact.shape)
        measured = random.multinomial(3000, patchy / patchy.sum(axis=1, keepdims=True))
        raised = pd.DataFrame(measured * (tonnes / (measured @ GRAMS))[:, None], pd.Index(years, name="year"))
        at_length = raised.loc[:, 8:31].rename_axis(columns="length").stack().round(2).rename("number")

        year, month, vessel = np.indices((len(years), 12, 30)).reshape(3, -1)
        # Later vessels are more powerful, and more of them tow two trawls, so the plain catch rate misleads.
        joined, power = np.linspace(-12, 16, 30), random.normal(np.linspace(-0.25, 0.25, 30), 0.15)
        fished = (year >= joined[vessel]) & (year < joined[vessel] + 15) & (random.random(len(year)) < 0.8)
        twin = (random.random((len(years), 30)) < np.linspace(0.1, 0.8, len(years))[:, None])[year, vessel]
        effects = (
            power[vessel] + np.where(twin, 0.3, 0) + random.normal(0, 0.08, (len(years), 30))[year, vessel]
        )
        effort = np.round(20 + random.gamma(3, 60, len(year)))
        rate = 0.012 * (fishable @ GRAMS)[year, month] * np.exp(effects)
        logbooks = pd.DataFrame(
            {
                "year": years[year],
                "month": month + 1,
                "vessel": [f"V{number + 1:02d}" for number in vessel],
                "gear": np.where(twin, "twin", "single"),
                "catch": np.ceil(effort * random.gamma(effort / 15, rate * 15 / effort)).astype(int),
                "effort": effort.astype(int),
            }
        )
        return {
            "logbooks": logbooks[fished],
            "catch_at_length": at_length.reset_index(),
            "catch_totals": pd.DataFrame({"year": years, "catch_t": tonnes.round().astype(int)}),
        }


if __name__ == "__main__":
    stock = SimulatedShrimp()
    for file, frame in (stock.survey() | stock.fishery()).items():
        save(frame, SIMULATED / "stratified_survey" / f"{file}.csv")
