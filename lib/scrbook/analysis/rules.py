"""Rules that choose records, and users' own functions: applying them, and saying what they are.

A rule is best a string, which can be quoted in Method and run.json, and can name a setting that the panel changes.
"""

import ast
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from types import FunctionType
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset

# An expression in the records' columns and the step's settings, or a function of the records.
Rule = str | Callable[[pd.DataFrame], Any]

_ROW = "_row"
_PLAIN = (bool, int, float, str, list, tuple, dict)


def as_rules(where: Rule | Iterable[Rule]) -> tuple[Rule, ...]:
    """Each expression in one spelling, so that a usual rule is known however it is spaced."""
    rules = [where] if isinstance(where, str) or callable(where) else where
    return tuple(frozen(each) if callable(each) else ast.unparse(_parsed(each)) for each in rules)


def _parsed(rule: object) -> ast.Expression:
    try:
        return ast.parse(rule.strip() if isinstance(rule, str) else "", mode="eval")
    except SyntaxError:
        said = f'"{rule}"' if isinstance(rule, str) else f"A {type(rule).__name__}"
        raise InputError(
            f'{said} is not a rule. Give an expression in quotes, such as "effort > 0", or a function of the records.'
        ) from None


def holds(rule: Rule, frame: pd.DataFrame, settings: Mapping[str, Any]) -> np.ndarray:
    """Whether the rule is true of each row."""
    try:
        found = rule(frame.copy(deep=False)) if callable(rule) else _evaluated(rule, frame, settings)
    except KeyError as error:
        raise _no_such("column", error.args[0], rule, frame) from None
    if not is_bool_dtype(found) or np.shape(found) != (len(frame),):
        raise InputError(
            f"The rule {wording(rule)} must be true or false for each record. Make it a comparison."
        )
    if isinstance(found, pd.Series):  # a function may have sorted the records
        found = found.reindex(frame.index).fillna(False)
    return np.asarray(found, dtype=bool)


def _evaluated(rule: str, frame: pd.DataFrame, settings: Mapping[str, Any]) -> Any:
    nodes = list(ast.walk(_parsed(rule)))
    functions = {node.func for node in nodes if isinstance(node, ast.Call)}
    names = {node.id for node in nodes if isinstance(node, ast.Name) and node not in functions}
    if unknown := names - {*frame, *settings}:
        raise _no_such("column or setting", min(unknown), rule, [*frame, *settings])
    for node in nodes:
        if isinstance(node, ast.Compare) and (column := getattr(node.left, "id", None)) in frame:
            _require_labels(rule, frame[column], node)
    values = {name: frame[name] if name in frame else settings[name] for name in names}
    try:
        return pd.eval(rule, engine="python", resolvers=[values])
    except (TypeError, ValueError, NotImplementedError) as error:
        raise InputError(f"The rule {rule} cannot be worked out: {error}. Give it as a function.") from None


def _require_labels(rule: str, column: pd.Series, comparison: ast.Compare) -> None:
    """A mistyped label would match no record, and the rule would do nothing."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        for node in ast.walk(comparison):
            if isinstance(node, ast.Constant) and node.value not in column.cat.categories:
                raise _no_such(str(column.name), node.value, rule, column.cat.categories)


def _no_such(kind: str, name: object, rule: Rule, known: Iterable[Any]) -> InputError:
    return InputError(f"There is no {kind} {name!r}, in {wording(rule)}. {did_you_mean(str(name), known)}")


def keep(
    data: Dataset, rules: Iterable[Rule], reasons: Mapping[str, str], settings: Mapping[str, Any]
) -> Dataset:
    """The records that meet each rule in turn. `reasons` words the usual rules' losses, with fields for settings."""
    for rule in rules:
        unwanted = ~holds(rule, data.frame, settings)
        usual = reasons.get(rule) if isinstance(rule, str) else None
        data = data.drop(unwanted, usual.format(**settings) if usual else f"fails the rule {wording(rule)}")
    return data


def transformed(
    data: Dataset, function: Callable[[pd.DataFrame], pd.DataFrame]
) -> tuple[Dataset, np.ndarray]:
    """The records that the user's function gives, and the row of `data` that each came from."""
    before, name = data.frame, wording(function)
    try:
        frame = function(before.assign(**{_ROW: np.arange(len(before))}))
    except KeyError as error:
        raise _no_such("column", error.args[0], function, data.values) from None
    if not isinstance(frame, pd.DataFrame) or {*before, _ROW} - set(frame) or frame[_ROW].duplicated().any():
        raise InputError(f"{name} must return the records with all their columns, and none of them twice.")
    rows = (frame := frame.sort_values(_ROW, ignore_index=True)).pop(_ROW).to_numpy(dtype=int)
    for column, values in frame.items():
        was = before[column].iloc[rows] if column in before else values
        if is_numeric_dtype(was) and _unusable(values) > _unusable(was):
            raise InputError(
                f"{name} gives {column} a value that is empty, negative or not a number. Correct the function."
            )
        if not is_numeric_dtype(was):
            frame[column] = values.astype("category")
    kept = data.drop(~np.isin(np.arange(len(before)), rows), f"left out by {name}")
    return replace(kept, frame=frame), rows


def _unusable(values: pd.Series) -> tuple[bool, int, bool]:
    """Ordered so that more is worse. Negative values are judged only in a column that had none."""
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    return not is_numeric_dtype(values), int((~np.isfinite(numbers)).sum()), bool((numbers < 0).any())


def frozen(function: Callable[..., Any]) -> Callable[..., Any]:
    """With the notebook's variables as they are now, so that a later cell cannot change a refit."""
    if not isinstance(function, FunctionType):
        return function
    copy = FunctionType(
        function.__code__, dict(function.__globals__), None, function.__defaults__, function.__closure__
    )
    copy.__kwdefaults__, copy.__doc__ = function.__kwdefaults__, function.__doc__
    return copy


def wording(rule: Rule | Callable[..., Any], settings: Mapping[str, Any] | None = None) -> str:
    """An expression or a lambda as it was written, with the values that it names; or a function's name."""
    if isinstance(rule, str):
        names = (node.id for node in ast.walk(_parsed(rule)) if isinstance(node, ast.Name))
        return rule + _values({name: settings[name] for name in names if settings and name in settings})
    node = _definition(rule)
    if isinstance(node, ast.Lambda):
        return ast.unparse(node.body) + _values(_variables(rule))
    return str(getattr(rule, "__name__", type(rule).__name__))


def source(rule: Rule | Callable[..., Any]) -> str:
    """All of it, for run.json, so that any change shows."""
    node = None if isinstance(rule, str) else _definition(rule)
    return ast.unparse(node) + _values(_variables(rule)) if node else wording(rule)


def _variables(function: Any) -> dict[str, Any]:
    found = inspect.getclosurevars(function)
    return {
        name: value
        for name, value in {**found.globals, **found.nonlocals}.items()
        if isinstance(value, _PLAIN)
    }


def _values(values: Mapping[str, Any]) -> str:
    said = ", ".join(f"{name} = {value!r}" for name, value in values.items())
    return f" ({said})" if said else ""


def _definition(function: Any) -> ast.AST | None:
    """None for a function whose source is not to be had."""
    try:
        code = function.__code__
        tree = ast.parse("".join(inspect.findsource(code)[0]))
    except (AttributeError, OSError, SyntaxError):
        return None
    # Several lambdas may start on one line, so look for the one around the code's first operation.
    start = next(((line, column) for line, _, column, end in code.co_positions() if end), None)
    around = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.Lambda | ast.FunctionDef)
        and start
        and (node.lineno, node.col_offset) <= start < (node.end_lineno, node.end_col_offset)
    ]
    return around[-1] if around else None
