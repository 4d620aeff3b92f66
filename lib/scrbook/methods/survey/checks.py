"""Whether the years' totals can be compared with one another, and with the reference point."""

from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.advice import IndexAdvice, Points, text
from scrbook.analysis.sampling import NAME, Sampling
from scrbook.checks import Check, check
from scrbook.methods.survey.design import SURVEY_YEAR
from scrbook.methods.survey.patchiness import Patchiness
from scrbook.methods.survey.stations import Stations
from scrbook.methods.survey.status import Limit
from scrbook.text.numbers import three_figures
from scrbook.text.phrases import counted, listed, spans

MOVES = 0.1  # a share of a year's total that is worth a warning
_MOVES_LAST = 0.05  # the newest year is the one that advice rests on


def when(rows: pd.DataFrame, among: pd.DataFrame) -> str:
    """The years of `rows`, with their surveys' names if there are several surveys `among` all."""
    if among["survey"].nunique() == 1:
        return spans(rows["year"])
    return "; ".join(f"{spans(each['year'])} ({name})" for name, each in rows.groupby("survey"))


def up_to(share: float) -> str:
    return "under 1%" if share < 0.01 else f"up to {share:.0%}"


def on_totals(totals: pd.DataFrame, measure: str, index: pd.DataFrame) -> list[Check]:
    """
    Checks:
        Years without an index: Warns if a survey has no total in some year, because it lacks the weights, lengths
            or sexes that the index needs.
            Remedy: Look for that year's records in the files.
        Surveys combined: With several surveys, the index is their mean in each year. Warns if a year lacks one of
            them, which may shift the level of the index.
            Remedy: If the surveys differ in level or in area, run one at a time, with `include`.
    """
    found = []
    if len(lost := totals[totals[measure].isna()]):
        finding = f"There is no {measure} for {when(lost, totals)}, for want of weights, lengths or sexes."
        found.append(Check("Years without an index", "warn", finding, "Look for those years in the files."))
    if (surveys := totals["survey"].nunique()) > 1:
        short = index.index[index["surveys"] < surveys]
        finding = f"The index is the mean of {counted(surveys, 'survey')}"
        finding += (
            f", but of fewer in {spans(short)}, which may shift its level."
            if len(short)
            else " in every year."
        )
        advice = "If the surveys differ in level or in area, run one at a time, with include survey=its name."
        found.append(check("Surveys combined", short.empty, finding, advice, size=len(short), see="totals"))
    return found


def on_points(points: Points, limit: Limit, index: pd.DataFrame) -> list[Check]:
    """
    Checks:
        Reference years: Warns if a reference point is taken from all the years of the index. It would then follow a
            falling stock down.
            Remedy: Set `reference_years` once, or give each rule in `reference_points` its years, as in "mean
            1995-2010".
    """
    if not (moving := [name for name, each in points.items() if each.statistic and not each.span]):
        return []
    first, last = index.index[[0, -1]]
    finding = f"The reference level is taken from all years, so {listed(moving)} would follow the stock down."
    advice = f'Give each rule its years once, such as "mean {first}-{last}".'
    if limit.blim_fraction and not limit.reference_years:
        advice = f"Set reference_years once, such as to {first},{last}."
    return [Check("Reference years", "warn", finding, advice, see="status")]


def on_extremes(advice: IndexAdvice, limit: Limit) -> list[Check]:
    """
    Checks:
        Extreme reference year: The highest of noisy values is too high, and the lowest too low. Warns if sampling
            error has probably biased a reference point that is set by such a year, by a factor of over 1.2. A year
            that is over 3.5 standard errors from the mean of the years is taken as real.
            Remedy: Base the point on a mean over several years, or give it as a number.
    """
    if not (biases := advice.biases):
        return []
    name = next(iter(biases))
    point = advice.points[name]
    first, last = point.span or advice.index.index[[0, -1]]
    rule = f'"{point.factor:g} * mean {first}-{last}"'.replace('"1 * ', '"')
    remedy = f"Take a mean over several years: give {name} the rule {rule}"
    if limit.blim_fraction and name == advice.points.name("Blim"):
        remedy = "Set reference_level to mean"
    without = three_figures(advice.values[name] / biases[name])
    remedy += f". Or give {name} as a number, which without the bias is about {without}."
    size = max(max(bias, 1 / bias) for bias in biases.values())
    return [Check("Extreme reference year", "warn", text.biases(advice), remedy, size=size, see="status")]


def on_patchiness(patchy: Patchiness | None, index: pd.DataFrame, unit: str) -> list[Check]:
    """
    Checks:
        Patchy catches: Made if at least 30 tows have a catch. Warns if, in simulated surveys with catches as skewed
            as these, the 95% limits cover the true total under 90% of the time. The truth is then mostly above
            them. The summary gives wider limits for the last year; the tables keep the usual ones.
            Remedy: Quote the wider limits, and judge the stock by several years together. Keep the large catches.
    """
    if not patchy:
        return []
    finding = f"With catches this patchy, the 95% limits cover the true total about {patchy.coverage:.0%} of the time."
    if patchy.matters:
        finding += f" {wider_limits(patchy, index, unit)} Any probability for the status is also too certain."
    advice = (
        "Quote the limits that allow for the patches, and judge the stock by several years together. "
        "Keep the large catches: only more tows, or strata that fit the patches, can narrow the limits."
    )
    return [
        check(
            "Patchy catches",
            not patchy.matters,
            finding.replace("  ", " "),
            advice,
            size=1 - patchy.coverage,
            about=(),
        )
    ]


def wider_limits(patchy: Patchiness, index: pd.DataFrame, unit: str) -> str:
    row = index.reindex([patchy.year]).iloc[0]
    if not row["index"] > 0:
        return ""
    lower = np.fmin(row["index_lower"], patchy.lower * row["index"])
    upper = np.fmax(row["index_upper"], patchy.upper * row["index"])
    if (lower, upper) == (row["index_lower"], row["index_upper"]):
        return f"Those for {patchy.year} are wide enough even so."
    return f"Limits for {patchy.year} that allow for this are {three_figures(lower)} to {three_figures(upper)} {unit}."


def on_design(
    stations: Stations,
    coverage: pd.DataFrame,
    filling: pd.DataFrame,
    samplings: dict[str, Sampling],
    measure: str,
) -> list[Check]:
    """
    Checks:
        What was sampled: For a stratified survey, warns if the strata that were missed, at their usual share, would
            move the last total by {_MOVES_LAST:.0%}, or another by {MOVES:.0%}. The index, the status and any
            advice use the filled-in total.
            Remedy: Compare years by `on_common_strata` in coverage.csv, or leave those strata or years out with
            `exclude`.
    """
    found = []
    for name, rows in coverage.set_index("year").groupby("survey"):
        limits = pd.Series(MOVES, rows.index).mask(rows.index == rows.index.max(), _MOVES_LAST)
        found.append(
            samplings[str(name)].check(
                rows["total"],
                rows["gaps_filled"].copy,
                "With those strata at their usual share",
                "Compare years by on_common_strata in coverage.csv, or leave those strata or years out with exclude.",
                rescale=False,
                limit=limits,
                quantity=f"the {measure} for",
                name=NAME if len(samplings) == 1 else f"{NAME} ({name})",
            )
        )
        if len(filled := filling[filling["survey"] == name]):
            said = f"The index, the status and any advice use a filled-in total for {spans(filled['year'])}."
            found[-1] = replace(found[-1], finding=f"{found[-1].finding} {said}")
    return [
        *found,
        _area(stations),
        _lone_tows(stations, coverage),
        _largest_tow(coverage, measure),
    ]


def _area(stations: Stations) -> Check:
    """
    Checks:
        Survey area: Warns if over {MOVES:.0%} of the strata's area was never fished, or if their area changes by as
            much between surveys. The totals are then of a part of the area, or of different areas.
            Remedy: Use `exclude` to leave out the strata that are no part of the survey, or that only some years
            have.
    """
    strata = stations.strata
    fished = pd.MultiIndex.from_frame(stations.frame[["survey", "stratum"]])
    ever = pd.MultiIndex.from_frame(strata[["survey", "stratum"]]).isin(fished)
    never, areas = strata[~ever], strata[ever].groupby(SURVEY_YEAR)["area"].sum()
    share = never["area"].sum() / strata["area"].sum()
    changes = (areas / areas.groupby("survey").shift() - 1).abs().dropna()
    findings, remedies = [], []
    if len(never):
        names = never["stratum"].unique()
        findings.append(
            f"The totals omit {share:.0%} of the area, which was never fished: stratum {listed(names)}."
        )
        remedies.append("Leave out strata that are no part of the survey with exclude, or add their tows.")
    if len(moved := changes[changes > 0.005].reset_index()):
        findings.append(
            f"The area of the strata changes in {when(moved, strata)}, by up to {changes.max():.0%}."
        )
        years = strata[ever].groupby(["survey", "stratum"])["year"].transform("nunique")
        partial = strata[ever]["stratum"][years < strata[ever].groupby("survey")["year"].transform("nunique")]
        common = strata[ever & ~strata["stratum"].isin(partial)].groupby(SURVEY_YEAR)["area"].sum()
        # To leave strata out is no remedy where they were redrawn.
        first = common.groupby("survey").transform("first")
        if len(common) == len(areas) and np.allclose(common, first, rtol=0.005):
            rule = f"stratum={','.join(map(str, partial.unique()))}"
            remedies.append(f"For a series on one area, give exclude the rule {rule}.")
        findings.append("The totals before and after are of different areas.")
    size = max(share, changes.max() if len(changes) else 0)
    finding = " ".join(findings) or "Every stratum has been fished, and their area does not change."
    return check("Survey area", size <= MOVES, finding, " ".join(remedies), size=size, see="coverage")


def _lone_tows(stations: Stations, coverage: pd.DataFrame) -> Check:
    """
    Checks:
        Strata with one tow: A stratum with one tow adds no variance. Warns if such strata hold over {MOVES:.0%} of
            a year's total, since its standard error is then too small.
            Remedy: Join each to a similar stratum, in the tows and in the strata, and add their areas.
    """
    strata = stations.design.strata
    if (lone := strata[strata["tows"] == 1]).empty:
        return Check("Strata with one tow", "pass", "Every stratum that was fished had two tows or more.")
    shares = coverage["in_one_tow_strata"].fillna(0)
    named = [
        f"{listed(rows['stratum'])} in {when(rows, strata)}" for _, rows in lone.groupby(SURVEY_YEAR[::-1])
    ]
    finding = (
        f"A stratum with one tow adds no variance: {listed(named[::-1])}. "
        f"Such strata hold {up_to(shares.max())} of a year's total."
    )
    if len(much := coverage[shares > MOVES]):
        finding += f" The limits are too narrow in {when(much, coverage)}."
    advice = "Join each to a similar stratum, in the tows and the strata, and add their areas."
    about = [f"stratum {row.stratum} in {row.year}" for row in lone.merge(much[SURVEY_YEAR]).itertuples()]
    return check(
        "Strata with one tow", much.empty, finding, advice, size=shares.max(), see="coverage", about=about
    )


def _largest_tow(coverage: pd.DataFrame, measure: str) -> Check:
    """
    Checks:
        Largest tow: Warns if one tow makes over half of a year's total, and gives the total without it.
            Remedy: Check that catch. If it is right, keep it: dropping large catches as outliers makes the index
            too low.
    """
    shares = coverage["in_largest_tow"].fillna(0)
    most, unit = coverage[shares > 0.5], "t" if measure == "biomass" else "million"
    named = (most[::-1][:3] if len(most) else coverage.loc[[shares.idxmax()]]).iterrows()
    finding = " ".join(
        f"Tow {row['largest_tow']} makes {row['in_largest_tow']:.0%} of the {measure} in "
        f"{when(coverage.loc[[at]], coverage)}, which is {three_figures(row['total'])} {unit} with it and "
        f"{three_figures(row['without_largest_tow'])} without."
        for at, row in named
    )
    if len(most) > 3:
        finding += f" One tow also makes most of it in {when(most[:-3], coverage)}."
    if len(most):
        finding += " Such a total, and its limits, rest on that one catch."
    advice = "Check that catch. If it is right, keep it: to drop large catches makes the index too low."
    about = [f"tow {row.largest_tow} in {row.year}" for row in most.itertuples()]
    return check("Largest tow", most.empty, finding, advice, size=shares.max(), see="coverage", about=about)
