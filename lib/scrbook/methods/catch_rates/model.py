"""The form of a catch-rate model, the papers' or the recommended one, which can be fitted to any records."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Generic, Literal, Self, TypeVar

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean
from scrbook.methods.catch_rates.delta import DeltaFit, parts_of
from scrbook.methods.catch_rates.index import (
    YearEffects,
    has_year_by_area,
    is_summed,
    reference_of,
    require_every_cell,
    shared_errors,
    summed_effects,
    year_effects,
)
from scrbook.stats.factor import FactorFit, fit_factors
from scrbook.stats.factor.formula import SPLINE, parse_formula, variables
from scrbook.stats.mixed import MixedFit, fit_mixed

_MEASURES = {"catch", "effort", "cpue", "catch_large", "catch_unsorted"}
Fit = TypeVar("Fit", bound=FactorFit | MixedFit | DeltaFit)
FAMILIES = ("gamma", "tweedie", "delta")
MOST_ZEROS = 0.02  # that a Gamma model may leave out


def factors_of(terms: Sequence[str], random: Sequence[str] = ()) -> list[str]:
    """The factors besides year."""
    if ["year"] not in map(variables, terms):
        raise InputError('terms must include "year", whose effects are the index.')
    for term in (*terms, *random):
        names = variables(term)
        if not all(re.fullmatch(r"\w+", name) for name in names) or set(names) & _MEASURES:
            raise InputError(
                f'"{term}" cannot be a term. Name a factor, such as gear, or two, such as area:month.'
            )
        if term in terms and with_year(term) and sorted(names) != ["area", "year"]:
            raise InputError(
                f'With "{term}" there is no single effect of a year, and so no index. Leave it out, or set '
                "method to recommended and list it in random."
            )
    factors = [name for term in (*terms, *random) if not _is_smooth(term) for name in variables(term)]
    if both := {*factors} & {*covariates_of(terms)}:
        raise InputError(f'"{min(both)}" is both a factor and a smooth term. Choose one.')
    return [name for name in dict.fromkeys(factors) if name != "year"]


def covariates_of(terms: Sequence[str]) -> list[str]:
    """The numeric columns of the smooth terms."""
    return [variables(term)[0] for term in terms if _is_smooth(term)]


def with_year(term: str) -> bool:
    """Whether the term is an interaction with year."""
    return "year" in (names := variables(term)) and len(names) > 1


def plain(terms: Sequence[str]) -> list[str]:
    """Those that the papers' method can fit."""
    return [term for term in terms if not _is_smooth(term) and not with_year(term)]


def _is_smooth(term: str) -> bool:
    return bool(SPLINE.fullmatch(term.strip()))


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
        for term in self.terms:
            if term not in plain(self.terms):
                why = "is a smooth term" if _is_smooth(term) else "leaves no single effect of a year"
                raise InputError(
                    f'"{term}" {why}, which the paper\'s method cannot fit. Leave it out, '
                    "or set method to recommended."
                )
        super().__post_init__()

    @property
    def kind_of_residual(self) -> str:
        return "deviance" if self.family == "gamma" else "studentized"

    def residuals(self, fit: FactorFit) -> np.ndarray:
        return fit.deviance_residuals if self.family == "gamma" else fit.studentized_residuals

    def _fit(self, records: pd.DataFrame, reference_levels: Mapping[str, Any]) -> FactorFit:
        return fit_factors(
            records,
            self.formula,
            family=self.family,
            weights=self.weights,
            reference=self.reference,
            reference_levels=reference_levels,
        )


def require_two_years(years: pd.Series) -> None:
    if years.empty or years.min() == years.max():
        raise InputError(
            "An index compares years, and fewer than two have records. Widen the years or the limits."
        )


def default_family(catch: pd.Series) -> str:
    return "tweedie" if (catch == 0).mean() > MOST_ZEROS else "gamma"


@dataclass(frozen=True, kw_only=True)
class MixedRateModel(RateModelBase[MixedFit | DeltaFit]):
    """Var(cpue) = dispersion × mean^p / effort^`effort_power`, which is a number or "estimated"."""

    family: str = "gamma"
    random: Sequence[str] = ("vessel:year",)
    effort_power: float | str = "estimated"
    reml: bool | None = None  # unless set, whenever there is a random term
    area_sizes: Mapping[str, float] | None = field(default=None, repr=False)
    limits: str = "normal"  # or "t", which CatchRates takes

    def __post_init__(self) -> None:
        super().__post_init__()
        factors = factors_of(self.terms, self.random)
        if self.family not in FAMILIES:
            raise InputError(f'family cannot be "{self.family}". {did_you_mean(self.family, FAMILIES)}')
        if self.limits not in ("t", "normal"):
            raise InputError(f'limits cannot be "{self.limits}". Give "t" or "normal".')
        summed = self.family == "delta" or has_year_by_area([*self.terms, *self.random])
        if self.area_sizes and not (summed and "area" in factors):
            raise InputError(
                "area_sizes would change nothing, since in this model all areas share one trend. Add area:year "
                "to random, or area to the terms of a delta model; or leave area_sizes out."
            )
        _ = self._power

    @property
    def by_reml(self) -> bool:
        return bool(self.random) if self.reml is None else self.reml

    @property
    def _power(self) -> float | None:
        if str(self.effort_power).strip().lower() == "estimated":
            return None
        try:
            return float(self.effort_power)
        except ValueError:
            raise InputError(
                f'effort_power cannot be "{self.effort_power}". Give a number, or estimated.'
            ) from None

    def _fit(self, records: pd.DataFrame, reference_levels: Mapping[str, Any]) -> MixedFit | DeltaFit:
        caught = records["cpue"] > 0
        require_two_years(records.loc[caught, "year"])
        if (year := reference_levels.get("year")) in set(records["year"]) - set(records.loc[caught, "year"]):
            raise InputError(
                f"Nothing was caught in {year}, so no index can be relative to it. Choose another year."
            )
        if has_year_by_area(self.terms):
            require_every_cell(records[caught])
        options: dict[str, Any] = {
            "random": self.random,
            "weight_power": self._power,
            "reml": self.by_reml,
            "reference": self.reference,
            "reference_levels": reference_levels,
        }
        if self.family == "tweedie":
            return fit_mixed(records, self.formula, family="tweedie", **options)
        if self.family == "gamma" or caught.all():
            return fit_mixed(records, self.formula, **options)
        logit = "caught ~" + self.formula.partition("~")[2]
        presence = fit_mixed(records.assign(caught=caught), logit, family="binomial", **options)
        return DeltaFit(presence, fit_mixed(records[caught], self.formula, **options))

    def refit(self, fit: MixedFit | DeltaFit, kept: np.ndarray, quick: bool = False) -> MixedFit | DeltaFit:
        require_two_years(fit.data["year"][kept & (fit.data["cpue"] > 0)])
        return fit.refit(kept, hold=quick)

    def steps(self, fit: MixedFit | DeltaFit) -> dict[str, MixedFit | DeltaFit]:
        """The random terms come last, and together: earlier, they would stand in for the terms yet to come."""
        order = ["year", *(term for term in self.terms if term != "year")]
        names = [*order, " and ".join(self.random)] if self.random else order
        fewer = {
            name: fit.refit(terms=order[: i + 1], random=[], hold=True) for i, name in enumerate(names[:-1])
        }
        return fewer | {names[-1]: fit}

    def effects(self, fit: MixedFit | DeltaFit, years: list[int]) -> YearEffects:
        effects = summed_effects(fit, years, self.area_sizes) if is_summed(fit) else year_effects(fit, years)
        if self.limits == "normal":
            return effects
        return replace(effects, df=min([parts_of(fit)[0].df_residual, *shared_errors(fit).values()]))
