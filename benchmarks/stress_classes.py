"""The stress benchmark's rows for the two year-class reports. The last value is the newest class's `relative`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import modal_simulation
import numpy as np
import pandas as pd
from stress import Row, Trial

from scrbook import (
    Check,
    StratifiedYearClasses,
    YearClasses,
    read_series,
    read_stratum_catches,
    read_survey_indices,
    read_survey_lengths,
)
from scrbook.analysis.base import Analysis
from scrbook.inputs import Dataset

LAST_YEAR, RECRUIT_SD = 2020, 0.7


@dataclass(frozen=True)
class Survey:
    """Every error is a normal one of logarithms, and is given by its SD. A part is a survey, or a stratum."""

    years: int
    parts: int
    ages: Sequence[int]
    noise: float
    by_year: float = 0
    by_year_and_age: float = 0
    by_year_and_part: float = 0
    youngest: Sequence[float] = ()  # multiply the errors that are an age's own, from the youngest age on
    median: float = 12
    last_catchability: float = 1  # of the last survey
    late_mortality: float = 0  # added in each of the last five years
    missing: float = 0  # the share of the parts' years that are not sampled, at random
    detection: float = 0  # catches under this share of the median are zeros
    richest_lost: float | None = None  # what is written for the richest part in the last year
    constant: float | str = "auto"
    periods: Sequence[int] | None = None
    limits: str = "by_age"


def draw(rng: np.random.Generator, case: Survey) -> tuple[pd.DataFrame, pd.Series]:
    """Year, part, age and catch; and the log strength of each year class."""
    years, ages = np.arange(LAST_YEAR - case.years + 1, LAST_YEAR + 1), np.array(case.ages)
    classes = np.arange(years[0] - ages[-1], LAST_YEAR + 1)
    strength = pd.Series(rng.normal(0, RECRUIT_SD, len(classes)), classes)
    shape = (len(years), case.parts, len(ages))
    year, part, age = np.meshgrid(years, range(case.parts), ages, indexing="ij")
    richness = np.sort(rng.normal(0, 0.7, case.parts))[part] + rng.normal(0, 0.3, shape[1:])
    logs = strength.to_numpy()[year - age - classes[0]] + richness - 0.3 * (age - ages.mean())
    noisier = np.r_[case.youngest, np.ones(len(ages) - len(case.youngest))]
    logs += noisier * rng.normal(0, case.noise, shape) + rng.normal(0, case.by_year, (shape[0], 1, 1))
    logs += noisier * rng.normal(0, case.by_year_and_age, (shape[0], 1, shape[2]))
    logs += rng.normal(0, case.by_year_and_part, (*shape[:2], 1))
    logs -= case.late_mortality * np.minimum((year - LAST_YEAR + 5).clip(0), age - ages[0])
    catch = np.exp(logs) * np.where(year == LAST_YEAR, case.last_catchability, 1)
    catch = case.median * np.where(catch < case.detection, 0, catch)
    catch[rng.random(shape[:2]) < case.missing] = np.nan
    if case.richest_lost is not None:
        catch[-1, -max(case.parts // 5, 1) :] = case.richest_lost
    columns = {"year": year, "part": part + 101, "age": age, "catch": catch}
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}).dropna(), strength


def read(reader: Any, frame: pd.DataFrame, **options: Any) -> Dataset:
    """Through a file, so that the reader's own checks count."""
    with TemporaryDirectory() as folder:
        frame.to_csv(path := Path(folder, "survey.csv"), index=False)
        return reader(path, **options)


def judged(analysis: Any, strength: pd.Series, checks: Sequence[Check], refits: bool) -> Trial:
    table = analysis.strength.dropna(subset="relative").set_index("year_class")
    truth = np.exp(strength[table.index[-1]] - strength[table.index].mean())
    covered = table["relative_lower"].iloc[-1] <= truth <= table["relative_upper"].iloc[-1]
    return Trial(covered, [*checks, *checks_of(analysis, refits)])


def checks_of(analysis: Analysis, refits: bool) -> list[Check]:
    retros = analysis.retrospective() if refits else {}
    return [*analysis.checks(), *(each.check() for each in retros.values())]


def from_indices(case: Survey, refits: bool, seed: int) -> Trial:
    frame, strength = draw(np.random.default_rng(seed), case)
    data = read(read_survey_indices, frame.rename(columns={"part": "survey", "catch": "index"}))
    return judged(YearClasses(data).model(limits=case.limits), strength, data.checks, refits)


def stratified(case: Survey, rng: np.random.Generator) -> tuple[StratifiedYearClasses, pd.Series]:
    frame, strength = draw(rng, case)
    data = read(read_stratum_catches, frame.rename(columns={"part": "stratum", "catch": "mean_per_tow"}))
    return StratifiedYearClasses(data, "X").select(periods=case.periods).model(
        constant=case.constant, limits=case.limits
    ), strength


def from_strata(case: Survey, refits: bool, seed: int) -> Trial:
    classes, strength = stratified(case, np.random.default_rng(seed))
    return judged(classes, strength, classes.survey.checks, refits)


def forecast(case: Survey, refits: bool, seed: int) -> Trial:
    """Here the last value is RCT3's forecast of the newest class, from an assessment that is three classes behind."""
    rng = np.random.default_rng(seed)
    classes, strength = stratified(case, rng)
    known = strength.loc[: LAST_YEAR - min(case.ages) - 3]
    recruits = pd.DataFrame({"year_class": known.index, "recruitment": np.exp(rng.normal(known, 0.1))})
    spa = read(read_series, recruits, name="spa", by="year_class", required=["recruitment"])
    classes = classes.calibrate(spa)
    newest = classes.rct3["X"].predictions.iloc[-1]
    checks = [*classes.survey.checks, *spa.checks, *checks_of(classes, refits)]
    if refits:
        checks.append(classes.hindcast()["X"].check())
    return Trial(newest["lower"] <= np.exp(strength[newest["year_class"]]) <= newest["upper"], checks)


def from_lengths(
    case: modal_simulation.Case,
    refits: bool,
    seed: int,
    percent: bool = False,
    limits: str = "by_age",
    **known: Any,
) -> Trial:
    lengths, _, strength = modal_simulation.draw(np.random.default_rng(seed), case)
    frame = lengths.values
    if percent:
        frame["number"] *= 100 / frame.groupby("year")["number"].transform("sum")
    data = read(read_survey_lengths, frame)
    classes = YearClasses(data).split(case.modes, **known).model(limits=limits)
    rivals = classes.other_modes if refits else None
    return judged(classes, strength, [*data.checks, *(rivals.checks() if rivals else [])], refits)


def needs_refits(causes: Sequence[str]) -> bool:
    """Refits are most of the cost. Under stress, they are made only where their check would name the cause."""
    return not causes or "Retrospective" in causes


SURVEYS = Survey(20, 2, range(1, 5), 0.35)
STRATA = Survey(20, 12, range(2, 8), 0.5, by_year_and_part=0.5)
SHRIMP, SLOW = (
    modal_simulation.CASES["Base"],
    modal_simulation.CASES["A slow grower, with several ages to a mode"],
)
UNSEEN = modal_simulation.CASES["The gear misses age 1"]
SLOWER = modal_simulation.CASES["The gear misses age 1, and k is 0.3"]
UNRELATED = modal_simulation.CASES["Modes that do not follow year classes"]
SAMPLED, ODD, AGES, NOISE = "What was sampled", "Odd survey", "Modes are ages", "Noise by age"
NOISY: dict[str, Any] = {"youngest": [3, 1.5], "by_year_and_age": 0.2}


def indices(name: str, *causes: str, **changes: Any) -> Row:
    return Row(
        "shrimp_year_class",
        name,
        partial(from_indices, replace(SURVEYS, **changes), needs_refits(causes)),
        causes,
    )


def lengths(name: str, case: modal_simulation.Case, *causes: str, **options: Any) -> Row:
    return Row(
        "shrimp_year_class", name, partial(from_lengths, case, needs_refits(causes), **options), causes
    )


def strata(name: str, *causes: str, trial: Any = from_strata, **changes: Any) -> Row:
    return Row(
        "cod_year_class", name, partial(trial, replace(STRATA, **changes), needs_refits(causes)), causes
    )


ROWS = [
    indices("Sound: 1 survey, 12 years", parts=1, years=12),
    indices("Sound: 2 surveys, 20 years"),
    indices("Sound: 4 surveys, 30 years, a tenth missed", parts=4, years=30, missing=0.1),
    indices("Sound: a survey's ages share an error, SD 0.3", by_year_and_part=0.3),
    indices("Sound: the surveys share an error by age, SD 0.3", by_year_and_age=0.3),
    indices("Sound: the youngest age is three times as noisy", **NOISY),
    indices("Sound, pooled limits: 2 surveys, 20 years", limits="pooled"),
    lengths("Sound: lengths, 25 years", SHRIMP),
    indices("Pooled limits: the youngest age is three times as noisy", NOISE, limits="pooled", **NOISY),
    indices("Last year's catchability is a third", ODD, last_catchability=1 / 3),
    indices("One survey missed in the last year", SAMPLED, richest_lost=np.nan),
    indices("One survey written as zeros", SAMPLED, "Zeros", "Sudden zeros", richest_lost=0),
    indices("Weak indices are zeros", "Zeros", detection=0.25),
    indices("Mortality rises by 0.3", "Retrospective", late_mortality=0.3),
    lengths("Lengths in percent", SHRIMP, "Same total", percent=True),
    lengths("Lengths of a slow grower", SLOW, AGES),
    lengths("The gear misses age 1", UNSEEN, AGES),
    lengths("The same, with growth given", UNSEEN, AGES, growth=[30, 0.4, -0.3]),
    lengths("The gear misses age 1, and k is 0.3", SLOWER, AGES),
    lengths("Modes that do not follow year classes", UNRELATED, AGES),
    strata("Sound: 6 strata, 10 years", parts=6, years=10),
    strata("Sound: 12 strata, 20 years, constant 0.5", constant=0.5),
    strata("Sound: 25 strata, 35 years, 3% missed", parts=25, years=35, missing=0.03),
    strata("Sound: strata share an error by age, SD 0.2", by_year_and_age=0.2),
    strata("Sound: a year shares an error, SD 0.2", by_year=0.2),
    strata("Sound: the same, with five-year periods", by_year=0.2, periods=range(2001, 2020, 5)),
    strata("Sound: a tenth of the means are zeros", detection=0.18),
    strata("Sound: the youngest age is three times as noisy", **NOISY),
    strata("Sound, pooled limits: strata share an error by age", by_year_and_age=0.2, limits="pooled"),
    strata("Sound: RCT3's forecast", trial=forecast),
    strata("Pooled limits: the youngest age is three times as noisy", NOISE, limits="pooled", **NOISY),
    strata("RCT3, richest strata missed in the last year", SAMPLED, trial=forecast, richest_lost=np.nan),
    strata("Richest strata written as zeros", SAMPLED, "Sudden zeros", richest_lost=0),
    strata("Last year's catchability is a half", ODD, last_catchability=0.5),
    strata("Constant 0.5, median catch 2", "Constant", median=2, constant=0.5),
    strata("Constant 0.5, median catch 0.1", "Constant", median=0.1, constant=0.5),
    strata("Mortality rises by 0.3", "Retrospective", late_mortality=0.3),
]
