"""The terms of a model: factors, their interactions, and splines of numeric columns."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from numbers import Real
from operator import getitem

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean
from scrbook.stats.factor.formula import SPLINE, column, numbers
from scrbook.text.phrases import natural_order

_SPLINE_DF = 4


@dataclass(frozen=True, eq=False)
class Factor:
    name: str
    levels: pd.Index
    codes: np.ndarray  # each record's position in `levels`

    def position(self, level: Hashable) -> int:
        labels = [str(known) for known in self.levels]
        if str(level) not in labels:
            raise InputError(f'No record has {self.name} "{level}". {did_you_mean(str(level), labels)}')
        return labels.index(str(level))


@dataclass(frozen=True, eq=False)
class Term:
    name: str
    factors: tuple[Factor, ...]
    cells: np.ndarray  # one row a column of the design: the level of each factor
    codes: np.ndarray  # each record's row of `cells`
    start: int

    @property
    def columns(self) -> np.ndarray:
        return np.arange(self.start, self.start + len(self.cells))

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + len(self.cells))

    @property
    def labels(self) -> list[str]:
        names = [list(map(str, factor.levels.tolist())) for factor in self.factors]
        return [" × ".join(map(getitem, names, cell)) for cell in self.cells.tolist()]

    def contains(self, other: "Term | Spline") -> bool:
        return isinstance(other, Term) and set(other.factors) < set(self.factors)

    def take(self, records: np.ndarray) -> "Term":
        return replace(self, codes=self.codes[records])


@dataclass(frozen=True, eq=False)
class Spline:
    """A natural cubic spline. Its coefficients are the curve's heights at the knots, above that at the first."""

    name: str
    variable: str
    knots: np.ndarray
    x: np.ndarray
    start: int

    @property
    def columns(self) -> np.ndarray:
        return np.arange(self.span.start, self.span.stop)

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + len(self.knots) - 1)

    @property
    def labels(self) -> list[str]:
        return [f"{knot:g}" for knot in self.knots[1:]]

    def at(self, x: np.ndarray) -> np.ndarray:
        """A row of the design for each of `x`. Beyond the outer knots the curve is straight."""
        from scipy.interpolate import CubicSpline  # slow to import, and most models have no spline

        curves = CubicSpline(self.knots, np.eye(len(self.knots))[:, 1:], bc_type="natural")
        inside = np.clip(x, self.knots[0], self.knots[-1])
        rows, beyond = curves(inside), x != inside
        rows[beyond] += curves(inside[beyond], 1) * (x - inside)[beyond, None]
        return rows

    @cached_property
    def values(self) -> np.ndarray:
        return np.asfortranarray(self.at(self.x))

    def take(self, records: np.ndarray) -> "Spline":
        return replace(self, x=self.x[records])


def spline(frame: pd.DataFrame, name: str, start: int) -> Spline:
    variable, df = SPLINE.findall(name)[0]
    x = numbers(frame, variable)
    # Tied quantiles make one knot, and so fewer degrees of freedom.
    knots = np.unique(np.quantile(x, np.linspace(0, 1, int(df or _SPLINE_DF) + 1)))
    if len(knots) < 2:
        raise InputError(
            f'"{variable}" is {x[0]:g} in every record, so no spline can be fitted. Leave out {name}.'
        )
    return Spline(name, variable, knots, x, start)


def encode(frame: pd.DataFrame, name: str) -> Factor:
    values = column(frame, name)
    if categorical := isinstance(array := values.array, pd.Categorical):
        codes, found = array.codes.astype(np.intp), array.categories
    else:
        codes, found = pd.factorize(values)
    if codes.min() < 0:
        raise InputError(f'"{name}" is missing in some records. Fill it in, or leave those records out.')
    codes, present = distinct(codes, len(found))
    labels = (found if len(present) == len(found) else found[present]).tolist()
    order = list(range(len(labels)))
    # Numbers go by size and text in natural order, but a category of numbers, or an ordered one, keeps its own.
    if all(isinstance(label, Real) for label in labels):
        order = order if categorical else sorted(order, key=labels.__getitem__)
    elif not (categorical and array.ordered):
        order = sorted(order, key=lambda i: natural_order(labels[i]))
    in_order = order == sorted(order)
    return Factor(name, pd.Index([labels[i] for i in order]), codes if in_order else np.argsort(order)[codes])


def cross(factors: Sequence[Factor], start: int = 0) -> Term:
    name = ":".join(factor.name for factor in factors)
    shape = [len(factor.levels) for factor in factors]
    if len(factors) == 1:
        return Term(name, tuple(factors), np.arange(shape[0])[:, None], factors[0].codes, start)
    codes, observed = distinct(np.ravel_multi_index([f.codes for f in factors], shape), prod(shape))
    return Term(name, tuple(factors), np.column_stack(np.unravel_index(observed, shape)), codes, start)


def distinct(codes: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Codes below `size` renumbered without gaps, and those that occur, in order."""
    if size > 8 * len(codes):
        return pd.factorize(codes, sort=True)
    # Marking them is quicker than hashing.
    present = np.zeros(size, dtype=bool)
    present[codes] = True
    found = np.flatnonzero(present)
    if len(found) == size:
        return codes, found
    position = np.empty(size, dtype=np.intp)
    position[found] = np.arange(len(found))
    return position[codes], found


def one_of_each(codes: np.ndarray, size: int) -> np.ndarray:
    """For each code, a record that has it; the first record for a code that does not occur."""
    examples = np.zeros(size, dtype=np.intp)
    examples[codes] = np.arange(len(codes))
    return examples
