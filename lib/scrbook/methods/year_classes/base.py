"""What the two year-class models, and their analyses, do alike."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import pandas as pd

from scrbook.analysis.base import Analysis
from scrbook.analysis.retrospective import Retrospective, require_year, retrospective
from scrbook.analysis.rules import Rule
from scrbook.analysis.sampling import Sampling
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.revisions import Revisions
from scrbook.stats.factor import FactorFit
from scrbook.stats.factor.formula import variables
from scrbook.stats.shared_errors import Columns, SharedErrors
from scrbook.text.phrases import listed

Levels = tuple[tuple[str, Any], ...]  # each a column, and one of its values


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StrengthModel(ABC):
    """A linear model of log catches with an effect for each year class, fitted when first asked for a result.

    `surveys_up_to(year)` gives records that would have been different in that year, as indices from lengths would.
    """

    _usual_terms: ClassVar[Sequence[str]]
    _sharing: ClassVar[Sequence[Columns]]  # the records that agree in one of these share an error

    surveys_up_to: Callable[[int], Dataset] | None = None
    _rules: Sequence[Rule] = ()
    _omitted: Levels = ()  # left out after the rules, so that the rules choose as they did before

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

    @abstractmethod
    def _peel(self, year: int) -> Self: ...

    @property
    def last_year(self) -> int:
        return int(self.sampling.frame["year"].max())

    @cached_property
    def errors(self) -> SharedErrors:
        return SharedErrors(self.fit, self._sharing)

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
        return replace(self, _omitted=(*self._omitted, (factor, level))).series

    def _only(self, column: str, levels: Sequence[Any], **changes: Any) -> Self:
        others = [(column, each) for each in self.sampling.frame[column].unique() if each not in levels]
        return replace(self, _omitted=(*self._omitted, *others), **changes) if others else self

    def retrospective(self, peels: int = 5) -> Revisions:
        # Rescaled, since a peel that loses a whole survey or age averages over different levels.
        retro = retrospective(
            self.series, lambda year: self.up_to(year).series, self.last_year, peels, rescale=True
        )
        widening = self.relative["log_se"].iloc[-1] / self._newest_error
        return Revisions.of(retro, lambda year: widening * self.up_to(year)._newest_error)


@dataclass(frozen=True, eq=False, repr=False)
class StrengthAnalysis(Analysis):
    """The analysis of one stock or several, each with its own model."""

    _data = ("survey",)

    _omitted: Levels = field(default=(), kw_only=True)

    @property
    @abstractmethod
    def _models(self) -> Mapping[str, StrengthModel]:
        """By the name of the series."""

    @property
    def series(self) -> dict[str, pd.Series]:
        return {name: model.series for name, model in self._models.items()}

    @property
    def last_year(self) -> int:
        return max(model.last_year for model in self._models.values())

    @property
    def _calibration(self) -> dict[str, Any]:
        """RCT3's own settings."""
        return {name: self._given("calibrate")[name] for name in ("taper", "min_se", "shrink")}

    @abstractmethod
    def hindcast(self, years: int | None = None) -> Any:
        """Recruitment forecast again from each earlier year."""

    @cached_property
    def _hindcast(self) -> Any:
        return self.hindcast(self._given("calibrate").get("hindcast_years", 0))

    def _without(self, column: str, level: Any) -> Self:
        return replace(self, _omitted=(*self._omitted, (column, level)))

    def retrospective(self, peels: int = 5) -> dict[str, Retrospective]:
        return {name: model.retrospective(peels) for name, model in self._models.items()}

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self._models.values()))
