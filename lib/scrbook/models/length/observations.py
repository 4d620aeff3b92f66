"""The years and length classes that a fit uses, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.models.length.settings import require
from scrbook.phrases import counted, spans

FEWEST_YEARS = 5
FEWEST_CLASSES = 5
MOST_CLASSES = 400


@dataclass(frozen=True, eq=False)
class Lengths:
    """Numbers at length from one source."""

    edges: np.ndarray
    numbers: np.ndarray  # model years by classes; NaN where not observed
    outside: float = 0.0  # the share of the numbers that lies outside the edges
    filled: int = 0  # absent classes in the tails, taken as zero

    @property
    def seen(self) -> np.ndarray:
        return ~np.isnan(self.numbers)

    @property
    def sampled(self) -> np.ndarray:
        """Which years have lengths."""
        return self.seen.sum(axis=1) > 0

    @property
    def middles(self) -> np.ndarray:
        return (self.edges[:-1] + self.edges[1:]) / 2


@dataclass(frozen=True, eq=False, repr=False)
class Observations:
    years: np.ndarray
    catch: Lengths
    survey: Lengths
    timing: np.ndarray  # of the survey, as a fraction of the year; NaN without one
    totals: np.ndarray  # tonnes; NaN where not given
    later_surveys: tuple[int, ...] = ()  # the years of those left out for want of catches

    def __repr__(self) -> str:
        lines = [
            f"{name.capitalize()}: {spans(self.years[source.sampled])}, in {len(source.middles)} classes from "
            f"{source.edges[0]:g} to {source.edges[-1]:g} mm"
            for name, source in self.sources.items()
        ]
        return "\n".join([*lines, f"Total catch: {spans(self.years[self.totals > 0]) or 'not given'}"])

    @property
    def sources(self) -> dict[str, Lengths]:
        return {"catch": self.catch, "survey": self.survey}

    @property
    def fitted_totals(self) -> np.ndarray:
        """The years with a total and no lengths."""
        return ~np.isnan(self.totals) & ~self.catch.sampled

    @property
    def has_catch(self) -> np.ndarray:
        return self.catch.sampled | self.fitted_totals

    @property
    def last_catch_year(self) -> int:
        return int(self.years[self.has_catch][-1])

    @property
    def fished_years(self) -> np.ndarray:
        """The years with an F of their own: all but a last one that has only a survey."""
        return self.years[self.years <= self.last_catch_year]

    def peeled(self, years: int) -> Self:
        """The data as they stood that many years earlier, each source cut back alike."""
        return self.until(self.last_catch_year - years, int(self.years[-1]) - years)

    def without_survey(self, year: int) -> Self:
        """The same years, as if that survey had not been made."""
        survey = replace(
            self.survey, numbers=np.where(self.years[:, None] == year, np.nan, self.survey.numbers)
        )
        _require_years("survey_data", self.years[survey.sampled])
        return replace(self, survey=survey)

    def until(self, last_catch_year: int, last_year: int) -> Self:
        caught = self.years <= last_catch_year
        surveyed = self.survey.sampled & (self.years <= last_year)
        for name, present in (("catch_data", self.catch.sampled & caught), ("survey_data", surveyed)):
            _require_years(name, self.years[present])
        fished = self.has_catch & caught
        surveyed &= self.years <= self.years[fished][-1] + 1
        _require_years("survey_data", self.years[surveyed])
        # Totals from before the first lengths would add year classes of which nothing was seen.
        kept = slice(np.argmax(self.catch.sampled | surveyed), np.flatnonzero(fished | surveyed)[-1] + 1)
        return replace(
            self,
            years=self.years[kept],
            catch=replace(self.catch, numbers=np.where(caught[:, None], self.catch.numbers, np.nan)[kept]),
            survey=replace(
                self.survey, numbers=np.where(surveyed[:, None], self.survey.numbers, np.nan)[kept]
            ),
            timing=np.where(surveyed, self.timing, np.nan)[kept],
            totals=np.where(caught, self.totals, np.nan)[kept],
        )


def observe(
    catch: pd.DataFrame,
    survey: pd.DataFrame,
    totals: pd.DataFrame | None = None,
    *,
    catch_lengths: Sequence[float] = (8, 30),
    survey_lengths: Sequence[float] = (7, 30),
    survey_timing: float | None = None,
    last_catch_year: int | None = None,
) -> Observations:
    """Arrange tidy frames (year, length, number, [timing]; year, catch_t) for the model.

    The length ranges name the first and last class by its lower edge. Surveys more than a year past
    the catches are left out, and so is a year in which every number is zero.
    """
    if totals is None:
        totals = pd.DataFrame({"year": [], "catch_t": []})
    every = np.concatenate([catch["year"], survey["year"], totals["year"]]).astype(int)
    years = np.arange(every.min(), every.max() + 1)
    last = int(years[-1])
    last_catch = last if last_catch_year is None else last_catch_year
    tonnes = totals.set_index("year")["catch_t"].reindex(years).to_numpy(float)
    whole = Observations(
        years,
        _arrange("catch", catch[catch["year"] <= last_catch], years, catch_lengths),
        _arrange("survey", survey, years, survey_lengths),
        _timing(survey, years, survey_timing),
        np.where(tonnes > 0, tonnes, np.nan),
    )
    data = whole.until(last_catch, last)
    if (untimed := data.survey.sampled & np.isnan(data.timing)).any():
        raise InputError(
            f"survey_data has no timing for {spans(data.years[untimed])}. Give the time of the survey as a "
            "fraction of the year, such as 0.8 for mid-October, in a timing column or as survey_timing."
        )
    later = whole.survey.sampled & (years > data.years[-1])
    return replace(data, later_surveys=tuple(years[later].tolist()) if last_catch_year is None else ())


def _require_years(name: str, years: np.ndarray) -> None:
    if len(years) < FEWEST_YEARS:
        raise InputError(
            f"{name} has lengths for {counted(len(years), 'year')} that the model can use, and it needs "
            f"{FEWEST_YEARS}. Check first_year, last_year and last_catch_year, or give a longer series."
        )


def _arrange(source: str, frame: pd.DataFrame, years: np.ndarray, limits: Sequence[float]) -> Lengths:
    frame = frame.dropna(subset="number")
    _require_years(f"{source}_data", frame["year"].unique())
    classes, width = _classes(source, frame)
    numeric = isinstance(limits, Sequence) and all(isinstance(end, int | float) for end in limits)
    span = f"The data run from {classes[0]:g} to {classes[-1]:g}."
    name = f"{source}_lengths"
    require(numeric and len(limits) == 2, name, limits, f"Give the first and the last class. {span}")
    inside = (classes > limits[0] - 1e-6) & (classes < limits[1] + 1e-6)
    require(inside.sum() >= FEWEST_CLASSES, name, limits, f"Cover {FEWEST_CLASSES} classes or more. {span}")

    numbers = np.full((len(years), len(classes)), np.nan)
    column = np.rint((frame["length"].to_numpy(float) - classes[0]) / width).astype(int)
    numbers[frame["year"].to_numpy(int) - years[0], column] = frame["number"].to_numpy(float)
    listed = ~np.isnan(numbers)
    # Files often omit the empty tails of a distribution; a hole within it is a missing value.
    tails = (listed.cumsum(axis=1) == 0) | (listed[:, ::-1].cumsum(axis=1)[:, ::-1] == 0)
    used = np.where(tails, 0.0, numbers)[:, inside]
    sampled = np.nansum(used, axis=1) > 0
    used[~sampled] = np.nan
    return Lengths(
        edges=np.append(classes[inside], classes[inside][-1] + width),
        numbers=used,
        outside=float(np.nansum(numbers[:, ~inside]) / max(np.nansum(numbers), 1e-300)),
        filled=int(tails[sampled][:, inside].sum()),
    )


def _classes(source: str, frame: pd.DataFrame) -> tuple[np.ndarray, float]:
    """The lower edges of equal classes that hold every length in the frame, and their width."""
    lengths = np.unique(frame["length"].to_numpy(float).round(6))
    remedy = "Give numbers in classes of one width, each named by its lower edge."
    if len(lengths) < FEWEST_CLASSES:
        raise InputError(f"{source}_data has fewer than {FEWEST_CLASSES} length classes. {remedy}")
    width = float(np.diff(lengths).min())
    steps = (lengths - lengths[0]) / width
    by_year = frame.sort_values("length").groupby("year")["length"].agg(lambda year: year.diff().median())
    coarser = by_year.index[by_year > 1.5 * width]
    if np.abs(steps - steps.round()).max() > 1e-3 or steps[-1] > MOST_CLASSES or len(coarser):
        where = f" in {spans(coarser)}" if len(coarser) else ""
        raise InputError(
            f"{source}_data has two lengths {width:g} apart, but its classes{where} are not all that wide. "
            f"{remedy}"
        )
    return (lengths[0] + width * np.arange(round(steps[-1]) + 1)).round(6), width


def _timing(survey: pd.DataFrame, years: np.ndarray, default: float | None) -> np.ndarray:
    fraction = "Give a fraction of the year, from 0 to 1."
    require(default is None or 0 <= default <= 1, "survey_timing", default, fraction)
    timing = pd.Series(np.nan, index=years)
    if "timing" in survey:
        by_year = survey.groupby("year")["timing"]
        if (mixed := by_year.nunique() > 1).any():
            raise InputError(
                f"survey_data has more than one timing in {spans(mixed.index[mixed])}. Give one for each year."
            )
        timing = by_year.first().reindex(years).astype(float)
        require(timing.dropna().between(0, 1).all(), "A survey's timing", timing.max(), fraction)
    return timing.fillna(np.nan if default is None else default).to_numpy()
