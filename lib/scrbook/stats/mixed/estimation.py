"""From a table of records and a formula to a mixed model's solution."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg

from scrbook.errors import InputError
from scrbook.stats.factor.design import Design, Reference
from scrbook.stats.factor.estimation import prepare, require_spare_records
from scrbook.stats.factor.formula import SPLINE, variables
from scrbook.stats.factor.matrix import DesignMatrix
from scrbook.stats.factor.normal_equations import Basis
from scrbook.stats.factor.separation import Drift, Separation
from scrbook.stats.factor.terms import Spline, Term, cross, distinct, encode, one_of_each
from scrbook.stats.factor.threads import one_thread
from scrbook.stats.mixed.equations import Layout
from scrbook.stats.mixed.laplace import Laplace
from scrbook.stats.mixed.likelihood import Records
from scrbook.stats.mixed.parameters import Parameters, Search, search


class Solution(NamedTuple):
    response: np.ndarray
    effort: np.ndarray
    basis: Basis
    random: dict[str, Term]
    cell: np.ndarray  # for each record, which distinct row of the design it has
    search: Search


@dataclass(frozen=True)
class Model:
    formula: str
    random: Sequence[str]
    family: str
    weights: str | None
    weight_power: float | None
    reml: bool
    reference: Reference
    reference_levels: Mapping[str, Hashable]

    @one_thread
    def solve(
        self,
        frame: pd.DataFrame,
        start: Parameters | None,
        link: np.ndarray | None = None,
        hold: bool = False,
        errors: bool = True,
    ) -> Solution:
        """`link` is a like fit's linear predictor for these records. Without `errors`, only the maximum is found."""
        # glibc returns freed memory to the system, and each step of the search would pay to get it back.
        # Once a block of this size has been freed, it keeps up to twice as much.
        np.empty(2**23, np.uint8)
        references = self.reference, self.reference_levels
        design, y, effort = prepare(frame, self.formula, self.family, self.weights, *references)
        effort = np.ones(len(y)) if effort is None else effort
        random = self._random_terms(frame, design)
        cell, examples = _cells([*design.blocks.values(), *random.values()])
        fixed = [block.take(examples) for block in design.blocks.values()]
        layout = Layout([*fixed, *(term.take(examples) for term in random.values())], len(examples))
        separation = Separation.by_level(design, y, self.family)
        while True:
            used = separation.records == 0 if separation.records.any() else slice(None)
            records = Records(self.family, y[used], effort[used], cell[used], len(examples))
            counts = DesignMatrix(fixed, len(examples)).gram(
                (separation.records[examples] == 0).astype(float)
            )
            basis = require_spare_records(Basis(design, separation, counts), self.formula)
            spans = [term.span for term in random.values()]
            laplace = Laplace(layout, records, spans, np.zeros(len(spans)), basis.kept, self.reml)
            near = (
                None
                if link is None
                else np.nan_to_num(link[examples] - np.log(records.scale), posinf=0, neginf=0)
            )
            try:
                found = search(laplace, list(random), self.weight_power, start, near, hold, errors)
            except Drift as drift:
                separation = separation.with_records(drift.sides[cell])
            except linalg.LinAlgError:
                raise InputError(
                    "The responses or weights are too far apart to fit. Look for records in another unit."
                ) from None
            else:
                return Solution(y, effort, basis, random, cell, found)

    def _random_terms(self, frame: pd.DataFrame, design: Design) -> dict[str, Term]:
        terms: dict[str, Term] = {}
        start = design.width
        for text in self.random:
            names = variables(text)
            if SPLINE.fullmatch(text.strip()) or len(set(names)) < len(names):
                raise InputError(f'"{text}" cannot be a random term. Give factors, like "vessel:year".')
            if any(set(names) == set(variables(other)) for other in (*terms, *design.terms)):
                raise InputError(f'The model has "{text}" twice. Give each term once, as fixed or as random.')
            term = cross([design.factors.get(name) or encode(frame, name) for name in names], start)
            terms[term.name], start = term, term.span.stop
        if not terms and not design.terms:
            raise InputError(f'"{self.formula}" has no factor. Add one, such as year.')
        return terms


def _cells(blocks: Sequence[Term | Spline]) -> tuple[np.ndarray, np.ndarray]:
    """For each record, which distinct row of the design it has; and for each such row, one of its records."""
    factors = {f.name: (f.codes, f.levels) for b in blocks if isinstance(b, Term) for f in b.factors}
    parts = [*factors.values(), *(pd.factorize(b.x) for b in blocks if isinstance(b, Spline))]
    cell, size = np.zeros(len(parts[0][0]), dtype=np.intp), 1
    for codes, levels in parts:
        if size * len(levels) > 2**62:
            cell, found = distinct(cell, size)
            size = len(found)
        cell, size = cell * len(levels) + codes, size * len(levels)
    cell, found = distinct(cell, size)
    return cell, one_of_each(cell, len(found))
