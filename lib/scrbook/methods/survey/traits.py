"""What each survey was like: one table, in which a survey that is unlike the others shows."""

from calendar import month_abbr

import numpy as np
import pandas as pd

from scrbook.methods.survey.ages import Ages
from scrbook.methods.survey.conversions import LABELS
from scrbook.methods.survey.design import SURVEY_YEAR, ratio
from scrbook.methods.survey.lengths import Lengths
from scrbook.methods.survey.stations import Stations


def traits_table(stations: Stations, lengths: Lengths | None, ages: Ages | None) -> pd.DataFrame:
    """A row for each survey and year. A trait that the files do not show has no column."""
    tows, design = stations.frame, stations.design
    of_tow, of_part = design.year_of_tow, design.year_of_tow[stations.parts["tow"]]
    table = design.years[[*SURVEY_YEAR, "tows"]].copy()
    if "month" in tows:
        table["season"] = tows["month"].groupby(of_tow).agg(lambda months: in_words(months.dropna()))
    for label in (label for label in LABELS if label in tows):
        names = stations.converted.described(label).groupby(design.year_of_tow[stations.sample_of_tow])
        table[label] = names.agg(lambda each: ", ".join(each.value_counts().index))
    if stations.conversions:
        table["factor"] = tows["factor"].groupby(of_tow).mean()
    table["swept_area"] = tows["swept_area"].groupby(of_tow).median()
    table["empty_share"] = pd.Series(catch_sizes(stations) == 0).groupby(of_tow).mean()
    known = (lengths.known if lengths else stations.parts)[["weight", "number"]]
    sums = known[(known > 0).all(axis="columns")].groupby(pd.Series(of_part)).sum()
    table["mean_weight"] = sums["weight"] / sums["number"]
    if lengths:
        amount = lengths.sizes
        table["weight_from_lengths"] = lengths.weight_from_lengths.groupby(of_part).median()
        table["measured"] = stations.share_of_total(amount, lengths.measured > 0)
        if (sexed := lengths.sexed) is not None:
            table["sexed"] = ratio(stations.share_of_total(amount, sexed), table["measured"])
    if lengths and ages:
        table["aged"] = ratio(ages.aged, np.bincount(of_part, lengths.measured, len(table)))
    return table.dropna(axis="columns", how="all")


def catch_sizes(stations: Stations) -> np.ndarray:
    """What each tow caught: in kg, or in numbers if nothing was weighed."""
    amounts = stations.filled(stations.parts)
    name = "weight" if amounts["weight"].gt(0).any() else "number"
    return stations.sum_parts @ amounts[name].to_numpy()


def seasons(months: pd.Series | pd.Index) -> list[list[int]]:
    """The runs of months that are parted by two months or more without a tow. A run may pass New Year."""
    fished = sorted({int(month) for month in months})
    gaps = [(month - before - 1) % 12 for before, month in zip(np.roll(fished, 1), fished, strict=True)]
    starts = [i for i, gap in enumerate(gaps) if gap >= 2] or [0]
    ends = [*starts[1:], starts[0] + len(fished)]
    return [(fished * 2)[start:end] for start, end in zip(starts, ends, strict=True) if fished]


def in_words(months: pd.Series | pd.Index) -> str:
    """Such as "Mar, Jul–Aug"."""
    return ", ".join(
        "–".join(dict.fromkeys([month_abbr[run[0]], month_abbr[run[-1]]])) for run in seasons(months)
    )
