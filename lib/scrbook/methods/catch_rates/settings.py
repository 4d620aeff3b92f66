"""A method is a set of defaults: what the user sets wins, and what does not apply is refused."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from scrbook.analysis.rules import Rule
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates.cells import Cells
from scrbook.methods.catch_rates.hauls import Hauls
from scrbook.methods.catch_rates.model import RateModel, RateModelBase
from scrbook.methods.catch_rates.recommended import MixedRateModel
from scrbook.methods.catch_rates.selection import core_fleet
from scrbook.methods.catch_rates.standardization import BEYOND_LIMIT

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


@dataclass(frozen=True)
class Settings:
    """The selection and the models that some settings make. CatchRates explains each."""

    method: str
    by_size: bool
    terms: Sequence[str]
    where: Sequence[Rule]
    outliers: Sequence[Rule] = (BEYOND_LIMIT,)
    min_effort: float = 10.0
    core_years: int | None = None
    core_records: int | None = None
    max_unsorted: float = 0.1
    unsorted: str = "estimate"
    zero_effort: str = "keep"
    family: str | None = None
    weights: str | None = None
    random: Sequence[str] = ()
    effort_power: float | str = "estimated"
    reml: bool | None = None
    limits: str = "t"
    area_sizes: Mapping[str, float] | None = None
    reference_year: int | None = None
    reference_levels: Mapping[str, str] | None = None
    outlier_limit: float | None = None

    def selection(self, logbooks: Dataset) -> Cells | Hauls:
        fleet = core_fleet(logbooks, self.core_years, self.core_records)
        if self.by_size and self.method == "paper":
            return Cells(fleet, self.terms, self.min_effort, self.max_unsorted, self.zero_effort, self.where)
        family = "gamma" if self.method == "paper" else self.family  # neither paper fits a zero
        return Hauls(
            fleet, self.min_effort, self.max_unsorted, family, self.by_size, self.unsorted, self.where
        )

    def models(self, selection: Cells | Hauls) -> dict[str, RateModelBase]:
        """By series."""
        formula = "cpue ~ " + " + ".join(self.terms)
        options: dict[str, Any] = {
            "reference": "last" if self.by_size else "first",
            "reference_year": self.reference_year,
            "reference_levels": self.reference_levels or {},
        }
        if isinstance(selection, Cells) or self.method == "paper":
            if self.family == "gamma":
                model = RateModel(formula, family="gamma", weights=self.weights, **options)
            else:
                logged = formula.replace("cpue", "log(cpue)", 1)
                model = RateModel(logged, family="normal", weights=self.weights, **options)
            return dict.fromkeys(selection.with_zeros, model)
        options |= {
            name: getattr(self, name) for name in ("random", "effort_power", "reml", "limits", "area_sizes")
        }
        return {
            size: MixedRateModel(formula, family=its, **options) for size, its in selection.families.items()
        }

    @property
    def outlier_rules(self) -> list[Rule]:
        """With no limit, an expression that names it marks nothing."""
        idle = self.outlier_limit is None
        return [rule for rule in self.outliers if callable(rule) or not (idle and "outlier_limit" in rule)]

    def as_parameters(self) -> dict[str, Any]:
        """With None for the other method's, and for a family that is the paper's own."""
        values = vars(self) | dict.fromkeys(_ONLY_FOR[_OTHER[self.method]])
        values |= {"random": list(self.random), "reference_levels": dict(self.reference_levels or {})}
        if self.family == _PAPERS[self.by_size][0] and self.method == "paper":
            values["family"] = None
        absent = {"by_size", "area_sizes", "where", "outliers", *(() if self.by_size else _ONLY_BY_SIZE)}
        return {name: value for name, value in values.items() if name not in absent}


def with_defaults(method: str, by_size: bool, given: Mapping[str, Any]) -> Settings:
    """Each value that is "auto", or not given, takes the method's default; but no outlier goes unless asked."""
    if method not in _OTHER:
        raise InputError(f'method cannot be "{method}". {did_you_mean(method, _OTHER)}')
    chosen = {name: value for name, value in given.items() if value != "auto"}
    for name in chosen.keys() & {"terms", "random"}:
        chosen[name] = [chosen[name]] if isinstance(chosen[name], str) else list(chosen[name] or ())
    _reject_unused(method, by_size, chosen)
    if method == "paper":
        family, weights = _PAPERS[by_size]
        chosen = {"weights": weights} | chosen | {"family": chosen.get("family") or family}
        if chosen["family"] not in ("gamma", "lognormal"):
            raise InputError(
                f'family cannot be "{chosen["family"]}" in the paper method. Give "gamma" or "lognormal"; '
                'or for "tweedie" and "delta", set method to recommended.'
            )
        if given.get("outlier_limit") == "auto":
            chosen["outlier_limit"] = 10.0 if chosen["family"] == "gamma" else 3.0
    else:
        if "vessel" in chosen["terms"]:
            chosen.setdefault("random", ["vessel:year"])
        if by_size:  # the paper's limit is on a month's sum, and would leave few hauls
            chosen.setdefault("min_effort", 0.0)
    return Settings(method, by_size, **chosen)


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
