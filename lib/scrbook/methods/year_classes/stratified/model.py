"""ln(C + 0.5) on year class, stratum, age and period, and the year-class strength that follows."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from scrbook.analysis.retrospective import require_year, retrospective
from scrbook.analysis.sampling import Sampling
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.ages import require_ages
from scrbook.methods.year_classes.revisions import Revisions
from scrbook.methods.year_classes.stratified import selection
from scrbook.methods.year_classes.stratified.selection import Stock
from scrbook.stats.factor import FactorFit, fit_factors
from scrbook.stats.shared_errors import SharedErrors
from scrbook.text.phrases import counted, listed

AUTO = "auto"
_AUTO_SHARE = 0.05  # of the median catch
_USUAL_STANDARD_AGE = 3


def adjusted_index(log_predicted: ArrayLike, se_mean: ArrayLike, se_predicted: ArrayLike) -> np.ndarray:
    """The annex's retransformation, which estimates the mean of C + constant and not its median."""
    return np.exp(np.asarray(log_predicted) + np.square(se_predicted) / 2 - np.square(se_mean))


@dataclass(frozen=True, eq=False, repr=False)
class StratifiedModel:
    """One stock, fitted when first asked for a result. `strata` has the areas; `constant` is the 0.5, or "auto"."""

    survey: Dataset
    stock: Stock
    strata: Dataset | None = None
    constant: float | str = 0.5
    terms: Sequence[str] = ("year_class", "stratum", "age", "period", "stratum:age", "age:period")

    def __post_init__(self) -> None:
        require_ages("ages", self.stock.ages or ())
        if self.constant != AUTO and (isinstance(self.constant, str) or not 0 < self.constant < np.inf):
            raise InputError(f"constant is {self.constant}. Give a positive number, such as 0.5, or auto.")

    @cached_property
    def records(self) -> pd.DataFrame:
        frame = selection.select(self.survey, self.stock).frame
        if frame["year"].nunique() < 2 or frame["age"].nunique() < 2:
            raise InputError(
                f"{self.stock.name}: following year classes takes two surveys and two ages at least."
            )
        if not frame["mean_per_tow"].any():
            raise InputError(f"{self.stock.name}: every catch is zero. Check the column of mean_per_tow.")
        period = selection.period_labels(
            selection.usable_starts(self.stock.periods, frame["year"]), frame["year"]
        )
        area = selection.stratum_areas(self.strata, frame, self.stock.name) if self.stock.weighted else 1.0
        return frame.assign(year_class=frame["year"] - frame["age"], period=period, weight=area)

    @cached_property
    def median_catch(self) -> float:
        """Of the stratum means that are not zero."""
        catches = self.records["mean_per_tow"]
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
    def last_year(self) -> int:
        return int(self.records["year"].max())

    @cached_property
    def fit(self) -> FactorFit:
        terms = [term for term in self.terms if len(self.periods) > 1 or "period" not in term]
        formula = f"log(mean_per_tow + {self.added!r}) ~ {' + '.join(terms)}"
        return fit_factors(self.records, formula, weights="weight" if self.stock.weighted else None)

    @cached_property
    def standard(self) -> dict[str, Any]:
        """The age, stratum and period of the standard predictions."""
        stock, ages, period = self.stock, set(self.records["age"]), self.periods[-1]
        usual = _USUAL_STANDARD_AGE if _USUAL_STANDARD_AGE in ages else min(ages)
        richest = pd.Series(self.fit.response).groupby(self.records["stratum"].astype(str)).mean().idxmax()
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
            if str(standard[name]) not in (levels := self.fit.design.factor(name).levels.astype(str)):
                raise InputError(
                    f"{stock.name}: the standard {name}, {standard[name]}, is not among those fitted. "
                    f"Set standard_{name} to one of {listed(levels)}."
                )
        return standard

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

    @cached_property
    def errors(self) -> SharedErrors:
        """A year's records share the survey's luck; its strata an age-length key; and its ages a stratum's tows."""
        return SharedErrors(self.fit, [("year",), ("year", "age"), ("year", "stratum")])

    @cached_property
    def relative(self) -> pd.DataFrame:
        """Each class over the geometric mean, with 95% limits that allow for shared errors."""
        return self.errors.relative("year_class")

    @property
    def series(self) -> pd.Series:
        """Strength relative to the geometric mean of the year classes."""
        return np.exp(self.effects["effect"])

    @property
    def residuals(self) -> pd.DataFrame:
        frame = self.records[["year", "stratum", "age", "year_class"]]
        return frame.assign(fitted=self.fit.fitted, residual=self.fit.studentized_residuals)

    def period_test(self) -> pd.DataFrame:
        """Period and age × period tested together, which is the paper's AGE*PER; no row for a single period."""
        if len(self.periods) == 1:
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
        return replace(self, survey=replace(self.survey, frame=frame), stock=stock, constant=self.added)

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

    @cached_property
    def _peels(self) -> dict[int, Self]:
        return {}

    def up_to(self, year: int) -> Self:
        if year not in self._peels:
            peel = self.on(require_year(self.records, year), standard_period=None)
            self._peels[year] = replace(peel, constant=self.constant)
        return self._peels[year]

    def without(self, factor: str, level: object) -> pd.Series:
        """The series without one stratum, or one age."""
        return self.on(self.records[self.records[factor].astype(str) != str(level)]).series

    def retrospective(self, peels: int = 5) -> Revisions:
        retro = retrospective(
            self.series, lambda year: self.up_to(year).series, self.last_year, peels, rescale=True
        )
        widening = self.relative["log_se"].iloc[-1] / self.effects["se"].dropna().iloc[-1]
        return Revisions.of(retro, lambda year: widening * self.up_to(year).effects["se"].dropna().iloc[-1])

    def __repr__(self) -> str:
        return f"{self.stock.name}: {self.fit!r}\n\n{self.strength.to_string(index=False)}"
