"""Logbooks made fit for a confidential report, before any model sees them.

Checks:
    Hidden columns: Warns if `hide_columns` names a column that was not read from the logbooks. If you meant another
        column, its labels are still shown.
        Remedy: Correct the name in `hide_columns`, or remove it.
    Names in the text: Warns if your own text holds a name from the logbooks, such as a vessel's. The report shows
        its alias instead, and the words around that alias may give the vessel away.
        Remedy: Take the name out. If it is meant as an ordinary word, list it under ordinary_words in scrbook.key.
"""

import html
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from scrbook import execution
from scrbook.checks import Check, named_in, subjects, years_in
from scrbook.confidential import WITHHELD, Key
from scrbook.confidential.names import without_number, words
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset
from scrbook.inputs.choice import Rule, parse_rules
from scrbook.inputs.dataset import Source
from scrbook.inputs.forms.grid import spelling
from scrbook.results import Result
from scrbook.text.phrases import counted

RULES = ("include", "exclude")


class Concealment:
    """What one confidential report hides, and the key that it does so with."""

    def __init__(self, further_columns: Iterable[str]) -> None:
        self.hidden = ["vessel"]
        self.originals: dict[str, Dataset] = {}
        self.checks: dict[str, Check] = {}
        self._key, self._further = Key.at(Path.cwd()), list(further_columns)
        self._columns: dict[str, str] = {}  # ours, by the spelling of our name and of the file's
        self._ruled: dict[str, bool] = {}  # whether the file has each column that a rule names
        self._ordinary: list[str] = []  # such as Iceland, where there is a vessel "Iceland 5"

    @property
    def key(self) -> Key:
        key = self._key.of(self.hidden)
        return replace(key, ordinary_words=[*key.ordinary_words, *self._ordinary])

    @property
    def record(self) -> dict[str, Any]:
        return {
            "hidden_columns": self.hidden,
            "alias_key": self._key.identity,
            "ordinary_labels": self._ordinary,
        }

    def conceal(self, data: Dataset) -> Dataset:
        """Another input, such as the areas' sizes, only gets the aliases that the logbooks have."""
        if not is_logbooks(data):
            return replace(data, frame=self._with_aliases(data))
        for ours, theirs in (pair for source in data.sources for pair in source.columns.items()):
            self._columns |= {spelling(theirs): ours, spelling(ours): ours} if ours in data.frame else {}
        self._ruled |= {spelling(each.column): each.status != "no column" for each in data.rules.values()}
        named = filter(None, (self._column(name, data) for name in self._further))
        self.hidden, self.originals[data.name] = list(dict.fromkeys([*self.hidden, *named])), data
        # The catch-rate models know concealed records by this mark.
        frame = self._with_aliases(data).assign(file=pd.Categorical([WITHHELD]).repeat(len(data.frame)))
        vessels = self._key.aliases.get("vessel", ())
        parts = set().union(*map(without_number, vessels)) - set(map(words, vessels))
        for column in {"country", "area", "gear"} & set(data.frame) - set(self.hidden):
            self._ordinary += [each for each in map(str, data.frame[column].unique()) if words(each) in parts]
        files = [Path(f"logbook file {number}") for number, _ in enumerate(data.sources, 1)]
        return replace(
            data,
            frame=frame,
            sources=tuple(map(_without_names, data.sources, files)),
            dropped={self._reason(reason): count for reason, count in data.dropped.items()},
            checks=tuple(map(self.without_quotations, data.checks)),
            levels_read={},
        )

    def _with_aliases(self, data: Dataset) -> pd.DataFrame:
        labels = {name: pd.Categorical(data.frame[name]) for name in self.hidden if name in data.frame}
        # The names of records that were left out join the key too, so that the last search knows them.
        unused = {
            name: data.levels_read[name].dropna().unique() for name in labels if name in data.levels_read
        }
        self._key = self._key.extended(
            {n: [*each.categories, *unused.get(n, ())] for n, each in labels.items()}
        )
        return data.frame.assign(**{name: self._aliased(name, each) for name, each in labels.items()})

    def is_concealed(self, frame: pd.DataFrame) -> bool:
        hidden = self.key.aliases.items()
        return all(frame[name].dropna().isin(names.values()).all() for name, names in hidden if name in frame)

    def _column(self, name: str, data: Dataset) -> str | None:
        """Our name for a column to hide, which the user may call by theirs."""
        if (column := self._columns.get(spelling(name))) is None:
            if (nearest := did_you_mean(name, self._columns)).startswith("Did"):
                raise InputError(f'hide_columns: the logbooks have no column "{name}". {nearest}')
            finding = f'No column "{name}" was read, so none of that name is shown.'
            self.checks[name] = Check("Hidden columns", "warn", finding, "Check its name in hide_columns.")
            return None
        if pd.api.types.is_numeric_dtype(data.frame[column]):
            raise InputError(
                f'hide_columns: "{name}" holds numbers. Name columns of labels, such as country.'
            )
        return column

    def _aliased(self, column: str, labels: pd.Categorical) -> pd.Categorical:
        """In the order of the aliases, since that of the names would give them away."""
        aliases = pd.Index([self._key.alias(column, label) for label in labels.categories], dtype="str")
        ordered = aliases.unique().sort_values()
        codes = pd.Series([*ordered.get_indexer(aliases), -1]).to_numpy()[labels.codes]
        return pd.Categorical.from_codes(codes, ordered)

    def without_quotations(self, check: Check) -> Check:
        """One of a reader's, whose finding and advice may quote a label, a value or a row."""
        finding = check.public_finding or "The details are withheld, since they may quote the logbooks."
        if check.status == "pass" and not check.public_finding and not re.search(r'[0-9"]', check.finding):
            finding = check.finding
        advice = self.key.masked(check.advice)
        if finding != check.finding and check.status != "pass":
            more = "The command scrbook check shows the details."
            advice = more if '"' in advice else f"{advice} {more}".strip()
        about = self._public_subjects(subjects(check))
        return replace(check, finding=self.key.masked(finding), advice=advice, about=about)

    def check(self, check: Check) -> Check:
        """One of the model's, which knows whether its figures could be one vessel's."""
        if not check.public_finding:
            return check
        return replace(check, finding=check.public_finding, about=self._public_subjects(subjects(check)))

    def _public_subjects(self, about: Collection[str]) -> set[str]:
        """Only the aliases and the years, each by itself: together they would say when a vessel fished."""
        key = self.key
        aliases = {alias for names in key.aliases.values() for alias in names.values()}
        found = set(re.findall(r"\w+-\w+", key.masked("; ".join(about)))) & aliases
        # A vessel's number may look like a year.
        return found | years_in(about).difference(*key.aliases.values())

    def answered(self, stored: dict[str, Any], now: Collection[Check]) -> dict[str, Any]:
        """The warnings and answers of the run's last record, which may not have been confidential."""
        if stored.get("confidential") and set(self.hidden) <= set(stored.get("hidden_columns", ())):
            return stored
        findings, known = {each.finding for each in now}, set().union(*map(subjects, now))

        def public(then: dict[str, Any]) -> dict[str, Any]:
            about = set(then.get("about", named_in(then["finding"])))
            finding = then["finding"] if then["finding"] in findings else f"({WITHHELD})."
            return then | {"finding": finding, "about": sorted(about & known | self._public_subjects(about))}

        answers = {name: public(each) for name, each in stored.get("accepted", {}).items()}
        return {"checks": list(map(public, stored.get("checks", ()))), "accepted": answers}

    def check_text(self, source: str) -> None:
        if names := self.key.found_in(html.unescape(source), "prose"):
            finding = (
                f"The authors' text has {counted(len(names), 'name')} from the logbooks, shown here by alias."
            )
            advice = "If one is meant as an ordinary word, list it under ordinary_words in scrbook.key."
            self.checks[""] = Check("Names in the text", "warn", finding, advice)

    def setting(self, name: str, value: Any, is_path: bool = False) -> Any:
        """A parameter's value as it may be shown."""
        if not value:
            return value
        # A file or a sheet may be named for its vessel, in a way that no search finds.
        if is_path or name == "sheet":
            shown = [
                execution.current.tables.get(each, WITHHELD)
                for each in (value if isinstance(value, list) else [value])
            ]
            return list(dict.fromkeys(shown)) if isinstance(value, list) else shown[0]
        if name in RULES:
            return self._rules(value)
        if name == "title":
            return self.key.masked(value, "title")
        if name == "omit_sections":
            return list(map(self.key.masked, value))
        if name in ("accepted", "captions"):
            return {self.key.masked(item): self.key.masked(words) for item, words in value.items()}
        if isinstance(value, dict):
            return {
                column: self._level(column.rpartition(".")[2].lower(), each) for column, each in value.items()
            }
        return value

    def _level(self, column: str, value: Any) -> Any:
        """Such as a reference level; or, in `columns` and in quotes, one label for all the records."""
        if column not in self.hidden:
            return value
        return (
            f"'{WITHHELD}'"
            if str(value).startswith("'")
            else self._key.alias_as_typed(column, value) or value
        )

    def _rules(self, items: list[str]) -> list[str]:
        rules = parse_rules(
            items, lambda word: spelling(word.rpartition(".")[2]) in {*self._columns, *self._ruled}
        )
        public = [self._rule(rule) for rule in rules]
        return items if public == [rule.text for rule in rules] else public

    def _rule(self, rule: Rule) -> str:
        """A column that is not read, such as a call sign, may name a vessel as well as its name does."""
        own = (
            rule.column.partition(".")[2] if rule.column.partition(".")[0] in self.originals else rule.column
        )
        spelt = spelling(own)
        column, compares = self._columns.get(spelt, spelt), rule.sign[0] in "<>"
        if column not in self.hidden and (
            spelt in self._columns or compares or not self._ruled.get(spelt, True)
        ):
            return rule.text
        whole = self._key.alias_as_typed(column, rule.value)
        labels = [rule.value] if whole else [each.strip().strip("\"'") for each in rule.value.split(",")]
        self._key = self._key.extended(
            {column: [each for each in labels if not self._key.alias_as_typed(column, each)]}
        )
        aliases = ",".join(str(self._key.alias_as_typed(column, each)) for each in labels)
        return f"{rule.column}{rule.sign}{aliases}" + (f" {rule.when} {rule.year}" if rule.when else "")

    def _reason(self, reason: str) -> str:
        if not (ruled := re.fullmatch(r"(excluded by |not included by )(.*)", reason, re.DOTALL)):
            return self.key.masked(reason)
        alternatives = re.split(r" or (?=[^=]*=)", ruled[2])
        return ruled[1] + " or ".join(self._rules(alternatives))

    def earlier(self, result: Result) -> Result:
        """An earlier result, which may not have been confidential, as this one may quote it."""

        def public(name: str, text: str) -> str:
            if text == "none" or name not in (*RULES, "sheet", "columns", "reference_levels"):
                return text
            if name == "columns":
                return re.sub(
                    rf"\b({'|'.join(map(re.escape, self.hidden))})='.*?'", rf"\1='{WITHHELD}'", text
                )
            return WITHHELD if name == "sheet" else ", ".join(self._rules(text.split(", ")))

        settings = {name: public(name, text) for name, text in result.record["settings"].items()}
        return replace(result, record=result.record | {"settings": settings})


def _without_names(source: Source, path: Path) -> Source:
    columns = {
        ours: WITHHELD if theirs.startswith("'") else theirs for ours, theirs in source.columns.items()
    }
    notes = ("the notes on its reading are withheld; scrbook check shows them.",) if source.notes else ()
    form = re.sub(r', (sheet|table) ".*"', "", source.format)
    return replace(source, path=path, format=form, columns=columns, notes=notes)


def is_logbooks(data: Dataset) -> bool:
    return "vessel" in data.frame or "effort" in data.frame


def original_of(read: Dataset, used: Dataset, concealment: Concealment | None) -> Dataset | None:
    """The logbooks from which `read` was concealed. An input that still has names to hide is refused."""
    original = concealment.originals.get(read.name) if concealment else None
    named = concealment and not all(map(concealment.is_concealed, (read.frame, used.frame)))
    if named or (is_logbooks(read) and not original):
        raise InputError(
            f"This report is confidential, but {read.name} still has its names. "
            "Pass it through report.conceal() as soon as it is read."
        )
    return original
