"""The diagnostics of the fit, a section each."""

from scrbook.display.report import Report
from scrbook.methods.length.analysis import LengthAssessment
from scrbook.reports.skagerrak_length_model import layouts, length_figures, sentences, stock_figures
from scrbook.reports.skagerrak_length_model.layouts import STYLE


def show_residuals(report: Report, assessment: LengthAssessment) -> None:
    """The residuals at length, and the fit to the catch's weight."""
    model = assessment.fitted
    caption = "Standardized residuals on the scale of the errors, as the area of each bubble."
    alt = "Filled bubbles for positive residuals and open ones for negative, by year and length class."
    report.figure(length_figures.residual_bubbles(model), "residuals", caption, alt=alt, supplement=True)
    caption = "The weight of the catch, observed and fitted. SSB is on the same scale."
    report.figure(
        stock_figures.catch_weights(model.fit.catch_weights), "catch_weight", caption, supplement=True
    )


def show_parameters(report: Report, assessment: LengthAssessment) -> None:
    """The patterns of selection, every estimate, and the numbers at age."""
    model = assessment.fitted
    relative = ""
    if assessment.method == "paper":
        caption = "Selectivity of the fishery and catchability of the survey, by age."
        report.figure(length_figures.patterns_at_age(model), "patterns_at_age", caption, supplement=True)
        relative = " Selectivity is relative to the oldest age."
    else:
        caption = (
            "Selectivity of the fleet and of the survey at length, and the pattern of F at age that follows."
        )
        report.figure(length_figures.selectivity_at_length(model), "selectivity", caption, supplement=True)
    caption = f"The parameters other than numbers and Fbar, which are in the download.{relative} "
    shown = layouts.other_parameters(model)
    report.table(
        model.parameters, "estimates", caption + layouts.intervals(model), show=shown, supplement=True
    )
    at_age, unit = layouts.at_age(model), layouts.unit(model.stock)
    caption = f"Numbers at age on 1 January, in {unit}; empty where not yet seen. The download has F too."
    shown = layouts.numbers_at_age(at_age, model.choices.plus_group)
    report.table(at_age, "at_age", caption, show=shown, supplement=True)


def show_starts(report: Report, assessment: LengthAssessment) -> None:
    """Where each search ended."""
    model = assessment.fitted
    caption = "How many searches ended at each optimum, best first, with its last SSB and Fbar."
    report.table(model.starts, "starts", caption, show=layouts.starts(model), supplement=True, **STYLE)


def show_natural_mortality(report: Report, assessment: LengthAssessment) -> None:
    """Refit at other values of M, and show and check what that does to the fit, the stock and the catch options.

    If the last age is too young for M, its effect is shown too.
    """
    model, outlook = assessment.fitted, assessment.outlook
    report.check(*model.profile_checks())
    caption = "The likelihood and the last SSB at each M that gave a proper optimum."
    report.figure(stock_figures.profile(model.profile), "profile_m", caption, supplement=True)
    caption = "The fit at other values of M, with the last SSB and Fbar."
    shown = layouts.in_three_figures(model.profile[["m", "nll_change", "k", "ssb", "fbar", "note"]], "ssb")
    report.table(model.profile, "profile_m", caption, show=shown, supplement=True, **STYLE)
    by_m = model.options_by_m(outlook)
    report.text(*sentences.under_each_m(by_m, outlook))
    caption = f"The catch in {assessment.advice.option_year} under each option and each M, in tonnes."
    report.table(
        by_m, "catch_options_by_m", caption, show=layouts.catches_by_m(by_m), supplement=True, **STYLE
    )
    if len(table := model.by_last_age):
        report.text(sentences.with_older_ages(table))
        shown = layouts.in_three_figures(table[["last_age", "nll_change", "k", "ssb", "fbar", "note"]], "ssb")
        caption = "The fit with a last age that suits M, with the last SSB and Fbar."
        report.table(table, "last_age", caption, show=shown, supplement=True, **STYLE)


def show_choices(report: Report, assessment: LengthAssessment) -> None:
    """Refit with each open choice changed, and show how far the results move."""
    table = assessment.fitted.sensitivity
    report.section("The open choices", 3)
    report.text(sentences.sensitivity(table))
    caption = (
        "Each choice changed alone. SSB and Fbar are ratios to this run's, in the median year and the last."
    )
    report.table(table, "choices", caption, supplement=True, **STYLE)
