"""How often the readers warn of sound simulated files, and how often they name a fault that was put in.

python benchmarks/reader_alarms.py [--sets 100] [--first-seed 0] [--only TEXT]

Thresholds were tuned on seeds from 1000, and the manual reports those from 0.
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from scrbook import InputError, inputs

WINTER = (11, 12, 1, 2, 3)


def abundance(rng: Generator, years: int, collapse: bool, sd: float = 0.25) -> np.ndarray:
    """A random walk, which in a collapse also halves in each of the last four years."""
    level = np.exp(rng.normal(0, sd, years).cumsum())
    return level * 0.5 ** np.clip(np.arange(years) - years + 5, 0, None) if collapse else level


def logbooks(
    rng: Generator,
    trips: int,
    vessels: int = 8,
    months: Sequence[int] = range(1, 13),
    shoals: float = 0,
    collapse: bool = False,
    years: str = "calendar",
) -> pd.DataFrame:
    """Trips of four hauls, with columns that are not read. A haul meets on average `shoals`, or else none is empty."""
    level = abundance(rng, 12, collapse)
    season = np.repeat(np.arange(12), rng.poisson(trips * rng.lognormal(0, 0.15, 12)))
    trip = np.repeat(np.arange(len(season)), 4)
    vessel, month = rng.integers(vessels, size=len(season))[trip], rng.choice(months, len(season))[trip]
    effort = rng.gamma(8, 0.6, len(trip)).round(1) + 0.1
    density = level[season[trip]] * (
        rng.lognormal(0, 0.3, vessels)[vessel] * rng.lognormal(0, 0.2, len(season))[trip]
    )
    if shoals:
        catch = rng.gamma(rng.poisson(shoals * density**0.6), 200 * density**0.4) * effort
    else:
        catch = rng.gamma(4, 100 * density) * effort
    year = 2010 + season[trip]
    calendar = year + (month < months[0])
    frame = pd.DataFrame(
        {"year": calendar if years == "calendar" else year, "month": month, "vessel": vessel}
    )
    return frame.assign(
        catch=catch.round(),
        effort=effort,
        trip=trip,
        haul=np.arange(len(trip)) % 4 + 1,
        depth=rng.integers(150, 500, len(trip)),
        port=rng.choice(["East", "West", "North"], len(season))[trip],
    )


def patchy(rng: Generator) -> pd.DataFrame:
    """Hauls are empty with odds that wander from year to year, whatever the other hauls catch."""
    frame = logbooks(rng, 60)
    odds = 0.25 * abundance(rng, 12, False, 0.3)[frame["year"] - 2010]
    return frame.assign(catch=frame["catch"].mask(rng.random(len(frame)) < odds / (1 + odds), 0))


def false_zeros(rng: Generator, shoals: float = 0) -> pd.DataFrame:
    frame = logbooks(rng, 30, shoals=shoals)
    return frame.assign(
        catch=frame["catch"].mask((frame["year"] >= 2018) & (rng.random(len(frame)) < 0.2), 0)
    )


def at_age(
    rng: Generator,
    ages: int = 4,
    sd: float = 0.8,
    every: int = 1,
    missed: bool = False,
    collapse: bool = False,
) -> pd.DataFrame:
    strength = abundance(rng, 20 + ages, collapse) * rng.lognormal(0, sd, 20 + ages)
    frame = pd.MultiIndex.from_product(
        [["Spring", "Autumn"], range(0, 20, every), range(1, ages + 1)], names=["survey", "year", "age"]
    ).to_frame(index=False)
    index = 1000 * strength[frame["year"] - frame["age"] + ages] * np.exp(-0.5 * frame["age"])
    frame["index"] = (index * rng.lognormal(0, 0.4, len(frame))).round(2)
    if missed:
        frame.loc[frame["year"].isin(rng.choice(19, 3)), "index"] = np.nan
    return frame.assign(year=frame["year"] + 2000)


def tows(rng: Generator, collapse: bool = False) -> pd.DataFrame:
    strength = abundance(rng, 17, collapse) * rng.lognormal(0, 0.6, 17)
    frame = pd.MultiIndex.from_product([range(12), range(401, 409)], names=["year", "stratum"]).to_frame(
        index=False
    )
    frame = frame.loc[frame.index.repeat(rng.poisson(3, len(frame)))].reset_index(drop=True)
    distance = rng.normal(1.75, 0.15, len(frame)).round(2)
    patch = rng.lognormal(0, 1, len(frame)) * distance
    for age in range(1, 6):
        frame[f"age{age}"] = rng.poisson(20 * strength[frame["year"] - age + 5] * patch * np.exp(-0.5 * age))
    known = rng.random(len(frame)) > 0.005
    depth = rng.integers(30, 200, len(frame))
    return frame.assign(
        year=frame["year"] + 2000, tow=frame.index, distance=np.where(known, distance, np.nan), depth=depth
    )


def at_length(
    rng: Generator,
    largest: int = 30,
    width: float = 1,
    measured: int = 2000,
    every: int = 1,
    collapse: bool = False,
) -> pd.DataFrame:
    """Raised from a sample of animals, with no row for a class in which none was measured."""
    strength, ages, parts = abundance(rng, 26, collapse) * rng.lognormal(0, 0.7, 26), np.arange(1, 7), []
    for year in range(0, 20, every):
        numbers = strength[year - ages + 6] * np.exp(-0.6 * ages)
        age = rng.choice(ages, measured, p=numbers / numbers.sum())
        lengths = largest * (1 - np.exp(-0.4 * age)) * rng.normal(1, 0.08, measured) // width * width
        classes, counts = np.unique(lengths, return_counts=True)
        raised = counts / measured * numbers.sum() * 1000 * rng.lognormal(0, 0.3)
        parts.append(pd.DataFrame({"year": 2000 + year, "length": classes, "number": raised.round(3)}))
    return pd.concat(parts, ignore_index=True)


def wider_from_2015(rng: Generator) -> pd.DataFrame:
    frame = at_length(rng)
    frame["length"] -= (frame["length"] % 2).where(frame["year"] >= 2015, 0)
    return frame.groupby(["year", "length"], as_index=False).sum()


def totals(rng: Generator, closed: bool = False) -> pd.DataFrame:
    catch = 8000 * abundance(rng, 20, False)
    if closed:
        catch[rng.integers(8, 20) :][:3] = rng.choice([0, 0.5])
    return pd.DataFrame({"year": range(2000, 2020), "catch_t": catch.round(1)})


def indices(rng: Generator) -> pd.DataFrame:
    frame = pd.DataFrame({"year": range(2000, 2020), "index": abundance(rng, 20, True), "cv": 0.3})
    survey = frame[::2].assign(index_name="survey", index=frame["index"] * rng.lognormal(9, 0.4, 20))
    return pd.concat([frame.assign(index_name="cpue"), survey])


Simulator = Callable[[Generator], pd.DataFrame]
# The case, its reader, its simulator, and the check that should warn.
CASES: list[tuple[str, Callable[..., inputs.Dataset], Simulator, str]] = [
    ("Logbooks: 3 vessels, 8 trips a year", inputs.read_logbooks, partial(logbooks, trips=8, vessels=3), ""),
    ("Logbooks: 30 trips", inputs.read_logbooks, partial(logbooks, trips=30), ""),
    ("Logbooks: 30 vessels, 200 trips", inputs.read_logbooks, partial(logbooks, trips=200, vessels=30), ""),
    ("Logbooks: summer only", inputs.read_logbooks, partial(logbooks, trips=20, months=range(5, 10)), ""),
    (
        "Logbooks: winter, by season",
        inputs.read_logbooks,
        partial(logbooks, trips=20, months=WINTER, years="season"),
        "",
    ),
    ("Logbooks: zeros", inputs.read_logbooks, partial(logbooks, trips=30, shoals=3), ""),
    (
        "Logbooks: zeros, collapse",
        inputs.read_logbooks,
        partial(logbooks, trips=60, shoals=6, collapse=True),
        "",
    ),
    ("Logbooks: zeros that wander", inputs.read_logbooks, patchy, ""),
    ("Ages: yearly", inputs.read_survey_indices, at_age, ""),
    ("Ages: biennial, collapse", inputs.read_survey_indices, partial(at_age, every=2, collapse=True), ""),
    ("Ages: missed years", inputs.read_survey_indices, partial(at_age, missed=True), ""),
    ("Ages: erratic recruits alone", inputs.read_survey_indices, partial(at_age, ages=1, sd=1.2), ""),
    ("Tows", inputs.read_stratum_catches, tows, ""),
    ("Tows: collapse", inputs.read_stratum_catches, partial(tows, collapse=True), ""),
    ("Lengths: shrimp", inputs.read_survey_lengths, partial(at_length, width=0.5), ""),
    (
        "Lengths: 60 measured, collapse",
        inputs.read_survey_lengths,
        partial(at_length, measured=60, collapse=True),
        "",
    ),
    (
        "Lengths: fish, biennial",
        inputs.read_lengths,
        partial(at_length, largest=1200, width=10, measured=150, every=2),
        "",
    ),
    ("Totals", inputs.read_catch_totals, totals, ""),
    ("Totals: closure", inputs.read_catch_totals, partial(totals, closed=True), ""),
    ("Indices: collapse", inputs.read_indices, indices, ""),
    (
        "Fault: New Year splits the season",
        inputs.read_logbooks,
        partial(logbooks, trips=20, months=WINTER),
        "Fishing year",
    ),
    (
        "Fault: the same, cut at New Year",
        inputs.read_logbooks,
        lambda rng: logbooks(rng, 20, months=WINTER).query("2010 < year < 2022"),
        "Fishing year",
    ),
    ("Fault: a fifth not weighed", inputs.read_logbooks, false_zeros, "Sudden zeros"),
    (
        "Fault: the same, among real zeros",
        inputs.read_logbooks,
        partial(false_zeros, shoals=3),
        "Sudden zeros",
    ),
    ("Fault: wider classes from 2015", inputs.read_survey_lengths, wider_from_2015, "Length classes"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", default="", help="the cases that have this text")
    options = parser.parse_args()
    print("| Data | Warned or refused | Fault named | By |\n|---|--:|--:|---|")
    for case, reader, simulate, cause in (each for each in CASES if options.only in each[0]):
        alarms, flagged = Counter[str](), 0
        for seed in range(options.first_seed, options.first_seed + options.sets):
            with tempfile.TemporaryDirectory() as folder:
                simulate(np.random.default_rng(seed)).to_csv(path := Path(folder, "data.csv"), index=False)
                try:
                    names = {check.name for check in reader(path).checks if check.status != "pass"}
                except InputError as error:
                    names = {f"Refused: {error}"[:120]}
            alarms.update(names)
            flagged += bool(names)
        named = f"{alarms[cause] / options.sets:.0%}" if cause else ""
        by = ", ".join(f"{name} {count}" for name, count in alarms.most_common(4))
        print(f"| {case} | {flagged / options.sets:.0%} | {named} | {by} |", flush=True)


if __name__ == "__main__":
    main()
