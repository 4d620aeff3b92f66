"""How well the year-class index from survey lengths follows the truth, on simulated surveys.

python benchmarks/modal_simulation.py [SURVEYS] [SURVEYS FOR EACH HARDER CASE]
"""

import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal, special

from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.inputs.dataset import Source
from scrbook.methods.year_classes.mixtures import fit_modes
from scrbook.methods.year_classes.model import YearClassModel

YEARS, LOWER = np.arange(1996, 2021), np.arange(5, 36, 0.5)


@dataclass(frozen=True)
class Case:
    """A shrimp-like stock. One year class in seven is a tenth of what it would have been."""

    k: float = 0.4  # of von Bertalanffy's curve, with an asymptote of 30 mm
    timing: float = 0.0  # of the survey, as a share of the year
    cv: float = 0.0  # of length at age; 0 for an SD that rises from 1.1 mm by 0.1 mm a year
    growth_sd: float = 0.025  # of log mean length, for years and again for year classes
    drift: float = 0.0  # in log mean length, from the first year to the last
    l50: float = 13.0  # the length that the gear catches half of
    measured: int = 1000
    year_sd: float = 0.15  # of the survey's log catchability
    recruit_sd: float = 0.6
    weak: float = 0.1
    modes: int = 4
    oldest: int = 8
    mortality: float = 0.7
    # If given, the humps are not ages, but sexes or grounds. Each keeps this share of last year's departure.
    persistence: float | None = None


CASES = {
    "Base": Case(),
    "Weak classes wholly absent": Case(weak=1e-3),
    "A common CV of 7%": Case(cv=0.07),
    "150 animals measured a year": Case(measured=150),
    "Growth twice as variable": Case(growth_sd=0.05),
    "Growth four times as variable": Case(growth_sd=0.1),
    "Lengths drift by 20%": Case(drift=0.2),
    "Broad modes (CV 12%)": Case(cv=0.12),
    "Fast growth (k 0.8): ages 2 and over merge": Case(k=0.8),
    "A survey in autumn": Case(timing=0.7),
    "Six modes fitted": Case(modes=6),
    "The gear misses age 1": Case(l50=21),
    "The gear misses age 1, and k is 0.3": Case(l50=21, k=0.3),
    "Modes that do not follow year classes": Case(persistence=0.7),
    "A slow grower, with several ages to a mode": Case(k=0.15, cv=0.1, l50=8, oldest=20, mortality=0.2),
    "Survey noise of 0.5": Case(year_sd=0.5),
    "Even recruitment (SD 0.2, none weak)": Case(recruit_sd=0.2, weak=1),
}


def dataset(frame: pd.DataFrame) -> Dataset:
    frame = frame.assign(survey="simulated", file="simulated", line=0)
    return Dataset("data", frame, (Source(Path("simulated"), "", "", {}),), simulated=True)


def draw(rng: np.random.Generator, case: Case) -> tuple[Dataset, Dataset, pd.Series]:
    """Raised lengths, the indices at age that ageing every animal would give, and the log recruitment."""
    ages = np.arange(1, case.oldest + 1)
    classes = np.arange(YEARS[0] - ages[-1], YEARS[-1])
    weak = np.log(case.weak) * (rng.random(len(classes)) < 1 / 7)
    recruits = rng.normal(0, case.recruit_sd, len(classes)) + weak
    born = YEARS[:, None] - ages - classes[0]
    survival = -np.cumsum(rng.normal(case.mortality, 0.1, (len(classes), len(ages))), axis=1)
    numbers = np.exp(recruits[born] + survival[born, ages - 1] + rng.normal(0, case.year_sd, (len(YEARS), 1)))
    if case.persistence is not None:
        # Half of a hump's variance is the whole stock's.
        shocks = rng.normal(0, 0.3, numbers.shape) + rng.normal(0, 0.3, (len(YEARS), 1))
        departures = signal.lfilter([1], [1, -case.persistence], shocks, axis=0)
        numbers *= np.exp(departures - recruits[born])

    growth = rng.normal(0, case.growth_sd, len(classes))[born] + rng.normal(
        0, case.growth_sd, (len(YEARS), 1)
    )
    growth += np.linspace(-0.5, 0.5, len(YEARS))[:, None] * case.drift
    mean = 30 * (1 - np.exp(-case.k * (ages + 0.3 + case.timing))) * np.exp(growth)
    sd = case.cv * mean if case.cv else np.broadcast_to(1 + 0.1 * ages, mean.shape)
    at_length = np.diff(special.ndtr((np.r_[LOWER, np.inf] - mean[..., None]) / sd[..., None]))
    caught = 1e6 * numbers[..., None] * at_length * special.expit((LOWER + 0.25 - case.l50) / 1.2)

    # Animals come in tows, so a sample varies twice as much as a random one.
    totals = caught.sum(axis=(1, 2))
    shares = [rng.dirichlet(row / row.sum() * case.measured + 1e-9) for row in caught.sum(axis=1)]
    raised = rng.multinomial(case.measured, shares) / case.measured * totals[:, None]
    lengths = pd.DataFrame(raised, pd.Index(YEARS, name="year"), pd.Index(LOWER, name="length"))
    aged = pd.DataFrame(caught.sum(axis=2), lengths.index, pd.Index(ages, name="age"))
    return (
        dataset(lengths.stack().reset_index(name="number")),
        dataset(aged.stack().reset_index(name="index")),
        pd.Series(recruits, classes),
    )


def trial(seed: int, case: Case) -> dict[str, float]:
    lengths, aged, truth = draw(np.random.default_rng(seed), case)
    try:
        modal = fit_modes(lengths, case.modes)
        model = YearClassModel(modal.indices, ages=range(1, case.modes))
    except InputError:
        return {"r": np.nan, "aged": np.nan}
    return {
        "r": np.log(model.series).corr(truth),
        "aged": np.log(replace(model, surveys=aged).series).corr(truth),
    }


if __name__ == "__main__":
    base, harder = ([int(count) for count in sys.argv[1:]] + [200, 30][len(sys.argv) - 1 :])[:2]
    print("| Case | Median r | Tenth percentile | With true ages |")
    print("|---|--:|--:|--:|")
    for name, case in CASES.items():
        found = pd.DataFrame(trial(seed, case) for seed in range(base if name == "Base" else harder))
        print(
            f"| {name} | {found['r'].median():.3f} | {found['r'].quantile(0.1):.2f} | {found['aged'].median():.3f} |",
            flush=True,
        )
