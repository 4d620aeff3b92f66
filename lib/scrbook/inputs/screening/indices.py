"""Indices of abundance, each with a CV in all of its years or in none.

Checks:
    Index of zero: Warns if an index of abundance is zero in some year. A zero has no logarithm and is left out, so
        the stock may look larger in that year than it was.
        Remedy: Give a small value, such as half the smallest that could be observed, or leave the cell empty.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import quoted
from scrbook.inputs.request import Meaning, Schema
from scrbook.inputs.screening import gaps
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.inputs.screening.repeats import drop_repeats
from scrbook.text.phrases import listed, spans


def screen_indices(
    data: Dataset, read: pd.DataFrame, others: FileColumns, schema: Schema, meaning: Meaning
) -> Dataset:
    # A report leaves the cell empty in a year that it could not estimate.
    data = gaps.complete(data.drop(data.frame["index"].isna(), "no index in that year"), schema)
    frame = data.frame.assign(**{name: data.frame.get(name, np.nan) for name in ("cv", "timing")})
    data = drop_repeats(replace(data, frame=frame), data.keys, ["index", "cv", "timing"], others)
    if (zero := data.frame["index"] == 0).any():
        finding = (
            f"The index is zero for {_which(data.frame[zero])}. A zero has no logarithm and was left out, "
            "so the stock may look larger at that time than it was."
        )
        advice = (
            "Give a small value, such as half the smallest that could be observed, or leave the cell empty."
        )
        data = data.with_checks([Check("Index of zero", "warn", finding, advice, size=int(zero.sum()))])
        data = data.drop(zero, "index of zero")
    if any(source.columns.get("index") == "filled_in" for source in data.sources):
        data = data.with_note("A survey missed some strata, and its totals are read with those filled in.")
    cv = data.frame["cv"].where(data.frame["cv"] > 0)
    filled = cv.fillna(cv.groupby(data.frame["index_name"]).transform("median"))
    if (lacking := cv.isna() & filled.notna()).any():
        which = _which(data.frame[lacking])
        data = data.with_note(f"The median CV of the other years stands in for a zero or empty one: {which}.")
    return replace(data, frame=data.frame.assign(cv=filled))


def says_numbers(name: str) -> bool:
    """Whether an index's name says that it counts animals. "Abundance" is said of biomass too."""
    return bool(re.search(r"number|(?<![a-z])(counts?|num)(?![a-z])", name, re.IGNORECASE))


def _which(records: pd.DataFrame) -> str:
    return listed(
        f"{quoted(name)} in {spans(years)}" for name, years in records.groupby("index_name")["year"]
    )
