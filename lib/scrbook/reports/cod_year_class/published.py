"""The paper's own year classes and regressions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from scrbook.display import canvas, plots
from scrbook.display.canvas import ORANGE, Plot
from scrbook.display.report import Report
from scrbook.methods.year_classes.stratified.figures import EFFECT, regression_figure
from scrbook.methods.year_classes.stratified.model import Models
from scrbook.reports.cod_year_class import paper
from scrbook.stats.regression import fit_line


def show_against_paper(report: Report, stand_ins: Models | None) -> None:
    """In the default report or on request, the paper's printed values beside ours, and the `stand_ins`' recovery."""
    if report.shows_paper:
        report.section("Against the paper")
        report.against_paper(paper.compare())
        published_results(report, paper.published(), stand_ins)


def published_results(
    report: Report, published: Mapping[str, pd.DataFrame], stand_ins: Models | None
) -> None:
    """Each table has log_estimate, predictor and recruitment by year class."""
    truth = {name: table["log_estimate"] - table["log_estimate"].mean() for name, table in published.items()}
    report.figure(
        plots.series(truth, "Year class", EFFECT, from_zero=False),
        "published_year_classes",
        "The paper's year classes, from its Tables 3 and 5.",
        alt="A line of the published year-class effects for each stock.",
        paper="Fig. 17",
        printed=True,
        supplement=True,
    )
    lines = {name: fit_line(table["predictor"], table["recruitment"]) for name, table in published.items()}
    report.figure(
        regression_figure(lines, "Published survey index", "SPA at age 3"),
        "published_regressions",
        "The paper's regressions, recomputed from its Tables 3 and 5. 4TVn is in millions and 4VsW in thousands.",
        alt="A scatter plot with its line for each stock.",
        paper="Figs. 9 and 16",
        printed=True,
        supplement=True,
    )
    if not stand_ins:
        return
    centred = {
        name: truth[name] - truth[name].reindex(m.effects.dropna().index).mean()
        for name, m in stand_ins.items()
    }
    limits = pd.concat(m.relative.assign(truth=np.exp(centred[name])) for name, m in stand_ins.items())
    count = limits["truth"].between(limits["relative_lower"], limits["relative_upper"]).sum()
    inside = f"Of the {len(limits)} values that it was simulated from, {count} lie within our 95% limits."
    report.text(
        "The stand-in was simulated from those year classes, so it can test our method but cannot reproduce the paper.",
        inside,
        "A catch cannot fall below zero, which draws the weak classes a little towards the mean.",
    )
    caption = "The year classes estimated from the stand-in, beside the values that it was simulated from."
    report.figure(
        recovery_figure(stand_ins, centred),
        "stand_in_recovery",
        caption,
        alt=f"Estimates and true values. {inside}",
        supplement=True,
    )


def recovery_figure(models: Models, truth: Mapping[str, pd.Series]) -> Plot:
    figure, panels = canvas.new_panels(len(models), "Year class", EFFECT, columns=1, height=2.1)
    for axes, (name, model) in zip(panels, models.items(), strict=True):
        logs = np.log(model.relative[["relative", "relative_lower", "relative_upper"]])
        value, lower, upper = (logs[column] for column in logs)
        plots.draw_interval(axes, value, lower, upper, label="Estimated, with 95% limits", from_zero=False)
        axes.plot(truth[name], "s--", color=ORANGE, linewidth=1, label="Simulated from")
        axes.set_title(name, loc="left")
    canvas.legend_above(panels[0])
    return figure
