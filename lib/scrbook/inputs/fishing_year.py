"""Years that start in another month than January, and seasons that the start of the year cuts in two."""

import re
from calendar import month_name

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs.layouts.table import Table

_CLOSED, _QUIET = 0.05, 0.15  # of the busiest month's records
_SPLIT = 0.1  # of the records, on the smaller side of the year's start


def in_fishing_years(table: Table, start: int) -> Table:
    """Move the months before `start` to the year before, unless the file's years are fishing years already."""
    frame = table.frame
    if start == 1 or _has_fishing_years(table):
        return table
    if "month" not in frame:
        raise InputError(
            f"{table.findings.file}: it has no month or date, so its years cannot start in {month_name[start]}. "
            'Add one. If its years are fishing years already, name that column "fishing_year".'
        )
    years = (frame["year"] - (frame["month"] < start)).where(frame["month"].notna())
    return table._replace(frame=frame.assign(year=years))


def _has_fishing_years(table: Table) -> bool:
    heading = table.source.columns.get("year", "")
    return table.header.split_years or re.search("fishing|season", heading, re.IGNORECASE) is not None


def season_check(frame: pd.DataFrame, tables: list[Table], start: int) -> list[Check]:
    """Warn if a year's records are the end of one season and the start of the next.

    Checks:
        Fishing year: Warns if the year starts within the fishing season, with at least {_SPLIT:.0%} of the records
            on each side, so that each year's index blends two seasons. A season ends at a pause of two closed
            months or four quiet ones. Years without dates are taken for calendar years if the first or last holds
            half a season, or if the catch rates show it. The check also warns if `fishing_year_start` seems to have
            shifted years that were fishing years already.
            Remedy: Set `fishing_year_start` to the season's first month. If the file has fishing years already,
            name that column fishing_year.
    """
    if "month" not in frame or all(map(_has_fishing_years, tables)):
        return []
    fished = frame.loc[frame["month"].notna() & (frame["effort"] > 0)]
    if fished["year"].nunique() < 2:
        return []
    dated = any("year" not in table.header.found for table in tables)
    if start > 1 and not dated and _pairs_better(fished, fished["month"] >= start, -1, margin=4):
        finding = (
            f"The records before {month_name[start]} were moved to the year before, but their catch rates go "
            "with those of the year that the file gives."
        )
        advice = 'If the file has fishing years already, name that column "fishing_year".'
        return [Check("Fishing year", "warn", finding, advice)]
    shares = fished["month"].value_counts(normalize=True).reindex(range(1, 13), fill_value=0)
    if (season := _season(shares)) is None:
        return []
    opens, closes = season
    opening = (fished["month"] - opens) % 12 < (start - opens) % 12
    if (share := min(opening.mean(), 1 - opening.mean())) < _SPLIT:
        return []
    # A plain column of years may hold the season already. Then its first and last year are whole.
    first, last = (fished["year"] == fished["year"].agg(end) for end in ("min", "max"))
    halves = opening[first].mean() > 0.85 or opening[last].mean() < 0.03
    if not (dated or start > 1 or halves or _pairs_better(fished, opening, 1, margin=1.5)):
        return []
    finding = (
        f"The season runs from {month_name[opens]} to {month_name[closes]}, but the year starts in "
        f"{month_name[start]}. Each year's index thus blends two seasons."
    )
    advice = f"Set fishing_year_start to {opens}."
    if not dated:
        advice += ' If the file has fishing years already, name that column "fishing_year" instead.'
    return [Check("Fishing year", "warn", finding, advice, size=share)]


def _season(shares: pd.Series) -> tuple[int, int] | None:
    """The months after and before the longest pause in the fishing, of two closed months or four quiet ones."""
    busy = shares / shares.max()
    two_years = "".join(np.select([busy < _CLOSED, busy < _QUIET], ["c", "q"], " ")) * 2
    pause = max(re.finditer("[cq]{4,}|c{2,}", two_years), key=lambda run: len(run[0]), default=None)
    return None if pause is None else (pause.end() % 12 + 1, (pause.start() - 1) % 12 + 1)


def _pairs_better(fished: pd.DataFrame, opening: pd.Series, lag: int, margin: float) -> bool:
    """Whether the opening months' catch rate goes with that of the rest `lag` years on, not with its own year's.

    `margin` is in units of half the chance error of the comparison.
    """
    caught = fished[fished["catch"] > 0]
    logs = np.log(caught["catch"] / caught["effort"])
    for name in caught.columns.intersection(["month", "vessel"]):
        within_years = logs - logs.groupby([opening, caught["year"]]).transform("mean")
        logs -= within_years.groupby(caught[name]).transform("mean").fillna(0)
    rates = logs.groupby([opening, caught["year"]]).mean().unstack(0)
    if rates.shape[1] < 2:
        return False
    own, lagged = ((rates[True] - rates[False].rename(lambda y, by=by: y - by)).dropna() for by in (0, lag))
    return len(lagged) >= 4 and bool(own.var() > lagged.var() * np.exp(margin / np.sqrt(len(lagged))))
