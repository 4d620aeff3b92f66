"""The paper's method, fitted to the same data and drawn beside the recommended one."""

import pandas as pd

from scrbook.display.report import Report
from scrbook.methods.length import LengthModel
from scrbook.methods.length.methods import paper_model as paper_model
from scrbook.reports.skagerrak_length_model import layouts, stock_figures
from scrbook.text.numbers import change, ices
from scrbook.text.phrases import listed


def show(report: Report, model: LengthModel, other: LengthModel | str) -> None:
    if isinstance(other, str):
        report.text(
            f"The earlier method could not be fitted to these data, so it is not drawn: {other}.",
            supplement=True,
        )
        return
    theirs = other.fit.series[["ssb", "fbar"]]
    report.text(*sentences(model, other))
    label = "The earlier method (fails its checks)" if other.failures else "The earlier method"
    report.figure(
        stock_figures.estimates(model, list(theirs), {label: theirs.reset_index()}),
        "methods",
        f"SSB and Fbar by the recommended method, and by the earlier one on the same data. {layouts.intervals(model)}",
        alt="Two panels by year, each with a line for each method.",
        supplement=True,
    )
    table = pd.concat([model.fit.series[list(theirs)], theirs.add_prefix("paper_")], axis="columns")
    caption = "SSB and Fbar by the recommended method and by the earlier one."
    report.table(
        table.reset_index(),
        "methods",
        caption,
        show=layouts.in_three_figures(table.reset_index(), "ssb", "paper_ssb"),
        supplement=True,
        **layouts.STYLE,
    )


def sentences(model: LengthModel, other: LengthModel) -> list[str]:
    ours, theirs = model.fit.series, other.fit.series
    ratio, fished = theirs["ssb"] / ours["ssb"], model.data.last_catch_year
    also = {
        "takes maturity by age": other.stock.maturity_l50 != model.stock.maturity_l50,
        "has no plus group": model.choices.plus_group and not other.choices.plus_group,
    }
    failed = listed(f'"{check.name}"' for check in other.failures)
    return [
        f"The earlier method, of Nielsen et al. (2015), gives an SSB "
        f"{change(ratio.median(), 0.05)} this one in the median year and "
        f"{change(ratio.iloc[-1], 0.05)} it in {ratio.index[-1]}, and an Fbar in {fished} of "
        f"{ices(theirs['fbar'][fished])} against {ices(ours['fbar'][fished])}.",
        "They differ because it selects by age, so that it cannot catch the larger animals of an age first, and "
        "because it fits numbers at length, where a change in the shape of the catch can outweigh the survey's trend.",
        f"It also {listed(words for words, true in also.items() if true)}." if any(also.values()) else "",
        f"Its fit fails the checks {failed}, so its series is no basis for advice." if failed else "",
    ]
