"""Good and bad years of single vessels, months or gears, which a fit takes for independent errors."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from scrbook.methods.catch_rates.delta import parts_of
from scrbook.methods.catch_rates.index import AnyFit, shared_errors
from scrbook.stats.factor import FactorFit
from scrbook.stats.factor.formula import variables
from scrbook.stats.mixed import MixedFit

ALPHA, _WIDENING = 0.01, 1.2  # variation must be both real and large enough to matter
_MONTHS = 12


class Variation(NamedTuple):
    sd: float  # on the log scale
    p: float  # of the F test
    widening: float  # of the limits of the median year, or of the last if only that matters

    @property
    def matters(self) -> bool:
        return self.p < ALPHA and self.widening > _WIDENING


def untreated_variation(fit: AnyFit) -> dict[str, Variation]:
    """By the random term that the fit lacks, such as month:year, wherever the data can measure it.

    Area is left out, since area:year changes what the index is, and not only its limits.
    """
    rate = parts_of(fit)[0]
    treated = [set(variables(term)) for term in rate.random]
    found = {
        f"{name}:year": yearly_variation(rate, name)
        for name in dict.fromkeys(["vessel", *rate.design.factors])
        if name in rate.data and name not in ("year", "area") and {name, "year"} not in treated
        if name != "vessel" or not is_one_record_each(rate.data)
    }
    return {term: each for term, each in found.items() if not np.isnan(each.p)}


def is_one_record_each(records: pd.DataFrame) -> bool:
    """Whether a record is about a vessel's whole year already."""
    return len(records) < 1.5 * records.groupby(["vessel", "year"], observed=True).ngroups


def yearly_variation(fit: FactorFit | MixedFit, factor: str) -> Variation:
    """From a one-way analysis of the residuals by the levels of `factor` and year. NaN where the data cannot tell."""
    used = fit.basis.informative & fit.data[factor].notna().to_numpy()
    response, mean, weights = fit.response[used], fit.fitted[used], fit.weights[used]
    if fit.family == "normal":
        residuals = response - mean
    else:
        residuals, weights = response / mean - 1, weights * mean ** (2 - fit.power)
    shared = {term: list(dict.fromkeys(["year", *variables(term)])) for term in shared_errors(fit)}
    columns = list({"year", factor}.union(*shared.values()))
    frame = fit.data.loc[used, columns].assign(weight=weights, total=weights * residuals)
    cells = frame.groupby(["year", factor], observed=True)[["weight", "total"]].sum()
    between = float((cells["total"] ** 2 / cells["weight"]).sum())
    df = len(cells) - frame["year"].nunique()
    if factor in fit.design.factors:
        df -= frame[factor].nunique() - 1
    df_within = len(frame) - fit.basis.rank - df
    within = (weights @ residuals**2 - between) / max(df_within, 1)
    if min(df, df_within) < 1 or within <= 0:
        return Variation(np.nan, np.nan, np.nan)
    # The effects of year and of the factor absorb part of each cell's own, and most of a heavy cell's.
    free = cells["weight"].copy()
    for margin in ["year", factor] if factor in fit.design.factors else ["year"]:
        free *= 1 - cells["weight"] / cells["weight"].groupby(margin, observed=True).transform("sum")
    variance = max(between - df * within, 0) / free.sum()

    added = variance * _left_in_year(cells["weight"], factor)
    allowed = sum(
        fit.search.parameters.variances[term]
        * _concentration(frame.groupby(by, observed=True)["weight"].sum())
        for term, by in shared.items()
        if isinstance(fit, MixedFit)
    )
    weight, claimed = cells["weight"].groupby("year").sum(), weights @ residuals**2 / (df + df_within)
    widening = np.sqrt((within / weight + allowed + added) / (claimed / weight + allowed))
    p = special.fdtrc(df, df_within, between / df / within)
    stated = widening.median() if widening.median() > _WIDENING else widening.iloc[-1]
    return Variation(float(np.sqrt(variance)), float(p), float(stated))


def _left_in_year(weights: pd.Series, factor: str) -> pd.Series:
    """By year, how much of its levels' variance is an error in its index.

    Vessels are always a sample. But if each year fishes all months or gears in the usual shares, the index is that of
    their mean. So their error comes from those that were not fished, or from a change in the shares.
    """
    if factor == "vessel":
        return _concentration(weights)
    shares = (weights / weights.groupby("year").transform("sum")).unstack(fill_value=0)
    unfished = 1 - (shares > 0).sum(axis="columns") / max(shares.shape[1], _MONTHS * (factor == "month"))
    return np.maximum(unfished * _concentration(weights), ((shares - shares.mean()) ** 2).sum(axis="columns"))


def _concentration(weights: pd.Series) -> pd.Series:
    """By year, the sum of its levels' squared shares: how much of their variance is left in the year's mean."""
    return (weights**2).groupby("year").sum() / weights.groupby("year").sum() ** 2
