"""The tables of a trawl survey: tows, catches, strata, and the animals that were measured and aged."""

import re
from dataclasses import replace
from typing import Unpack

import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs.arguments import Options, with_shared_arguments
from scrbook.inputs.assemble import assemble
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of, quoted
from scrbook.inputs.forms.files import Paths
from scrbook.inputs.forms.grid import spelling
from scrbook.inputs.request import SCALES, Meaning, Schema, setting
from scrbook.inputs.screening import gaps, parts
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.inputs.screening.repeats import drop_repeats
from scrbook.inputs.screening.unread import screen_unread
from scrbook.text.phrases import counted

TOW = ("survey", "year", "tow")  # what names a tow, as far as a file has these columns
LISTED = "lines of the tows"  # in levels_read: every tow of the files, even if a rule then left it out

_LABELS = ("survey", "tow", "stratum", "division", "vessel", "gear", "part", "sex")
_POSITION = ("latitude", "longitude")
_CATCH = ("weight", "number", "sample_weight")
_IN_FORCE = ("year", "first_year", "last_year")


class _Table(Schema):
    @property
    def amounts(self) -> tuple[str, ...]:
        """A factor on a measured animal must wait until its sample has been raised."""
        return ("weight", "number") if "weight" in self.names else ()

    @property
    def signed(self) -> tuple[str, ...]:
        return _POSITION


def _table(required: tuple[str, ...], optional: tuple[str, ...], keys: tuple[str, ...] = ()) -> Schema:
    labels = tuple(name for name in _LABELS if name in required + optional)
    return _Table(required, optional, labels, keys, series=True)


_TABLES = {
    "tows": _table(
        ("year", "tow", "stratum"),
        (
            "survey",
            "swept_area",
            "distance",
            "width",
            "vessel",
            "gear",
            "month",
            *_POSITION,
            *_CATCH,
            *SCALES,
        ),
        TOW,
    ),
    "catches": _table(("tow",), ("survey", "year", "part", *_CATCH, *SCALES), TOW),
    "strata": _table(("stratum", "area"), ("survey", "division", *_IN_FORCE), ("survey", "stratum")),
    "length_data": _table(("tow", "length"), ("survey", "year", "part", "sex", "number", *SCALES)),
    "age_data": _table(("length", "age"), (*TOW, "number")),
    "conversions": _table(
        ("factor",), ("survey", "vessel", "gear", *_IN_FORCE), ("survey", "vessel", "gear")
    ),
    "totals": _table(
        ("year", "biomass"),
        ("survey", "biomass_se", "biomass_df", "variance_of_mean", "trawlable_units"),
        ("survey", "year"),
    ),
}


@with_shared_arguments
def read_survey_records(paths: Paths, *, name: str = "tows", **options: Unpack[Options]) -> Dataset:
    """Read one of the tables of a stratified survey, for `SurveyIndex`.

    Args:
        {shared}
        name: Which table, with its optional columns in brackets. Any may also have a survey.
            "tows": year, tow, stratum, swept_area or distance, [width, vessel, gear, month, latitude,
            longitude, weight, number, sample_weight]. "catches": tow, weight (kg) or number, [year, part,
            sample_weight]. "strata": stratum, area, [division, first_year, last_year]. "length_data": tow,
            length (mm), [year, number, part, sex, multiply_by]. "age_data": year or tow, length, age, [number].
            "conversions": factor, [vessel, gear, year, first_year, last_year]. "totals": year, biomass (t),
            and biomass_se or variance_of_mean with trawlable_units.

    Example:
        >>> tows = read_survey_records("tows.csv", columns={"swept_area": "hectares / 100"})
        >>> strata = read_survey_records("strata.csv", name="strata")
    """
    if name not in _TABLES:
        raise InputError(f'A survey has no table called "{name}". {did_you_mean(name, _TABLES)}')
    return assemble(paths, name, _TABLES[name], _screen, **options)


def _screen(
    data: Dataset, read: pd.DataFrame, others: FileColumns, schema: Schema, meaning: Meaning
) -> Dataset:
    if data.name in ("length_data", "age_data"):
        if data.name == "age_data":
            data = data.drop(data.frame["age"].isna(), "not aged")
        needed = [name for name in ("year", "number") if name in data.frame]
        data = gaps.complete(data, schema._replace(required=(*schema.required, *needed)))
        return _with_unread(data, others, schema)
    _refuse_blanks(data, [*schema.required, *(key for key in data.keys if key in TOW)])
    if data.name in ("tows", "catches"):
        data = _with_unread(parts.add_up(data, others, schema, meaning.sum_over), others, schema)
        data = data.with_checks(_unread_weight(data, others))
    if data.name == "tows":
        data = replace(data, levels_read={LISTED: read.set_index(list(data.keys))["line"]})
    # These keys may be blank: for a catch in one part, or a row that holds in all years.
    further = _IN_FORCE if data.name == "conversions" else ("part", "year", "first_year")
    if not (keys := [key for key in dict.fromkeys([*data.keys, *further]) if key in data.frame]):
        raise InputError(
            "conversions does not say which tows a factor is for. Add a vessel, a gear or years."
        )
    values = [name for name in schema.names if name in data.frame and name not in keys]
    if "year" in data.frame and data.frame["year"].notna().all():
        data = replace(data, frame=data.frame.astype({"year": "int64"}))
    return drop_repeats(replace(data, keys=tuple(keys)), keys, values, others)


def _refuse_blanks(data: Dataset, names: list[str]) -> None:
    """To pass over such a row would lose a tow from the mean, or turn a catch into a zero."""
    for name in names:
        if len(blank := data.frame[data.frame[name].isna()]):
            raise InputError(
                f"{place_of(blank.iloc[0])}: no {name}, as in {counted(len(blank), 'row')} in all. "
                f"Fill it in, or give exclude the rule {data.name}.{name}= to leave them out."
            )


def _unread_weight(data: Dataset, others: FileColumns) -> list[Check]:
    likely = [name for name in others.unread if re.search("weight|wgt|wt|kg|biomass", name, re.IGNORECASE)]
    likely = [name for name in likely if spelling(name) not in others.ignored]
    if "weight" in data.frame or "number" not in data.frame or not likely:
        return []
    finding = (
        f"No weights were read, though there is a column {quoted(likely[0])}, so the index is of numbers."
    )
    advice = f"Add {setting(data.name, 'weight', likely[0])} to columns; or name it under ignore there."
    return [Check("Weights", "warn", finding, advice)]


def _with_unread(data: Dataset, others: FileColumns, schema: Schema) -> Dataset:
    """With the doubts about columns that were not read, such as a species or a mark of validity."""
    amount = next((data.frame[name] for name in ("weight", "number") if name in data.frame), 1.0)
    frame = data.frame.assign(year=data.frame.get("year", 0), amount=amount).fillna({"amount": 0})
    judged = replace(data, frame=frame, keys=("year",))
    required = ("year", *(["stratum"] if "stratum" in frame else []), "amount")
    return data.with_checks(
        screen_unread(judged, others, schema._replace(required=required, keys=judged.keys, series=False))
    )
