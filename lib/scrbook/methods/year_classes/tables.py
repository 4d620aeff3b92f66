"""The tables and sections of a report on indices at age, and those that the stratified model shares."""

from collections.abc import Mapping, Sized
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from scrbook.analysis.retrospective import Retrospective, on_scale_of
from scrbook.display import plots
from scrbook.display.report import Report
from scrbook.display.sampling import show_sampling
from scrbook.methods.year_classes import figures, text
from scrbook.methods.year_classes.analysis import STRENGTH, StrengthAnalysis, YearClasses
from scrbook.methods.year_classes.mixtures.tables import by_modes, other_modes
from scrbook.methods.year_classes.text import RELATIVE, file_name, finding, for_stock, residuals


def peels_made(classes: StrengthAnalysis) -> Mapping[str, Retrospective]:
    """None in a draft, which makes no refits."""
    return vars(classes).get("peeled", {})


def show_samplings(report: Report, classes: StrengthAnalysis) -> None:
    show_sampling(report, {name: model.sampling for name, model in classes._models.items()})


def stock_figure(
    report: Report, stocks: Sized, stock: str, figure: Figure, name: str, caption: str, **options: Any
) -> None:
    """With several stocks, this one's name joins the figure's, and goes at the {} of `caption`."""
    report.figure(
        figure, file_name(name, stocks, stock), caption.replace("{}", for_stock(stocks, stock)), **options
    )


def show_residuals(
    report: Report, models: Mapping[str, Any], kind: str = "Studentized", main: bool = False
) -> None:
    caption = (
        f"{kind} residuals{{}}. Dashed lines lie at ±2. Dark dashes mark means, which show any year effect."
    )
    for name, model in models.items():
        against = [
            "year",
            "year_class",
            *(["age", "stratum"] if "stratum" in model.residuals else []),
            "fitted",
        ]
        figure = plots.residual_panels(model.residuals, against, f"{kind} residual", limit=2)
        alt = f"Residuals against {', '.join(against[:-1]).replace('_', ' ')}, fitted value and normal quantiles."
        said = finding(residuals, models, name)
        stock_figure(
            report, models, name, figure, "residuals", caption, alt=alt, finding=said, supplement=not main
        )


def show_method(report: Report, classes: YearClasses) -> None:
    """The model's equation, and what this run fits."""
    report.markdown(text.equation(classes.fitted))
    report.text(text.method(classes.fitted))


def show_effects(report: Report, classes: YearClasses) -> None:
    """The fixed effects; and for the supplement, the variances and the fit statistics."""
    reml, frame, effects = classes.fitted.reml, classes.fitted.records.frame, classes.fit.coefficients()
    names = "age " + frame["age"].astype(str)
    if frame["survey"].nunique() > 1:
        names = frame["survey"].astype(str) + ", " + names
    shown = effects.replace({"level": dict(zip(frame["survey_age"], names, strict=True))})
    caption = "The fixed effects on the log scale, as differences from the last level of each term."
    report.table(effects, "fixed_effects", caption, show=shown)
    caption = "The residual variance of ln(index), with its confidence limits."
    report.table(reml.variances, "variances", caption, forms={"*": ".4f", "records": ",.0f"}, supplement=True)
    caption = "Fit statistics. Smaller is better."
    report.table(reml.statistics(), "fit_statistics", caption, forms={"value": ".1f"}, supplement=True)


def show_strength(report: Report, table: pd.DataFrame) -> None:
    """The table of year-class strength."""
    report.table(
        table,
        "year_class_strength",
        "Year-class strength. The index is the antilog of the least-squares (LS) mean. Relative is the index "
        "divided by the geometric mean of all the classes, with 95% limits that allow for correlated errors, "
        "such as year effects.",
        show=["year_class", "observations", "lsmean", "se", "df", "t", "p", "index", *RELATIVE, "note"],
        headings=RELATIVE | {"observations": "Indices"},
        forms=dict.fromkeys(RELATIVE, "ratio"),
    )


def show_indices(report: Report, classes: YearClasses) -> None:
    report.figure(
        figures.by_survey_and_age(classes.fitted.indices),
        "survey_indices",
        "Survey indices by year class, for each age.",
        alt="One panel for each age, with a line for each survey's index against year class.",
        finding=finding(text.indices, classes._models),
    )


def _show_series(
    report: Report, lines: dict[str, pd.Series], table: pd.DataFrame, name: str, caption: str
) -> None:
    alt = "A line of strength by year class for each fit."
    report.figure(plots.series(lines, "Year class", STRENGTH), name, caption, alt=alt, supplement=True)
    report.table(table, name, caption, supplement=True)


def show_other_modes(report: Report, classes: YearClasses) -> None:
    if rivals := classes.other_modes:
        report.check(*rivals.checks())
        report.section("One mode more or fewer", level=3)
        report.text(*other_modes(rivals))
        lines = {f"{count} modes": series for count, series in rivals.series.items()}
        caption = "Year-class strength with other numbers of modes, on a common scale."
        _show_series(report, lines, by_modes(rivals.series), "other_modes", caption)


def show_younger_ages(report: Report, classes: YearClasses) -> None:
    model = classes.fitted
    oldest, younger = model.records.frame["age"].max(), classes._without_oldest_age
    report.section("Without the oldest age", level=3)
    why = "The oldest age may already be fished, and would then reflect the fishery as well as recruitment."
    report.text(why, text.sensitivity(model.series, younger, oldest))
    if len(younger):
        both = {"All ages": model.series, f"Without age {oldest}": on_scale_of(model.series, younger)}
        caption = f"Year-class strength with and without age {oldest}, on a common scale."
        _show_series(report, both, side_by_side(both), "without_oldest_age", caption)


def side_by_side(both: Mapping[str, pd.Series]) -> pd.DataFrame:
    """The series from all ages, and that without the oldest."""
    full, younger = both.values()
    table = pd.DataFrame({"all_ages": full, "without_oldest_age": younger})
    return table.assign(relative_difference=younger / full - 1).reset_index()
