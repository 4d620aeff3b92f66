"""What a report can show of a length-based assessment, by name."""

from collections.abc import Callable

from scrbook.advice import items as advice_items
from scrbook.display.items import Presentation
from scrbook.display.report import Report
from scrbook.methods.length import LengthModel, advice_presentation, tables
from scrbook.methods.length.analysis import LengthAssessment
from scrbook.methods.length.figures import lengths as length_figures
from scrbook.methods.length.figures import stock as stock_figures
from scrbook.methods.length.tables import STYLE
from scrbook.methods.length.text import method as method_text
from scrbook.methods.length.text import results

Item = Callable[[Report, LengthAssessment], None]


def method(report: Report, assessment: LengthAssessment) -> None:
    model = assessment.fitted
    report.markdown(method_text.equations(model))
    for paragraph in method_text.paragraphs(model):
        report.text(*paragraph)
    if len(departures := tables.departures(model)):
        caption = "Where this run departs from a literal reading of Nielsen et al. (2015)."
        report.table(departures, "departures", caption, printed=True, supplement=True)


def fit(report: Report, assessment: LengthAssessment) -> None:
    caption = (
        "Numbers at length summed by year, in the units of the input. The download has each length class."
    )
    model = assessment.fitted
    report.table(model.fit.at_length, "fit", caption, show=tables.fit_totals(model), supplement=True)


def weights(report: Report, assessment: LengthAssessment) -> None:
    fit = assessment.fitted.fit
    caption = "The weight of the survey's numbers at length, observed and fitted, in the survey's own units."
    if len(table := fit.survey_biomass):
        shown = tables.in_three_figures(table, "predicted")
        report.table(table, "survey_biomass", caption, show=shown, supplement=True)
    if assessment.data.indices:
        caption = "Each index, observed and fitted, in its own units."
        shown = tables.indices_shown(fit.indices)
        report.table(fit.indices, "indices", caption, show=shown, supplement=True, **STYLE)
    report.table(
        fit.catch_weights, "catch_weight", "The catch in tonnes, observed and fitted.", supplement=True
    )


def observed_lengths(report: Report, assessment: LengthAssessment) -> None:
    model = assessment.fitted
    caption = "Observed numbers by year and length class, as the area of each bubble."
    figure = length_figures.observed_lengths(model)
    report.figure(figure, "observed_lengths", caption, finding=results.mean_lengths(model))


def growth(report: Report, assessment: LengthAssessment) -> None:
    model, caption = assessment.fitted, "Mean length at age. The band is ±2 SD of individual lengths."
    report.figure(length_figures.growth(model), "growth", caption, finding=results.growth(model))


def fitted_lengths(report: Report, assessment: LengthAssessment) -> None:
    model = assessment.fitted
    for source in model.data.sources:
        figure = length_figures.fit_by_year(model, source)
        caption = f"Observed and fitted numbers at length in the {source}."
        report.figure(figure, f"{source}_fit", caption, finding=results.explained(model, source))
    fit(report, assessment)


def abundance(report: Report, assessment: LengthAssessment) -> None:
    model, name = assessment.fitted, "survey_biomass" if assessment.indices is None else "indices"
    caption = "Biomass as observed and as fitted, in each series' own units. Any bars are 95% limits."
    report.figure(stock_figures.abundance(model.fit.indices), name, caption, finding=results.abundance(model))


def series(report: Report, assessment: LengthAssessment) -> None:
    """Each by itself, beside any other estimates of it."""
    model, outlook, (other, published) = assessment.fitted, assessment.outlook, assessment._beside
    others = tables.comparison_series(other) if other else {}
    if published is not None:
        others["Nielsen et al. (2015)"] = published
    titles = {"fbar": "Fishing mortality", "ssb": "Spawning stock biomass", "recruitment": "Recruitment"}
    for name, words in titles.items():
        figure = stock_figures.estimates(model, [name], others, outlook=outlook)
        beside = " in this assessment and another" if any(name in each for each in others.values()) else ""
        caption = f"{words}{beside}. {tables.intervals(model)}"
        finding = results.against_other(model, other.values) if other and name == "ssb" else ""
        report.figure(figure, name, caption, finding=finding, supplement=not finding)
    caption = (
        "Each year class against the SSB of the year in which it hatched. The model assumes no relation."
    )
    report.figure(
        stock_figures.stock_recruitment(model, outlook), "stock_recruitment", caption, supplement=True
    )


def methods(report: Report, assessment: LengthAssessment) -> None:
    if assessment.method == "recommended":
        report.section("Beside the earlier method", 3)
        beside_earlier_method(report, assessment.fitted, assessment.by_paper())


def beside_earlier_method(report: Report, model: LengthModel, other: LengthModel | str) -> None:
    if isinstance(other, str):
        said = f"The earlier method could not be fitted to these data, so it is not drawn: {other}."
        report.text(said, supplement=True)
        return
    ours, theirs = (each.fit.series[["ssb", "fbar"]] for each in (model, other))
    report.text(*results.against_earlier_method(model, other))
    label = "The earlier method (fails its checks)" if other.failures else "The earlier method"
    report.figure(
        stock_figures.estimates(model, list(theirs), {label: theirs.reset_index()}),
        "methods",
        f"SSB and Fbar by the recommended method, and by the earlier one on the same data. {tables.intervals(model)}",
        alt="Two panels by year, each with a line for each method.",
        supplement=True,
    )
    table = ours.join(theirs.add_prefix("paper_")).reset_index()
    caption = "SSB and Fbar by the recommended method and by the earlier one."
    shown = tables.in_three_figures(table, "ssb", "paper_ssb")
    report.table(table, "methods", caption, show=shown, supplement=True, **STYLE)


def residuals(report: Report, assessment: LengthAssessment) -> None:
    model = assessment.fitted
    caption = "Standardized residuals on the scale of the errors, as the area of each bubble."
    alt = "Filled bubbles for positive residuals and open ones for negative, by year and length class."
    report.figure(length_figures.residual_bubbles(model), "residuals", caption, alt=alt, supplement=True)
    caption = "The weight of the catch, observed and fitted. SSB is on the same scale."
    report.figure(
        stock_figures.catch_weights(model.fit.catch_weights), "catch_weight", caption, supplement=True
    )


def estimates(report: Report, assessment: LengthAssessment) -> None:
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
    shown = tables.other_parameters(model)
    report.table(
        model.parameters, "estimates", caption + tables.intervals(model), show=shown, supplement=True
    )
    at_age, unit = tables.at_age(model), model.stock.unit
    caption = (
        f"Numbers at age on 1 January, in {unit}; empty where not yet seen. The download has F and M too."
    )
    shown = tables.numbers_at_age(at_age, model.choices.plus_group)
    report.table(at_age, "at_age", caption, show=shown, supplement=True)


def starts(report: Report, assessment: LengthAssessment) -> None:
    model = assessment.fitted
    caption = "How many searches ended at each optimum, best first, with its last SSB and Fbar."
    report.table(model.starts, "starts", caption, show=tables.starts(model), supplement=True, **STYLE)


def profile_m(report: Report, assessment: LengthAssessment, shown: bool = True) -> None:
    """With the effect of a last age that is too young for M. Tables that are not `shown` are only saved."""
    model, columns = assessment.fitted, ["nll_change", "k", "ssb", "fbar", "note"]
    report.check(*model.profile_checks())
    caption = "The likelihood and the last SSB at each M that gave a proper optimum."
    report.figure(stock_figures.profile(model.profile), "profile_m", caption, supplement=True)
    caption = "The fit at other values of M, with the last SSB and Fbar."
    rows = tables.in_three_figures(model.profile[["m", *columns]], "ssb")
    report.table(model.profile, "profile_m", caption, show=rows if shown else [], supplement=True, **STYLE)
    advice_presentation.catch_options_by_m(report, assessment, shown)
    if len(table := model.by_last_age):
        report.text(results.with_older_ages(table) if shown else "")
        rows = tables.in_three_figures(table[["last_age", *columns]], "ssb")
        caption = "The fit with a last age that suits M, with the last SSB and Fbar."
        report.table(table, "last_age", caption, show=rows if shown else [], supplement=True, **STYLE)


def choices(report: Report, assessment: LengthAssessment, shown: bool = True) -> None:
    if assessment._compares_choices:
        table = assessment.fitted.sensitivity
        if shown:
            report.section("The open choices", 3)
            report.text(results.sensitivity(table))
        caption = "Each choice changed alone. SSB and Fbar are ratios to this run's, in the median year and the last."
        report.table(table, "choices", caption, show=None if shown else [], supplement=True, **STYLE)


def profile(report: Report, assessment: LengthAssessment) -> None:
    """The table of assumptions says what these tables do. A failed fit has none, and they may show its cause."""
    for item in (profile_m, choices):
        item(report, assessment, shown=bool(assessment.fitted.failures))


def _section(title: str, item: Item, introduction: str = "") -> Item:
    def show(report: Report, assessment: LengthAssessment) -> None:
        report.markdown(f"### {title}\n\n{introduction}")
        item(report, assessment)

    return show


PRESENTATION = Presentation(
    items={
        **advice_items.shared(lambda assessment: assessment.advice._shared),
        "method": method,
        "observed_lengths": observed_lengths,
        "growth": growth,
        "fit": fitted_lengths,
        "abundance": abundance,
        "catch_weight": weights,
        "yield_per_recruit": advice_presentation.yield_per_recruit,
        "reference_points": advice_presentation.reference_points,
        "catch_options": advice_presentation.catch_options,
        "forecast": advice_presentation.forecast,
        "series": series,
        "methods": methods,
        "residuals": _section(
            "Residuals",
            residuals,
            "Residuals should scatter without pattern. A block of one colour is a change over time that the model "
            "lacks, and a horizontal stripe is a length that it always gets wrong.",
        ),
        "estimates": _section("Parameters", estimates),
        "starts": _section(
            "Other starts",
            starts,
            "Each way of matching ages to the modes in the lengths is a local optimum. Growth starts look for "
            "these across a wide range of $k$. Jittered starts disturb every parameter of the best fit, and should "
            "come back to it.",
        ),
        "profile_m": _section(
            "Natural mortality",
            profile,
            "$M$ is assumed, not estimated. This likelihood profile refits the model at other values, to show "
            "whether the data conflict with the assumed one.",
        ),
        "assumptions": advice_presentation.assumptions,
        "hindcast": advice_presentation.hindcast,
    },
    findings={
        "stock": lambda assessment: results.stock(assessment.fitted),
        "summary": lambda assessment: results.recruitment(assessment.fitted),
    },
    summary=advice_presentation.summary,
    values=lambda assessment: results.values(assessment.fitted, assessment.advice),
)
