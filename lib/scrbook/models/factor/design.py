"""The design matrix: a column for every level and observed cell, as in SAS, held sparse."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from scrbook.errors import InputError, did_you_mean
from scrbook.models.factor.formula import column
from scrbook.phrases import natural_order

# X'X is dense: 8,000 columns take half a gigabyte a copy.
MAX_COLUMNS = 8_000

Reference = Literal["first", "last"]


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
        names = [factor.levels.astype(str)[self.cells[:, i]] for i, factor in enumerate(self.factors)]
        return [" × ".join(cell) for cell in zip(*names, strict=True)]

    def contains(self, other: "Term") -> bool:
        return set(other.factors) < set(self.factors)


def _factorized(values: pd.Series) -> tuple[np.ndarray, pd.Index]:
    if not isinstance(values.dtype, pd.CategoricalDtype) or values.hasnans:
        return pd.factorize(values)
    # A category has its codes already, and counting them is quicker than hashing them again.
    codes = values.cat.codes.to_numpy(np.intp)
    present = np.bincount(codes) > 0
    found = pd.Categorical.from_codes(np.flatnonzero(present), dtype=values.dtype)
    return (np.cumsum(present) - 1)[codes], pd.Index(found)


def encode(frame: pd.DataFrame, name: str) -> Factor:
    values = column(frame, name)
    codes, found = _factorized(values)
    if codes.min() < 0:
        raise InputError(f'"{name}" is missing in some records. Fill it in, or leave those records out.')
    levels = pd.Index(found.tolist())
    if getattr(values.dtype, "ordered", False) or pd.api.types.is_numeric_dtype(levels):
        order = np.asarray(found.argsort())
    else:
        order = np.array(sorted(range(len(levels)), key=lambda i: natural_order(levels[i])))
    return Factor(name, levels[order], np.argsort(order)[codes])


def cross(factors: Sequence[Factor], start: int = 0) -> Term:
    name = ":".join(factor.name for factor in factors)
    shape = [len(factor.levels) for factor in factors]
    if len(factors) == 1:
        return Term(name, tuple(factors), np.arange(shape[0])[:, None], factors[0].codes, start)
    codes, observed = pd.factorize(np.ravel_multi_index([f.codes for f in factors], shape), sort=True)
    return Term(name, tuple(factors), np.column_stack(np.unravel_index(observed, shape)), codes, start)


class Design:
    """Column 0 is the intercept; each term's columns follow."""

    def __init__(
        self, frame: pd.DataFrame, terms: Sequence[str], reference: Reference, levels: Mapping[str, Hashable]
    ) -> None:
        names = dict.fromkeys(name for term in terms for name in term.split(":"))
        self.factors = {name: encode(frame, name) for name in names}
        self.reference = {
            name: 0 if reference == "first" else len(factor.levels) - 1
            for name, factor in self.factors.items()
        } | {name: self.factor(name).position(level) for name, level in levels.items()}
        self.records = len(frame)
        self.terms: dict[str, Term] = {}
        self.width = 1
        for term in terms:
            self.terms[term] = cross([self.factors[name] for name in term.split(":")], self.width)
            self.width += len(self.terms[term].cells)
        if self.width > MAX_COLUMNS:
            widest = max(self.terms.values(), key=lambda term: len(term.cells))
            raise InputError(
                f"The model has {self.width:,} parameters, and the limit is {MAX_COLUMNS:,}. "
                f'Group the {len(widest.cells):,} levels of "{widest.name}", or leave that term out.'
            )

    def factor(self, name: str) -> Factor:
        if name not in self.factors:
            raise InputError(f'The model has no factor "{name}". {did_you_mean(name, self.factors)}')
        return self.factors[name]

    @cached_property
    def record_columns(self) -> np.ndarray:
        """For each record, the columns in which it has a 1."""
        columns = np.zeros((self.records, len(self.terms) + 1), dtype=np.int32)
        for i, term in enumerate(self.terms.values(), 1):
            columns[:, i] = term.codes + term.start
        return columns

    @cached_property
    def matrix(self) -> sparse.csr_array:
        indices = self.record_columns
        starts = np.arange(0, indices.size + 1, indices.shape[1], dtype=np.int32)
        return sparse.csr_array((np.ones(indices.size), indices.ravel(), starts), (self.records, self.width))

    @cached_property
    def is_reference(self) -> np.ndarray:
        """The columns that treatment contrasts leave out."""
        marks = np.zeros(self.width, dtype=bool)
        for term in self.terms.values():
            marks[term.span] = (term.cells == [self.reference[f.name] for f in term.factors]).any(axis=1)
        return marks

    @property
    def entry_order(self) -> np.ndarray:
        """Term by term with reference levels last, so that they are the ones found redundant."""
        blocks = [
            t.columns[np.argsort(self.is_reference[t.span], kind="stable")] for t in self.terms.values()
        ]
        return np.concatenate([[0], *blocks])

    def gram(self, weights: np.ndarray | None = None) -> np.ndarray:
        """X'WX. Each block is a two-way table of weights, quicker to tally than to multiply out."""
        gram = np.zeros((self.width, self.width))
        for term in self.terms.values():
            totals = np.bincount(term.codes, weights, len(term.cells))
            gram[term.columns, term.columns] = gram[0, term.span] = gram[term.span, 0] = totals
            gram[0, 0] = totals.sum()
        for one, other in combinations(self.terms.values(), 2):
            shape = len(one.cells), len(other.cells)
            table = np.bincount(one.codes * shape[1] + other.codes, weights, shape[0] * shape[1])
            gram[one.span, other.span] = table.reshape(shape)
            gram[other.span, one.span] = table.reshape(shape).T
        return gram

    def mean_row(self, fixed: Mapping[str, int]) -> tuple[np.ndarray, str]:
        """The average over all factors not in `fixed`, and the first empty cell that it would need."""
        row, gap = np.zeros(self.width), ""
        row[0] = 1
        for term in self.terms.values():
            wanted = [[fixed[f.name]] if f.name in fixed else range(len(f.levels)) for f in term.factors]
            present = np.ones(len(term.cells), dtype=bool)
            for i, factor in enumerate(term.factors):
                if factor.name in fixed:
                    present &= term.cells[:, i] == fixed[factor.name]
            needed = np.prod([len(levels) for levels in wanted])
            row[term.span] = present / needed
            if present.sum() < needed and not gap:
                cell = pd.MultiIndex.from_product(wanted).difference(list(map(tuple, term.cells[present])))[0]
                gap = " × ".join(f"{f.name} {f.levels[i]}" for f, i in zip(term.factors, cell, strict=True))
        return row, gap
