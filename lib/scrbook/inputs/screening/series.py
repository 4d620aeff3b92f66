"""Signs of trouble that only the whole series shows: a change of unit, a stray year, a year that is not over."""

from calendar import month_name
from itertools import pairwise

import numpy as np
import pandas as pd

from scrbook.checks import Check, check
from scrbook.inputs.findings import place_of
from scrbook.inputs.request import Schema
from scrbook.phrases import counted, listed, spans

# Days for hours is the smallest slip in a catch rate, at 24. Abundance itself can move more than tenfold.
_RATE_JUMP, _ABUNDANCE_JUMP = 12, 50
_RECENT = 3  # years against which the last is judged


def screen(frame: pd.DataFrame, schema: Schema) -> list[Check]:
    checks = [
        check for name in ("year", "year_class") if name in frame for check in _stray_years(frame, name)
    ]
    checks += _missing_codes(frame, [name for name in schema.measures if name in frame])
    if "year" in frame and not schema.series:
        checks += [*_unit_check(frame, schema.value), *_last_year_check(frame, schema.value)]
    return checks


def _stray_years(frame: pd.DataFrame, name: str) -> list[Check]:
    """Such as 1903 for 1993: one or two years that are far from the rest, or apart and thinly recorded."""
    counts = frame[name].value_counts().sort_index()
    if not (np.diff(counts.index) > 5).any():
        return []
    runs = [run for _, run in counts.groupby((counts.index.to_series().diff() > 5).cumsum())]
    stray = []
    for run in (run for run in runs if len(run) <= 2 and run.sum() < len(frame) / 3):
        gap = min(abs(other - year) for other in counts.index.difference(run.index) for year in run.index)
        rest = counts.drop(run.index)
        if gap > 40 or (len(rest) > 2 and (gap > 15 or run.max() < rest.median() / 4)):
            stray += run.index.tolist()
    if not stray:
        return []
    records = frame[frame[name].isin(stray)]
    finding = (
        f"{spans(stray)}, in {counted(len(records), 'record')}, is far from the other years, "
        f"{spans(counts.index.drop(stray))}. The first is at {place_of(records.iloc[0])}."
    )
    advice = f"Correct it if it is a slip, or give exclude the rule {name}={','.join(map(str, stray))}."
    return [Check("Stray year", "warn", finding, advice)]


def _missing_codes(frame: pd.DataFrame, names: list[str]) -> list[Check]:
    """SPSS declares codes such as 999 as missing, and an export to text forgets that."""
    for name in names:
        values, code = frame[name], frame[name].max()
        nines = code in (99, 999, 9999, 99_999, 999_999, 9_999_999)
        if nines and (values < code).sum() >= 10 and code > 3 * values[values < code].max():
            records = frame[values == code]
            finding = (
                f"The {name} is {code:.0f} in {counted(len(records), 'record')}, far above all others, "
                f"first at {place_of(records.iloc[0])}."
            )
            advice = f"If that means not known, give exclude the rule {name}={code:.0f}."
            return [Check("Codes for missing values", "warn", finding, advice)]
    return []


def _groups(frame: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    for name in ("survey", "stock"):
        if name in frame:
            return [(f" in {label}", records) for label, records in frame.groupby(name)]
    return [("", frame)]


def _unit_check(frame: pd.DataFrame, value: str) -> list[Check]:
    if value == "effort":
        what, limit = "catch rate", _RATE_JUMP
        fished = frame.loc[(frame["catch"] > 0) & (frame["effort"] > 0), ["year", "catch", "effort"]]
        # A new unit moves good and poor hauls alike; a new target species does not.
        rates = (fished["catch"] / fished["effort"]).groupby(fished["year"])
        levels = [("", pd.DataFrame({year: np.quantile(r, [0.5, 0.9]) for year, r in rates}).T)]
    else:
        what, limit = "catch" if value == "catch_t" else value.replace("_", " "), _ABUNDANCE_JUMP
        levels = [(name, records.groupby("year")[[value]].mean()) for name, records in _groups(frame)]
    steps = []
    for name, level in levels:
        level = level[(level > 0).all(axis=1)]
        for (before, year), (old, new) in zip(pairwise(level.index), pairwise(level.to_numpy()), strict=True):
            ratios = new / old
            size = max(ratios.min(), 1 / ratios.max())
            change = "rises" if ratios.min() > 1 else "falls"
            steps.append((size, f"{change} {size:,.0f}-fold from {before} to {year}{name}"))
    if not steps:
        return []
    jumps = [text for size, text in steps if size >= limit]
    finding = listed(jumps, 4) or f"never moves {limit}-fold from year to year"
    advice = "Look for a change of unit there, such as tonnes for kg or minutes for hours."
    return [check("Units", not jumps, f"The {what} {finding}.", advice)]


def _last_year_check(frame: pd.DataFrame, value: str) -> list[Check]:
    years = np.sort(frame["year"].unique())
    if len(years) < 2:
        return []
    last, signs = years[-1], []
    recent = frame[frame["year"] >= years[-_RECENT - 1 :][0]]
    if value == "effort" and "month" in frame:
        signs += _early_end(recent, last)
    for name, records in _groups(recent):
        yearly = records.groupby("year")[value]
        sizes = yearly.sum() if value == "catch_t" else yearly.size()
        # A fishery changes from year to year more than a survey's design does.
        share = 1 / 2 if value in ("effort", "catch_t", "number") else 4 / 5
        if last in sizes and len(sizes) > 1 and sizes[last] < share * sizes.drop(last).min():
            size = f"{sizes[last]:,.0f} t" if value == "catch_t" else counted(sizes[last], "record")
            least = sizes.drop(last).min()
            signs.append(f"has {size}{name}, against at least {least:,.0f} in the years before")
    finding = "; it ".join(signs) or "looks as complete as the years before"
    advice = f"If {last} is not complete, treat its result as provisional, or set last_year to {years[-2]}."
    return [check("Last year", not signs, f"{last} {finding}.", advice)]


def _early_end(recent: pd.DataFrame, last: int) -> list[str]:
    now, before = (recent["month"][mask].dropna() for mask in (recent["year"] == last, recent["year"] < last))
    if now.empty or before.empty:
        return []
    end = int(now.quantile(0.99, interpolation="higher"))  # a stray record does not make a season
    later = (before > end).mean()
    usual = f"the years before had {later:.0%} of their records later"
    return [f"has hardly a record after {month_name[end]}, while {usual}"] if later >= 0.15 else []
