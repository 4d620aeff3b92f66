"""How much of the stock each year's survey reached, and how far its total rests on single tows."""

import numpy as np
import pandas as pd

from scrbook.analysis.sampling import Sampling
from scrbook.methods.survey.design import SURVEY_YEAR
from scrbook.methods.survey.stations import Stations

_FILLED_FROM = 1.05  # a smaller gap cannot move the result, and the total stays as the agencies give it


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


def cut_short(stations: Stations, year: int) -> bool:
    """Whether that year missed strata which no year has fished, and which therefore cannot be filled in."""
    strata, keys = stations.strata, ["survey", "stratum"]
    fished = strata.set_index(keys).index.isin(stations.design.strata.set_index(keys).index)
    areas = strata.assign(fished=strata["area"] * fished).groupby("year")[["fished", "area"]].sum()
    shares = areas["fished"] / areas["area"]
    return bool((shares / shares.shift()).get(year, 1) < 0.9)


def _pivoted(table: pd.DataFrame, survey: str, name: str) -> pd.DataFrame:
    return table[table["survey"] == survey].pivot(index="stratum", columns="year", values=name)


def _usual_share(totals: pd.DataFrame, areas: pd.DataFrame, gaps: pd.DataFrame) -> pd.Series:
    """By year, the share of the total that its gaps usually hold."""
    seen = totals.mask(gaps)
    values, known = seen.fillna(0).to_numpy(), seen.notna().to_numpy(float)
    # Each total as a stratum's share times a year's level, fitted to the margins of what was seen.
    shares, tiny = np.ones(len(seen)), np.finfo(float).tiny
    for _ in range(100):
        levels = values.sum(axis=0) / np.maximum(shares @ known, tiny)
        shares = values.sum(axis=1) / np.maximum(known @ levels, tiny)
    usual = areas.notna().astype(float).mul(shares, axis="index")
    return usual.where(gaps, 0).sum() / usual.sum()


def _gaps(fished: pd.DataFrame, in_force: pd.DataFrame, survey: str, sampling: Sampling) -> pd.DataFrame:
    """By year: the share that its missing strata usually hold, and its total with them and on the common strata."""
    totals = _pivoted(fished, survey, "total")
    gaps = sampling.gaps.reindex_like(totals)
    missed = _usual_share(totals, _pivoted(in_force, survey, "area").reindex_like(totals), gaps)
    common = totals.loc[sampling.common()].sum(skipna=False, min_count=1)
    filled = totals.mask(gaps).sum(min_count=1) / (1 - missed)
    return pd.DataFrame({"usually_in_gaps": missed, "gaps_filled": filled, "on_common_strata": common})


def filling(fished: pd.DataFrame, in_force: pd.DataFrame, measure: str) -> pd.DataFrame:
    """For each survey and year that missed enough strata to matter: what raises its total, and the CV of that.

    A stratum that was fished and found empty is never filled in, since the stock may have left it.
    """
    rows = []
    for survey in fished["survey"].unique():
        totals = _pivoted(fished, survey, measure)
        areas = _pivoted(in_force, survey, "area").reindex_like(totals)
        gaps = _pivoted(fished, survey, "area").isna() & areas.notna()
        shares = _usual_share(totals, areas, gaps) if gaps.any(axis=None) else pd.Series(dtype=float)
        for year, share in shares[shares.between(1 - 1 / _FILLED_FROM, 1, "neither")].items():
            # How well the same strata would have stood for the whole in the years that fished them all.
            own = totals[areas[year].notna()]
            own = own.loc[:, own[gaps[year][own.index]].notna().all()]
            raised = np.log(
                own.sum() / own[~gaps[year][own.index]].sum().where(lambda total: total > 0)
            ).dropna()
            cv = raised.std() * np.sqrt(1 + 1 / len(raised)) if len(raised) > 2 else share
            rows.append((survey, year, 1 / (1 - share), cv))
    return pd.DataFrame(rows, columns=[*SURVEY_YEAR, "factor", "cv"]).astype(
        {"year": int, "factor": float, "cv": float}
    )


def filled_in(totals: pd.DataFrame, filling: pd.DataFrame, measure: str) -> pd.DataFrame:
    """The totals with the strata that were missed, and with the error of that in their SEs."""
    if filling.empty:
        return totals
    by = totals[SURVEY_YEAR].merge(filling, "left").fillna({"factor": 1, "cv": 0})
    se = by["factor"] * np.hypot(totals[f"{measure}_se"], by["cv"] * totals[measure])
    return totals.assign(**{measure: by["factor"] * totals[measure], f"{measure}_se": se})
