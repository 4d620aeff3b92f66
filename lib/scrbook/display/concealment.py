"""Logbooks made fit for a confidential report, before any model sees them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from scrbook.checks import Check
from scrbook.confidential import WITHHELD, Key
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset
from scrbook.inputs.dataset import LOCATION, Source
from scrbook.phrases import counted
from scrbook.results import Result

FEWEST = 3  # vessels behind any figure of catch or effort

_AMOUNTS = {"catch", "effort", "catch_large", "catch_unsorted"}
# The findings of a reader's other checks may quote a label, a value or a row.
_ABOUT_WHOLE_YEARS = ("Units", "Last year")


class Veil:
    """What one confidential report hides, and the key that it does so with."""

    def __init__(self, key: Key, further_columns: Iterable[str]) -> None:
        self.key = key.of([])
        self.originals: dict[str, Dataset] = {}
        self.checks: list[Check] = []
        self._further = list(further_columns)

    @property
    def record(self) -> dict[str, Any]:
        return {"hidden_columns": list(self.key.aliases), "alias_key": self.key.identity}

    def cover(self, data: Dataset) -> Dataset:
        named = filter(None, (self._column(name, data) for name in self._further))
        hidden = list(dict.fromkeys(["vessel", *named]))
        labels = {name: data.frame[name].astype("category").array for name in hidden if name in data.frame}
        whole = Key.at(Path.cwd()).extended({name: each.categories for name, each in labels.items()})
        self.key, self.originals[data.name] = whole.of([*self.key.aliases, *hidden]), data
        files = [Path(f"logbook file {number}") for number, _ in enumerate(data.sources, 1)]
        frame = data.frame.assign(
            **{name: self._aliased(name, each) for name, each in labels.items()},
            file=pd.Categorical([WITHHELD]).repeat(len(data.frame)),
        )
        return replace(
            data,
            frame=frame,
            sources=tuple(map(_without_names, data.sources, files)),
            dropped={self.key.masked(reason): count for reason, count in data.dropped.items()},
            checks=tuple(map(self._without_quotations, data.checks)),
        )

    def covers(self, frame: pd.DataFrame) -> bool:
        hidden = self.key.aliases.items()
        return all(frame[name].dropna().isin(names.values()).all() for name, names in hidden if name in frame)

    def _column(self, name: str, data: Dataset) -> str | None:
        """Our name for a column to hide, which the user may call by theirs."""
        names = {theirs.lower(): ours for source in data.sources for ours, theirs in source.columns.items()}
        names |= {ours.lower(): ours for ours in data.frame if ours not in LOCATION}
        column = names.get(name.strip().lower())
        if column is None or column not in data.frame:
            if (nearest := did_you_mean(name, names)).startswith("Did"):
                raise InputError(f'hide_columns: the logbooks have no column "{name}". {nearest}')
            finding = f'No column "{name}" was read, so none of that name is shown.'
            self.checks.append(Check("Hidden columns", "warn", finding, "Check its name in hide_columns."))
            return None
        if pd.api.types.is_numeric_dtype(data.frame[column]):
            raise InputError(
                f'hide_columns: "{name}" holds numbers. Name columns of labels, such as country.'
            )
        return column

    def _aliased(self, column: str, labels: pd.Categorical) -> pd.Categorical:
        """In the order of the aliases, since that of the names would give them away."""
        aliases = pd.Index([self.key.alias(column, label) for label in labels.categories], dtype="str")
        ordered = aliases.unique().sort_values()
        codes = pd.Series([*ordered.get_indexer(aliases), -1]).to_numpy()[labels.codes]
        return pd.Categorical.from_codes(codes, ordered)

    def _without_quotations(self, check: Check) -> Check:
        plain = check.status == "pass" and not re.search(r'[0-9"]', check.finding)
        if plain or check.name in _ABOUT_WHOLE_YEARS:
            return replace(check, finding=self.key.masked(check.finding))
        finding = (
            "The finding is withheld, since it may quote the logbooks. The command scrbook check shows it."
        )
        return replace(
            check, finding=finding, advice=re.sub(r'"[^"]*"', '"…"', self.key.masked(check.advice))
        )

    def own_text(self, source: str) -> str:
        if names := self.key.found_in(source, "prose"):
            finding = (
                f"The authors' text has {counted(len(names), 'name')} from the logbooks, shown here by alias."
            )
            advice = "If one is meant as an ordinary word, list it under ordinary_words in scrbook.key."
            self.checks.append(Check("Names in the text", "warn", finding, advice))
        return self.key.masked(source)

    def earlier(self, result: Result) -> Result:
        """An earlier result, which may not have been confidential, as this one may quote it."""
        key = self.key.of(set(self.key.aliases) - set(result.record.get("hidden_columns", ())))
        settings = {
            name: WITHHELD if name == "sheet" and text != "none" else key.stored_setting(text)
            for name, text in result.record["settings"].items()
        }
        return replace(result, record=result.record | {"settings": settings})


def _without_names(source: Source, path: Path) -> Source:
    columns = {
        ours: WITHHELD if theirs.startswith("'") else theirs for ours, theirs in source.columns.items()
    }
    notes = ("the notes on how it was read are withheld; scrbook check shows them.",) * bool(source.notes)
    form = re.sub(r', (sheet|table) ".*"', "", source.format)
    return replace(source, path=path, format=form, columns=columns, notes=notes)


def original_of(read: Dataset, used: Dataset, veil: Veil | None) -> Dataset | None:
    """The logbooks from which `read` was concealed. Logbooks that were not are refused."""
    if "vessel" not in read.frame and "effort" not in read.frame:
        return None
    if veil and read.name in veil.originals and veil.covers(read.frame) and veil.covers(used.frame):
        return veil.originals[read.name]
    raise InputError(
        f"This report is confidential, but {read.name} still has its names. "
        "Read it with report.conceal(read_logbooks(...))."
    )


def discloses(table: pd.DataFrame) -> bool:
    """Whether a table has single records, a vessel's years, or amounts that were not made by sums()."""
    columns = set(table.columns)
    amounts = columns & _AMOUNTS and not table.attrs.get("suppressed")
    return bool(amounts or "line" in columns or {"vessel", "year"} <= columns)


def thin(records: pd.DataFrame, by: Sequence[str]) -> pd.Series:
    """For each group, whether too few vessels stand behind it. Without their names, we cannot know that enough do."""
    vessels = records["vessel"] if "vessel" in records else pd.Series(None, records.index, dtype=object)
    return vessels.groupby([records[name] for name in by], observed=True, dropna=False).nunique() < FEWEST
