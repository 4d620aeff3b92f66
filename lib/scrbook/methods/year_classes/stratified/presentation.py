"""What a report can show and say of StratifiedYearClasses, by name."""

from collections.abc import Callable

from scrbook.display.items import Presentation
from scrbook.display.report import Report
from scrbook.methods.year_classes.calibration.tables import show_hindcast, show_rct3
from scrbook.methods.year_classes.stratified import tables, text
from scrbook.methods.year_classes.stratified.analysis import StratifiedYearClasses
from scrbook.methods.year_classes.stratified.model import Models
from scrbook.methods.year_classes.stratified.recruitment_tables import show_looking_back, show_regressions
from scrbook.methods.year_classes.tables import peels_made, show_residuals, show_samplings
from scrbook.methods.year_classes.text import finding, strength, tests


def _of_models(show: Callable[[Report, Models], None]) -> Callable[[Report, StratifiedYearClasses], None]:
    return lambda report, classes: show(report, classes.models)


def _rct3(report: Report, classes: StratifiedYearClasses) -> None:
    if classes.rct3:
        report.section("Recruitment by RCT3", level=3)
        show_rct3(report, classes.rct3)
        show_hindcast(report, classes.hindcast())


PRESENTATION = Presentation(
    items={
        "sampling": show_samplings,
        "method": _of_models(tables.show_method),
        "separate_fits": _of_models(tables.show_separate_fits),
        "age_effects": _of_models(tables.show_age_effects),
        "formulations": _of_models(tables.show_formulations),
        "year_class_strength": lambda report, classes: tables.show_strength(report, classes.strength),
        "stocks_compared": _of_models(tables.show_stocks),
        "spa_regression": lambda report, classes: show_regressions(report, classes.regressions),
        "rct3": _rct3,
        "mean_age": _of_models(tables.show_distribution),
        "maps": lambda report, classes: tables.show_maps(report, classes.models, classes.outlines),
        "residuals": _of_models(show_residuals),
        "hindcast": lambda report, classes: show_looking_back(
            report, classes.regressions, classes._looking_back
        ),
    },
    findings={
        "anova": lambda classes: finding(tests, classes.models),
        "year_class_strength": lambda classes: finding(strength, classes.models),
    },
    summary=lambda classes: text.summary(classes.models, classes.rct3, peels_made(classes)),
    values=lambda classes: text.values(classes.models, classes.rct3, peels_made(classes)),
)
