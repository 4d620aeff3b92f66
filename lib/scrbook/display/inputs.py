"""A report's inputs: reading them, and the section that says what was read."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from scrbook.checks import Check
from scrbook.confidential.concealment import RULES, original_of
from scrbook.display.confidential import ConfidentialDocument
from scrbook.display.data_record import Input
from scrbook.display.description import SUBJECTS, describe_data
from scrbook.display.tables import table_csv
from scrbook.inputs import Dataset, check_rules
from scrbook.inputs.dataset import Reading
from scrbook.text import markup
from scrbook.text.manuscript import Manuscript
from scrbook.text.phrases import listed

# The parameters that say how any input is read, and how the data are.
_READING_ANY = ("columns", "include", "strict")
_READING = (*_READING_ANY, "exclude", "sheet", "first_year", "last_year", "fishing_year_start")


class InputSections(ConfidentialDocument):
    _text: Manuscript | None = None  # the author's

    def read(
        self, reader: Callable[..., Dataset], files: Any, *, supporting: bool = False, **options: Any
    ) -> Dataset:
        """Read an input as the notebook's parameters say, hide its names if confidential, and register it.

        Args:
            reader: Such as `read_logbooks`. It is given the notebook's columns, sheet, years and rules.
            files: A path, or a list of them.
            supporting: Whether it only stands beside the data. It then gets only `columns` and `include`,
                and has no say in the last year.
            options: Further arguments of the reader, which override the notebook's.
        """
        # A rule need match only one of the inputs, so the rules are judged together once all are read.
        values, takes = self._settings.values | {"strict": False}, inspect.signature(reader).parameters
        shared = [
            name for name in (_READING_ANY if supporting else _READING) if name in values and name in takes
        ]

        def read_with(**options: Any) -> Dataset:
            rules = {name: self.with_names(options[name]) for name in RULES if name in options}
            data = self.conceal(reader(files, **options | rules))
            return replace(data, reading=Reading(read_with, options, data.frame))

        data = read_with(**{name: values[name] for name in shared} | options)
        self.register(data, supporting=supporting)
        return data

    def register(self, read: Dataset, used: Dataset | None = None, *, supporting: bool = False) -> None:
        """Name an input, for the section on the data, its checks and next year's comparison.

        Args:
            read: The input as it was read.
            used: What the analysis selected from it, if not all.
            supporting: Whether it only stands beside the data, and so has no say in the last year.
        """
        original = original_of(read, used or read, self._concealment) if self.confidential else None
        self._inputs[read.name] = Input(read, used or read, supporting, original)
        if self._concealment and self._text:
            self._concealment.check_text(self._text.source)

    def data(self) -> None:
        """Describe each registered input in words, and list its files and its records used and left out."""
        self._rule_checks()  # a rule that matches nothing need not wait for the analysis
        inputs = list(self._inputs.values())
        unit, concealed = self._settings.values.get("catch_unit"), self._concealment is not None
        described = [each for each in inputs if not each.supporting or each.read.name in SUBJECTS]
        if said := describe_data(described, unit, concealed):
            self._emit(f"<p>{markup.escape(said)}{markup.place_to_cite('records')}</p>", said)
        if sources := [f'"{name}"' for name in self._settings.sources]:
            self.text(
                f"Some of the data come from the {'analyses' if sources[1:] else 'analysis'} {listed(sources)}."
            )
        files = pd.concat([each.files() for each in inputs])
        self.table(files, "input_files", "The files, and how they were read.", printed=True, supplement=True)
        self.text(*(note for each in inputs for note in each.notes), supplement=True)
        counts = pd.concat([each.counts() for each in inputs])
        shown = counts if len(inputs) > 1 else counts.drop(columns="input")
        self.table(counts, "records", "Records read, left out and used.", show=shown, supplement=True)
        links = [
            markup.file_link(f"inputs/{each.read.name}.csv", table_csv(each.labelled_values))
            for each in inputs
            if each.read.keys and not each.original
        ]
        if links:
            self._emit(markup.downloads(*links, lead="The records as read:"), "", supplement=True)

    def _judged_together(self) -> list[Input]:
        """The inputs whose readers left the rules of include and exclude unjudged."""
        inputs = self._inputs.values()
        return [
            each for each in inputs if each.read.reading and each.read.reading.options.get("strict") is False
        ]

    def _rule_checks(self) -> list[Check]:
        found = check_rules(*(each.read for each in self._judged_together()))
        return list(map(self._concealment.without_quotations, found)) if self._concealment else found
