"""The survey's figures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from scrbook.display import canvas, plots, sampling
from scrbook.display.canvas import BLUE, GREY, INK, Plot
from scrbook.display.maps import area_map
from scrbook.inputs import Dataset
from scrbook.methods.survey.analysis import SurveyIndex
from scrbook.methods.survey.text import unit
from scrbook.text.phrases import natural_order


def plot_sampling(survey: SurveyIndex) -> Plot:
    """The tows of each survey, by stratum and year."""
    panels = survey.samplings
    return sampling.plot_sampling(panels) if len(panels) > 1 else sampling.plot_sampling(*panels.values())


def plot_exploitation(survey: SurveyIndex) -> Plot:
    """The fishery's catch over the index."""
    ratios = survey.status.set_index("year")["exploitation"].dropna()
    return plots.series({"Exploitation index": ratios}, "Year", "Catch / survey biomass")


def _panels(table: pd.DataFrame, ylabel: str) -> tuple[Plot, list[tuple[Axes, pd.DataFrame]]]:
    """One for each survey."""
    surveys = list(table.groupby("survey"))
    height = 4 if len(surveys) == 1 else 2.8
    figure, panels = canvas.new_panels(len(surveys), columns=1, height=height, sharex=True)
    for axes, (name, _) in zip(panels, surveys, strict=True):
        axes.set_ylabel(ylabel)
        axes.set_title(str(name) if len(surveys) > 1 else "", loc="left")
        canvas.whole_ticks(axes)
    if len(years := table["year"].unique()) <= 15:
        panels[-1].set_xticks(years)
    panels[-1].set_xlabel("Year")
    return figure, [(axes, rows) for axes, (_, rows) in zip(panels, surveys, strict=True)]


def _bulk(numbers: pd.DataFrame, share: float) -> pd.DataFrame:
    """Without the last columns, which hold under that share in every year."""
    beyond = numbers.iloc[:, ::-1].cumsum(axis="columns").div(numbers.sum(axis="columns"), axis="index")
    return numbers.loc[:, (beyond.max() >= share)[::-1]]


def plot_lengths(survey: SurveyIndex) -> Plot:
    """Each year's numbers at length, on one scale."""
    figure, panels = _panels(survey.at_length, "Length (mm)")
    for axes, rows in panels:
        numbers = _bulk(rows.pivot(index="year", columns="length", values="number"), 0.001)
        lengths = numbers.columns.to_numpy() + (survey.lengths.width / 2 if survey.lengths else 0)
        room = np.median(np.diff(numbers.index)) if len(numbers) > 1 else 1
        # By a typical peak, so that one great year class does not flatten the other years.
        peaks = numbers.max(axis="columns")
        widths = room * numbers / max(peaks.quantile(0.75), peaks.max() / 3)
        shapes = [
            np.column_stack([year + np.r_[0, row, 0], np.r_[lengths[0], lengths, lengths[-1]]])
            for year, row in widths.iterrows()
        ]
        axes.add_collection(PolyCollection(shapes, facecolor=(BLUE, 0.45), edgecolor=INK, linewidth=0.5))
        axes.autoscale_view()
    return figure


def plot_ages(survey: SurveyIndex) -> Plot:
    """Numbers at age, as the areas of circles."""
    figure, panels = _panels(survey.at_age, "Age")
    for axes, rows in panels:
        numbers = _bulk(rows.pivot(index="year", columns="age", values="index"), 0.02).stack()
        numbers = numbers[numbers > 0]
        years, ages = (numbers.index.get_level_values(name) for name in ("year", "age"))
        diameter = np.clip(min(500 / (np.ptp(survey.at_age["year"]) + 1), 500 / (ages.max() + 1)), 10, 30)
        axes.scatter(years, ages, diameter**2 * numbers / numbers.max(), BLUE, alpha=0.6, linewidths=0)
        axes.locator_params(axis="y", integer=True)
        axes.margins(0.05, 0.1)
    return figure


def plot_distribution(survey: SurveyIndex, outlines: Dataset | None = None) -> Plot:
    """The last year's catches on a map; or its strata, if there are neither positions nor outlines."""
    tows = survey.densities[survey.densities["year"] == survey.densities["year"].max()]
    placed = tows.reindex(columns=["longitude", "latitude", survey.measure]).dropna()
    if outlines:
        density = tows.groupby("stratum")[survey.measure].mean()
        shading = None if len(placed) else density
        surveyed = outlines.frame["label"].isin(survey.densities["stratum"])
        shapes = outlines.frame[surveyed] if surveyed.any() else outlines.frame
        figure = area_map(shapes, shading, f"Density ({survey.unit} per unit of area)")
        axes = figure.axes[0]
    elif len(placed):
        if np.ptp(placed["longitude"]) > 180:  # across the date line
            placed["longitude"] %= 360
        aspect = 1 / max(np.cos(np.radians(placed["latitude"].mean())), 0.1)
        tall = aspect * np.ptp(placed["latitude"]) / max(np.ptp(placed["longitude"]), 1e-6)
        figure, axes = canvas.new_plot("Longitude (°E)", "Latitude (°N)", np.clip(1.3 + 6.5 * tall, 3, 6.5))
        axes.set_aspect(aspect, "datalim")
        axes.grid(False)
    else:
        return _plot_strata(survey)
    if len(placed):
        _draw_catches(axes, placed, survey)
    return figure


def _draw_catches(axes: Axes, tows: pd.DataFrame, survey: SurveyIndex) -> None:
    density = tows[survey.measure]
    empty, caught = tows[density == 0], tows[density > 0]
    style = {"color": BLUE, "alpha": 0.5, "linewidths": 0, "zorder": 3}
    if len(caught):
        sizes = np.maximum(400 * caught[survey.measure] / density.max(), 3)
        axes.scatter(caught["longitude"], caught["latitude"], sizes, **style)  # type: ignore[arg-type]
        for size in (float(f"{density.max() / each:.1g}") for each in (2, 20)):
            label = f"{size:,.10g} {unit(survey)} per unit of area"
            axes.scatter([], [], 400 * size / density.max(), label=label, **style)  # type: ignore[arg-type]
    if len(empty):
        axes.plot(
            empty["longitude"], empty["latitude"], "x", color=GREY, markersize=3, label="No catch", zorder=2.5
        )
    canvas.legend_above(axes)


def _plot_strata(survey: SurveyIndex) -> Plot:
    strata = survey.by_stratum.groupby(["stratum", "year"])[survey.measure].mean().unstack()
    strata = strata.loc[sorted(strata.index, key=natural_order)]
    figure, axes = canvas.new_plot("Stratum", f"{survey.quantity.capitalize()} ({survey.unit})")
    axes.bar(range(len(strata)), strata.iloc[:, -1], color=BLUE, label=str(strata.columns[-1]))
    if strata.shape[1] > 1:
        axes.plot(
            strata.iloc[:, :-1].mean(axis="columns").to_numpy(),
            "_",
            color=INK,
            markersize=9,
            label="Mean of earlier years",
        )
    plots.label_levels(axes, list(strata.index), most=60)
    axes.tick_params(axis="x", labelsize=7, rotation=90 if len(strata) > 15 else 0)
    axes.yaxis.set_major_formatter("{x:,.10g}")
    canvas.legend_above(axes)
    return figure
