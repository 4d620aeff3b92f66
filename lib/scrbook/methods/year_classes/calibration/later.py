"""A year-class index against a later series, such as fishable biomass."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from scrbook.checks import Check, caveat
from scrbook.errors import InputError
from scrbook.stats.regression import Line, fit_line
from scrbook.text.phrases import spans

_LEAST_OVERLAP = 5
_LONGEST_LAG = 200


@dataclass(frozen=True, eq=False, repr=False)
class LaterSeries:
    """ln(`later`) in each year, regressed on ln(`index`) of the class born `lag` years before."""

    index: pd.Series
    later: pd.Series
    lag: int

    def __post_init__(self) -> None:
        if not 0 <= self.lag <= _LONGEST_LAG:
            raise InputError(
                f"lag is {self.lag}. Give the years from a class's birth to the later series, such as 4."
            )
        if len(bad := self.later.index[self.later <= 0]):
            raise InputError(
                f"The later series is not positive in {spans(bad)}, and has no logarithm. Leave those cells empty."
            )
        if (shared := len(self._pairs(self.lag))) < _LEAST_OVERLAP:
            raise InputError(
                f"At a lag of {self.lag}, the index and the later series overlap in {shared} of the {_LEAST_OVERLAP} "
                f"years needed. The year classes are {spans(self.index.dropna().index)}, and the later series covers "
                f"{spans(self.later.dropna().index) or 'no year'}. Give a longer series, or another lag."
            )

    def _pairs(self, lag: int) -> pd.DataFrame:
        later = self.later.set_axis(self.later.index - lag)
        return np.log(pd.DataFrame({"x": self.index, "y": later}).dropna().sort_index())

    @cached_property
    def line(self) -> Line:
        pairs = self._pairs(self.lag)
        return fit_line(pairs["x"], pairs["y"])

    @cached_property
    def correlations(self) -> pd.DataFrame:
        """At the given lag and those around it. `p` allows for runs of good and bad years in both series."""
        rows = []
        for lag in range(max(self.lag - 2, 0), self.lag + 3):
            if len(pairs := self._pairs(lag)) >= _LEAST_OVERLAP:
                r, size = pairs["x"].corr(pairs["y"]), _effective_size(pairs)
                p = special.betainc(size / 2 - 1, 0.5, max(1 - r**2, 0)) if size > 2 else np.nan
                rows.append(
                    {"lag": lag, "years": len(pairs), "effective_years": size, "correlation": r, "p": p}
                )
        return pd.DataFrame(rows)

    @property
    def predictions(self) -> pd.DataFrame:
        """For the years after the later series ends: medians, with 95% prediction limits."""
        newest = self.index.dropna().loc[self.later.dropna().index.max() - self.lag + 1 :]
        table = pd.DataFrame(
            {"year_class": newest.index, "year": newest.index + self.lag, "index": newest.to_numpy()}
        )
        if newest.empty:
            return table.reindex(columns=[*table, "predicted", "lower", "upper"])
        return table.join(np.exp(self.line.predict(np.log(table["index"]))))

    def check(self) -> Check:
        """
        Checks:
            Later series: Warns unless the year-class index correlates positively with the later series at the given
                `lag`, with p < 0.05 on Bartlett's effective number of years, which allows for autocorrelation.
                Remedy: Do not use the index to predict that series.
        """
        found = self.correlations.set_index("lag").loc[self.lag]
        finding = (
            f"At a lag of {self.lag}, the correlation is {found['correlation']:.2f} over {found['years']:.0f} years, "
            f"which count as {found['effective_years']:.0f} independent ones."
        ).replace("-", "−")
        meaning = "That could be chance."
        advice = "Do not use the index to predict this series."
        return caveat(
            "Later series", found["correlation"] > 0 and found["p"] < 0.05, finding, meaning, advice
        )

    def __repr__(self) -> str:
        return self.correlations.to_string(index=False)


def _effective_size(pairs: pd.DataFrame) -> float:
    """Bartlett's, for two first-order autoregressions. It is never more than the years."""
    every = pairs.reindex(range(pairs.index.min(), pairs.index.max() + 1))
    both = max(0, np.nan_to_num(every["x"].autocorr() * every["y"].autocorr()))
    return float(len(pairs) * (1 - both) / (1 + both))
