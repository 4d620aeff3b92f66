"""The items that both models' reports show alike."""

from collections.abc import Mapping, Sequence
from typing import Any

from scrbook.analysis.retrospective import Retrospective
from scrbook.display import plots
from scrbook.display.report import Report
from scrbook.display.sampling import show_sampling
from scrbook.methods.year_classes.base import StrengthAnalysis
from scrbook.methods.year_classes.shared_text import file_name, finding, for_stock, residuals
from scrbook.text.phrases import listed


def peels_made(classes: StrengthAnalysis) -> Mapping[str, Retrospective]:
    """None in a draft, which makes no refits."""
    return vars(classes).get("peeled", {})


def show_samplings(report: Report, classes: StrengthAnalysis) -> None:
    show_sampling(report, {name: model.sampling for name, model in classes._models.items()})


def show_residuals(
    report: Report,
    models: Mapping[str, Any],
    kind: str = "Studentized",
    factors: Sequence[str] = ("age", "stratum"),
    supplement: bool = True,
) -> None:
    """Each stock's residuals against year, year class, these `factors` and the fitted value."""
    against = ["year", "year_class", *factors, "fitted"]
    for name, model in models.items():
        report.figure(
            plots.residual_panels(model.residuals, against, f"{kind} residual", limit=2),
            file_name("residuals", models, name),
            f"{kind} residuals{for_stock(models, name)}. Dashed lines lie at ±2. Dark dashes mark means, which lie "
            "far from zero in an odd survey.",
            alt=f"Residuals against {listed(['year', 'year class', *factors, 'fitted value', 'normal quantiles'])}.",
            finding=finding(residuals, models, name),
            supplement=supplement,
        )
