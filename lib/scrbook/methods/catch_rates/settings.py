"""A method is a set of defaults: what the user sets wins, and what does not apply is refused."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import chain
from types import SimpleNamespace
from typing import Any, Self

import pandas as pd

from scrbook.analysis import rules
from scrbook.analysis.base import Analysis
from scrbook.analysis.steps import step
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates.model import covariates_of, factors_of
from scrbook.methods.catch_rates.selection import ENOUGH_EFFORT, REASONS, SORTED
from scrbook.methods.catch_rates.standardization import BEYOND_LIMIT

USUAL_FACTORS = ("vessel", "month", "gear", "area")
_STEPS = ("select", "model", "without_outliers")
# What "auto" stands for, unless the method has its own value. For any other setting it is None.
_AUTO = {
    "min_effort": 10.0,
    "max_unsorted": 0.1,
    "unsorted": "estimate",
    "zero_effort": "keep",
    "random": (),
    "effort_power": "estimated",
    "limits": "t",
}
_OTHER = {"paper": "recommended", "recommended": "paper"}
_ONLY_FOR = {
    "paper": {"zero_effort"},
    "recommended": {
        "random",
        "effort_power",
        "reml",
        "area_sizes",
        "core_years",
        "core_records",
        "limits",
        "unsorted",
    },
}
_ONLY_BY_SIZE = {"max_unsorted", "unsorted", "zero_effort"}
# The family and weights of each paper, by whether it is the one by size.
_PAPERS = {False: ("gamma", "effort"), True: ("lognormal", None)}


@dataclass(frozen=True, eq=False, repr=False)
class RateSettings(Analysis):
    """The steps of CatchRates, which explains the fields, and the settings that they put in force."""

    _data = ("logbooks",)
    _reasons = REASONS

    logbooks: Dataset
    method: str = "recommended"
    _: KW_ONLY
    by_size: bool = False
    units: tuple[str | None, str | None] = (None, None)

    def __post_init__(self) -> None:
        _ = self._chosen  # a wrong setting is refused in the step that gives it

    @staticmethod
    def columns_for(terms: Sequence[str], random: Sequence[str] | str = "auto") -> dict[str, list[str]]:
        """The arguments that make `read_logbooks` read what a model's `terms` and `random` terms need."""
        factors = factors_of(terms, () if random == "auto" else random or ())
        return {"factors": factors, "covariates": covariates_of(terms)}

    @step()
    def select(
        self,
        min_effort: float | str = "auto",
        *,
        core_years: int | None = None,
        core_records: int | None = None,
        max_unsorted: float | str = "auto",
        unsorted: str = "auto",
        zero_effort: str = "auto",
        where: rules.Rule | Sequence[rules.Rule] | None = None,
    ) -> Self:
        """Choose the records.

        Args:
            min_effort: A record, or a cell of the log-linear model, needs more effort than this. "auto" is
                10, but 0 for the recommended method by size.
            core_years: Keep only the vessels that fished in at least this many years.
            core_records: For that, a vessel's year counts only if it has at least this many records.
            max_unsorted: With this share of its catch unsorted, or more, a record's sizes are unknown. "auto" is 0.1.
            unsorted: Whether the recommended method should "estimate" such a record's large catch from the sorted
                ones, as "auto" does, or "drop" it from that series.
            zero_effort: Whether to "keep" or "drop" hauls with no effort, when summing to cells. "auto" keeps them.
            where: The rules that a record must meet: expressions in its columns, cpue and the two limits, or
                functions of the records. They replace "effort > min_effort". The paper's method by size judges
                cells, and also has the rule "share_unsorted < max_unsorted".
        """
        return self

    @step()
    def model(
        self,
        terms: Sequence[str] | None = None,
        *,
        family: str | None = None,
        weights: str | None = "auto",
        random: Sequence[str] | str = "auto",
        effort_power: float | str = "auto",
        reml: bool | None = None,
        limits: str = "auto",
        area_sizes: Dataset | Mapping[str, float] | None = None,
        reference_year: int | None = None,
        reference_levels: Mapping[str, str] | None = None,
    ) -> Self:
        """State the model, whose link is the logarithm.

        Args:
            terms: The fixed terms, such as ["year", "vessel", "area:month", "spline(depth)"]. None takes
                the year, and those of vessel, month, gear and area that every record has.
            family: For the paper's method, "gamma" or "lognormal"; None takes the paper's. For the recommended one,
                "gamma", "tweedie" or "delta"; None takes the Tweedie if over 2% of the records are zeros.
            weights: For the paper's method, the column that the variance is divided by, or None. "auto" is
                "effort", but None by size.
            random: The random terms. "auto" is ["vessel:year"], if vessel is among the terms; and with it any such
                as "month:year", whose absence would make the limits too narrow.
            effort_power: The variance falls with effort to this power. "auto" estimates it.
            reml: Whether to fit by REML. None does so if there is a random term.
            limits: Whether the recommended method's are by Student's "t", as for "auto", or "normal".
            area_sizes: Each area's size, for an index that sums over areas. Without them, areas count alike.
            reference_year: The year whose index is 1. None is the first, or by size the last.
            reference_levels: The reference levels of other factors, such as {"month": "6"}.
        """
        needed = self.columns_for(self._chosen.terms, self._chosen.random)
        if all(name in self._frame and not self._frame[name].hasnans for name in chain(*needed.values())):
            return self
        if self.logbooks.reading is None:
            return self  # the fit will name the column that is lacking
        made = set(self._frame) - set(self.logbooks.frame)  # by the user's own function
        unread = {kind: [name for name in names if name not in made] for kind, names in needed.items()}
        return replace(self, logbooks=self.logbooks.read_again(**unread))

    @step(names={"limit": "outlier_limit"}, keeps=("_transformed", "selection", "_models", "_first_fits"))
    def without_outliers(
        self, limit: float | str | None = "auto", *, where: rules.Rule | Sequence[rules.Rule] | None = None
    ) -> Self:
        """Remove the outliers, once, and fit again.

        Args:
            limit: The setting outlier_limit. None removes none. "auto" is 10 for the paper's Gamma model, 3 for
                its lognormal one, and None for the recommended method.
            where: The rules that mark an outlier, in place of "abs(residual) >= outlier_limit": expressions in the
                records' columns and their `residual` in the first fit, or functions of that frame. The residual
                is the deviance, the studentized or the quantile one, for those three models.
        """
        return self

    @property
    def _frame(self) -> pd.DataFrame:
        return self._inputs["logbooks"].frame

    @property
    def _usual_rules(self) -> Sequence[str]:
        return (ENOUGH_EFFORT, SORTED) if self.by_size and self.method == "paper" else (ENOUGH_EFFORT,)

    @property
    def _own_rules(self) -> list[rules.Rule]:
        return [rule for rule in self._rules if rule not in REASONS]

    @cached_property
    def _chosen(self) -> SimpleNamespace:
        """Each setting that is "auto", or not given, takes the method's default; but no outlier goes unless asked."""
        if self.method not in _OTHER:
            raise InputError(f'method cannot be "{self.method}". {did_you_mean(self.method, _OTHER)}')
        given = {name: value for each in _STEPS for name, value in self._given(each).items()}
        chosen: dict[str, Any] = {
            name: value for name, value in given.items() if value != "auto" and name != "where"
        }
        if chosen.get("terms") is None:
            complete = (
                name for name in USUAL_FACTORS if name in self._frame and self._frame[name].notna().all()
            )
            chosen["terms"] = ["year", *complete]
        if isinstance(sizes := chosen.get("area_sizes"), Dataset):
            chosen["area_sizes"] = dict(sizes.frame[["area", "size"]].to_numpy())
        for name in chosen.keys() & {"terms", "random"}:
            chosen[name] = [chosen[name]] if isinstance(chosen[name], str) else list(chosen[name] or ())
        _reject_unused(self.method, self.by_size, chosen)
        if self.method == "paper":
            family, weights = _PAPERS[self.by_size]
            chosen = {"weights": weights} | chosen | {"family": chosen.get("family") or family}
            if given.get("outlier_limit") == "auto":
                chosen["outlier_limit"] = 10.0 if chosen["family"] == "gamma" else 3.0
        else:
            if "vessel" in chosen["terms"]:
                chosen.setdefault("random", ["vessel:year"])
            if self.by_size:  # the paper's limit is on a month's sum, and would leave few hauls
                chosen.setdefault("min_effort", 0.0)
        every = dict.fromkeys(
            name for each in _STEPS for name in getattr(self, each).step.arguments if name != "where"
        )
        return SimpleNamespace(**every | _AUTO | chosen)

    @property
    def _outlier_rules(self) -> list[rules.Rule]:
        """With no limit, an expression that names it marks nothing."""
        where, idle = self._given("without_outliers").get("where"), self._chosen.outlier_limit is None
        marks = [BEYOND_LIMIT] if where is None else where
        return [rule for rule in marks if callable(rule) or not (idle and "outlier_limit" in rule)]

    @property
    def _in_force(self) -> dict[str, Any]:
        """With None for the other method's, and for a family that is the paper's own."""
        values = {"method": self.method} | vars(self._chosen) | dict.fromkeys(_ONLY_FOR[_OTHER[self.method]])
        values["random"] = list(self._chosen.random)
        values["reference_levels"] = dict(self._chosen.reference_levels or {})
        if self.method == "paper" and values["family"] == _PAPERS[self.by_size][0]:
            values["family"] = None
        absent = {"area_sizes", *(() if self.by_size else _ONLY_BY_SIZE)}
        return {name: value for name, value in values.items() if name not in absent}


def _reject_unused(method: str, by_size: bool, chosen: Mapping[str, Any]) -> None:
    other = _OTHER[method]
    for name, value in chosen.items():
        if name in _ONLY_FOR[other] and value not in (None, []):
            raise InputError(
                f"{name} does not apply to the {method} method. Set method to {other}, or leave {name} out."
            )
        if name in _ONLY_BY_SIZE and not by_size:
            raise InputError(f"{name} applies only to an analysis by size. Set by_size, or leave {name} out.")
    if method == "recommended" and "weights" in chosen:
        raise InputError(
            "weights does not apply to the recommended method. Set effort_power: 1 weights by effort, and 0 not at all."
        )
    if method == "recommended" and chosen.get("family") == "lognormal":
        raise InputError(
            "The recommended method has no lognormal family. Give gamma, or set method to paper."
        )
    if method == "paper" and (family := chosen.get("family")) and family not in ("gamma", "lognormal"):
        raise InputError(
            f'family cannot be "{family}" in the paper method. Give "gamma" or "lognormal"; '
            'or for "tweedie" and "delta", set method to recommended.'
        )
