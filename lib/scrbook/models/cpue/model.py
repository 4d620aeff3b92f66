"""The form of a catch-rate model, which can be fitted to any records."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, Self

import pandas as pd

from scrbook.errors import InputError
from scrbook.models.cpue.index import reference_of
from scrbook.models.cpue.selection import factors_of
from scrbook.models.factor import FactorFit, fit_factors
from scrbook.models.factor.formula import parse_formula


@dataclass(frozen=True)
class RateModel:
    """`reference` says which level of each factor is its reference, unless one is named."""

    formula: str
    _: KW_ONLY
    family: Literal["gamma", "normal"]
    weights: str | None = None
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

    def fit(self, records: pd.DataFrame) -> FactorFit:
        if records["year"].nunique() < 2:
            raise InputError(
                "An index compares years, and fewer than two have records. Widen the years or the limits."
            )
        if self.reference_year is not None:
            return self._fit(records, year=self.reference_year)
        fit = self._fit(records)
        # The usual reference year will not do if it is cut off from most of the others.
        groups = fit.comparable_groups("year")
        if len(next(group for group in groups if reference_of(fit) in group)) < len(groups[0]):
            return self._fit(records, year=groups[0][0 if self.reference == "first" else -1])
        return fit

    def _fit(self, records: pd.DataFrame, **year: int) -> FactorFit:
        options: dict[str, Any] = {
            "family": self.family,
            "weights": self.weights,
            "reference": self.reference,
        }
        return fit_factors(
            records, self.formula, reference_levels={**self.reference_levels, **year}, **options
        )
