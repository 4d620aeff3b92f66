"""Signs of trouble that only the whole series shows: a change of unit, a stray year, a year that is not over.

Checks:
    Stray year: Warns if one or two years lie over 40 years from the rest, such as 1903 for 1993. Beside three or
        more other years, a gap of over 15 years is enough, or of over 5 if the stray years have few records. They
        are used as written.
        Remedy: Correct the year, or leave it out with `exclude`.
    Codes for missing values: Warns if the largest value in a column is 99, 999 or the like, and over three times
        the next largest. It is used as a real value.
        Remedy: If it means "not known", leave those cells blank, or use the rule of `exclude` that the warning
        gives.
    Units: Warns if a step from one year to the next looks like a change of unit. The median and the 90th percentile
        of the catch rate must both move {_JUMPS[effort][0]}-fold; or a mean index or number {_ABUNDANCE_JUMP}-fold
        (more in an erratic series); or a total catch between {_JUMPS[catch_t][0]}-fold and
        {_JUMPS[catch_t][1]:,}-fold. Smaller factors, such as pounds for kg, are not detected.
        Remedy: Give every year the same unit. If the change is real, give your reason in `accepted`.
    Last year: Warns if the last year looks incomplete. Either its logbooks end before months that held 15% of the
        records in the {_RECENT} years before, or it has under half the logbook records, length classes or catch of
        the lowest of those years. It does not warn if chance explains the gap, or if a catch or number of at most
        {_CLOSED:.0%} of that lowest year's shows a closure.
        Remedy: Treat that year's result as provisional, or set `last_year` to the year before.
"""

from calendar import month_name
from itertools import pairwise

import numpy as np
import pandas as pd

from scrbook.checks import Check, check
from scrbook.inputs.findings import place_of
from scrbook.inputs.request import Schema
from scrbook.text.phrases import counted, listed, spans

# The least and the greatest step that passes for a change of unit. Days for hours is the smallest slip in a
# catch rate, at 24. A catch may fall by any factor when a fishery closes, so only about 1,000 is suspect.
_JUMPS = {"effort": (12, np.inf), "catch_t": (200, 5_000)}
_ABUNDANCE_JUMP = 50
_CLOSED = 0.02  # of the usual catch: a closure, not a year that has just begun
_RECENT = 3  # years against which the last is judged


def screen(frame: pd.DataFrame, schema: Schema, share_years: tuple[int, ...]) -> list[Check]:
    checks = [
        check for name in ("year", "year_class") if name in frame for check in _stray_years(frame, name)
    ]
    checks += _missing_codes(frame, schema)
    if "year" in frame and not schema.series:
        scaled = frame[~frame["year"].isin(share_years)] if share_years else frame
        checks += [*_unit_check(scaled, schema.value), *_last_year_check(frame, schema)]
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
    return [Check("Stray year", "warn", finding, advice, size=len(records), about=stray)]


def _missing_codes(frame: pd.DataFrame, schema: Schema) -> list[Check]:
    """SPSS declares codes such as 999 as missing, and an export to text forgets that."""
    for name in (name for name in schema.measures if name in frame and not name.endswith("_max")):
        values, code = frame[name], frame[name].max()
        nines = code in (99, 999, 9999, 99_999, 999_999, 9_999_999)
        if nines and (values < code).sum() >= 10 and code > 3 * values[values < code].max():
            records = frame[values == code]
            finding = (
                f"The {name} is {code:.0f} in {counted(len(records), 'record')}, far above all others, "
                f"first at {place_of(records.iloc[0])}."
            )
            advice = f"If that means not known, give exclude the rule {name}={code:.0f}."
            if schema.series and "tow" in frame and "length" not in frame:  # that rule would make it a zero
                advice = "If that means not known, leave those cells blank."
            return [Check("Codes for missing values", "warn", finding, advice, size=len(records))]
    return []


def _groups(frame: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    for name in ("survey", "stock", "index_name"):
        if name in frame:
            return [(f" in {label}", records) for label, records in frame.groupby(name)]
    return [("", frame)]


def _unit_check(frame: pd.DataFrame, value: str) -> list[Check]:
    what = {"effort": "catch rate", "catch_t": "catch"}.get(value, value.replace("_", " "))
    least, most = _JUMPS.get(value, (_ABUNDANCE_JUMP, np.inf))
    if value == "effort":
        fished = frame.loc[(frame["catch"] > 0) & (frame["effort"] > 0), ["year", "catch", "effort"]]
        # A new unit moves good and poor hauls alike; a new target species does not.
        rates = (fished["catch"] / fished["effort"]).groupby(fished["year"])
        levels = [("", pd.DataFrame({year: np.quantile(r, [0.5, 0.9]) for year, r in rates}).T)]
    else:
        levels = [(name, records.groupby("year")[[value]].mean()) for name, records in _groups(frame)]
    jumps, compared = {}, False
    for name, level in levels:
        token = 1 if value == "catch_t" else 0  # tonnes, as are often given for a closure
        if len(level := level[(level > token).all(axis=1)]) < 2:
            continue
        compared, ratios = True, level.to_numpy()[1:] / level.to_numpy()[:-1]
        sizes = np.maximum(ratios.min(axis=1), 1 / ratios.max(axis=1))
        # An index of recruits alone may move 50-fold by nature, but then its other steps are large too.
        usual = min(np.median(sizes) ** 7, 500) if len(sizes) >= 6 and value != "effort" else 1
        for (before, year), size, ratio in zip(pairwise(level.index), sizes, ratios[:, 0], strict=True):
            if max(least, usual) <= size <= most:
                change = "rises" if ratio > 1 else "falls"
                jumps[f"{change} {size:,.0f}-fold from {before} to {year}{name}"] = float(size)
    if not compared:
        return []
    finding = f"The {what} {listed(jumps, 4) or 'shows no change of unit from year to year'}."
    advice = (
        "Look for a change of unit there, such as tonnes for kg or minutes for hours, and give every year one "
        "unit. If the change is real, give your reason in the parameter accepted."
    )
    return [check("Units", not jumps, finding, advice, size=max(jumps.values(), default=None))]


def _last_year_check(frame: pd.DataFrame, schema: Schema) -> list[Check]:
    """A survey that was cut short is left to the analysis, which can tell what that does to the result."""
    years, value = np.sort(frame["year"].unique()), schema.value
    if len(years) < 2 or value not in ("effort", "catch_t", "number"):
        return []
    last, signs = years[-1], dict[str, float]()
    recent = frame[frame["year"] >= years[-_RECENT - 1 :][0]]
    if value == "effort" and "month" in frame:
        signs |= _early_end(recent, last, schema.fishing_year_start)
    for name, records in _groups(recent):
        yearly = records.groupby("year")[value]
        sizes, totals = yearly.sum() if value == "catch_t" else yearly.size(), yearly.sum()
        if last not in sizes or len(sizes) < 2:
            continue
        now, least = sizes[last], sizes.drop(last).min()
        closed = value != "effort" and totals[last] <= _CLOSED * totals.drop(last).min()
        together = len(records) / _visits(records) if value == "effort" else 2
        by_chance = value != "catch_t" and least - now < 2 * np.sqrt(least * together)
        if now < least / 2 and not closed and not by_chance:
            size = f"{now:,.0f} t" if value == "catch_t" else counted(now, "record")
            signs[f"has {size}{name}, against at least {least:,.0f} in the years before"] = 1 - now / least
    finding = f"{last} {'; it '.join(signs) or 'looks as complete as the years before'}."
    advice = f"If {last} is not complete, treat its result as provisional, or set last_year to {years[-2]}."
    return [check("Last year", not signs, finding, advice, size=max(signs.values(), default=None))]


def _visits(records: pd.DataFrame) -> int:
    """How many records count as independent: the hauls of a vessel's month come together."""
    if "vessel" in records and "month" in records:
        return len(records[["year", "month", "vessel"]].drop_duplicates())
    return len(records)


def _early_end(recent: pd.DataFrame, last: int, start: int) -> dict[str, float]:
    months = (recent["month"] - start) % 12  # since the start of the year
    now, before = (months[mask].dropna() for mask in (recent["year"] == last, recent["year"] < last))
    if now.empty or before.empty:
        return {}
    end = int(now.quantile(0.99, interpolation="higher"))  # a stray record does not make a season
    later = (before > end).mean()
    # A small fleet may miss the last months by chance.
    if later < 0.15 or (later < 0.5 and (1 - later) ** _visits(recent.loc[now.index]) > 0.005):
        return {}
    usual = f"the years before had {later:.0%} of their records later"
    return {f"has hardly a record after {month_name[(end + start - 1) % 12 + 1]}, while {usual}": later}
