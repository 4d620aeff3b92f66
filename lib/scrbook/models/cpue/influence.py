"""What each term does to the index: steps, influence (Bentley et al. 2012) and the last year's change."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.models.cpue.index import YearEffects, year_effects
from scrbook.models.cpue.model import RateModel
from scrbook.models.factor import FactorFit
from scrbook.models.factor.design import Term


@dataclass(frozen=True, eq=False)
class Influence:
    """Means over records carry the fit's weights, and take in only the years that have an index."""

    model: RateModel
    fit: FactorFit
    yearly: YearEffects
    nominal: pd.Series

    @property
    def _terms(self) -> dict[str, Term]:
        return {name: term for name, term in self.fit.design.terms.items() if name != "year"}

    @cached_property
    def _step_fits(self) -> dict[str, FactorFit]:
        order = ["year", *self._terms]
        fewer = {name: self.model.with_terms(order[: i + 1]) for i, name in enumerate(order[:-1])}
        return {name: model.fit(self.fit.data) for name, model in fewer.items()} | {order[-1]: self.fit}

    @cached_property
    def steps(self) -> pd.DataFrame:
        """The canonical index as each term joins those before it: a row a year, a column a term."""
        steps = {name: year_effects(fit, self.yearly.years) for name, fit in self._step_fits.items()}
        return pd.DataFrame({name: effects.relative()["index"] for name, effects in steps.items()})

    @property
    def variation(self) -> pd.DataFrame:
        """The share of the deviance that each term explains beyond those before it."""
        fits = self._step_fits.values()
        explained = np.array([fit.r_squared for fit in fits])
        df = np.diff([1, *(fit.basis.rank for fit in fits)])
        added = np.where(df > 0, np.diff(explained, prepend=0), 0)
        return pd.DataFrame(
            {"term": list(self._step_fits), "df": df, "explained": added, "cumulative": explained}
        )

    def _weights(self, term: Term) -> pd.DataFrame:
        fit = self.fit
        year, width = fit.design.factor("year"), len(term.cells)
        totals = np.bincount(year.codes * width + term.codes, fit.weights, len(year.levels) * width)
        return pd.DataFrame(totals.reshape(-1, width), year.levels, term.labels).loc[self.yearly.years]

    def shares(self, name: str) -> pd.DataFrame:
        """Each year's records, or effort in a weighted fit, by level of a term."""
        weights = self._weights(self._terms[name])
        return weights.div(weights.sum(axis="columns"), axis="index")

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row a year and a column a term. Above 1, that year's mix raised the nominal catch rate.

        Terms whose effects the data cannot tell apart share a column, named "vessel and gear".
        """
        fit, rows = self.fit, {}
        for name, term in self._terms.items():
            totals = self._weights(term).sum()
            rows[name] = np.zeros((len(self.yearly.years), fit.design.width))
            rows[name][:, term.span] = self.shares(name).to_numpy() - (totals / totals.sum()).to_numpy()
        if tangled := [name for name in rows if not fit.basis.estimable(rows[name]).all()]:
            rows[" and ".join(tangled)] = np.sum([rows.pop(name) for name in tangled], axis=0)
        columns = {name: np.exp(fit.estimate(each)[0]) for name, each in rows.items()}
        return pd.DataFrame(columns, index=pd.Index(self.yearly.years, name="year"))

    @property
    def separate_factors(self) -> list[str]:
        """The factors that have an effect and an influence of their own."""
        terms = self._terms
        alone = [n for n, term in terms.items() if not any(other.contains(term) for other in terms.values())]
        return [
            name for name in alone if name in self.table and ":" not in name and len(terms[name].cells) > 1
        ]

    def effects(self, factor: str) -> pd.DataFrame:
        """The multiplier of each level that fished in these years, relative to their mean over the records."""
        fit, term = self.fit, self._terms[factor]
        totals = self._weights(term).sum().to_numpy()
        rows = np.zeros((len(totals), fit.design.width))
        rows[:, term.span] = np.eye(len(totals)) - totals / totals.sum()
        effect, se = fit.estimate(rows)
        return pd.DataFrame({"effect": np.exp(effect), "se": se}, index=term.labels)[totals > 0]

    @cached_property
    def last_change(self) -> pd.Series:
        """The nominal catch rate's change between the last two years with an index, as factors that multiply to it.

        "other" is left because the nominal rate includes the outliers and, for Gamma, is no geometric mean.
        """
        if len(self.yearly.years) < 2:
            return pd.Series(dtype=float)
        before, last = self.yearly.years[-2:]
        parts = self.table.loc[last] / self.table.loc[before]
        parts["index"] = self.yearly.relative(before).loc[last, "index"]
        nominal = self.nominal[last] / self.nominal[before]
        rest = pd.Series({"other": nominal / parts.prod(), "nominal": nominal})
        return pd.concat([parts, rest]).rename(f"from {before} to {last}")
