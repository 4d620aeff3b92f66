"""A document that, if its notebook says confidential, shows no vessel's name or own figures."""

from collections.abc import MutableMapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from scrbook.confidential import Key
from scrbook.display import plots, suppression
from scrbook.display.concealment import RULES, Veil
from scrbook.display.data_record import Input
from scrbook.display.document import Document
from scrbook.display.settings import adopt_settings
from scrbook.display.suppression import FEWEST
from scrbook.errors import InputError
from scrbook.inputs import Dataset


class DiscreetDocument(Document):
    """Unless it has concealed some logbooks, each method here leaves things as they are."""

    def __init__(self, namespace: MutableMapping[str, Any]) -> None:
        super().__init__()
        self._namespace, self._settings = namespace, adopt_settings(namespace)
        self._inputs: dict[str, Input] = {}
        self._veil: Veil | None = None
        if self._settings.values.get("hide_columns") and not self.confidential:
            raise InputError("hide_columns hides nothing unless confidential is true. Set that too.")
        for name in RULES if self.confidential else ():
            if rules := self._settings.values.get(name):
                self._set(name, self.with_names(rules))

    def _set(self, name: str, value: Any) -> None:
        self._settings.values[name] = self._namespace[name] = value

    @property
    def confidential(self) -> bool:
        return self._settings.values.get("confidential") is True

    def hides(self, column: str) -> bool:
        return self._veil is not None and column in self._veil.hidden

    def with_names(self, rules: Sequence[str]) -> list[str]:
        """For a reader. A rule that is typed at a meeting may know its vessel only by the alias."""
        return list(map(Key.at(Path.cwd()).revealed, rules) if self.confidential else rules)

    def conceal(self, data: Dataset) -> Dataset:
        """The logbooks, or an input read after them, with aliases. reference_levels gets them too."""
        if not self.confidential:
            return data
        values = self._settings.values
        self._veil = self._veil or Veil(values.get("hide_columns", ()))
        concealed = self._veil.cover(data)
        if "reference_levels" in values:
            self._set("reference_levels", self._veil.setting("reference_levels", values["reference_levels"]))
        return concealed

    def sums(self, records: pd.DataFrame, factor: str, measure: str) -> pd.DataFrame:
        """Catch or effort by `factor` and year, with the cells that could disclose a vessel's left empty."""
        if not self._veil:
            return records.groupby([factor, "year"], observed=True)[measure].sum().reset_index()
        checksums = suppression.year_checksums(records, measure)
        inputs = {name: each.record for name, each in self._inputs.items()}
        clashes = suppression.published_otherwise(checksums, {"inputs": inputs})
        self._emit("", "", {"sums": {name: each for name, each in checksums.items() if name not in clashes}})
        return suppression.safe_sums(records, factor, measure, [int(name.split()[1]) for name in clashes])

    def without_thin(
        self, table: pd.DataFrame, records: pd.DataFrame, by: Sequence[str], columns: Sequence[str]
    ) -> pd.DataFrame:
        """`table`, with `columns` empty where the `records` of a row's group come from too few vessels."""
        return suppression.without_thin(table, records, by, columns) if self._veil else table

    @property
    def fewest_vessels(self) -> int:
        return FEWEST if self._veil else 0

    @property
    def thin_note(self) -> str:
        """For the caption of such a table or its figure."""
        return f" Values from fewer than {FEWEST} vessels are withheld." * bool(self._veil)

    def _withholds(self, frame: pd.DataFrame) -> bool:
        return self._veil is not None and suppression.discloses(frame)

    def _screened(self, frame: pd.DataFrame) -> pd.DataFrame:
        used = (each.used.frame for each in self._inputs.values())
        return suppression.without_lone_effects(frame, used) if self._veil else frame

    def figure(
        self, figure: Figure, name: str, caption: str, *, alt: str, paper: str = "", printed: bool = False
    ) -> None:
        """A figure, saved as figures/<name>.png and .svg. `alt` tells someone who cannot see it what it shows."""
        if self._veil and not printed and plots.blur_records(figure, FEWEST):
            caption += f" Shading shows the density of records; squares with fewer than {FEWEST} are blank."
        super().figure(figure, name, caption, alt=alt, paper=paper, printed=printed)
