"""Whether a survey's tables agree with one another, and what was filled in where they do not."""

import re

import numpy as np
import pandas as pd

from scrbook.checks import Check, check
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of, quoted
from scrbook.models.survey.ages import Ages
from scrbook.models.survey.checks import MOVES, rounded, up_to, when
from scrbook.models.survey.design import ratio
from scrbook.models.survey.lengths import Lengths
from scrbook.models.survey.stations import ORPHAN, Stations
from scrbook.phrases import counted, listed, spans

_STANDARDIZED = r"cpue|dens|(?<![a-z])(?:std|per(?![a-z]))|standard|km2|nm2|/ ?(?:h|nm|km)"
# Grams over mm³, from well under an eel's to well over a crab's or a shrimp's by its carapace.
_THINNEST, _STOUTEST = 2e-7, 3e-3


def on_records(stations: Stations, lengths: Lengths | None, ages: Ages | None) -> list[Check]:
    found = [*_orphans(stations, lengths, ages), _catches(stations, lengths), _swept_areas(stations)]
    found += _corrected_twice(stations)
    if lengths:
        found += [_unmeasured(lengths), _raising(lengths)]
    return [*found, _unaged(ages)] if ages else found


def _by_year(stations: Stations, values: pd.Series) -> np.ndarray:
    """What some amount of each part adds to each survey's total."""
    by_tow = stations.sum_parts @ values.fillna(0).to_numpy(float)[:, None]
    return stations.design.by_year(stations.densities(by_tow))[0][:, 0]


def _at_most(shares: np.ndarray, years: pd.DataFrame) -> str:
    return f"{up_to(shares.max())} of a year's total, in {when(years.iloc[[shares.argmax()]], years)}"


def _tows_of(records: pd.DataFrame) -> str:
    tows = records.drop_duplicates([key for key in ("year", "tow") if key in records])
    named = listed(tows["tow"], 3)
    return (
        f"{counted(len(tows), 'tow')} ({named}, in {spans(tows['year'])})"
        if "year" in tows
        else f"{counted(len(tows), 'tow')} ({named})"
    )


def _animals(records: pd.DataFrame, kind: str) -> str:
    return counted(round(records["number"].sum()) if "number" in records else len(records), f"{kind} animal")


def _orphans(stations: Stations, lengths: Lengths | None, ages: Ages | None) -> list[Check]:
    if not stations.catches and not lengths:
        return []
    found: list[tuple[pd.DataFrame, str]] = []
    if stations.catches and len(rows := stations.catches.frame[stations.catch_positions == ORPHAN]):
        found.append(
            (
                rows,
                f"Left out, as no such tow is listed: the catches of {_tows_of(rows)}. The index may be too low.",
            )
        )
    if lengths and len(rows := lengths.orphans):
        found.append(
            (rows, f"Left out, as no such tow is listed: {_animals(rows, 'measured')} of {_tows_of(rows)}.")
        )
    if lengths and len(rows := lengths.without_catch):
        found.append(
            (rows, f"Left out, as no such catch is listed: {_animals(rows, 'measured')} of {_tows_of(rows)}.")
        )
    sentences = [sentence for _, sentence in found]
    if ages and len(rows := ages.orphans):
        sentences.append(
            f"Kept for their year's key, though no such tow is listed: {_animals(rows, 'aged')}."
        )
    finding = " ".join(sentences) or "Every catch and animal belongs to a listed tow."
    advice = (
        f"See {listed(place_of(rows.iloc[0]) for rows, _ in found)}. Correct the tow's number, or add the tow or its "
        "catch. If those tows were rejected, nothing is amiss."
    )
    return [
        check("Records without a tow", not found, finding, advice, size=sum(len(rows) for rows, _ in found))
    ]


def _ruled_by(data: Dataset | None, columns: tuple[str, ...]) -> bool:
    """Whether a rule on one of these columns of ours has left out more than a stray record."""
    if data is None:
        return False
    theirs = {source.columns.get(name, name).split(" ")[0] for source in data.sources for name in columns}
    pattern = rf"\b(?:{'|'.join(map(re.escape, {*columns, *theirs}))}) ?[<>=! ]"
    lost = sum(count for why, count in data.dropped.items() if re.search(f"cluded by .*{pattern}", why, re.I))
    return lost > 0.01 * data.records_read or (lost > 0 and data.name == "catches")


def _catches(stations: Stations, lengths: Lengths | None) -> Check:
    years, known = stations.design.years, lengths.known if lengths else stations.parts
    doubts = []
    if len(rows := stations.without_catch):
        doubts.append(f"Left out for a blank catch: {_tows_of(rows)}.")
    rows_by_year = np.bincount(stations.design.year_of_tow[known["tow"]], minlength=len(years))
    if len(silent := years[rows_by_year == 0]):
        doubts.append(f"No tow has a catch in {when(silent, years)}, so the index is zero there.")
    if _ruled_by(stations.catches, ("weight", "number")):
        doubts.append("A tow whose catch was left out for its size counts as empty.")
    amounts, filled = stations.filled(known), list[str]()
    for name, other in (("weight", "number"), ("number", "weight")):
        # Where no numbers were recorded they all come from the lengths, whose gaps have a check of their own.
        guessed = amounts[name].where((known[name] != amounts[name]) & stations.parts[name].notna().any())
        if count := int((guessed > 0).sum()):
            shares = ratio(_by_year(stations, guessed), _by_year(stations, amounts[name]), 0)
            said = f"The {name} of {counted(count, 'catch', 'catches')} was taken from the {other}"
            (doubts if shares.max() > MOVES else filled).append(f"{said}, for {_at_most(shares, years)}.")
    caught = known.loc[(known["weight"] > 0) | (known["number"] > 0), "tow"].nunique()
    empty = f"Of {counted(len(stations.frame), 'tow')}, {len(stations.frame) - caught:,} caught nothing."
    finding = " ".join([*doubts, empty, *filled])
    advice = "Fill in the catches, with 0 for none. Leave out a tow, or a year, by its number with exclude."
    return check("Catches", not doubts, finding, advice, see="coverage")


def _swept_areas(stations: Stations) -> Check:
    tows, years = stations.frame, stations.design.years
    usual = tows.groupby("survey")["swept_area"].transform("median")
    relative = tows["swept_area"] / usual
    by_year = relative.groupby(stations.design.year_of_tow).median()
    finding = (
        f"The median tow sweeps {tows['swept_area'].median():.3g} in the unit of the strata, so the area fished holds "
        f"{rounded(stations.trawlable_units)} trawlable units."
    )
    # Square km for square nautical miles is the smallest slip, at 3.4. Tows of half the usual time are common.
    if len(odd := years[~by_year.between(1 / 3, 3)]):
        finding += f" Tows are over three times larger or smaller in {when(odd, years)}."
    elif len(odd := tows[~relative.between(1 / 8, 8)]):
        finding += f" Over eight times larger or smaller: {_tows_of(odd)}."
    if len(odd):
        finding += " Their densities may be wrong by as much."
    advice = "Look for another unit or a slip there. Correct it, or leave those tows out with exclude."
    return check("Swept area", odd.empty, finding, advice, size=len(odd))


def _corrected_twice(stations: Stations) -> list[Check]:
    source = stations.catches or stations.tows
    headings = {each.columns.get(name, "") for each in source.sources for name in ("weight", "number")}
    signs = [
        f"their heading is {quoted(each)}"
        for each in sorted(headings)
        if re.search(_STANDARDIZED, each, re.I)
    ]
    # A small catch is counted whole, so it has no decimals until it is scaled.
    small = stations.parts["number"][stations.parts["number"].between(0, 20, "neither")]
    scaled_here = any({"multiply_by", "divide_by"} & set(each.columns) for each in source.sources)
    if len(small) >= 10 and ((small - small.round()).abs() > 1e-6).mean() > 0.5 and not scaled_here:
        signs.append("most of the small numbers caught are not whole")
    swept = stations.frame["swept_area"]
    if not signs or (
        swept.groupby(stations.frame["survey"]).nunique().max() == 1 and not stations.conversions
    ):
        return []
    finding = f"The catches may have been standardized already, and so be corrected twice: {listed(signs)}."
    advice = (
        "Give the catches as they were caught; or give every tow the standard swept area, and no conversions."
    )
    return [Check("Corrected twice", "warn", finding, advice)]


def _unmeasured(lengths: Lengths) -> Check:
    stations, design, years = lengths.stations, lengths.stations.design, lengths.stations.design.years
    amount = lengths.amounts["weight" if lengths.amounts["weight"].gt(0).any() else "number"]
    lacking = (lengths.measured == 0) & (amount > 0)
    finding = f"Of {counted(int((amount > 0).sum()), 'catch', 'catches')}, {lacking.sum():,} had no lengths."
    in_stratum = (design.sum_tows @ (stations.sum_parts @ lengths.measured))[design.stratum_of_tow]
    alone = in_stratum[stations.parts["tow"]] == 0
    filled, lost = (
        ratio(_by_year(stations, amount.where(lacking & each)), _by_year(stations, amount), 0)
        for each in (~alone, alone)
    )
    none = (lost == 1) | (
        np.isnan(lengths.at_length).any(axis=1) @ design.sum_tows.T @ design.sum_strata.T > 0
    )
    lost = np.where(none, 0, lost)
    for shares, said in (
        (filled, "Those that took their strata's lengths make"),
        (lost, "The numbers at length omit strata with no lengths at all, which hold"),
    ):
        if shares.any():
            finding += f" {said} {_at_most(shares, years)}."
    if none.any():
        finding += f" There are no numbers at length for {when(years[none], years)}."
    passed = (
        filled.max() <= 2 * MOVES
        and lost.max() <= MOVES / 2
        and not none[years["year"] == years["year"].max()].any()
    )
    advice = "Look for those tows' lengths, or join a stratum that has none to a like one."
    return check(
        "Catches without lengths", passed, finding, advice, size=(filled + lost).max(), see="lengths"
    )


def _raising(lengths: Lengths) -> Check:
    stations, years, animals = lengths.stations, lengths.stations.design.years, lengths.animals
    measured, number = pd.Series(lengths.measured), lengths.amounts["number"]
    used, doubts = lengths.raised.fillna(number).where(measured > 0), []

    def mark(odd: np.ndarray, said: str) -> None:
        if odd.any():
            doubts.append(f"{said} in {when(years[odd], years)}.")

    apart = ratio(_by_year(stations, used), _by_year(stations, number.where(measured > 0)), 1)
    mark(
        np.abs(apart - 1) > 2 * MOVES,
        "The lengths raised by weight differ from the numbers caught by over a fifth",
    )
    too_many = (used < 0.8 * measured).groupby(stations.design.year_of_tow[stations.parts["tow"]]).sum()
    sampled = used.groupby(stations.design.year_of_tow[stations.parts["tow"]]).count()
    mark(
        (too_many > MOVES * sampled).reindex(years.index, fill_value=False).to_numpy(),
        "Samples exceed their catches",
    )
    cubes = ratio(lengths.sum_by_part(animals["number"] * animals["length"] ** 3), measured)
    stoutness = pd.Series(ratio(1000 * lengths.amounts["weight"], used * cubes)).replace(0, np.nan)
    stoutness = (
        stoutness.groupby(stations.design.year_of_tow[stations.parts["tow"]]).median().reindex(years.index)
    )
    mark(
        ((stoutness < _THINNEST) | (stoutness > _STOUTEST)).to_numpy(),
        "The weights do not suit lengths in mm",
    )
    if animals["file"].nunique() > 1 and (files := animals.groupby("part")["file"].nunique()).max() > 1:
        doubts.append(
            f"The lengths of {counted(int((files > 1).sum()), 'catch', 'catches')} were added up from several files."
        )
    advice = (
        'Give weights in kg and lengths in mm, as with length = "cm * 10" in columns, and each animal once.'
    )
    if _ruled_by(lengths.records, ("length", "sex")):
        doubts.append("Animals were left out by length or sex before their samples were raised.")
        advice = "Choose a part of the stock with min_length, max_length and sexes, and not with include or exclude."
    finding = "The samples agree with the catches in number and weight."
    if doubts:
        finding = " ".join([*doubts, "The numbers at length and at age may therefore be wrong."])
    return check("Raising of lengths", not doubts, finding, advice)


def _unaged(ages: Ages) -> Check:
    years, shares = ages.lengths.stations.design.years, np.where(ages.has_ages, ages.not_aged, 0)
    finding = "The keys give every animal an age."
    if shares.any():
        finding = f"The numbers at age omit the lengths that no key covers: {_at_most(shares, years)}."
    if not ages.has_ages.all():
        finding += f" There are no numbers at age for {spans(years.loc[~ages.has_ages, 'year'])}."
    advice = (
        "Age more of the lengths that lack ages, or set a wider key_width. The youngest ages suffer most."
    )
    return check(
        "Animals without an age", shares.max() <= MOVES / 2, finding, advice, size=shares.max(), see="ages"
    )
