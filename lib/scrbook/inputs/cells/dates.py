"""Years, months, ages and dates.

Checks:
    Two-digit years: Warns if a column has years of both two and four digits. Two digits are read as 1950 to 2049,
        though they may be a slip or a code for an unknown year.
        Remedy: Write every year with four digits, or leave an unknown one blank.
    Time zone: Warns if times are in UTC, and over 5% of them fall from 11:00 on the last day of a month; or if any
        does, and the times look like local midnights. Those records may belong to the next month.
        Remedy: Add the zone to `columns`, such as time_zone = "Europe/Oslo", or "UTC".
"""

import calendar
import re
from functools import lru_cache

import numpy as np
import pandas as pd

from scrbook.inputs.cells.numbers import MISSING, MISSING_CODES
from scrbook.inputs.findings import Findings, quoted
from scrbook.inputs.forms.grid import PLAIN_NUMBER, Column
from scrbook.inputs.limits import FIRST_YEAR, LAST_YEAR, OLDEST_AGE

_PIVOT = 50  # fixed, so that a file reads the same in any year
# English, the Nordic languages, German, French, Spanish and Portuguese.
_MONTH_NAMES = (
    "january januar januari janúar janvier enero janeiro",
    "february februar februari febrúar février febrero fevereiro",
    "march mars marts märz marzo março",
    "april apríl avril abril",
    "may mai maj maí mayo maio",
    "june juni júní juin junio junho",
    "july juli júlí juillet julio julho",
    "august augusti ágúst août agosto",
    "september septembre septiembre setembro",
    "october oktober október octobre octubre outubro",
    "november nóvember novembre noviembre novembro",
    "december desember dezember décembre diciembre dezembro",
)
_RANGES = {"month": (1, 12), "age": (0, OLDEST_AGE)}
_REMEDIES = {
    "month": ("is not a month", "Give a month as 1 to 12 or by name, or leave it blank."),
    "age": ("is not an age", "Give an age in whole years, such as 3 or 8+."),
    "year": ("is not a year", f"Give one year from {FIRST_YEAR} to {LAST_YEAR}, or name the column as date."),
}
PLUS = r"[0-9]+(?: ?\+|[ _]?plus)"
SPLIT_YEAR = r"((?:18|19|20)[0-9]{2}) ?[/–_-] ?((?:18|19|20)?[0-9]{2})\**"  # such as 2011/12
_UTC = r"(?:Z| ?\+00(?::?00)?| ?UTC| ?GMT)$"
_TIME = r"(?:[ T:]+[0-9]{1,2}:[0-9]{2}.*)?$"


def month_number(word: str) -> int | None:
    word = word.casefold().rstrip(".")
    found = [i for i, names in enumerate(_MONTH_NAMES, 1) if len(word) > 2 and f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 else None


def _full_year(year: int) -> int:
    return year + (2000 if year < _PIVOT else 1900) if 0 <= year < 100 else year


def split_year(text: str) -> int | None:
    """The year in which one such as 2011/12 starts."""
    both = re.fullmatch(SPLIT_YEAR, text)
    return int(both[1]) if both and str(int(both[1]) + 1).endswith(both[2]) else None


def _whole(text: str, kind: str) -> float:
    """NaN if missing, and infinite if it cannot be read."""
    if re.fullmatch(MISSING, text, re.IGNORECASE):
        return np.nan
    if kind == "month" and (month := month_number(text)):
        return month
    if kind == "age":
        text = re.sub(r" ?\+$|[ _]?plus$", "", text.casefold())
    if kind == "year" and (year := split_year(text)):
        return year
    if kind == "year":  # a footnote's star, or a thousands separator from a spreadsheet's format
        text = re.sub(r"^([12])[ ,.']([0-9]{3}(?:[.,]0+)?)$", r"\1\2", text.rstrip("* "))
    text = re.sub(",(0+)$", r".\1", text)
    if not re.fullmatch(PLAIN_NUMBER, text) or not float(text).is_integer():
        return np.inf
    return np.nan if float(text) in MISSING_CODES else float(text)


def read_whole(column: Column, name: str, findings: Findings) -> np.ndarray:
    kind = name if name in _RANGES else "year"
    column.limit_levels(findings, name)
    values = np.array([_whole(text, kind) for text in column.texts], dtype=float)
    if kind == "year" and (short := (values >= 0) & (values < 100)).any():
        example = column.texts[short].iloc[0]
        reading = f"{quoted(example)} was read as {_full_year(int(values[short][0]))}."
        findings.note(f"Years have two digits: {reading}")
        if (values >= FIRST_YEAR).any():
            advice = "If it is a slip, or a code for an unknown year, correct it."
            findings.warn("Two-digit years", f"years have both two and four digits. {reading}", advice)
        values[short] = [_full_year(int(year)) for year in values[short]]
    if kind == "year" and (split := column.words(SPLIT_YEAR) & np.isfinite(values)).any():
        findings.note(
            f"A year such as {column.texts[split].iloc[0]} is named by its start, {values[split][0]:.0f}."
        )
    if kind == "age":
        for text in column.texts[column.words(PLUS)]:
            note_plus_group(text, findings)
    least, most = _RANGES.get(kind, (FIRST_YEAR, LAST_YEAR))
    column.reject(findings, (values < least) | (values > most), *_REMEDIES[kind])
    return values[column.codes]


def note_plus_group(text: str, findings: Findings) -> None:
    findings.note(
        f"The plus group {quoted(text)} was read as its youngest age; it holds several year classes."
    )


@lru_cache(maxsize=4096)  # a date is read again for each of year and month that it is compared with
def _readings(text: str) -> dict[str, tuple[int, int]]:
    """The year and month of a date in each order in which it is valid; under "" if the order is plain."""
    text = re.sub(_TIME, "", text, count=1)
    if compact := re.fullmatch("((?:18|19|20)[0-9]{2})([0-9]{2})([0-9]{2})", text):
        text = "-".join(compact.groups())
    parts = re.findall(r"[0-9]{1,8}|[^\W0-9_]+", text)
    named = [part for part in parts if not part.isascii() or not part.isdigit()]
    numbers = [part for part in parts if part not in named]
    if len(parts) not in (2, 3) or len(named) > 1:
        return {}
    if named:
        month = str(month_number(named[0]) or 0)
        year, rest = (numbers[0], numbers[1:]) if len(numbers[0]) == 4 else (numbers[-1], numbers[:-1])
        trials = {"": (year, month, rest[0] if rest else "1")}
    elif len(parts) == 2:
        year, month = sorted(parts, key=len, reverse=True)
        trials = {"": (year, month, "1")} if len(year) == 4 and "." not in text[2:] else {}
    else:
        a, b, c = parts
        trials = {"": (a, b, c)} if len(a) == 4 else {"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)}
    valid = {}
    for order, (year, month, day) in trials.items():
        y, m = _full_year(int(year)), int(month)
        plausible = len(year) in (2, 4) and FIRST_YEAR <= y <= LAST_YEAR and 1 <= m <= 12
        if plausible and 1 <= int(day) <= calendar.monthrange(y, m)[1]:
            valid[order] = y, m
    return valid


def _local(column: Column, zone: str | None, findings: Findings) -> pd.Series:
    """Midnight on the first of a month in Oslo is still the month before in UTC."""
    stamps = column.texts[column.texts.str.contains(_UTC)].str.replace(_UTC, "", regex=True)
    if stamps.empty:
        return column.texts
    times = pd.to_datetime(stamps, format="ISO8601", utc=True, errors="coerce").dropna()
    if zone:
        local = times.dt.tz_convert(zone).dt.tz_localize(None).dt.floor("D")
        return column.texts.mask(column.texts.index.isin(times.index), local.astype("str"))
    late = times.index[times.dt.is_month_end & (times.dt.hour >= 11)]
    share = np.isin(column.codes, late).mean()
    # True times of day fall so late in the month too seldom to matter. Local midnights are all alike.
    if share > 0.05 or (share > 0 and (times - times.dt.floor("D")).nunique() <= 3):
        findings.warn(
            "Time zone",
            f"the times are in UTC, and {share:.0%} of them, such as {quoted(column.texts[late[0]])}, are in the "
            "next month further east. They were read in UTC.",
            'Add the zone in which they were written to columns, such as time_zone = "Europe/Oslo", or "UTC".',
        )
    return column.texts


def read_dates(
    column: Column, wanted: list[str], stated: str | None, zone: str | None, findings: Findings
) -> dict[str, np.ndarray]:
    """The `wanted` of year and month. Day and month are told apart by the whole column, never row by row."""
    missing = column.words(MISSING) | (column.texts == "-9").to_numpy(dtype=bool)
    # A million times of day fall on a few thousand days.
    codes, days = (
        _local(column, zone, findings).str.replace(r"[ T][0-9]{1,2}:[0-9]{2}.*$", "", regex=True).factorize()
    )
    readings = [_readings(day) for day in days]
    orders = ["dmy", "mdy", "ymd"]
    if not column.words(r"[0-9]{2}-[0-9]{2}-[0-9]{2}(?:[^0-9].*)?").any() and stated != "ymd":
        orders.remove("ymd")  # a short year comes first only between hyphens
    if column.words(r"[0-9]{1,2}\.[0-9]{1,2}\..*").any() and stated != "mdy":
        orders.remove("mdy")  # and with points the day comes first
    fits = {order: sum(order in reading for reading in readings) for order in orders}
    orders = [order for order in orders if fits[order] == max(fits.values())]
    parts = [("year", "month").index(part) for part in wanted]
    tables = [
        np.array([r.get("", r.get(order, (np.nan, np.nan))) for r in readings], dtype=float)[codes][:, parts]
        for order in ([stated] if stated in orders else orders)
    ]
    unread = np.isnan(tables[0][:, 0])
    remedy = "Write all dates in one order, best as 2024-03-31."
    column.reject(findings, unread & ~missing, "is not a date like the others", remedy)
    differs = np.any([(table != tables[0]).any(axis=1) for table in tables], axis=0) & ~unread
    remedy = f"Add date_order = {' or '.join(map(quoted, orders))} to columns."
    column.reject(findings, differs, "can be read as more than one date", remedy)
    return {part: tables[0][column.codes, i] for i, part in enumerate(wanted)}
