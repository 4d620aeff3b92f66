"""Which strata hold in each year, and which of them a tow lies in."""

from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of
from scrbook.inputs.survey.names import RANGES, from_exchange
from scrbook.methods.survey.design import SURVEY_YEAR
from scrbook.text.phrases import counted, listed, spans

UNNAMED = "Survey"
OUTSIDE = "in no stratum"


def in_force(rows: pd.DataFrame, years: np.ndarray) -> np.ndarray:
    """Whether each of `rows` holds in each of `years`. A blank sets no limit."""
    limits = rows.reindex(columns=["year", "first_year", "last_year"]).to_numpy(float)
    only, first, last = limits.T[:, :, None]
    return ~(years < np.fmax(only, first)) & ~(years > np.fmin(only, last))


def _with_designs(rows: pd.DataFrame) -> pd.DataFrame:
    """A design holds until the next begins, and the first also before its year."""
    if "design_year" not in rows or {"year", "first_year", "last_year"} & set(rows):
        return rows
    designs = rows["design_year"].groupby(rows.get("survey", np.zeros(len(rows))))
    ends = designs.transform(lambda years: years.map(lambda year: years[years > year].min() - 1))
    starts = rows["design_year"].where(rows["design_year"] > designs.transform("min"))
    return rows.assign(first_year=starts, last_year=ends)


def by_year(strata: Dataset, surveys: pd.DataFrame) -> pd.DataFrame:
    """The strata of each survey and year. Of two rows that hold for a stratum, the later replaces the earlier."""
    rows = _with_designs(strata.frame)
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
    table = rows.iloc[row].astype({"stratum": "str"})
    table = table.assign(**{name: surveys[name].array[survey] for name in SURVEY_YEAR})
    return table.drop_duplicates([*SURVEY_YEAR, "stratum"], keep="last", ignore_index=True)


def refuse_unknown(tows: pd.DataFrame, strata: Dataset) -> None:
    if len(lost := tows[tows["area"].isna()]):
        names = lost["stratum"].unique()
        raise InputError(
            f"{place_of(lost.iloc[0])}: {listed(source.path.name for source in strata.sources)} gives no area for "
            f"stratum {listed(names)} in {spans(lost['year'])}, with {counted(len(lost), 'tow')}. "
            f"Add the area, or give exclude the rule stratum={','.join(names[:20])}."
        )


def placed(tows: Dataset, strata: Dataset) -> Dataset:
    """The tows with their strata, where those are defined by ranges or rectangles and the tows name none."""
    frame = tows.frame
    by = [name for name in RANGES if {f"{name}_min", f"{name}_max"} & set(strata.frame)]
    by += ["rectangle"] if "rectangle" in strata.frame else []
    named = "stratum" in frame and frame["stratum"].notna().any()
    # An exchange file's own strata are often of another design than the user's.
    if named and not (by and from_exchange(tows)):
        return tows.drop(frame["stratum"].isna(), OUTSIDE)
    if not by:
        raise InputError(
            'The tows have no stratum. Name theirs in columns, such as "tows.stratum" = "StatRec"; or define each '
            "of the strata by a list of rectangles, or by depth_min, depth_max, latitude_min and latitude_max."
        )
    if lacking := [name for name in by if name not in frame]:
        raise InputError(f"The strata go by {lacking[0]}, but the tows have none. Name it in columns.")
    keys = frame.assign(survey=frame.get("survey", UNNAMED)).astype({"survey": "str"})
    labels = pd.Series(index=frame.index, dtype="str")
    for key, rows in by_year(strata, keys[SURVEY_YEAR].drop_duplicates()).groupby(SURVEY_YEAR):
        own = frame[(keys[SURVEY_YEAR] == list(key)).all(axis="columns")]
        within, touching = (_limits_met(own, rows, by, ends) for ends in ("left", "both"))
        inside, touching = within == len(by), touching == len(by)
        if len(twice := own[inside.sum(axis=0) > 1]):
            both = rows["stratum"][inside[:, own.index.get_loc(twice.index[0])]]
            raise InputError(
                f"{place_of(twice.iloc[0])}: the tow lies in both stratum {listed(both)}. "
                "Give the strata limits that do not overlap."
            )
        # An upper limit belongs to the next stratum, if there is one.
        best = rows["stratum"].to_numpy()[np.where(touching, within, -1).argmax(axis=0)]
        labels[own.index] = pd.Series(best, own.index).where(touching.any(axis=0))
    return replace(tows, frame=frame.assign(stratum=labels.astype("category"))).drop(labels.isna(), OUTSIDE)


def _limits_met(tows: pd.DataFrame, strata: pd.DataFrame, by: list[str], ends: str) -> np.ndarray:
    """In how many of the ways `by` each tow lies in each stratum, with a row for each stratum."""
    met = np.zeros((len(strata), len(tows)), dtype=int)
    for name in by:
        if name == "rectangle":
            lists = strata[name].astype("str").fillna("").str.upper().str.findall(r"[^\s,;|+]+")
            met += np.array([tows[name].astype("str").str.upper().isin(each) for each in lists])
            continue
        limits = strata.reindex(columns=[f"{name}_min", f"{name}_max"]).to_numpy(float)
        values = tows[name].to_numpy(float)
        if name == "depth":  # which some write as a height
            limits, values = np.abs(limits), np.abs(values)
        limits = np.where(limits[:, :1] > limits[:, 1:], limits[:, ::-1], limits)
        low, high = limits.T[:, :, None]
        below = values < high if ends == "left" else values <= high
        met += ((values >= low) | np.isnan(low)) & (below | np.isnan(high))
    return met
