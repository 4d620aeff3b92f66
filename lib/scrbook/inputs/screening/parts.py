"""Records that a file splits over several rows, as by species, sex or size grade."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset, row_hashes
from scrbook.inputs.findings import place_of, quoted
from scrbook.inputs.forms.grid import spelling
from scrbook.inputs.request import Schema, setting
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.text.phrases import counted, listed

_ADDED = "added to another row of its record"


def paired(first: np.ndarray, second: np.ndarray | pd.Series) -> np.ndarray:
    """One hash for each pair of a hash and a code."""
    codes = second.cat.codes.to_numpy() if isinstance(second, pd.Series) else second
    return pd.util.hash_array(first) + codes.astype(np.uint64)


def pairs(hashes: np.ndarray) -> float:
    counts = np.bincount(pd.factorize(hashes)[0]).astype(float)
    return float((counts * (counts - 1)).sum() / 2)


def _records(alike: np.ndarray, part: np.ndarray) -> np.ndarray:
    """Among rows that are alike, the nth row of each part belongs to the nth record."""
    return paired(alike, pd.Series(part).groupby(paired(alike, part)).cumcount().to_numpy())


def whole_records(
    frame: pd.DataFrame, alike: np.ndarray, names: Sequence[str], others: FileColumns
) -> np.ndarray:
    """A hash of the haul that each row is a part of, where the columns `names` tell the parts apart."""
    part = row_hashes(pd.DataFrame({name: others.texts(name, frame) for name in names}))
    joins = len(frame) - len(pd.unique(_records(alike, part)))
    # Two hauls may have one effort. A date or a haul number tells them apart: it has many values, and the
    # parts of a haul agree in it. A price would undo nearly every join.
    finer = alike
    for name in dict.fromkeys(name for table in others.tables for name in table.other_columns.values()):
        texts = others.texts(name, frame)
        varied = pairs(texts.cat.codes.to_numpy()) < len(frame) ** 2 / 10
        if varied and pairs(paired(part, texts)) < pairs(part):
            agreed = len(frame) - len(pd.unique(_records(paired(alike, texts), part)))
            finer = paired(finer, texts) if agreed > joins / 3 else finer
    return _records(finer, part)


def _summed(data: Dataset, records: np.ndarray, amounts: Sequence[str]) -> Dataset:
    totals = data.frame[list(amounts)].groupby(records).transform("sum", min_count=1)
    return replace(data, frame=data.frame.assign(**totals)).drop(pd.Series(records).duplicated(), _ADDED)


def add_up(data: Dataset, others: FileColumns, schema: Schema, names: Sequence[str]) -> Dataset:
    """Carry out sum_over: the amounts of a record's parts are added, and its effort is counted once."""
    offered = {spelling(name) for name in others.names}
    if not (names := [name for name in names if spelling(name) in offered]):
        return data
    frame, amounts = data.frame, [name for name in schema.amounts if name in data.frame]
    shared = [name for name in (*schema.names, "source") if name in frame and name not in amounts]
    if not data.keys:  # the effort may stand on the first row only
        cell = pd.Series(row_hashes(frame[[name for name in shared if name not in schema.measures]]))
        part = pd.Series(row_hashes(pd.DataFrame({name: others.texts(name, frame) for name in names})))
        runs = ((cell != cell.shift(fill_value=0)) | frame["effort"].notna()).cumsum()
        follows = ~pd.concat([runs, part], axis=1).duplicated()
        frame = frame.assign(effort=frame["effort"].groupby(runs).ffill().where(follows))
    records = row_hashes(frame[shared])
    if not data.keys or schema.standard_distance:
        records = whole_records(frame, records, names, others)
    else:
        records = _records(records, row_hashes(pd.DataFrame({n: others.texts(n, frame) for n in names})))
    others.ignored |= {spelling(name) for name in names}
    return _summed(replace(data, frame=frame), records, amounts)


def join_merged(data: Dataset, others: FileColumns, schema: Schema, expected: bool) -> Dataset:
    """A workbook's merged cell of catch or effort holds one amount, so its rows are one record.

    Checks:
        Merged cells: Warns if rows of a workbook share a merged cell of catch or effort, but differ in a column
            that is not read, such as the species. They are joined into one record, in which the merged amount
            counts once.
            Remedy: If all those rows are wanted, name that column as sum_over in `columns`. Otherwise choose among
            them with `include`.
    """
    frame = data.frame
    merged = {name: frame[f"_merged_{name}"] for name in schema.measures if f"_merged_{name}" in frame}
    again = {n: top.notna() & frame.duplicated(["source", f"_merged_{n}"]) for n, top in merged.items()}
    if not again or not (follows := np.any(list(again.values()), axis=0)).any():
        return data
    records = np.cumsum(~follows)
    added = [name for name in (*schema.amounts, "effort") if name in frame]
    cell = row_hashes(frame[[name for name in schema.names if name in frame and name not in added]])
    names = listed(quoted(name) for name in again if again[name].any())
    if (differs := follows & (cell != np.roll(cell, 1))).any():
        raise InputError(
            f"{place_of(frame[differs].iloc[0])}: {names} is one merged cell with the row above, "
            "which is another record. Unmerge it, and give each row its own share."
        )
    once = frame.assign(**{name: frame[name].mask(repeated) for name, repeated in again.items()})
    data = _summed(replace(data, frame=once), records, added)
    rows = frame[follows | np.roll(follows, -1)]
    telling = [
        name
        for name in others.unread
        if others.texts(name, rows).groupby(records[rows.index]).nunique().max() > 1
    ]
    finding = (
        f"{counted(len(rows), 'row')} share merged cells of {names}, first at {place_of(rows.iloc[0])}. "
        "Each such cell was counted once, and the other amounts beside it were added."
    )
    if expected or not telling:
        return data.with_checks([Check("Merged cells", "pass", finding)])
    others.ignored |= {spelling(name) for name in telling}
    advice = (
        f"The rows differ in {listed(map(quoted, telling))}. If they are all wanted, add "
        f"{setting(data.name, 'sum_over', telling[0])} to columns. If not, choose among them with include."
    )
    return data.with_checks([Check("Merged cells", "warn", finding, advice)])


def shares_effort(fleet: np.ndarray, cell: np.ndarray, effort: np.ndarray, part: pd.Series | None) -> bool:
    """Whether rows of one cell, in different parts, have the same effort more often than chance explains.

    Hauls are often timed alike. How often is seen among a fleet's other cells, and within one part.
    """
    tied = paired(cell, effort)
    compared, ties = pairs(cell), pairs(tied)
    if ties < 3 or (effort == effort[0]).all() or (part is None and pairs(fleet) == compared):
        return False
    chance = (pairs(paired(fleet, effort)) - ties) / max(pairs(fleet) - compared, 1)
    # With few parts a slight excess is telling. Dates and haul numbers have many, and go with habits.
    least_ratio, least_share = 5.0, 0.05
    if part is not None:
        within, tied_within = pairs(paired(cell, part)), pairs(paired(tied, part))
        chance = max(chance, tied_within / within if within >= 20 else 0)
        compared, ties = compared - within, ties - tied_within
        least_ratio, least_share = 1.2 if part.nunique() <= 12 else 3, 0.005
    expected = chance * compared
    excess = ties - expected
    return ties > least_ratio * expected and excess >= max(3, least_share * len(cell), 5 * np.sqrt(expected))


def is_crossed(groups: np.ndarray, part: pd.Series) -> bool:
    """Whether nearly every group has several rows of each of a few parts, and as many of each."""
    if part.nunique() > 12:
        return False
    sizes = pd.Series(groups).groupby([groups, part.cat.codes.to_numpy()], sort=False).size()
    counts = sizes.groupby(level=0, sort=False).agg(["min", "max", "count"])
    even = (counts["min"] == counts["max"]) & (counts["count"] > 1)
    return bool(len(counts) >= 4 and even.mean() >= 0.9 and counts["max"].median() > 1)
