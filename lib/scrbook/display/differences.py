"""Series against a base, in a sentence and in a figure: for cases, comparisons and the panel."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.ticker import PercentFormatter

from scrbook.display import canvas, plots
from scrbook.display.canvas import INK, Plot
from scrbook.text.numbers import change, percent
from scrbook.text.phrases import listed, spans

# For each of the base's series, the tables of models.difference.against, by the other run's label.
Panels = Mapping[str, Mapping[str, pd.DataFrame]]

RESCALED = "An index has no unit, so each is rescaled to the geometric mean of {} over their common years."


def sentence(table: pd.DataFrame, other: str, base: str) -> str:
    """Such as "this case is 4.1% above base for 2003. The largest difference is..."."""
    differences = table["difference"].dropna()
    if differences.empty:
        return f"{other} and {base} have no year in common."
    last, at = differences.index[-1], differences.abs().idxmax()
    if percent(differences[at]) == "0%":
        text = f"{other} does not differ from {base} in any year that they share."
    else:
        text = f"{other} is {change(1 + differences[last])} {base} for {last}"
        largest = f". The largest difference is {percent(differences[at], signed=True)}, for {at}."
        text += ", which is the largest difference." if at == last else largest
    for name, own, theirs in ((base, "base", "reported"), (other, "reported", "base")):
        if len(alone := table.index[table[own].notna() & table[theirs].isna()]):
            text += f" Only {name} has {spans(alone)}."
    return text


def joined(sentences: Iterable[tuple[str, str]], scale: str = "") -> list[str]:
    """Each series' name and its sentence. Those of which the same is said share one."""
    names: dict[str, list[str]] = {}
    for name, said in sentences:
        names.setdefault(said, []).append(name)
    return [f"{listed(each)}{scale}: {said}" for said, each in names.items()]


def figure(panels: Panels, base: str, xlabel: str, *, differences: bool = False) -> Plot:
    """A panel for each series, side by side; or a row for each, with the differences on its right."""
    per_series = 2 if differences else 1
    count, wide = len(panels), 2 if differences or len(panels) == 4 else 3
    plot, axes = canvas.new_panels(
        count * per_series, xlabel, columns=wide, height=2.6 if count == 1 else 2.3
    )
    labels = dict.fromkeys([base, *(label for tables in panels.values() for label in tables)])
    styles, drawn = dict(zip(labels, cycle(plots.LINE_STYLES), strict=False)), {}
    for position, (name, tables) in enumerate(panels.items()):
        lines = axes[position * per_series]
        values = {base: next(iter(tables.values()))["base"]} | {k: t["value"] for k, t in tables.items()}
        ticks = 10 if len(axes) == 1 else 5
        for label, series in values.items():
            colour, marker = styles[label]
            style: dict[str, Any] = {"color": colour, "marker": marker, "markersize": 3, "linewidth": 1.3}
            (drawn[label],) = lines.plot(
                plots.with_gaps(series), "-" if label == base else "--", label=label, **style
            )
            if differences and label != base:
                axes[2 * position + 1].plot(
                    plots.with_gaps(tables[label]["difference"]), gid="no hover", **style
                )
        lines.set_title(name, loc="left")
        canvas.whole_ticks(lines, ticks)
        plots.start_at_zero(lines)
        if differences:
            gaps = axes[2 * position + 1]
            gaps.axhline(0, color=INK, linewidth=0.8)
            gaps.set_title("Difference from the first", loc="left")
            gaps.set_xlim(lines.get_xlim())
            # Two runs that agree would otherwise show their rounding errors, magnified.
            gaps.set_ylim(min(gaps.get_ylim()[0], -0.01), max(gaps.get_ylim()[1], 0.01))
            gaps.yaxis.set_major_formatter(PercentFormatter(1))
            canvas.whole_ticks(gaps, ticks)
    columns = 2 if max(map(len, drawn)) > 24 else 3
    plot.legend(list(drawn.values()), list(drawn), loc="outside upper center", ncols=columns)
    return plot
