"""Model formulas such as "log(index) ~ survey + year_class". They are parsed, never evaluated."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean

_LOGGED = re.compile(r"log\(\s*(\w+)\s*(?:\+\s*([0-9]*\.?[0-9]+(?:e[-+]?[0-9]+)?)\s*)?\)")
SPLINE = re.compile(r"spline\(\s*(\w+)\s*(?:,\s*([1-9][0-9]?)\s*)?\)")


@dataclass(frozen=True)
class Formula:
    response: str
    log_constant: float | None  # c in log(response + c); None for no logarithm
    terms: tuple[str, ...]

    def response_values(self, frame: pd.DataFrame) -> np.ndarray:
        values = numbers(frame, self.response)
        if self.log_constant is None:
            return values
        values = values + self.log_constant
        require_positive(values, self.response, "has no logarithm")
        return np.log(values)


def variables(term: str) -> list[str]:
    """The columns that a term names."""
    smooth = SPLINE.fullmatch(term.strip())
    return [smooth[1]] if smooth else [name.strip() for name in term.split(":")]


def parse_formula(text: str) -> Formula:
    left, tilde, right = (part.strip() for part in text.partition("~"))
    logged = _LOGGED.fullmatch(left)
    terms = tuple(":".join(name.strip() for name in term.split(":")) for term in right.split("+"))
    names = [name for term in terms for name in variables(term)]
    if not tilde or not all(re.fullmatch(r"\w+", name) for name in [logged[1] if logged else left, *names]):
        raise InputError(
            f'"{text}" is not a model of factors. '
            'Write it like "log(cpue) ~ year + area + area:month + spline(depth)".'
        )
    if len({frozenset(term.split(":")) for term in terms}) < len(terms):
        raise InputError(f'"{text}" has a term twice. Give each term once.')
    return Formula(logged[1], float(logged[2] or 0), terms) if logged else Formula(left, None, terms)


def column(frame: pd.DataFrame, name: str) -> pd.Series:
    if name not in frame:
        raise InputError(f'The data have no column "{name}". {did_you_mean(name, frame.columns)}')
    return frame[name]


def numbers(frame: pd.DataFrame, name: str) -> np.ndarray:
    values = column(frame, name)
    if not pd.api.types.is_numeric_dtype(values) or not np.isfinite(array := values.to_numpy(float)).all():
        raise InputError(f'"{name}" has missing values or text. Leave those records out before fitting.')
    return array


def require_positive(values: np.ndarray, name: str, why: str) -> None:
    if count := int(np.count_nonzero(values <= 0)):
        raise InputError(
            f'"{name}" is zero or negative in {count:,} of {len(values):,} records, and such a value {why}. '
            "Leave those records out before fitting."
        )
