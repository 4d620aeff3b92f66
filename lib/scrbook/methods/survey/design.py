"""Stratified means and totals, with their variances and limits."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse, special

SURVEY_YEAR = ["survey", "year"]
_LEAST_DF = 3  # with fewer, the limits would span all that is conceivable


def summing(groups: ArrayLike, count: int) -> sparse.csr_array:
    """The matrix that adds up rows by their group, numbered from 0 to `count` - 1."""
    groups = np.asarray(groups)
    return sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), (count, len(groups)))


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> np.ndarray:
    top, bottom = np.broadcast_arrays(top, bottom)
    return np.divide(top, bottom, out=np.full(top.shape, otherwise, float), where=bottom != 0)


class Design:
    """Which tows share a stratum, and which strata a survey, in each year.

    `tows` has survey, year, stratum and area. Densities have a row for each tow, and any number of columns.
    """

    def __init__(self, tows: pd.DataFrame) -> None:
        by_stratum = tows.groupby([*SURVEY_YEAR, "stratum"], observed=True)
        self.strata = by_stratum.agg(area=("area", "first"), tows=("area", "size")).reset_index()
        by_year = self.strata.groupby(SURVEY_YEAR, observed=True)
        self.years = by_year[["tows", "area"]].sum().reset_index()
        self.stratum_of_tow = by_stratum.ngroup().to_numpy()
        self.year_of_stratum = by_year.ngroup().to_numpy()
        self.year_of_tow = self.year_of_stratum[self.stratum_of_tow]
        self.sum_tows = summing(self.stratum_of_tow, len(self.strata))
        self.sum_strata = summing(self.year_of_stratum, len(self.years))
        self.tows, self.areas = self.strata[["tows"]].to_numpy(), self.strata[["area"]].to_numpy()
        self.area_per_tow = (self.areas / self.tows)[self.stratum_of_tow]

    def by_stratum(self, densities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each stratum's total, and the variance of that. A stratum with one tow adds no variance."""
        means = self.sum_tows @ densities / self.tows
        squares = self.sum_tows @ (densities - means[self.stratum_of_tow]) ** 2
        return self.areas * means, self.areas**2 * squares / (self.tows * np.maximum(self.tows - 1, 1))

    def by_year(self, densities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each survey's total, and its standard error."""
        totals, variances = self.by_stratum(densities)
        return self.sum_strata @ totals, np.sqrt(self.sum_strata @ variances)


def gamma_limits(total: ArrayLike, se: ArrayLike, df: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The 95% limits of a Gamma distribution with that mean. There are none if the SE is zero.

    Its SD is the SE, widened as Student's t widens normal limits, since the SE is itself an estimate.
    """
    sd = np.multiply(se, special.stdtrit(np.maximum(df, _LEAST_DF), 0.975) / special.ndtri(0.975))
    shape, scale = ratio(total, sd) ** 2, ratio(sd**2, total)
    return scale * special.gammaincinv(shape, 0.025), scale * special.gammaincinv(shape, 0.975)


def summed(name: str, totals: pd.Series, errors: pd.Series, df: pd.Series, by: Any) -> pd.DataFrame:
    """The sums of independent estimates in each group, with their SEs, limits and Satterthwaite's df."""
    terms = pd.DataFrame({"total": totals, "variance": errors**2, "spread": errors**4 / df})
    sums = terms.groupby(by).sum(skipna=False)
    se, df = np.sqrt(sums["variance"]).where(sums["total"].notna()), sums["variance"] ** 2 / sums["spread"]
    lower, upper = gamma_limits(sums["total"], se, df)
    columns = {name: sums["total"], f"{name}_se": se, f"{name}_lower": lower, f"{name}_upper": upper}
    return pd.DataFrame(columns | {f"{name}_df": df.replace(np.inf, np.nan)})
