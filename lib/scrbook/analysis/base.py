"""What every analysis answers to, so that one value serves the report, its refits and the panel."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, ClassVar, Self

import pandas as pd

from scrbook.analysis.leave_one_out import LeaveOneOut, leave_one_out
from scrbook.analysis.retrospective import Retrospective, retrospective
from scrbook.checks import Check
from scrbook.errors import InputError


class Analysis(ABC):
    """All that is done, from the records as read to the result. It never changes: each step gives a new one."""

    relative: ClassVar[bool] = True  # the series have no unit, and are compared after rescaling

    @property
    @abstractmethod
    def series(self) -> dict[str, pd.Series]:
        """The main results, each named as a reader would know it, and indexed by year or year class."""

    @property
    @abstractmethod
    def last_year(self) -> int:
        """The last year of data."""

    @property
    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """The values in force, by the names of the notebook's parameters, with none left to a default."""

    @property
    @abstractmethod
    def parts(self) -> pd.DataFrame | Mapping[str, Iterable[Any]]:
        """What can be left out: the records' labels, or each factor's levels with the largest first."""

    @property
    @abstractmethod
    def choices(self) -> dict[str, list[Any]]:
        """The parameters that `with_settings` can change, each with any values to offer in the panel."""

    @property
    def short_names(self) -> dict[str, str]:
        """For each series that is refitted, what tells its tables and checks from another's."""
        return {name: name if len(self.series) > 1 else "" for name in self.series}

    def label(self, name: str) -> str:
        """What the series of this `name` is called on an axis or in a caption."""
        return name

    @abstractmethod
    def checks(self) -> list[Check]:
        """The checks of the main fit, which need no refit."""

    @abstractmethod
    def up_to(self, year: int) -> Self:
        """The same analysis of the data up to and including `year`."""

    @abstractmethod
    def without(self, **levels: Any) -> Self:
        """The same analysis without the records of these `levels`, such as `vessel="V12"`."""

    @abstractmethod
    def with_settings(self, **parameters: Any) -> Self:
        """The same analysis with other values for some `parameters`, of those in `choices`."""

    def retrospective(self, peels: int = 5) -> dict[str, Retrospective]:
        """Each series as it would have stood in each of the last `peels` years."""
        refit = cache(lambda year: self.up_to(year).series)

        def of(name: str) -> Retrospective:
            return retrospective(
                self.series[name],
                lambda year: _one(refit(year), name),
                self.last_year,
                peels,
                rescale=self.relative,
            )

        return {name: of(name) for name in self.short_names}

    def leave_one_out(self) -> dict[str, LeaveOneOut]:
        """Each series without each of the `parts` in turn."""
        refit = cache(lambda factor, level: self.without(**{factor: level}).series)

        def of(name: str) -> LeaveOneOut:
            return leave_one_out(
                self.series[name], self.parts, lambda *part: _one(refit(*part), name), rescale=self.relative
            )

        return {name: of(name) for name in self.short_names}


def _one(series: Mapping[str, pd.Series], name: str) -> pd.Series:
    if name not in series:
        raise InputError("no records of this series are left")
    return series[name]
