"""What a report can show of a survey, by name."""

from functools import partial

from scrbook.advice import items
from scrbook.display.items import Presentation
from scrbook.display.report import Report
from scrbook.methods.survey import figures, method, tables, text
from scrbook.methods.survey.analysis import SurveyIndex


def _sampling(report: Report, survey: SurveyIndex) -> None:
    if survey.has_tows:
        caption = "The number of tows in each stratum and year. A blank was not fished."
        alt = "A grid of strata by years, shaded by the number of tows."
        report.figure(
            figures.plot_sampling(survey), "sampling", caption, alt=alt, finding=text.sampling(survey)
        )


def _exploitation(report: Report, survey: SurveyIndex) -> None:
    if finding := text.exploitation(survey):
        caption = "The exploitation index: the fishery's catch divided by the survey's biomass."
        report.figure(figures.plot_exploitation(survey), "exploitation", caption, finding=finding)


def _advice(report: Report, survey: SurveyIndex) -> None:
    if advice := survey._advice:
        report.section("Advice", 3)
        report.show(survey, "reference_points")
        if advice.option or advice.plan.stated_catches:
            report.show(survey, "catch_options")
        report.show(survey, "harvest_rule")


def _distribution(report: Report, survey: SurveyIndex) -> None:
    if survey.has_tows:
        report.section("Distribution", 3)
        figure = figures.plot_distribution(survey, survey.outlines)
        caption = "Where the last year's catches were taken."
        report.figure(figure, "distribution", caption, finding=text.distribution(survey))


def _lengths(report: Report, survey: SurveyIndex) -> None:
    if len(survey.at_length):
        report.section("Lengths", 3)
        caption = "Numbers at length in each year. The width of a shape is in proportion to the number."
        report.figure(figures.plot_lengths(survey), "lengths", caption, finding=text.lengths(survey))


def _ages(report: Report, survey: SurveyIndex) -> None:
    if len(survey.at_age):
        report.section("Ages", 3)
        caption = "Numbers at age in each year. The area of a circle is in proportion to the number."
        report.figure(figures.plot_ages(survey), "ages", caption, finding=text.ages(survey))


PRESENTATION = Presentation(
    items={
        "sampling": _sampling,
        "coverage": tables.show_coverage,
        "traits": tables.show_traits,
        **items.shared(lambda survey: survey._advice),
        "advice": _advice,
        "method": method.show_method,
        "totals": tables.show_totals,
        **{name: partial(tables.save, name=name) for name in tables.SAVED},
        "status": tables.show_status,
        "exploitation": _exploitation,
        "distribution": _distribution,
        "by_division": tables.show_divisions,
        "lengths": _lengths,
        "ages": _ages,
    },
    findings={"index": text.index},
    summary=text.summary,
    values=text.values,
)
