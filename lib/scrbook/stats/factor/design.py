"""A model's design: a column for every level and observed cell, as in SAS, and its reference levels."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean
from scrbook.stats.factor.formula import SPLINE
from scrbook.stats.factor.matrix import DesignMatrix
from scrbook.stats.factor.terms import Factor, Spline, Term, cross, encode, spline

# X'X is dense: 4,000 columns take 128 MB a copy, and a report holds several fits.
MAX_COLUMNS = 4_000

Reference = Literal["first", "last"]


def require_few_columns(blocks: Iterable[Term | Spline]) -> None:
    sizes = {block.name: len(block.columns) for block in blocks}
    if (width := 1 + sum(sizes.values())) > MAX_COLUMNS:
        widest = max(sizes, key=lambda name: sizes[name])
        raise InputError(
            f"The model has {width:,} parameters, and the limit is {MAX_COLUMNS:,}. "
            f'Group the {sizes[widest]:,} levels of "{widest}", or leave that term out.'
        )


class Design(DesignMatrix):
    def __init__(
        self, frame: pd.DataFrame, terms: Sequence[str], reference: Reference, levels: Mapping[str, Hashable]
    ) -> None:
        names = dict.fromkeys(
            name for term in terms if not SPLINE.fullmatch(term) for name in term.split(":")
        )
        self.factors = {name: encode(frame, name) for name in names}
        self._end = 0 if reference == "first" else -1
        self._named = {name: self.factor(name).position(level) for name, level in levels.items()}
        self.reference = {n: range(len(f.levels))[self._end] for n, f in self.factors.items()} | self._named
        blocks: list[Term | Spline] = []
        for term in terms:
            start = blocks[-1].span.stop if blocks else 1
            if SPLINE.fullmatch(term):
                blocks.append(spline(frame, term, start))
            else:
                blocks.append(cross([self.factors[name] for name in term.split(":")], start))
        require_few_columns(blocks)
        super().__init__(blocks, len(frame))

    def factor(self, name: str) -> Factor:
        if name not in self.factors:
            raise InputError(f'The model has no factor "{name}". {did_you_mean(name, self.factors)}')
        return self.factors[name]

    def refer_to(self, records: np.ndarray) -> None:
        """Take the reference levels that were not named from among those of some records."""
        for name in self.factors.keys() - self._named.keys():
            present = np.flatnonzero(np.bincount(self.factors[name].codes, records))
            self.reference[name] = int(present[self._end])

    @property
    def is_reference(self) -> np.ndarray:
        """The columns that treatment contrasts leave out."""
        marks = np.zeros(self.width, dtype=bool)
        for term in self.terms.values():
            marks[term.span] = (term.cells == [self.reference[f.name] for f in term.factors]).any(axis=1)
        return marks

    @property
    def entry_order(self) -> np.ndarray:
        """Term by term with reference levels last, so that they are the ones found redundant."""
        marks = self.is_reference
        blocks = [b.columns[np.argsort(marks[b.span], kind="stable")] for b in self.blocks.values()]
        return np.concatenate([[0], *blocks])

    @cached_property
    def _spline_means(self) -> dict[str, np.ndarray]:
        return {name: curve.values.mean(axis=0) for name, curve in self.splines.items()}

    def level_rows(self, factor: Factor) -> np.ndarray:
        """`mean_row` for each level of one factor."""
        rows = np.zeros((len(factor.levels), self.width))
        rows[:, 0] = 1
        for name, curve in self.splines.items():
            rows[:, curve.span] = self._spline_means[name]
        for term in self.terms.values():
            levels = term.cells[:, term.factors.index(factor)] if factor in term.factors else slice(None)
            rows[levels, term.columns] = 1 / np.prod([len(f.levels) for f in term.factors if f is not factor])
        return rows

    def mean_row(self, fixed: Mapping[str, int]) -> tuple[np.ndarray, str]:
        """The average over all factors not in `fixed`, and the first empty cell that it would need."""
        row, gap = np.zeros(self.width), ""
        row[0] = 1
        for name, curve in self.splines.items():
            row[curve.span] = self._spline_means[name]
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
