"""The report's method and its tables of results."""

from scrbook.display.report import Report
from scrbook.inputs import Dataset
from scrbook.methods.length.analysis import LengthAssessment
from scrbook.reports.skagerrak_length_model import (
    beside_paper,
    layouts,
    method_text,
    paper,
    sentences,
    stock_figures,
)
from scrbook.reports.skagerrak_length_model.findings import against_other
from scrbook.reports.skagerrak_length_model.layouts import STYLE


def show_method(report: Report, assessment: LengthAssessment) -> None:
    """The equations and settings of this run, and where they depart from the paper's."""
    model = assessment.fitted
    report.markdown(method_text.equations(model))
    for paragraph in method_text.paragraphs(model):
        report.text(*paragraph)
    if len(departures := layouts.departures(model)):
        caption = "Where this run departs from a literal reading of Nielsen et al. (2015)."
        report.table(departures, "departures", caption, printed=True, supplement=True)


def show_lengths(report: Report, assessment: LengthAssessment) -> None:
    """The table of observed and fitted numbers at length."""
    caption = (
        "Numbers at length summed by year, in the units of the input. The download has each length class."
    )
    model = assessment.fitted
    report.table(model.fit.at_length, "fit", caption, show=layouts.fit_totals(model), supplement=True)


def show_catch_weight(report: Report, assessment: LengthAssessment) -> None:
    """The tables of the survey's weight, the indices and the catch's weight, observed and fitted."""
    fit = assessment.fitted.fit
    caption = "The weight of the survey's numbers at length, observed and fitted, in the survey's own units."
    if len(table := fit.survey_biomass):
        shown = layouts.in_three_figures(table, "predicted")
        report.table(table, "survey_biomass", caption, show=shown, supplement=True)
    if assessment.data.indices:
        caption, shown = (
            "Each index, observed and fitted, in its own units.",
            layouts.indices_shown(fit.indices),
        )
        report.table(fit.indices, "indices", caption, show=shown, supplement=True, **STYLE)
    report.table(
        fit.catch_weights, "catch_weight", "The catch in tonnes, observed and fitted.", supplement=True
    )


def show_stock(report: Report, assessment: LengthAssessment, finding: str = "") -> None:
    """The table of SSB, Fbar and recruitment."""
    stock, table = assessment.stock, assessment.summary
    caption = (
        f"SSB on 1 January, Fbar per year, and recruitment at age {stock.recruitment_age} in {layouts.unit(stock)}. "
        f"A last year with only a survey has no Fbar. {layouts.intervals(assessment.fitted)}"
    )
    report.table(
        table,
        "summary",
        caption,
        show=layouts.with_intervals(table),
        paper="Table 1",
        finding=finding,
        **STYLE,
    )


def show_series(report: Report, assessment: LengthAssessment, other: Dataset | None = None) -> None:
    """Each series by itself, beside any `other` assessment; and the paper's method beside the recommended one."""
    model, outlook = assessment.fitted, assessment.outlook
    others = layouts.comparison_series(other) if other else {}
    if report.shows_paper:
        others["Nielsen et al. (2015)"] = paper.table1()
    titles = {"fbar": "Fishing mortality", "ssb": "Spawning stock biomass", "recruitment": "Recruitment"}
    for number, (name, words) in enumerate(titles.items(), start=6):
        figure = stock_figures.estimates(model, [name], others, outlook=outlook)
        beside = " in this assessment and another" if any(name in each for each in others.values()) else ""
        caption = f"{words}{beside}. {layouts.intervals(model)}"
        finding = against_other(model, other.values) if other and name == "ssb" else ""
        report.figure(figure, name, caption, paper=f"Fig. {number}", finding=finding, supplement=not finding)
    caption = (
        "Each year class against the SSB of the year in which it hatched. The model assumes no relation."
    )
    report.figure(
        stock_figures.stock_recruitment(model, outlook), "stock_recruitment", caption, supplement=True
    )
    if assessment.method == "recommended":
        report.section("Beside the earlier method", 3)
        beside_paper.show(report, model, assessment.by_paper())


def show_reference_points(report: Report, assessment: LengthAssessment, finding: str = "") -> None:
    """The table of the estimated reference points, and those that were given."""
    table = assessment.advice.reference_points
    units = "per year; SSB in tonnes" if assessment.outlook.points("ssb") else "per year"
    caption = (
        f"Reference points, and the last year's Fbar (Fsq), {units}. {layouts.intervals(assessment.fitted)}"
    )
    report.table(table, "reference_points", caption, show=layouts.points_shown(table), finding=finding)


def show_catch_options(report: Report, assessment: LengthAssessment) -> None:
    """What the forecast assumes, its catch options, and each option year by year."""
    advice, intervals = assessment.advice, layouts.intervals(assessment.fitted)
    report.text(*sentences.forecast_basis(advice))
    options, caption = advice.catch_options, f"Catch options for {advice.option_year}. {intervals}"
    report.table(
        options,
        "catch_options",
        caption,
        show=layouts.options_shown(options, advice),
        finding=sentences.catches(advice),
        **STYLE,
    )
    caption = f"Each option, year by year. SSB is on 1 January. {intervals}"
    shown = layouts.options_shown(advice.forecast, advice)
    report.table(advice.forecast, "forecast", caption, show=shown, supplement=True, **STYLE)


def show_against_paper(report: Report, assessment: LengthAssessment, stand_in: bool) -> None:
    """The estimates beside the paper's, if it is shown; and beside the truth, if the data are the `stand_in`."""
    from scrbook.reports.skagerrak_length_model.recommended_stand_in import SimulatedStock
    from scrbook.reports.skagerrak_length_model.stand_in import recovery

    if stand_in and assessment.method == "recommended":
        report.section("Against the simulated stock")
        recovered = recovery(assessment.summary, SimulatedStock().truth())
        report.text(sentences.recovered(recovered, follows_table1=False), supplement=True)
    if report.shows_paper:
        report.section("Against the paper")
        report.against_paper(paper.compare())
        if stand_in and assessment.method == "paper":
            report.text(sentences.recovered(recovery(assessment.summary)))
        caption = (
            "The paper's Table 1, read as thousand tonnes, beside this run. The two rest on different data."
        )
        table = layouts.beside_table1(assessment.fitted, paper.table1())
        report.table(
            table,
            "beside_table1",
            caption,
            show=layouts.in_three_figures(table, "ssb"),
            supplement=True,
            **STYLE,
        )
