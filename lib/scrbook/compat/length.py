"""What earlier versions' length-model notebooks and programs call."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from scrbook.analysis.retrospective import Retrospective, require_peels
from scrbook.checks import Check
from scrbook.inputs import Dataset
from scrbook.methods.length import Choices, Observations, Stock, refits
from scrbook.methods.length import LengthModel as Fitted
from scrbook.methods.length.defaults import in_force
from scrbook.methods.length.fit import main_series
from scrbook.methods.length.model import M_MULTIPLES
from scrbook.methods.length.records import fitted_records, within_years
from scrbook.methods.length.settings import Form
from scrbook.results import read_result, year_folders


@dataclass(frozen=True, eq=False, repr=False, init=False)
class LengthModel(Fitted):
    """With the refits that `LengthAssessment` now makes."""

    peels: int = 5

    def __init__(
        self,
        data: Observations,
        stock: Stock | None = None,
        choices: Form | None = None,
        jitters: int = 10,
        peels: int = 5,
        m_multiples: Sequence[float] = M_MULTIPLES,
    ) -> None:
        require_peels(peels)
        vars(self)["peels"] = peels
        super().__init__(data, stock or Stock(), choices or Choices(), jitters, m_multiples)

    def checks(self) -> list[Check]:
        return [*self.fit_checks(), *self.refit_checks()]

    def refit_checks(self) -> list[Check]:
        labels = {"ssb": "SSB", "fbar": "Fbar"} if self.peels else {}
        found = [
            self.retrospectives[name].check(f"Retrospective pattern ({labels[name]})") for name in labels
        ]
        return [*found, *self.profile_checks()]

    @cached_property
    def retrospectives(self) -> dict[str, Retrospective]:
        return refits.peel(self.fit, self.peels, refits.peeler(self.fit, self.data.peeled))

    def series_up_to(self, year: int, last_catch_year: int) -> pd.DataFrame:
        return refits.fit_part(self.fit, self.data.until(last_catch_year, year)).series

    def series_from(self, base: Fitted) -> pd.DataFrame:
        return refits.proper_fit(self._model, base.fit).series

    def ssb_without_index(self, name: str) -> pd.Series:
        return refits.fit_part(self.fit, self.data.without_index(name)).series["ssb"]

    def ssb_without_survey(self, year: int) -> pd.Series:
        return refits.fit_part(self.fit, self.data.without_survey(year), nearby=True).series["ssb"]


def records_used(
    data: Observations,
    catch: Dataset,
    survey: Dataset,
    totals: Dataset | None = None,
    indices: Dataset | None = None,
) -> list[tuple[Dataset, Dataset]]:
    given = {"catch": catch, "survey": survey, "totals": totals, "indices": indices}
    return [
        (within_years(data, name, each), fitted_records(data, name, each))
        for name, each in given.items()
        if each
    ]


def applied(stock: Stock, choices: Form, settings: dict[str, Any]) -> dict[str, Any]:
    """What the method gave to each of the `settings` that was left to it."""
    return {name: value for name, value in in_force(stock, choices).items() if settings.get(name, 0) is None}


def refit_as_earlier(model: LengthModel, earlier_results: str) -> Callable[[int], dict[str, pd.Series]]:
    def refit(year: int) -> dict[str, pd.Series]:
        place = Path(earlier_results)
        fished = read_result(year_folders(place).get(year, place)).record["series"]["Fbar"]
        return main_series(model.series_up_to(year, max(map(int, fished))))

    return refit
