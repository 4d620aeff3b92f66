"""The form of a catch-rate model, which can be fitted to any records."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Generic, Literal, Self, TypeVar

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.methods.catch_rates.delta import DeltaFit
from scrbook.methods.catch_rates.index import YearEffects, reference_of, year_effects
from scrbook.methods.catch_rates.terms import factors_of, require_plain
from scrbook.stats.factor import FactorFit, fit_factors
from scrbook.stats.factor.formula import parse_formula
from scrbook.stats.mixed import MixedFit

Fit = TypeVar("Fit", bound=FactorFit | MixedFit | DeltaFit)


@dataclass(frozen=True)
class RateModelBase(ABC, Generic[Fit]):
    """`reference` says which level of each factor is its reference, unless one is named."""

    formula: str
    _: KW_ONLY
    family: str
    reference: Literal["first", "last"] = "first"
    reference_year: int | None = None
    reference_levels: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        factors_of(self.terms)
        if "year" in self.reference_levels:
            raise InputError("reference_levels cannot name a year. Give that as reference_year.")

    @property
    def terms(self) -> list[str]:
        return list(parse_formula(self.formula).terms)

    def with_terms(self, terms: Sequence[str]) -> Self:
        """For a refit, whose records or terms may lack the chosen reference levels."""
        formula = f"{self.formula.partition('~')[0]}~ {' + '.join(terms)}"
        return replace(self, formula=formula, reference_year=None, reference_levels={})

    def fit(self, records: pd.DataFrame) -> Fit:
        require_two_years(records["year"])
        levels: dict[str, Any] = dict(self.reference_levels)
        if self.reference_year is not None:
            return self._fit(records, levels | {"year": self.reference_year})
        fit = self._fit(records, levels)
        # The usual reference year will not do if it is cut off from most of the others.
        groups = fit.comparable_groups("year")
        if len(next(group for group in groups if reference_of(fit) in group)) < len(groups[0]):
            return self._fit(records, levels | {"year": groups[0][0 if self.reference == "first" else -1]})
        return fit

    @abstractmethod
    def _fit(self, records: pd.DataFrame, reference_levels: Mapping[str, Any]) -> Fit: ...

    @property
    def kind_of_residual(self) -> str:
        """That by which an outlier is judged."""
        return "quantile"

    def residuals(self, fit: Fit) -> np.ndarray:
        return fit.quantile_residuals()

    def refit(self, fit: Fit, kept: np.ndarray, quick: bool = False) -> Fit:
        """To the records of `fit` that are marked. With `quick`, any variances are not estimated again."""
        return self.with_terms(self.terms).fit(fit.data[kept])

    def steps(self, fit: Fit) -> dict[str, Fit]:
        """The fits as each term joins those before it, by the term added. The last is `fit`."""
        order = ["year", *(term for term in self.terms if term != "year")]
        fewer = {name: self.with_terms(order[: i + 1]).fit(fit.data) for i, name in enumerate(order[:-1])}
        return fewer | {order[-1]: fit}

    def effects(self, fit: Fit, years: list[int]) -> YearEffects:
        return year_effects(fit, years)


@dataclass(frozen=True, kw_only=True)
class RateModel(RateModelBase[FactorFit]):
    """The papers' models: "gamma" with a log link, or "normal" for least squares."""

    family: Literal["gamma", "normal"]
    weights: str | None = None

    def __post_init__(self) -> None:
        require_plain(self.terms)
        super().__post_init__()

    @property
    def kind_of_residual(self) -> str:
        return "deviance" if self.family == "gamma" else "studentized"

    def residuals(self, fit: FactorFit) -> np.ndarray:
        return fit.deviance_residuals if self.family == "gamma" else fit.studentized_residuals

    def _fit(self, records: pd.DataFrame, reference_levels: Mapping[str, Any]) -> FactorFit:
        options: dict[str, Any] = {
            "family": self.family,
            "weights": self.weights,
            "reference": self.reference,
        }
        return fit_factors(records, self.formula, reference_levels=reference_levels, **options)


def require_two_years(years: pd.Series) -> None:
    if years.empty or years.min() == years.max():
        raise InputError(
            "An index compares years, and fewer than two have records. Widen the years or the limits."
        )
