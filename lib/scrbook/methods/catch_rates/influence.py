"""What each term does to the index: steps, influence (Bentley et al. 2012) and the last year's change."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from scrbook.methods.catch_rates.delta import parts_of
from scrbook.methods.catch_rates.index import YearEffects
from scrbook.methods.catch_rates.model import RateModelBase, with_year
from scrbook.stats.factor.estimates import Estimates
from scrbook.stats.factor.formula import variables
from scrbook.stats.factor.terms import Term


@dataclass(frozen=True, eq=False)
class Influence:
    """Means over records carry the fit's weights, and take in only the years that have an index.

    In a delta model, a shift in the logit counts as the shift that it makes in the log of the year's chance, to
    first order. Effects and shares are those of the rate of a catch.
    """

    model: RateModelBase
    fit: Any
    yearly: YearEffects
    nominal: pd.Series
    withheld: Sequence[int] = ()  # years whose nominal rate the steps and influences must not give away

    @property
    def _rate(self) -> Estimates:
        return parts_of(self.fit)[0]

    @cached_property
    def _names(self) -> list[str]:
        """The terms whose effect is the same in every year."""
        varying = {name for term in self.model.terms if with_year(term) for name in variables(term)}
        return [term for term in self.model.terms if not set(variables(term)) <= {"year", *varying}]

    @cached_property
    def _step_fits(self) -> dict[str, Any]:
        return self.model.steps(self.fit)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """The canonical index as each term joins those before it: a row a year, a column a term."""
        steps = {name: self.model.effects(fit, self.yearly.years) for name, fit in self._step_fits.items()}
        table = pd.DataFrame({name: effects.relative()["index"] for name, effects in steps.items()})
        if self.withheld:
            final, earlier = table.iloc[:, -1], table.columns[:-1]
            table[earlier] = self._masked(table[earlier].div(final, axis="index")).mul(final, axis="index")
        return table

    def _masked(self, factors: pd.DataFrame) -> pd.DataFrame:
        """Rescaled to the years that are left, or a known mean would give the others back."""
        if not self.withheld:
            return factors
        shown = factors.drop(self.withheld, errors="ignore")
        return (shown / np.exp(np.log(shown).mean())).reindex(factors.index)

    @property
    def variation(self) -> pd.DataFrame:
        """The share of the deviance that each term explains beyond those before it. Random terms have no df."""
        names, scales = list(self._step_fits), [part.dispersion or 1 for part in parts_of(self.fit)]
        fits = [parts_of(fit) for fit in self._step_fits.values()]
        deviances = np.array([[(part.deviance, part.null_deviance) for part in parts] for parts in fits])
        left, total = np.einsum("spk,p->ks", deviances, np.reciprocal(scales, dtype=float))
        explained = 1 - left / np.where(total > 0, total, np.nan)
        df = pd.Series(np.diff([len(scales), *(sum(part.basis.rank for part in parts) for parts in fits)]))
        df = df.astype("Int64").where([name in self.model.terms for name in names])
        added = np.where(df.fillna(1) > 0, np.diff(explained, prepend=0), 0)
        return pd.DataFrame({"term": names, "df": df, "explained": added, "cumulative": explained})

    def _totals(self, fit: Estimates, name: str) -> pd.DataFrame:
        """For each year, the weighted sum over its records of each of the term's columns."""
        year, block = fit.design.factor("year"), fit.design.blocks[name]
        weights, size = np.where(fit.basis.informative, fit.weights, 0), len(year.levels)
        if isinstance(block, Term):
            width = len(block.cells)
            totals = np.bincount(year.codes * width + block.codes, weights, size * width).reshape(-1, width)
        else:
            totals = np.column_stack(
                [np.bincount(year.codes, weights * each, size) for each in block.values.T]
            )
        return pd.DataFrame(totals, year.levels, block.labels).loc[self.yearly.years]

    def shares(self, name: str) -> pd.DataFrame:
        """Each year's weight by level of a term."""
        totals = self._totals(self._rate, name)
        return totals.div(totals.sum(axis="columns"), axis="index")

    def _shifts(self, fit: Estimates, name: str) -> np.ndarray:
        """For each year, the design's mean row in the term's columns, less the mean over all the years."""
        totals, weights = self._totals(fit, name).to_numpy(), self._totals(fit, "year").to_numpy().sum(axis=1)
        rows, used = np.zeros((len(totals), fit.design.width)), weights > 0
        rows[used, fit.design.blocks[name].span] = (
            totals[used] / weights[used, None] - totals.sum(axis=0) / weights.sum()
        )
        return rows

    def _log_scale(self, fit: Estimates) -> np.ndarray | float:
        if fit.family != "binomial":
            return 1.0
        chance = pd.DataFrame({"slope": fit.fitted * (1 - fit.fitted), "chance": fit.fitted})
        sums = chance.groupby(fit.data["year"].to_numpy()).sum().loc[self.yearly.years]
        return (sums["slope"] / sums["chance"]).to_numpy()

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row a year and a column a term. Above 1, that year's mix raised the nominal catch rate.

        Terms whose effects the data cannot tell apart share a column, named "vessel and gear".
        """
        parts = parts_of(self.fit)
        rows = {name: [self._shifts(part, name) for part in parts] for name in self._names}
        tangled = [
            name
            for name, each in rows.items()
            if not all(part.basis.estimable(its).all() for part, its in zip(parts, each, strict=True))
        ]
        if tangled:
            rows[" and ".join(tangled)] = [
                np.sum(each, axis=0) for each in zip(*map(rows.pop, tangled), strict=True)
            ]
        scales = [self._log_scale(part) for part in parts]
        columns = {
            name: np.exp(
                sum(s * part.estimate(its)[0] for s, part, its in zip(scales, parts, each, strict=True))
            )
            for name, each in rows.items()
        }
        table = pd.DataFrame(columns, index=pd.Index(self.yearly.years, name="year")).dropna(axis="columns")
        return self._masked(table)

    @property
    def separate_factors(self) -> list[str]:
        """The factors that have an effect and an influence of their own."""
        terms = self._rate.design.terms
        alone = [n for n, term in terms.items() if not any(other.contains(term) for other in terms.values())]
        return [
            name for name in alone if name in self.table and ":" not in name and len(terms[name].cells) > 1
        ]

    def effects(self, factor: str) -> pd.DataFrame:
        """The multiplier of each level that fished in these years, relative to their mean over the records."""
        term, totals = self._rate.design.terms[factor], self._totals(self._rate, factor).sum().to_numpy()
        return self._multipliers(factor, np.eye(len(totals)) - totals / totals.sum(), term.labels)[totals > 0]

    @property
    def smooths(self) -> dict[str, pd.DataFrame]:
        """For each smooth term that has an effect of its own, its multiplier over the middle 99% of the records."""
        curves = {}
        for name, spline in self._rate.design.splines.items():
            if name in self.table:
                low, high = np.quantile(spline.x, [0.005, 0.995])
                x = pd.Index(np.linspace(low, high, 80), name=spline.variable)
                curves[name] = self._multipliers(
                    name, spline.at(x.to_numpy()) - spline.values.mean(axis=0), x
                )
        return curves

    def _multipliers(self, name: str, values: np.ndarray, labels: Any) -> pd.DataFrame:
        rows = np.zeros((len(values), self._rate.design.width))
        rows[:, self._rate.design.blocks[name].span] = values
        effect, se = self._rate.estimate(rows)
        return pd.DataFrame({"effect": np.exp(effect), "se": se}, index=labels)

    @cached_property
    def last_change(self) -> pd.Series:
        """The nominal catch rate's change between the last two years with an index, as factors that multiply to it.

        "other" is left because the nominal rate includes outliers and random effects, and may be no geometric mean.
        """
        if len(self.yearly.years) < 2 or set(self.yearly.years[-2:]) & set(self.withheld):
            return pd.Series(dtype=float)
        before, last = self.yearly.years[-2:]
        parts = self.table.loc[last] / self.table.loc[before]
        parts["index"] = self.yearly.relative(before).loc[last, "index"]
        nominal = self.nominal[last] / self.nominal[before]
        rest = pd.Series({"other": nominal / parts.prod(), "nominal": nominal})
        return pd.concat([parts, rest]).rename(f"from {before} to {last}")
