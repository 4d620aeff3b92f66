"""The index against a limit reference point, and the catch over the index."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from scrbook.errors import InputError
from scrbook.methods.survey.design import ratio, summed
from scrbook.text.phrases import spans


class ReferencePoints(NamedTuple):
    """Blim is either given, or a fraction of the mean or highest index in some years."""

    blim: float | None = None
    blim_fraction: float | None = None
    reference_level: str = "mean"
    reference_years: tuple[int, ...] = ()

    def check(self) -> None:
        if self.blim is not None and self.blim_fraction is not None:
            raise InputError("blim and blim_fraction are both set. Give one of them.")
        if self.blim is not None and not 0 < self.blim < np.inf:
            raise InputError(f"blim cannot be {self.blim:g}. Give it in the unit of the index.")
        if self.blim_fraction is not None and not 0 < self.blim_fraction <= 1:
            raise InputError(f"blim_fraction cannot be {self.blim_fraction:g}. Give a fraction, such as 0.3.")
        if self.reference_level not in ("mean", "highest"):
            raise InputError(f'reference_level cannot be "{self.reference_level}". Give mean or highest.')
        if len(self.reference_years) not in (0, 2):
            raise InputError("Give reference_years as the first and the last, such as 1995,2010.")
        if self.blim_fraction is None and (self.reference_years or self.reference_level != "mean"):
            raise InputError(
                "reference_level and reference_years need blim_fraction. Set it, such as to 0.3."
            )

    def years(self, index: pd.DataFrame) -> pd.DataFrame:
        """The rows of `index` that set the reference level."""
        rows = index.dropna(subset="index")
        first, last = self.reference_years or (rows.index.min(), rows.index.max())
        if last > rows.index.max() or not (rows.loc[first:last, "index"] > 0).any():
            raise InputError(
                f"reference_years are {first} to {last}, but the index is for {spans(rows.index)}. "
                "Give years within it."
            )
        rows = rows.loc[first:last]
        return rows.loc[[rows["index"].idxmax()]] if self.reference_level == "highest" else rows


def mean_of_surveys(totals: pd.DataFrame, measure: str) -> pd.DataFrame:
    """By year, the mean of that year's surveys, with its SE and limits."""
    known = totals.dropna(subset=measure)
    count = known.groupby("year")["survey"].transform("size")
    shares = known[measure] / count, known[f"{measure}_se"] / count, known[f"{measure}_df"].fillna(np.inf)
    index = summed("index", *shares, known["year"]).drop(columns="index_df")
    return index.assign(surveys=known.groupby("year").size())


def probability_below(value: ArrayLike, se: ArrayLike, level: ArrayLike, level_se: ArrayLike) -> np.ndarray:
    """That one Gamma variable is less than another, which is a constant if its SE is zero."""
    shape, scale = ratio(value, se) ** 2, ratio(np.square(se), value)
    level_shape, level_scale = ratio(level, level_se) ** 2, ratio(np.square(level_se), level)
    uncertain = special.betainc(shape, level_shape, ratio(level_scale, scale + level_scale))
    below = np.where(np.equal(level_se, 0), special.gammainc(shape, ratio(level, scale)), uncertain)
    return np.where(np.equal(value, 0), 1.0, below)


def _below_fraction(index: pd.DataFrame, rows: pd.DataFrame, fraction: float) -> np.ndarray:
    """The probability of being under that fraction of the mean of `rows`.

    A year among them is no independent measure of their mean, so it is set against the others alone:
    I < c (I + S) / n is I < c S / (n - c).
    """
    own = rows.reindex(index.index, fill_value=0)
    share = ratio(fraction, len(rows) - np.where(index.index.isin(rows.index), fraction, 0))
    others = rows["index"].sum() - own["index"]
    others_se = np.sqrt((rows["index_se"] ** 2).sum() - own["index_se"].fillna(0) ** 2)
    return probability_below(index["index"], index["index_se"], share * others, share * others_se)


def status_table(
    index: pd.DataFrame, reference: ReferencePoints, catches: pd.Series, lag: int
) -> pd.DataFrame:
    """The exploitation index stands in the year of the catch, so there may be a row after the last survey."""
    value, se = index["index"], index["index_se"]
    table = index.assign(blim=np.nan, relative_to_blim=np.nan, p_below_blim=np.nan, p_below_reference=np.nan)
    if reference.blim is not None:
        table = table.assign(
            blim=reference.blim, p_below_blim=probability_below(value, se, reference.blim, 0)
        )
    elif fraction := reference.blim_fraction:
        rows = reference.years(index)
        table["blim"] = fraction * rows["index"].mean()
        table["p_below_blim"] = _below_fraction(index, rows, fraction)
        table["p_below_reference"] = _below_fraction(index, rows, 1)
    table["relative_to_blim"] = value / table["blim"]
    exploitation = (catches / value.where(value > 0).set_axis(value.index + lag)).dropna()
    table = table.reindex(table.index.union(exploitation.index))
    table = table.assign(catch_t=catches, exploitation=exploitation).astype({"surveys": "Int64"})
    return table.rename_axis("year").reset_index()
