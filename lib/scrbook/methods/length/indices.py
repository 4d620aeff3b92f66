"""Indices of biomass or of numbers, which need no lengths of their own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean
from scrbook.inputs.screening.indices import says_numbers
from scrbook.methods.length.settings import require

SURVEY = "survey"  # also the name of the index that the survey's own numbers give
# What an index may follow, with the names that leave no doubt of it. The first to match holds.
FOLLOWS = {"mature": "egg|ssb|spawn|mature", "fleet": "[cl]pue|catch.?rate", SURVEY: "survey"}
MID_YEAR = 0.5


@dataclass(frozen=True, eq=False)
class Index:
    name: str
    follows: str
    table: pd.DataFrame  # by year: index, cv (NaN throughout, or nowhere) and timing
    in_numbers: bool = False
    stated: bool = True  # whether index_follows names it

    @property
    def years(self) -> np.ndarray:
        return self.table.index.to_numpy()

    @property
    def has_cvs(self) -> bool:
        return bool(self.table["cv"].notna().all())


def arrange_indices(
    frame: pd.DataFrame, follows: Mapping[str, str], survey_timing: pd.Series
) -> tuple[Index, ...]:
    """`frame` has index_name, year, index and perhaps cv and timing. `survey_timing` is by year."""
    frame = frame.reindex(columns=["index_name", "year", "index", "cv", "timing"]).dropna(subset="index")
    names = frame["index_name"].astype(str)
    found = []
    for name in names.unique():
        table = frame[names == name].set_index("year").sort_index()[["index", "cv", "timing"]].astype(float)
        valid = table.index.is_unique and (table["index"] > 0).all()
        require(valid, f'The index "{name}"', "used", "Give it one value above zero for each of its years.")
        followed, in_numbers = _followed(name, follows)
        usual = survey_timing.median() if followed == SURVEY else np.nan
        timing = table["timing"]
        if followed == SURVEY:
            timing = timing.fillna(survey_timing)
        timing = timing.fillna(table["timing"].median()).fillna(usual).fillna(MID_YEAR)
        fraction = "Give a fraction of the year, from 0 to 1."
        require(timing.between(0, 1).all(), f'The timing of "{name}"', f"{timing.max():g}", fraction)
        cv = table["cv"].where(table["cv"] > 0)
        table = table.assign(timing=timing, cv=cv.fillna(cv.median()))
        found.append(Index(name, followed, table, in_numbers, name in follows))
    return tuple(found)


def _followed(name: str, follows: Mapping[str, str]) -> tuple[str, bool]:
    """What it follows, and whether in numbers."""
    if name in follows:
        given, known = follows[name], [kind + unit for unit in ("", "_numbers") for kind in FOLLOWS]
        require(given in known, "index_follows", f"{name}={given}", did_you_mean(given, known))
        return given.removesuffix("_numbers"), given.endswith("_numbers")
    for kind, pattern in FOLLOWS.items():
        if re.search(pattern, name, re.IGNORECASE):
            return kind, says_numbers(name)
    raise InputError(
        f'The name of the index "{name}" does not say what it follows. Set index_follows to {name}=fleet for a '
        f"catch rate, {name}=survey for an index with the survey's selectivity, or {name}=mature for spawning biomass. "
        f"For an index of numbers, add _numbers, as in {name}=survey_numbers."
    )
