"""What a refit goes without, both in the records and in the arrays that are fitted."""

from collections.abc import Callable, Iterable, Mapping
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from scrbook.inputs import Dataset
from scrbook.methods.length.indices import SURVEY
from scrbook.methods.length.observations import Observations


class Cut(NamedTuple):
    records: Mapping[str, Callable[[pd.DataFrame], Any]]  # by input, which of its records go
    observations: Callable[[Observations], Observations]


def later_years(last_catch_year: int, last_year: int) -> Cut:
    fished, surveyed = (methodcaller("eval", f"year > {last}") for last in (last_catch_year, last_year))
    records = {"catch": fished, "totals": fished, "survey": surveyed, "indices": surveyed}
    return Cut(records, lambda data: data.until(last_catch_year, last_year))


def one_index(name: str) -> Cut:
    return Cut({"indices": lambda frame: frame["index_name"] == name}, lambda data: data.without_index(name))


def one_survey(year: int, fitted: Observations) -> Cut:
    """With that year of each index that follows the survey."""
    own = [each.name for each in fitted.indices if each.follows == SURVEY]
    records = {
        "survey": lambda frame: frame["year"] == year,
        "indices": lambda frame: (frame["year"] == year) & frame["index_name"].isin(own),
    }
    return Cut(records, lambda data: data.without_survey(year))


def is_cut(cuts: Iterable[Cut], name: str, frame: pd.DataFrame) -> np.ndarray:
    masks = [cut.records[name](frame) for cut in cuts if name in cut.records]
    return np.any([np.zeros(len(frame), bool), *masks], axis=0)


def remaining(
    cuts: Iterable[Cut], name: str, read: Dataset, changed: tuple[Dataset, np.ndarray] | None
) -> Dataset | None:
    """What the cuts leave, if anything. `changed` has the records and their rows after a function's relabelling."""
    gone = is_cut(cuts, name, read.frame)
    if changed:
        gone[changed[1]] = is_cut(cuts, name, changed[0].frame)
    return None if gone.all() else read.drop(gone, "not in this refit")
