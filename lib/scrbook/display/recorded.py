"""What a report keeps of its run in run.json, and how that is set against an earlier year's."""

from collections.abc import Callable, Mapping, MutableMapping
from typing import Any

import pandas as pd

from scrbook import execution
from scrbook.comparing import earlier
from scrbook.comparing.advice import advice_of, is_advised
from scrbook.display import changes, shown_settings
from scrbook.display.items import Items
from scrbook.display.session import drafting
from scrbook.parameters import describe
from scrbook.results import Result
from scrbook.version import __version__

Series = Mapping[str, pd.Series]


class Recorded(Items):
    def __init__(self, name: str, namespace: MutableMapping[str, Any]) -> None:
        super().__init__(name, namespace)
        self._specification: dict[str, str] = {}

    def changes(self, series: Series, refit: Callable[[int], Series], *, rescale: bool = False) -> None:
        """Keep the main series for next year, and compare them with those of an earlier year.

        Args:
            series: Each named as a reader would know it, and indexed by year or year class.
            refit: Gives them from the data up to a year.
            rescale: Whether they are indices that have no unit.
        """
        if then := self._keep_series(series, rescale):
            self._show_changes(then, series, lambda: refit(then.year), rescale)

    def _keep_series(self, series: Series, rescale: bool) -> Result | None:
        """If an earlier result is to be compared with, begin that section, and give the result."""
        then = (
            None if drafting() else earlier.find(self._settings.values.get("earlier_results"), self._record())
        )
        kept = {
            name: {str(at): float(v) for at, v in values.dropna().items()} for name, values in series.items()
        }
        by = next((str(each.index.name) for each in series.values() if each.index.name), "year")
        self._emit("", "", {"series": kept, "series_form": {"by": by, "relative": rescale}})
        if then:
            self.section(f"What changed since {then.year}")
        return then

    def _show_changes(self, then: Result, series: Series, refit: Callable[[], Series], rescale: bool) -> None:
        now = self._record() | {"specification": self._specification}
        if self._concealment:
            if then.record.get("alias_key", now["alias_key"]) != now["alias_key"]:
                self.text(f"The {then.year} report was made with another key, so its aliases are not these.")
            then = self._concealment.earlier(then)
        changes.show_series(self, then, series, refit, rescale)
        changes.show_settings(self, then, now)
        changes.show_data(self, then, now, [each.read for each in self._inputs.values()])

    def _last_advice(self, year: int) -> float | None:
        """The catch that the stored result before this one advised, for a year before `year`."""
        # The advice that was given is the base's, and never a case's own.
        place = execution.current.base_results or self._settings.values.get("earlier_results")
        then = earlier.find(place, self._record())
        advice = advice_of(then) if then else None
        return advice["catch"] if advice and is_advised(advice) and advice["year"] < year else None

    @property
    def _kind(self) -> str:
        kinds = {each.kind for each in self._inputs.values()}
        return next((kind for kind in ("simulated", "own", "published") if kind in kinds), "own")

    def _record(self) -> dict[str, Any]:
        dated = [each.read.frame for each in self._inputs.values() if not each.supporting]
        public = shown_settings.public_values(self._settings, self._concealment)
        return {
            "report": self._name,
            "version": __version__,
            "data_kind": self._kind,
            "last_data_year": max((int(f["year"].max()) for f in dated if "year" in f), default=None),
            "confidential": self.confidential,
            **(self._concealment.record if self._concealment else {}),
            "masked_parameters": shown_settings.masked_values(self._settings, self._concealment),
            "settings": {name: describe(public[name]) for name in self._settings.analysis},
            "not_default": self._settings.not_default,
            "inputs": {name: each.record for name, each in self._inputs.items()},
        }
