"""Tows to the mean catch per standard tow in each stratum.

Checks:
    Duplicates: In a table of catch at age by tow, warns if a tow's number recurs within a year and stratum. All
        those rows are averaged as separate tows.
        Remedy: Remove any tow that was entered twice.
    Tow distance: Warns if the median tow is over {_FAR_FROM_STANDARD} times longer or shorter than
        `standard_distance`, which suggests another unit; kilometres are too near to be detected. It also warns if
        {_FEW_UNKNOWN:.0%} of a year's tows have no distance, since they are taken as standard tows.
        Remedy: Convert to nautical miles in `columns`, such as distance = "metres / 1852", and fill in missing
        distances.
"""

from dataclasses import replace

import numpy as np

from scrbook.checks import Check, check
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.inputs.screening.repeats import drop_repeats
from scrbook.text.phrases import counted

_FAR_FROM_STANDARD = 3  # times; metres and minutes are caught, kilometres cannot be
_FEW_UNKNOWN = 0.1  # of any year's tows


def stratum_means(data: Dataset, others: FileColumns, standard_distance: float) -> Dataset:
    """The rows of a matrix may be tows. Means pass through unchanged."""
    keys, by_tow = list(data.keys), [bool(table.header.classes) for table in others.tables]
    if "distance" in data.frame:
        data = data.drop(data.frame["distance"] == 0, "tow distance of zero")
        data = data.with_checks(_distance_checks(data, by_tow, standard_distance))
        scale = (standard_distance / data.frame["distance"]).fillna(1)
        data = replace(data, frame=data.frame.assign(mean_per_tow=data.frame["mean_per_tow"] * scale))
    frame = data.frame
    is_tow = np.array(by_tow)[frame["source"]]
    # Empty tows are alike, and two ships may use one tow number, so only another file can repeat a tow.
    occurrence = frame.groupby(["source", *keys]).cumcount().where(is_tow, 0)
    data = replace(data, frame=frame.assign(occurrence=occurrence))
    data = drop_repeats(data, [*keys, "occurrence"], ["mean_per_tow"], others)
    if not any(by_tow):
        return data
    # Repeated tows can be known only by their numbers.
    checks = [c for c in data.checks if c.name != "Duplicates" or c.status != "pass" or "tow" in frame]
    twice = frame.duplicated(["source", *keys, "tow"]) & frame["tow"].notna() if "tow" in frame else None
    if twice is not None and twice.any():
        checks = [each for each in checks if each.name != "Duplicates"]
        count = len(frame[twice].drop_duplicates(["source", "line"]))
        finding = (
            f"The number of an earlier tow in that year and stratum recurs in {counted(count, 'row')}, "
            f"first at {place_of(frame[twice].iloc[0])}. All were averaged."
        )
        if all(each.name != "Split records" for each in checks):
            checks.append(
                Check("Duplicates", "warn", finding, "Remove any tow that was entered twice.", size=count)
            )
    groups = data.frame.groupby(keys)
    means = groups.agg(mean_per_tow=("mean_per_tow", "mean"), file=("file", "first"), line=("line", "first"))
    rows = data.frame.drop_duplicates(["source", "line"])["source"].value_counts()
    sources = [
        replace(source, notes=(*source.notes, f"{counted(rows.get(i, 0), 'row')} averaged by stratum."))
        if by_tow[i]
        else source
        for i, source in enumerate(data.sources)
    ]
    return replace(data, frame=means.reset_index(), sources=tuple(sources), checks=tuple(checks))


def _distance_checks(data: Dataset, by_tow: list[bool], standard: float) -> list[Check]:
    tows = data.frame[np.array(by_tow)[data.frame["source"]]].drop_duplicates(["source", "line"])
    unknown, typical = int(tows["distance"].isna().sum()), tows["distance"].median()
    finding = f"Catches were scaled to {standard:g} nautical miles; the median tow is {typical:.3g}."
    if not 1 / _FAR_FROM_STANDARD < typical / standard < _FAR_FROM_STANDARD:
        advice = 'Check the unit, and convert it in columns, such as distance = "metres / 1852".'
        return [Check("Tow distance", "warn", finding, advice)]
    if unknown:
        finding += f" A missing distance was taken as the standard one, for {counted(unknown, 'tow')}."
    share = tows["distance"].isna().groupby(tows["year"]).mean().max()
    advice = "Fill in the distances, if they are known."
    return [check("Tow distance", share < _FEW_UNKNOWN, finding, advice, size=share or None)]
