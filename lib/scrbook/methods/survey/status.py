"""The index against its reference points, and the catch over the index."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from scrbook.advice import IndexAdvice
from scrbook.errors import InputError
from scrbook.methods.survey.design import summed
from scrbook.text.phrases import spans

if TYPE_CHECKING:
    from scrbook.methods.survey.analysis import SurveyIndex


class Limit(NamedTuple):
    """The parameters that state Blim alone: as a number, or as a fraction of the mean or highest index."""

    blim: float | None = None
    blim_fraction: float | None = None
    reference_level: str = "mean"
    reference_years: tuple[int, ...] = ()

    @property
    def points(self) -> dict[str, float | str]:
        """As reference_points would give it."""
        self._check()
        if self.blim_fraction:
            years = "-".join(map(str, self.reference_years))
            return {"Blim": f"{self.blim_fraction} * {self.reference_level} {years}".strip()}
        return {} if self.blim is None else {"Blim": self.blim}

    def _check(self) -> None:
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

    def require_within(self, index: pd.Series) -> None:
        first, last = self.reference_years or index.index[[0, -1]]
        if last > index.index.max() or not (index.loc[first:last] > 0).any():
            raise InputError(
                f"reference_years are {first} to {last}, but the index is for {spans(index.index)}. "
                "Give years within it."
            )


def mean_of_surveys(totals: pd.DataFrame, measure: str) -> pd.DataFrame:
    """By year, the mean of that year's surveys, with its SE and limits."""
    known = totals.dropna(subset=measure)
    count = known.groupby("year")["survey"].transform("size")
    shares = known[measure] / count, known[f"{measure}_se"] / count, known[f"{measure}_df"].fillna(np.inf)
    index = summed("index", *shares, known["year"]).drop(columns="index_df")
    return index.assign(surveys=known.groupby("year").size())


def fishery(survey: "SurveyIndex") -> tuple[pd.Series, int]:
    """The catches by year, and their lag."""
    given = survey._given("with_fishery")
    if not given.get("catch_totals"):
        return pd.Series(dtype=float), given.get("catch_lag", 0)
    if survey.measure != "biomass":
        raise InputError("catch_totals are in tonnes, but the tows have no weights. Give weight_a.")
    return given["catch_totals"].frame.set_index("year")["catch_t"], given["catch_lag"]


def standing(survey: "SurveyIndex") -> IndexAdvice:
    """The index against its points, which gives the status and any advice."""
    index, (catches, lag) = survey.index["index"], fishery(survey)
    survey._limit.require_within(index)
    withheld = "the last survey missed strata that cannot be filled in" if survey._cut_short else ""
    if survey.measure != "biomass":
        withheld = "the index is of numbers, and a catch is in tonnes"
    return IndexAdvice(
        index,
        survey.index["index_se"],
        (catches.rename(lambda year: year - lag) / index.where(index > 0)).dropna(),
        year=int(index.index[-1]) + max(lag, 1),
        plan=survey._plan,
        points=survey._points,
        harvest_rate=survey._given("advise").get("harvest_rate"),
        withheld=withheld,
        takes_as_known=[
            "the survey's catchability",
            *(["the conversion factors"] if survey.conversions else []),
        ],
    )


def status_table(index: pd.DataFrame, advice: IndexAdvice, catches: pd.Series, lag: int) -> pd.DataFrame:
    """The exploitation index stands in the year of the catch, so there may be a row after the last survey."""
    table = index.assign(blim=np.nan, relative_to_blim=np.nan, p_below_blim=np.nan, p_below_reference=np.nan)
    if name := advice.points.name("Blim"):
        table = table.assign(blim=advice.values[name], p_below_blim=advice.p_below(name))
        if (point := advice.points[name]).statistic:
            years = point.years(advice.history)  # one year cannot be set against itself
            below = advice.p_below(name, 1 / point.factor)
            table["p_below_reference"] = below.drop(years if len(years) == 1 else [])
    table["relative_to_blim"] = table["index"] / table["blim"]
    exploitation = advice.exploitation.rename(lambda year: year + lag)
    table = table.reindex(table.index.union(exploitation.index))
    table = table.assign(catch_t=catches, exploitation=exploitation).astype({"surveys": "Int64"})
    if trigger := advice.points.name("Btrigger"):
        names, bounds = zip(*advice.zones, strict=True)
        table["p_below_btrigger"] = advice.p_below(trigger)
        table["zone"] = pd.Series(
            np.take(names, np.searchsorted(bounds, index["index"], "right") - 1), index.index
        )
    return table.rename_axis("year").reset_index()
