"""Yield per recruit, and the forecast."""

from scrbook.display import canvas, plots
from scrbook.display.canvas import BLUE, GREEN, GREY, ORANGE, Plot
from scrbook.methods.length import Advice, LengthModel
from scrbook.methods.length.figures.stock import draw_band, draw_levels
from scrbook.methods.length.tables import labels
from scrbook.text.numbers import ices
from scrbook.text.phrases import under


def yield_per_recruit(advice: Advice) -> Plot:
    curve, stock = advice.curve, advice.fit.model.stock
    figure, panels = canvas.new_panels(2, labels(stock)["fbar"], f"Grams per recruit at age {stock.ages[0]}")
    points = advice.reference_points.set_index("name")["value"][["F0.1", "Fmax", "Fsq"]]
    for axes, name, title in zip(panels, ("yield", "ssb"), ("Yield", "Spawning biomass"), strict=True):
        axes.plot(curve["fbar"], curve[name], color=BLUE)
        for (point, value), colour, dash in zip(
            points.items(), (ORANGE, GREEN, GREY), ("--", "-.", ":"), strict=True
        ):
            if value <= curve["fbar"].max():
                axes.axvline(
                    value, color=colour, linestyle=dash, linewidth=1.2, label=f"{point} = {ices(value)}"
                )
        axes.set_title(title, loc="left")
        axes.set_xlim(left=0)
        plots.start_at_zero(axes)
    canvas.legend_above(panels[0])
    return figure


def forecast(model: LengthModel, advice: Advice) -> Plot:
    """The last ten years, then the options that the summary quotes."""
    weights = model.fit.catch_weights.assign(catch=lambda table: table["predicted"], catch_lower=None)
    past = {"ssb": model.summary, "fbar": model.summary, "catch": weights}
    figure, panels = canvas.new_panels(3, "Year", columns=1, height=1.7, sharex=True)
    for axes, (name, table) in zip(panels, past.items(), strict=True):
        draw_band(axes, table[table["year"].between(advice.years[0] - 10, advice.years[0])], name, "Fitted")
        styles = (ORANGE, "s--", -0.05), (GREEN, "^:", 0.05)
        for scenario, (colour, form, shift) in zip(advice.quoted, styles, strict=False):
            rows = advice.forecast[advice.forecast["scenario"] == scenario]
            axes.vlines(
                rows["year"] + shift,
                rows[f"{name}_lower"],
                rows[f"{name}_upper"],
                color=colour,
                linewidth=1.2,
            )
            axes.plot(
                rows["year"] + shift, rows[name], form, color=colour, label=f"Forecast {under(scenario)}"
            )
        axes.set_title(labels(model.stock)[name], loc="left")
        draw_levels(axes, advice.points(name) if name == "ssb" else {})
    canvas.legend_above(panels[0])
    return figure
