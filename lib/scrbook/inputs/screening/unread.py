"""Columns that are not read, but may change what the rows mean. Each gets one diagnosis at most.

Checks:
    Other columns: Passes if no column that was left unread gives "Split records", "Mixed records", "Invalid
        records", "Unread scale" or "Change over the years". These are signs, not proof: a column of codes with no
        telling name or pattern passes. In a file of over {_SAMPLE:,} rows, a sample is searched.
        Remedy: None is needed. To stop any of those warnings for a column that does not matter, name it as ignore
        in `columns`.
    Split records: Warns if logbook rows of one fleet and time share their effort more often than chance explains,
        or if several rows seem to be one tow. An unread column, such as a size grade, usually tells them apart. The
        effort then counts more than once, and the catch rate is too low.
        Remedy: Keep one kind of row with `include`, or name that column as sum_over in `columns`.
    Mixed records: Warns if an unread column is named for species and holds several. Among tows, a column of sex or
        size grade also counts. All the rows are used as if they were of one kind.
        Remedy: Keep one kind with `include`. If they are parts of one catch, name that column as sum_over in
        `columns`.
    Invalid records: Warns if an unread column is named for validity, holds words such as "rejected", or marks a few
        hauls that are nearly all empty. Those records are used, and the finding says how far they move a year's
        mean.
        Remedy: Leave them out with `exclude`, such as HaulVal=I.
    Unread scale: Warns if an unread column looks like a raising factor or a tow's duration. It is named for one, or
        is mostly 1 and otherwise fractional, or the catches rise in proportion to it. The catches are used without
        it.
        Remedy: Unless the catches allow for it already, name it as multiply_by or divide_by in `columns`; for a
        survey's measured animals, as raising_factor.
    Change over the years: Warns if an unread column, such as the gear, has one value in some years and another in
        others. It also warns if that column's values differ in catch rate, and their changing mix moves one year
        by {signs._BIAS} on the log scale, which is about a fifth. Such a change would be mistaken for
        one in the stock.
        Remedy: Add the column to `terms`, make a survey of each value in `columns`, or keep one value with
        `include`.
    Hidden rows: Warns if a workbook hides or filters out some of the rows. They are read like any others.
        Remedy: To leave them out, add hidden_row=yes to `exclude`. To keep them, add ignore = "hidden_row" to
        `columns`.
    Pooled divisions: Warns if STATLANT records of several divisions are used, and `include` does not name them.
        They may hold several stocks.
        Remedy: Name your stock's divisions in `include`, such as area=3M.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.inputs.dataset import Dataset, row_hashes
from scrbook.inputs.findings import place_of, quoted
from scrbook.inputs.forms.grid import spelling
from scrbook.inputs.layouts.statlant import DIVISIONS
from scrbook.inputs.request import Schema, setting
from scrbook.inputs.screening import parts, signs
from scrbook.inputs.screening.file_columns import HIDDEN, FileColumns
from scrbook.text.phrases import counted, listed

_SAMPLE = 30_000  # rows, which show a pattern as well as a million do
_SPECIES = (
    r"(?:valid)?(?:species|spp?|spec|aphia|taxon|art|especie|espece)(?:code|kode|name|id|fao)?|sci\w*name"
)
PARTS = rf"{_SPECIES}|sex|gender|(?:size)?grade|size(?:class|category|group)"


class _Problem(NamedTuple):
    name: str  # of the check
    column: str
    finding: str
    advice: str


def screen_unread(data: Dataset, others: FileColumns, schema: Schema) -> list[Check]:
    checks = [*_hidden_rows(data, others), *_pooled_divisions(data, others)]
    coded = others.in_statlant(data.frame)
    frame = data.frame[~coded] if coded.any() else data.frame
    names = [name for name in others.unread if spelling(name) not in others.ignored]
    if schema.series or "year" not in frame or frame.empty or (data.keys and not names):
        return checks
    if (rows := _rows(frame, others, schema)).empty:
        return checks
    # In any other table a split record has the key of another, and is refused.
    problems = _split_hauls(data, rows, others) if not data.keys else _split_tows(data, rows, names, others)
    sample = rows if len(rows) <= _SAMPLE else rows.sample(_SAMPLE, random_state=0).sort_index()
    ruled = {spelling(outcome.column): key.split()[0] for key, outcome in data.rules.items()}
    for name in names:
        if ruled.get(spelling(name)) == "include" or any(problem.column == name for problem in problems):
            continue
        column = signs.UnreadColumn(name, others.texts(name, sample), sample, data, schema, others)
        # Whoever has excluded some of its values has seen the column, but may have missed a species.
        for check, test in _TESTS.items():
            if (test is _mixed or spelling(name) not in ruled) and (sign := test(column)):
                problems.append(_Problem(check, name, *sign))
                break
    for kind in dict.fromkeys(problem.name for problem in problems):
        first, *rest = (problem for problem in problems if problem.name == kind)
        # Several columns of one split, such as a species' code and its name, are one finding.
        second = [rest[0]] if rest and kind != "Split records" else []
        finding = " ".join(problem.finding for problem in (first, *second))
        if more := [quoted(problem.column) for problem in rest[len(second) :]]:
            finding += f" Likewise {listed(more)}."
        ignore = setting(data.name, "ignore", " + ".join(problem.column for problem in (first, *rest)))
        advice = first.advice + f" If it does not matter, add {ignore} to columns."
        checks.append(Check(first.name, "warn", finding, advice, size=1 + len(rest)))
    if names and not problems:
        finding = f"No sign that {listed(map(quoted, names))}, not read, would change what the records mean."
        checks.append(Check("Other columns", "pass", finding))
    return checks


def _rows(frame: pd.DataFrame, others: FileColumns, schema: Schema) -> pd.DataFrame:
    """One record for each row of the files, with what it caught and the effort that this took."""
    if not schema.keys:
        fished = frame[frame["effort"] > 0] if (frame["effort"] <= 0).any() else frame
        return fished.assign(_amount=fished["catch"], _effort=fished["effort"], _tow=False)
    tow = others.in_matrix(frame) & bool(schema.standard_distance)
    # The upper header of a matrix may give one row several surveys.
    row = ["source", "line", *(name for name in ("year", "survey") if name in frame)]
    total = frame.groupby(row)[schema.value].transform("sum")
    effort = (
        frame["distance"].where(frame["distance"] > 0).fillna(schema.standard_distance)
        if "distance" in frame
        else 1.0
    )
    return frame.assign(_amount=total, _effort=effort, _tow=tow).drop_duplicates(row)


def _hidden_rows(data: Dataset, others: FileColumns) -> list[Check]:
    hidden = data.frame[others.hidden(data.frame)].drop_duplicates(["source", "line"])
    named = {spelling(outcome.column) for outcome in data.rules.values()} | others.ignored
    if hidden.empty or spelling(HIDDEN) in named:
        return []
    finding = f"Read {counted(len(hidden), 'row')} that the workbook hides or filters out, first at "
    advice = (
        f"To leave them out, give exclude the rule {HIDDEN}=yes. "
        f"To keep them, add {setting(data.name, 'ignore', HIDDEN)} to columns."
    )
    return [Check("Hidden rows", "warn", f"{finding}{place_of(hidden.iloc[0])}.", advice, size=len(hidden))]


def _pooled_divisions(data: Dataset, others: FileColumns) -> list[Check]:
    if data.keys or not (coded := others.in_statlant(data.frame)).any() or "area" in others.ignored:
        return []
    catches = data.frame[coded].groupby("area")["catch"].sum().sort_values(ascending=False)
    chosen = any(
        key.startswith("include") and spelling(outcome.column) in ("area", "divcode", "areacode")
        for key, outcome in data.rules.items()
    )
    if len(catches) < 2 or chosen:
        return []
    names = [DIVISIONS.get(code, code) for code in catches.index]
    shares = [f"{name} ({catch / catches.sum():.0%})" for name, catch in zip(names, catches, strict=True)]
    finding = f"The STATLANT records pool {len(names)} divisions. By catch, they are {listed(shares, 6)}."
    advice = (
        f"They may hold several stocks. Name those of yours in include, such as area={','.join(names[:2])}."
    )
    return [Check("Pooled divisions", "warn", finding, advice, size=len(names))]


def _remedy(data: Dataset, name: str, texts: pd.Series) -> str:
    return (
        f"Keep one kind with include, such as {name}={texts[texts != ''].iloc[0]}, "
        f"or, if they are parts of one catch, add {setting(data.name, 'sum_over', name)} to columns."
    )


def _possible_parts(names: list[str], rows: pd.DataFrame, others: FileColumns) -> dict[str, pd.Series]:
    """The columns whose values recur, the likeliest first."""
    found = []
    for name in names:
        texts, named = others.texts(name, rows), bool(re.fullmatch(PARTS, spelling(name)))
        if 1 < (count := texts.nunique()) <= (len(rows) if named else len(rows) / 2):
            found.append(((not named, count), name, texts))
    return {name: texts for _, name, texts in sorted(found, key=lambda each: each[0])}


def _split_hauls(data: Dataset, rows: pd.DataFrame, others: FileColumns) -> list[_Problem]:
    labels = [name for name in rows.select_dtypes("category") if name != "file"]
    timed = ["source", "year", *(["month"] if "month" in rows else [])]
    sample = rows
    if len(rows) > _SAMPLE:  # whole cells, since the parts of a haul must stay together
        rough = sum(rows[name].cat.codes.to_numpy(np.int64) * 1009**i for i, name in enumerate(labels[:2], 1))
        rough = rough + rows["year"].to_numpy() * 13 + np.nan_to_num(rows.get("month", 0)).astype(np.int64)
        sample = rows[pd.util.hash_array(rough) % np.uint64(len(rows) // _SAMPLE + 1) == 0]
    fleet, effort = row_hashes(sample[labels]), row_hashes(sample[["effort"]])
    cell = parts.paired(fleet, row_hashes(sample[timed]))
    texts = _possible_parts(others.unread, sample, others)
    found = [
        name
        for name, part in texts.items()
        if parts.shares_effort(fleet, cell, effort, part)
        or parts.is_crossed(parts.paired(cell, effort), part)
    ]
    if not found:
        # Rows with the same catch as well are duplicates, which have a check of their own.
        new = ~pd.Series(parts.paired(cell, row_hashes(sample[["effort", "catch"]]))).duplicated().to_numpy()
        if "effort" in others.ignored or not parts.shares_effort(fleet[new], cell[new], effort[new], None):
            return []
        tied = parts.paired(cell, effort)
        found = [
            n for n, part in texts.items() if parts.pairs(parts.paired(tied, part)) < 0.7 * parts.pairs(tied)
        ]
        found = [name for name in found if texts[name].nunique() <= 12]
    if found and not (found := [name for name in found if spelling(name) not in others.ignored]):
        return []
    alike = row_hashes(rows[[*labels, *timed, "effort"]])
    again = (
        pd.Series(parts.whole_records(rows, alike, found, others) if found else alike).duplicated().to_numpy()
    )
    effect = (
        f"Effort adds up to {rows['effort'].sum():,.0f}, but to {rows['effort'][~again].sum():,.0f} if each is "
        f"counted once. The first of {counted(int(again.sum()), 'repeat')} is at {place_of(rows[again].iloc[0])}."
        if again.any()
        else ""
    )
    if not found:
        advice = "If they are parts of one haul, export the column that tells them apart, or their sum."
        return [
            _Problem(
                "Split records", "effort", f"Rows of one fleet and time share one effort. {effect}", advice
            )
        ]
    finding = f"Rows that share one effort differ in {quoted(found[0])}, which is not read. {effect}"
    return [_Problem("Split records", name, finding, _remedy(data, name, texts[name])) for name in found]


def _split_tows(data: Dataset, rows: pd.DataFrame, names: list[str], others: FileColumns) -> list[_Problem]:
    if (rows := rows[rows["_tow"]]).empty:
        return []
    numbered = "tow" in rows and bool(rows["tow"].notna().all())
    shared = ["source", *(key for key in data.keys if key != "age")]
    if numbered:
        shared.append("tow")
    alike, problems = row_hashes(rows[shared]), []
    for name, part in _possible_parts(names, rows, others).items():
        told = parts.pairs(alike) - parts.pairs(parts.paired(alike, part))
        if (numbered and told >= max(3, 0.4 * parts.pairs(alike))) or parts.is_crossed(alike, part):
            tows = len(pd.unique(parts.whole_records(rows, alike, [name], others)))
            finding = (
                f"Rows of one tow seem to differ in {quoted(name)}, which is not read. "
                f"They were averaged as {len(rows):,} tows, where there may be {tows:,}."
            )
            problems.append(_Problem("Split records", name, finding, _remedy(data, name, part)))
    return problems


def _mixed(column: signs.UnreadColumn) -> signs.Sign:
    """Parts that share nothing in the data are known only by the name of their column."""
    levels = column.levels
    if len(levels) < 2 or not re.fullmatch(PARTS if column.of_tows else _SPECIES, spelling(column.name)):
        return None
    finding = (
        f"{quoted(column.name)} is not read, but holds {listed(map(quoted, levels.index), 4)}. All were used."
    )
    return finding, _remedy(column.data, column.name, column.texts)


_TESTS = {
    "Mixed records": _mixed,
    "Invalid records": signs.invalid,
    "Unread scale": signs.scale,
    "Change over the years": signs.shift,
}
