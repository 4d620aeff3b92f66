"""A survey's results, in the forms in which the other reports read them."""

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.methods.survey.ages import Ages
from scrbook.methods.survey.coverage import area_fished
from scrbook.methods.survey.design import SURVEY_YEAR, summed
from scrbook.methods.survey.lengths import Lengths, Subset
from scrbook.methods.survey.stations import Stations
from scrbook.methods.survey.strata import UNNAMED
from scrbook.text.phrases import spans

MEASURES = ["biomass", "number"]
_ESTIMATES = [f"{measure}{end}" for measure in MEASURES for end in ("", "_se", "_lower", "_upper")]


def _timing(stations: Stations) -> dict[str, np.ndarray]:
    """Each survey's middle as a fraction of the year, if every survey's tows have months."""
    months = stations.frame.reindex(columns=["month"])["month"].groupby(stations.design.year_of_tow)
    # By the median, since a winter survey may have a few tows in December.
    timing = ((months.median() - 0.5) / 12).round(3)
    return {"timing": timing.to_numpy()} if timing.notna().all() else {}


def densities(stations: Stations, lengths: Lengths | None, subset: Subset) -> pd.DataFrame:
    if lengths:
        caught = lengths.caught(subset)
    elif stations.converted.by_length:
        raise InputError("conversions go by length, so they need the measured animals. Give length_data.")
    elif subset.is_whole:
        caught = stations.sum_parts @ stations.filled(stations.parts).to_numpy()
    else:
        raise InputError(
            "min_length, max_length and sexes choose among the measured animals. Give length_data."
        )
    tows = stations.frame.filter([*SURVEY_YEAR, "tow", "stratum", "division", "latitude", "longitude"])
    tows[MEASURES] = stations.densities_of(caught)
    tows[["catch_weight", "catch_number"]] = caught
    return tows.join(stations.frame[["factor", "factor_number", "swept_area", "area"]])


def _sum_of_strata(strata: pd.DataFrame, by: list[pd.Series]) -> pd.DataFrame:
    df = np.maximum(strata["tows"] - 1, 1)
    sums = [summed(name, strata[name], strata[f"{name}_se"].fillna(0), df, by) for name in MEASURES]
    return pd.concat([*sums, strata["tows"].groupby(by).sum()], axis="columns")


def totals(stations: Stations, strata: pd.DataFrame) -> pd.DataFrame:
    table = _sum_of_strata(strata, [strata["survey"], strata["year"]])
    return table.assign(area_fished=area_fished(stations), **_timing(stations)).reset_index()


def with_given(found: pd.DataFrame | None, given: Dataset | None) -> pd.DataFrame:
    """The totals from tows, and those that came ready made."""
    tables = [] if found is None else [found]
    if given:
        rows = given.frame.reindex(
            columns=["biomass", "biomass_se", "biomass_df", "variance_of_mean", "trawlable_units"]
        )
        se = rows["biomass_se"].fillna(np.sqrt(rows["variance_of_mean"]) * rows["trawlable_units"] / 1000)
        if not (se / rows["biomass"]).between(0.001, 10).any():
            raise InputError(
                "totals has no standard errors that suit its biomass. Give biomass and biomass_se in tonnes; or, in "
                "place of the SE, variance_of_mean for the kg in a tow, with trawlable_units."
            )
        name = found["survey"].iloc[0] if found is not None and found["survey"].nunique() == 1 else UNNAMED
        years = given.frame.assign(survey=given.frame.get("survey", name)).astype({"survey": "str"})
        df = rows["biomass_df"].fillna(np.inf)
        tables.append(
            summed("biomass", rows["biomass"], se, df, [years["survey"], years["year"]]).reset_index()
        )
    table = pd.concat(tables).sort_values(SURVEY_YEAR, ignore_index=True)
    if len(twice := table.loc[table.duplicated(SURVEY_YEAR), "year"]):
        raise InputError(
            f"There are both tows and a given total for {spans(twice)}. "
            f"Give exclude the rule totals.year={','.join(map(str, twice.unique()))}."
        )
    names = dict.fromkeys(
        [*SURVEY_YEAR, *_ESTIMATES, "tows", "area_fished", "biomass_df", "number_df", *table]
    )
    return table.reindex(columns=list(names)).astype({"tows": "Int64"})


def by_stratum(stations: Stations, densities: pd.DataFrame) -> pd.DataFrame:
    table = stations.design.strata.merge(stations.strata.drop(columns="area"), "left")
    total, variance = stations.design.by_stratum(densities[MEASURES].to_numpy())
    for column, name in enumerate(MEASURES):
        table[name] = total[:, column]
        table[f"{name}_se"] = np.where(table["tows"] > 1, np.sqrt(variance[:, column]), np.nan)
    return table


def by_division(strata: pd.DataFrame) -> pd.DataFrame:
    if "division" not in strata:
        return pd.DataFrame()
    divisions = strata["division"].astype("str").fillna("None given")
    return _sum_of_strata(strata, [strata["survey"], divisions, strata["year"]]).reset_index()


def _long(rows: pd.DataFrame, name: str, classes: np.ndarray, **values: np.ndarray) -> pd.DataFrame:
    """Each of `rows` once for each class."""
    table = rows.loc[rows.index.repeat(len(classes))].reset_index(drop=True)
    table.insert(len(rows.columns), name, np.tile(classes, len(rows)))
    return table.assign(**{column: each.ravel() for column, each in values.items()})


def at_length(lengths: Lengths) -> pd.DataFrame:
    stations, design = lengths.stations, lengths.stations.design
    number, se = design.by_year(stations.densities(lengths.at_length) / 1e6)
    measured = np.bincount(design.year_of_tow[stations.parts["tow"]], lengths.measured, len(design.years))
    if not (number > 0).any():
        raise InputError(
            "The lengths cannot be raised to the catches, which have neither a number nor a sample_weight. "
            "Name one in columns, or set weight_a and weight_b."
        )
    table = _long(design.years[SURVEY_YEAR], "length", lengths.edges, number=number)
    by_year = {"sample_size": measured, **_timing(stations)}
    table = table.assign(**{name: each.repeat(len(lengths.edges)) for name, each in by_year.items()})
    table["number_se"] = se.ravel()
    return table[(number.sum(axis=1) > 0).repeat(len(lengths.edges))].reset_index(drop=True)


def at_age(ages: Ages) -> pd.DataFrame:
    design = ages.lengths.stations.design
    numbers = (design.sum_strata @ ages.numbers)[ages.has_ages]
    return _long(design.years.loc[ages.has_ages, SURVEY_YEAR], "age", ages.ages, index=numbers / 1e6)


def standard_tow(stations: Stations) -> float:
    """The area that it sweeps: the median's, rounded so that a new year seldom moves it."""
    return float(f"{stations.frame['swept_area'].median():.2g}")


def stratum_means(ages: Ages) -> pd.DataFrame:
    """Several surveys are told apart as stocks."""
    stations, design = ages.lengths.stations, ages.lengths.stations.design
    kept = ages.has_ages[design.year_of_stratum]
    means = (ages.numbers / design.areas * standard_tow(stations))[kept]
    table = _long(design.strata.loc[kept, [*SURVEY_YEAR, "stratum"]], "age", ages.ages, mean_per_tow=means)
    return (
        table.rename(columns={"survey": "stock"})
        if table["survey"].nunique() > 1
        else table.drop(columns="survey")
    )
