"""Tows to the mean catch per standard tow in each stratum."""

from dataclasses import replace

import numpy as np

from scrbook.checks import Check
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.screening.repeats import place_of, settle_keyed
from scrbook.phrases import counted

_FAR_FROM_STANDARD = 3  # times; metres and minutes are caught, kilometres cannot be


def stratum_means(data: Dataset, by_tow: list[bool], standard_distance: float) -> tuple[Dataset, list[Check]]:
    """`by_tow` tells for each file whether its rows may be tows. Means pass through unchanged."""
    keys, checks = list(data.keys), []
    if "distance" in data.frame:
        data = data.drop(data.frame["distance"] == 0, "tow distance of zero")
        checks += _distance_checks(data, by_tow, standard_distance)
        scale = (standard_distance / data.frame["distance"]).fillna(1)
        data = replace(data, frame=data.frame.assign(mean_per_tow=data.frame["mean_per_tow"] * scale))
    frame = data.frame
    is_tow = np.array(by_tow)[frame["source"]]
    # Empty tows are alike, and two ships may use one tow number, so only another file can repeat a tow.
    occurrence = frame.groupby(["source", *keys]).cumcount().where(is_tow, 0)
    data = replace(data, frame=frame.assign(occurrence=occurrence))
    data, repeats = settle_keyed(data, [*keys, "occurrence"], ["mean_per_tow"])
    if not any(by_tow):
        return data, repeats
    twice = (
        frame[frame.duplicated(["source", *keys, "tow"]) & frame["tow"].notna()]
        if "tow" in frame
        else frame[:0]
    )
    if len(twice):
        first, count = twice.iloc[0], len(twice.drop_duplicates(["source", "line"]))
        finding = (
            f"The number of an earlier tow in that year and stratum recurs in {counted(count, 'row')}, "
            f"first at {place_of(first)}. All were averaged."
        )
        repeats[0] = Check("Duplicates", "warn", finding, "Remove any tow that was entered twice.")
    elif repeats[0].status == "pass":
        repeats = repeats[1:] if "tow" not in frame else repeats
    groups = data.frame.groupby(keys)
    means = groups.agg(mean_per_tow=("mean_per_tow", "mean"), file=("file", "first"), line=("line", "first"))
    rows = data.frame.drop_duplicates(["source", "line"])["source"].value_counts()
    sources = [
        replace(source, notes=(*source.notes, f"{counted(rows.get(i, 0), 'row')} averaged by stratum."))
        if by_tow[i]
        else source
        for i, source in enumerate(data.sources)
    ]
    return replace(data, frame=means.reset_index(), sources=tuple(sources)), checks + repeats


def _distance_checks(data: Dataset, by_tow: list[bool], standard: float) -> list[Check]:
    tows = data.frame[np.array(by_tow)[data.frame["source"]]].drop_duplicates(["source", "line"])
    unknown, typical = int(tows["distance"].isna().sum()), tows["distance"].median()
    finding = f"Catches were scaled to {standard:g} nautical miles; the median tow is {typical:.3g}."
    if not 1 / _FAR_FROM_STANDARD < typical / standard < _FAR_FROM_STANDARD:
        advice = 'Check the unit, and convert it in columns, such as distance = "metres / 1852".'
        return [Check("Tow distance", "warn", finding, advice)]
    if unknown:
        finding += f" Taken as standard for want of a distance: {counted(unknown, 'tow')}."
        return [Check("Tow distance", "warn", finding, "Fill in the distances, if they are known.")]
    return [Check("Tow distance", "pass", finding)]
