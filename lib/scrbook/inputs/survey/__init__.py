"""The tables of a trawl survey: tows, catches, strata, and the animals that were measured and aged.

Checks:
    Weights: Warns if only numbers were read, though a column looks like weights. The index is then of numbers, and
        not of biomass.
        Remedy: Name that column as weight in `columns`, or as ignore if it is not wanted.
    Conversion of numbers: Warns if `conversions` has an unread column that looks like a factor for numbers. One
        factor then converts both the weights and the numbers.
        Remedy: Name that column as factor_number in `columns`, or as ignore if it is not wanted.
"""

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
from scrbook.inputs.survey import exchange, rules, tows, values
from scrbook.inputs.survey.names import CATCH, LISTED, RANGES, TOW, from_exchange
from scrbook.text.phrases import counted

_LABELS = ("survey", "tow", "stratum", "division", "vessel", "gear", "part", "sex", "station", "rectangle")
_BOUNDS = tuple(f"{name}_{end}" for name in RANGES for end in ("min", "max"))
_IN_FORCE = ("year", "first_year", "last_year")


class _Table(Schema):
    @property
    def amounts(self) -> tuple[str, ...]:
        """A factor on a measured animal must wait until its sample has been raised."""
        return ("weight", "number") if "weight" in self.names else ()

    @property
    def signed(self) -> tuple[str, ...]:
        return (*RANGES, *_BOUNDS)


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
            "latitude",
            "longitude",
            *CATCH,
            "depth",
            "rectangle",
            "station",
            *SCALES,
        ),
        TOW,
    ),
    "catches": _table(("tow",), ("survey", "year", "part", *CATCH, *SCALES), TOW),
    "strata": _table(
        ("stratum", "area"),
        ("survey", "division", *_IN_FORCE, "design_year", *_BOUNDS, "rectangle"),
        ("survey", "stratum"),
    ),
    "length_data": _table(
        ("tow", "length"), ("survey", "year", "part", "sex", "number", "raising_factor", *SCALES)
    ),
    "age_data": _table(("length", "age"), (*TOW, "number")),
    "conversions": _table(
        ("factor",),
        ("survey", "vessel", "gear", *_IN_FORCE, "length", "factor_number"),
        ("survey", "vessel", "gear"),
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

    Files as agencies keep them:
        A sex of U, 0, X, 9 or "unknown": It means not sexed, though where there are only 0 and 1, each is a sex.
            Name any other such code in `columns`, as unsexed = "3". F and Female are one sex.
        An age of 99, or of 0 for animals as long as adults: Those rows are not aged. 99 is an age only if more
            animals are over 80.
        A weight of 0 beside a positive number: The weight is not known, and is taken from the number.
        A row for each species in the tows: A rule on the species in `include` keeps the tows that caught none, as
            empty.
        A mark of validity in the catches: A rule on it leaves out the tow, and does not make it empty.
        Tow numbers that recur by vessel or cruise: They are refused until `columns` has an entry such as tow =
            "vessel + tow". Each file then needs that column.
        Two nets at one station: They are one sample if `columns` names their station, or has sum_over = "net".
            Their catches and swept areas are added. A column headed station is used unasked only if it joins most
            tows in twos or threes.
        A factor from each sample to its catch: Name it as raising_factor. It raises the lengths and never the
            catch, and may differ by size category. If none is above 1, they are the fractions sampled.
        Headings with units, such as Area_swept_ha, area_km2 or catch_g: They are converted. A conversion of your
            own stands, with a warning if the areas' headings contradict it.
        Lengths in both cm and mm, with a column LngtCode or length_unit: Those in cm are converted.
        Tows with no stratum: Each is placed by its depth, latitude, longitude or rectangle. In the strata, a blank
            sets no limit, and an upper limit belongs to the next stratum if there is one. A tow in no stratum is
            left out and counted, and one in two strata is refused.
        A stratum's rectangles: They may be in one cell, as "44F1 44F2", or have a row each. Their areas are then
            added, unless every stratum repeats one area.

    DATRAS exchange files, zipped or not:
        Layout: Those of downloads from 2010 and 2018 are read. The one headed RecordHeader, with longer names, is
            not.
        Species: The column species is the ValidAphiaID or, in the old layout, the SpecCode. A rule on SpecCode
            takes in the species' other codes.
        Hauls: A haul is its year, quarter, country, ship, gear, station and number. Each quarter is a survey. Rules
            may name any column, as in Quarter=1.
        Validity: HaulVal V and N (no oxygen, and so no fish) count, unless `include` names HaulVal. A catch with
            SpecVal 0 is not known.
        Numbers: HLNoAtLngt × SubFactor, and × HaulDur / 60 for the data type C. With no lengths, TotalNo.
        Weights: CatCatchWgt, once for each category. One that is missing, or tenfold off its lengths, is worked out
            from them, at the species' median weight for its length cubed.

    Args:
        {shared}
        name: Which table, with its optional columns in brackets. Any may also have a survey.
            "tows": year, tow, stratum (or the depth, latitude or rectangle that gives it), swept_area or
            distance, [width, vessel, gear, month, latitude, longitude, station, weight, number, sample_weight].
            "catches": tow, weight (kg) or number, [year, part, sample_weight]. "strata": stratum, area,
            [division, first_year, last_year, design_year, rectangle, and a _min and a _max of depth, latitude
            and longitude]. "length_data": tow, length (mm), [year, number, part, sex, raising_factor,
            multiply_by]. "age_data": year or tow, length, age, [number]. "conversions": factor, [factor_number,
            length, vessel, gear, year, first_year, last_year]. "totals": year, biomass (t), and biomass_se or
            variance_of_mean with trawlable_units. A DATRAS exchange file gives the tows, the catches, the
            lengths or the ages.

    Example:
        >>> tows = read_survey_records("tows.csv", columns={"swept_area": "hectares / 100"})
        >>> strata = read_survey_records("strata.csv", name="strata")
    """
    if name not in _TABLES:
        raise InputError(f'A survey has no table called "{name}". {did_you_mean(name, _TABLES)}')
    return assemble(paths, name, _TABLES[name], _screen, adjust=rules.adjust, **options)


def _screen(
    data: Dataset, read: pd.DataFrame, others: FileColumns, schema: Schema, meaning: Meaning
) -> Dataset:
    fixed = from_exchange(data)  # its columns and units are known, and need no screening
    data = exchange.screen(data, others) if fixed else values.in_our_units(data, others)
    if data.name in ("length_data", "age_data"):
        if data.name == "age_data":
            data = values.without_unread_ages(data)
        needed = [name for name in ("year", "number") if name in data.frame]
        data = gaps.complete(data, schema._replace(required=(*schema.required, *needed)))
        others.ignored |= set(map(spelling, meaning.sum_over))
        return data if fixed else _with_unread(values.as_samples(data, meaning.unsexed), others, schema)
    placed = fixed or "stratum" not in data.frame  # the strata may then say where each tow lies
    _refuse_blanks(
        data,
        [
            name
            for name in (*schema.required, *data.keys)
            if name in (*TOW, *schema.required) and not (placed and name == "stratum")
        ],
    )
    if data.name == "tows":
        data = tows.with_nets_added(data, others, meaning.sum_over)
        data = replace(data, levels_read={LISTED: read.set_index(list(data.keys))["line"]})
    if data.name in ("tows", "catches"):
        data = parts.add_up(data, others, schema, meaning.sum_over)
        data = data if fixed else _with_unread(data, others, schema).with_checks(_unread_weight(data, others))
    # These keys may be blank: for a catch in one part, or a row that holds in all years.
    further = (
        (*_IN_FORCE, "length")
        if data.name == "conversions"
        else ("part", "year", "first_year", "design_year")
    )
    if not (keys := [key for key in dict.fromkeys([*data.keys, *further]) if key in data.frame]):
        raise InputError(
            "conversions does not say which tows a factor is for. Add a vessel, a gear or years."
        )
    if data.name == "strata":
        data = values.one_row_a_stratum(data, keys)
    if data.name == "conversions":
        data = data.with_checks(_unread_factor(data, others))
    compared = [name for name in schema.names if name in data.frame and name not in keys]
    if "year" in data.frame and data.frame["year"].notna().all():
        data = replace(data, frame=data.frame.astype({"year": "int64"}))
    data = drop_repeats(replace(data, keys=tuple(keys)), keys, compared, others, tows.remedy)
    return tows.with_stations(data, others) if data.name == "tows" else data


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
    advice = f"Add {setting(data.name, 'weight', likely[0])} to columns, or name it as ignore there."
    return [Check("Weights", "warn", finding, advice)]


def _unread_factor(data: Dataset, others: FileColumns) -> list[Check]:
    likely = [name for name in others.unread if re.search("num|count|abund", name, re.IGNORECASE)]
    if "factor_number" in data.frame or not (
        likely := [n for n in likely if spelling(n) not in others.ignored]
    ):
        return []
    finding = f"{quoted(likely[0])} is not read, so one factor converts both the weights and the numbers."
    advice = f"Add {setting(data.name, 'factor_number', likely[0])} to columns, or name it as ignore there."
    return [Check("Conversion of numbers", "warn", finding, advice)]


def _with_unread(data: Dataset, others: FileColumns, schema: Schema) -> Dataset:
    """With the doubts about columns that were not read, such as a species or a mark of validity."""
    amount = next((data.frame[name] for name in ("weight", "number") if name in data.frame), 1.0)
    frame = data.frame.assign(year=data.frame.get("year", 0), amount=amount).fillna({"amount": 0})
    if "_emptied" in frame:  # the rest of such a row is about another species
        frame = frame[~frame["_emptied"]]
    judged = replace(data, frame=frame, keys=("year",))
    required = ("year", *(["stratum"] if "stratum" in frame else []), "amount")
    return data.with_checks(
        screen_unread(judged, others, schema._replace(required=required, keys=judged.keys, series=False))
    )
