"""The design matrix, held as its terms' codes, and the products that fitting needs."""

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import sparse

from scrbook.stats.factor.terms import Spline, Term, one_of_each

_LARGEST_BUNDLE = 256  # codes
_PART = 12_000  # records


def widest(terms: Iterable[Term]) -> slice:
    """The columns of the term with most levels, if there is one."""
    return max((term.span for term in terms), key=lambda span: span.stop - span.start, default=slice(0, 0))


def _parts(records: int) -> Iterable[slice]:
    """Arrays of this length stay in the cache, and need no fresh memory from the system."""
    return (slice(start, start + _PART) for start in range(0, records, _PART))


class _Bundle:
    """Small terms crossed into one code, such as month × gear, so that one pass over the records serves them all."""

    def __init__(self, term: Term) -> None:
        self.codes, self.columns, self.size = term.codes, term.columns, len(term.cells)
        self.terms = [term]

    def admit(self, term: Term, limit: float) -> bool:
        nested = set(term.factors) <= {factor for each in self.terms for factor in each.factors}
        if self.size > _LARGEST_BUNDLE or not (nested or self.size * len(term.cells) <= limit):
            return False
        if not nested:
            self.codes, self.size = self.codes * len(term.cells), self.size * len(term.cells)
            self.codes += term.codes
        self.terms.append(term)
        self.columns = np.concatenate([self.columns, term.columns])
        return True

    @cached_property
    def _rows(self) -> np.ndarray:
        """The row of the design for each code."""
        examples = one_of_each(self.codes, self.size)
        return np.hstack([np.eye(len(term.cells))[term.codes[examples]] for term in self.terms])

    def by_code(self, by_column: np.ndarray) -> np.ndarray:
        return self._rows @ by_column if len(self.terms) > 1 else by_column

    def by_column(self, by_code: np.ndarray) -> np.ndarray:
        return self._rows.T @ by_code if len(self.terms) > 1 else by_code

    def against(self, other: "_Bundle") -> tuple:
        """The block of X'X where the two meet. A slice is far quicker to index by."""
        rows, columns = (
            each.terms[0].span if len(each.terms) == 1 else each.columns for each in (self, other)
        )
        if isinstance(rows, slice) or isinstance(columns, slice):
            return rows, columns
        return np.ix_(rows, columns)

    def add_gram(self, gram: np.ndarray, totals: np.ndarray) -> None:
        gram[0, self.columns] = gram[self.columns, 0] = self.by_column(totals)
        if len(self.terms) > 1:
            gram[np.ix_(self.columns, self.columns)] = (self._rows.T * totals) @ self._rows
        else:
            gram[self.columns, self.columns] = totals

    def variances(self, covariance: np.ndarray) -> np.ndarray:
        if len(self.terms) == 1:
            return covariance.diagonal()[self.columns]
        return (self._rows @ covariance[np.ix_(self.columns, self.columns)] * self._rows).sum(axis=1)


class DesignMatrix:
    """Column 0 is the intercept; each block's columns follow."""

    def __init__(self, blocks: Iterable[Term | Spline], records: int, beside: int = 1) -> None:
        """`beside` is the number of groups that `totals_each` will be given."""
        self.blocks = {block.name: block for block in blocks}
        self.terms = {name: block for name, block in self.blocks.items() if isinstance(block, Term)}
        self.splines = {name: block for name, block in self.blocks.items() if isinstance(block, Spline)}
        self.records, self._beside = records, beside
        self.width = 1 + sum(len(block.columns) for block in self.blocks.values())

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """Every row has the same number of entries."""
        entries = 1 + len(self.terms) + sum(len(curve.columns) for curve in self.splines.values())
        columns, values = np.zeros((self.records, entries), np.int32), np.ones((self.records, entries))
        i = 1
        for block in self.blocks.values():
            if isinstance(block, Term):
                columns[:, i] = block.codes + block.start
                i += 1
            else:
                place = slice(i, i := i + len(block.columns))
                columns[:, place], values[:, place] = block.columns, block.values
        starts = np.arange(0, columns.size + 1, entries, dtype=np.int32)
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), (self.records, self.width))

    @cached_property
    def _bundles(self) -> list[_Bundle]:
        """A bundle's table with the widest term is little larger than the records."""
        bundles: list[_Bundle] = []
        terms = sorted(self.terms.values(), key=lambda term: -len(term.cells))
        for term in terms:
            limit = min(4 * self.records / max(len(terms[0].cells), self._beside), _LARGEST_BUNDLE)
            if not any(bundle.admit(term, limit) for bundle in bundles):
                bundles.append(_Bundle(term))
        return bundles

    def dot(self, effects: np.ndarray) -> np.ndarray:
        """X times `effects`."""
        result = np.full(self.records, effects[0])
        for bundle in self._bundles:
            by_code = bundle.by_code(effects[bundle.columns])
            for part in _parts(self.records):
                result[part] += by_code.take(bundle.codes[part])
        for curve in self.splines.values():
            result += curve.values @ effects[curve.span]
        return result

    def times_exp(self, values: np.ndarray, effects: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """`values` × exp(X `effects`), with an exponential for each level and not for each record."""
        result = np.multiply(values, np.exp(effects[0]), out=out)
        for bundle in self._bundles:
            by_code = np.exp(bundle.by_code(effects[bundle.columns]))
            for part in _parts(self.records):
                result[part] *= by_code.take(bundle.codes[part])
        for curve in self.splines.values():
            result *= np.exp(curve.values @ effects[curve.span])
        return result

    def totals(self, values: np.ndarray) -> np.ndarray:
        """X' times `values`."""
        totals = np.full(self.width, values.sum())
        for bundle in self._bundles:
            totals[bundle.columns] = bundle.by_column(np.bincount(bundle.codes, values, bundle.size))
        for curve in self.splines.values():
            totals[curve.span] = values @ curve.values
        return totals

    def dot_each(self, effects: np.ndarray, group: np.ndarray) -> np.ndarray:
        """Each row times its own group's column of `effects`, which has no row for the intercept."""
        result = np.zeros(self.records)
        for bundle in self._bundles:
            result += bundle.by_code(effects[bundle.columns - 1]).ravel()[
                bundle.codes * effects.shape[1] + group
            ]
        for curve in self.splines.values():
            for i, values in zip(curve.columns, curve.values.T, strict=True):
                result += values * effects[i - 1][group]
        return result

    def totals_each(self, values: np.ndarray, group: np.ndarray, groups: int) -> np.ndarray:
        """`totals`, less the intercept's, in a column for each group."""
        totals = np.empty((self.width - 1, groups))
        for bundle in self._bundles:
            table = np.bincount(bundle.codes * groups + group, values, bundle.size * groups)
            totals[bundle.columns - 1] = bundle.by_column(table.reshape(bundle.size, groups))
        for curve in self.splines.values():
            for i, each in zip(curve.columns, curve.values.T, strict=True):
                totals[i - 1] = np.bincount(group, each * values, groups)
        return totals

    def gram(self, weights: np.ndarray | None = None, width: int = 0) -> np.ndarray:
        """X'WX. Each block is a two-way table of weights, quicker to tally than to multiply out.

        A greater `width` leaves room for more columns.
        """
        gram, margins = np.zeros((max(width, self.width),) * 2), {}
        gram[0, 0] = self.records if weights is None else weights.sum()
        pairs = np.empty(self.records, np.intp)
        for one, other in combinations(self._bundles, 2):
            np.add(np.multiply(one.codes, other.size, out=pairs), other.codes, out=pairs)
            table = np.bincount(pairs, weights, one.size * other.size).reshape(one.size, other.size)
            margins[one], margins[other] = table.sum(axis=1), table.sum(axis=0)
            gram[other.against(one)] = block = other.by_column(one.by_column(table).T)
            gram[one.against(other)] = block.T
        for bundle in self._bundles:
            bundle.add_gram(
                gram, margins[bundle] if margins else np.bincount(bundle.codes, weights, bundle.size)
            )
        for curve in self.splines.values():
            for i, values in zip(curve.columns, curve.values.T, strict=True):
                gram[i, : self.width] = gram[: self.width, i] = self.totals(
                    values if weights is None else values * weights
                )
        return gram

    def variances(self, covariance: np.ndarray) -> np.ndarray:
        """The diagonal of X V X'."""
        variance = np.full(self.records, covariance[0, 0])
        for bundle in self._bundles:
            variance += (bundle.variances(covariance) + 2 * bundle.by_code(covariance[0, bundle.columns]))[
                bundle.codes
            ]
        for one, other in combinations(self._bundles, 2):
            table = one.by_code(other.by_code(2 * covariance[other.against(one)]).T)
            variance += table.ravel()[one.codes * other.size + other.codes]
        # A spline's column meets each other one twice in this loop, but each factor only once.
        times = np.full(self.width, 2)
        for curve in self.splines.values():
            times[curve.span] = 1
        for curve in self.splines.values():
            for i, values in zip(curve.columns, curve.values.T, strict=True):
                variance += values * self.dot(times * covariance[i])
        return variance
