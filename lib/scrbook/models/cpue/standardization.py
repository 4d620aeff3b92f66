"""One catch-rate series: its fits, and the yearly index."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.models.cpue.index import YearEffects, reference_of, year_effects
from scrbook.models.cpue.influence import Influence
from scrbook.models.cpue.model import RateModel
from scrbook.models.factor import FactorFit
from scrbook.models.retrospective import Retrospective, require_year, retrospective
from scrbook.phrases import spans

OutlierRule = Callable[[FactorFit], np.ndarray]


def beyond(residuals: np.ndarray, limit: float | None) -> np.ndarray:
    """Whether each residual reaches the limit in size; with no limit, none does."""
    if limit is not None and limit <= 0:
        raise InputError(f"outlier_limit is {limit:g}. Give a positive limit, or none for no removal.")
    return np.zeros(len(residuals), dtype=bool) if limit is None else np.abs(residuals) >= limit


def standardize(model: RateModel, records: pd.DataFrame, rule: OutlierRule) -> "Standardization":
    """Fit, remove the outliers once, and fit again."""
    first = model.fit(records)
    outliers = rule(first)
    return Standardization(model, first, model.fit(records[~outliers]) if outliers.any() else first, rule)


@dataclass(frozen=True, eq=False, repr=False)
class Standardization:
    """Every refit, as for the retrospective, repeats `model` and `outlier_rule`."""

    model: RateModel
    first_fit: FactorFit  # to all the records
    fit: FactorFit  # without the outliers
    outlier_rule: OutlierRule

    @property
    def records(self) -> pd.DataFrame:
        return self.first_fit.data

    @property
    def removed(self) -> int:
        return len(self.records) - len(self.fit.data)

    @property
    def relative_to(self) -> int:
        """The year whose index is 1."""
        return reference_of(self.fit)

    @cached_property
    def year_groups(self) -> list[list[int]]:
        """The sets of years that can be compared with each other, the reference year's first."""
        return sorted(self.fit.comparable_groups("year"), key=lambda group: self.relative_to not in group)

    @property
    def years(self) -> list[int]:
        """The years that have an index."""
        return self.year_groups[0]

    @cached_property
    def effects(self) -> YearEffects:
        return year_effects(self.fit, self.years)

    def ratio(self, year: int, to: int) -> tuple[float, float, float]:
        """One year's index over another's, with its 95% limits."""
        index, lower, upper = self.effects.relative(to).loc[year, ["index", "lower", "upper"]]
        return index, lower, upper

    def _relative(self, year: int | None) -> pd.DataFrame:
        every = pd.RangeIndex(self.records["year"].min(), self.records["year"].max() + 1, name="year")
        return self.effects.relative(year).reindex(every)

    @cached_property
    def nominal(self) -> pd.Series:
        """What the model would give with year alone, outliers included: catch over effort, or the geometric mean."""
        if self.model.family == "normal":
            return np.exp(np.log(self.records["cpue"]).groupby(self.records["year"]).mean())
        totals = self.records.groupby("year")[["catch", "effort"]].sum()
        return totals["catch"] / totals["effort"]

    @cached_property
    def index(self) -> pd.DataFrame:
        """Relative to the reference year, with 95% limits. `se` is that of the logarithm."""
        table = self._relative(self.relative_to)
        table["nominal"] = self.nominal / self.nominal[self.relative_to]
        table["records"] = self.fit.data.groupby("year").size().reindex(table.index, fill_value=0)
        apart = f"not estimable: cannot be compared with {self.relative_to}"
        empty = np.where(table["nominal"].isna(), "no records", "only outliers")
        table["note"] = np.select([table["records"] == 0, table["index"].isna()], [empty, apart], "")
        return table.reset_index()

    @cached_property
    def canonical(self) -> pd.DataFrame:
        """Relative to the geometric mean of the years, so that each has an interval."""
        return self._relative(None).reset_index()

    @property
    def series(self) -> pd.Series:
        return self.index.set_index("year")["index"]

    @cached_property
    def influence(self) -> Influence:
        return Influence(self.model, self.fit, self.effects, self.nominal)

    def refit(self, records: pd.DataFrame) -> "Standardization":
        """The same analysis of other records."""
        return standardize(self.model.with_terms(self.model.terms), records, self.outlier_rule)

    def up_to(self, year: int) -> "Standardization":
        return self.refit(require_year(self.records, year))

    def retrospective(self, peels: int = 5) -> Retrospective:
        last_year = int(self.records["year"].max())
        return retrospective(
            self.series, lambda year: self.up_to(year).series, last_year, peels, rescale=True
        )

    def __repr__(self) -> str:
        head = f"Index for {spans(self.years)}, relative to {self.relative_to}; outliers: {self.removed:,}"
        return f"{self.fit!r}\n\n{head}\n{self.index.to_string(index=False)}"
