"""An input as an author would describe it under "Data". All is read from its columns, so any notebook's can be."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from pandas.api.types import is_float_dtype, is_integer_dtype, is_numeric_dtype

from scrbook.display.data_record import Input
from scrbook.inputs import Dataset
from scrbook.text.numbers import amount, percent, stated
from scrbook.text.phrases import counted, listed, natural_order, spans

# By the input's name. These are described even where they only stand beside the main data.
SUBJECTS = {
    "catch_data": "The catch-at-length data",
    "survey_data": "The survey's numbers at length",
    "length_data": "The length data",
    "age_data": "The age readings",
    "catch_totals": "The catch statistics",
    "catches": "The catch records",
    "indices": "The indices",
    "tows": "The survey data",
    "totals": "The survey totals",
}
# The columns whose levels are counted, with their plurals.
_FACTORS = {
    "stock": "stocks",
    "survey": "surveys",
    "stratum": "strata",
    "vessel": "vessels",
    "country": "countries",
    "gear": "gears",
    "area": "areas",
    "division": "divisions",
}
_TOW = ("year", "survey", "vessel", "stratum", "tow")  # a tow's number may recur in any of the others
_MOST_NAMED = 4  # levels of a factor, gaps in the years, and reasons
_MATERIAL = 0.01  # the share of the records from which those left out are mentioned


def describe_data(inputs: Iterable[Input], catch_unit: str | None = None, concealed: bool = False) -> str:
    """If the report has `concealed` logbooks, no label or catch is given, since either could be one vessel's."""
    said, years = [], ""
    for each in inputs:
        data = each.used
        frame, subject, contents = data.frame, _subject(data), _contents(data, concealed)
        if "year" not in frame or frame["year"].isna().all():
            said.append(f"{subject} comprise {contents or counted(len(frame), 'record')}.")
        else:
            before, years = (
                years,
                "the fishing years " * (data.fishing_year_start != 1) + _years(frame["year"]),
            )
            span = "the same years" if years == before and frame["year"].nunique() > 1 else years
            said.append(f"{subject} cover {span}{f', and comprise {contents}' if contents else ''}.")
            said.append("" if concealed else _catch(data, catch_unit))
        said.append(_left_out(each.read, data))
    return " ".join(filter(None, said))


def _subject(data: Dataset) -> str:
    if name := data.name.removesuffix("data").replace("_", " ").strip():
        return SUBJECTS.get(data.name, f"The {name} data")
    if "effort" in data.frame:
        return "The logbooks"
    return "The survey data" if {"survey", "stratum"} & set(data.frame) else "The data"


def _years(values: pd.Series) -> str:
    years = np.unique(values.dropna().astype(int))
    absent = np.setdiff1d(np.arange(years[0], years[-1] + 1), years)
    if (np.diff(years) > 1).sum() > _MOST_NAMED:
        return f"{len(years)} of the years from {years[0]} to {years[-1]}"
    if 0 < len(absent) < len(years):
        return f"{years[0]}–{years[-1]} except {spans(absent)}"
    return spans(years)


def _contents(data: Dataset, concealed: bool) -> str:
    """Such as "1,200 tows from 12 strata"; nothing for a single series by year."""
    frame = data.frame
    if data.keys == ("year",):
        return ""
    if "index_name" in frame and "year" in frame and not concealed:
        series = frame.groupby("index_name", observed=True)["year"]
        named = listed(f"{name} ({_years(years)})" for name, years in series)
        return f"{counted(len(series), 'series', 'series')}: {named}"
    sources = [
        _levels(frame[name], name, named=not concealed and name != "vessel")
        for name in _FACTORS
        if name in frame and not is_float_dtype(frame[name]) and frame[name].nunique() > 1
    ]
    size, ranges = counted(len(frame), "tow" if data.name == "tows" else "record"), []
    if "tow" in frame and data.name != "tows" and frame["tow"].notna().all():
        tows = frame[[name for name in _TOW if name in frame]].drop_duplicates()
        sources.insert(0, counted(len(tows), "tow"))
    has_lengths = "length" in frame and is_numeric_dtype(frame["length"])
    if has_lengths and data.length_edges:
        plus = "+" * all(
            edges[-1] == np.inf and edges[-2] == frame["length"].max() for edges in data.length_edges.values()
        )
        classes = counted(frame["length"].nunique(), "length class", "length classes")
        size = f"{classes} ({_range(frame['length'], '–')}{plus} mm)"
    elif has_lengths and data.name in ("length_data", "age_data"):  # any other's unit is not known
        ranges.append(f"lengths of {_range(frame['length'])} mm")
    # In logbooks, an age could be a vessel's.
    if "age" in frame and is_integer_dtype(frame["age"]) and not ("effort" in frame or concealed):
        ranges.append(f"{'ages' if frame['age'].nunique() > 1 else 'age'} {_range(frame['age'])}")
    return (
        f"{size}{f' from {listed(sources)}' if sources else ''}{f', for {listed(ranges)}' if ranges else ''}"
    )


def _levels(values: pd.Series, factor: str, named: bool) -> str:
    levels = sorted(values.dropna().unique(), key=natural_order)
    count = counted(len(levels), factor, _FACTORS[factor])
    # Codes, such as gears 1 and 2, would tell a reader nothing.
    worded = named and len(levels) <= _MOST_NAMED and not any(str(each).isdigit() for each in levels)
    return f"{count} ({listed(levels)})" if worded else count


def _range(values: pd.Series, between: str = " to ") -> str:
    return between.join(dict.fromkeys(stated(round(float(each), 2)) for each in (values.min(), values.max())))


def _catch(data: Dataset, unit: str | None) -> str:
    """Of a yearly series, or of logbooks. The rows of any other table may overlap, and cannot be added."""
    if "catch_t" in data.frame and data.keys == ("year",):
        column, unit, subject = "catch_t", "t", "The catch"
    elif {"catch", "effort"} <= set(data.frame) and not data.keys:
        column, subject = "catch", "The catch in these records"
    else:
        return ""
    yearly = data.frame.groupby("year")[column].sum(min_count=1).dropna()
    if not yearly.sum() > 0:
        return ""
    least, most, last = yearly.idxmin(), yearly.idxmax(), yearly.index[-1]
    if least == most:
        return f"{subject} totals {amount(yearly.sum())} {unit}." if unit else ""
    if not unit:
        share = percent(yearly[least] / yearly[most])
        return f"{subject} peaked in {most}, and was lowest in {least}, at {share} of the peak."
    low, high, latest = (f"{amount(yearly[year])} {unit} in {year}" for year in (least, most, last))
    return f"{subject} ranged from {low} to {high}{'' if last in (least, most) else f', and was {latest}'}."


def _left_out(read: Dataset, data: Dataset) -> str:
    """The years before the first or after the last were not asked for, and are no loss."""
    lost = {
        why: count for why, count in data.dropped.items() if not re.fullmatch("(before|after) [0-9]{4}", why)
    }
    whole = sum(lost.values()) + len(data.frame)
    if data.length_edges and "number" in read.frame and "number" in data.frame:
        animals = read.frame["number"].sum()
        if (
            abs(data.frame["number"].sum() - animals) < _MATERIAL * animals
        ):  # those classes were all but empty
            lost = {why: count for why, count in lost.items() if why in read.dropped}
    reasons = sorted(((count, why) for why, count in lost.items() if count), reverse=True)
    if not (total := sum(lost.values())) or total < _MATERIAL * whole:
        return ""
    which = "read" if whole == data.records_read else "for the years chosen"
    lead = f"Of the {whole:,} records {which}, {counted(total, 'was', 'were')} left out"
    if len(reasons) == 1:
        return f"{lead}, for this reason: {reasons[0][1]}."
    named = [f"{why} ({count:,})" for count, why in reasons[:_MOST_NAMED]]
    if rest := sum(count for count, _ in reasons[_MOST_NAMED:]):
        named.append(f"others ({rest:,})")
    return f"{lead}, for these reasons: {'; '.join(named)}."
