"""A fit's yearly index: its year effects, or where those are not the index, its predictions summed over areas."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from scrbook.errors import InputError
from scrbook.methods.catch_rates.delta import DeltaFit, parts_of
from scrbook.stats.factor import FactorFit
from scrbook.stats.factor.formula import variables
from scrbook.stats.mixed import MixedFit
from scrbook.text.phrases import counted, listed

Z_95 = 1.96

AnyFit = FactorFit | MixedFit | DeltaFit
_SUMMED = {"area", "year"}
_TYPICAL = 50  # the quantiles of the records over which the chance of a catch is averaged


@dataclass(frozen=True, eq=False)
class YearEffects:
    """Only differences between the years mean anything."""

    years: list[int]
    values: np.ndarray
    covariance: np.ndarray
    df: float = np.inf  # of Student's t, for the limits

    def relative(self, year: int | None = None) -> pd.DataFrame:
        """To a year; or to the geometric mean of them all, which is the canonical index (Francis 1999)."""
        each = np.eye(len(self.years))
        contrasts = each - (each.mean(axis=0) if year is None else each[self.years.index(year)])
        variance = ((contrasts @ self.covariance) * contrasts).sum(axis=1)
        table = with_limits(contrasts @ self.values, np.sqrt(np.maximum(variance, 0)), self.df)
        return table.set_axis(pd.Index(self.years, name="year"))


def year_effects(fit: AnyFit, years: list[int]) -> YearEffects:
    """`years` must be linked to each other."""
    (fit,) = parts_of(fit)
    columns = fit.design.terms["year"].columns[fit.design.factor("year").levels.get_indexer(years)]
    return YearEffects(years, fit.solution[columns], fit.covariance_among(columns))


def shared_errors(fit: AnyFit) -> dict[str, int]:
    """The random terms by which some of a year's records share an error, each with its degrees of freedom.

    Area by year is not one, since the index sums over those same areas.
    """
    rate = parts_of(fit)[0]
    terms = rate.df_within("year") if isinstance(rate, MixedFit) else {}
    return {name: df for name, df in terms.items() if df > 0 and set(variables(name)) != {"area", "year"}}


def quantile_95(df: float) -> float:
    return Z_95 if np.isinf(df) else float(special.stdtrit(df, 0.975))


def reference_of(fit: AnyFit) -> int:
    return int(fit.design.factor("year").levels[fit.design.reference["year"]])


def with_limits(effect: ArrayLike, se: ArrayLike, df: float = np.inf) -> pd.DataFrame:
    """Log-scale effects as an index with its 95% limits."""
    effect, se = np.asarray(effect, dtype=float), np.asarray(se, dtype=float)
    margin = quantile_95(df) * se
    logs = pd.DataFrame({"index": effect, "lower": effect - margin, "upper": effect + margin})
    return np.exp(logs).assign(se=se)


def has_year_by_area(terms: list[str]) -> bool:
    return any(set(variables(term)) == _SUMMED for term in terms)


def require_every_cell(catches: pd.DataFrame) -> None:
    counts = catches.groupby(["year", catches["area"].astype(str)]).size().unstack().stack()
    if counts.hasnans:
        raise InputError(
            f"There is no catch in {_named(counts[counts.isna()].index.to_frame(index=False))}, so area:year cannot be "
            "a fixed term. List it in random, which fills such cells."
        )


def is_summed(fit: AnyFit) -> bool:
    return isinstance(fit, DeltaFit) or has_year_by_area([*fit.terms, *fit.random])


def summed_effects(
    fit: MixedFit | DeltaFit, years: list[int], sizes: Mapping[str, float] | None
) -> YearEffects:
    """The log of each year's sum, with its covariance by the delta method. Without `sizes`, areas count alike."""
    rate = fit.positive if isinstance(fit, DeltaFit) else fit
    random = [term for term in fit.random if set(variables(term)) <= _SUMMED]
    cells = _cells(rate, years, sizes)
    mean = rate.predictions(cells.drop(columns="size"), random, over=_within(rate, years))
    if np.isnan(mean.link).any():
        lacking = cells[np.isnan(mean.link)]
        raise InputError(
            f"The index sums over areas, but there is no prediction for {_named(lacking)}. "
            "Leave out that area, or a term that is tied to it."
        )
    amounts = cells["size"].to_numpy() * mean.mean
    of_year = np.eye(len(years))[:, pd.Index(years).get_indexer(cells["year"])]
    if not isinstance(fit, DeltaFit):
        totals = of_year @ amounts
        return YearEffects(years, np.log(totals), mean.covariance(of_year * amounts / totals[:, None]))
    typical = _typical_records(fit.presence, years)
    chance = fit.presence.predictions(cells.drop(columns="size").merge(typical, how="cross"), random)
    if np.isnan(chance.link).any():
        raise InputError(
            f"With {counted(int((~fit.caught).sum()), 'zero')} in {len(fit.data):,} records, the chance of a catch "
            "cannot be estimated for every year, area and other term. Set family to tweedie, or use fewer terms."
        )
    each = chance.mean.reshape(len(cells), -1) * amounts[:, None] / max(len(typical), 1)
    totals = of_year @ each.sum(axis=1)
    shares = of_year[:, :, None] * each / totals[:, None, None]
    covariance = mean.covariance(shares.sum(axis=2))
    covariance += chance.covariance(shares.reshape(len(years), -1) * (1 - chance.mean))
    return YearEffects(years, np.log(totals), covariance)


def sizes_of(areas: pd.Series, sizes: Mapping[str, float] | None) -> pd.Series:
    if not sizes:
        return pd.Series(1.0, areas.index)
    return (
        areas.astype(str).str.casefold().map({str(k).casefold(): v for k, v in sizes.items()}).astype(float)
    )


def _within(fit: MixedFit, years: list[int]) -> np.ndarray:
    return fit.data["year"].isin(years).to_numpy()


def _cells(fit: MixedFit, years: list[int], sizes: Mapping[str, float] | None) -> pd.DataFrame:
    """Each year and each area that has had a catch in those years."""
    cells = pd.DataFrame({"year": years})
    if not any("area" in variables(term) for term in (*fit.design.terms, *fit.random)):
        return cells.assign(size=1.0)
    areas = fit.data.loc[_within(fit, years) & (fit.response > 0), "area"].drop_duplicates().astype(str)
    table = pd.DataFrame({"area": areas, "size": sizes_of(areas, sizes)})
    if not (known := table["size"] > 0).all():
        raise InputError(
            f"area_sizes gives no size above zero for {listed(areas[~known])}. Add them, or exclude those areas."
        )
    return cells.merge(table, how="cross")


def _typical_records(presence: MixedFit, years: list[int]) -> pd.DataFrame:
    """Records from the least to the most likely to catch something, by the terms other than year and area.

    The mean logit will not do: a chance is not linear in it, and a vessel that never misses has an infinite one.
    """
    design = presence.design
    blocks = {name: block for name, block in design.blocks.items() if not set(variables(name)) <= _SUMMED}
    columns = [
        name for name in dict.fromkeys(v for term in blocks for v in variables(term)) if name not in _SUMMED
    ]
    if not columns:
        return pd.DataFrame(index=[0])
    others, sides = np.zeros(design.width), np.zeros(design.width)
    for block in blocks.values():
        others[block.span] = presence.solution[block.span]
        sides[block.span] = presence.basis.separation.columns[block.span]
    rows = np.flatnonzero(_within(presence, years) & (presence.fitted > 0))
    rows = rows[np.lexsort([(design.matrix @ each)[rows] for each in (others, sides)])]
    return presence.data[columns].iloc[rows[((np.arange(_TYPICAL) + 0.5) * len(rows) / _TYPICAL).astype(int)]]


def _named(cells: pd.DataFrame) -> str:
    names = cells["year"].astype(str)
    return listed("area " + cells["area"] + " in " + names if "area" in cells else names, 4)
