"""The harvest rule, with the stock's path through its zones."""

from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.advice.base import Advice
from scrbook.display import canvas
from scrbook.display.canvas import AMBER, BLUE, GREEN, GREY, INK, ORANGE, Plot
from scrbook.display.plots import Labels
from scrbook.text.phrases import capitalized


def harvest_rule(advice: Advice) -> Plot:
    terms, framework, zones = advice.terms, advice.points.framework, advice.zones
    path = pd.DataFrame(dict(advice.history)).dropna()
    unit = f" ({terms.unit})" if terms.unit else ""
    x_name, y_name = (capitalized(each.removeprefix("the ")) for each in (terms.biomass + unit, terms.rate))
    figure, axes = canvas.new_plot(x_name, y_name, height=4.2)
    right = 1.08 * max(*path["biomass"], advice.biomass, 1.2 * zones[-1][1])
    ends = [bound for _, bound in zones[1:]] + [right]
    colours = (ORANGE, AMBER, GREEN) if len(zones) == 3 else (ORANGE, GREEN)
    for (name, start), end, colour in zip(zones, ends, colours, strict=True):
        axes.axvspan(start, end, color=colour, alpha=0.14, linewidth=0, label=capitalized(name))
    if rule := advice.rule:
        biomass = np.union1d(np.linspace(0, right, 400), ends)
        if framework and framework.leaf:
            upper, lower = (
                [replace(rule, bend=bend).rate(b) for b in biomass] for bend in framework.leaf.values()
            )
            axes.fill_between(biomass, lower, upper, color=GREY, alpha=0.3, linewidth=0, label="The leaf")
        axes.plot(biomass, [rule.rate(each) for each in biomass], color=INK, linewidth=2, label="The rule")
    if limit := advice.points.limits.get("p_above_flim"):
        axes.axhline(advice.values[limit], color=ORANGE, linestyle="--", linewidth=1, label=limit)
    if len(path):
        axes.plot(
            path["biomass"], path["rate"], "o-", color=BLUE, linewidth=0.8, alpha=0.8, label="Past years"
        )
    if not advice.no_catch:
        place, label = (advice.biomass, advice.row[terms.rate_column]), f"In {advice.option_year}"
        axes.plot(*place, "*", color=ORANGE, markersize=14, markeredgecolor=INK, clip_on=False, label=label)
    axes.set(xlim=(0, right), ylim=(0, 1.1 * axes.dataLim.ymax if len(path) or rule else 1))
    labels = Labels([(0, 0), (right, axes.get_ylim()[1])], (0.06, 0.05))
    for year, x, y in path[["biomass", "rate"]][::-1].itertuples():
        if labels.place(x, y):
            axes.annotate(str(year), (x, y), xytext=(3, 3), textcoords="offset points", size=7, color=INK)
    axes.xaxis.set_major_formatter("{x:,.10g}")
    canvas.legend_above(axes)
    return figure
