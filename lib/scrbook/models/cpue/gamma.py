"""A Gamma model of catch rates, weighted by effort (Gudmundsdottir and Nicolajsen 2003)."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.models.cpue.screening import series_checks
from scrbook.models.cpue.selection import PAPER_EXCLUSION, apply_exclusions
from scrbook.models.cpue.standardization import Standardization
from scrbook.models.factor import FactorFit
from scrbook.models.regression import Line, fit_line
from scrbook.phrases import counted


@dataclass(frozen=True, eq=False, repr=False)
class GammaModel:
    """Fitted when first asked for its `result`."""

    logbooks: Dataset
    _: KW_ONLY
    terms: Sequence[str] = ("year", "vessel", "month", "gear")
    min_effort: float = 10
    exclude: Sequence[str] = ()
    outlier_limit: float | None = 10
    reference_year: int | None = None
    reference_levels: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def records(self) -> Dataset:
        """The records of the first fit, with the others counted by reason."""
        data = apply_exclusions(self.logbooks, self.exclude)
        data = data.drop(data.frame["effort"] <= 0, "no effort")
        data = data.drop(data.frame["catch"] <= 0, "no catch")
        data = data.drop(data.frame["effort"] <= self.min_effort, f"effort of {self.min_effort:g} or less")
        return replace(data, frame=data.frame.assign(cpue=data.frame["catch"] / data.frame["effort"]))

    @cached_property
    def result(self) -> Standardization:
        references = self.reference_year, self.reference_levels
        return Standardization(self.records.frame, self.terms, "gamma", self.outlier_limit, *references)

    @cached_property
    def by_year(self) -> pd.DataFrame:
        rates = self.records.frame.groupby("year")["cpue"]
        table = rates.agg(records="size", mean="mean", sd="std", minimum="min", maximum="max")
        return table.assign(cv=table["sd"] / table["mean"]).reset_index()

    @cached_property
    def spread(self) -> Line | None:
        """The yearly standard deviation on the yearly mean, if there are years enough."""
        table = self.by_year.set_index("year")
        try:
            return fit_line(table["mean"], table["sd"])
        except InputError:
            return None

    def checks(self) -> list[Check]:
        checks = series_checks(self.result, int(self.logbooks.frame["year"].max()), "record")
        if count := self.records.dropped.get(f"excluded by {PAPER_EXCLUSION}"):
            finding = f"The paper's rule, {PAPER_EXCLUSION}, left out {counted(count, 'record')}."
            checks.append(
                Check(
                    "Exclusions", "warn", finding, "If it is not meant for these data, set exclude to none."
                )
            )
        return checks

    def __repr__(self) -> str:
        return repr(self.result)


def fit_statistics(fit: FactorFit) -> pd.DataFrame:
    """What S-PLUS prints around a table of coefficients."""
    quantiles = np.quantile(fit.deviance_residuals, [0, 0.25, 0.5, 0.75, 1])
    names = ["minimum", "first quartile", "median", "third quartile", "maximum"]
    values = {
        "records": len(fit.response),
        "dispersion": fit.dispersion,
        "null deviance": fit.null_deviance,
        "residual deviance": fit.deviance,
        "residual df": fit.df_residual,
        **{f"deviance residuals: {name}": value for name, value in zip(names, quantiles, strict=True)},
    }
    return pd.DataFrame({"statistic": list(values), "value": list(values.values())})
