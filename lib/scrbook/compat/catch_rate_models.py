"""The two papers' analyses as earlier releases gave them, each in one call. CatchRates has taken their place."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.inputs.choice import choose, rule_columns
from scrbook.methods.catch_rates.checks import size_checks
from scrbook.methods.catch_rates.model import RateModel, factors_of
from scrbook.methods.catch_rates.selection import PAPER_EXCLUSION, Cells, Hauls
from scrbook.methods.catch_rates.standardization import Standardization, standardize
from scrbook.methods.catch_rates.summaries import alternatives, identified, interactions_with_year
from scrbook.stats.regression import Line, fit_line
from scrbook.stats.stacking import stacked


@dataclass(frozen=True, eq=False, repr=False)
class GammaModel:
    """Gudmundsdottir and Nicolajsen (2003), fitted when first asked for its `result`."""

    logbooks: Dataset
    _: KW_ONLY
    terms: Sequence[str] = ("year", "vessel", "month", "gear")
    min_effort: float = 10
    exclude: Sequence[str] = ()
    outlier_limit: float | None = 10
    reference_year: int | None = None
    reference_levels: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def _chosen(self) -> Dataset:
        return choose(self.logbooks, exclude=self.exclude, optional_rules=[PAPER_EXCLUSION])

    @cached_property
    def records(self) -> Dataset:
        """The records of the first fit, with the others counted by reason."""
        return select_records(self._chosen, self.min_effort)

    @cached_property
    def result(self) -> Standardization:
        factors_of(self.terms)
        model = RateModel(
            f"cpue ~ {' + '.join(self.terms)}",
            family="gamma",
            weights="effort",
            reference_year=self.reference_year,
            reference_levels=self.reference_levels,
        )
        return standardize(
            model,
            self.records.frame,
            lambda fit: outlying(fit, attrgetter("deviance_residuals"), self.outlier_limit),
        )

    @property
    def by_year(self) -> pd.DataFrame:
        return rates_by_year(self.records.frame)

    @property
    def spread(self) -> Line | None:
        return sd_on_mean(self.by_year)

    def checks(self) -> list[Check]:
        return record_checks(self._chosen, self._chosen, self.min_effort, self.result)

    def __repr__(self) -> str:
        return repr(self.result)


@dataclass(frozen=True, eq=False, repr=False)
class LogLinearModel:
    """Carlsson and Lassen (1991), fitted when first asked for its `results`, by series of Cells.rates."""

    logbooks: Dataset
    _: KW_ONLY
    terms: Sequence[str] = ("vessel", "year", "month", "area")
    min_effort: float = 10
    max_unsorted: float = 0.1
    zero_effort: str = "keep"
    exclude: Sequence[str] = ()
    outlier_limit: float | None = 3
    reference_year: int | None = None
    reference_levels: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def summed(self) -> Cells:
        hauls = choose(self.logbooks, exclude=self.exclude, optional_rules=[PAPER_EXCLUSION])
        return Cells(hauls, self.terms, self.min_effort, self.max_unsorted, self.zero_effort)

    @property
    def records(self) -> Dataset:
        return self.summed.records

    @cached_property
    def results(self) -> dict[str, Standardization]:
        rates = self.summed.rates
        model = RateModel(
            f"log(cpue) ~ {' + '.join(self.terms)}",
            family="normal",
            reference="last",
            reference_year=self.reference_year,
            reference_levels=self.reference_levels,
        )
        return {
            name: standardize(
                model,
                cells,
                lambda fit: outlying(fit, attrgetter("studentized_residuals"), self.outlier_limit),
            )
            for name, cells in rates.items()
        }

    @property
    def cells(self) -> pd.DataFrame:
        return self.summed.frame

    @property
    def index(self) -> pd.DataFrame:
        return stacked({name: result.index for name, result in self.results.items()}, "series")

    def cell_counts(self) -> pd.DataFrame:
        return self.summed.counts(self.results)

    def interactions(self) -> pd.DataFrame:
        return stacked(
            {name: interactions_with_year(each.fit) for name, each in self.results.items()}, "series"
        )

    def alternatives(
        self, series: str, months_left_out: Sequence[int], min_effort: float
    ) -> dict[str, Standardization]:
        return alternatives(self.results[series], months_left_out, min_effort)

    def checks(self) -> list[Check]:
        return size_checks(self.summed.hauls, self.summed, self.results)

    def __repr__(self) -> str:
        return "\n\n".join(f"{name}: {result!r}" for name, result in self.results.items())


def select_records(data: Dataset, min_effort: float, keep_zeros: bool = False) -> Dataset:
    return Hauls(data, min_effort, 1, "tweedie" if keep_zeros else "gamma", by_size=False).records


def outlying(fit: Any, residuals: Callable[[Any], np.ndarray], limit: float | None) -> np.ndarray:
    if limit is not None and limit <= 0:
        raise InputError(f"outlier_limit is {limit:g}. Give a positive limit, or none for no removal.")
    return np.zeros(len(fit.data), dtype=bool) if limit is None else np.abs(residuals(fit)) >= limit


def rates_by_year(records: pd.DataFrame) -> pd.DataFrame:
    rates = records.groupby("year")["cpue"]
    table = rates.agg(records="size", mean="mean", sd="std", minimum="min", maximum="max")
    return table.assign(cv=table["sd"] / table["mean"]).reset_index()


def sd_on_mean(by_year: pd.DataFrame) -> Line | None:
    with suppress(InputError):
        return fit_line(by_year.set_index("year")["mean"], by_year.set_index("year")["sd"])
    return None


def columns_needed(terms: Sequence[str], exclude: Sequence[str] = ()) -> list[str]:
    """The factors to ask read_logbooks for, if the model and not the reader is to apply `exclude`."""
    named = rule_columns([rule for rule in exclude if rule != PAPER_EXCLUSION])
    return [
        name
        for name in dict.fromkeys([*factors_of(terms), *named])
        if name not in ("year", "catch", "effort")
    ]


def with_effort(data: Dataset, min_effort: float) -> pd.DataFrame:
    """The year, vessel and catch of each record that has enough effort, whether it caught anything or not."""
    return data.frame.filter(["year", "vessel", "catch"])[data.frame["effort"] > max(min_effort, 0)]


def record_checks(
    logbooks: Dataset, fleet: Dataset, min_effort: float, result: Standardization
) -> list[Check]:
    """`fleet` is the logbooks, or their core fleet."""
    selection = Hauls(fleet, min_effort, 1, result.model.family, by_size=False)
    return size_checks(logbooks, selection, {"total": result})


def outliers_of(fit: Any, residuals: np.ndarray, marked: np.ndarray) -> pd.DataFrame:
    table = identified(fit.data[marked], residual=residuals[marked])
    return table.sort_values("residual", key=abs, ascending=False)


def level_index(fit: Any, factor: str) -> pd.DataFrame:
    return Standardization.level_index(SimpleNamespace(fit=fit), factor)  # type: ignore[arg-type]
