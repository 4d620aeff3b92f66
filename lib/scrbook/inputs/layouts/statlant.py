"""NAFO's STATLANT 21B: months as columns, and catch and effort in rows of their own.

Checks:
    Repeated rows: Warns if a row of STATLANT 21B repeats an earlier one exactly. The two are added, so that catch
        or effort may count twice.
        Remedy: Remove any row that was entered twice.
"""

import re

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.findings import Findings, on_lines, quoted
from scrbook.inputs.layouts.header import MONTHS
from scrbook.inputs.request import Fishery, Rule, Schema
from scrbook.text.phrases import listed

LABELS = ("country", "gear", "tonnage", "main_species", "area", "code", "effort_flag")
VALUES = (*MONTHS, "unknown_month")
SUMMED = (*VALUES, "code")  # what the rows of one record differ in
# NAFO numbers the divisions of each subarea from 1. Its 9 means that the division is not known.
_SUBAREAS = (
    "A B",
    "A B C D E F",
    "G H J",
    "K L M N O Pn Ps P",
    "R S T Vn Vs W X V",
    "Y Ze Zw Z Zc Zu",
    "A B C D E F G H",
)
DIVISIONS = {
    str(10 * subarea + number): f"{subarea}{letters}"
    for subarea, names in enumerate(_SUBAREAS)
    for number, letters in (*enumerate(names.split(), 1), (9, "NK"))
}
_EFFORT_CODES = {"hours": "1", "days": "2"}
# The codes of the shrimp fleets. Any other is kept, as in "code192".
_COUNTRIES = {
    **{"3": "CAN-N", "4": "CUB", "5": "FRO", "7": "DNK", "9": "FRA-SP", "12": "ISL", "14": "JPN"},
    **{"15": "NOR", "16": "POL", "17": "PRT", "19": "ESP", "21": "GBR", "22": "USA", "31": "LVA"},
    **{"32": "EST", "33": "LTU", "34": "RUS", "41": "UKR"},
}
_GEARS = {"8": "OTB*", "10": "OTB", "12": "OTB-2", "15": "OTM-2", "16": "PTB", "19": "OTS", "99": "NK"}


def monthly_records(
    table: pd.DataFrame, schema: Schema, effort: Rule, fishery: Fishery, findings: Findings
) -> tuple[pd.DataFrame, dict[str, str]]:
    """One record for each fleet and month with catch or effort, and where its columns came from."""
    _refuse_other_columns(schema, effort, findings.file)
    species, main_species = (re.findall("[0-9]+", codes) for codes in fishery)
    labels = [name for name in LABELS if name in table]
    for name in labels:
        table[name] = table[name].astype("str").str.replace(r"^0+\B", "", regex=True)
    is_catch = table["code"].isin(species)
    is_effort = table["code"] == _EFFORT_CODES[effort.column.casefold()]
    directed = table["main_species"].isin(main_species)
    if not (is_catch & directed).any():
        raise InputError(
            f"{findings.file}: no catch of species {listed(species)} with the main species "
            f"{listed(main_species)}. Give NAFO's codes as species and main_species in columns."
        )
    findings.dropped["row of another fishery"] += int((~directed).sum())
    rows = table[directed & (is_catch | is_effort)]
    findings.dropped["row of bycatch or of another measure of effort"] += int(directed.sum()) - len(rows)
    if twice := rows["line"][rows.drop(columns="line").duplicated()].tolist():
        finding = f"rows that repeat an earlier one were added to it, on {on_lines(twice)}."
        findings.warn("Repeated rows", finding, "Remove them if they were entered twice.")

    # The flag keeps catch for which no effort was reported from inflating the rate of the rest.
    keys = ["year", *(name for name in labels if name not in ("code", "main_species"))]
    cells = rows.melt([*keys, "code", "line"], list(VALUES), "month", "amount")
    cells["month"] = cells["month"].map({month: i for i, month in enumerate(MONTHS, 1)})
    caught = cells["code"].isin(species)
    cells["catch"] = cells["amount"].where(caught, 0) * 1000
    cells["effort"] = cells["amount"].where(~caught, 0) * effort.times / effort.over
    groups = cells.groupby([*keys, "month"], dropna=False)
    records = groups[["catch", "effort"]].sum(skipna=False).join(groups["line"].min()).reset_index()
    records = records[(records["catch"] > 0) | (records["effort"] > 0)]
    if (unknown := records["month"].isna()).any():
        findings.dropped["month unknown"] += int(unknown.sum())
        tonnes = records["catch"][unknown].sum() / 1000
        findings.note(f"{tonnes:,.0f} t caught in unknown months were left out.")
    records = records[~unknown].reset_index(drop=True)

    for name, known in (("country", _COUNTRIES), ("gear", _GEARS)):
        records[name] = (
            records[name].replace(known).astype("str").str.replace(r"^(\d+)$", r"code\1", regex=True)
        )
    records["vessel"] = records["country"] + "_TC" + records["tonnage"]
    kept = [name for name in records if name in (*schema.names, "line")]
    records = records[kept].astype({name: "category" for name in kept if name in schema.labels})
    return records.astype({"month": np.float64}), {
        "month": "Jan to Dec",
        "vessel": "country and tonnage class",
        "catch": f"species {listed(species)}, tonnes * 1000",
        "effort": effort.column.casefold() + effort.conversion,
    }


def _refuse_other_columns(schema: Schema, effort: Rule, file: str) -> None:
    if effort.column.casefold() not in _EFFORT_CODES:
        raise InputError(f'{file}: STATLANT 21B has no effort {quoted(effort.text)}. Give "hours" or "days".')
    offered = ("year", "month", "vessel", "country", "gear", "tonnage", "area", "catch", "effort")
    if absent := [name for name in schema.required if name not in offered]:
        raise InputError(
            f"{file}: STATLANT 21B has no {listed(absent)}. Choose terms from {listed(offered[:-2])}."
        )
