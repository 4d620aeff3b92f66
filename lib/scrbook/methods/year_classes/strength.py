"""What the two models of year-class strength do alike, and how far their newest class has been revised."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import Retrospective, require_year, retrospective
from scrbook.analysis.rules import Rule
from scrbook.analysis.sampling import Sampling
from scrbook.checks import Check
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset
from scrbook.stats.factor import FactorFit
from scrbook.stats.factor.formula import variables
from scrbook.stats.shared_errors import Columns, SharedErrors
from scrbook.text.phrases import listed

_BEYOND_CHANCE = 2.5  # standard errors of the mean revision
_NEVER_EXCUSED = 1.5  # a mean revision by this factor should be read, however wide the limits
_LARGEST_SCATTER = 1.8  # times what the errors imply
_LIMITS = ("pooled", "by_age")
Levels = tuple[tuple[str, Any], ...]  # each a column, and one of its values


@dataclass(frozen=True, eq=False, repr=False)
class Revisions(Retrospective):
    """`errors` are the standard errors that the logarithm of each peel's newest class had at the time."""

    errors: pd.Series

    @property
    def _logs(self) -> pd.Series:
        return np.log1p(self.peels["relative_difference"].dropna())

    @property
    def hindcast_error(self) -> float:
        """The root mean square revision, on the log scale."""
        return float(np.sqrt((self._logs**2).mean()))

    def check(self, name: str = "Retrospective pattern") -> Check:
        """A class that has been seen once or twice is bound to be revised, so a large rho may be only chance.

        Checks:
            Retrospective pattern: For year classes, a large Mohn's rho passes if the newest class's standard errors
                explain the revisions: their mean is within {_BEYOND_CHANCE} standard errors, and their scatter
                within {_LARGEST_SCATTER} times what is expected. A mean revision by a factor of over
                {_NEVER_EXCUSED} is never excused.
                Remedy: Expect the newest class to be revised as much, and look for a lasting change in catchability
                or mortality.
        """
        found, scores = super().check(name), self._logs / self.errors
        if found.status == "pass" or scores.empty or abs(self._logs.mean()) > np.log(_NEVER_EXCUSED):
            return found
        if (
            abs(scores.sum()) > _BEYOND_CHANCE * len(scores) ** 0.5
            or (scores**2).mean() > _LARGEST_SCATTER**2
        ):
            return found
        finding = f"{found.finding} The newest class's limits allow for revisions of that size."
        return replace(found, status="pass", finding=finding, advice="")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StrengthModel(ABC):
    """A linear model of log catches with an effect for each year class, fitted when first asked for a result.

    `surveys_up_to(year)` gives records that would have been different in that year, as indices from lengths would.
    `limits` is "pooled", or "by_age" to give the two youngest ages error variances of their own.
    """

    _usual_terms: ClassVar[Sequence[str]]
    _sharing: ClassVar[Sequence[Columns]]  # the records that agree in one of these share an error

    surveys_up_to: Callable[[int], Dataset] | None = None
    limits: str = "pooled"
    _rules: Sequence[Rule] = ()
    _omitted: Levels = ()  # left out after the rules, so that the rules choose as they did before

    def __post_init__(self) -> None:
        if self.limits not in _LIMITS:
            raise InputError(f'limits cannot be "{self.limits}". {did_you_mean(self.limits, _LIMITS)}')

    if TYPE_CHECKING:

        @property
        def fit(self) -> FactorFit: ...
        @property
        def sampling(self) -> Sampling: ...

    @property
    @abstractmethod
    def series(self) -> pd.Series:
        """The strength of each year class."""

    @property
    @abstractmethod
    def _newest_error(self) -> float:
        """The ordinary standard error of the newest class's logarithm."""

    @property
    @abstractmethod
    def _selected(self) -> Dataset:
        """The records that meet the rules."""

    @abstractmethod
    def _peel(self, year: int) -> Self: ...

    @property
    def last_year(self) -> int:
        return int(self.sampling.frame["year"].max())

    @cached_property
    def _pooled_errors(self) -> SharedErrors:
        return SharedErrors(self.fit, self._sharing)

    @cached_property
    def _errors_by_age(self) -> SharedErrors:
        return SharedErrors(self.fit, self._sharing, by_age=True)

    @property
    def errors(self) -> SharedErrors:
        return self._errors_by_age if self.limits == "by_age" else self._pooled_errors

    @cached_property
    def relative(self) -> pd.DataFrame:
        """Each class over the geometric mean, with 95% limits that allow for shared errors."""
        return self.errors.relative("year_class")

    def _less_omitted(self, data: Dataset) -> Dataset:
        for column, level in self._omitted:
            data = data.drop(data.frame[column].astype(str) == str(level), f"without {column} {level}")
        return data

    def _require_year_classes(self, fit: FactorFit) -> None:
        """Refuse edited terms that cannot give year classes."""
        if "year_class" not in fit.terms:
            raise InputError(f"The model {fit.formula} has no term year_class, and so no strengths. Add it.")
        added = [term for term in fit.terms if term not in self._usual_terms]
        if added and len(fit.comparable_groups("year_class")[0]) < 2:
            why = "A year class is the year less the age, so the effects of all three cannot be told apart. "
            raise InputError(
                f"With {listed(added)} in the model, no two year classes can be compared. "
                + (why if any("year" in variables(term) for term in added) else "")
                + f"Leave out {listed(added).replace(' and ', ' or ')}."
            )

    @cached_property
    def _peels(self) -> dict[int, Self]:
        return {}

    def up_to(self, year: int) -> Self:
        if year not in self._peels:
            require_year(self.sampling.frame, year)
            self._peels[year] = self._peel(year)
        return self._peels[year]

    def _records_up_to(self, records: Dataset, year: int) -> Dataset:
        if self.surveys_up_to:
            return self.surveys_up_to(year)
        return records.drop(records.frame["year"] > year, f"after {year}")

    def without(self, factor: str, level: object) -> pd.Series:
        """The series without one survey, stratum or age, for every year class that keeps an observation."""
        return self._omitting(factor, [level]).series

    def _only(self, column: str, levels: Sequence[Any], **changes: Any) -> Self:
        others = [each for each in self.sampling.frame[column].unique() if each not in levels]
        return self._omitting(column, others, **changes) if others else self

    def _omitting(self, column: str, levels: Sequence[Any], **changes: Any) -> Self:
        less = replace(self, _omitted=(*self._omitted, *((column, each) for each in levels)), **changes)
        vars(less)["_selected"] = self._selected  # applying the rules again would take longer than the fit
        return less

    def retrospective(self, peels: int = 5) -> Revisions:
        # Rescaled, since a peel that loses a whole survey or age averages over different levels.
        retro = retrospective(
            self.series, lambda year: self.up_to(year).series, self.last_year, peels, rescale=True
        )
        widening = self.relative["log_se"].iloc[-1] / self._newest_error
        years = retro.peels.dropna(subset="relative_difference")["last_year"]
        errors = years.map(lambda year: widening * self.up_to(year)._newest_error)
        return Revisions(retro.series, retro.peels, errors.astype(float))
