"""Records that occur twice, in one file or in two. Each frame has a column "source", its file's number.

Checks:
    Duplicates: Warns if a record is repeated in its file. In logbooks the repeats are kept, since two hauls can be
        alike; they warn only if they have a catch, agree in every column, are far more than rounding gives by
        chance, and make up {_FEW_REPEATS:.0%} of some year's records. In other tables an exact repeat is counted
        once.
        Remedy: Remove what was entered twice, and check that no other record was meant there.
    Overlapping files: Warns if two logbook files have records of the same fleet and time with different catch or
        effort. Both are used, so a revised record counts twice. A record that is the same in two files is counted
        once, with no warning.
        Remedy: If one file revises another, remove the older records.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from scrbook.checks import Check, check
from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset, row_hashes
from scrbook.inputs.findings import SHOWN, place_of, quoted
from scrbook.inputs.request import setting
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.inputs.screening.parts import paired, pairs
from scrbook.text.phrases import counted, listed, spans

_FEW_REPEATS = 0.02  # of any year's records
_IN_FILE = "repeats an earlier record"
_IN_OTHER = "also in an earlier file"


def _overlap(frame: pd.DataFrame) -> str:
    years = f" for {spans(frame['year'].unique())}" if "year" in frame else ""
    return f"{counted(len(frame), 'record')} of {listed(frame['file'].unique())}{years}"


def drop_repeats(
    data: Dataset,
    keys: Sequence[str],
    values: Sequence[str],
    others: FileColumns,
    remedy: Callable[[Dataset, np.ndarray, np.ndarray, FileColumns], str] | None = None,
) -> Dataset:
    """An exact repeat is left out. Two values for one record are refused: either may be right."""
    frame, remedy = data.frame, remedy or _remedy
    identity = row_hashes(frame[list(keys)])
    _, first, group = np.unique(identity, return_index=True, return_inverse=True)
    earlier = first[group]
    repeat = earlier != np.arange(len(frame))
    content = row_hashes(frame[[*keys, *values]])
    if len(clashes := np.flatnonzero(content != content[earlier])):
        problems = [_clash(frame.iloc[i], frame.iloc[earlier[i]], keys, values) for i in clashes[:SHOWN]]
        problems += [f"There are {len(clashes) - SHOWN:,} more."] if len(clashes) > SHOWN else []
        raise InputError("\n".join([*problems, remedy(data, identity, clashes, others)]))
    across = repeat & (frame["source"].to_numpy() != frame["source"].to_numpy()[earlier])
    within = repeat & ~across
    finding = "No record is repeated."
    if within.any():
        place = place_of(frame[within].iloc[0])
        finding = f"Left out {counted(int(within.sum()), 'exact repeat')}, first at {place}."
    advice = "Check that no other record was meant there."
    if within.any() and _distinguishing(frame, identity, np.flatnonzero(within), others):
        advice = remedy(data, identity, np.flatnonzero(within), others)
    checks = [check("Duplicates", not within.any(), finding, advice, size=int(within.sum()) or None)]
    checks += _overlap_check(data, across, np.zeros_like(across))
    return data.drop(within, _IN_FILE).drop(across[~within], _IN_OTHER).with_checks(checks)


def _distinguishing(
    frame: pd.DataFrame, identity: np.ndarray, repeats: np.ndarray, others: FileColumns
) -> list[str]:
    """The fewest unread columns that tell apart the records with one key, those with few values first."""
    among = np.isin(identity, identity[repeats])
    if not others.unread or frame[among].groupby(identity[among])["source"].nunique().min() > 1:
        return []
    texts = {name: others.texts(name, frame[among]) for name in others.unread}
    names, hashes = [], identity[among]
    for name in sorted(texts, key=lambda name: texts[name].nunique()):
        if pairs(finer := paired(hashes, texts[name])) <= 0.7 * pairs(hashes) > 0:
            names.append(name)
            hashes = finer
    return names


def _remedy(data: Dataset, identity: np.ndarray, repeats: np.ndarray, others: FileColumns) -> str:
    if not (names := _distinguishing(data.frame, identity, repeats, others)):
        return "Keep one of each. If they are parts of one record, such as sexes, add them up first."
    record, joined = data.frame.iloc[repeats[:1]], " + ".join(names)
    rules = listed(f"{name}={others.texts(name, record, as_written=True).iloc[0]}" for name in names)
    remedy = f"They differ in {listed(map(quoted, names))}, which is not read. "
    if "survey" in data.keys:
        remedy += (
            f"If they are different surveys, add {others.as_surveys(data.name, record, joined)} to columns. "
        )
    if "stratum" in data.keys and "age" in data.keys:
        remedy += "If they are tows, give each one row, with a column for each age. "
    return (
        f"{remedy}To keep one kind, use include, such as {rules}. "
        f"Only if they are parts of one total, such as sexes, add {setting(data.name, 'sum_over', joined)} to columns."
    )


def _clash(record: pd.Series, earlier: pd.Series, keys: Sequence[str], values: Sequence[str]) -> str:
    def shown(value: object) -> str:
        return quoted(value) if isinstance(value, str) else f"{value:.10g}"

    name = next(name for name in values if shown(record[name]) != shown(earlier[name]) or name == values[-1])
    which = ", ".join(f"{key} {shown(record[key])}" for key in keys if key != "occurrence")
    return (
        f"{place_of(record)}: {which} has {name} {shown(record[name])}, "
        f"but {shown(earlier[name])} in {place_of(earlier)}."
    )


def drop_repeated_hauls(data: Dataset, others: FileColumns) -> Dataset:
    """Two hauls can be alike, so repeats within a file are kept; those of an earlier file are not."""
    frame = data.frame
    names = [name for name in frame if name not in ("file", "line", "source")]
    # A column that one file lacks must not hide an overlap.
    shared = [name for name in names if all(name in source.columns for source in data.sources)]
    cell_names = [name for name in shared if not name.startswith(("catch", "effort"))]
    cell, amounts = row_hashes(frame[cell_names]), row_hashes(frame[["catch", "effort"]])
    records = pd.DataFrame({"source": frame["source"], "record": cell * np.uint64(1_000_003) + amounts})
    checks = [_repeats_check(frame, records, cell, amounts, others)]
    if len(data.sources) == 1:
        return data.with_checks(checks)
    records["occurrence"] = records.groupby(["source", "record"]).cumcount()
    across = records.duplicated(["record", "occurrence"]).to_numpy()
    same_cell = (frame["source"] > frame["source"].groupby(cell).transform("min")).to_numpy() & ~across
    return data.drop(across, _IN_OTHER).with_checks(checks + _overlap_check(data, across, same_cell))


def _repeats_check(
    frame: pd.DataFrame, records: pd.DataFrame, cell: np.ndarray, amounts: np.ndarray, others: FileColumns
) -> Check:
    alike = (records["record"] + frame["source"].to_numpy(np.uint64)).duplicated(keep=False)
    repeats = []
    for _, suspects in frame[alike & (frame["catch"] > 0)].groupby("source"):
        # A haul number or a position that we do not read may tell them apart.
        whole = others.rest_of_row(suspects).assign(record=records["record"])
        repeats += whole.index[whole.duplicated()].tolist()
    if not repeats:
        return Check("Duplicates", "pass", "No row with a catch is repeated.")
    # Rounded catches and efforts coincide now and then: as often within a cell as between cells.
    in_cell, everywhere = pairs(cell), len(frame) * (len(frame) - 1) / 2
    between = pairs(amounts) - pairs(records["record"].to_numpy())
    by_chance = in_cell * between / max(everywhere - in_cell, 1)
    expected = len(repeats) <= 3 * by_chance + 3 * np.sqrt(by_chance)
    share = (frame["year"][repeats].value_counts() / frame["year"].value_counts()).max()
    return check(
        "Duplicates",
        expected or share < _FEW_REPEATS,
        f"The same as an earlier row in every column: {counted(len(repeats), 'row')} of {len(frame):,}, "
        f"first at {place_of(frame.loc[repeats[0]])}. "
        + ("That is about what chance gives among rounded values." if expected else "All were kept."),
        "Two hauls can be alike, but remove any that was entered twice.",
        size=share,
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
    return [check("Overlapping files", not kept.any(), finding, advice, size=int(kept.sum()) or None)]
