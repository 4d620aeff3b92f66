"""NAFO's STATLANT 21B: months as columns, and catch and effort in rows of their own."""

import re

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.findings import Findings, on_lines, quoted
from scrbook.inputs.header import MONTHS
from scrbook.inputs.request import Request, Rule
from scrbook.phrases import listed

STATLANT_LABELS = ("country", "gear", "tonnage", "main_species", "area", "code", "effort_flag")
STATLANT_VALUES = (*MONTHS, "unknown_month")
_EFFORT_CODES = {"hours": "1", "days": "2"}
_SHRIMP = {"species": "632, 639", "main_species": "72"}
# The codes of the shrimp fleets. Any other is kept, as in "code192".
_COUNTRIES = {
    **{"3": "CAN-N", "4": "CUB", "5": "FRO", "7": "DNK", "9": "FRA-SP", "12": "ISL", "14": "JPN"},
    **{"15": "NOR", "16": "POL", "17": "PRT", "19": "ESP", "21": "GBR", "22": "USA", "31": "LVA"},
    **{"32": "EST", "33": "LTU", "34": "RUS", "41": "UKR"},
}
_GEARS = {"8": "OTB*", "10": "OTB", "12": "OTB-2", "15": "OTM-2", "16": "PTB", "19": "OTS", "99": "NK"}


def monthly_records(
    table: pd.DataFrame, request: Request, findings: Findings
) -> tuple[pd.DataFrame, dict[str, str]]:
    """One record for each fleet and month with catch or effort, and where its columns came from."""
    effort = request.rules.get("effort", Rule("hours", "hours"))
    _refuse_other_columns(request, effort, findings.file)
    wanted = {key: re.findall("[0-9]+", request.settings.get(key, codes)) for key, codes in _SHRIMP.items()}
    labels = [name for name in STATLANT_LABELS if name in table]
    table = table.assign(
        **{name: table[name].astype("str").str.replace(r"^0+\B", "", regex=True) for name in labels}
    )
    is_catch = table["code"].isin(wanted["species"])
    is_effort = table["code"] == _EFFORT_CODES[effort.column.casefold()]
    directed = table["main_species"].isin(wanted["main_species"])
    if not (is_catch & directed).any():
        raise InputError(
            f"{findings.file}: no catch of species {listed(wanted['species'])} with the main species "
            f"{listed(wanted['main_species'])}. Give NAFO's codes as species and main_species in columns."
        )
    findings.dropped["row of another fishery"] += int((~directed).sum())
    findings.dropped["row of bycatch or of another measure of effort"] += int(
        (directed & ~is_catch & ~is_effort).sum()
    )
    rows = table[directed & (is_catch | is_effort)]
    if (twice := rows.drop(columns="line").duplicated()).any():
        finding = (
            f"rows that repeat an earlier one were added to it, on {on_lines(rows['line'][twice].tolist())}."
        )
        findings.warn("Repeated rows", finding, "Remove them if they were entered twice.")

    # The flag keeps catch for which no effort was reported from inflating the rate of the rest.
    keys = ["year", *(name for name in labels if name not in ("code", "main_species"))]
    cells = rows.melt([*keys, "code", "line"], list(STATLANT_VALUES), "month", "amount")
    cells["month"] = cells["month"].map({month: i for i, month in enumerate(MONTHS, 1)})
    caught = cells["code"].isin(wanted["species"])
    cells["catch"] = cells["amount"].where(caught, 0) * 1000
    cells["effort"] = cells["amount"].where(~caught, 0) * effort.times / effort.over
    groups = cells.groupby([*keys, "month"], dropna=False)
    records = groups[["catch", "effort"]].sum(skipna=False).join(groups["line"].min()).reset_index()
    records = records[(records["catch"] > 0) | (records["effort"] > 0)]
    if (unknown := records["month"].isna()).any():
        findings.dropped["month unknown"] += int(unknown.sum())
        findings.note(
            f"{records['catch'][unknown].sum() / 1000:,.0f} t caught in unknown months were left out."
        )
    records = records[~unknown].reset_index(drop=True)

    records["country"], records["gear"] = (
        _named(records["country"], _COUNTRIES),
        _named(records["gear"], _GEARS),
    )
    records["vessel"] = records["country"] + "_TC" + records["tonnage"]
    kept = [name for name in records if name in (*request.schema.names, "line")]
    records = records[kept].astype({name: "category" for name in kept if name in request.schema.labels})
    return records.astype({"month": np.float64}), {
        "month": "Jan to Dec",
        "vessel": "country and tonnage class",
        "catch": f"species {listed(wanted['species'])}, tonnes * 1000",
        "effort": effort.column.casefold() + effort.conversion,
    }


def _named(codes: pd.Series, names: dict[str, str]) -> pd.Series:
    return codes.map(
        lambda code: names.get(code, f"code{code}" if code.isdigit() else code), "ignore"
    ).astype("str")


def _refuse_other_columns(request: Request, effort: Rule, file: str) -> None:
    if effort.column.casefold() not in _EFFORT_CODES:
        raise InputError(f'{file}: STATLANT 21B has no effort {quoted(effort.text)}. Give "hours" or "days".')
    offered = ("year", "month", "vessel", "country", "gear", "tonnage", "area", "catch", "effort")
    if absent := [name for name in request.schema.required if name not in offered]:
        raise InputError(
            f"{file}: STATLANT 21B has no {listed(absent)}. Choose terms from {listed(offered[:-2])}."
        )
