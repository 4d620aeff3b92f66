"""Tows joined to their strata, their catches and their conversion factors."""

from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of
from scrbook.inputs.survey.names import LISTED, TOW, from_exchange
from scrbook.methods.survey import strata as stratification
from scrbook.methods.survey.conversions import Conversions
from scrbook.methods.survey.design import SURVEY_YEAR, Design, ratio, summing
from scrbook.methods.survey.strata import UNNAMED
from scrbook.methods.survey.units import in_unit_of_strata
from scrbook.text.phrases import counted, listed

LEFT_OUT, ORPHAN = -1, -2  # in place of a tow's position
# A survey's area over one tow's. Outside these, the two areas cannot be in one unit.
_FEWEST_UNITS, _MOST_UNITS = 1e3, 1e9


def _listed(tows: Dataset) -> pd.DataFrame:
    every = tows.levels_read[LISTED].index.to_frame(index=False) if LISTED in tows.levels_read else tows.frame
    return every[[key for key in TOW if key in tows.frame]].dropna().drop_duplicates()


def with_years(records: Dataset, tows: Dataset) -> Dataset:
    """Records that have no year take their tows', so that a new year is not taken for a revision."""
    if "year" in records.frame or "tow" not in records.frame:
        return records
    every = _listed(tows)
    keys = [key for key in every if key in records.frame]
    years = records.frame[keys].merge(every[[*keys, "year"]], "left")["year"].to_numpy()
    dated = replace(records, frame=records.frame.assign(year=years)).drop(np.isnan(years), "of no listed tow")
    return replace(
        dated, frame=dated.frame.astype({"year": int}), keys=records.keys and ("year", *records.keys)
    )


def survey_years(tows: pd.DataFrame, start: int) -> pd.Series:
    """A survey that passes New Year is named by the year in which most of the tows fall."""
    if start == 1:
        return tows["year"]
    if start not in range(2, 13) or "month" not in tows or tows["month"].isna().any():
        raise InputError(
            "survey_year_start is a month, from 1 to 12, and needs a month or a date for every tow."
        )
    late = tows["month"] >= start
    return tows["year"] - ~late if late.mean() >= 0.5 else tows["year"] + late


def tow_positions(records: Dataset, tows: Dataset) -> np.ndarray:
    """Each record's row among `tows`; or LEFT_OUT if its tow was read but is not used, or else ORPHAN."""
    own = list(every := _listed(tows))
    keys = [key for key in own if key in records.frame]
    if every.duplicated(keys).any():
        lacking = listed(key for key in own if key not in keys and every[key].nunique() > 1)
        raise InputError(
            f"{records.name} has no {lacking}, and the tows' numbers recur. Add it, or name it in columns."
        )
    wanted = pd.MultiIndex.from_frame(records.frame[keys])
    positions = pd.MultiIndex.from_frame(tows.frame[keys]).get_indexer(wanted)
    return np.where(pd.MultiIndex.from_frame(every[keys]).get_indexer(wanted) < 0, ORPHAN, positions)


def of_tows_used(records: Dataset, positions: np.ndarray) -> Dataset:
    records = records.drop(positions == ORPHAN, "of no listed tow")
    return records.drop(positions[positions != ORPHAN] == LEFT_OUT, "of a tow that is not used")


def without_rejected(records: Dataset, read: Dataset, selected: Dataset) -> Dataset:
    """Without the records of those tows that were `read` and not `selected`."""
    if selected is read or "tow" not in records.frame:
        return records
    rejected = (tow_positions(records, read) >= 0) & (tow_positions(records, selected) < 0)
    return records.drop(rejected, "of a tow that is not used")


class Stations:
    """The samples that are used, in `frame`, and their catches, in `parts`: a row for each part of a catch.

    A sample is a tow, or the nets of one station. In `parts`, "tow" is its row, and "net" a row of `tows`.
    """

    def __init__(
        self,
        tows: Dataset,
        strata: Dataset,
        catches: Dataset | None,
        conversions: Dataset | None,
        width: float | None,
        year_start: int = 1,
    ) -> None:
        self.catches, self.conversions = catches, conversions
        ruled_out = set(strata.levels_read.get("stratum", ())) - set(strata.frame["stratum"])
        tows = tows.drop(tows.frame["stratum"].isin(ruled_out), "in a stratum that was left out")
        unknown = _unknown_catches(tows, catches)
        self.without_catch = tows.frame[unknown]
        self.tows = tows.drop(unknown, "catch not known")

        frame = self.tows.frame
        frame = frame.assign(survey=frame.get("survey", UNNAMED), year=survey_years(frame, year_start))
        frame = frame.astype({"survey": "str", "stratum": "str"})
        self.strata = stratification.by_year(strata, frame[SURVEY_YEAR].drop_duplicates())
        self.strata = self.strata.filter(["stratum", "division", "area", *SURVEY_YEAR])
        frame = frame.merge(self.strata, "left", on=[*SURVEY_YEAR, "stratum"])
        stratification.refuse_unknown(frame, strata)
        if width is None and "width" in frame and from_exchange(tows):  # for a gear that was never measured
            width = frame["width"].median()
        scale, self.units = in_unit_of_strata(tows, strata)
        frame["swept_area"] = _swept_areas(frame, width) * scale
        self.converted = Conversions(frame, conversions)
        frame = frame.assign(factor=self.converted.of_weight, factor_number=self.converted.of_number)
        self.frame, self.sample_of_tow = _by_station(frame)
        self.design = Design(self.frame)
        self.trawlable_units = float(self.design.years["area"].median() / frame["swept_area"].median())
        if not _FEWEST_UNITS < self.trawlable_units < _MOST_UNITS:
            raise InputError(
                f"The area fished would hold {self.trawlable_units:,.0f} tows of {frame['swept_area'].median():.3g}, "
                "so the swept areas are not in the unit of the strata. Convert one in columns, such as "
                'swept_area = "square_metres / 1e6", or check width.'
            )

        self.catch_positions = tow_positions(catches, self.tows) if catches else np.arange(len(frame))
        parts = (catches or self.tows).frame.reindex(columns=["part", "weight", "number", "sample_weight"])
        parts = parts.assign(net=self.catch_positions).astype({"part": object})
        parts = parts[parts["net"] >= 0].reset_index(drop=True)
        unweighed = (parts["weight"] == 0) & (parts["number"] > 0)
        self.parts = parts.assign(
            tow=self.sample_of_tow[parts["net"]], weight=parts["weight"].mask(unweighed)
        )
        self.sum_parts = summing(self.parts["tow"], len(self.frame))

    def densities(self, numbers: np.ndarray) -> np.ndarray:
        """From the numbers that each tow caught, with any number of columns."""
        return numbers * (self.frame["factor_number"] / self.frame["swept_area"]).to_numpy()[:, None]

    def densities_of(self, caught: np.ndarray) -> np.ndarray:
        """In tonnes and millions, from each tow's kg and number."""
        factors = self.frame[["factor", "factor_number"]].div(self.frame["swept_area"], axis="index")
        return caught * factors.to_numpy() / [1e3, 1e6]

    def added(self, amounts: pd.Series) -> np.ndarray:
        """What some amount of each part adds to each survey's total."""
        by_tow = self.sum_parts @ amounts.fillna(0).to_numpy(float)[:, None]
        return self.design.by_year(self.densities(by_tow))[0][:, 0]

    def share_of_total(self, amounts: pd.Series, shares: pd.Series | np.ndarray) -> np.ndarray:
        """For each survey, from a share of each part."""
        return ratio(self.added(amounts * shares), self.added(amounts))

    def filled(self, parts: pd.DataFrame) -> pd.DataFrame:
        """Weight and number, with a blank in one filled from the other, at the mean weight in that survey."""
        weight, number = parts["weight"], parts["number"].mask((parts["number"] == 0) & (parts["weight"] > 0))
        both = pd.DataFrame({"weight": weight, "number": number}).where((weight > 0) & (number > 0))
        sums = both.groupby(self.design.year_of_tow[parts["tow"]]).transform("sum")
        mean = sums["weight"] / sums["number"]
        return pd.DataFrame(
            {
                "weight": weight.fillna((number * mean).mask(number == 0, 0)),
                "number": number.fillna((weight / mean).mask(weight == 0, 0)),
            }
        )


def _unknown_catches(tows: Dataset, catches: Dataset | None) -> np.ndarray:
    """The tows that have a row for their catch, but neither a weight nor a number in it."""
    source = catches or tows
    if not (amounts := [name for name in ("weight", "number") if name in source.frame]):
        raise InputError(
            f"{source.name} has no weight or number. Name one in columns, such as "
            f'"{source.name}.weight" = "catch_kg", or give a file of catches.'
        )
    blank = source.frame[amounts].isna().all(axis="columns").to_numpy()
    if catches is None:
        return blank
    return np.isin(np.arange(len(tows.frame)), tow_positions(catches, tows)[blank])


def _by_station(tows: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """A row for each sample, and each tow's row. The swept areas add up, each on its own net's scale."""
    if "station" not in tows:
        return tows, np.arange(len(tows))
    alone = pd.Series(tows.index).where(tows["station"].isna())
    keys = tows.filter([*SURVEY_YEAR, "stratum", "vessel", "station"]).assign(alone=alone)
    sample = keys.groupby(list(keys), dropna=False, sort=False).ngroup()
    swept = tows["swept_area"].groupby(sample).transform("sum")
    factors = {
        name: swept / (tows["swept_area"] / tows[name]).groupby(sample).transform("sum")
        for name in ("factor", "factor_number")
    }
    return tows.assign(swept_area=swept, **factors)[~sample.duplicated()].reset_index(
        drop=True
    ), sample.to_numpy()


def _swept_areas(tows: pd.DataFrame, width: float | None) -> pd.Series:
    """As given, or else the distance times the tow's own width, or times `width`."""
    if width is not None and not 0 < width < np.inf:
        raise InputError(f"width cannot be {width}. Give the trawl's width in the unit of the distance.")
    if width is not None and "distance" not in tows:
        raise InputError("width is set, but the tows have no distance. Name it in columns, or unset width.")
    given = tows.reindex(columns=["swept_area", "distance", "width"])
    swept = given["swept_area"].fillna(given["distance"] * given["width"].fillna(width or np.nan))
    if swept.isna().all():
        raise InputError(
            "The tows have no swept area. Name swept_area in columns, in the unit of the strata's areas; or give "
            "a distance and set width, such that their product is in that unit."
        )
    if len(bad := tows[~(swept > 0)]):
        first = bad.iloc[0]
        raise InputError(
            f"{place_of(first)}: the swept area is zero or not known, as in {counted(len(bad), 'tow')} in all. "
            f"Correct it, or give exclude a rule such as tow={first['tow']} in {first['year']}."
        )
    return swept
