"""What a report can show and say of YearClasses, by name."""

from scrbook.display.items import Presentation
from scrbook.display.report import Report
from scrbook.methods.year_classes import figures, tables, text
from scrbook.methods.year_classes.analysis import STRENGTH, YearClasses
from scrbook.methods.year_classes.calibration import tables as calibration
from scrbook.methods.year_classes.mixtures.tables import show_lengths, show_modes
from scrbook.methods.year_classes.tables import peels_made, show_residuals, show_samplings
from scrbook.methods.year_classes.text import finding


def _modes(report: Report, classes: YearClasses) -> None:
    if classes.modal:
        report.section("The lengths and their modes", level=3)
        show_modes(report, classes.modal)
        show_lengths(report, classes.modal)


def _rct3(report: Report, classes: YearClasses) -> None:
    if classes.rct3:
        report.section("Predicted recruitment", level=3)
        calibration.show_rct3(report, {"": classes.rct3}, figures.plot_rct3({"": classes.rct3}))
        calibration.show_hindcast(report, {"": classes.hindcast()})


def _later(report: Report, classes: YearClasses) -> None:
    if later := classes.later:
        name = str(later.later.name or "value")
        report.section("The index and a later series", level=3)
        calibration.show_later(report, later, name, figures.plot_later(later, name))


PRESENTATION = Presentation(
    items={
        "sampling": show_samplings,
        "modes": _modes,
        "survey_indices": tables.show_indices,
        "method": tables.show_method,
        "fixed_effects": tables.show_effects,
        "year_class_strength": lambda report, classes: tables.show_strength(report, classes.strength),
        "residuals": lambda report, classes: show_residuals(report, classes._models, "Standardized", True),
        "rct3": _rct3,
        "later_series": _later,
        "other_modes": tables.show_other_modes,
        "without_oldest_age": tables.show_younger_ages,
    },
    findings={
        "variance_models": lambda classes: finding(text.variances, classes._models),
        "type3_tests": lambda classes: finding(text.tests, classes._models),
        "year_class_strength": lambda classes: finding(text.strength, classes._models),
    },
    summary=lambda classes: [
        *text.summary(classes.fitted, peels_made(classes).get(STRENGTH)),
        calibration.forecast_sentence(classes.rct3),
    ],
    values=lambda classes: (
        text.values(classes.fitted, peels_made(classes).get(STRENGTH))
        | calibration.newest_forecast(classes.rct3)
    ),
)
