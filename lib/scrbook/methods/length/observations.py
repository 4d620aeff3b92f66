"""The years and length classes that a fit uses, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean
from scrbook.inputs.screening.shares import share_years
from scrbook.methods.length.indices import SURVEY, Index, arrange_indices
from scrbook.methods.length.lengths import Lengths, arrange, require_years
from scrbook.methods.length.settings import PAPER_LENGTHS, require
from scrbook.text.phrases import spans


@dataclass(frozen=True, eq=False, repr=False)
class Observations:
    years: np.ndarray
    catch: Lengths
    survey: Lengths
    timing: np.ndarray  # of the survey, as a fraction of the year; NaN without one
    totals: np.ndarray  # tonnes; NaN where not given, and 0 for a closure
    later_surveys: tuple[int, ...] = ()  # the years of those left out for want of catches
    indices: tuple[Index, ...] = ()
    empty_catches: tuple[int, ...] = ()  # years whose numbers are all zero, with no total to say why

    def __repr__(self) -> str:
        lines = [
            f"{name.capitalize()}: {spans(self.years[source.sampled])}, in {len(source.middles)} classes from "
            f"{source.edges[0]:g} to {source.edges[-1]:g} mm"
            for name, source in self.sources.items()
        ]
        lines.append(f"Total catch: {spans(self.years[self.totals >= 0]) or 'not given'}")
        if self.closed.any():
            lines.append(f"Closed: {spans(self.years[self.closed])}")
        lines += [f"Index {each.name} ({each.follows}): {spans(each.years)}" for each in self.indices]
        return "\n".join(lines)

    @property
    def sources(self) -> dict[str, Lengths]:
        return {"catch": self.catch, "survey": self.survey}

    def counted(self, source: str) -> np.ndarray:
        """Which years have lengths that are more than shares."""
        lengths = self.sources[source]
        return lengths.sampled & ~np.isin(self.years, lengths.share_years)

    @property
    def fitted_totals(self) -> np.ndarray:
        """The years with a total and no lengths."""
        return (self.totals > 0) & ~self.catch.sampled

    @property
    def closed(self) -> np.ndarray:
        return (self.totals == 0) & ~self.counted("catch")

    @property
    def has_catch(self) -> np.ndarray:
        """Which years have a record of the catch, if only that there was none."""
        return self.catch.sampled | (self.totals >= 0)

    @property
    def abundance(self) -> dict[str, np.ndarray]:
        """The years of each series that follows the size of the stock."""
        own = self.years[self.counted("survey")]
        return ({SURVEY: own} if len(own) else {}) | {each.name: each.years for each in self.indices}

    @property
    def last_catch_year(self) -> int:
        return int(self.years[self.has_catch][-1])

    @property
    def fished_years(self) -> np.ndarray:
        """All but a last year that has only a survey."""
        return self.years[self.years <= self.last_catch_year]

    def peeled(self, years: int) -> Self:
        """The data as they stood that many years earlier, each source cut back alike."""
        return self.until(self.last_catch_year - years, int(self.years[-1]) - years)

    def without_survey(self, year: int) -> Self:
        """The same years, as if that survey had not been made."""
        survey = replace(
            self.survey, numbers=np.where(self.years[:, None] == year, np.nan, self.survey.numbers)
        )
        require_years("survey_data", self.years[survey.sampled])
        indices = [
            replace(each, table=each.table[each.years != year]) if each.follows == SURVEY else each
            for each in self.indices
        ]
        return replace(self, survey=survey, indices=tuple(each for each in indices if len(each.table)))

    def without_index(self, name: str) -> Self:
        """Without that series of `abundance`. The survey's lengths remain, as shares."""
        require(name in self.abundance, "The index", name, did_you_mean(name, self.abundance))
        survey = replace(self.survey, share_years=tuple(self.years)) if name == SURVEY else self.survey
        return replace(self, survey=survey, indices=tuple(each for each in self.indices if each.name != name))

    def until(self, last_catch_year: int, last_year: int) -> Self:
        caught = self.years <= last_catch_year
        surveyed = self.survey.sampled & (self.years <= last_year)
        for name, present in (("catch_data", self.catch.sampled & caught), ("survey_data", surveyed)):
            require_years(name, self.years[present])
        fished = self.has_catch & caught
        end = min(last_year, self.years[fished][-1] + 1)
        surveyed &= self.years <= end
        require_years("survey_data", self.years[surveyed])
        # Totals from before the first lengths or index would add year classes of which nothing was seen.
        indexed = np.isin(self.years, [year for each in self.indices for year in each.years if year <= end])
        first = np.argmax(self.catch.sampled | surveyed | (indexed & fished))
        kept = slice(first, np.flatnonzero(fished | surveyed | indexed)[-1] + 1)
        indices = [replace(each, table=each.table.loc[self.years[first] : end]) for each in self.indices]
        return replace(
            self,
            years=self.years[kept],
            catch=replace(self.catch, numbers=np.where(caught[:, None], self.catch.numbers, np.nan)[kept]),
            survey=replace(
                self.survey, numbers=np.where(surveyed[:, None], self.survey.numbers, np.nan)[kept]
            ),
            timing=np.where(surveyed, self.timing, np.nan)[kept],
            totals=np.where(caught, self.totals, np.nan)[kept],
            indices=tuple(each for each in indices if len(each.table)),
        )


def observe(
    catch: pd.DataFrame,
    survey: pd.DataFrame,
    totals: pd.DataFrame | None = None,
    *,
    catch_lengths: Sequence[float] | None = PAPER_LENGTHS["catch_lengths"],
    survey_lengths: Sequence[float] | None = PAPER_LENGTHS["survey_lengths"],
    survey_timing: float | None = None,
    last_catch_year: int | None = None,
    indices: pd.DataFrame | None = None,
    index_follows: Mapping[str, str] | None = None,
    as_shares: Sequence[str] = (),
) -> Observations:
    """Arrange tidy tables (year, length, number, [timing]; year, catch_t) for the model.

    The length ranges name the first and last class by its lower edge; None takes the data's. Surveys more than a
    year past the catches are left out, and so is a year in which every number is zero. A total of 0 is a closure.
    """
    frames = {"catch": catch, "survey": survey}
    for name in as_shares:
        require(name in frames, "as_shares", name, "Give catch, survey or both.")
    if totals is None:
        totals = pd.DataFrame({"year": [], "catch_t": []})
    every = np.concatenate([each["year"] for each in (*frames.values(), totals, indices) if each is not None])
    years = np.arange(int(every.min()), int(every.max()) + 1)
    last = int(years[-1])
    last_catch = last if last_catch_year is None else last_catch_year
    frames["catch"] = frames["catch"][frames["catch"]["year"] <= last_catch]
    tonnes = totals.set_index("year")["catch_t"].reindex(years).to_numpy(float)
    timing = _timing(frames["survey"], years, survey_timing)
    series = (
        () if indices is None else arrange_indices(indices, index_follows or {}, pd.Series(timing, years))
    )
    for name in index_follows or {}:
        known = [each.name for each in series]
        require(
            name in known,
            "index_follows",
            f'for "{name}"',
            did_you_mean(name, known) if known else "Give indices too.",
        )
    if any(each.follows == SURVEY or each.name == SURVEY for each in series):
        as_shares = [*as_shares, "survey"]  # or its abundance would count twice
    sources = {}
    for name, limits in (("catch", catch_lengths), ("survey", survey_lengths)):
        shares = years if name in as_shares else share_years(frames[name], "number")
        sources[name] = replace(arrange(name, frames[name], years, limits), share_years=tuple(shares))
    whole = Observations(years, sources["catch"], sources["survey"], timing, tonnes, indices=series)
    unfished = np.where(whole.closed[:, None], np.nan, whole.catch.numbers)
    data = replace(whole, catch=replace(whole.catch, numbers=unfished)).until(last_catch, last)
    if (untimed := data.survey.sampled & np.isnan(data.timing)).any():
        raise InputError(
            f"survey_data has no timing for {spans(data.years[untimed])}. Give the time of the survey as a "
            "fraction of the year, such as 0.8 for mid-October, in a timing column or as survey_timing."
        )
    seen = [*years[whole.survey.sampled], *(year for each in series for year in each.years)]
    later = sorted({int(year) for year in seen if year > data.years[-1] and last_catch_year is None})
    empty = np.isin(years, frames["catch"]["year"]) & ~whole.has_catch & (years >= data.years[0])
    return replace(data, later_surveys=tuple(later), empty_catches=tuple(years[empty].tolist()))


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
