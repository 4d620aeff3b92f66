"""What is not there: years that were not asked for, missing values, and rows left out because they were zero.

Checks:
    Missing values: Warns if over {_MUCH_MISSING:.0%} of the records, or all those of the last year, were left out
        for a missing value. An age that is never reported, and an earlier survey that was not made, do not count.
        Remedy: If a blank cell means zero, or "the same as above", fill it in.
    Zero rows: Warns if a long table by age holds no zero, and {_FEW_ABSENT:.0%} or more of its rows are absent.
        They are taken as unknown, so a mean is too high if the export left out the zeros.
        Remedy: Add absent_rows = "zero" or absent_rows = "missing" to `columns`.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of
from scrbook.inputs.limits import enforce
from scrbook.inputs.request import WHOLE, Schema, setting
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.text.phrases import counted, listed, spans

_MUCH_MISSING = 0.1
_FEW_ABSENT = 0.01


def _files(data: Dataset) -> str:
    return listed(data.frame["file"].cat.categories)


def within_years(data: Dataset, first: int | None, last: int | None) -> tuple[Dataset, np.ndarray]:
    """The records of the chosen years, and which those were."""
    if "year" not in data.frame or data.frame["year"].isna().all():
        return data, np.ones(len(data.frame), dtype=bool)
    years = data.frame["year"].to_numpy()
    early, late = years < (-np.inf if first is None else first), years > (np.inf if last is None else last)
    if (early | late | np.isnan(years)).all():
        asked = " ".join(f"{word} {year}" for word, year in (("from", first), ("up to", last)) if year)
        raise InputError(
            f"{_files(data)}: no record {asked}; the years are {spans(years[~np.isnan(years)])}. "
            "Check first_year and last_year."
        )
    return data.drop(early, f"before {first}").drop(late[~early], f"after {last}"), ~(early | late)


def complete(data: Dataset, schema: Schema) -> Dataset:
    """Drop the records with a missing value, and warn if that is much of the data."""
    before, needed = data.frame, list(dict.fromkeys([*schema.required, *data.keys]))
    for name in needed:
        if (missing := data.frame[name].isna()).all():
            raise InputError(
                f"{_files(data)}: no record has a value for {name}. Check the export and columns."
            )
        data = data.drop(missing, f"{name} missing")
    whole = [name for name in WHOLE if name in before and data.frame[name].notna().all()]
    data = replace(data, frame=data.frame.astype(dict.fromkeys(whole, "int64")))
    if "year" in before:
        least, most = data.frame["year"].min(), data.frame["year"].max()
        remedy = f"Look for a slip in the years {least} and {most}, or set first_year and last_year."
        enforce(_files(data), "years from first to last", most - least, remedy)
    if len(data.frame) == len(before):
        return data
    if schema.across:  # an export may have a column for an age that is never reported
        classes = [schema.across, *(name for name in ("survey", "stock") if name in before)]
        before = before[before.groupby(classes)[schema.value].transform("count") != 0]
    last_lost = "year" in before and not schema.series and before["year"].max() > most
    if schema.series:  # a report's table has an empty cell for what it could not estimate
        before = before.dropna(subset=[name for name in needed if name in schema.measures])
    elif schema.across and not last_lost:  # a survey that was not made is a gap, which the analysis judges
        sample = [key for key in data.keys if key != schema.across]
        before = before[before.groupby(sample)[schema.value].transform("count") != 0]
    if (lost := len(before) - len(data.frame)) <= _MUCH_MISSING * len(before) and not last_lost:
        return data
    name = next(name for name in needed if before[name].isna().any())
    finding = (
        f"{lost:,} of {len(before):,} records were left out for a missing value, "
        f"such as the {name} in {place_of(before[before[name].isna()].iloc[0])}."
    )
    finding += f" They include all of {before['year'].max():.0f}." if last_lost else ""
    advice = "If a blank cell means zero, or the same as above, fill it in."
    return data.with_checks([Check("Missing values", "warn", finding, advice, size=lost / len(before))])


def absent_rows(
    data: Dataset, read: pd.DataFrame, others: FileColumns, schema: Schema, stated: str
) -> Dataset:
    """A database returns no row where nothing was caught, and a mean without those zeros is too high."""
    if not schema.across or stated == "missing" or (not stated and schema.across == "length"):
        return data
    size, keys = schema.across, list(data.keys)
    with_zeros = [] if stated else read["source"][read[schema.value] == 0].unique()
    if not (doubted := ~others.in_matrix(data.frame) & ~np.isin(data.frame["source"], with_zeros)).any():
        return data
    long = data.frame[doubted].dropna(subset=keys)
    series = [name for name in ("survey", "stock") if name in keys]
    samples = long.drop_duplicates([key for key in keys if key != size]).drop(columns=size)
    classes = long.groupby([*series, size])["year"].agg(_first="min", _last="max").reset_index()
    wanted = samples.merge(classes, on=series) if series else samples.merge(classes, how="cross")
    if schema.value == "index":  # a survey may take up an age, or give it up
        wanted = wanted[wanted["year"].between(wanted["_first"], wanted["_last"])]
    # What a rule has left out is not absent.
    ruled = any(outcome.column.casefold() in (size, schema.value) for outcome in data.rules.values())
    present = pd.MultiIndex.from_frame((read if ruled else data.frame)[keys])
    absent = wanted[~pd.MultiIndex.from_frame(wanted[keys]).isin(present)]
    if absent.empty:
        return data
    if stated:
        zeros = absent[data.frame.columns].assign(**{schema.value: 0.0})
        zeros = zeros.assign(**{name: np.nan for name in zeros if name.startswith("_")})
        finding = f"Added {counted(len(zeros), 'record')} of zero, for the {size}s without a row."
        data = replace(data, frame=pd.concat([data.frame, zeros], ignore_index=True))
        return data.with_checks([Check("Zero rows", "pass", finding)])
    if (share := len(absent) / len(wanted)) < _FEW_ABSENT:
        return data.with_note(f"{counted(len(absent), size)} without a row: taken as unknown, not as zero.")
    first = absent.iloc[0]
    finding = (
        f"{listed(absent['file'].unique())}: no value is zero, and {len(absent):,} of {len(wanted):,} rows "
        f"({share:.0%}) are absent, such as {size} {first[size]:g} beside line {first['line']}. "
        "They were taken as unknown, not as zero."
    )
    advice = (
        f"If rows are left out where none were caught, add {setting(data.name, 'absent_rows', 'zero')} to "
        'columns. If they are unknown, write "missing" in place of "zero".'
    )
    return data.with_checks([Check("Zero rows", "warn", finding, advice, size=share)])
