"""A stock's page, as HTML and as Word."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from scrbook.comparing.sources import CARRIED
from scrbook.display import canvas
from scrbook.display.canvas import Plot
from scrbook.display.hover import yearly_values
from scrbook.display.tables import Column, grid_html
from scrbook.results import Result, statuses
from scrbook.runner.config import Stock
from scrbook.runner.outputs.templating import render
from scrbook.runner.stock import figures, quantities
from scrbook.runner.stock.agreement import agreement
from scrbook.runner.stock.members import Member, troubles
from scrbook.runner.stock.options import options_shown
from scrbook.runner.stock.quantities import Quantity
from scrbook.text import markup
from scrbook.text.numbers import ices, three_figures, with_range
from scrbook.text.phrases import capitalized, in_sentence, listed


def stock_body(stock: Stock, members: Sequence[Member]) -> str:
    """The first of `members` leads."""
    built, lead = [(each, each.result) for each in members if each.result], members[0]
    panels = quantities.panels(members)
    if lead.advice.get("framework") and lead.advice.get("catch") is not None and not lead.unfit:
        advised = lead.advice["year"], lead.advice["catch"]
        panels = [replace(each, ahead=advised) if each.title == "Catch" else each for each in panels]
    tacs = {year: tac for each in reversed(members) for year, tac in each.past_tacs().items()} | stock.tacs
    known = lead.advice.get("takes_as_known", ())
    return render(
        "stock_body.html",
        stock=stock,
        members=members,
        troubles=troubles(members),
        simulated=listed(each.label for each, result in built if _simulated(result)),
        lead=next((each for each, result in built if result.record["headline"]), None),
        latest=_latest(panels),
        known=known and f"The limits and risks of {lead.label} take {listed(known, len(known))} as known.",
        overview=_overview(panels, dict(sorted(tacs.items())), lead),
        options=_catch_options(members),
        assessments=_assessments(members),
        indices=_indices(members, [each.member for each in panels if each.title == "Biomass"]),
        warnings=[(each, check) for each, result in built for check in _open_checks(result, stock.runs)],
        headline=_headline,
        linked=_linked,
        capitalized=capitalized,
    )


def _headline(member: Member) -> str:
    """A year class is worded as our table has it. Up to version 1.2, its headline could use another mean."""
    if (classes := quantities.year_classes(member)) is None:
        return str(member.result.record["headline"]) if member.result else ""
    years, of = classes.frame.index, f" of {group}" if (group := classes.frame.attrs["group"]) else ""
    caveat = member.result and member.result.record.get("values", {}).get("age_caveat")
    return (
        f"The {years[-1]} year class{of}, the newest estimated, is {_last_value(classes)} times the geometric "
        f"mean of the {years[0]}–{years[-1]} classes{f', but {caveat}' if caveat else ''}."
    )


def _simulated(result: Result | None) -> bool:
    return result is not None and result.record["data_kind"] == "simulated"


def _linked(text: str, member: Member, *anchors: str) -> str:
    link = text and member.link(*anchors)
    return f'<a href="{link}">{markup.escape(text)}</a>' if link else markup.escape(text)


def _at_table(text: str, member: Member, *tables: str) -> str:
    """A link to the first of `tables` that the report shows, as a table or else as a figure."""
    return _linked(text, member, *(f"{kind}_{name}" for name in tables for kind in ("table", "figure")))


def _sources(members: Sequence[Member]) -> str:
    return listed({each.name: _linked(each.label, each) for each in members}.values())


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


def _overview(panels: Sequence[Quantity], tacs: Mapping[int, float], lead: Member) -> str:
    if not panels:
        return ""
    caption = f"{listed(each.title.lower() for each in panels).capitalize()}."
    if any(each.frame["lower"].notna().any() for each in panels):
        caption += " Pale bars are 95% limits."
    if any(each.earlier is not None and each.title != "Catch" for each in panels):
        caption += " Dashed lines are the series as last reported."
    for each in panels:
        if each.zones:
            caption += f" The shaded zones are, from the lowest: {'; '.join(name for name, _ in each.zones)}."
        if each.title == "Catch" and tacs:
            caption += " Black marks are TACs."
    if marked := [each.title for each in panels if each.ahead]:
        words = ("the advised catch" if each == "Catch" else "the forecast biomass" for each in marked)
        caption += (
            f" Diamonds mark {listed(words)}." if len(marked) > 1 else f" A diamond marks {listed(words)}."
        )
    for each in panels:
        if len({other.member.name for other in panels}) > 1 and each.member is not lead:
            caption += f" The {each.title.lower()} is from {each.member.label}."
    alt = f"Panels of {listed(each.label for each in panels)} by year."
    return _figure(figures.overview(panels, tacs), "overview", caption, alt, [each.member for each in panels])


def _last_value(quantity: Quantity) -> str:
    value, lower, upper = quantity.frame.iloc[-1]
    return with_range(_number(quantity, value), lower, upper)


def _number(quantity: Quantity, value: float) -> str:
    return (
        ices(value) if quantity.title == "Fishing pressure" or "/" in quantity.label else three_figures(value)
    )


def _points(quantity: Quantity) -> str:
    """A point that was given as a round number is shown as it was given."""
    return ", ".join(
        name
        + "\N{NO-BREAK SPACE}"
        + (
            f"{value:,.10g}"
            if abs(float(f"{value:.5g}") - value) <= 1e-9 * value
            else _number(quantity, value)
        )
        for name, value in quantity.points.items()
    )


def _latest(panels: Sequence[Quantity]) -> str:
    if not panels:
        return ""
    rows = []
    for each in panels:
        rows.append(each)
        if each.ahead and each.title == "Biomass":  # the headline speaks of this one
            frame = pd.DataFrame({"value": each.ahead[1]}, [each.ahead[0]]).reindex(
                columns=each.frame.columns
            )
            rows.append(
                replace(each, label=f"{each.label}, forecast", frame=frame, points={}, table="catch_options")
            )
    panels = rows
    values, points = list(map(_last_value, panels)), list(map(_points, panels))
    to_values = [_at_table(text, each.member, each.table) for text, each in zip(values, panels, strict=True)]
    to_points = [
        _at_table(text, each.member, "reference_points", each.table)
        for text, each in zip(points, panels, strict=True)
    ]
    columns = [
        Column("Latest", [each.label for each in panels]),
        Column("For", [str(each.frame.index[-1]) for each in panels]),
        Column("Value (95% limits)", values, True, to_values),
    ]
    return grid_html(
        [*columns, Column("Reference points", points, markup=to_points)] if any(points) else columns
    )


def _assessments(members: Sequence[Member]) -> dict[str, str]:
    found = {
        f"{in_sentence(each.label.removesuffix(' (t)'))} by {each.member.label}": (
            each.member,
            each.frame["value"],
        )
        for each in filter(None, map(quantities.biomass_of, members))
    }
    if len(found) < 2:
        return {}
    verdict, words = agreement(found)
    frame, _ = quantities.on_one_scale({name: values for name, (_, values) in found.items()})
    caption, sources = (
        "Each assessment's biomass, divided by its geometric mean.",
        [each for each, _ in found.values()],
    )
    figure = _figure(figures.indices(frame), "assessments", caption, f"A line for each. {verdict}", sources)
    return {
        "verdict": verdict,
        "words": f"{capitalized(members[0].label)} leads this page. {words}",
        "figure": figure,
    }


def _indices(members: Sequence[Member], in_biomass_panel: Sequence[Member]) -> dict[str, str]:
    found = quantities.indices(members)
    if found and not members[0].name and (accepted := quantities.biomass_of(members[0])):
        found = {f"SSB by {members[0].label}": (members[0], accepted.frame["value"])} | found
    sources = [member for member, _ in found.values()]
    if not found or sources == in_biomass_panel:
        return {}
    frame, shared = quantities.on_one_scale({name: values for name, (_, values) in found.items()})
    trends, disagree = quantities.recent_trends(frame)
    years = (
        f"the years that all the indices share, from {shared[0]} to {shared[-1]}"
        if shared
        else "its own years"
    )
    caption = f"Each index, divided by its geometric mean in {years}."
    figure = _figure(figures.indices(frame), "indices", caption, f"A line for each index. {trends}", sources)
    return {"disagree": "The indices disagree." if disagree else "", "trends": trends, "figure": figure}


def _catch_options(members: Sequence[Member]) -> dict[str, object]:
    """One table, that of the analysis which leads, so that the page gives one advice. The others get a link."""
    found: dict[str, object] = {"table": "", "year": ""}
    others = []
    for member in (each for each in members if each.has("catch_options")):
        shown = None if member.unfit or not member.result else options_shown(member.result)
        name = _at_table(capitalized(member.label), member, "catch_options")
        if shown is None:
            reason = "it fails a check" if member.unfit else member.advice.get("withheld")
            others.append(
                f"{name} gives no catch options{f', since {markup.escape(reason)}' if reason else ''}."
            )
        elif member is not members[0] and (members[0].has("summary") or found["table"]):
            others.append(f"{name} has catch options of its own, but does not lead this page.")
        else:
            found = {"year": shown[0], "table": _options_table(member, *shown)}
    return found | {"others": others} if found["table"] or others else {}


def _options_table(member: Member, year: int, cells: pd.DataFrame) -> str:
    columns = [
        Column(str(title), list(texts))
        if title in ("Option", "Note")
        else Column(
            str(title), list(texts), True, [_at_table(text, member, "catch_options") for text in texts]
        )
        for title, texts in cells.items()
    ]
    mark = '<strong class="scr-mark">Simulated data.</strong> ' if _simulated(member.result) else ""
    said = [f"{mark}Catch options for {year}, from {_sources([member])}."]
    if (interim := member.advice.get("interim_catch")) is not None:
        said.append(f"Each option assumes a catch of {interim:,.10g} t in {year - 1}.")
    if cells["Catch (t)"].str.contains("(", regex=False).any():
        said.append("Intervals are 95%.")
    if not member.current:
        said.append("These options are not current.")
    return grid_html(columns, " ".join(said))


def _open_checks(result: Result, on_the_page: Sequence[str]) -> list[dict[str, str]]:
    """A source's warnings are not given twice, if that source is on the page itself."""
    repeated = {CARRIED + name for name in on_the_page}
    pairs = zip(result.record["checks"], statuses(result.record), strict=True)
    return [check for check, status in pairs if status in ("fail", "warn") and check["name"] not in repeated]
