"""The records: which were used, where and when they were taken, and their effort."""

import pandas as pd

from scrbook.analysis.sampling import Sampling
from scrbook.confidential.suppression import FEWEST
from scrbook.display import maps, plots
from scrbook.display.report import Report
from scrbook.display.sampling import plot_sampling
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates import CatchRates, summaries
from scrbook.methods.catch_rates.tables import listed_records, named
from scrbook.methods.catch_rates.text import Units
from scrbook.text.phrases import counted, listed

MARGINS = ("vessel", "area", "month")
_MOST_ROWS, _MOST_ACROSS = 100, 12


def selection(report: Report, rates: CatchRates) -> None:
    chosen, logbooks = rates.selection, rates._inputs["logbooks"]
    for size, offered in chosen.with_zeros.items():
        series, by_year = size if rates.by_size else "", summaries.zeros_by_year(offered)
        odd = summaries.implausible(chosen.rates[size])
        listed_records(report, odd, "implausible_records", series, Units(*rates.units))
        if rates.method == "recommended" or by_year["zeros"].any():
            zeros(report, by_year, offered, series)
    if chosen.hauls is not logbooks:
        core_fleet(report, summaries.catch_kept(logbooks.frame, chosen.hauls.frame))


def zeros(report: Report, table: pd.DataFrame, records: pd.DataFrame, series: str = "") -> None:
    table = report.without_thin(table, records, ["year"], ["zeros", "share_of_zeros"])
    caption = f"Records with enough effort, and the share of them with no catch.{report.thin_note}"
    label = named("zeros", caption, series)
    if table["zeros"].any():
        line = {"": 100 * table.set_index("year")["share_of_zeros"]}
        report.figure(
            plots.series(line, "Year", "Zero catches (%)"),
            *label,
            alt="The share of zeros by year.",
            supplement=True,
        )
    report.table(table, *label, supplement=True, forms={"share_of_zeros": "percent"})


def core_fleet(report: Report, kept: pd.DataFrame) -> None:
    caption = f"The core fleet's share of the catch.{report.thin_note}"
    if report.confidential:
        # What is not the core fleet's share is the others'.
        others = kept["vessels"] - kept["core_vessels"]
        few = (kept["core_vessels"] < FEWEST) | others.between(1, FEWEST - 1)
        kept = kept.assign(share_of_catch=kept["share_of_catch"].mask(few))
    shares = kept.set_index("year")
    lines = {
        "Catch": 100 * shares["share_of_catch"],
        "Vessels": 100 * shares["core_vessels"] / shares["vessels"],
    }
    figure = plots.series(lines, "Year", "Share kept (%)")
    alt = "The shares of the catch and of the vessels, by year."
    report.figure(
        figure,
        "core_fleet",
        "The core fleet's share of the catch and of the vessels.",
        alt=alt,
        supplement=True,
    )
    report.table(kept, "core_fleet", caption, supplement=True, forms={"share_of_catch": "percent"})


def samplings(rates: CatchRates) -> list[Sampling]:
    records = rates.selection.with_zeros["total"]
    found = [
        Sampling(records, by, "catch") for by in ("area", "month") if by in records and records[by].count()
    ]
    return found or [Sampling(records.assign(area="all"), "area")]


def sampling_finding(rates: CatchRates) -> str:
    first = samplings(rates)[0]
    if first.by == "area" or not first.gaps.any(axis=None):
        return first.description()
    months = (first.records > 0).sum()
    return f"Of the {len(first.records)} months that are fished, {months.idxmin()} has fewest, with {months.min()}."


def sampling(report: Report, rates: CatchRates) -> None:
    report.figure(
        plot_sampling(*samplings(rates)),
        "sampling",
        "What was sampled: the number of records in each year. A blank has none.",
        alt="A grid with a column for each year, shaded by the number of records.",
        finding=sampling_finding(rates),
    )


def areas(report: Report, rates: CatchRates) -> None:
    outlines = report._inputs.get("outlines")
    area_map(report, outlines.read if outlines else None, rates.selection.frame, Units(*rates.units))


def area_map(report: Report, outlines: Dataset | None, records: pd.DataFrame, units: Units) -> None:
    """A confidential map is not shaded, since an area's catch may be one vessel's."""
    if outlines is None:
        report.text("No outlines of the areas were given, so there is no map.", supplement=True)
    elif not report.hides("area"):
        catch = None if report.confidential else catch_to_shade(outlines, records)
        caption = (
            "The areas." if catch is None else "The areas, with those of the logbooks shaded by their catch."
        )
        figure = maps.area_map(outlines.frame, catch, f"Catch ({units.catch})")
        report.figure(figure, "areas", caption, alt="A map of the areas.")


def catch_to_shade(outlines: Dataset, records: pd.DataFrame) -> pd.Series | None:
    """None if no outline is named like an area of the records."""
    if "area" not in records:
        return None
    catch = records.groupby("area", observed=True)["catch"].sum()
    return catch if catch.index.astype(str).isin(outlines.frame["label"].astype(str)).any() else None


def effort(report: Report, rates: CatchRates) -> None:
    frame, unit = rates.selection.frame, rates.selection.unit
    levels = [counted(frame[name].nunique(), name) for name in ("vessel", "area", "year") if name in frame]
    report.text(f"The analysis rests on {counted(len(frame), unit)}, from {listed(levels)}.")
    for factor in MARGINS:
        if factor in frame and not (factor == "vessel" and report.confidential):
            caption = f"Effort by {factor} and year, in {Units(*rates.units).effort}."
            cross_table(report, report.sums(frame, factor, "effort"), caption)


def cross_table(report: Report, long: pd.DataFrame, caption: str) -> None:
    factor, _, measure, *_ = long.columns
    wide = (
        long.set_index([factor, "year"])[measure].unstack("year").sort_index(axis="columns").rename(index=str)
    )
    totals = wide.sum().to_frame("All").T
    if long[measure].isna().all():
        report.text(f"{caption[:-1]} is withheld, so that no vessel's can be worked out.", supplement=True)
        return
    if "note" in long:
        totals = totals[:0]
        caption += " A dash is no fishing, or a sum that is withheld so that no vessel's can be worked out."
    if len(wide) > _MOST_ROWS:
        caption += f" The {_MOST_ROWS} largest of {len(wide):,} are shown."
        wide = wide.loc[wide.sum(axis="columns").nlargest(_MOST_ROWS).index]
    shown = pd.concat([wide, totals]).rename_axis(factor).reset_index()
    if len(wide) <= min(wide.shape[1], _MOST_ACROSS):  # the years fit better down the page
        shown = shown.set_index(factor).T.add_prefix(" ").rename_axis("year").reset_index()
    name = f"{measure}_by_{factor}"
    report.table(
        long,
        name,
        caption,
        supplement=name != "effort_by_area",
        show=shown,
        forms={"*": ",.0f", "year": ".0f"},
    )


def cells(report: Report, rates: CatchRates) -> None:
    unit = rates.selection.unit
    caption = f"The {unit}s of each series, left out and fitted."
    headings = {"cells": f"{unit.capitalize()}s"}
    report.table(rates.selection.counts(rates.results), "cells", caption, supplement=True, headings=headings)
