"""One catch-rate series: the fit, its outliers, and the yearly index."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scrbook.errors import InputError
from scrbook.models.cpue.influence import Influence
from scrbook.models.cpue.selection import factors_of
from scrbook.models.factor import FactorFit, fit_factors
from scrbook.models.retrospective import Retrospective, require_year, retrospective
from scrbook.phrases import spans

Z_95 = 1.96


@dataclass(frozen=True, eq=False, repr=False)
class Standardization:
    """`records` has year, catch, effort, cpue and the factors of `terms`.

    "gamma" is weighted by effort, judges outliers by the deviance residual and takes first levels as
    references, as S-PLUS does. "normal" is least squares on ln(cpue), judges them by the studentized
    residual and takes last levels, as SAS does.
    """

    records: pd.DataFrame
    terms: Sequence[str]
    family: Literal["gamma", "normal"]
    outlier_limit: float | None = None
    reference_year: int | None = None
    reference_levels: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        factors_of(self.terms)
        if "year" in self.reference_levels:
            raise InputError("reference_levels cannot name a year. Give that as reference_year.")
        if self.outlier_limit is not None and self.outlier_limit <= 0:
            raise InputError(
                f"outlier_limit is {self.outlier_limit:g}. Give a positive limit, or none for no removal."
            )

    def fit_terms(self, records: pd.DataFrame, terms: Sequence[str], **levels: Any) -> FactorFit:
        right = " + ".join(terms)
        if self.family == "normal":
            return fit_factors(records, f"log(cpue) ~ {right}", reference_levels=levels)
        options: dict[str, Any] = {"family": "gamma", "weights": "effort", "reference": "first"}
        return fit_factors(records, f"cpue ~ {right}", reference_levels=levels, **options)

    def _fit(self, records: pd.DataFrame) -> FactorFit:
        if records["year"].nunique() < 2:
            raise InputError(
                "An index compares years, and fewer than two have records. Widen the years or the limits."
            )
        levels: dict[str, Any] = dict(self.reference_levels)
        if self.reference_year is not None:
            return self.fit_terms(records, self.terms, year=self.reference_year, **levels)
        fit = self.fit_terms(records, self.terms, **levels)
        # The usual reference year will not do if it is cut off from most of the others.
        groups = fit.comparable_groups("year")
        if len(next(group for group in groups if _reference(fit) in group)) < len(groups[0]):
            year = groups[0][0 if self.family == "gamma" else -1]
            return self.fit_terms(records, self.terms, year=year, **levels)
        return fit

    @cached_property
    def first_fit(self) -> FactorFit:
        """To all the records."""
        return self._fit(self.records)

    def judged_residuals(self, fit: FactorFit) -> np.ndarray:
        return fit.deviance_residuals if self.family == "gamma" else fit.studentized_residuals

    @cached_property
    def is_outlier(self) -> np.ndarray:
        if self.outlier_limit is None:
            return np.zeros(len(self.records), dtype=bool)
        return np.abs(self.judged_residuals(self.first_fit)) >= self.outlier_limit

    @cached_property
    def fit(self) -> FactorFit:
        """After one removal of outliers."""
        return self._fit(self.records[~self.is_outlier]) if self.is_outlier.any() else self.first_fit

    @property
    def relative_to(self) -> int:
        """The year whose index is 1."""
        return _reference(self.fit)

    @cached_property
    def year_groups(self) -> list[list[int]]:
        """The sets of years that can be compared with each other, the reference year's first."""
        return sorted(self.fit.comparable_groups("year"), key=lambda group: self.relative_to not in group)

    @property
    def years(self) -> list[int]:
        """The years that have an index."""
        return self.year_groups[0]

    def year_rows(self, fit: FactorFit) -> np.ndarray:
        """For each of `years`, its row of a fit's design. Only their differences mean anything."""
        rows = np.zeros((len(self.years), fit.design.width))
        columns = fit.design.terms["year"].columns[fit.design.factor("year").levels.get_indexer(self.years)]
        rows[np.arange(len(rows)), columns] = 1
        return rows

    def ratio(self, year: int, to: int) -> tuple[float, float, float]:
        """One year's index over another's, with its 95% limits."""
        index, lower, upper = self._relative(to).loc[year, ["index", "lower", "upper"]]
        return index, lower, upper

    def _relative(self, year: int | None) -> pd.DataFrame:
        rows = self.year_rows(self.fit)
        effect, se = self.fit.estimate(
            rows - (rows.mean(axis=0) if year is None else rows[self.years.index(year)])
        )
        table = with_limits(effect, se).set_axis(self.years)
        return table.reindex(
            pd.RangeIndex(self.records["year"].min(), self.records["year"].max() + 1, name="year")
        )

    @cached_property
    def nominal(self) -> pd.Series:
        """What the model would give with year alone, outliers included: catch over effort, or the geometric mean."""
        if self.family == "normal":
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
        """Relative to the geometric mean of the years (Francis 1999), so that each has an interval."""
        return self._relative(None).reset_index()

    def level_index(self, factor: str) -> pd.DataFrame:
        """The multiplier of each level of another factor, relative to its reference level."""
        rows = self.fit.level_rows(factor)
        effect, se = self.fit.estimate(rows - rows[self.fit.design.reference[factor]])
        return pd.DataFrame(
            {factor: self.fit.design.factor(factor).levels, "index": np.exp(effect), "se": se}
        )

    @property
    def series(self) -> pd.Series:
        return self.index.set_index("year")["index"]

    @cached_property
    def influence(self) -> Influence:
        return Influence(self)

    def refit(self, records: pd.DataFrame) -> Self:
        """The same analysis of other records, which may lack the chosen reference levels."""
        return replace(self, records=records, reference_year=None, reference_levels={})

    def up_to(self, year: int) -> Self:
        return self.refit(require_year(self.records, year))

    def retrospective(self, peels: int = 5) -> Retrospective:
        last_year = int(self.records["year"].max())
        return retrospective(
            self.series, lambda year: self.up_to(year).series, last_year, peels, rescale=True
        )

    def __repr__(self) -> str:
        head = f"Index for {spans(self.years)}, relative to {self.relative_to}; outliers: {self.is_outlier.sum():,}"
        return f"{self.fit!r}\n\n{head}\n{self.index.to_string(index=False)}"


def with_limits(effect: ArrayLike, se: ArrayLike) -> pd.DataFrame:
    """Log-scale effects as an index with its 95% limits."""
    effect, se = np.asarray(effect, dtype=float), np.asarray(se, dtype=float)
    logs = pd.DataFrame({"index": effect, "lower": effect - Z_95 * se, "upper": effect + Z_95 * se})
    return np.exp(logs).assign(se=se)


def _reference(fit: FactorFit) -> int:
    return int(fit.design.factor("year").levels[fit.design.reference["year"]])
