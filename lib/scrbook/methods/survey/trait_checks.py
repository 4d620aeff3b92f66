"""Whether one survey is unlike the others. A trait that breaks gives the warning its name."""

from calendar import month_name
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.inputs.findings import place_of
from scrbook.methods.survey.checks import MOVES, when
from scrbook.methods.survey.design import SURVEY_YEAR, Design
from scrbook.methods.survey.traits import catch_sizes, in_words, seasons
from scrbook.text.numbers import three_figures
from scrbook.text.phrases import counted, listed

if TYPE_CHECKING:
    from scrbook.methods.survey.analysis import SurveyIndex

_ERRORS = 4  # robust standard deviations between years; many, since each year of each trait is tried
_JUMP = 50  # times; abundance itself can move more than tenfold
_OTHER_UNIT = 30  # times the usual weight for its lengths; cm for mm, and grams for kg, are both 1,000
# For each trait: its warning and words, the least ratio to the usual that breaks it, and the remedy.
_RATIOS = {
    # Square km for square nautical miles is the smallest slip, at 3.4. Tows of half the usual time are common.
    "swept_area": (
        "Swept area",
        "The median swept area",
        3,
        "Give that year's swept areas in the unit of the other years.",
    ),
    "mean_weight": ("Mean weight", "The mean weight", 8, "Look for another unit of weight or number there."),
    "weight_from_lengths": (
        "Weight from the lengths",
        "The ratio of the weight implied by the lengths to the weight caught",
        1.3,
        "Check that those lengths are a random sample, and not the animals taken for ageing, and that they were "
        "measured as in other years.",
    ),
}


def on_traits(survey: "SurveyIndex") -> list[Check]:
    """
    Checks:
        Traits of the surveys: Passes if no survey is unlike the others in traits.csv. Otherwise a warning named for
            the trait takes its place: "Season", "Change of vessel or gear", "Swept area", "Empty tows", "Mean
            weight", "Weight from the lengths", "Tows in another unit", "Sex" or "Units".
            Remedy: See the entry of that name.
    """
    tests = [_jumps]
    if survey.has_tows:
        tests += [_season, _vessel, _odd_areas, _empty_tows, _odd_samples, _ratios, _unsexed]
    found: dict[str, Check] = {}
    for each in (each for test in tests for each in test(survey)):
        if first := found.get(each.name):
            advice = " ".join(dict.fromkeys([first.advice, each.advice]))
            size = max(first.size or 0, each.size or 0)
            found[each.name] = _warning(each.name, f"{first.finding} {each.finding}", advice, size)
        else:
            found[each.name] = each
    if found or not survey.has_tows:
        return list(found.values())
    finding = "No survey is unlike the others in season, vessel, gear, swept area, catches or samples."
    return [Check("Traits of the surveys", "pass", finding, see="traits")]


def _warning(name: str, finding: str, advice: str, size: Any) -> Check:
    return Check(name, "warn", finding, advice, size=float(size), see="traits")


def _apart(values: pd.Series, least: float, errors: pd.Series | float = 0.0) -> pd.Series:
    """How far from the usual value those are that differ by more than `least`, and than chance explains."""
    distances = values.dropna() - values.quantile(0.5, "lower")
    spread = np.maximum(errors, 1.4826 * distances.abs().quantile(0.5, "lower"))
    limits = pd.Series(np.maximum(least, _ERRORS * spread), values.index)
    return distances[distances.abs() > limits[distances.index]]


def _without(survey: "SurveyIndex", odd: np.ndarray, totals: pd.Series, what: str) -> str:
    """The latest total that the `odd` tows are in, as `totals` has it."""
    key = tuple(survey.stations.frame[odd].sort_values("year").iloc[-1][SURVEY_YEAR])
    now, other = survey.totals.set_index(SURVEY_YEAR)[survey.measure][key], totals.get(key, np.nan)
    if not other >= 0 or np.isclose(now, other):
        return ""
    return (
        f" Without {what}, the {survey.measure} in {key[1]} is {three_figures(other)} "
        f"{survey.unit.removesuffix('s')}, and not {three_figures(now)}."
    )


def _totals(tows: pd.DataFrame, densities: np.ndarray) -> pd.Series:
    design = Design(tows)
    return pd.Series(design.by_year(densities[:, None])[0][:, 0], design.years.set_index(SURVEY_YEAR).index)


def _without_tows(survey: "SurveyIndex", odd: np.ndarray) -> str:
    rest = survey.densities[~odd]
    return _without(survey, odd, _totals(rest, rest[survey.measure].to_numpy()), "those tows")


def _rules(tows: pd.DataFrame, prefix: str = "") -> str:
    rules = [
        f'"{prefix}tow={",".join(rows["tow"].astype("str")[:20])} in {year}"'
        for year, rows in tows.groupby("year")
    ]
    return f"{'the rule' if len(rules) == 1 else 'the rules'} {listed(rules[::-1], 3)}"


def _jumps(survey: "SurveyIndex") -> Iterator[Check]:
    """
    Checks:
        Units: Warns if a survey's total changes {_JUMP}-fold from one survey to the next, as if its unit had
            changed.
            Remedy: Look for a change of unit there, such as grams for kg.
    """
    totals, measure = survey.totals, survey.measure
    caught = totals[totals[measure] > 0]
    sizes = np.exp(np.log(caught[measure]).groupby(caught["survey"]).diff().abs())
    if len(rows := caught[sizes >= _JUMP]):
        finding = f"The {measure} moves {sizes.max():,.0f}-fold in {when(rows, totals)}, as if its unit had changed."
        advice = "Look for a change of unit there, such as grams for kg."
        yield Check("Units", "warn", finding, advice, size=sizes.max(), see="totals")


def _season(survey: "SurveyIndex") -> Iterator[Check]:
    """
    Checks:
        Season: Warns if {MOVES:.0%} of a year's tows are two months or more outside the usual season, which may
            change the catchability; or if the calendar year cuts the survey in two.
            Remedy: If those tows are another survey, `exclude` them or give the tows a column survey. For a survey
            over New Year, set `survey_year_start`.
    """
    frame = survey.stations.frame
    for _, tows in frame.dropna(subset="month").groupby("survey") if "month" in frame else ():
        if survey.survey_year_start == 1 and (start := _slips_from(survey, tows)):
            finding = (
                f"The survey runs over New Year ({in_words(tows['month'])}), so a year's total joins the end of one "
                "survey to the start of the next."
            )
            yield _warning(
                "Season", finding, f"Set survey_year_start to {start}, for {month_name[start]}.", 1
            )
            continue
        shares = pd.crosstab(tows["year"], tows["month"].astype(int), normalize="index")
        often = (shares >= 0.05).mean()
        runs = seasons(often.index[often >= min(0.5, often.max())])
        usual = max(runs, key=lambda run: shares[run].sum(axis=None))
        odd = ~tows["month"].isin([(month + step - 1) % 12 + 1 for month in usual for step in (-1, 0, 1)])
        share = odd.groupby(tows["year"]).transform("mean")
        if not (odd := odd & (share >= MOVES)).any():
            continue
        finding = (
            f"The usual season is {in_words(pd.Index(usual))}, but up to {share.max():.0%} of the tows in "
            f"{when(tows[odd], frame)} are of {in_words(tows['month'][odd])}."
        )
        second = odd & (tows.groupby("year")["month"].transform(lambda months: len(seasons(months))) > 1)
        advice = "Say so in the report, since the season may change the survey's catchability."
        if second.any():
            finding += _without_tows(survey, frame.index.isin(tows.index[second]))
            own = tows["month"].groupby(tows["year"]).agg(seasons)[tows["year"][second].unique()]
            months = sorted({m for runs in own for run in runs if not set(run) & set(usual) for m in run})
            advice = (
                f'If they are another survey, give exclude the rule "month={",".join(map(str, months))}", '
                "or give the tows a column survey."
            )
        yield _warning("Season", finding, advice, share.max())


def _slips_from(survey: "SurveyIndex", tows: pd.DataFrame) -> int:
    """The first month of a season that the calendar year cuts in two, or 0."""
    run = next((run for run in seasons(tows["month"]) if run[0] > run[-1]), None)
    if not run:
        return 0

    def unevenness(years: pd.Series) -> float:
        counts = pd.crosstab(years, tows["stratum"])
        return float(((counts - counts.median()) ** 2).sum(axis=None))

    # A column of years may hold the survey's year already. Its strata are then more evenly fished as they are.
    columns = survey.stations.tows.sources[0].columns
    moved = unevenness(tows["year"] - (tows["month"] < run[0]))
    return run[0] if columns["year"] == columns["month"] or moved < 0.8 * unevenness(tows["year"]) else 0


def _vessel(survey: "SurveyIndex") -> Iterator[Check]:
    """
    Checks:
        Change of vessel or gear: Warns if half of the tows pass to a vessel or gear that has no conversion factor
            and is not the standard one; if a factor runs out; or if a factor matches no tow. The catchability, and
            so the index, may shift there. The figure marks the year.
            Remedy: In `conversions`, give a factor for each vessel or gear but the standard one; 1 if they fish
            alike.
    """
    name, tows = "Change of vessel or gear", survey.stations.frame
    for label, rows in survey.breaks.groupby("change"):
        if label == "factor":
            finding = f"A conversion factor ends before {when(rows, tows)}, so the index may shift there."
            advice = "Extend its years in conversions, or give those years a factor of 1."
        else:
            finding = (
                f"The {label} changed in {when(rows, tows)}, with no conversion factor for "
                f"{listed(rows['to'].unique()[::-1], 3)}, so the index may shift there."
            )
            advice = f"Give conversions a factor for each {label} but the standard one; 1 if they fish alike."
        yield _warning(name, finding, advice, len(survey.breaks))
    if idle := survey.stations.converted.idle:
        finding = f"No tow has the vessel or gear of {counted(len(idle), 'conversion factor')}."
        yield _warning(name, finding, f"Spell it as in the tows: see {listed(idle)}.", len(idle))


def _odd_areas(survey: "SurveyIndex") -> Iterator[Check]:
    """
    Checks:
        Swept area: Warns if a tow's swept area differs from its survey's median by a factor of 8; or if a survey's
            median differs from the other years' by a factor of 3, and by {_ERRORS} robust SDs.
            Remedy: Correct the value or its unit, or leave out that tow with `exclude`.
    """
    tows = survey.stations.frame
    relative = tows["swept_area"] / tows.groupby(SURVEY_YEAR)["swept_area"].transform("median")
    if (odd := ~relative.between(1 / 8, 8).to_numpy()).any():
        finding = (
            f"The swept area of {counted(int(odd.sum()), 'tow')} in {when(tows[odd], tows)} is over eight times "
            f"larger or smaller than the others'.{_without_tows(survey, odd)}"
        )
        advice = f"Correct it, from {place_of(tows[odd].iloc[0])}, or give exclude {_rules(tows[odd])}."
        yield _warning("Swept area", finding, advice, odd.sum())


def _empty_tows(survey: "SurveyIndex") -> Iterator[Check]:
    """
    Checks:
        Empty tows: Warns if a year's share of empty tows differs from the usual by 20 percentage points and
            {_ERRORS} robust SDs, and the size of the other catches does not explain it.
            Remedy: Look for another name or code of the species in that year, or for empty tows that are not
            listed.
    """
    table, sizes = survey.traits, pd.Series(catch_sizes(survey.stations))
    typical = sizes.where(sizes > 0).groupby(survey.stations.design.year_of_tow).median()
    for _, rows in table.groupby("survey"):
        shares, usual = rows["empty_share"], rows["empty_share"].quantile(0.5, "lower")
        apart = _apart(np.arcsin(np.sqrt(shares)), 0, 0.5 / np.sqrt(rows["tows"]))
        # Where catches come at random, a stock half as dense has the square root of the share of empty tows.
        expected = max(usual, 0.01) ** (typical / typical[rows.index].median()).fillna(1)[apart.index]
        beyond = (shares[apart.index] - expected) * np.sign(apart) > 0.15
        odd = rows.loc[apart.index[beyond & ((shares[apart.index] - usual).abs() > 0.2)]]
        if len(odd):
            finding = (
                f"{odd['empty_share'].iloc[-1]:.0%} of the tows are empty in {when(odd, table)}, against {usual:.0%} "
                "as a rule, and the size of the other catches does not explain it."
            )
            advice = (
                "Look for another name or code of the species there, or for empty tows that are not listed."
            )
            yield _warning("Empty tows", finding, advice, apart.abs().max())


def _odd_samples(survey: "SurveyIndex") -> Iterator[Check]:
    """Tows whose lengths or weights are in another unit than the rest.

    Checks:
        Tows in another unit: Warns if tows with over 2% of a year's animals weigh {_OTHER_UNIT} times more or less
            than their lengths imply, as when lengths are in cm or weights in grams.
            Remedy: Give their lengths in mm and their weights in kg, or leave out their lengths with `exclude`.
    """
    if not (lengths := survey.lengths):
        return
    stations, tows = survey.stations, survey.stations.frame
    weighed, size = lengths.weight_from_lengths, lengths.mean_length / lengths.mean_length.quantile(0.75)
    weighed = weighed / weighed.median()
    # With no weight to judge by, only many tows of dwarfs in a few years are a sign.
    dwarfs = (weighed.isna() & (size < 0.15)).groupby(stations.design.year_of_tow[stations.parts["tow"]])
    sudden = (dwarfs.transform("mean") > MOVES) & (dwarfs.mean().quantile(0.5, "lower") == 0)
    in_cm = (size < 0.25) & ((weighed < 1 / _OTHER_UNIT) | (sudden & weighed.isna() & (size < 0.15)))
    misweighed = ~in_cm & (np.abs(np.log(weighed)) > np.log(_OTHER_UNIT))
    amount = lengths.amounts["number"].fillna(lengths.amounts["weight"])
    for parts, of_lengths in ((in_cm, True), (misweighed, False)):
        if not (share := np.nan_to_num(stations.share_of_total(amount, parts)).max()) > 0.02:
            continue
        odd = stations.sum_parts @ parts.to_numpy(float) > 0
        which = f"{counted(int(odd.sum()), 'tow')} in {when(tows[odd], tows)}"
        if of_lengths:
            caught = lengths.caught(survey._subset, unmeasured=parts.to_numpy())
            densities = stations.densities_of(caught)[:, int(survey.measure == "number")]
            finding = f"The lengths of {which} are far too short for their catches, as if they were in cm."
            finding += _without(survey, odd, _totals(tows, densities), "those lengths")
            advice = f"Give them in mm, or give exclude {_rules(tows[odd], 'length_data.')}."
        else:
            finding = (
                f"The catches of {which} weigh {_OTHER_UNIT} times more or less than their lengths imply."
            )
            advice = (
                f"Give their weights in kg, and their lengths in mm. See tow {listed(tows['tow'][odd], 5)}."
            )
        yield _warning("Tows in another unit", finding, advice, share)


def _ratios(survey: "SurveyIndex") -> Iterator[Check]:
    """
    Checks:
        Mean weight: Warns if a survey's mean weight of an animal differs from the other years' by a factor of 8,
            and by {_ERRORS} robust SDs.
            Remedy: Look for another unit of weight or number in that year.
        Weight from the lengths: Warns if the weight that a survey's lengths imply, over the weight caught, differs
            from the other years' by a factor of 1.3, and by {_ERRORS} robust SDs.
            Remedy: Check that those lengths are a random sample, and not the animals taken for ageing, and that
            they were measured as in other years.
    """
    table = survey.traits
    for column, (name, words, least, advice) in _RATIOS.items():
        for _, values in table[column].dropna().groupby(table["survey"]) if column in table else ():
            if len(apart := _apart(np.log(values), np.log(least))):
                furthest = np.exp(apart[apart.abs().idxmax()])
                finding = (
                    f"{words} is unlike the other surveys' in {when(table.loc[apart.index], table)}, at "
                    f"{three_figures(furthest)} times the usual. The result for that year may be wrong."
                )
                yield _warning(name, finding, advice, max(furthest, 1 / furthest))


def _unsexed(survey: "SurveyIndex") -> Iterator[Check]:
    """
    Checks:
        Sex: Made if `sexes` is set. Warns if over 20% of a year's catch has no recorded sex; it is shared out like
            the sexed animals of its length, and the limits do not allow for that. It also warns if a third label
            may mean "not sexed".
            Remedy: Give the index of both sexes, or name that label in `columns`, as `unsexed = "3"`.
    """
    if not (survey.lengths and (sexes := survey._subset.sexes)):
        return
    table = survey.traits
    if len(rows := table[table["sexed"].between(0, 1 - 2 * MOVES, "neither")]):
        finding = (
            f"Up to {1 - rows['sexed'].min():.0%} of the catch has no recorded sex in {when(rows, table)}. "
            "It was shared out like the sexed animals of its length, and the limits do not allow for that."
        )
        yield _warning(
            "Sex", finding, "Say so in the report, or give the index of both sexes.", 1 - rows["sexed"].min()
        )
    if doubtful := survey.lengths.third_sex(sexes):
        finding = f'The sex "{doubtful}" was taken as a sex of its own, so its animals are not in the index.'
        yield _warning("Sex", finding, f'If it means not sexed, add unsexed = "{doubtful}" to columns.', 1)
