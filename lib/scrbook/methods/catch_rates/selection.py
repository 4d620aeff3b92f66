"""Which logbook records enter a model."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from scrbook.analysis.rules import Rule, holds, wording
from scrbook.errors import InputError
from scrbook.inputs import Dataset

# The Flemish Cap paper's rule, and so a default: data that it does not bear on are no error.
# It has no =, since papermill cannot read a default that has one.
PAPER_EXCLUSION = "country NOR before 1999"

ENOUGH_EFFORT, SORTED = "effort > min_effort", "share_unsorted < max_unsorted"
REASONS = {ENOUGH_EFFORT: "effort of {min_effort:g} or less", SORTED: "{percent:g}% or more unsorted"}


def failures(
    frame: pd.DataFrame, where: Sequence[Rule], min_effort: float, max_unsorted: float
) -> dict[str, np.ndarray]:
    """The rows that fail each rule, by the reason that the report gives."""
    limits = {"min_effort": min_effort, "max_unsorted": max_unsorted}
    usual: dict[Rule, str] = {
        rule: why.format(percent=100 * max_unsorted, **limits) for rule, why in REASONS.items()
    }
    return {usual.get(rule, f"fails the rule {wording(rule)}"): ~holds(rule, frame, limits) for rule in where}


def dropped_in_turn(data: Dataset, faults: Mapping[str, np.ndarray]) -> Dataset:
    """A record is counted under the first of its faults."""
    left = np.ones(len(data.frame), dtype=bool)
    for reason, unwanted in faults.items():
        data, left = data.drop(unwanted[left], reason), left & ~unwanted
    return data


def require_limits(min_effort: float, max_unsorted: float) -> None:
    if min_effort < 0:
        raise InputError(f"min_effort is {min_effort:g}. Give 0 or more.")
    if not 0 < max_unsorted <= 1:
        raise InputError(f"max_unsorted is {max_unsorted:g}. Give a share, such as 0.1 for 10%.")


def core_fleet(data: Dataset, years: int | None, records: int | None) -> Dataset:
    """The vessels that have at least `records` records with effort in each of at least `years` years."""
    if years is None and records is None:
        return data
    if min(years := 1 if years is None else years, records := 1 if records is None else records) < 1:
        raise InputError("core_years and core_records count years and records. Give 1 or more.")
    if "vessel" not in data.frame:
        raise InputError(
            "A core fleet is made of vessels, and the data name none. Map the column vessel in columns."
        )
    counts = data.frame[data.frame["effort"] > 0].groupby(["vessel", "year"], observed=True).size()
    seasons = (counts >= records).groupby("vessel", observed=True).sum()
    return data.drop(~data.frame["vessel"].isin(seasons.index[seasons >= years]), "outside the core fleet")
