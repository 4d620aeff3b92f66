"""The survey's tables, and the parts of its method that depend on the run."""

import numpy as np
import pandas as pd

from scrbook.display.report import Report
from scrbook.methods.survey.analysis import SurveyIndex
from scrbook.methods.survey.tables import standard_tow
from scrbook.reports.stratified_survey import sentences
from scrbook.text.numbers import percent
from scrbook.text.phrases import spans

_HEADINGS = {
    "biomass": "Biomass (t)",
    "number": "Number (millions)",
    **{f"{name}_lower": "Lower 95%" for name in ("biomass", "number", "index")},
    **{f"{name}_upper": "Upper 95%" for name in ("biomass", "number", "index")},
    **{f"{name}_se": "SE" for name in ("biomass", "number", "index")},
    "relative_to_blim": "Index over Blim",
    "p_below_blim": "P(under Blim)",
    "catch_t": "Catch (t)",
    "exploitation": "Exploitation index",
}


def _shown(table: pd.DataFrame, columns: list[str], rounded: list[str]) -> pd.DataFrame:
    """Those of the columns that say anything, with the estimates to three figures."""
    shown = table[columns].dropna(axis="columns", how="all")
    if "survey" in shown and shown["survey"].nunique() == 1:
        shown = shown.drop(columns="survey")
    return shown.assign(
        **{name: shown[name].map(lambda x: float(f"{x:.3g}")) for name in rounded if name in shown}
    )


def _probability(value: float) -> str:
    if value < 0.01:
        return "<0.01"
    return ">0.99" if value > 0.99 else f"{value:.2f}"


def show_totals(report: Report, survey: SurveyIndex) -> None:
    """The table of totals."""
    estimates = ["biomass", "biomass_se", "biomass_lower", "biomass_upper", "number", "number_se"]
    if survey.measure == "number":
        estimates = ["number", "number_se", "number_lower", "number_upper"]
    shown = _shown(survey.totals, ["survey", "year", "tows", "area_fished", *estimates], estimates)
    caption = f"The {sentences.quantity(survey)} in each survey, with standard errors and 95% limits."
    report.table(
        survey.totals, "totals", caption, show=shown, headings=_HEADINGS, forms={"area_fished": ".0%"}
    )


def show_divisions(report: Report, survey: SurveyIndex) -> None:
    """The totals by division, if the strata have divisions."""
    if (table := survey.by_division).empty:
        return
    wide = table.pivot(index=["survey", "year"], columns="division", values=survey.measure)
    last = wide.groupby("year").mean().iloc[-1].dropna()
    finding = ""
    if last.sum() > 0:
        finding = (
            f"Division {last.idxmax()} held {percent(last.max() / last.sum())} of the total in {last.name}."
        )
    caption = f"The {sentences.quantity(survey)} by division ({survey.unit})."
    shown = _shown(wide.reset_index(), ["survey", "year", *wide], list(wide))
    report.table(
        table, "by_division", caption, show=shown, headings={name: name for name in wide}, finding=finding
    )


def show_status(report: Report, survey: SurveyIndex) -> None:
    """The table of status. With no reference point and no catches, it is only saved."""
    table, said = survey.status, sentences.status(survey) or sentences.exploitation(survey)
    if not said:
        report.table(table, "status", "The index by year.", show=[], supplement=True)
        return
    report.section("Status", 3)
    columns = ["year", "index", "relative_to_blim", "p_below_blim", "catch_t", "exploitation"]
    shown = _shown(table, columns, ["index"])
    if "p_below_blim" in shown:
        shown["p_below_blim"] = shown["p_below_blim"].map(_probability, na_action="ignore")
    caption = "The index against Blim" if sentences.status(survey) else "The index"
    caption += ", and the fishery's catch over it." if sentences.exploitation(survey) else "."
    report.table(
        table,
        "status",
        caption,
        show=shown,
        headings=_HEADINGS | {"index": f"Index ({survey.unit})"},
        forms={"relative_to_blim": ".2f", "exploitation": "ices", "catch_t": ",.0f"},
        finding=sentences.status(survey)
        or f"The catch is known for {spans(table.dropna(subset='exploitation')['year'])}.",
    )


def save_for_other_reports(report: Report, survey: SurveyIndex) -> None:
    """The tables that are too long to print: by stratum, at length and at age."""
    tables = {
        "by_stratum": (survey.by_stratum if survey.has_tows else pd.DataFrame(), "Each stratum's totals."),
        "at_length": (survey.at_length, "Numbers at length, in millions."),
        "at_age": (survey.at_age, "Numbers at age, in millions."),
        "stratum_means": (survey.stratum_means, "Each stratum's mean number at age in a standard tow."),
    }
    for name, (table, caption) in tables.items():
        if len(table):
            report.table(table, name, caption, show=[], supplement=True)


def show_coverage(report: Report, survey: SurveyIndex) -> None:
    """The table of what each survey reached."""
    shares = ["area_fished", "usually_in_gaps", "in_one_tow_strata", "in_largest_tow"]
    totals = ["total", "on_common_strata", "without_largest_tow"]
    shown = _shown(
        survey.coverage, ["survey", "year", "tows", "empty_tows", "strata", *shares, *totals], totals
    )
    report.table(
        survey.coverage,
        "coverage",
        f"What each survey reached, and its total ({survey.unit}) on the strata common to all years and without its "
        "largest tow. The three shares after the area fished are of the total.",
        show=shown,
        headings={
            "usually_in_gaps": "Usually in strata missed",
            "in_one_tow_strata": "In strata with one tow",
        },
        forms=dict.fromkeys(shares, ".0%"),
        supplement=True,
    )


def show_method(report: Report, survey: SurveyIndex) -> None:
    """What was done in this run, beyond the stratified mean."""
    settings = survey.settings
    if survey.has_tows:
        covered = survey.stations.design.resampled_coverage(survey.densities[survey.measure].to_numpy())
        if np.isfinite(covered):
            report.text(
                f"When each year's tows were drawn again from themselves, these limits held that year's total "
                f"{covered:.0%} of the time. They can be expected to hold the true total less often, "
                "since a sample seldom includes the densest patches, and to miss it mostly by being too low."
            )
    report.text(
        "Catches were multiplied by conversion factors, whose own error is not included."
        if survey.conversions
        else "",
        f"The totals for {spans(survey.given_totals.frame['year'])} were taken as given."
        if survey.given_totals
        else "",
    )
    if survey.lengths:
        part = any(
            [settings["sexes"], settings["min_length"] is not None, settings["max_length"] is not None]
        )
        report.text(
            "Each sample of lengths was raised to its catch, by weight where the sample was weighed and otherwise by "
            "number. A catch with no lengths took the mean length shares of its stratum's measured tows.",
            f"The {sentences.quantity(survey)} was formed for each tow, with weight taken as proportional to length to "
            f"the power {settings['weight_b']:g}. The numbers at length and at age are of all animals."
            if part
            else "",
            "Animals of no recorded sex were shared out like the others of their length."
            if settings["sexes"]
            else "",
        )
    if ages := survey.ages:
        report.text(
            f"Lengths became ages by each tow's own age-length key, in classes of {ages.width:g} mm, and by the year's "
            "key where a tow had no age in a class."
            if ages.by_tow
            else "Lengths became ages by one key for each year, in which each aged animal counts alike.",
        )
        tow = standard_tow(survey.stations)
        report.text(
            f"The stratum means are for a tow that sweeps {tow:g} in the strata's unit.", supplement=True
        )
    report.text(*_reference(survey))


def _reference(survey: SurveyIndex) -> list[str]:
    settings, said = survey.settings, []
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
    if sentences.exploitation(survey):
        lag = settings["catch_lag"]
        survey_year = {0: "the same year", 1: "the year before"}.get(lag, f"{lag} years before")
        said.append(f"The exploitation index is the fishery's catch over the index of {survey_year}.")
    return said
