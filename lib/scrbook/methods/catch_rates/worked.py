"""The paper's model beside an analysis: for the comparison of methods, and for a notebook to fit again."""

from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.methods.catch_rates.model import plain
from scrbook.methods.catch_rates.selection import ENOUGH_EFFORT, dropped_in_turn, failures
from scrbook.methods.catch_rates.standardization import Standardization, standardize
from scrbook.stats.factor.formula import variables

if TYPE_CHECKING:
    from scrbook.methods.catch_rates.analysis import CatchRates

_MOST_RECORDS, _MOST_LEVELS = 5000, 200  # the design matrix of statsmodels is dense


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


def by_paper(rates: "CatchRates") -> "CatchRates":
    """The paper's method, fitted to the records that the user's own function and rules leave."""
    used, logbooks = rates._chosen, rates._inputs["logbooks"]
    if rates._own_rules:  # they judge single records, which the paper may sum
        frame = logbooks.frame.assign(cpue=lambda r: r["catch"] / r["effort"].where(r["effort"] > 0))
        logbooks = dropped_in_turn(
            logbooks, failures(frame, rates._own_rules, used.min_effort, used.max_unsorted)
        )
    theirs = type(rates)(logbooks, "paper", by_size=rates.by_size)
    if rates.by_size:
        theirs = theirs.select(max_unsorted=used.max_unsorted)
    else:
        theirs = theirs.select(used.min_effort if ENOUGH_EFFORT in rates._rules else 0)
    theirs = theirs.model(plain(used.terms)).without_outliers()
    _ = theirs.results
    return theirs


def examples(rates: "CatchRates", own: bool) -> list[WorkedExample]:
    """`rates` is by the paper's method, and `own` says whether that is the report's."""
    method = "" if own else "This is the paper's model, since statsmodels cannot fit the recommended one."
    found = []
    for size, whole in rates._converged.items():
        with suppress(InputError):
            part = _small_enough(whole)
            counts = f"{len(part.fit.data):,} of the {len(whole.fit.data):,} {rates.selection.unit}s"
            sample = "" if part is whole else f"Both fits are to a sample of {counts}."
            found.append(WorkedExample(size, rates.records.frame, part, f"{method} {sample}".strip()))
    return [each for each in found if each.result.converged]


def _small_enough(result: Standardization) -> Standardization:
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
