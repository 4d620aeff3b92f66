"""A document that, if its notebook says confidential, shows no vessel's name or own figures."""

from collections.abc import MutableMapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from scrbook.confidential import Key, suppression
from scrbook.confidential.concealment import RULES, Concealment, is_logbooks
from scrbook.confidential.suppression import FEWEST
from scrbook.display import plots
from scrbook.display.data_record import Input
from scrbook.display.document import Document
from scrbook.display.settings import adopt_settings
from scrbook.errors import InputError
from scrbook.inputs import Dataset


class ConfidentialDocument(Document):
    """Unless it has concealed some logbooks, each method here leaves things as they are."""

    def __init__(self, name: str, namespace: MutableMapping[str, Any]) -> None:
        super().__init__()
        self._name = name
        self._namespace, self._settings = namespace, adopt_settings(namespace)
        self._inputs: dict[str, Input] = {}
        self._concealment: Concealment | None = None
        if self._settings.values.get("hide_columns") and not self.confidential:
            raise InputError("hide_columns hides nothing unless confidential is true. Set that too.")
        for kind in RULES if self.confidential else ():
            if rules := self._settings.values.get(kind):
                self._set(kind, self.with_names(rules))

    def _set(self, name: str, value: Any) -> None:
        self._settings.values[name] = self._namespace[name] = value

    @property
    def confidential(self) -> bool:
        """Whether the results must be fit to hand out."""
        return self._settings.values.get("confidential") is True

    def hides(self, column: str) -> bool:
        """Whether the labels of `column` have aliases."""
        return self._concealment is not None and column in self._concealment.hidden

    def with_names(self, rules: Sequence[str]) -> list[str]:
        """`rules` with names for aliases, for a reader. At a meeting, a vessel may be known only by its alias."""
        return list(map(Key.at(Path.cwd()).revealed, rules) if self.confidential else rules)

    def conceal(self, data: Dataset) -> Dataset:
        """`data` with aliases: the logbooks, or an input read after them. reference_levels gets them too."""
        if not (self.confidential and (self._concealment or is_logbooks(data))):
            return data
        values = self._settings.values
        self._concealment = self._concealment or Concealment(values.get("hide_columns", ()))
        concealed = self._concealment.conceal(data)
        if "reference_levels" in values:
            self._set(
                "reference_levels", self._concealment.setting("reference_levels", values["reference_levels"])
            )
        return concealed

    def sums(self, records: pd.DataFrame, factor: str, measure: str) -> pd.DataFrame:
        """The `measure` of `records`, catch or effort, by `factor` and year. A cell that discloses is left empty."""
        if not self._concealment:
            return records.groupby([factor, "year"], observed=True)[measure].sum().reset_index()
        checksums = suppression.year_checksums(records, measure)
        inputs = {name: each.record for name, each in self._inputs.items()}
        clashes = suppression.published_otherwise(checksums, {"inputs": inputs})
        self._emit("", "", {"sums": {name: each for name, each in checksums.items() if name not in clashes}})
        return suppression.safe_sums(records, factor, measure, [int(name.split()[1]) for name in clashes])

    def without_thin(
        self, table: pd.DataFrame, records: pd.DataFrame, by: Sequence[str], columns: Sequence[str]
    ) -> pd.DataFrame:
        """`table`, with `columns` empty where the `records` of a row's group, under `by`, come from too few vessels."""
        return suppression.without_thin(table, records, by, columns) if self._concealment else table

    @property
    def fewest_vessels(self) -> int:
        """That a figure of catch or effort must rest on."""
        return FEWEST if self._concealment else 0

    @property
    def thin_note(self) -> str:
        """For the caption of such a table or its figure."""
        return f" Values from fewer than {FEWEST} vessels are withheld." if self._concealment else ""

    def _withholds(self, frame: pd.DataFrame) -> bool:
        return self._concealment is not None and suppression.discloses(frame)

    def _screened(self, frame: pd.DataFrame) -> pd.DataFrame:
        used = (each.used.frame for each in self._inputs.values())
        return suppression.without_lone_effects(frame, used) if self._concealment else frame

    def _blurred(self, figure: Figure) -> str:
        if self._concealment and plots.blur_records(figure, FEWEST):
            return f" Shading shows the density of records; squares with fewer than {FEWEST} are blank."
        return ""
