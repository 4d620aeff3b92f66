"""ln(C + 0.5) on year class, stratum, age and period, and the year-class strength that follows."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from scrbook.analysis.rules import Rule
from scrbook.analysis.sampling import Sampling
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.checks import require_ages
from scrbook.methods.year_classes.stratified import selection
from scrbook.methods.year_classes.stratified.selection import REASONS, Stock
from scrbook.methods.year_classes.strength import StrengthModel
from scrbook.stats.factor import FactorFit, fit_factors
from scrbook.stats.factor.formula import variables
from scrbook.text.phrases import counted, listed, natural_order

AUTO = "auto"
_AUTO_SHARE = 0.05  # of the median catch
_USUAL_STANDARD_AGE = 3


def adjusted_index(log_predicted: ArrayLike, se_mean: ArrayLike, se_predicted: ArrayLike) -> np.ndarray:
    """The annex's retransformation, which estimates the mean of C + constant and not its median."""
    return np.exp(np.asarray(log_predicted) + np.square(se_predicted) / 2 - np.square(se_mean))


@dataclass(frozen=True, eq=False, repr=False)
class StratifiedModel(StrengthModel):
    """One stock's model. `strata` has the areas; `constant` is the 0.5, or "auto"."""

    _usual_terms = ("year_class", "stratum", "age", "period", "stratum:age", "age:period")
    # A year's records share the survey's luck; its strata an age-length key; and its ages a stratum's tows.
    _sharing = (("year",), ("year", "age"), ("year", "stratum"))

    survey: Dataset
    stock: Stock
    strata: Dataset | None = None
    constant: float | str = 0.5
    terms: Sequence[str] = _usual_terms
    _rules: Sequence[Rule] = field(default=tuple(REASONS), kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_ages("ages", self.stock.ages or ())
        if self.constant != AUTO and (isinstance(self.constant, str) or not 0 < self.constant < np.inf):
            raise InputError(f"constant is {self.constant}. Give a positive number, such as 0.5, or auto.")

    @cached_property
    def _selected(self) -> Dataset:
        return selection.select(self.survey, self.stock, self._rules)

    @cached_property
    def _used(self) -> Dataset:
        data = self._selected
        if "period" in dict(self._omitted):
            data = replace(data, frame=self._with_periods(data.frame))
        return self._less_omitted(data)

    def _with_periods(self, frame: pd.DataFrame) -> pd.DataFrame:
        starts = selection.usable_starts(self.stock.periods, frame["year"])
        return frame.assign(period=selection.period_labels(starts, frame["year"]))

    @cached_property
    def records(self) -> pd.DataFrame:
        frame = self._used.frame
        if frame["year"].nunique() < 2 or frame["age"].nunique() < 2:
            raise InputError(
                f"{self.stock.name}: following year classes takes two surveys and two ages at least."
            )
        if not frame["mean_per_tow"].any():
            raise InputError(f"{self.stock.name}: every catch is zero. Check the column of mean_per_tow.")
        area = selection.stratum_areas(self.strata, frame, self.stock.name) if self.stock.weighted else 1.0
        return self._with_periods(frame).assign(weight=area)

    @cached_property
    def median_catch(self) -> float:
        """Of the stratum means that are not zero."""
        catches = self._selected.frame["mean_per_tow"]
        return float(catches[catches > 0].median())

    @property
    def added(self) -> float:
        """The constant in force. That of "auto" scales with the catches, so their unit does not matter."""
        return _AUTO_SHARE * self.median_catch if self.constant == AUTO else float(self.constant)

    @cached_property
    def sampling(self) -> Sampling:
        return Sampling(self.records, "stratum", "mean_per_tow")

    @cached_property
    def periods(self) -> list[str]:
        return sorted(self.records["period"].unique())

    @property
    def _less_periods(self) -> list[str]:
        return [term for term in self.terms if "period" not in variables(term)]

    @property
    def _fitted_terms(self) -> list[str]:
        return list(self.terms) if len(self.periods) > 1 else self._less_periods

    @cached_property
    def fit(self) -> FactorFit:
        formula = f"log(mean_per_tow + {self.added!r}) ~ {' + '.join(self._fitted_terms)}"
        fit = fit_factors(self.records, formula, weights="weight" if self.stock.weighted else None)
        self._require_year_classes(fit)
        return fit

    def _has(self, *factors: str) -> bool:
        """Edited terms may lack any factor but the year class."""
        return set(factors) <= set(self.fit.design.factors)

    @cached_property
    def standard(self) -> dict[str, Any]:
        """The age, stratum and period of the standard predictions."""
        stock, ages, period = self.stock, set(self.records["age"]), self.periods[-1]
        usual = _USUAL_STANDARD_AGE if _USUAL_STANDARD_AGE in ages else min(ages)
        logs = np.log(self.records["mean_per_tow"] + self.added)
        richest = logs.groupby(self.records["stratum"].astype(str)).mean().idxmax()
        if stock.standard_period is not None:
            started = [name for name in self.periods if int(name.partition("–")[0]) <= stock.standard_period]
            if not started:
                raise InputError(
                    f"standard_period is {stock.standard_period}. Give a year in {listed(self.periods)}."
                )
            period = started[-1]
        age = usual if stock.standard_age is None else stock.standard_age
        standard = {"age": age, "stratum": stock.standard_stratum or richest, "period": period}
        for name in ("age", "stratum"):
            if str(standard[name]) not in (
                levels := sorted(map(str, self.records[name].unique()), key=natural_order)
            ):
                raise InputError(
                    f"{stock.name}: the standard {name}, {standard[name]}, is not among those fitted. "
                    f"Set standard_{name} to one of {listed(levels)}."
                )
        # Any column of the user's own stands at its commonest value in the last survey.
        last = self.records[self.records["year"] == self.last_year]
        others = [name for term in self._fitted_terms for name in variables(term) if name != "year_class"]
        return standard | {name: last[name].mode()[0] for name in others if name not in standard}

    @property
    def settings(self) -> dict[str, Any]:
        """The values in force, by the names of the notebook's parameters."""
        stock, records, standard = self.stock, self.records, self.standard
        return {
            "ages": stock.ages or sorted(set(records["age"])),
            "keep_strata": stock.keep_strata or "all",
            "periods": stock.periods or [records["year"].min()],
            "blocks": stock.blocks or self._block_starts,
            "weighted": stock.weighted,
            "constant": self.constant,
            "limits": self.limits,
            "standard_age": standard["age"],
            "standard_stratum": standard["stratum"],
            "standard_period": stock.standard_period or int(standard["period"].partition("–")[0]),
            "predictor": stock.predictor,
        }

    @cached_property
    def strength(self) -> pd.DataFrame:
        """Least-squares means, and predictions for the standard age, stratum and period."""
        means = self.fit.ls_means("year_class")
        standard = self.fit.predict(means[["year_class"]].assign(**self.standard))
        weight = self.records.loc[self.records["stratum"] == self.standard["stratum"], "weight"].iloc[0]
        se_predicted = np.sqrt(standard["se_mean"] ** 2 + self.fit.dispersion / weight)
        table = means[["year_class", "lsmean", "se"]].assign(
            log_predicted=standard["predicted"],
            se_mean=standard["se_mean"],
            index=adjusted_index(standard["predicted"], standard["se_mean"], se_predicted),
            se_predicted=se_predicted,
            surveys=self.records.groupby("year_class")["year"].nunique().to_numpy(),
            note=means["note"].where(means["note"] != "", standard["note"]),
        )
        every = pd.RangeIndex(table["year_class"].min(), table["year_class"].max() + 1, name="year_class")
        table = table.set_index("year_class").reindex(every).fillna({"note": "not surveyed", "surveys": 0})
        return table.astype({"surveys": int}).reset_index()

    @cached_property
    def effects(self) -> pd.DataFrame:
        """Each year class less the mean of them all. An empty cell, which takes away the means, leaves these."""
        levels, linked = (
            self.fit.design.factor("year_class").levels,
            self.fit.comparable_groups("year_class")[0],
        )
        if len(linked) < 2:
            raise InputError(
                f"{self.stock.name}: no two year classes can be compared. Use fewer terms or periods."
            )
        rows = self.fit.level_rows("year_class")[levels.get_indexer(linked)]
        effect, se = self.fit.estimate(rows - rows.mean(axis=0))
        return pd.DataFrame({"effect": effect, "se": se}, index=linked).reindex(levels.rename("year_class"))

    @property
    def series(self) -> pd.Series:
        """Strength relative to the geometric mean of the year classes."""
        return np.exp(self.effects["effect"])

    @property
    def residuals(self) -> pd.DataFrame:
        frame = self.records[["year", "stratum", "age", "year_class"]]
        return frame.assign(fitted=self.fit.fitted, residual=self.fit.studentized_residuals)

    def period_test(self) -> pd.DataFrame:
        """The terms in period tested together, which is the paper's AGE*PER; no row if there are none."""
        if self._fitted_terms == self._less_periods:
            return pd.DataFrame(columns=["df", "ss", "f", "p"], dtype=float)
        without = self.on(periods=[self.records["year"].min()]).fit
        df, ss = without.df_residual - self.fit.df_residual, without.deviance - self.fit.deviance
        f = ss / df / self.fit.dispersion if df else np.nan
        return pd.DataFrame([{"df": df, "ss": ss, "f": f, "p": special.fdtrc(df, self.fit.df_residual, f)}])

    def on(self, records: pd.DataFrame | None = None, **settings: Any) -> Self:
        """Other settings on these records, or some of them. The selection has been made, and stands."""
        frame = (self.records if records is None else records)[self.survey.frame.columns].reset_index(
            drop=True
        )
        if frame.empty:
            raise InputError(f"{self.stock.name}: no record is left. Leave out less.")
        chosen: dict[str, Any] = {"exclude_strata": (), "ages": list(set(self.records["age"]))}
        stock = replace(self.stock, **chosen | settings)
        survey, usual = replace(self.survey, frame=frame), [rule for rule in self._rules if rule in REASONS]
        return replace(
            self,
            survey=survey,
            stock=stock,
            constant=self.added,
            surveys_up_to=None,
            _rules=usual,
            _omitted=(),
        )

    @cached_property
    def _block_starts(self) -> list[int]:
        years = self.records["year"]
        blocks = self.stock.periods if self.stock.blocks is None else self.stock.blocks
        return selection.usable_starts(blocks or selection.default_blocks(years), years)

    @cached_property
    def blocks(self) -> dict[str, FactorFit]:
        """A separate fit to each span of years that has data enough."""
        fits = {}
        for name, records in self.records.groupby(
            selection.period_labels(self._block_starts, self.records["year"])
        ):
            with suppress(InputError):
                fits[str(name)] = self.on(records, periods=()).fit
        return fits

    @cached_property
    def formulations(self) -> pd.DataFrame:
        """Year-class effects with other periods, and with and without weights: a column each, this one's first."""
        own = selection.usable_starts(self.stock.periods, self.records["year"])
        choices = dict.fromkeys(
            tuple(starts) for starts in (own, self._block_starts, self._block_starts[:-1], own[:1]) if starts
        )
        if self._less_periods == list(self.terms):
            choices = dict.fromkeys([tuple(own[:1])])
        columns: dict[str, pd.Series] = {}
        for weighted in (self.stock.weighted, not self.stock.weighted):
            for starts in choices:
                periods = counted(len(starts), "period") if len(starts) > 1 else "No periods"
                name = f"{periods}, {'weighted' if weighted else 'unweighted'}"
                # Weights need areas, and many periods need data.
                with suppress(InputError):
                    other = self.on(periods=starts, weighted=weighted) if columns else self
                    columns.setdefault(name, other.effects["effect"])
        return pd.DataFrame(columns)

    @property
    def _newest_error(self) -> float:
        return float(self.effects["se"].dropna().iloc[-1])

    def _peel(self, year: int) -> Self:
        return self._on_less(self._records_up_to(self.survey, year), standard_period=None)

    def _on_less(self, survey: Dataset, **settings: Any) -> Self:
        """On part of the survey, which may lack one of the usual ages or a stratum that is excluded."""
        excluded = [each for each in self.stock.exclude_strata if (survey.frame["stratum"] == each).any()]
        ages = self.stock.ages or sorted(self._selected.frame["age"].unique())
        return replace(
            self, survey=survey, stock=replace(self.stock, ages=ages, exclude_strata=excluded, **settings)
        )

    def __repr__(self) -> str:
        return f"{self.stock.name}: {self.fit!r}\n\n{self.strength.to_string(index=False)}"


Models = Mapping[str, StratifiedModel]  # by stock
