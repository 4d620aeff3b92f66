"""Values that do not mean what they seem to: codes for "unknown", and amounts in a stated unit.

Checks:
    Codes for missing values: In `age_data`, warns if a year has at least three animals of age 0, and over a tenth
        of them, that are longer than the median of the second age above 0. That year's zeros are then left out as
        unread ages, except for animals shorter than any older one.
        Remedy: Leave an unread age blank.
    Areas of strata: Warns if each stratum has a row for each rectangle, all with one area that could be a single
        ICES rectangle's. It is taken as the whole stratum's area, so the totals may be far too low.
        Remedy: Give each stratum one row, with its whole area, and its rectangles in one cell.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from scrbook.checks import Check
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of, quoted
from scrbook.inputs.forms.grid import spelling
from scrbook.inputs.layouts.datras import UNITS
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.inputs.survey.names import stated_unit
from scrbook.text.phrases import counted

_MASSES = {"weight": "kg", "sample_weight": "kg", "biomass": "tonnes", "biomass_se": "tonnes"}
_LENGTH_UNIT = r"lngtcode|len(?:gth)?(?:code|units?)|units?"


def in_our_units(data: Dataset, others: FileColumns) -> Dataset:
    """A heading's unit of mass is believed, unless `columns` converts it. So is a column of units of length."""
    for source, table in enumerate(others.tables):
        for name in _MASSES.keys() & table.header.found.keys() & {*data.frame}:
            heading, rule = table.header.heading(name), table.header.found[name][1]
            size = stated_unit(heading, "mass") if rule.text == rule.column else None
            if size and (factor := size / (1 if _MASSES[name] == "kg" else 1000)) != 1:
                values = data.frame[name].mask(data.frame["source"] == source, data.frame[name] * factor)
                data = replace(data, frame=data.frame.assign(**{name: values}))
                data = data.with_note(f"{quoted(heading)} was converted to {_MASSES[name]}.")
    as_written = "length" in data.frame and all(
        table.header.found["length"][1].times == 1 for table in others.tables
    )
    for name in (n for n in others.unread if as_written and re.fullmatch(_LENGTH_UNIT, spelling(n))):
        units = {"mm": 1, "cm": 10} | (UNITS if spelling(name) == "lngtcode" else {})
        texts = others.texts(name, data.frame, as_written=True)
        sizes = texts.cat.categories.str.lower().map(units).to_numpy(float)[texts.cat.codes]
        if spelling(name) not in others.ignored and (sizes == 1).any() and (sizes == 10).any():
            lengths = data.frame["length"].mask(sizes == 10, data.frame["length"] * 10)
            data = replace(data, frame=data.frame.assign(length=lengths))
            return data.with_note(f"The lengths that {quoted(name)} marks as cm were converted to mm.")
    return data


def without_unread_ages(data: Dataset) -> Dataset:
    """99 is a code where hardly any animal is nearly so old, and 0 where its animals are as long as adults."""
    data = data.drop(data.frame["age"].isna(), "not aged")
    age = data.frame["age"]
    if (age == 99).sum() > (age[age != 99] > 80).sum():
        data = data.drop(age == 99, "not aged (code 99)")
    frame = data.frame
    zero, older = frame["age"] == 0, frame[frame["age"] > 0]
    if not zero.any() or older["age"].nunique() < 2:
        return data
    # The second age, since an autumn's age 0 can be as long as a spring's age 1.
    too_long = frame["length"][zero] > older.groupby("age")["length"].median().iloc[1]
    year = frame.get("year", pd.Series(0, frame.index))
    by_year = too_long.groupby(year).agg(["sum", "mean"])
    coded = zero & year.isin(by_year.index[(by_year["sum"] >= 3) & (by_year["mean"] > 0.1)])
    if not (coded := coded & (frame["length"] >= older["length"].min())).any():
        return data
    finding = (
        f"The age 0 is given to animals of up to {frame['length'][coded].max():g} mm, so it was taken as a code "
        f"for an unread age in {counted(int(coded.sum()), 'record')}, first at {place_of(frame[coded].iloc[0])}."
    )
    advice = "Leave an unread age blank, so that it can be told from a true age of 0."
    found = Check("Codes for missing values", "warn", finding, advice, size=int(coded.sum()))
    return data.drop(coded, "not aged (code 0)").with_checks([found])


def as_samples(data: Dataset, unsexed: Sequence[str]) -> Dataset:
    """With the user's codes for no sex as blanks, and a fraction sampled as the factor that raises it."""
    frame = data.frame
    if "sex" in frame and unsexed:
        codes = [
            each for each in frame["sex"].cat.categories if each.casefold() in map(str.casefold, unsexed)
        ]
        frame = frame.assign(sex=frame["sex"].cat.remove_categories(codes))
    if "raising_factor" in frame and frame["raising_factor"].max() <= 1 > frame["raising_factor"].min():
        frame = frame.assign(raising_factor=1 / frame["raising_factor"])
        data = data.with_note("No raising factor is above 1, so each was taken as the fraction sampled.")
    return replace(data, frame=frame)


def one_row_a_stratum(data: Dataset, keys: Sequence[str]) -> Dataset:
    """A stratum may have a row for each rectangle, with that rectangle's area or with its own on each."""
    frame = data.frame
    if "rectangle" not in frame:
        return data
    data = data.drop(frame.duplicated([*keys, "rectangle", "area"]), "repeats an earlier record")
    frame = data.frame
    stratum = frame.groupby(list(keys), dropna=False).ngroup()
    if not (further := stratum.duplicated()).any():
        return data
    names = frame["rectangle"].astype("str").fillna("").groupby(stratum).transform(" ".join)
    areas = frame["area"].groupby(stratum)
    repeated = areas.nunique().max() == 1
    joined = frame.assign(
        rectangle=names.astype("category"), area=areas.transform("max" if repeated else "sum")
    )
    data = replace(data, frame=joined).drop(further, "joined to another row of its stratum")
    if not repeated:
        return data.with_note("The areas of each stratum's rectangles were added.")
    said = "The rows of each stratum have one area, which was taken as that of the whole stratum."
    if not frame["area"].between(700, 4500).all():  # an ICES rectangle, in square nautical miles or km
        return data.with_note(said)
    advice = "Give each stratum one row, with its whole area, and its rectangles in one cell."
    return data.with_checks(
        [Check("Areas of strata", "warn", f"{said} It could be one rectangle's.", advice)]
    )
