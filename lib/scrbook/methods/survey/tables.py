"""The survey's tables, as a report shows them."""

import pandas as pd

from scrbook.display.report import Report
from scrbook.methods.survey import text
from scrbook.methods.survey.analysis import SurveyIndex
from scrbook.methods.survey.coverage import filled_in
from scrbook.text.numbers import percent, probability
from scrbook.text.phrases import spans

# These are too long to print. The other reports read them.
SAVED = {
    "by_stratum": "Each stratum's totals.",
    "at_length": "Numbers at length, in millions.",
    "at_age": "Numbers at age, in millions.",
    "stratum_means": "Each stratum's mean number at age in a standard tow.",
}
_HEADINGS = {
    "biomass": "Biomass (t)",
    "number": "Number (millions)",
    **{f"{name}_lower": "Lower 95%" for name in ("biomass", "number", "index")},
    **{f"{name}_upper": "Upper 95%" for name in ("biomass", "number", "index")},
    **{f"{name}_se": "SE" for name in ("biomass", "number", "index")},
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


def show_totals(report: Report, survey: SurveyIndex) -> None:
    estimates = ["biomass", "biomass_se", "biomass_lower", "biomass_upper", "number", "number_se"]
    if survey.measure == "number":
        estimates = ["number", "number_se", "number_lower", "number_upper"]
    table = survey.totals
    caption = f"The {survey.quantity} in each survey, with standard errors and 95% limits."
    if len(survey._filling):
        filled = filled_in(table, survey._filling, survey.measure)
        table = table.assign(filled_in=filled[survey.measure], filled_in_se=filled[f"{survey.measure}_se"])
        estimates.append("filled_in")
        caption += f" The last column has the {survey.measure} with the missed strata filled in, as the index uses it."
    shown = _shown(table, ["survey", "year", "tows", "area_fished", *estimates], estimates)
    report.table(table, "totals", caption, show=shown, headings=_HEADINGS, forms={"area_fished": ".0%"})


def show_divisions(report: Report, survey: SurveyIndex) -> None:
    if not survey.has_tows or (table := survey.by_division).empty:
        return
    wide = table.pivot(index=["survey", "year"], columns="division", values=survey.measure)
    last = wide.groupby("year").mean().iloc[-1].dropna()
    finding = ""
    if last.sum() > 0:
        finding = (
            f"Division {last.idxmax()} held {percent(last.max() / last.sum())} of the total in {last.name}."
        )
    caption = f"The {survey.quantity} by division ({survey.unit})."
    shown = _shown(wide.reset_index(), ["survey", "year", *wide], list(wide))
    report.table(
        table, "by_division", caption, show=shown, headings={name: name for name in wide}, finding=finding
    )


def show_status(report: Report, survey: SurveyIndex) -> None:
    """With no reference point and no catches, the table is only saved."""
    table, said = survey.status, text.status(survey) or text.exploitation(survey)
    if not said:
        report.table(table, "status", "The index by year.", show=[], supplement=True)
        return
    report.section("Status", 3)
    columns = ["year", "index", "relative_to_blim", "p_below_blim", "zone", "catch_t", "exploitation"]
    shown = _shown(table, [name for name in columns if name in table], ["index"])
    name = survey._points.name("Blim")
    headings = {"relative_to_blim": f"Index over {name}", "p_below_blim": f"P(under {name})"}
    if "p_below_blim" in shown:
        shown["p_below_blim"] = shown["p_below_blim"].map(probability, na_action="ignore")
    caption = f"The index against {text.limit_name(survey)}" if text.status(survey) else "The index"
    caption += ", and the fishery's catch divided by the index." if text.exploitation(survey) else "."
    report.table(
        table,
        "status",
        caption,
        show=shown,
        headings=_HEADINGS | headings | {"index": f"Index ({survey.unit})"},
        forms={"relative_to_blim": ".2f", "exploitation": "ices", "catch_t": ",.0f"},
        finding=text.status(survey)
        or f"The catch is known for {spans(table.dropna(subset='exploitation')['year'])}.",
    )


def save(report: Report, survey: SurveyIndex, name: str) -> None:
    if survey.has_tows and len(table := getattr(survey, name)):
        report.table(table, name, SAVED[name], show=[], supplement=True)


def show_traits(report: Report, survey: SurveyIndex) -> None:
    if not survey.has_tows:
        return
    table = survey.traits
    caption = "What each survey was like. A survey that is unlike the others may not be comparable with them."
    if "measured" in table:
        caption += (
            " The shares measured and sexed are of the catch, and the share aged is of the measured animals."
        )
    headings = {
        "empty_share": "Empty tows",
        "mean_weight": "Mean weight (kg)",
        "weight_from_lengths": "Weight from lengths over weight caught",
    }
    forms = dict.fromkeys(["empty_share", "measured", "sexed", "aged"], ".0%") | {
        "weight_from_lengths": ".2f"
    }
    shown = _shown(table, list(table), [])
    report.table(table, "traits", caption, show=shown, headings=headings, forms=forms, supplement=True)


def show_coverage(report: Report, survey: SurveyIndex) -> None:
    if not survey.has_tows:
        return
    shares = ["area_fished", "usually_in_gaps", "in_one_tow_strata", "in_largest_tow"]
    totals = ["total", "on_common_strata", "without_largest_tow"]
    shown = _shown(
        survey.coverage, ["survey", "year", "tows", "empty_tows", "strata", *shares, *totals], totals
    )
    report.table(
        survey.coverage,
        "coverage",
        f"Each survey's coverage, and its total ({survey.unit}) on the strata common to all years and without its "
        "largest tow. The three shares after the area fished are of the total.",
        show=shown,
        headings={
            "usually_in_gaps": "Usually in strata missed",
            "in_one_tow_strata": "In strata with one tow",
        },
        forms=dict.fromkeys(shares, ".0%"),
        supplement=True,
    )
