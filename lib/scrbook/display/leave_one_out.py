"""The sentence, figure and table of a leave-one-out analysis."""

import pandas as pd
from matplotlib.ticker import PercentFormatter

from scrbook.analysis.leave_one_out import LeaveOneOut
from scrbook.display import canvas, plots
from scrbook.display.canvas import GREY, INK, PALETTE, Plot
from scrbook.display.document import Document
from scrbook.display.glossary import heading
from scrbook.text.numbers import percent
from scrbook.text.phrases import counted, listed

__all__ = ["show_leave_one_out"]

_COLOURED, _BARS = 3, 10


def show_leave_one_out(
    report: Document, left_out: LeaveOneOut, quantity: str, *, name: str = "leave_one_out"
) -> None:
    if left_out.table.empty:
        report.text(
            f"{quantity}: the data have no part that can be left out and leave another to fit.",
            supplement=True,
        )
        return
    sentences, last = _sentences(left_out, quantity), left_out.last
    report.text(*sentences)
    factors = listed(sorted(set(left_out.table["factor"]))).replace(" and ", " or ")
    scale = " Each refit is rescaled to the full fit over their common years." if left_out.rescaled else ""
    caption = f"{quantity} with one {factors} left out at a time"
    bars = f", and the largest changes in the value for {last}" if len(left_out.compared) else ""
    report.figure(
        _figure(left_out, quantity),
        name,
        f"{caption}{bars}.{scale}",
        alt=f"The full series, and a line for each refit. {sentences[0]}",
        supplement=True,
    )
    report.table(
        left_out.table,
        name,
        f"{caption}.{scale}",
        headings={
            "level": "Left out",
            "last_value": f"Value for {last}",
            "last_change": f"Change for {last}",
            "largest_change": "Largest change",
            "largest_at": "Year of that change",
        },
        forms={"last_change": "change", "largest_change": "change", "largest_at": ".0f"},
        supplement=True,
    )


def _sentences(left_out: LeaveOneOut, quantity: str) -> list[str]:
    compared, last, sentences = left_out.compared, left_out.last, []
    if len(compared):
        top, changes = compared.iloc[0], compared["last_change"]
        low, high, most = (percent(x, signed=True) for x in (changes.min(), changes.max(), changes.iloc[0]))
        sentences.append(
            f"{quantity}: the value for {last} depends most on {top['factor']} {top['level']}, and moves by "
            f"{most} without it."
        )
        if len(compared) > 1:
            sentences.append(f"Over {len(compared)} refits, it moves by {low} to {high}.")
    for _, row in _farthest(left_out).iterrows():
        if row.largest_at != last:
            sentences.append(
                f"The largest change of all is {percent(row.largest_change, signed=True)}, for {row.largest_at:.0f}, "
                f"without {row.factor} {row.level}."
            )
    if len(lost := left_out.table.drop(compared.index)):
        parts = listed(lost["factor"] + " " + lost["level"]).replace(" and ", " or ")
        sentences.append(f"There is no value for {last} without {parts}.")
    if left_out.untried:
        rest = listed(f"{counted(n, 'level')} of {factor}" for factor, n in left_out.untried.items())
        sentences.append(f"Only the largest parts of the data were left out in turn, and not {rest}.")
    return sentences


def _farthest(left_out: LeaveOneOut) -> pd.DataFrame:
    """The row, if there is one, of the refit that moves any value most."""
    return left_out.table.loc[left_out.table["largest_change"].abs().dropna().nlargest(1).index]


def _figure(left_out: LeaveOneOut, quantity: str) -> Plot:
    top = left_out.compared.head(_BARS)
    labels = (top["factor"] + " " + top["level"]).tolist()
    # The line that strays farthest may do so in an earlier year.
    farthest = [f"{row.factor} {row.level}" for row in _farthest(left_out).itertuples()]
    colours = dict(zip(dict.fromkeys([*labels[:_COLOURED], *farthest]), PALETTE, strict=False))
    widths = [2, 1] if labels else [1]
    figure, panels = canvas.new_panels(len(widths), height=3, width_ratios=widths)
    lines = panels[0]
    lines.plot(
        plots.with_gaps(left_out.full), "o-", color=INK, markersize=2.5, zorder=4, label="All the data"
    )
    for label, colour in colours.items():
        values = plots.with_gaps(left_out.series[label])
        lines.plot(values, ".-", color=colour, linewidth=1.2, zorder=3, label=f"Without {_short(label)}")
    for values in (values for label, values in left_out.series.items() if label not in colours):
        lines.plot(plots.with_gaps(values), color=GREY, linewidth=0.7, alpha=0.6)
    lines.set(xlabel=heading(left_out.full.index.name or "year"), ylabel=quantity)
    canvas.whole_ticks(lines, 6)
    plots.start_at_zero(lines)
    canvas.legend_above(lines, 4 if sum(map(len, colours)) < 40 and len(colours) < 4 else 3)
    for bars in panels[1:]:
        places = range(0, -len(labels), -1)
        bars.barh(places, top["last_change"], 0.6, color=[colours.get(label, GREY) for label in labels])
        bars.set_yticks(places, map(_short, labels))
        bars.axvline(0, color=INK, linewidth=0.8)
        bars.xaxis.set_major_formatter(PercentFormatter(1))
        bars.locator_params(axis="x", nbins=3)
        bars.set_xlabel(f"Change for {left_out.last}")
        bars.grid(False)
    return figure


def _short(label: str) -> str:
    return label if len(label) < 25 else f"{label[:14]}…{label[-9:]}"
