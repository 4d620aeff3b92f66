"""Tows joined to their strata, their catches and their conversion factors."""

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of
from scrbook.inputs.survey import LISTED, TOW
from scrbook.methods.survey.design import SURVEY_YEAR, Design, summing
from scrbook.text.phrases import counted, listed, spans

UNNAMED = "Survey"
LEFT_OUT, ORPHAN = -1, -2  # in place of a tow's position
# A survey's area over one tow's. Outside these, the two areas cannot be in one unit.
_FEWEST_UNITS, _MOST_UNITS = 1e3, 1e9


def tow_positions(records: Dataset, tows: Dataset) -> np.ndarray:
    """Each record's row among `tows`; or LEFT_OUT if its tow was read but is not used, or else ORPHAN."""
    own = [key for key in TOW if key in tows.frame]
    every = tows.levels_read[LISTED].index.to_frame(index=False) if LISTED in tows.levels_read else tows.frame
    every = every[own].dropna().drop_duplicates()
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


def in_force(rows: pd.DataFrame, years: np.ndarray) -> np.ndarray:
    """Whether each of `rows` holds in each of `years`. A blank sets no limit."""
    limits = rows.reindex(columns=["year", "first_year", "last_year"]).to_numpy(float)
    only, first, last = limits.T[:, :, None]
    return ~(years < np.fmax(only, first)) & ~(years > np.fmin(only, last))


class Stations:
    """The tows that are used, in `frame`, and their catches, in `parts`: a row for each part of a catch."""

    def __init__(
        self,
        tows: Dataset,
        strata: Dataset,
        catches: Dataset | None,
        conversions: Dataset | None,
        width: float | None,
    ) -> None:
        self.catches, self.conversions = catches, conversions
        ruled_out = set(strata.levels_read.get("stratum", ())) - set(strata.frame["stratum"])
        tows = tows.drop(tows.frame["stratum"].isin(ruled_out), "in a stratum that was left out")
        unknown = _unknown_catches(tows, catches)
        self.without_catch = tows.frame[unknown]
        self.tows = tows.drop(unknown, "catch not known")

        frame = self.tows.frame
        frame = frame.assign(survey=frame.get("survey", UNNAMED)).astype({"survey": "str", "stratum": "str"})
        self.strata = _strata_by_year(strata, frame[SURVEY_YEAR].drop_duplicates())
        frame = frame.merge(self.strata, "left", on=[*SURVEY_YEAR, "stratum"])
        _refuse_unknown_strata(frame, strata)
        frame["swept_area"] = _swept_areas(frame, width)
        frame["factor"], self.idle_conversions = _factors(frame, conversions)
        self.frame, self.design = frame, Design(frame)
        self.trawlable_units = float(self.design.years["area"].median() / frame["swept_area"].median())
        if not _FEWEST_UNITS < self.trawlable_units < _MOST_UNITS:
            raise InputError(
                f"The area fished would hold {self.trawlable_units:,.0f} tows of {frame['swept_area'].median():.3g}, "
                "so the swept areas are not in the unit of the strata. Convert one in columns, such as "
                'swept_area = "square_metres / 1e6", or check width.'
            )

        self.catch_positions = tow_positions(catches, self.tows) if catches else np.arange(len(frame))
        parts = (catches or self.tows).frame.reindex(columns=["part", "weight", "number", "sample_weight"])
        parts = parts.assign(tow=self.catch_positions).astype({"part": object})
        self.parts = parts[parts["tow"] >= 0].reset_index(drop=True)
        self.sum_parts = summing(self.parts["tow"], len(frame))

    def densities(self, catches: np.ndarray) -> np.ndarray:
        """From what each tow caught, with any number of columns."""
        return catches * (self.frame["factor"] / self.frame["swept_area"]).to_numpy()[:, None]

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


def _strata_by_year(strata: Dataset, surveys: pd.DataFrame) -> pd.DataFrame:
    """The strata of each survey and year. Of two rows that hold for a stratum, the later replaces the earlier."""
    rows = strata.frame
    if len(empty := rows[~(rows["area"] > 0)]):
        raise InputError(
            f"{place_of(empty.iloc[0])}: stratum {empty['stratum'].iloc[0]} has an area of zero. "
            "Give its area, or leave it out with exclude."
        )
    rows = rows.sort_values([name for name in ("year", "first_year") if name in rows], na_position="first")
    holds = in_force(rows, surveys["year"].to_numpy())
    if "survey" in rows:
        holds &= rows[["survey"]].to_numpy(str) == surveys["survey"].to_numpy(str)
    row, survey = np.nonzero(holds)
    table = rows.filter(["stratum", "division", "area"]).iloc[row].astype({"stratum": "str"})
    table = table.assign(**{name: surveys[name].array[survey] for name in SURVEY_YEAR})
    return table.drop_duplicates([*SURVEY_YEAR, "stratum"], keep="last", ignore_index=True)


def _refuse_unknown_strata(tows: pd.DataFrame, strata: Dataset) -> None:
    if len(lost := tows[tows["area"].isna()]):
        names = lost["stratum"].unique()
        raise InputError(
            f"{place_of(lost.iloc[0])}: {listed(source.path.name for source in strata.sources)} gives no area for "
            f"stratum {listed(names)} in {spans(lost['year'])}, with {counted(len(lost), 'tow')}. "
            f"Add the area, or give exclude the rule stratum={','.join(names[:20])}."
        )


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


def _factors(tows: pd.DataFrame, conversions: Dataset | None) -> tuple[np.ndarray, list[str]]:
    """The product of the factors that apply to each tow, and the places of those that name no tow's label."""
    factors, idle = np.ones(len(tows)), list[str]()
    if conversions is None:
        return factors, idle
    rows = conversions.frame
    labels = [name for name in ("survey", "vessel", "gear") if name in rows]
    if lacking := [name for name in labels if name not in tows]:
        raise InputError(f"conversions are by {lacking[0]}, but the tows have none. Name it in columns.")
    for (_, row), applies in zip(rows.iterrows(), in_force(rows, tows["year"].to_numpy()), strict=True):
        if not row["factor"] > 0:
            raise InputError(f"{place_of(row)}: the factor is zero. Give what the catch is multiplied by.")
        in_years = applies.any()
        for name, label in row[labels].dropna().items():
            applies = applies & (tows[name].astype("str").str.casefold() == label.casefold()).to_numpy()
        factors[applies] *= row["factor"]
        if in_years and not applies.any():
            idle.append(place_of(row))
    return factors, idle
