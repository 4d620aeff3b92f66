"""A delta model: the chance of a catch, times the rate where there is one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from scrbook.stats.factor import FactorFit
from scrbook.stats.factor.design import Design
from scrbook.stats.factor.families import normal_quantiles
from scrbook.stats.factor.likelihood_ratios import LikelihoodRatios, Maximum
from scrbook.stats.mixed import MixedFit


@dataclass(frozen=True, eq=False, repr=False)
class DeltaFit(LikelihoodRatios):
    """It answers as a MixedFit does. The parts are independent, and only the second decides which years are linked."""

    presence: MixedFit  # a logit, of all the records
    positive: MixedFit  # a Gamma, of those with a catch

    family = "delta"

    @property
    def data(self) -> pd.DataFrame:
        return self.presence.data

    @property
    def formula(self) -> str:
        return self.positive.formula

    @property
    def design(self) -> Design:
        return self.positive.design

    @property
    def random(self) -> list[str]:
        return self.positive.random

    @property
    def converged(self) -> bool:
        return self.presence.converged and self.positive.converged

    @property
    def problem(self) -> str:
        return self.positive.problem or self.presence.problem

    @property
    def weight_power(self) -> float:
        return self.positive.weight_power

    @cached_property
    def caught(self) -> np.ndarray:
        return self.presence.response > 0

    def comparable_groups(self, factor: str) -> list[list[Any]]:
        return self.positive.comparable_groups(factor)

    def _both(self, positive: pd.DataFrame, presence: pd.DataFrame) -> pd.DataFrame:
        parts = [positive.assign(part="rate of a catch"), presence.assign(part="chance of a catch")]
        return pd.concat(parts, ignore_index=True)

    def coefficients(self) -> pd.DataFrame:
        return self._both(self.positive.coefficients(), self.presence.coefficients())

    @property
    def parameters(self) -> pd.DataFrame:
        return self._both(self.positive.parameters, self.presence.parameters)

    def quantile_residuals(self, seed: int = 0) -> np.ndarray:
        chance = self.presence.fitted
        below = np.random.default_rng(seed).random(len(chance)) * (1 - chance)
        below[self.caught] = 1 - chance[self.caught] * (1 - self.positive.cdf)
        return normal_quantiles(below)

    def record_influence(self) -> np.ndarray:
        # A step in the logit moves the log of the year's chance by the year's chance of no catch.
        missed = pd.Series(1 - self.presence.fitted).groupby(self.data["year"].to_numpy()).transform("mean")
        moved = np.nan_to_num(self.presence.record_influence()) * missed.to_numpy()
        moved[self.caught] += self.positive.record_influence()
        return moved

    def refit(
        self,
        records: np.ndarray | None = None,
        *,
        terms: Sequence[str] | None = None,
        random: Sequence[str] | None = None,
        hold: bool = False,
    ) -> "DeltaFit | MixedFit":
        kept = np.ones(len(self.data), dtype=bool) if records is None else np.asarray(records)
        options: dict[str, Any] = {"terms": terms, "random": random, "hold": hold}
        positive = self.positive.refit(kept[self.caught], **options)
        return (
            positive if self.caught[kept].all() else DeltaFit(self.presence.refit(kept, **options), positive)
        )

    def predict(self, cells: pd.DataFrame) -> pd.DataFrame:
        """For each row of `cells`, the log of the chance of a catch times its rate, with the standard error."""
        logit, rate = self.presence.predict(cells), self.positive.predict(cells)
        chance = special.expit(logit["predicted"])
        return cells.assign(
            predicted=rate["predicted"] + np.log(chance),
            se_mean=np.hypot(rate["se_mean"], (1 - chance) * logit["se_mean"]),
            note=rate["note"].where(rate["note"] != "", logit["note"]),
        )

    def _maximum(self, terms: Sequence[str], random: Sequence[str]) -> Maximum:
        logit, rate = self.presence._maximum(terms, random), self.positive._maximum(terms, random)
        return Maximum(logit.log_likelihood + rate.log_likelihood, logit.parameters + rate.parameters)

    @property
    def _description(self) -> str:
        return f"{self.presence._description}\n\n{self.positive._description}"


def parts_of(fit: FactorFit | MixedFit | DeltaFit) -> list[FactorFit | MixedFit]:
    """The model of the rate, and after it any model of the chance of a catch."""
    return [fit.positive, fit.presence] if isinstance(fit, DeltaFit) else [fit]
