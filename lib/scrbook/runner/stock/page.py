"""A stock's page, as HTML and as Word."""

import json
from collections.abc import Sequence

import pandas as pd

from scrbook.comparing.sources import CARRIED
from scrbook.display import canvas
from scrbook.display.canvas import Plot
from scrbook.display.hover import yearly_values
from scrbook.display.tables import Column, grid_html, rounded_alike
from scrbook.results import Result, statuses
from scrbook.runner.config import Stock
from scrbook.runner.outputs.templating import render
from scrbook.runner.stock import figures, quantities
from scrbook.runner.stock.members import Member, troubles
from scrbook.runner.stock.quantities import Quantity
from scrbook.text import markup
from scrbook.text.numbers import formatted, probability, three_figures, with_limits
from scrbook.text.phrases import listed


def stock_body(stock: Stock, members: Sequence[Member]) -> str:
    built = [(each, each.result) for each in members if each.result]
    panels = quantities.panels(members)
    # The status is that of the run which gives the biomass.
    leading = [each.member for each in panels if each.title == "Biomass"] + [each for each, _ in built]
    return render(
        "stock_body.html",
        stock=stock,
        members=members,
        troubles=troubles(members),
        simulated=listed(each.name for each, result in built if _simulated(result)),
        lead=next((each for each in leading if each.result and each.result.record["headline"]), None),
        latest=_latest(panels),
        overview=_overview(panels),
        indices=_indices(members, [each.member for each in panels if each.title == "Biomass"]),
        options=[
            _catch_options(*each) for each in built if "tables/catch_options.csv" in each[1].record["files"]
        ],
        warnings=[(each, check) for each, result in built for check in _open_checks(result, stock.runs)],
    )


def _simulated(result: Result | None) -> bool:
    return result is not None and result.record["data_kind"] == "simulated"


def _linked(text: str, member: Member) -> str:
    return f'<a href="{member.link()}">{markup.escape(text)}</a>'


def _sources(members: Sequence[Member]) -> str:
    return listed({each.name: _linked(each.name, each) for each in members}.values())


def _linked_column(title: str, cells: Sequence[str], members: Sequence[Member]) -> Column:
    return Column(title, list(cells), True, list(map(_linked, cells, members)))


def _figure(plot: Plot, name: str, caption: str, alt: str, members: Sequence[Member]) -> str:
    simulated = any(_simulated(each.result) for each in members)
    png, _ = canvas.render(plot, simulated, svg=False)
    hover = markup.attribute(json.dumps(yearly_values(plot)))
    mark = '<strong class="scr-mark">Simulated data.</strong> ' if simulated else ""
    return (
        f'<figure id="figure_{name}" data-hover="{hover}">'
        f'<img {markup.embedded(f"figures/{name}.png", png, "src")} alt="{markup.attribute(alt)}">'
        f"<figcaption>{mark}{markup.escape(caption)} From {_sources(members)}.</figcaption></figure>"
    )


def _overview(panels: Sequence[Quantity]) -> str:
    if not panels:
        return ""
    caption = f"{listed(each.title.lower() for each in panels).capitalize()}."
    if any(each.frame["lower"].notna().any() for each in panels):
        caption += " Pale bars are 95% limits."
    if any(each.earlier is not None and each.title != "Catch" for each in panels):
        caption += " Dashed lines are the series as last reported."
    alt = f"Panels of {listed(each.label for each in panels)} by year."
    return _figure(figures.overview(panels), "overview", caption, alt, [each.member for each in panels])


def _with_limits(value: float, lower: float, upper: float) -> str:
    return (
        "{} ({}–{})".format(*with_limits(value, lower, upper))
        if lower < 0.999 * value < upper
        else three_figures(value)
    )


def _reference_point(name: str, value: float) -> str:
    return f"{name}\N{NO-BREAK SPACE}{float(f'{value:.4g}'):,.10g}"


def _latest(panels: Sequence[Quantity]) -> str:
    if not panels:
        return ""
    members = [each.member for each in panels]
    points = [", ".join(_reference_point(*point) for point in each.points.items()) for each in panels]
    columns = [
        Column("Latest", [each.label for each in panels]),
        Column("For", [str(each.frame.index[-1]) for each in panels]),
        _linked_column(
            "Value (95% limits)", [_with_limits(*each.frame.iloc[-1]) for each in panels], members
        ),
    ]
    if any(points):
        columns.append(Column("Reference points", points, markup=list(map(_linked, points, members))))
    return grid_html(columns)


def _indices(members: Sequence[Member], in_biomass_panel: Sequence[Member]) -> dict[str, str]:
    found = quantities.indices(members)
    sources = [member for member, _ in found.values()]
    if not found or sources == in_biomass_panel:
        return {}
    frame, shared = quantities.on_one_scale({name: values for name, (_, values) in found.items()})
    trends, disagree = quantities.recent_trends(frame)
    years = f"the years that all share, from {shared[0]} to {shared[-1]}" if shared else "its own years"
    caption = f"Each index over its geometric mean in {years}."
    figure = _figure(figures.indices(frame), "indices", caption, f"A line for each index. {trends}", sources)
    return {"disagree": "The indices disagree." if disagree else "", "trends": trends, "figure": figure}


def _catch_options(member: Member, result: Result) -> dict[str, object]:
    table = result.table("catch_options")
    if member.unfit or not {"scenario", "year", "catch"} <= set(table) or table["catch"].isna().all():
        return {"member": member, "table": "", "year": ""}
    year, rows = int(table["year"].dropna().iloc[0]), [member] * len(table)

    def with_their_limits(name: str) -> list[str]:
        """Rounded as in the report that they come from."""
        parts, form = rounded_alike(table.reindex(columns=[name, f"{name}_lower", f"{name}_upper"]), name)
        texts = ([formatted(number, form) for number in row] for row in parts.to_numpy())
        return [value if lower == upper else f"{value} ({lower}–{upper})" for value, lower, upper in texts]

    columns = [Column("Option", table["scenario"].astype(str).tolist())]
    if "fbar" in table:
        columns.append(_linked_column("Fbar", [formatted(f, "ices") for f in table["fbar"]], rows))
    columns.append(_linked_column(f"Catch in {year} (t)", with_their_limits("catch"), rows))
    if "ssb_next" in table:
        columns.append(_linked_column(f"SSB in {year + 1} (t)", with_their_limits("ssb_next"), rows))
    if table.get("p_below_blim", pd.Series()).notna().any():
        chances = [probability(p) for p in table["p_below_blim"]]
        columns.append(_linked_column("P(SSB < Blim)", chances, rows))
    if table.get("note", pd.Series()).notna().any():
        columns.append(Column("Note", table["note"].fillna("").tolist()))
    mark = '<strong class="scr-mark">Simulated data.</strong> ' if _simulated(result) else ""
    state = "" if member.current else " Out of date."
    caption = f"{mark}Catch options for {year}, with 95% limits. From {_sources([member])}.{state}"
    return {"member": member, "table": grid_html(columns, caption), "year": year}


def _open_checks(result: Result, on_the_page: Sequence[str]) -> list[dict[str, str]]:
    """A source's warnings are not given twice, if that source is on the page itself."""
    repeated = {CARRIED + name for name in on_the_page}
    pairs = zip(result.record["checks"], statuses(result.record), strict=True)
    return [check for check, status in pairs if status in ("fail", "warn") and check["name"] not in repeated]
