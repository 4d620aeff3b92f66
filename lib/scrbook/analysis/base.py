"""What every analysis answers to, so that one value serves the report, its refits and the panel."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from scrbook.analysis import rules
from scrbook.analysis.leave_one_out import LeaveOneOut, leave_one_out
from scrbook.analysis.retrospective import Retrospective, require_peels, retrospective
from scrbook.analysis.steps import Step, step, steps_of
from scrbook.checks import Check
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset
from scrbook.inputs.choice import rechosen

_OF_READING = ("exclude", "last_year")


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(ABC):
    """All that is done, from the records as read to the result. It never changes: each step gives a new one."""

    relative: ClassVar[bool] = True  # the series have no unit, and are compared after rescaling
    _data: ClassVar[tuple[str, ...]] = ()  # the fields or settings that hold records, the main one first
    _reasons: ClassVar[Mapping[str, str]] = {}  # for each usual rule of `select`, why a record fails it
    _refits: ClassVar[tuple[str, ...]] = ("peeled", "left_out")  # the cached results that `diagnose` makes

    _steps: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, kw_only=True)  # what each was given
    _functions: Mapping[str, Callable[..., pd.DataFrame]] = field(
        default_factory=dict, kw_only=True
    )  # by input

    # What each method supplies.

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
    def parts(self) -> pd.DataFrame | Mapping[str, Iterable[Any]]:
        """What can be left out: the records' labels, or each factor's levels with the largest first."""

    @property
    @abstractmethod
    def choices(self) -> dict[str, list[Any]]:
        """The settings that the panel offers, each with any values to choose among."""

    @abstractmethod
    def checks(self) -> list[Check]:
        """The checks of the main fit, which need no refit."""

    @abstractmethod
    def up_to(self, year: int) -> Self:
        """The same analysis of the data up to and including `year`."""

    @property
    @abstractmethod
    def _in_force(self) -> dict[str, Any]:
        """The settings whose values the method or the data decide."""

    @property
    def _model(self) -> dict[str, str]:
        """What was fitted, where no parameter of the notebook says it."""
        return {}

    @property
    def _usual_rules(self) -> Sequence[str]:
        return tuple(self._reasons)

    @property
    def _presentation(self) -> Any:
        """The method's tables, figures and wording, which are imported only when a report asks for them."""
        return None

    @property
    def _advised(self) -> dict[str, Any] | None:
        """The record of its advice, if it gives any."""
        return None

    @property
    def short_names(self) -> dict[str, str]:
        """For each series that is refitted, the word that is added to the names of its tables and checks."""
        return {name: name if len(self.series) > 1 else "" for name in self.series}

    def label(self, name: str) -> str:
        """What the series of this `name` is called on an axis or in a caption."""
        return name

    # Settings.

    @property
    def settings(self) -> dict[str, Any]:
        """The values in force, by the names of the notebook's parameters, with none left to a default."""
        given = {
            name: value
            for each in self._all_steps()
            for name, value in self._given(each.name).items()
            if name not in (*self._data, "where") and not isinstance(value, Dataset | pd.Series)
        }
        return given | self._in_force

    @property
    def specification(self) -> dict[str, str]:
        """What was fitted and the settings do not say: the model, the rules, and your own functions."""
        found = {"rules": "; ".join(map(rules.source, self._rules)) or "none"}
        own = "; ".join(f"{name}: {rules.source(each)}" for name, each in self._functions.items())
        return self._model | found | {"transformations": own or "none"}

    @classmethod
    @cache
    def _all_steps(cls) -> list[Step]:
        return steps_of(cls)

    def _given(self, name: str) -> dict[str, Any]:
        """A step's settings, with its defaults; or none if it has not been taken."""
        if name not in self._steps:
            return {}
        taken = getattr(type(self), name).step
        values = taken.defaults | dict(self._steps[name])
        return {setting: values[each] for setting, each in taken.arguments.items() if each in values}

    def with_settings(self, **parameters: Any) -> Self:
        """The same analysis with other values for some `parameters`: any step's settings, exclude or last_year."""
        reading = {name: parameters.pop(name) for name in _OF_READING if name in parameters}
        case = self._as_case()._with(**parameters)
        return case._rechosen(**reading)._renewed() if reading else case

    def _with(self, **values: Any) -> Self:
        """Each value goes to the field, or the step, that has its name."""
        own = [each.name for each in fields(self) if not each.name.startswith("_")]
        homes = {name: each for each in self._all_steps() for name in each.arguments if name != "where"}
        for name in values.keys() - {*own, *homes}:
            raise InputError(
                f'There is no setting "{name}". {did_you_mean(name, [*homes, *own, *_OF_READING])}'
            )
        held = {name: values.pop(name) for name in own if name in values}
        changed = replace(self, **held) if held else self  # a copy would lose what the steps keep
        for each in self._all_steps():
            named = {each.arguments[name]: value for name, value in values.items() if homes[name] is each}
            if named and each.name not in self._steps and set(each.required) - set(named):
                raise InputError(
                    f"{min(named)} is a setting of {each.name}(), which has not been done. Do it first."
                )
            changed = getattr(changed, each.name)(**named) if named else changed
        return changed

    def _as_reported(self, year: int, series: Mapping[str, Iterable[str]]) -> Self:
        """With the data cut where those of an earlier report ended. `series` has the years of each of its results."""
        return self.up_to(year)

    def _as_case(self) -> Self:
        """Ready for other settings."""
        return self

    # Records.

    @property
    def _as_read(self) -> dict[str, Dataset]:
        held = vars(self) | {name: value for each in self._steps for name, value in self._given(each).items()}
        return {name: held[name] for name in self._data if held.get(name) is not None}

    @cached_property
    def _transformed(self) -> dict[str, tuple[Dataset, np.ndarray]]:
        return {name: rules.transformed(self._as_read[name], each) for name, each in self._functions.items()}

    @property
    def _inputs(self) -> dict[str, Dataset]:
        """What the method starts from: the records as read, after any function of the user's."""
        return self._as_read | {name: data for name, (data, _) in self._transformed.items()}

    @property
    def _rules(self) -> Sequence[rules.Rule]:
        where = self._given("select").get("where")
        return self._usual_rules if where is None else where

    def transform(self, function: Callable[[pd.DataFrame], pd.DataFrame], of: str | None = None) -> Self:
        """Change the records with a function of your own, before any other step and again in every refit.

        Args:
            function: Takes the records as a frame, and returns them with other values, more columns or fewer
                rows. The report's Method names it, and quotes its docstring. It replaces an earlier one.
            of: The input, if not the first.
        """
        name = next(iter(self._as_read)) if of is None else of
        if name not in self._as_read:
            raise InputError(f'There is no input "{name}". {did_you_mean(name, self._as_read)}')
        function = rules.frozen(function)
        changed = replace(self, _functions={**self._functions, name: function})
        _ = changed._transformed  # a fault in it is refused here
        return changed._renewed()

    def without(self, **levels: Any) -> Self:
        """The same analysis without the records of these `levels`, such as `vessel="V12"`."""
        changed = self
        for column, level in levels.items():
            holding = [each[column] for each in changed._labels if column in each]
            if not holding:
                columns = dict.fromkeys(name for each in changed._labels for name in each)
                raise InputError(f'The data have no column "{column}". {did_you_mean(column, columns)}')
            known = {str(label): label for each in holding for label in pd.Series(each).dropna().unique()}
            if str(level) not in known:
                raise InputError(f'No record has {column} "{level}". {did_you_mean(str(level), known)}')
            changed = changed._without(column, known[str(level)])
        return changed

    @property
    def _labels(self) -> Sequence[Any]:
        """The frames, or other mappings, whose columns and values `without` may name."""
        return [data.values for data in self._inputs.values()]

    def _without(self, column: str, level: Any) -> Self:
        cut = {}
        for name, data in self._inputs.items():
            if column in data.frame:
                unwanted = (data.frame[column] == level).to_numpy(dtype=bool, na_value=False)
                read = self._as_read[name]
                if name in self._transformed:  # the function may have changed the labels
                    unwanted = np.isin(np.arange(len(read.frame)), self._transformed[name][1][unwanted])
                cut[name] = read.drop(unwanted, f"without {column} {level}")
        return self._with(**cut)

    def _rechosen(self, **reading: Any) -> Self:
        """With the records that another exclude or last_year would have given."""
        return self._with(**rechosen(self._as_read, **reading))

    def _renewed(self) -> Self:
        """After the records have changed, for a method that keeps anything made from them in a field."""
        return self

    def _own_steps(self) -> list[str]:
        """Sentences on what the user has added to the method."""
        unusual = [rules.wording(each, self.settings) for each in self._rules if each not in self._reasons]
        said = [f"Records were kept only if they met the rule {each}." for each in unusual]
        for name, function in self._functions.items():
            about = (inspect.getdoc(function) or "").partition("\n\n")[0].replace("\n", " ")
            said += [
                f"Before the analysis, the records of {name} were changed by {rules.wording(function)}.",
                about,
            ]
        return said

    # Refits.

    @step(keeps=None)
    def diagnose(self, peels: int = 5) -> Self:
        """Make the refits that the report's diagnostics show, each of which repeats every step.

        Args:
            peels: The years to peel off in the retrospective. The results are `peeled` and `left_out`.
        """
        require_peels(peels)
        for name in ("peeled", "hindcast"):  # these depend on `peels`
            vars(self).pop(name, None)
        for name in self._refits:
            getattr(self, name)
        return self

    @cached_property
    def peeled(self) -> dict[str, Retrospective]:
        """The retrospective of each series, with the peels that `diagnose` was given."""
        return self.retrospective(**self._given("diagnose"))

    @cached_property
    def left_out(self) -> dict[str, LeaveOneOut]:
        """The result of `leave_one_out()`, which is kept once it has been made."""
        return self.leave_one_out()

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
