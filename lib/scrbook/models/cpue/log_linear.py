"""A log-linear model of catch rates in year × month × vessel × area cells (Carlsson and Lassen 1991)."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.checks import Check, check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.models.cpue.screening import series_checks
from scrbook.models.cpue.selection import apply_exclusions, factors_of
from scrbook.models.cpue.standardization import Standardization
from scrbook.models.factor.interaction import with_interaction
from scrbook.models.stacking import stacked
from scrbook.phrases import counted, spans

_CELL = ("year", "month", "vessel", "area")
_SUMMED = ("catch", "effort", "catch_large", "catch_unsorted")
# Ten hauls of 60 minutes can sum to a hair over 10 hours.
_DECIMALS = 9


@dataclass(frozen=True, eq=False, repr=False)
class LogLinearModel:
    """Fitted when first asked for its `results`: "large" if the data have catch_large, and "total".

    `zero_effort` is "keep", to sum every haul to its cell as the paper does, or "drop".
    """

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

    def __post_init__(self) -> None:
        if self.zero_effort not in ("keep", "drop"):
            raise InputError(f'zero_effort cannot be "{self.zero_effort}". Give "keep" or "drop".')
        if self.min_effort < 0:
            raise InputError(f"min_effort is {self.min_effort:g}. Give 0 or more.")
        if not 0 < self.max_unsorted <= 1:
            raise InputError(f"max_unsorted is {self.max_unsorted:g}. Give a share, such as 0.1 for 10%.")

    @cached_property
    def _selection(self) -> tuple[Dataset, pd.DataFrame]:
        data = apply_exclusions(self.logbooks, self.exclude)
        if self.zero_effort == "drop":
            data = data.drop(data.frame["effort"] <= 0, "no effort")
        # A factor outside the model still divides the cells, if every record has it.
        complete = [name for name in _CELL if name in data.frame and data.frame[name].notna().all()]
        groups = data.frame.groupby(list(dict.fromkeys([*complete, *factors_of(self.terms)])), observed=True)
        cells = groups[[name for name in _SUMMED if name in data.frame]].sum()
        if "catch_large" in cells:
            cells["catch_large"] = cells["catch_large"].where(groups["catch_large"].count() == groups.size())
        unsorted = (cells.get("catch_unsorted", 0) / cells["catch"]).round(_DECIMALS)
        faults = {
            f"effort of {self.min_effort:g} or less": cells["effort"].round(_DECIMALS) <= self.min_effort,
            "no catch": cells["catch"] <= 0,
            f"{100 * self.max_unsorted:g}% or more unsorted": unsorted >= self.max_unsorted,
        }
        cells["left_out"] = np.select(list(faults.values()), list(faults), "")
        cell_of = groups.ngroup().to_numpy()
        for fault in faults:
            unwanted = (cells["left_out"] == fault).to_numpy()[cell_of]
            data, cell_of = data.drop(unwanted, f"in a cell with {fault}"), cell_of[~unwanted]
        return data, cells.reset_index()

    @property
    def records(self) -> Dataset:
        """The hauls of the cells that are kept, with the others counted by reason."""
        return self._selection[0]

    @cached_property
    def cells(self) -> pd.DataFrame:
        return self._selection[1].query("left_out == ''").drop(columns="left_out").reset_index(drop=True)

    @cached_property
    def results(self) -> dict[str, Standardization]:
        catches = {"large": self.cells.get("catch_large"), "total": self.cells["catch"]}
        references = self.reference_year, self.reference_levels
        return {
            name: Standardization(
                self.cells.assign(catch=catch, cpue=catch / self.cells["effort"])[catch > 0],
                self.terms,
                "normal",
                self.outlier_limit,
                *references,
            )
            for name, catch in catches.items()
            if catch is not None and (catch > 0).any()
        }

    @property
    def index(self) -> pd.DataFrame:
        return stacked({name: result.index for name, result in self.results.items()}, "series")

    def cell_counts(self) -> pd.DataFrame:
        every = self._selection[1]["left_out"]
        counts = {
            "formed": len(every),
            **{f"left out: {why}": n for why, n in every[every != ""].value_counts().items()},
        }
        for name, result in self.results.items():
            if len(result.records) < len(self.cells):
                counts[f"{name}: left out, with that catch zero or missing"] = len(self.cells) - len(
                    result.records
                )
            counts |= {
                f"{name}: left out as outliers": result.is_outlier.sum(),
                f"{name}: fitted": len(result.fit.data),
            }
        return pd.DataFrame({"fate": list(counts), "cells": list(counts.values())})

    def interactions(self) -> pd.DataFrame:
        """R² with each factor's interaction with year added to the model, one at a time."""
        tables = {}
        for name, result in self.results.items():
            fit = result.fit
            errors = {"none": (fit.deviance, fit.df_residual)}
            errors |= {
                f"{factor}:year": with_interaction(fit, factor, "year") for factor in factors_of(self.terms)
            }
            rows = [
                (term, fit.df_residual - df, 1 - ss / fit.null_deviance) for term, (ss, df) in errors.items()
            ]
            tables[name] = pd.DataFrame(rows, columns=["term", "df", "r_squared"])
        return stacked(tables, "series")

    def alternatives(
        self, series: str, months_left_out: Sequence[int], min_effort: float
    ) -> dict[str, Standardization]:
        """The base run, then those without some months and with a higher effort limit, where they can be fitted."""
        base = self.results[series]
        kept = {f"effort over {min_effort:g}": base.records["effort"].round(_DECIMALS) > min_effort}
        if months_left_out and "month" in base.records:
            name = f"without month{'s' * (len(months_left_out) > 1)} {spans(months_left_out)}"
            kept = {name: ~base.records["month"].isin(months_left_out), **kept}
        runs = {"base": base}
        for name, wanted in kept.items():
            with suppress(InputError):
                if (run := base.refit(base.records[wanted])).years:
                    runs[name] = run
        return runs

    def checks(self) -> list[Check]:
        last_year = int(self.logbooks.frame["year"].max())
        found = {name: series_checks(result, last_year, "cell") for name, result in self.results.items()}
        if "large" not in found:
            return [self._zero_effort_check(), *found["total"]]
        excess = int((self.cells["catch_large"] > self.cells["catch"] * (1 + 1e-9)).sum())
        finding = f"The catch of large sizes exceeds the total in {counted(excess, 'cell') if excess else 'no cell'}."
        checks = [check("Size categories", not excess, finding, "Check the units of catch_large and catch.")]
        checks.append(self._zero_effort_check())
        for pair in zip(*found.values(), strict=True):
            named = [
                replace(each, name=f"{each.name} ({name})") for name, each in zip(found, pair, strict=True)
            ]
            checks += pair[:1] if pair[0] == pair[1] else named
        return checks

    def _zero_effort_check(self) -> Check:
        name, hauls = "Catch without effort", self.records.frame
        count = int(((hauls["effort"] <= 0) & (hauls["catch"] > 0)).sum())
        if not count:
            return Check(name, "pass", "Every catch in the cells has its effort.")
        finding = f"Catch with zero effort, in {counted(count, 'record')}, inflates the rates of its cells."
        with suppress(InputError):
            series = self.results["total"].series
            without = replace(self, zero_effort="drop").results["total"].series
            finding += f" Leaving it out moves the index by up to {(without / series - 1).abs().max():.1%}."
        return Check(
            name, "warn", finding, "If zero means that effort was not reported, set zero_effort to drop."
        )

    def __repr__(self) -> str:
        return "\n\n".join(f"{name}: {result!r}" for name, result in self.results.items())
