"""One catch-rate series: its fits, and the yearly index."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scrbook.analysis.retrospective import Retrospective, require_year, retrospective
from scrbook.analysis.rules import Rule, holds
from scrbook.confidential import WITHHELD
from scrbook.confidential.suppression import thin
from scrbook.errors import InputError
from scrbook.methods.catch_rates.delta import parts_of
from scrbook.methods.catch_rates.index import YearEffects, reference_of
from scrbook.methods.catch_rates.influence import Influence
from scrbook.methods.catch_rates.model import Fit, RateModel, RateModelBase
from scrbook.text.phrases import spans

OutlierRule = Callable[[Any], np.ndarray]
BEYOND_LIMIT = "abs(residual) >= outlier_limit"


def outlier_rule(model: RateModelBase, where: Sequence[Rule], limit: float | None) -> OutlierRule:
    """Marks the records of a fit of which any of the rules is true. With no rule, no residual is computed."""
    if limit is not None and limit <= 0:
        raise InputError(f"outlier_limit is {limit:g}. Give a positive limit, or none for no removal.")

    def marked(fit: Any) -> np.ndarray:
        records = fit.data.assign(residual=model.residuals(fit))
        return np.any([holds(rule, records, {"outlier_limit": limit}) for rule in where], axis=0)

    return marked if where else _keep_all


def is_concealed(records: pd.DataFrame) -> bool:
    """Whether they are those of a confidential report, whose file's name is withheld."""
    return "file" in records and WITHHELD in records["file"].iloc[:1].tolist()


def _keep_all(fit: Any) -> np.ndarray:
    return np.zeros(len(fit.data), dtype=bool)


def standardize(
    model: RateModelBase[Fit],
    records: pd.DataFrame,
    rule: OutlierRule = _keep_all,
    *,
    first: Fit | None = None,
) -> "Standardization[Fit]":
    """Fit, unless the `first` fit is given; remove the outliers once; and fit again."""
    first = first or model.fit(records)
    outliers = rule(first)
    return Standardization(model, first, model.fit(records[~outliers]) if outliers.any() else first, rule)


@dataclass(frozen=True, eq=False, repr=False)
class Standardization(Generic[Fit]):
    """Every refit, as for the retrospective, repeats `model` and `outlier_rule`."""

    model: RateModelBase[Fit]
    first_fit: Fit  # to all the records
    fit: Fit  # without the outliers
    outlier_rule: OutlierRule

    @property
    def records(self) -> pd.DataFrame:
        return self.first_fit.data

    @property
    def terms(self) -> list[str]:
        return self.model.terms

    @property
    def family(self) -> str:
        return self.model.family

    @property
    def is_mixed(self) -> bool:
        """Whether the model is the recommended one, and not a paper's."""
        return not isinstance(self.model, RateModel)

    @cached_property
    def is_outlier(self) -> np.ndarray:
        return self.outlier_rule(self.first_fit)

    @property
    def removed(self) -> int:
        return len(self.records) - len(self.fit.data)

    @property
    def converged(self) -> bool:
        return self.first_fit.converged and self.fit.converged

    @cached_property
    def _linked(self) -> list[list[int]]:
        """Largest first. A year with only zeros is linked to none."""
        caught = set(self.fit.data.loc[self.fit.data["cpue"] > 0, "year"].unique())
        return [group for group in self.fit.comparable_groups("year") if group[0] in caught]

    @cached_property
    def relative_to(self) -> int:
        """The year whose index is 1."""
        year, largest = reference_of(self.fit), self._linked[0]
        own = next((group for group in self._linked if year in group), [])
        if own and (year == self.model.reference_year or len(own) == len(largest)):
            return year
        return largest[0 if self.model.reference == "first" else -1]

    @cached_property
    def year_groups(self) -> list[list[int]]:
        """The sets of years that can be compared with each other, the reference year's first."""
        return sorted(self._linked, key=lambda group: self.relative_to not in group)

    @property
    def years(self) -> list[int]:
        """The years that have an index. A fit that did not converge compares the reference year with none."""
        return self.year_groups[0] if self.converged else [self.relative_to]

    @cached_property
    def effects(self) -> YearEffects:
        return self.model.effects(self.fit, self.years)

    def ratio(self, year: int, to: int) -> tuple[float, float, float]:
        """One year's index over another's, with its 95% limits."""
        index, lower, upper = self.effects.relative(to).loc[year, ["index", "lower", "upper"]]
        return index, lower, upper

    @property
    def _span(self) -> pd.Index:
        return pd.RangeIndex(self.records["year"].min(), self.records["year"].max() + 1, name="year")

    def _relative(self, year: int | None) -> pd.DataFrame:
        table = self.effects.relative(year)
        return (table if self.converged else table[:0]).reindex(self._span)

    @cached_property
    def nominal(self) -> pd.Series:
        """Outliers included: catch over effort, or for least squares the geometric mean."""
        if self.model.family == "normal":
            return np.exp(np.log(self.records["cpue"]).groupby(self.records["year"]).mean())
        totals = self.records.groupby("year")[["catch", "effort"]].sum()
        return totals["catch"] / totals["effort"]

    @cached_property
    def withheld_years(self) -> list[int]:
        """In a confidential report, those of too few vessels. No table may show their nominal rate, or its parts."""
        if not is_concealed(self.records):
            return []
        few = thin(self.fit.data[self.fit.data["cpue"] > 0], ["year"])
        return [year for year in self.nominal.index if few.get(year, True)]

    @cached_property
    def index(self) -> pd.DataFrame:
        """Relative to the reference year, with 95% limits. `se` is that of the logarithm."""
        table = self._relative(self.relative_to)
        table["nominal"] = self.nominal / self.nominal[self.relative_to]
        table["records"] = self.fit.data.groupby("year").size().reindex(table.index, fill_value=0)
        notes = {
            "no records": table["nominal"].isna(),
            "only zeros": table["nominal"] == 0,
            "only outliers": table["records"] == 0,
            "the fit did not converge": np.full(len(table), not self.converged),
            f"not estimable: cannot be compared with {self.relative_to}": table["index"].isna(),
        }
        table["note"] = np.select(list(notes.values()), list(notes), "")
        # Every ratio to a withheld rate would give that rate away.
        table.loc[
            table.index if self.relative_to in self.withheld_years else self.withheld_years, "nominal"
        ] = np.nan
        return table.reset_index()

    @cached_property
    def canonical(self) -> pd.DataFrame:
        """Relative to the geometric mean of the years, so that each has an interval."""
        return self._relative(None).reset_index()

    @property
    def series(self) -> pd.Series:
        """The index alone, which is all that a refit needs."""
        logs = self.effects.values - self.effects.values[self.years.index(self.relative_to)]
        series = pd.Series(np.exp(logs) if self.converged else np.nan, self.years, name="index").reindex(
            self._span
        )
        # The data may have chosen it, so the panel says when a case's differs from the base's.
        series.attrs["family"] = self.model.family
        return series

    @cached_property
    def influence(self) -> Influence:
        return Influence(self.model, self.fit, self.effects, self.nominal, self.withheld_years)

    def level_index(self, factor: str) -> pd.DataFrame:
        """Each level's multiplier, relative to the reference level; for a delta model, in the rate of a catch."""
        fit = parts_of(self.fit)[0]
        rows = fit.level_rows(factor)
        effect, se = fit.estimate(rows - rows[fit.design.reference[factor]])
        return pd.DataFrame({factor: fit.design.factor(factor).levels, "index": np.exp(effect), "se": se})

    def refit(self, records: pd.DataFrame) -> "Standardization[Fit]":
        """The same analysis of other records, which may lack the chosen reference levels."""
        return standardize(self.model.with_terms(self.terms), records, self.outlier_rule)

    def of(self, kept: ArrayLike, quick: bool = False) -> "Standardization[Fit]":
        """The same analysis of the records that are marked. With `quick`, any variances stay as they are."""
        model = self.model.with_terms(self.model.terms)
        first = model.refit(self.first_fit, np.asarray(kept, dtype=bool), quick)
        outliers = self.outlier_rule(first)
        fit = model.refit(first, ~outliers, quick) if outliers.any() else first
        return Standardization(model, first, fit, self.outlier_rule)

    def without(self, factor: str, level: object) -> pd.Series:
        """The series without one level of a factor."""
        return self.of(self.records[factor] != level, quick=True).series

    def up_to(self, year: int) -> "Standardization[Fit]":
        require_year(self.records[["year"]], year)
        return self.of(self.records["year"] <= year)

    def retrospective(self, peels: int = 5) -> Retrospective:
        last_year = int(self.records["year"].max())
        return retrospective(
            self.series, lambda year: self.up_to(year).series, last_year, peels, rescale=True
        )

    def __repr__(self) -> str:
        head = f"Index for {spans(self.years)}, relative to {self.relative_to}; outliers: {self.removed:,}"
        return f"{self.fit!r}\n\n{head}\n{self.index.to_string(index=False)}"
