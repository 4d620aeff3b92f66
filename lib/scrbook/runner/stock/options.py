"""The table of catch options on a stock's page, from the stored table and run.json's advice."""

import pandas as pd

from scrbook.advice.items import change_shown, heading_of, labels_of, risk_heading
from scrbook.advice.points import plain
from scrbook.display.tables import ranged_column
from scrbook.results import Result
from scrbook.text.numbers import MISSING, amount, ices, probability

_RATES = ("fbar", "f", "harvest_rate")
_RISKS = {"p_below_blim": ("blim",), "p_below_btrigger": ("btrigger",), "p_above_flim": ("flim", "rr")}


def options_shown(result: Result) -> tuple[int, pd.DataFrame] | None:
    """The year, and the cells as the report prints them; None if it gives no catch."""
    table, advice = result.table("catch_options"), result.record.get("advice") or {}
    if not {"scenario", "year", "catch"} <= set(table) or table["catch"].isna().all():
        return None
    table = table.assign(advised=table.get("advised", False), scenario=table["scenario"].astype(str))
    table, year = table.sort_values("advised", ascending=False, kind="stable"), int(table["year"].max())
    stated = table["scenario"].str.match(r"last TAC|TAC of|fixed catch")
    shown = {
        "Option": labels_of(table) + table["advised"].map({True: " (advised)", False: ""}),
        "Catch (t)": ranged_column(table, "catch").mask(stated, table["catch"].round(6).map(amount)),
    }
    for name in table.columns.intersection(_RATES):
        shown[heading_of(advice.get("rate_name", "Fbar"))] = table[name].map(ices)
    biomass, left = (
        heading_of(advice.get("biomass_name", "SSB")),
        table.columns[table.columns.str.endswith("_next")],
    )
    for name in left:
        shown[f"{biomass} in {year + 1} (t)"] = ranged_column(table, name)
    changes = {name.replace("_next", "_change"): biomass for name in left}
    for name, title in (changes | {"tac_change": "TAC", "advice_change": "Advice"}).items():
        if name in table:
            shown[f"{title} change"] = table[name].map(change_shown)
    points = {plain(name): name for name in advice.get("points", ["Blim"])}
    for risk, names in _RISKS.items():
        point = next((points[name] for name in names if name in points), None)
        # Without a forecast, no option changes the risks for the biomass.
        if point and risk in table and (len(left) or risk == "p_above_flim"):
            shown[risk_heading(risk, point)] = table[risk].map(probability)
    cells = pd.DataFrame(
        shown | {"Note": table.get("note", pd.Series("", table.index)).astype(object).fillna("")}
    )
    return year, cells.loc[:, ~cells.isin(["", MISSING]).all()]
