"""What was sampled in each year, and whether what was not could move the result.

Checks:
    What was sampled: Warns if a survey, stratum or area was missed in some year, or is suddenly all zeros, and the
        result moves too far once that is allowed for; or if there is then no result to compare. A change in
        coverage would be mistaken for one in the stock. Each method has its own limit, which is given with its
        checks below.
        Remedy: Follow the warning's advice, which depends on the report, and show the result both ways.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from scrbook.analysis.difference import against
from scrbook.checks import Check, check
from scrbook.errors import InputError
from scrbook.text.phrases import counted, listed, natural_order, spans

NAME = "What was sampled"
_FALSE_ALARMS = 0.01  # the chance that any level's year is taken for sudden zeros, if records are independent
_MOST_NAMED = 4


@dataclass(frozen=True, eq=False, repr=False)
class Sampling:
    """The records of `frame` by year and by the column `by`, such as stratum, area, survey or month.

    `value` names the column of catches, if a level that is suddenly all zeros should count as not sampled.
    """

    frame: pd.DataFrame
    by: str
    value: str | None = None

    def _counted(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame.groupby([self.by, "year"], observed=True).size().unstack(fill_value=0)

    @cached_property
    def records(self) -> pd.DataFrame:
        """Counts, with a row for each level and a column for each year that has any."""
        counts = self._counted(self.frame)
        return counts.reindex(pd.Index(sorted(counts.index, key=natural_order), name=self.by))

    @cached_property
    def sudden_zeros(self) -> pd.DataFrame:
        """Where every record is zero, and the level's earlier years make that too unlikely to be chance."""
        counts = self.records
        if self.value is None:
            return counts < 0
        zeros = self._counted(self.frame[self.frame[self.value] == 0]).reindex_like(counts).fillna(0)
        all_zero = (counts > 0) & (zeros == counts)
        # Years of nothing but zeros are set aside, or a run of them would excuse itself.
        usual_zeros, usual = (each.mask(all_zero, 0).cumsum(axis="columns") for each in (zeros, counts))
        chance = ((usual_zeros + 1) / (usual + 2)) ** counts
        # Records of one year are not independent: a level that has been empty and come back may be so again.
        came_back = (all_zero.cummax(axis="columns") & (zeros < counts)).cummax(axis="columns")
        return all_zero & ~came_back & (usual > 0) & (chance < _FALSE_ALARMS / counts.size)

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """Where a level has no records, or sudden zeros, in a year when others were sampled."""
        return (self.records == 0) | self.sudden_zeros

    def common(self, years: Iterable[int] | None = None) -> list[Any]:
        """The levels with no gap in any of `years`, or in any year at all."""
        gaps = self.gaps if years is None else self.gaps.loc[:, self.gaps.columns.isin(list(years))]
        return gaps.index[~gaps.any(axis="columns")].tolist()

    def is_gap(self, frame: pd.DataFrame) -> np.ndarray:
        """Whether each row of `frame` lies in a gap."""
        cells = self.gaps.stack()
        return pd.MultiIndex.from_frame(frame[[self.by, "year"]]).isin(cells.index[cells])

    def description(self) -> str:
        """The gaps in words, the latest first, and any year with no records at all."""
        years = self.records.columns
        sentences = []
        if missing := self._named(self.records == 0):
            sentences.append(f"There are no records for {missing}.")
        if zeros := self._named(self.sudden_zeros):
            sentences.append(f"Every record is zero, unlike those before, for {zeros}.")
        if not sentences and len(self.records) == 1:
            sentences.append(f"The records cover {counted(len(years), 'year')}.")
        elif not sentences:
            sentences.append(f"Every {self.by} was sampled in each of {counted(len(years), 'year')}.")
        return " ".join([*sentences, self.absent_years()]).rstrip()

    def absent_years(self) -> str:
        """A sentence on the years with no records at all, or nothing."""
        years = self.records.columns
        absent = np.setdiff1d(range(years.min(), years.max() + 1), years)
        if len(absent) > len(years) / 2:
            return f"There are records for {len(years)} of the {len(years) + len(absent)} years."
        return f"Nothing was sampled in {spans(absent)}." if len(absent) else ""

    def _named(self, cells: pd.DataFrame) -> str:
        levels: dict[tuple[int, ...], list[Any]] = {}
        for level, row in cells[cells.any(axis="columns")].iterrows():
            levels.setdefault(tuple(row.index[row]), []).append(level)
        latest = sorted(levels, key=lambda years: years[::-1], reverse=True)
        named = [f"{self._levels(levels[years])} in {spans(years)}" for years in latest[:_MOST_NAMED]]
        if others := sum(len(levels[years]) for years in latest[_MOST_NAMED:]):
            named.append(f"{others:,} more in some years")
        return "; ".join(named)

    def _levels(self, levels: list[Any]) -> str:
        if self.by == "survey":
            return f"the {listed(levels)} {'survey' if len(levels) == 1 else 'surveys'}"
        plural = "strata" if self.by == "stratum" else f"{self.by}s"
        return f"{self.by if len(levels) == 1 else plural} {listed(levels)}"

    def check(
        self,
        series: pd.Series,
        other: Callable[[], pd.Series],
        how: str,
        advice: str,
        *,
        rescale: bool = True,
        limit: float | pd.Series = 0.1,
        quantity: str = "the value for",
        name: str = NAME,
    ) -> Check:
        """Warn if the gaps could move the result.

        Args:
            series: The result, by year or year class.
            other: Gives it on the common part, or under another filling-in. It is called only if there are gaps,
                and raises InputError if there is no such result.
            how: Says what `other` is, to begin a sentence: "On the strata sampled in every year".
            advice: The remedy, for the assessor.
            rescale: Whether the series have no unit, and are put on one scale first.
            limit: The relative change in the last value that warns; or a series of limits, for the years to judge.
            quantity: What stands before the year in the finding.
            name: The check's name.
        """
        found = self.description()
        if not self.gaps.any(axis=None):
            return Check(name, "pass", found, see="sampling")
        limits = limit if isinstance(limit, pd.Series) else pd.Series({series.last_valid_index(): limit})
        try:
            changes = against(series, other(), rescale)["difference"].reindex(limits.index).dropna()
        except InputError:
            changes = pd.Series(dtype=float)
        gaps = self.gaps.stack()
        about = {f"{self.by} {level} in {year}": year for level, year in gaps.index[gaps]}
        if changes.empty:
            found += f" {how}, there is no result to compare."
            return Check(name, "warn", found, advice, see="sampling", about=about)
        # On the log scale, so that a half is as far as a double.
        sizes = np.abs(np.log1p(changes.clip(lower=-0.999)))
        at = (sizes / np.log1p(limits)).idxmax()
        moved = f"{abs(changes[at]):.0%} {'higher' if changes[at] > 0 else 'lower'}"
        if abs(changes[at]) < 0.005:
            moved = "the same"
        found += f" {how}, {quantity} {at} is {moved}."
        passed = bool(sizes[at] <= np.log1p(limits[at]))
        if isinstance(limit, pd.Series):
            moved_years = sizes.index[sizes > np.log1p(limits[sizes.index])]
            about = {gap: year for gap, year in about.items() if year in moved_years}
        return check(name, passed, found, advice, size=float(sizes[at]), see="sampling", about=about)

    def __repr__(self) -> str:
        return self.description()
