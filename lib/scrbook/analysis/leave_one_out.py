"""How much a series depends on any one survey, fleet, area or stratum.

Checks:
    Dependence on one part of the data: Warns if leaving out one vessel, area, survey or stratum moves the last
        value by over {_LIMIT:.0%}, or if no part can be left out. The built-in reports show those refits without
        this check; a program gets it from the `check()` of a result of `leave_one_out()`.
        Remedy: Check the data of that part, and show the result without it.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from scrbook.analysis.difference import against
from scrbook.checks import Check, check
from scrbook.errors import InputError

__all__ = ["leave_one_out"]

_LIMIT = 0.2  # as for a retrospective pattern
_COLUMNS = ["factor", "level", "last_value", "last_change", "largest_change", "largest_at", "note"]


@dataclass(frozen=True, eq=False)
class LeaveOneOut:
    full: pd.Series
    series: dict[str, pd.Series]  # by "factor level", on the scale of `full`
    table: pd.DataFrame  # a row for each level, the one that moves the last value most first
    untried: dict[str, int]  # for each factor, its smallest levels that were not left out
    rescaled: bool

    @property
    def last(self) -> Any:
        return self.full.last_valid_index()

    @property
    def compared(self) -> pd.DataFrame:
        """The rows whose refit has a value in the last year."""
        return self.table.dropna(subset="last_change")

    def check(self, name: str = "Dependence on one part of the data") -> Check:
        if self.compared.empty:
            finding = f"No part of the data can be left out and still give a value for {self.last}."
            return Check(name, "warn", finding, "Nothing else in these data can confirm that value.")
        top = self.compared.iloc[0]
        change = f"{top['last_change']:+.1%}".replace("-", "−")
        finding = (
            f"The value for {self.last} moves most, by {change}, without {top['factor']} {top['level']}."
        )
        advice = f"Check the data of that {top['factor']}, and show the result without it."
        return check(name, abs(top["last_change"]) <= _LIMIT, finding, advice)

    def __repr__(self) -> str:
        return self.table.to_string(index=False)


def leave_one_out(
    full: pd.Series,
    levels: pd.DataFrame | Mapping[str, Iterable[Any]],
    refit: Callable[[str, Any], pd.Series],
    *,
    rescale: bool = False,
    most: int = 30,
) -> LeaveOneOut:
    """Compare `full` with `refit(factor, level)`, the series without that level.

    `levels` is the records, with a column for each factor, or each factor's levels with the largest first.
    The factors take turns until `most` refits are made. `refit` raises InputError where it cannot fit.
    """
    ranked = {str(factor): _largest_first(values) for factor, values in levels.items()}
    ranked = {factor: found for factor, found in ranked.items() if len(found) > 1}
    turns = zip_longest(*([(factor, level) for level in found] for factor, found in ranked.items()))
    pairs = [pair for turn in turns for pair in turn if pair]
    series, rows, last = {}, [], full.last_valid_index()
    for factor, level in pairs[:most]:
        row: dict[str, Any] = {"factor": factor, "level": str(level)}
        try:
            both = against(full, refit(factor, level), rescale)
        except InputError as error:
            rows.append(row | {"note": str(error).partition(". ")[0]})
            continue
        series[f"{factor} {level}"] = both["value"]
        if len(changes := both["difference"].dropna()):
            at = changes.abs().idxmax()
            row |= {"largest_change": changes[at], "largest_at": at}
        row |= {"last_value": both["value"].get(last, np.nan), "last_change": changes.get(last, np.nan)}
        rows.append(row | {"note": "" if last in changes else f"no value for {last} without it"})
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[2:5], float))
    table = table.sort_values("last_change", key=abs, ascending=False, kind="stable", ignore_index=True)
    untried = pd.Series([factor for factor, _ in pairs[most:]]).value_counts().to_dict()
    return LeaveOneOut(full, series, table.astype({"largest_at": "Int64"}), untried, rescale)


def _largest_first(values: Iterable[Any]) -> list[Any]:
    if not isinstance(values, pd.Series):
        return list(values)
    counts = values.value_counts()
    return counts.index[counts > 0].tolist()
