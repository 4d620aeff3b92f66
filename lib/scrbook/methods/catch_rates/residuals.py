"""What a catch-rate fit leaves unexplained, and what that implies for each fleet and area, fished or not."""

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import on_scale_of
from scrbook.analysis.sampling import Sampling
from scrbook.methods.catch_rates.delta import DeltaFit, parts_of
from scrbook.methods.catch_rates.index import is_summed, sizes_of
from scrbook.methods.catch_rates.standardization import Standardization
from scrbook.methods.catch_rates.summaries import identified
from scrbook.stats.factor.estimates import Estimates
from scrbook.stats.factor.families import inverse_link
from scrbook.stats.factor.formula import parse_formula, variables
from scrbook.stats.mixed import MixedFit

_MOST_LISTED = 25


def _without_random(fit: Estimates) -> np.ndarray:
    return inverse_link(fit.family, fit.basis.separation.limit(fit.design.matrix @ fit.solution))


def quantile_residuals(fit: MixedFit | DeltaFit) -> pd.DataFrame:
    """With year, effort and the log of the rate that the fixed terms expect.

    The random terms are left out of that, since their modes follow the residuals and would tilt the plot.
    """
    expected = _without_random(parts_of(fit)[-1])
    if isinstance(fit, DeltaFit):
        columns = list({name for term in parse_formula(fit.formula).terms for name in variables(term)})
        expected[fit.caught] *= _without_random(fit.positive)
        expected[~fit.caught] *= fit.positive.predictions(fit.data.loc[~fit.caught, columns]).mean
    known = expected > 0
    table = fit.data[["year", "effort"]].assign(residual=fit.quantile_residuals())[known]
    return table.assign(fitted=np.log(expected[known]))


def influential(result: Standardization) -> pd.DataFrame:
    """The records that move their own year's index most, with the change that leaving each out would make."""
    moved = np.where(
        result.fit.data["year"].isin(result.years), np.nan_to_num(result.fit.record_influence()), 0
    )
    rows = np.argsort(-np.abs(moved), kind="stable")[:_MOST_LISTED]
    return identified(result.fit.data.iloc[rows], change=np.expm1(-moved[rows]))


def implied_index(result: Standardization, by: str) -> pd.DataFrame:
    """The canonical index as each level of `by` would have it: the year's value times the level's mean residual.

    That residual is the weighted catch rate over what the fixed terms expect, against the same for the whole year.
    """
    ratio = 1.0
    for part in parts_of(result.fit):
        expected = _without_random(part)
        weights = np.where(
            (expected > 0) & (part.basis.informative | (part.family == "binomial")), part.weights, 0
        )
        if part.family != "binomial":
            weights = weights * np.where(expected > 0, expected, 1) ** (1 - part.power)
        sums = part.data[["year", by]].assign(seen=weights * part.response, expected=weights * expected)
        years, cells = (
            sums.groupby(keys, observed=True)[["seen", "expected"]].sum() for keys in ("year", ["year", by])
        )
        own = (cells["seen"] / cells["expected"]).div(years["seen"] / years["expected"], level="year")
        ratio = (own * ratio).mask(own == 0, 0)
    table = (
        result.fit.data.groupby(["year", by], observed=True).size().to_frame("records").assign(index=ratio)
    )
    table["index"] = table["index"].mul(result.canonical.set_index("year")["index"], level="year")
    return table.reset_index()[["year", by, "index", "records"]]


def areas_sampled(result: Standardization, offered: pd.DataFrame) -> Sampling | None:
    """Of the `offered` records, zeros included, in the years that have an index. None without several areas."""
    if "area" not in offered or len(result.years) < 2 or result.fit.data["area"].nunique() < 2:
        return None
    return Sampling(
        offered.loc[offered["year"].isin(result.years), ["year", "area", "catch"]], "area", "catch"
    )


def unfished_areas(result: Standardization, sampling: Sampling) -> pd.DataFrame:
    """By year: the share of the area in a gap, the canonical index, and the same with the gaps held.

    An area is held at its last estimate, or before its first at that one (Walters 2003).
    """
    index = result.canonical.set_index("year")["index"].dropna()
    implied = (
        implied_index(result, "area").pivot(index="year", columns="area", values="index").reindex(index.index)
    )
    gaps = sampling.gaps.T.reindex(index=implied.index, columns=implied.columns, fill_value=True)
    held = implied.mask(gaps).ffill().bfill().dropna(axis="columns")
    size = area_weights(result, sampling)[held.columns]
    stock = size * _densities(result, held.columns)
    # Where there are records, even zeros, the model has followed them. Elsewhere it took the year's index.
    taken = implied.apply(lambda area: area.fillna(index))
    change = ((held - taken).where(gaps, 0)[held.columns] @ stock) / stock.sum()
    columns = {
        "share_unfished": gaps[held.columns].astype(float) @ size / size.sum(),
        "index": index,
        "index_if_held": on_scale_of(index, (index + change).clip(lower=index / 100)),
    }
    return pd.DataFrame(columns).reset_index()


def area_weights(result: Standardization, sampling: Sampling) -> pd.Series:
    """As the index weights the areas; or, if it does not, each one's usual share of the records when it is fished."""
    if is_summed(result.fit):
        return sizes_of(sampling.records.index.to_series(), getattr(result.model, "area_sizes", None)).fillna(
            0
        )
    return usual_shares(sampling)


def usual_shares(sampling: Sampling) -> pd.Series:
    counts = sampling.records
    return (counts / counts.sum()).where(counts > 0).mean(axis="columns")


def _densities(result: Standardization, areas: pd.Index) -> pd.Series:
    """The areas' effects. Without that term, the implied indices carry them."""
    if "area" not in result.terms:
        return pd.Series(1.0, areas)
    return result.level_index("area").set_index("area")["index"].reindex(areas).fillna(1)
