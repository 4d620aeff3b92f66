"""Refits with the last years peeled off, and Mohn's rho.

Checks:
    Retrospective pattern: Warns if Mohn's rho is beyond ±{RHO_LIMIT}, which means that the newest estimate has
        tended to be revised in one direction. It also warns if the revisions go both ways but average over
        {_LARGEST_REVISION:.0%} in size, or if no peel could be compared.
        Remedy: Expect this year's estimate to be revised likewise, and say so with the result.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.text.phrases import counted, listed

__all__ = ["Retrospective", "on_scale_of", "retrospective"]

# The usual rule of thumb (Hurtado-Ferro et al. 2015) puts the limit near 0.2.
RHO_LIMIT = 0.2
_LARGEST_REVISION = 0.3  # on average, for revisions that cancel out in rho
_MOST_PEELS = 30


@dataclass(frozen=True, eq=False)
class Retrospective:
    series: dict[int, pd.Series]  # by the last year of data, the full fit first
    peels: pd.DataFrame  # last_year, compared_at, peel_value, full_value, relative_difference, note

    @property
    def rho(self) -> float:
        """The mean over the peels that could be fitted."""
        return float(self.peels["relative_difference"].mean())

    def check(self, name: str = "Retrospective pattern") -> Check:
        failed = self.peels.loc[self.peels["note"] != "", "last_year"].tolist()
        if len(failed) == len(self.peels):
            return Check(
                name,
                "warn",
                "No peel could be compared, so revisions cannot be judged. The series may be too short.",
            )
        rho = f"{self.rho:+.2f}".replace("-", "−") if round(self.rho, 2) else "0.00"
        finding = f"Mohn's rho is {rho} over {counted(len(self.peels) - len(failed), 'peel')}."
        if failed:
            finding += f" No result for data ending in {listed(failed)}."
        if abs(self.rho) > RHO_LIMIT:
            finding += f" The newest estimate has tended to be revised {'down' if self.rho > 0 else 'up'}."
            return Check(
                name,
                "warn",
                finding,
                "Expect this year's estimate to be revised likewise.",
                size=abs(self.rho),
            )
        if (size := self.peels["relative_difference"].abs().mean()) > _LARGEST_REVISION:
            finding += f" The revisions go both ways, and average {size:.0%} in size."
            return Check(
                name, "warn", finding, "Expect this year's estimate to be revised as much.", size=size
            )
        return Check(name, "pass", finding)

    def __repr__(self) -> str:
        return f"Mohn's rho {self.rho:+.3f}\n{self.peels.to_string(index=False)}"


def retrospective(
    full: pd.Series,
    refit: Callable[[int], pd.Series],
    last_year: int,
    peels: int = 5,
    *,
    rescale: bool = False,
) -> Retrospective:
    """Compare `full` with `refit(year)`, the series from data up to that year, for each of `peels` years.

    Series are indexed by year or year class and compared by that label, at each peel's last one.
    `refit` raises InputError where it cannot fit. `rescale` is for an index that has no unit.
    """
    require_peels(peels)
    series, rows = {last_year: full}, []
    for year in range(last_year - 1, last_year - peels - 1, -1):
        try:
            peel = refit(year)
        except InputError as error:
            rows.append({"last_year": year, "note": str(error).partition(". ")[0]})
            continue
        series[year] = peel = on_scale_of(full, peel) if rescale else peel
        end = peel.index.max()
        value, final = peel.get(end, np.nan), full.get(end, np.nan)
        note = "not estimable" if np.isnan(value - final) else ""
        rows.append(
            {"last_year": year, "compared_at": end, "peel_value": value, "full_value": final, "note": note}
        )
    table = pd.DataFrame(rows, columns=["last_year", "compared_at", "peel_value", "full_value", "note"])
    table = table.astype({"compared_at": "Int64", "peel_value": float, "full_value": float})
    table.insert(4, "relative_difference", table["peel_value"] / table["full_value"] - 1)
    return Retrospective(series, table)


def require_peels(peels: int) -> None:
    if not 0 <= peels <= _MOST_PEELS:
        raise InputError(f"peels is {peels}. Give the years to peel off, from 0 to {_MOST_PEELS}, such as 5.")


def on_scale_of(standard: pd.Series, series: pd.Series) -> pd.Series:
    """`series` rescaled to the geometric mean that `standard` has over their common years."""
    return series * np.exp(np.log(standard / series).mean())


def require_year(frame: pd.DataFrame, year: int) -> pd.DataFrame:
    """The records up to `year`, for a peel. Without records in that year it would repeat another peel."""
    if not (frame["year"] == year).any():
        raise InputError(f"no records in {year}")
    return frame[frame["year"] <= year]
