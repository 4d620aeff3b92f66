"""The Method section, which says what was done in this run."""

from scrbook.display.report import Report
from scrbook.methods.survey import text
from scrbook.methods.survey.analysis import SurveyIndex
from scrbook.methods.survey.estimates import standard_tow
from scrbook.text.numbers import three_figures
from scrbook.text.phrases import spans

_TOTAL = r"""
A tow's density $d$ is its catch over its swept area. A stratum of area $A$ has $n$ tows{empty}. The
survey's total $T$ and its variance $V$ are sums over the strata that were fished, as in Cochran (1977):

$$T = \sum A \bar{{d}}, \qquad V = \sum A^2 \, \text{{var}}(d) / n.$$

A stratum with one tow adds no variance. The trawl does not catch all that lies in its path, so the total is an index.
"""
_GIVEN = "Each survey has a total $T$, with a variance $V$.\n"
_LIMITS = r"""The 95% limits are those of a Gamma distribution with mean $T$, and so are never negative. Its standard
deviation is $\sqrt{V}$, widened as Student's $t$ widens normal limits, on the degrees of freedom of
Satterthwaite (1946). The limits allow for sampling error alone, and not for changes in catchability.
"""


def show_method(report: Report, survey: SurveyIndex) -> None:
    # The user's own rule or function may have removed the empty tows.
    doubted = survey.has_tows and survey._own_steps() and survey.densities[survey.measure].all()
    total = _TOTAL.format(empty="" if doubted else ", empty ones included")
    report.markdown((total if survey.has_tows else _GIVEN) + _LIMITS)
    show_particulars(report, survey)


def show_particulars(report: Report, survey: SurveyIndex) -> None:
    """What was done beyond the stratified mean."""
    settings = survey.settings
    if patchy := survey._patchiness:
        report.text(
            f"The survey of {patchy.year} was simulated with catches as patchy as those of all years. These limits "
            f"then covered the true total {patchy.coverage:.0%} of the time, and missed it mostly by being too low. "
            "They will cover it less often if there are denser patches than any tow has met."
        )
    report.text(
        "Catches were multiplied by conversion factors, whose own error is not included."
        if survey.conversions
        else "",
        f"The totals for {spans(survey.given_totals.frame['year'])} were taken as given."
        if survey.given_totals
        else "",
    )
    if survey.has_tows:
        report.text(*_of_tows(survey))
    if survey.lengths:
        weighted = survey.stations.design.years["year"][survey.lengths.by_catch()]
        report.text(
            "Each sample of lengths was raised by its own factor, which does not change the weight caught."
            if survey.lengths.has_raising_factors
            else "Each sample of lengths was raised to its catch, by weight where the sample was weighed and "
            "otherwise by number.",
            "A catch with no lengths took the mean length composition of its stratum's measured tows"
            + (f", weighted by their catches in {spans(weighted)}." if len(weighted) else "."),
            f"The {survey.quantity} was formed for each tow, with weight taken as proportional to length to "
            f"the power {settings['weight_b']:g}. The numbers at length and at age are of all animals."
            if not survey._subset.is_whole
            else "",
            "Animals of no recorded sex were shared out like the others of their length."
            if settings["sexes"]
            else "",
        )
    if ages := survey.ages:
        report.text(
            f"Lengths were converted to ages by each tow's own age-length key, in classes of {ages.width:g} mm, "
            "and by the year's key where a tow had no age in a class."
            if ages.by_tow
            else "Lengths were converted to ages by one age-length key for each year, in which each aged animal "
            "counts alike.",
        )
        tow = standard_tow(survey.stations)
        report.text(
            f"The stratum means are for a tow that sweeps {tow:g} in the strata's unit.", supplement=True
        )
    report.text(*_reference(survey))


def _of_tows(survey: SurveyIndex) -> list[str]:
    stations, said = survey.stations, []
    said.append(
        f"The median tow sweeps {stations.frame['swept_area'].median():.3g} in the unit of the strata, so the area "
        f"fished holds {three_figures(stations.trawlable_units)} trawlable units."
    )
    if len(stations.frame) < len(stations.sample_of_tow):
        said.append("The nets of one station count as one tow, with their catches and swept areas added.")
    if survey.survey_year_start > 1:
        said.append("The tows on either side of New Year count as one survey.")
    if len(survey._filling):
        said.append(
            f"Strata that were missed in {spans(survey._filling['year'])} were filled in for the index, at their "
            "usual share of the total. Its limits allow for how that share varies between years."
        )
    return said


def _reference(survey: SurveyIndex) -> list[str]:
    settings, said = survey.settings, []
    if survey._plan.framework == "dfo":
        said.append(
            "LRP is the limit reference point, USR the upper stock reference, and RR the removal reference, "
            "which is the highest acceptable harvest rate."
        )
    if survey.totals["survey"].nunique() > 1:
        said.append("The index is the mean of each year's surveys.")
    if fraction := settings["blim_fraction"]:
        first, last = settings["reference_years"]
        said.append(
            f"Blim is {100 * fraction:g}% of the {settings['reference_level']} index of "
            f"{spans(range(first, last + 1))}. "
            "The probability of being under it takes both the index and that level as Gamma variables."
        )
    elif settings["blim"]:
        said.append(
            "The probability of being under Blim takes Blim as known, and the index as a Gamma variable."
        )
    elif any(each.statistic for each in survey._points.values()):
        said.append(
            "The probability of being under a reference point takes both the index and any years that set the "
            "point as Gamma variables."
        )
    if text.exploitation(survey):
        lag = settings["catch_lag"]
        survey_year = {0: "the same year", 1: "the year before"}.get(lag, f"{lag} years before")
        said.append(f"The exploitation index is the fishery's catch divided by the index of {survey_year}.")
    return said
