"""The recommended catch-rate model: records with their zeros, and random terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean
from scrbook.methods.catch_rates.areas import has_year_by_area, is_summed, require_every_cell, summed_effects
from scrbook.methods.catch_rates.delta import DeltaFit, parts_of
from scrbook.methods.catch_rates.index import YearEffects, shared_errors, year_effects
from scrbook.methods.catch_rates.model import RateModelBase, require_two_years
from scrbook.methods.catch_rates.terms import factors_of
from scrbook.stats.mixed import MixedFit, fit_mixed

FAMILIES = ("gamma", "tweedie", "delta")
MOST_ZEROS = 0.02  # that a Gamma model may leave out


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
