"""How much of the stock each year's survey reached, and how far its total rests on single tows."""

import numpy as np
import pandas as pd

from scrbook.analysis.sampling import Sampling
from scrbook.methods.survey.design import SURVEY_YEAR
from scrbook.methods.survey.stations import Stations


def coverage_table(stations: Stations, densities: np.ndarray, samplings: dict[str, Sampling]) -> pd.DataFrame:
    """A row for each survey and year. `densities` has one value for each tow, in the unit of the index."""
    design = stations.design
    strata = design.strata.assign(total=design.by_stratum(densities[:, None])[0][:, 0])
    tows = stations.frame.assign(adds=densities * design.area_per_tow[:, 0], empty=densities == 0)
    table = design.years.set_index(SURVEY_YEAR).drop(columns="area")
    total = strata.groupby(SURVEY_YEAR)["total"].sum(skipna=False)
    table["empty_tows"] = tows.groupby(SURVEY_YEAR)["empty"].sum()
    table["strata"] = strata.groupby(SURVEY_YEAR).size()
    table["area_fished"] = area_fished(stations)
    gaps = {name: _gaps(strata, stations.strata, name, sampling) for name, sampling in samplings.items()}
    table = table.join(pd.concat(gaps, names=SURVEY_YEAR))
    lone = strata["total"].where(strata["tows"] == 1, 0)
    table["in_one_tow_strata"] = lone.groupby([strata["survey"], strata["year"]]).sum() / total

    at = tows["adds"].fillna(0).groupby(design.year_of_tow).idxmax().to_numpy()
    adds, own = tows["adds"].to_numpy()[at], strata.iloc[design.stratum_of_tow[at]]
    # The stratum's other tows then stand for all of it.
    rest = (own["total"] - adds) * own["tows"] / np.maximum(own["tows"] - 1, 1)
    table["largest_tow"], table["in_largest_tow"] = tows["tow"].astype("str").to_numpy()[at], adds / total
    table["without_largest_tow"] = total - (own["total"] - rest).to_numpy()
    return table.assign(total=total).reset_index()


def area_fished(stations: Stations) -> pd.Series:
    """As a share of the strata in force."""
    fished = stations.design.years.set_index(SURVEY_YEAR)["area"]
    return (fished / stations.strata.groupby(SURVEY_YEAR)["area"].sum()).round(12)


def _gaps(fished: pd.DataFrame, in_force: pd.DataFrame, survey: str, sampling: Sampling) -> pd.DataFrame:
    """By year: the share that its missing strata usually hold, and its total with them and on the common strata."""
    totals, areas = (
        each[each["survey"] == survey].pivot(index="stratum", columns="year", values=name)
        for each, name in ((fished, "total"), (in_force, "area"))
    )
    areas, gaps = areas.reindex_like(totals), sampling.gaps.reindex_like(totals)
    seen = totals.mask(gaps)
    values, known = seen.fillna(0).to_numpy(), seen.notna().to_numpy(float)
    # Each total as a stratum's share times a year's level, fitted to the margins of what was seen.
    shares, tiny = np.ones(len(seen)), np.finfo(float).tiny
    for _ in range(100):
        levels = values.sum(axis=0) / np.maximum(shares @ known, tiny)
        shares = values.sum(axis=1) / np.maximum(known @ levels, tiny)
    usual = areas.notna().astype(float).mul(shares, axis="index")
    missed = usual.where(gaps, 0).sum() / usual.sum()
    common = totals.loc[sampling.common()].sum(skipna=False, min_count=1)
    filled = seen.sum(min_count=1) / (1 - missed)
    return pd.DataFrame({"usually_in_gaps": missed, "gaps_filled": filled, "on_common_strata": common})
