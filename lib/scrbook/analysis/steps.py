"""A step of an analysis: a method that takes settings by name, and gives a new analysis."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, TypeVar, cast

from scrbook.analysis.rules import as_rules
from scrbook.errors import InputError, did_you_mean

Method = TypeVar("Method", bound=Callable[..., Any])


@dataclass(frozen=True)
class Step:
    name: str
    arguments: dict[str, str]  # by the name of the setting, which is that of the notebook's parameter
    defaults: dict[str, Any]  # by argument
    required: list[str]


def step(
    *, takes: Iterable[str] = (), names: Mapping[str, str] | None = None, keeps: Iterable[str] | None = ()
) -> Callable[[Method], Method]:
    """Record what a method is given. Settings that it is not given stay as an earlier call left them.

    The method then runs on the new analysis, with all its arguments, to refuse what it can and return it.

    Args:
        takes: The names that its `**settings` may have.
        names: The setting's name for any argument that has another.
        keeps: The cached results that this step cannot change; None for all.
    """

    def decorate(method: Method) -> Method:
        _, *parameters = inspect.signature(method).parameters.values()
        plain = [each for each in parameters if each.kind is not each.VAR_KEYWORD]
        known = [*(each.name for each in plain), *takes]
        by_position = [each.name for each in plain if each.kind is not each.KEYWORD_ONLY]
        described = Step(
            method.__name__,
            {(names or {}).get(name, name): name for name in known},
            {each.name: each.default for each in plain if each.default is not each.empty},
            [each.name for each in plain if each.default is each.empty],
        )

        @wraps(method)
        def take(self: Any, *values: Any, **named: Any) -> Any:
            if unknown := [name for name in named if name not in known]:
                raise InputError(_not_taken(self, described, unknown[0]))
            if len(values) > len(by_position) or set(named) & set(by_position[: len(values)]):
                raise TypeError(f"{described.name}() has too many values. Give each once, by its name.")
            named |= dict(zip(by_position, values, strict=False))
            if named.get("where") is not None:
                named["where"] = as_rules(named["where"])
            given = {**self._steps.get(described.name, {}), **{k: _copied(v) for k, v in named.items()}}
            changed = replace(self, _steps={**self._steps, described.name: given})
            cached = {name: value for name, value in vars(self).items() if name not in vars(changed)}
            vars(changed).update(cached if keeps is None else {k: cached[k] for k in keeps if k in cached})
            return method(changed, **given)

        vars(take)["step"] = described
        return cast(Method, take)

    return decorate


def steps_of(kind: type) -> list[Step]:
    return [each.step for _, each in inspect.getmembers(kind, inspect.isfunction) if hasattr(each, "step")]


def _copied(value: Any) -> Any:
    """A list that the notebook goes on to change must not change the analysis."""
    return value.copy() if isinstance(value, list | dict) else value


def _not_taken(analysis: Any, taking: Step, name: str) -> str:
    home = next((each.name for each in steps_of(type(analysis)) if name in each.arguments.values()), None)
    remedy = f"Give it to {home}()." if home else did_you_mean(name, taking.arguments.values())
    return f'{taking.name}() has no setting "{name}". {remedy}'
