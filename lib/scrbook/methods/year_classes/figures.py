"""Survey indices at age, and what they predict."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from scrbook.display import canvas, plots
from scrbook.display.canvas import BLUE, ORANGE, Plot
from scrbook.display.glossary import heading
from scrbook.methods.year_classes.calibration import LaterSeries, Rct3


def by_survey_and_age(records: pd.DataFrame) -> Plot:
    """A panel for each age, with a line for each survey."""
    by_age = records.groupby("age")
    surveys = records["survey"].astype(str).unique()
    figure, panels = canvas.new_panels(len(by_age), "Year class", "Survey index", height=2.0, sharex=True)
    for axes, (age, rows) in zip(panels, by_age, strict=True):
        rows = rows.set_index(rows["year"] - age)
        plots.draw_series(
            axes, {name: rows.loc[rows["survey"] == name, "index"] for name in surveys}, ticks=6
        )
        axes.set_title(f"Age {age}", loc="left")
    if len(surveys) > 1:
        canvas.legend_above(panels[0])
    return figure


def plot_rct3(fits: Mapping[str, Rct3]) -> Plot:
    """Recruitment and RCT3's predictions, with a panel for each stock of `fits`."""
    height = 3.0 if len(fits) == 1 else 2.1
    figure, panels = canvas.new_panels(
        len(fits), "Year class", "Recruitment (log scale)", columns=1, height=height
    )
    for axes, (name, fit) in zip(panels, fits.items(), strict=True):
        known, table = fit.recruitment.dropna(), fit.predictions.set_index("year_class")
        # On a linear axis of logarithms, since the limits of a poor regression can be any size.
        axes.plot(plots.with_gaps(np.log10(known)), "o-", color=BLUE, label="From the assessment")
        axes.plot(np.log10(table["predicted"]), "D", color=ORANGE, label="RCT3, with 95% limits")
        low, high = axes.get_ylim()
        limits = np.log10(table[["lower", "upper"]].clip(10 ** (low - 0.7), 10 ** (high + 0.7)))
        axes.vlines(table.index, limits["lower"], limits["upper"], color=ORANGE, linewidth=1)
        low, high = axes.get_ylim()
        steps = (1, 2, 5) if high - low < 3 else (1,)
        ticks = [step * 10.0**power for power in range(int(low) - 1, int(high) + 1) for step in steps]
        axes.set_yticks(np.log10(ticks), [f"{tick:,.12g}" for tick in ticks])
        axes.set_ylim(low, high)
        axes.set_title(name, loc="left")
        canvas.whole_ticks(axes)
    canvas.legend_above(panels[0])
    return figure


def plot_later(found: LaterSeries, name: str) -> Plot:
    """The later series, called `name`, against the strengths."""
    figure, axes = canvas.new_plot("ln(year-class strength)", f"ln({heading(name)}) at a lag of {found.lag}")
    plots.draw_regression(axes, found.line)
    return figure
