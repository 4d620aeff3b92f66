"""A fitted mixed model, and what can be asked of it beyond what any fit answers."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from scrbook.errors import InputError, did_you_mean
from scrbook.stats.factor.design import Reference
from scrbook.stats.factor.estimates import Estimates
from scrbook.stats.factor.families import inverse_link
from scrbook.stats.factor.formula import parse_formula, variables
from scrbook.stats.factor.likelihood_ratios import Maximum
from scrbook.stats.factor.normal_equations import Basis
from scrbook.stats.factor.predictions import Predictions, positions
from scrbook.stats.factor.terms import Term, distinct, one_of_each
from scrbook.stats.mixed import tweedie
from scrbook.stats.mixed.equations import Equations
from scrbook.stats.mixed.estimation import Model, Solution
from scrbook.stats.mixed.likelihood import Loss


class MixedFit(Estimates):
    """`fitted`, `linear_predictor` and `deviance` include the random terms, at their modes."""

    def __init__(self, data: pd.DataFrame, model: Model, solution: Solution) -> None:
        self.data, self._model, self.formula, self.family = data, model, model.formula, model.family
        self.response, self._effort, self._basis, self._random, self._cell, search = solution
        self.search = search
        self._mode, self._log_scale = search.minimum.point.mode, np.log(search.laplace.records.scale)
        self.solution = self._mode.effects[: self.design.width].copy()
        self.solution[0] += self._log_scale
        self.converged, self.problem = search.minimum.converged, search.problem
        self.log_likelihood = -float(search.minimum.point.value)
        self.weight_power = float(search.parameters.weight_power)
        self._is_glm = self.family == "gamma" and not self._random
        sensitivity = search.minimum.sensitivity
        self._sensitivity = np.zeros_like(sensitivity) if self._is_glm else sensitivity

    @property
    def random(self) -> list[str]:
        return list(self._random)

    @property
    def basis(self) -> Basis:
        return self._basis

    @property
    def power(self) -> float:
        return float(self.search.parameters.power)

    @property
    def dispersion(self) -> float:
        return self.search.parameters.dispersion

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """Each random term's standard deviation, the dispersion and the powers, with 95% limits."""
        return self.search.table()

    @cached_property
    def weights(self) -> np.ndarray:
        return self._effort**self.weight_power

    @cached_property
    def linear_predictor(self) -> np.ndarray:
        return self.basis.separation.limit((self._mode.link + self._log_scale)[self._cell])

    @cached_property
    def r_squared(self) -> float:
        """The share of the deviance that the fixed terms explain without the random ones."""
        effects = self._mode.effects.copy()
        effects[self.design.width :] = 0
        link = self.search.laplace.layout.dot(effects)[self._cell] + self._log_scale
        mean = inverse_link(self.family, self.basis.separation.limit(link))
        if self.family != "binomial":
            # Random effects of 0 give the median, which lies below the mean.
            used = self.basis.informative
            weights = self.weights[used] * mean[used] ** (2 - self.power)
            mean = mean * np.average(self.response[used] / mean[used], weights=weights)
        return 1 - float(self.weights @ self._unit_deviance(mean)) / (self.null_deviance or np.nan)

    def _covariance_of(self, rows: sparse.csr_array) -> np.ndarray:
        """Of fixed effects and modes together, with what the uncertainty of the `parameters` adds."""
        rows = _widened(rows, len(self._mode.effects))
        moved = rows @ self._sensitivity
        return self._equations.covariance_of(rows) + moved @ self.search.minimum.covariance @ moved.T

    @cached_property
    def _equations(self) -> Equations:
        """A Gamma model with no random term has the errors of R's glm: expected information, Pearson's dispersion."""
        if not self._is_glm:
            return self._mode.equations
        laplace = self.search.laplace
        dispersion = self.weights @ (self.response / self.fitted - 1) ** 2 / self.df_residual
        information = np.bincount(self._cell, self.weights) / max(dispersion, 1e-30)
        return Equations(laplace.layout, information, *laplace.prior(np.empty(0)))

    def _column_variances(self) -> np.ndarray:
        return self._variances[: self.design.width]

    @cached_property
    def _variances(self) -> np.ndarray:
        moved = self._sensitivity
        return self._equations.variances()[0] + (moved @ self.search.minimum.covariance * moved).sum(axis=1)

    def _random_term(self, name: str) -> Term:
        for term in self._random.values():
            if set(variables(name)) == set(variables(term.name)):
                return term
        raise InputError(f'The model has no random term "{name}". {did_you_mean(name, self.random)}')

    def df_within(self, factor: str) -> dict[str, int]:
        """The degrees of freedom of each random term whose levels lie within those of `factor`, as trips do in years.

        They are its levels, less the fixed effects that are constant within them. Most levels will do.
        """
        own, found = self.design.terms[factor], {}
        for name, term in self._random.items():
            levels, examples = len(term.cells), one_of_each(term.codes, len(term.cells))
            if (
                len(distinct(term.codes * len(own.cells) + own.codes, levels * len(own.cells))[1])
                > 1.5 * levels
            ):
                continue
            constant = [
                fixed.columns
                for fixed in self.design.terms.values()
                if fixed is own or (fixed.codes[examples][term.codes] == fixed.codes).all()
            ]
            found[name] = levels - 1 - int(np.isin(self.basis.kept, np.concatenate(constant)).sum())
        return found

    def modes(self, name: str) -> pd.DataFrame:
        """The likeliest effect of each level of a random term, on the scale of the link."""
        term = self._random_term(name)
        levels = pd.DataFrame({f.name: f.levels[term.cells[:, i]] for i, f in enumerate(term.factors)})
        return levels.assign(
            mode=self._mode.effects[term.span],
            se=np.sqrt(self._variances[term.span]),
            records=np.bincount(term.codes),
        )

    def _with_random(self, fixed: Predictions, cells: pd.DataFrame, random: Sequence[str]) -> Predictions:
        """A level with no records has a mode of 0, and a column of its own that carries the term's variance."""
        width, link, unseen = len(self._mode.effects), fixed.link, np.empty(0)
        columns = np.empty((len(cells), len(random)), dtype=int)
        for i, term in enumerate(map(self._random_term, random)):
            wanted = pd.MultiIndex.from_arrays([positions(factor, cells) for factor in term.factors])
            found = pd.MultiIndex.from_arrays(term.cells.T).get_indexer(wanted)
            link = link + np.where(found < 0, 0, self._mode.effects[term.span][found])
            own = cells.groupby(variables(term.name), observed=True).ngroup().to_numpy()
            columns[:, i] = np.where(found < 0, width + len(unseen) + own, term.start + found)
            unseen = np.append(unseen, np.full(own.max() + 1, self.search.parameters.variances[term.name]))
        shape, starts = (len(cells), width + len(unseen)), np.arange(len(cells) + 1) * len(random)
        rows = sparse.csr_array((np.ones(columns.size), columns.ravel(), starts), shape)
        rows += _widened(fixed.rows, shape[1])

        def covariance_of(sums: sparse.csr_array) -> np.ndarray:
            return self._covariance_of(sums[:, :width]) + (sums[:, width:] * unseen) @ sums[:, width:].T

        return Predictions(self.family, link, rows, covariance_of)

    @cached_property
    def cdf(self) -> np.ndarray:
        """For each record, the fitted chance of a response no greater than its own."""
        if self.family != "tweedie":
            return super().cdf
        return tweedie.cdf(self.response, self.fitted, self.dispersion / self.weights, self.power)

    def record_influence(self, factor: str = "year") -> np.ndarray:
        """About how far each record raises the effect of its own level, against the mean of the comparable levels.

        It is one Newton step from this fit towards that without the record, with the `parameters` held.
        """
        layout, equations, cell = self.search.laplace.layout, self._mode.equations, self._cell
        own, rows = self.design.factor(factor), self.level_rows(factor)
        for group in self.comparable_groups(factor):
            members = own.levels.get_indexer(group)
            rows[members] -= rows[members].mean(axis=0)
        level = np.empty(len(self._mode.link), dtype=int)
        level[cell] = own.codes
        carried = layout.dot_each(
            equations.solve(np.pad(rows.T, ((0, layout.width - self.design.width), (0, 0)))), level
        )
        weights = np.where(self.basis.informative, self.weights, 0) / self.dispersion
        link, variance = (self._mode.link + self._log_scale)[cell], equations.variances()[1]
        each = Loss(self.family, self.power, weights * self.response, weights, link)
        free = 1 - variance[cell] * each.information
        step = np.divide(each.slope, free, out=np.zeros(len(free)), where=free > 1e-6)
        if self.family != "binomial":
            step *= _curve(step * variance[cell], self.power)
        return -step * carried[cell]

    def refit(
        self,
        records: np.ndarray | pd.Series | None = None,
        *,
        terms: Sequence[str] | None = None,
        random: Sequence[str] | None = None,
        hold: bool = False,
    ) -> "MixedFit":
        """The fit to the `records` marked True, or with other terms, begun from this one.

        With `hold`, the variances, dispersion and powers stay as they are, and only the effects are fitted.
        """
        chosen = slice(None) if records is None else np.asarray(records, dtype=bool)
        frame, model = self.data[chosen], self._model
        if terms is not None:
            model = replace(model, formula=f"{self.formula.partition('~')[0]}~ {' + '.join(terms)}")
        if random is not None:
            model = replace(model, random=[self._random_term(name).name for name in random])
        factors = {name for term in parse_formula(model.formula).terms for name in term.split(":")}
        levels = {
            name: level
            for name, level in model.reference_levels.items()
            if name in factors
            and (self.design.factor(name).codes[chosen] == self.design.reference[name]).any()
        }
        model = replace(model, reference_levels=levels)
        return MixedFit(
            frame, model, model.solve(frame, self.search.parameters, self.linear_predictor[chosen], hold)
        )

    def _maximum(self, terms: Sequence[str], random: Sequence[str]) -> Maximum:
        # The equations need a factor, and one with a single level changes nothing.
        frame = self.data.assign(_all=0)
        formula = f"{self.formula.partition('~')[0]}~ {' + '.join([*terms, '_all'])}"
        model = replace(self._model, formula=formula, random=random, reml=False, reference_levels={})
        found = model.solve(frame, self.search.parameters, self.linear_predictor, errors=False)
        minimum, parameters = found.search.minimum, found.basis.parameters + found.search.notes.count("")
        return Maximum(-float(minimum.point.value) if minimum.converged else np.nan, parameters)

    @property
    def _description(self) -> str:
        random = "".join(f" + (1 | {name})" for name in self.random)
        state = "" if self.converged else f", NOT CONVERGED: {self.problem}"
        head = (
            f"{self.formula}{random}  [{self.family}, {'REML' if self._model.reml else 'ML'}{state}]\n"
            f"{len(self.response):,} records, {self.basis.rank:,} fixed parameters; "
            f"log likelihood {self.log_likelihood:,.2f}"
        )
        return f"{head}\n{self.parameters.to_string(index=False)}" if len(self.parameters) else head


def fit_mixed(
    frame: pd.DataFrame,
    formula: str,
    *,
    random: Sequence[str] = (),
    family: Literal["gamma", "tweedie", "binomial"] = "gamma",
    weights: str | None = "effort",
    weight_power: float | None = None,
    reml: bool = True,
    reference: Reference = "first",
    reference_levels: Mapping[str, Hashable] | None = None,
    start: MixedFit | None = None,
) -> MixedFit:
    """Fit a model with random terms. The fit has summary(), aic, anova(), predict() and residuals.

    The link is the log, and Var(y) = dispersion × mean^power / weights^weight_power.

    Args:
        frame: The records.
        formula: The fixed terms, such as "cpue ~ year + vessel + spline(depth)".
        random: The random terms, such as ["vessel:year"].
        family: "gamma", whose power is 2; "tweedie", whose power is estimated; or "binomial", for a response
            of 0 or 1, with a logit link and no weights.
        weights: The name of a column that the variance falls with, or None.
        weight_power: The power of the weights. None estimates it.
        reml: Whether to fit by restricted maximum likelihood, or else by the plain one.
        reference: Each factor's reference level is its "first", as in R, or its "last", as in SAS.
        reference_levels: Other reference levels, such as {"month": 6}.
        start: A like fit, whose variances the search begins at.

    Example:
        >>> fit = fit_mixed(records, "cpue ~ year + vessel", random=["vessel:year"], family="tweedie")
        >>> fit.anova()
    """
    if family not in ("gamma", "tweedie", "binomial"):
        raise InputError(f'family is "{family}". Give "gamma", "tweedie" or "binomial".')
    if weight_power is not None and not abs(weight_power) <= 3:
        raise InputError(
            f"The power of the weights is {weight_power:g}. Give one near 0 to 1, or have it estimated."
        )
    if family == "binomial" or weights is None:
        weights, weight_power = None, 0
    random = [random] if isinstance(random, str) else random
    model = Model(formula, random, family, weights, weight_power, reml, reference, reference_levels or {})
    first = start.search.parameters if start and start.family == family else None
    return MixedFit(frame, model, model.solve(frame, first))


def _widened(rows: sparse.csr_array, width: int) -> sparse.csr_array:
    return sparse.csr_array((rows.data, rows.indices, rows.indptr), (rows.shape[0], width))


def _curve(step: np.ndarray, power: float) -> np.ndarray:
    """The true change in the log of a lone mean, over Newton's first `step`. It matters for a gross outlier."""
    true = np.log1p(np.maximum((2 - power) * step, -0.99)) - np.log1p(np.maximum((1 - power) * step, -0.99))
    return np.divide(true, step, out=np.ones(len(step)), where=step < -1e-6)
