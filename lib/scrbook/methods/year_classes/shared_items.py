"""The items that both models' reports show alike."""

from collections.abc import Mapping, Sized
from typing import Any

from matplotlib.figure import Figure

from scrbook.analysis.retrospective import Retrospective
from scrbook.display import plots
from scrbook.display.report import Report
from scrbook.display.sampling import show_sampling
from scrbook.methods.year_classes.base import StrengthAnalysis
from scrbook.methods.year_classes.shared_text import file_name, finding, for_stock, residuals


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
        kind + " residuals{}. Dashed lines lie at ±2. Dark dashes mark means, far from zero in an odd survey."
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
