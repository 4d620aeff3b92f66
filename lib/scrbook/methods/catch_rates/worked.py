"""The paper's model on records few enough for a notebook to fit again in statsmodels, whose design is dense."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from scrbook.methods.catch_rates.standardization import Standardization, standardize
from scrbook.stats.factor.formula import variables

_MOST_RECORDS, _MOST_LEVELS = 5000, 200


class WorkedExample(NamedTuple):
    """A series as the library fitted it, for a notebook to fit again.

    Args:
        size: "total" or "large".
        hauls: The records that were selected, before any were summed to cells.
        result: The library's fit and index. `result.fit.data` has the records or cells that it fitted.
        note: What was fitted, if that is not the report's own model and data.
    """

    size: str
    hauls: pd.DataFrame
    result: Standardization
    note: str


def small_enough(result: Standardization) -> Standardization:
    """Itself, or else the model fitted to a sample of the records in each term's commonest levels."""
    records = result.fit.data
    kept = np.ones(len(records), dtype=bool)
    for term in result.terms:
        levels = records.groupby(variables(term), observed=True).ngroup()
        kept &= levels.isin(levels[kept].value_counts().index[:_MOST_LEVELS]).to_numpy()
    if kept.all() and len(records) <= _MOST_RECORDS:
        return result
    rows = np.sort(np.random.default_rng(0).permutation(np.flatnonzero(kept))[:_MOST_RECORDS])
    return standardize(result.model.with_terms(result.terms), records.iloc[rows])
