"""A straight line by ordinary least squares, on statsmodels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from scrbook.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Line:
    points: pd.DataFrame  # x, y
    results: Any  # statsmodels'

    @property
    def r_squared(self) -> float:
        return float(self.results.rsquared)

    def coefficients(self) -> pd.DataFrame:
        fit = self.results
        columns = {"estimate": fit.params, "se": fit.bse, "t": fit.tvalues, "p": fit.pvalues}
        return pd.DataFrame({"term": ["intercept", "slope"], **columns})

    def predict(self, x: pd.Series) -> pd.DataFrame:
        """With the 95% limits of a new observation."""
        found = self.results.get_prediction(_design(x)).summary_frame()
        found = found[["mean", "obs_ci_lower", "obs_ci_upper"]].set_axis(x.index)
        return found.set_axis(["predicted", "lower", "upper"], axis="columns")

    def __repr__(self) -> str:
        return f"{len(self.points)} points, R² {self.r_squared:.3f}\n{self.coefficients().to_string(index=False)}"


def fit_line(x: pd.Series, y: pd.Series) -> Line:
    """Over the labels for which both have a value."""
    # Slow to import, and not every report needs it.
    from statsmodels.regression.linear_model import OLS

    points = pd.DataFrame({"x": x, "y": y}).dropna()
    if len(points) < 3 or points["x"].nunique() < 2:
        raise InputError(f"A regression needs three points that differ, and there are {len(points)}.")
    return Line(points, OLS(points["y"].to_numpy(), _design(points["x"])).fit())


def _design(x: pd.Series) -> np.ndarray:
    return np.column_stack([np.ones(len(x)), x])
