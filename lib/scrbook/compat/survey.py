"""What the survey's notebook of version 1.2 calls, and today's does for itself."""

from scrbook.display import canvas, plots
from scrbook.display.canvas import BLUE, GREY, ORANGE, Plot
from scrbook.display.report import Report
from scrbook.methods.survey.analysis import SurveyIndex
from scrbook.methods.survey.tables import SAVED


def save_for_other_reports(report: Report, survey: SurveyIndex) -> None:
    report.show(survey, *SAVED)


def plot_index(survey: SurveyIndex) -> Plot:
    """The index with its limits and Blim. A year with much of the stock unsampled, or a new vessel, is marked."""
    index, status = survey.index, survey.status
    figure, axes = canvas.new_plot("Year", f"{survey.quantity.capitalize()} ({survey.unit})")
    several = survey.totals["survey"].nunique() > 1
    label = "Mean of the surveys" if several else "Survey"
    plots.draw_interval(
        axes, index["index"], index["index_lower"], index["index_upper"], label, from_zero=False
    )
    if several:
        for (name, rows), (colour, marker) in zip(
            survey.totals.groupby("survey"), plots.LINE_STYLES[2:], strict=False
        ):
            axes.plot(rows["year"], rows[survey.measure], marker, color=colour, label=name, alpha=0.8)
    if status["blim"].notna().any():
        axes.axhline(status["blim"].max(), color=ORANGE, linestyle="--", linewidth=1.2, label="Blim")
    if survey.has_tows:
        short = index["index"].reindex(survey.coverage.query("usually_in_gaps > 0.05")["year"].unique())
        if len(short):
            axes.plot(
                short, "o", color=BLUE, markerfacecolor="white", markersize=6, zorder=4, label="Strata missed"
            )
        for rank, year in enumerate(survey.breaks["year"].unique()):
            named = "" if rank else "New vessel or gear"
            axes.axvline(year - 0.5, color=GREY, linestyle=":", linewidth=1, label=named)
    plots.start_at_zero(axes)
    axes.set_xlim(index.index[0] - 1, index.index[-1] + 1)
    axes.yaxis.set_major_formatter("{x:,.10g}")
    if len(axes.get_legend_handles_labels()[1]) > 1:
        canvas.legend_above(axes)
    return figure
