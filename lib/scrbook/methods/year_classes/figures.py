"""Survey indices at age."""

import pandas as pd

from scrbook.display import canvas, plots
from scrbook.display.canvas import Plot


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
