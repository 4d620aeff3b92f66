"""The sections that a notebook shows in one call."""

import pandas as pd
from matplotlib.figure import Figure

from scrbook.analysis.retrospective import on_scale_of
from scrbook.display import plots
from scrbook.display.report import Report
from scrbook.methods.year_classes.analysis import STRENGTH, YearClasses
from scrbook.methods.year_classes.calibration import LaterSeries
from scrbook.methods.year_classes.mixtures import ModalAnalysis
from scrbook.methods.year_classes.recruitment_tables import RELATIVE
from scrbook.reports.shrimp_year_class import layouts, length_figures, paper, sentences


def show_method(report: Report, classes: YearClasses) -> None:
    """The model's equation, and what this run fits."""
    report.markdown(sentences.equation(classes.fitted))
    report.text(sentences.method(classes.fitted))


def show_effects(report: Report, classes: YearClasses) -> None:
    """The fixed effects; and for the supplement, the variances and the fit statistics."""
    reml, frame, effects = classes.fitted.reml, classes.fitted.records.frame, classes.fit.coefficients()
    names = "age " + frame["age"].astype(str)
    if frame["survey"].nunique() > 1:
        names = frame["survey"].astype(str) + ", " + names
    shown = effects.replace({"level": dict(zip(frame["survey_age"], names, strict=True))})
    caption = "The fixed effects on the log scale, as differences from the last level of each term."
    report.table(effects, "fixed_effects", caption, show=shown, paper="Table 3")
    caption = "The residual variance of ln(index), with its confidence limits."
    report.table(reml.variances, "variances", caption, forms={"*": ".4f", "records": ",.0f"}, supplement=True)
    caption = "Fit statistics. Smaller is better."
    report.table(reml.statistics(), "fit_statistics", caption, forms={"value": ".1f"}, supplement=True)


def show_strength(report: Report, table: pd.DataFrame) -> None:
    """The table of year-class strength."""
    report.table(
        table,
        "year_class_strength",
        "Year-class strength. The index is the antilog of the least-squares (LS) mean. Relative is that over the "
        "geometric mean of all the classes, with 95% limits that allow for shared errors.",
        show=["year_class", "observations", "lsmean", "se", "df", "t", "p", "index", *RELATIVE, "note"],
        headings=RELATIVE | {"observations": "Indices"},
        forms=dict.fromkeys(RELATIVE, ".2f"),
        paper="Table 3",
    )


def show_modes(report: Report, modal: ModalAnalysis) -> None:
    """How the lengths were split, and for the supplement each year's modes and fit."""
    report.text(sentences.modal_method(modal))
    caption, alt = (
        "Mean length at age, with ±2 standard errors.",
        "A line of mean length by year for each age.",
    )
    report.figure(length_figures.mean_lengths(modal), "mean_length_at_age", caption, alt=alt, supplement=True)
    means = layouts.mean_lengths(modal.modes)
    report.table(modal.modes, "modes", "The mean length of each mode.", show=means, supplement=True)
    report.table(
        modal.fits,
        "modal_fits",
        "The fit to each year's lengths. Misplaced is the share of animals that it puts in another length class.",
        show=modal.fits.dropna(axis="columns", how="all"),
        forms={"misplaced": ".1%", "deviance": ",.1f", "effective_size": ",.0f"},
        supplement=True,
    )


def show_later(report: Report, later: LaterSeries, name: str, figure: Figure) -> None:
    """The regression of the series called `name`, drawn in `figure`, with its correlations and predictions."""
    *said, last = sentences.later(later, name)
    report.text(*said)
    caption = (
        f"The later series against the strength of the class born {later.lag} years before, in logarithms."
    )
    alt = "A point for each year class, and the fitted line."
    report.figure(figure, "later_series", f"{caption} Points are named by year class.", alt=alt, finding=last)
    report.table(
        later.correlations,
        "later_correlations",
        "Correlations of the logarithms at the chosen lag and those around it. Runs of good and bad years make "
        "the effective years fewer, and p allows for that, but not for choosing the best of these lags.",
        forms={"correlation": ".2f", "effective_years": ".1f"},
        supplement=True,
    )
    if len(later.predictions):
        caption = "The later series as the year classes predict it: medians, with 95% prediction limits."
        report.table(later.predictions, "later_predictions", caption, forms={"*": "ices"}, supplement=True)


def show_sensitivity(report: Report, classes: YearClasses) -> None:
    """For the supplement, the strengths with other numbers of modes, and without the oldest age."""

    def show(lines: dict[str, pd.Series], table: pd.DataFrame, name: str, caption: str) -> None:
        figure, alt = (
            plots.series(lines, "Year class", STRENGTH),
            "A line of strength by year class for each fit.",
        )
        report.figure(figure, name, caption, alt=alt, supplement=True)
        report.table(table, name, caption, supplement=True)

    if rivals := classes.other_modes:
        report.check(*rivals.checks())
        report.section("One mode more or fewer", level=3)
        report.text(*sentences.other_modes(rivals))
        lines = {f"{count} modes": series for count, series in rivals.series.items()}
        caption = "Year-class strength with other numbers of modes, on a common scale."
        show(lines, layouts.by_modes(rivals.series), "other_modes", caption)
    model = classes.fitted
    oldest, younger = model.records.frame["age"].max(), model.without_oldest_age()
    report.section("Without the oldest age", level=3)
    why = "The oldest age may already be fished, and would then reflect the fishery as well as recruitment."
    report.text(why, sentences.sensitivity(model.series, younger, oldest))
    if len(younger):
        both = {"All ages": model.series, f"Without age {oldest}": on_scale_of(model.series, younger)}
        caption = f"Year-class strength with and without age {oldest}, on a common scale."
        show(both, layouts.side_by_side(both), "without_oldest_age", caption)


def show_against_paper(report: Report) -> None:
    """In the default report or on request, the paper's printed values beside ours."""
    if report.shows_paper:
        report.section("Against the paper")
        report.against_paper(paper.compare())
