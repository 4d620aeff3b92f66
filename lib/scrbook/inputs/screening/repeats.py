"""Records that occur twice, in one file or in two. Each frame has a column "source", its file's number."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from scrbook.checks import Check, check
from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset, row_hashes
from scrbook.inputs.findings import SHOWN, quoted
from scrbook.phrases import counted, listed, spans

_Unread = Sequence[Sequence[pa.ChunkedArray]]  # the columns of each file that were not read
_IN_FILE = "repeats an earlier record"
_IN_OTHER = "also in an earlier file"


def place_of(record: pd.Series) -> str:
    return f"{record['file']}, line {record['line']}"


def _overlap(frame: pd.DataFrame) -> str:
    years = f" for {spans(frame['year'].unique())}" if "year" in frame else ""
    return f"{counted(len(frame), 'record')} of {listed(frame['file'].unique())}{years}"


def settle_keyed(data: Dataset, keys: Sequence[str], values: Sequence[str]) -> tuple[Dataset, list[Check]]:
    """An exact repeat is left out. Two values for one record are refused: either may be right."""
    frame = data.frame
    identity = row_hashes(frame[list(keys)])
    _, first, group = np.unique(identity, return_index=True, return_inverse=True)
    earlier = first[group]
    repeat = earlier != np.arange(len(frame))
    content = row_hashes(frame[[*keys, *values]])
    if len(clashes := np.flatnonzero(content != content[earlier])):
        problems = [_clash(frame.iloc[i], frame.iloc[earlier[i]], keys, values) for i in clashes[:SHOWN]]
        problems += [f"There are {len(clashes) - SHOWN:,} more."] if len(clashes) > SHOWN else []
        remedy = "Keep one of each. If they are parts, such as sexes or quarters, combine them first."
        raise InputError("\n".join([*problems, remedy]))
    across = repeat & (frame["source"].to_numpy() != frame["source"].to_numpy()[earlier])
    within = repeat & ~across
    finding = "No record is repeated."
    if within.any():
        place = place_of(frame[within].iloc[0])
        finding = f"Left out {counted(int(within.sum()), 'exact repeat')}, first at {place}."
    checks = [check("Duplicates", not within.any(), finding, "Check that no other record was meant there.")]
    checks += _overlap_check(data, across, np.zeros_like(across))
    return data.drop(within, _IN_FILE).drop(across[~within], _IN_OTHER), checks


def _clash(record: pd.Series, earlier: pd.Series, keys: Sequence[str], values: Sequence[str]) -> str:
    def shown(value: object) -> str:
        return quoted(value) if isinstance(value, str) else f"{value:.10g}"

    name = next(name for name in values if shown(record[name]) != shown(earlier[name]) or name == values[-1])
    which = ", ".join(f"{key} {shown(record[key])}" for key in keys if key != "occurrence")
    return (
        f"{place_of(record)}: {which} has {name} {shown(record[name])}, "
        f"but {shown(earlier[name])} in {place_of(earlier)}."
    )


def settle_logbooks(data: Dataset, other_cells: _Unread) -> tuple[Dataset, list[Check]]:
    """Two hauls can be alike, so repeats within a file are kept; those of an earlier file are not."""
    frame = data.frame
    names = [name for name in frame if name not in ("file", "line", "source", "row")]
    # A column that one file lacks must not hide an overlap.
    shared = [name for name in names if all(name in source.columns for source in data.sources)]
    cell_names = [name for name in shared if not name.startswith(("catch", "effort"))]
    cell, amounts = row_hashes(frame[cell_names]), row_hashes(frame[["catch", "effort"]])
    records = pd.DataFrame({"source": frame["source"], "record": cell * np.uint64(1_000_003) + amounts})
    checks = [_repeats_check(frame, records, cell, amounts, other_cells)]
    if len(data.sources) == 1:
        return data, checks
    records["occurrence"] = records.groupby(["source", "record"]).cumcount()
    across = records.duplicated(["record", "occurrence"]).to_numpy()
    same_cell = (frame["source"] > frame["source"].groupby(cell).transform("min")).to_numpy() & ~across
    return data.drop(across, _IN_OTHER), checks + _overlap_check(data, across, same_cell)


def _pairs(hashes: np.ndarray) -> float:
    counts = pd.Series(hashes).value_counts(sort=False).to_numpy(dtype=float)
    return float((counts * (counts - 1)).sum() / 2)


def _repeats_check(
    frame: pd.DataFrame, records: pd.DataFrame, cell: np.ndarray, amounts: np.ndarray, other_cells: _Unread
) -> Check:
    alike = (records["record"] + frame["source"].to_numpy(np.uint64)).duplicated(keep=False)
    repeats = []
    for source, suspects in frame[alike & (frame["catch"] > 0)].groupby("source"):
        # A haul number or a position that we do not read may tell them apart.
        others = [cells.take(suspects["row"].to_numpy()).to_numpy() for cells in other_cells[source]]
        whole = pd.DataFrame(dict(enumerate([records["record"][suspects.index], *others])))
        repeats += whole.index[whole.duplicated()].tolist()
    if not repeats:
        return Check("Duplicates", "pass", "No row with a catch is repeated.")
    # Rounded catches and efforts coincide now and then: as often within a cell as between cells.
    in_cell, everywhere = _pairs(cell), len(frame) * (len(frame) - 1) / 2
    between = _pairs(amounts) - _pairs(records["record"].to_numpy())
    by_chance = in_cell * between / max(everywhere - in_cell, 1)
    expected = len(repeats) <= 3 * by_chance + 3 * np.sqrt(by_chance)
    return check(
        "Duplicates",
        expected,
        f"The same as an earlier row in every column: {counted(len(repeats), 'row')} of {len(frame):,}, "
        f"first at {place_of(frame.loc[repeats[0]])}. "
        + ("That is about what chance gives among rounded values." if expected else "All were kept."),
        "Two hauls can be alike, but remove any that was entered twice.",
    )


def _overlap_check(data: Dataset, dropped: np.ndarray, kept: np.ndarray) -> list[Check]:
    if len(data.sources) == 1:
        return []
    findings = []
    if dropped.any():
        findings.append(f"Already in an earlier file, and counted once: {_overlap(data.frame[dropped])}.")
    if kept.any():
        findings.append(
            "Added to an earlier file's records of the same fleet and time, since catch or effort differs: "
            f"{_overlap(data.frame[kept])}."
        )
    finding = " ".join(findings) or "The files do not overlap."
    advice = "If one file revises another, remove the older records."
    return [check("Overlapping files", not findings, finding, advice)]
