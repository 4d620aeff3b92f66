"""What can be asked of any fit on a factor design, with or without random terms."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse, special

from scrbook.errors import InputError
from scrbook.stats.factor.design import Design
from scrbook.stats.factor.families import inverse_link, normal_quantiles, unit_deviance
from scrbook.stats.factor.formula import column, numbers
from scrbook.stats.factor.likelihood_ratios import LikelihoodRatios
from scrbook.stats.factor.normal_equations import Basis
from scrbook.stats.factor.predictions import Predictions, fixed_rows
from scrbook.stats.factor.separation import NO_ZEROS, ONLY_ZEROS
from scrbook.stats.factor.threads import one_thread

_ROWS = 256  # estimated at a time, to bound the memory


class Estimates(LikelihoodRatios):
    """What the data cannot determine is NaN in every table, with the cause in its `note`."""

    if TYPE_CHECKING:
        # Each kind of fit supplies these, as fields or as properties.
        data: pd.DataFrame
        formula: str
        family: str
        response: np.ndarray
        solution: np.ndarray
        converged: bool

        @property
        def basis(self) -> Basis: ...
        @property
        def weights(self) -> np.ndarray: ...
        @property
        def power(self) -> float: ...
        @property
        def dispersion(self) -> float: ...
        def _covariance_of(self, rows: sparse.csr_array) -> np.ndarray: ...
        def _column_variances(self) -> np.ndarray: ...

    @property
    def design(self) -> Design:
        return self.basis.design

    @cached_property
    def df_residual(self) -> int:
        return int(self.basis.informative.sum()) - self.basis.rank

    @property
    def _test_df(self) -> float:
        return np.inf

    @cached_property
    def linear_predictor(self) -> np.ndarray:
        return self.basis.separation.limit(self.design.dot(self.solution))

    @cached_property
    def fitted(self) -> np.ndarray:
        return inverse_link(self.family, self.linear_predictor)

    def _unit_deviance(self, mean: np.ndarray | float) -> np.ndarray:
        return unit_deviance(self.family, self.power, self.response, mean)

    @cached_property
    def deviance(self) -> float:
        """For least squares, the residual sum of squares."""
        return float(self.weights @ self._unit_deviance(self.fitted))

    @cached_property
    def null_deviance(self) -> float:
        return float(self.weights @ self._unit_deviance(np.average(self.response, weights=self.weights)))

    @property
    def r_squared(self) -> float:
        return 1 - self.deviance / self.null_deviance if self.null_deviance else np.nan

    @cached_property
    def deviance_residuals(self) -> np.ndarray:
        return np.sign(self.response - self.fitted) * np.sqrt(self.weights * self._unit_deviance(self.fitted))

    @cached_property
    def pearson_residuals(self) -> np.ndarray:
        mean = self.fitted
        spread = np.sqrt(
            (mean * (1 - mean) if self.family == "binomial" else mean**self.power) / self.weights
        )
        return np.divide(self.response - mean, spread, out=np.zeros(len(mean)), where=mean != self.response)

    @cached_property
    def cdf(self) -> np.ndarray:
        """For each record, the fitted chance of a response no greater than its own."""
        if self.family == "binomial":
            return np.where(self.response > 0, 1, 1 - self.fitted)
        if self.family == "normal":
            return special.ndtr(self.pearson_residuals / np.sqrt(self.dispersion))
        shape = self.weights / self.dispersion
        return special.gammainc(shape, shape * self.response / self.fitted)

    def quantile_residuals(self, seed: int = 0) -> np.ndarray:
        """Standard normal if the model holds (Dunn and Smyth 1996). A zero's is a draw, made with `seed`."""
        below = self.cdf
        if self.family != "normal":
            below = np.where(self.response > 0, 1 - self.fitted if self.family == "binomial" else below, 0)
        return normal_quantiles(below + np.random.default_rng(seed).random(len(below)) * (self.cdf - below))

    @property
    def separated(self) -> pd.DataFrame:
        """The levels whose effect is infinite, because they have only zeros or, in a binomial fit, none."""
        return self.basis.separation.table(self.design)

    @cached_property
    def covariance(self) -> np.ndarray:
        return self.covariance_among(np.arange(self.design.width))

    def covariance_among(self, columns: np.ndarray) -> np.ndarray:
        """Part of `covariance`, without the cost of the whole when there are thousands of levels."""
        return self._covariance_of(sparse.eye_array(self.design.width, format="csr")[columns])

    def _tests(self, estimate: np.ndarray, se: np.ndarray) -> dict[str, Any]:
        t = np.divide(estimate, se, out=np.full_like(se, np.nan), where=se > 0)
        return {"se": se, "df": self._test_df, "t": t, "p": 2 * special.stdtr(self._test_df, -abs(t))}

    @one_thread
    def coefficients(self) -> pd.DataFrame:
        """Each level's difference from the reference level, which is shown as 0."""
        design, basis, terms = self.design, self.basis, self.design.blocks.values()
        aliased = ~design.is_reference[basis.redundant]
        entangled = basis.null_space[:, aliased].any(axis=1)
        note = np.where(entangled, "not estimable", "").astype(object)
        note[basis.redundant] = np.where(aliased, "aliased", "reference")
        sides = basis.separation.columns
        note[sides < 0], note[sides > 0] = ONLY_ZEROS, NO_ZEROS
        estimate = np.where(entangled | (sides != 0), np.nan, self.solution)
        se = np.where(note == "", np.sqrt(self._column_variances()), np.nan)
        return pd.DataFrame(
            {
                "term": ["intercept", *(term.name for term in terms for _ in term.columns)],
                "level": ["", *(label for term in terms for label in term.labels)],
                "estimate": estimate,
                **self._tests(estimate, se),
                "note": note,
            }
        )

    @one_thread
    def estimate(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Linear functions of the parameters and their standard errors."""
        known = np.where(self.basis.estimable(rows), 1, np.nan)
        parts = np.split(rows, range(_ROWS, len(rows), _ROWS))
        variance = np.concatenate([self._covariance_of(sparse.csr_array(part)).diagonal() for part in parts])
        return known * (rows @ self.solution), known * np.sqrt(np.maximum(variance, 0))

    def level_rows(self, factor: str) -> np.ndarray:
        """For each level, the row of its least-squares mean; differences of these are contrasts."""
        return self.design.level_rows(self.design.factor(factor))

    def comparable_groups(self, factor: str) -> list[list[Any]]:
        """The sets of levels whose differences can be estimated, largest first."""
        levels, rows = self.design.factor(factor).levels, self.level_rows(factor)
        groups, left = [], np.arange(len(levels))
        while len(left):
            linked = self.basis.estimable(rows[left] - rows[left[0]])
            groups.append(levels[left[linked]].tolist())
            left = left[~linked]
        return sorted(groups, key=len, reverse=True)

    def _means(
        self, cells: list[dict[str, int]], curves: Iterable[tuple[slice, np.ndarray]] = ()
    ) -> tuple[np.ndarray, np.ndarray, list[str]]:
        means, gaps = zip(*(self.design.mean_row(cell) for cell in cells), strict=True)
        rows = np.array(means)
        for span, values in curves:
            rows[:, span] = values
        mean, se = self.estimate(rows)
        notes = [
            f"not estimable: no data for {gap}"
            if gap
            else "not estimable: confounded terms"
            if unknown
            else ""
            for gap, unknown in zip(gaps, np.isnan(mean), strict=True)
        ]
        return mean, se, notes

    def ls_means(self, *factors: str) -> pd.DataFrame:
        """Least-squares means: predictions averaged with equal weight over the other factors' levels."""
        levels = [self.design.factor(name).levels for name in factors]
        cells = product(*(range(len(each)) for each in levels))
        mean, se, note = self._means([dict(zip(factors, cell, strict=True)) for cell in cells])
        table = pd.MultiIndex.from_product(levels, names=factors).to_frame(index=False)
        return table.assign(lsmean=mean, **self._tests(mean, se), note=note)

    def predict(self, cells: pd.DataFrame) -> pd.DataFrame:
        """The linear predictor for each row of `cells`, with the standard error of that mean.

        It is on the scale of the link, such as the logarithm, with any random terms at 0.
        """
        factors = self.design.factors.values()
        positions = pd.DataFrame({f.name: [f.position(x) for x in column(cells, f.name)] for f in factors})
        curves = [(c.span, c.at(numbers(cells, c.variable))) for c in self.design.splines.values()]
        mean, se, note = self._means(positions.to_dict("records") or [{}] * len(cells), curves)
        return cells.assign(predicted=mean, se_mean=se, note=note)

    def predictions(
        self, cells: pd.DataFrame, random: Sequence[str] = (), over: np.ndarray | None = None
    ) -> Predictions:
        """Predictions that can be summed, with the `random` terms named at their modes and the rest at 0.

        Factors that `cells` lacks are averaged over the informative records, or those of them marked in `over`.
        """
        basis = self.basis
        rows = fixed_rows(self.design, cells, basis.informative if over is None else basis.informative & over)
        link = np.where(basis.estimable(rows), rows @ self.solution, np.nan)
        link = basis.separation.limit_of_rows(rows, link)
        return self._with_random(Predictions(self.family, link, rows, self._covariance_of), cells, random)

    def _with_random(self, fixed: Predictions, cells: pd.DataFrame, random: Sequence[str]) -> Predictions:
        if random:
            raise InputError(f'The model has no random term "{random[0]}". Predict without it.')
        return fixed
