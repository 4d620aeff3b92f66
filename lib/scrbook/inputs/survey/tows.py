"""Which rows are one tow, and which tows are one sample.

Checks:
    Paired tows: Warns if most tows share a station with one or two others, by a column that was not read. Each
        counts as an independent sample, so the limits are too narrow if the nets were towed together.
        Remedy: Name that column as "tows.station" in `columns`, or as "tows.ignore" if the tows are independent.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.inputs.dataset import Dataset, row_hashes
from scrbook.inputs.findings import quoted
from scrbook.inputs.forms.grid import spelling
from scrbook.inputs.request import setting
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.inputs.screening.parts import paired, pairs
from scrbook.inputs.screening.unread import PARTS
from scrbook.inputs.survey.names import NET, TOW

_TRIP = "vessel|ship|boat|platform|cruise|trip|voyage|^leg|country"
_SEASON = "survey|season|quarter"
_STATION = r"^(?:station|stn|stno|site|pair)"
_OWN_NUMBER = "^(?:tow|haul|set)(?:no|nr|id|number)?$"


def with_nets_added(data: Dataset, others: FileColumns, names: Sequence[str]) -> Dataset:
    """Where sum_over joins the nets of a tow, each net has swept an area of its own."""
    offered = {spelling(name) for name in others.unread}
    nets = [n for n in names if spelling(n) in offered and re.search(f"{NET}|{_OWN_NUMBER}", spelling(n))]
    frame = data.frame
    if not nets or not (swept := [n for n in ("swept_area", "width", "distance") if n in frame][:1]):
        return data
    tow = row_hashes(frame.filter(TOW))
    again = pd.DataFrame({name: others.texts(name, frame) for name in nets}).assign(_tow=tow).duplicated()
    added = frame[swept].mask(again, 0, axis="index").groupby(tow).transform("sum", skipna=False)
    note = f"The nets of a tow were joined, and their {swept[0].replace('_', ' ')}s were added."
    return replace(data, frame=frame.assign(**added)).with_note(note)


def with_stations(data: Dataset, others: FileColumns) -> Dataset:
    """A column that is merely headed "station" is used only if it pairs most of the tows."""
    frame = data.frame
    stratum = row_hashes(frame.filter(["survey", "year", "stratum", "vessel", "month"]))

    def pairs_most(station: pd.Series) -> bool:
        sizes = station.groupby([stratum, station]).transform("size").where(station != "")
        return len(frame) >= 8 and sizes.between(2, 3).mean() > 0.5

    if "station" in frame:
        named = any(spelling(each.columns.get("station", "station")) != "station" for each in data.sources)
        if "station" not in others.ignored and (named or pairs_most(frame["station"])):
            return data
        return replace(data, frame=frame.drop(columns="station"))
    for name in others.unread:
        likely = re.search(_STATION, spelling(name)) and spelling(name) not in others.ignored
        if likely and pairs_most(others.texts(name, frame)):
            finding = (
                f"Most tows share their {quoted(name)} with another, but each was taken as a sample of its own. "
                "If they are nets that were towed together, the limits are too narrow."
            )
            advice = (
                f"If they are, add {setting('tows', 'station', name)} to columns. "
                f"If not, add {setting('tows', 'ignore', name)}."
            )
            return data.with_checks([Check("Paired tows", "warn", finding, advice)])
    return data


def remedy(data: Dataset, identity: np.ndarray, repeats: np.ndarray, others: FileColumns) -> str:
    """For rows that have one key: what tells them apart, and the entry that suits it."""
    among = np.isin(identity, identity[repeats])
    frame, keys, of_tows = data.frame[among], identity[among], data.name in ("tows", "catches")
    theirs = others.tables[frame["source"].iloc[0]].source.columns
    ours = [theirs[name] for name in ("vessel", "stratum") if name in theirs and data.name == "tows"]
    texts = {name: others.texts(name, frame) for name in (*ours, *others.unread)}
    if "month" in theirs:  # as when a survey runs into the next one's year
        texts[theirs["month"]] = frame["month"].astype("category")
    telling = [name for name in texts if pairs(paired(keys, texts[name])) <= 0.7 * pairs(keys)]
    if not telling or (
        frame.groupby(keys)["source"].nunique().min() > 1 and not set(telling) & set(ours[:1])
    ):
        return "Keep one of each, or correct the one that is wrong."

    def named(pattern: str) -> str | None:
        return next((name for name in telling if re.search(pattern, spelling(name))), None)

    fewest = min(telling, key=lambda name: (pairs(paired(keys, texts[name])), texts[name].nunique()))
    if name := named(_SEASON):
        entry = " + ".join(filter(None, [theirs.get("survey"), name]))
        return (
            f'They differ in {quoted(name)}. To keep those surveys apart, add survey = "{entry}" to columns.'
        )
    trip = named(_TRIP) or next((theirs[n] for n in ("vessel", "month") if theirs.get(n) in telling), None)
    elsewhere = theirs.get("stratum") in telling and not named(f"^(?:{PARTS})$")
    if of_tows and (trip or elsewhere):
        name = trip or fewest
        return (
            f"They differ in {quoted(name)}, so the tows' numbers recur. "
            f'Add tow = "{name} + {theirs["tow"]}" to columns.'
        )
    if data.name == "tows" and (name := named(NET)):
        return (
            f"They differ in {quoted(name)}. If they are nets that were towed together, each with its own swept "
            f'area, add sum_over = "{name}" to columns.'
        )
    name = named(f"^(?:{PARTS})$") or min(telling, key=lambda name: texts[name].nunique())
    value = others.texts(name, data.frame.iloc[repeats[:1]], as_written=True).iloc[0]
    said = f"They differ in {quoted(name)}, which is not read. To keep one kind, use include, such as {name}={value}."
    if of_tows:
        said += (
            " Only if they are parts of one catch, such as sexes, add "
            f"{setting(data.name, 'sum_over', name)} to columns."
        )
    return said
