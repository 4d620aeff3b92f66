"""The tables and the figure that every method shows of its advice."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from scrbook.advice import figures, text
from scrbook.advice.assumptions import most, yardstick
from scrbook.advice.base import RISKS, Advice
from scrbook.advice.forecast import Forecast
from scrbook.advice.hindcast import Hindcast
from scrbook.display.report import Report
from scrbook.display.tables import ranged_column
from scrbook.text.numbers import MISSING, ices, probability, stated, three_figures, with_range
from scrbook.text.phrases import capitalized, counted, listed, under


def shared(advice_of: Callable[[Any], Advice | None]) -> dict[str, Callable[[Report, Any], None]]:
    """For a Presentation. `advice_of` gives an analysis's advice, or None if it gives none."""

    def item(show: Callable[[Report, Advice], None]) -> Callable[[Report, Any], None]:
        return lambda report, analysis: show(report, advice) if (advice := advice_of(analysis)) else None

    return {each.__name__: item(each) for each in (reference_points, harvest_rule, catch_options, risks)}


def reference_points(report: Report, advice: Advice) -> None:
    if advice.points:
        table = advice.reference_points
        caption = "Reference points. Those that a rule derives from this run's results have 95% limits."
        report.table(table, "reference_points", caption, show=points_shown(advice))


def points_shown(advice: Advice) -> pd.DataFrame:
    table = advice.reference_points
    values = [text.point_value(advice, name) for name in table["name"]]
    cells = map(with_range, values, table["value_lower"], table["value_upper"])
    return table[["name"]].assign(value=list(cells), note=table["note"].str.replace("*", "×"))


def harvest_rule(report: Report, advice: Advice) -> None:
    if advice.zones and not advice.withheld and (advice.rule or advice.points.framework):
        rule = "The harvest rule, and the" if advice.rule else "The"
        path = "path through" if len(advice.history["rate"]) else "place among"
        caption = f"{rule} stock's {path} the zones: {advice.terms.rate} against {advice.terms.biomass}."
        report.figure(figures.harvest_rule(advice), "harvest_rule", caption)


def catch_options(report: Report, advice: Advice, finding: str = "") -> None:
    """`finding` serves if there is no framework."""
    last = advice.plan.last_advice
    last = report._last_advice(advice.option_year) if last is None else last
    table = advice.options(last)
    report.text(*text.basis(advice))
    if advice.points.framework or not finding:
        row = table.set_index("scenario").reindex([advice.option]).iloc[0]
        finding = f"{text.headline(advice)} {text.changes(row, advice.plan.last_tac, last)}".strip()
    shown = options_shown(table, advice)
    report.table(table, "catch_options", _caption(advice, table), show=shown, finding=finding)
    if isinstance(advice, Forecast):
        caption = f"Each option, year by year, with {advice.terms.biomass} at the start of the year. "
        caption += "Intervals are withheld." if advice.withheld else "Intervals are 95%."
        report.table(advice.table, "forecast", caption, show=forecast_shown(advice), supplement=True)


def _caption(advice: Advice, table: pd.DataFrame) -> str:
    terms, year, framework = advice.terms, advice.option_year, advice.points.framework
    caption = (
        f"Catch options for {year}{f', under the framework of {framework.agency}' if framework else ''}."
    )
    if advice.withheld:
        return caption
    start = f"{capitalized(terms.biomass)} in {advice.biomass_year} is {three_figures(advice.biomass)} {terms.unit}"
    if not isinstance(advice, Forecast):
        return f"{caption} {start.strip()}."
    against = [f"{terms.biomass} in {year + 1} against {year}"]
    against += [f"the catch against the last {each}" for each in ("TAC", "advice") if _has(table, each)]
    risks = f" The risks for {terms.biomass} are for {year + 1}." if advice.zones else ""
    return f"{caption} {start.strip()}. Changes are of {listed(against)}.{risks} Intervals are 95%."


def _has(table: pd.DataFrame, name: str) -> bool:
    return bool(table[f"{name.lower()}_change"].notna().any())


def options_shown(table: pd.DataFrame, advice: Advice) -> pd.DataFrame:
    """As an agency prints them, with the advised row first."""
    if advice.withheld:
        return table[["scenario", "note"]].rename(columns={"scenario": "Option"})
    table, terms = table.sort_values("scenario", key=partial(_places, advice), kind="stable"), advice.terms
    shown = {"Option": labels_of(table) + table["advised"].map({True: " (advised)", False: ""})}
    shown["Catch (t)"] = _catches(table, advice)
    shown[heading_of(terms.rate)] = table[terms.rate_column].map(ices)
    limits = dict(advice.points.limits)
    if isinstance(advice, Forecast):
        title = f"{heading_of(terms.biomass)} in {advice.option_year + 1} ({terms.unit})"
        shown[title] = ranged_column(table, f"{terms.biomass_column}_next")
        shown[f"{heading_of(terms.biomass)} change"] = table[f"{terms.biomass_column}_change"].map(
            change_shown
        )
    else:  # no option changes the index
        limits = {risk: name for risk, name in limits.items() if risk == "p_above_flim"}
    shown["TAC change"], shown["Advice change"] = (
        table[f"{n}_change"].map(change_shown) for n in ("tac", "advice")
    )
    shown |= {risk_heading(risk, name): table[risk].map(probability) for risk, name in limits.items()}
    return _filled(pd.DataFrame(shown | {"note": table["note"]}))


def _places(advice: Advice, options: pd.Series) -> pd.Series:
    """The advised row and the rest of its rule come first."""
    framework = advice.points.framework
    first = [advice.option, framework.row, *framework.leaf] if framework else []
    return options.map(lambda name: [*first, name].index(name))


def forecast_shown(advice: Forecast) -> pd.DataFrame:
    table, terms = advice.table, advice.terms
    if advice.withheld:
        return table[["scenario", "note"]].drop_duplicates("scenario").rename(columns={"scenario": "Option"})
    shown = {
        "Option": labels_of(table),
        "year": table["year"],
        terms.rate: table[terms.rate_column].map(ices),
    }
    shown["Catch (t)"] = _catches(table, advice)
    shown[f"{heading_of(terms.biomass)} ({terms.unit})"] = ranged_column(table, terms.biomass_column)
    return _filled(pd.DataFrame(shown | {"note": table["note"]}))


def risks(report: Report, advice: Advice) -> None:
    if not isinstance(advice, Forecast) or advice.withheld or not advice.points.limits:
        return
    table = advice.table[["scenario", "year", "catch", *RISKS]]
    rows = table[table["year"] >= advice.option_year].dropna(subset="catch")
    order = (
        rows["scenario"].drop_duplicates().sort_values(key=partial(_places, advice), kind="stable").tolist()
    )
    shown = {"Option": labels_of(pd.DataFrame({"scenario": order}, order))}
    for risk, name in advice.points.limits.items():
        for year, each in rows.set_index("scenario").groupby("year")[risk]:
            when = int(str(year)) + (risk != "p_above_flim")
            shown[f"{risk_heading(risk, name)} {when}"] = each.reindex(order).map(probability)
    rate = f", and for {advice.terms.rate} during it" if "p_above_flim" in advice.points.limits else ""
    caption = (
        f"The risks of each option, if its catches are taken in tonnes: for {advice.terms.biomass} at the start "
        f"of each year{rate}. The download lists each risk under the year of the catch."
    )
    arranged = pd.DataFrame(shown).reset_index(drop=True)
    report.table(table, "risks", caption, show=arranged, supplement=not advice.points.framework)


def assumptions(report: Report, advice: Forecast, table: pd.DataFrame, minor: str = "") -> None:
    """`table` is from `rests_on`. It is empty if the advice is withheld. A `minor` assumption shows if it matters."""
    if len(table) < 2:
        return
    terms, against = advice.terms, yardstick(advice)[0]
    shown = {
        "Assumption": table["assumption"].map(heading_of),
        "Changed to": table["change"],
        f"{heading_of(terms.biomass)} ({terms.unit})": table["biomass"].map(three_figures),
        "Status": table["status"].map(ices),
        "Zone": table["zone"].fillna("").map(capitalized),
        "Catch (t)": table["catch"].map(three_figures),
        "Matters": table["matters"].map({True: "yes", False: ""}),
        "note": table["note"],
    }
    caption = (
        f"Sensitivity analysis: the result with each assumption changed alone. The status is {terms.biomass} in "
        f"{advice.option_year} divided by {against}, and the catch is that {under(advice.option)}. A change "
        "matters if it alters the zone, or alters the catch by a quarter."
    )
    if any(not (each.statistic or each.estimate) for each in advice.points.values()):
        caption += (
            " Reference points that were given as numbers are held fixed, though they too would change."
        )
    report.section("What the advice rests on", 3)
    if (hidden := (table["assumption"] == minor) & ~table["matters"]).any():
        caption += f" The download also has {counted(hidden.sum(), 'lesser change')} to {minor}."
    arranged = _filled(pd.DataFrame(shown)[~hidden])
    report.table(table, "assumptions", caption, show=arranged, finding=most(advice, table))


def hindcast(report: Report, past: Hindcast | None, remedy: str) -> None:
    """`remedy` is for the check."""
    if past is None:
        return
    table, biomass = past.table, past.advice.terms.biomass
    shown = table[["last_catch_year", "year"]].assign(
        **{name: table[name].map(three_figures) for name in ("catch", "forecast", "estimate")},
        ratio=table["ratio"].map(ices),
        note=table["note"],
    )
    headings = {
        "last_catch_year": "Catches to",
        "catch": "Catch taken (t)",
        "forecast": "Forecast (t)",
        "estimate": "Today's estimate (t)",
    }
    caption = (
        f"A hindcast of forecasts: {biomass} at the start of each year, as forecast from the data of two years "
        "earlier and the catch that was then taken. Each forecast is rescaled so that its early years match this run's."
    )
    report.section("Hindcast of forecasts", 3)
    finding = f"{past.finding} {past.consequence}" if past.too_high else past.finding
    report.table(
        table,
        "hindcast",
        caption,
        show=shown,
        headings=headings,
        finding=finding,
        supplement=True,
    )
    report.check(past.check(remedy))


def risk_heading(risk: str, name: str) -> str:
    return f"Risk {'above' if risk == 'p_above_flim' else 'below'} {name}"


def heading_of(term: str) -> str:
    return capitalized(term.removeprefix("the "))


def labels_of(table: pd.DataFrame) -> pd.Series:
    return table["scenario"].str.replace(" x ", " × ").map(capitalized)


def _catches(table: pd.DataFrame, advice: Advice) -> pd.Series:
    """A catch that the user stated is shown as it was stated."""
    given = advice.plan.stated_catches | dict(advice.model.catches if isinstance(advice, Forecast) else {})
    exact = table["scenario"].isin(list(given)) & (table["year"] >= advice.option_year)
    exact |= (table["year"] < advice.option_year) & (advice.plan.interim_catch is not None)
    return ranged_column(table, "catch").mask(
        exact, table["catch"].round(3).map(lambda tonnes: MISSING if pd.isna(tonnes) else stated(tonnes))
    )


def change_shown(percent: float) -> str:
    if pd.isna(percent):
        return MISSING
    return "0%" if abs(percent) < 0.005 else f"{'+' if percent > 0 else ''}{ices(percent)}%"


def _filled(shown: pd.DataFrame) -> pd.DataFrame:
    return shown.loc[:, ~shown.isin(["", MISSING]).all()]
