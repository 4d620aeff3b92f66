"""Whether a survey's tables agree with one another, and what was filled in where they do not."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from scrbook.analysis import rules
from scrbook.checks import Check, check
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of, quoted
from scrbook.inputs.survey.names import CATCH, TOW, from_exchange
from scrbook.methods.survey.ages import Ages
from scrbook.methods.survey.checks import MOVES, up_to, when
from scrbook.methods.survey.design import ratio
from scrbook.methods.survey.lengths import Lengths
from scrbook.methods.survey.stations import ORPHAN, Stations
from scrbook.methods.survey.strata import OUTSIDE
from scrbook.text.phrases import counted, listed, spans

_STANDARDIZED = r"cpue|dens|(?<![a-z])(?:std|per(?![a-z]))|standard|km2|nm2|/ ?(?:h|nm|km)"
# The condition factor in grams over mm³, from well under an eel's to well over a crab's or a shrimp's by its carapace.
_LEAST_CONDITION, _MOST_CONDITION = 2e-7, 3e-3


def on_records(stations: Stations, lengths: Lengths | None, ages: Ages | None) -> list[Check]:
    found = [*_orphans(stations, lengths, ages), _catches(stations, lengths), *stations.units]
    found += _corrected_twice(stations)
    if lengths:
        found += [_unmeasured(lengths), _raising(lengths)]
    return [*found, _unaged(ages)] if ages else found


def on_choice(read: Dataset, placed: Dataset, where: Sequence[rules.Rule], strata: Dataset) -> list[Check]:
    """Whether the tows that were left out could bias the mean.

    Checks:
        Tows chosen by their catch: Warns if a rule keeps or drops tows by their weight or number. The total is too
            high without the small or empty catches, and too low without the large ones.
            Remedy: Remove the rule. Reject a tow only for how it was fished.
        Tows outside the strata: Warns if over 5% of the tows lie in no stratum, and so are left out.
            Remedy: Check the strata's limits. If those tows are outside the stock's area, accept the warning.
    """
    tows, found = placed.frame, []
    # A rule is on the catch if it chooses otherwise when the catches are dealt to other tows.
    dealt = tows.assign(**{name: np.roll(tows[name], 1) for name in CATCH if name in tows})
    on_catch = [
        f"the rule {rules.wording(rule)}"
        for rule in where
        if (rules.holds(rule, tows, {}) != rules.holds(rule, dealt, {}))[
            tows.filter(CATCH[:2]).notna().any(axis=1)
        ].any()
    ]
    theirs = {source.columns.get(name, name).split(" ")[0] for source in read.sources for name in CATCH[:2]}
    pattern = rf"cluded by (.*\b(?:{'|'.join(map(re.escape, {*CATCH[:2], *theirs}))}) ?(?:[<>]|!?=+ ?0\b).*)"
    on_catch += [f"the rule {rule[1]}" for why in read.dropped if (rule := re.search(pattern, why, re.I))]
    if on_catch:
        finding = (
            f"Tows were chosen by their catch, with {listed(on_catch)}. That biases the total: it is too high "
            "without the small or empty catches, and too low without the large ones."
        )
        advice = "Remove the rule. Reject a tow only for how it was fished."
        found.append(Check("Tows chosen by their catch", "warn", finding, advice))
    if (outside := placed.dropped.get(OUTSIDE, 0)) and not any("cluded by" in why for why in strata.dropped):
        share = outside / (outside + len(tows))
        finding = f"Left out, as they lie in no stratum: {counted(outside, 'tow')}, or {share:.0%}."
        advice = "Check the strata's limits. If those tows are outside the stock's area, nothing is amiss."
        found.append(check("Tows outside the strata", share <= MOVES / 2, finding, advice, size=share))
    return found


def _at_most(shares: np.ndarray, years: pd.DataFrame) -> str:
    return f"{up_to(shares.max())} of a year's total, in {when(years.iloc[[shares.argmax()]], years)}"


def _tows_of(records: pd.DataFrame) -> str:
    count = counted(len(records.filter(TOW).drop_duplicates()), "tow")
    return f"{count} in {spans(records['year'])}" if "year" in records else count


def _see(records: pd.DataFrame) -> str:
    """The tows' numbers are for the assessor, and not for the reader."""
    return f"See tow {listed(records['tow'].unique(), 5)}, from {place_of(records.iloc[0])}."


def _animals(records: pd.DataFrame, kind: str) -> str:
    return counted(round(records["number"].sum()) if "number" in records else len(records), f"{kind} animal")


def _orphans(stations: Stations, lengths: Lengths | None, ages: Ages | None) -> list[Check]:
    """
    Checks:
        Records without a tow: Warns if a catch or a measured animal matches no tow, or a measured animal matches no
            catch. Those records are left out, so the index may be too low.
            Remedy: Correct the tow's number, or add the tow or its catch. If those tows were rejected, accept the
            warning.
    """
    if not stations.catches and not lengths:
        return []
    lost, sentences = [], []
    if stations.catches and len(rows := stations.catches.frame[stations.catch_positions == ORPHAN]):
        lost.append(rows)
        sentences.append(f"The catches of {_tows_of(rows)} match no listed tow, so the index may be too low.")
    for what, rows in {"tow": lengths.orphans, "catch": lengths.without_catch}.items() if lengths else ():
        if len(rows):
            lost.append(rows)
            sentences.append(
                f"Left out, as no such {what} is listed: {_animals(rows, 'measured')} of {_tows_of(rows)}."
            )
    if ages and len(rows := ages.orphans):
        sentences.append(f"The yearly age-length keys include {_animals(rows, 'aged')} of no listed tow.")
    finding = " ".join(sentences) or "Every catch and animal belongs to a listed tow."
    remedy = "Correct the number, or add the tow or its catch. If those tows were rejected, nothing is amiss."
    advice = " ".join([*map(_see, lost), remedy])
    return [check("Records without a tow", not lost, finding, advice, size=sum(map(len, lost)))]


def _ruled_by(data: Dataset | None, columns: tuple[str, ...]) -> bool:
    """Whether a rule on one of these columns of ours has left out more than a stray record."""
    if data is None:
        return False
    theirs = {source.columns.get(name, name).split(" ")[0] for source in data.sources for name in columns}
    pattern = rf"\b(?:{'|'.join(map(re.escape, {*columns, *theirs}))}) ?[<>=! ]"
    lost = sum(count for why, count in data.dropped.items() if re.search(f"cluded by .*{pattern}", why, re.I))
    return lost > 0.01 * data.records_read or (lost > 0 and data.name == "catches")


def _catches(stations: Stations, lengths: Lengths | None) -> Check:
    """
    Checks:
        Catches: Warns if over 1% of a year's catches are blank, so that their tows are left out; if no tow of a
            year has a catch; if a rule on the catch's size has emptied a tow; or if over {MOVES:.0%} of a year's
            weight was estimated from numbers, or the reverse.
            Remedy: Fill in the catches, with 0 for none. Leave out a tow or a year with `exclude`.
    """
    years, known = stations.design.years, lengths.known if lengths else stations.parts
    doubts, notes = list[str](), list[str]()
    advice = "Fill in the catches, with 0 for none. Leave out a tow, or a year, by its number with exclude."
    if len(rows := stations.without_catch):
        shares = rows["year"].value_counts() / stations.frame["year"].value_counts()
        many = not shares[rows["year"]].le(0.01).all()
        said = f"A blank catch was not taken as zero, but left out with its tow: {_tows_of(rows)}."
        (doubts if many else notes).append(said)
        advice = f"{_see(rows)} {advice}"
    rows_by_year = np.bincount(stations.design.year_of_tow[known["tow"]], minlength=len(years))
    if len(silent := years[rows_by_year == 0]):
        doubts.append(f"No tow has a catch in {when(silent, years)}, so the index is zero there.")
    if _ruled_by(stations.catches, ("weight", "number")):
        doubts.append("A tow whose catch was left out for its size counts as empty.")
    amounts = stations.filled(known)
    for name, other in (("weight", "number"), ("number", "weight")):
        # Where no numbers were recorded they all come from the lengths, whose gaps have a check of their own.
        guessed = amounts[name].where((known[name] != amounts[name]) & stations.parts[name].notna().any())
        if count := int((guessed > 0).sum()):
            shares = ratio(stations.added(guessed), stations.added(amounts[name]), 0)
            said = f"The {name} of {counted(count, 'catch', 'catches')} was taken from the {other}"
            (doubts if shares.max() > MOVES else notes).append(f"{said}, for {_at_most(shares, years)}.")
    caught = known.loc[(known["weight"] > 0) | (known["number"] > 0), "tow"].nunique()
    empty = f"Of {counted(len(stations.frame), 'tow')}, {len(stations.frame) - caught:,} caught nothing."
    finding = " ".join([*doubts, empty, *notes])
    return check("Catches", not doubts, finding, advice, see="coverage")


def _corrected_twice(stations: Stations) -> list[Check]:
    """
    Checks:
        Corrected twice: Warns if the catches look standardized already, by their heading or by fractions in small
            counts, and the swept areas vary or there are conversion factors.
            Remedy: Give the catches as they were caught; or give every tow the standard swept area, and no
            `conversions`.
    """
    source = stations.catches or stations.tows
    if from_exchange(source):
        return []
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
    """
    Checks:
        Catches without lengths: Warns if catches that borrow their stratum's length composition make over 20% of a
            year's total; if strata with no lengths at all, which the numbers at length omit, hold over 5%; or if
            the last survey has no numbers at length.
            Remedy: Look for those tows' lengths, or join a stratum that has none to a similar one.
    """
    stations, design, years = lengths.stations, lengths.stations.design, lengths.stations.design.years
    amount = lengths.sizes
    lacking = (lengths.measured == 0) & (amount > 0)
    finding = f"Of {counted(int((amount > 0).sum()), 'catch', 'catches')}, {lacking.sum():,} had no lengths."
    in_stratum = (design.sum_tows @ (stations.sum_parts @ lengths.measured))[design.stratum_of_tow]
    alone = in_stratum[stations.parts["tow"]] == 0
    filled, lost = (
        np.nan_to_num(stations.share_of_total(amount, lacking & each)) for each in (~alone, alone)
    )
    none = (lost == 1) | (
        np.isnan(lengths.at_length).any(axis=1) @ design.sum_tows.T @ design.sum_strata.T > 0
    )
    lost = np.where(none, 0, lost)
    for shares, said in (
        (filled, "The catches that borrowed their strata's lengths make"),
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
    advice = "Look for those tows' lengths, or join a stratum that has none to a similar one."
    return check(
        "Catches without lengths", passed, finding, advice, size=(filled + lost).max(), see="lengths"
    )


def _raising(lengths: Lengths) -> Check:
    """
    Checks:
        Raising of lengths: Warns if the raised lengths differ from the numbers caught by over a fifth, if samples
            exceed their catches, or if the weights do not suit lengths in mm. It also warns if one catch's lengths
            come from several files, a column of counts seems not to be read, `multiply_by` looks like a raising
            factor, or a rule has chosen animals by sex or length.
            Remedy: Give kg and mm, and name the counts and any `raising_factor` in `columns`. Choose a part of the
            stock with `min_length`, `max_length` and `sexes`.
    """
    stations, years, animals = lengths.stations, lengths.stations.design.years, lengths.animals
    measured = pd.Series(lengths.measured).where(lengths.measured > 0)
    number = lengths.amounts["number"].where(measured > 0)
    raised = lengths.raised.fillna(number)
    by_part = pd.DataFrame(
        {
            "factor": raised / measured,
            "condition": 1000 * lengths.amounts["weight"] / (raised * lengths.mean_length**3),
        }
    )
    by_year = by_part.where(by_part > 0).groupby(stations.design.year_of_tow[stations.parts["tow"]])
    factor, condition = by_year["factor"].quantile(0.1), by_year["condition"].median()
    apart = pd.Series(ratio(stations.added(raised), stations.added(number), 1))
    signs = {
        "The raised lengths differ from the numbers caught by over a fifth": (apart - 1).abs() > 0.2,
        "Samples exceed their catches": factor < 0.8,
        "The weights do not suit lengths in mm": (condition < _LEAST_CONDITION)
        | (condition > _MOST_CONDITION),
    }
    doubts = [
        f"{said} in {when(years.loc[odd.index[odd]], years)}." for said, odd in signs.items() if odd.any()
    ]
    if animals["file"].nunique() > 1 and (files := animals.groupby("part")["file"].nunique()).max() > 1:
        doubts.append(
            f"The lengths of {counted(int((files > 1).sum()), 'catch', 'catches')} were added up from several files."
        )
    advice = (
        'Give weights in kg and lengths in mm, as with length = "cm * 10" in columns, and each animal once.'
    )
    # Among single animals, so many pairs would share a length by chance.
    pairs = (measured * (measured - 1)).sum() / 2 / animals["length"].nunique()
    tallied = pairs > 20 and not animals.filter(["part", "length", "sex"]).duplicated().any()
    if tallied and "number" not in lengths.records.frame:
        doubts.append(
            "Each record was taken as one animal, but no length recurs in any sample, as if they were counts."
        )
        advice = 'Name the column of counts in columns, such as "length_data.number" = "frequency".'
    factors = animals["factor"]
    scaled_up = "multiply_by" in animals and factors.min() >= 1 and factors.nunique() > 20
    if scaled_up and (factors.groupby(animals["part"]).nunique() <= 3).all():
        doubts.append(
            "multiply_by goes by sample, as a raising factor does, but it multiplied the catches too."
        )
        advice = "If it raises each sample to its catch, call that column raising_factor instead."
    if _ruled_by(lengths.records, ("length", "sex")):
        doubts.append("Animals were left out by length or sex before their samples were raised.")
        advice = "Choose a part of the stock with min_length, max_length and sexes, and not with include or exclude."
    finding = "The samples agree with the catches in number and weight."
    if doubts:
        finding = " ".join([*doubts, "The numbers at length and at age may therefore be wrong."])
    return check("Raising of lengths", not doubts, finding, advice)


def _unaged(ages: Ages) -> Check:
    """
    Checks:
        Animals without an age: Warns if the age-length keys miss over 5% of a year's animals, which the numbers at
            age then omit. The youngest ages suffer most.
            Remedy: Age more animals of those lengths, or set a wider `key_width`.
    """
    years, shares = ages.lengths.stations.design.years, np.where(ages.has_ages, ages.not_aged, 0)
    finding = "The age-length keys give every animal an age."
    if shares.any():
        finding = (
            f"The numbers at age omit the lengths that no age-length key covers: {_at_most(shares, years)}."
        )
    if not ages.has_ages.all():
        finding += f" There are no numbers at age for {spans(years.loc[~ages.has_ages, 'year'])}."
    advice = (
        "Age more of the lengths that lack ages, or set a wider key_width. The youngest ages suffer most."
    )
    return check(
        "Animals without an age", shares.max() <= MOVES / 2, finding, advice, size=shares.max(), see="ages"
    )
