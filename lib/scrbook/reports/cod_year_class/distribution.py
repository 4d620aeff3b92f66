"""Ages by period and by stratum, and maps."""

from collections.abc import Mapping

import pandas as pd

from scrbook.display import Report, maps, plots
from scrbook.inputs import Dataset
from scrbook.models.stacking import stacked
from scrbook.reports.cod_year_class import figures
from scrbook.reports.cod_year_class.stocks import file_name, in_paper


def _by_age(report: Report, table: pd.DataFrame, by: str, caption: str) -> None:
    """Least-squares means with an age in each column. The download has their errors."""
    shown = table.pivot(index=["stock", by], columns="age", values="lsmean").add_prefix("Age ")
    shown["note"] = table[table["note"] != ""].groupby(["stock", by])["note"].first()
    shown = shown.reindex(pd.MultiIndex.from_frame(table[["stock", by]].drop_duplicates()))
    caption += " The download has their standard errors."
    report.table(table, f"age_by_{by}", caption, show=shown.reset_index(), forms={"*": ".2f"})


def age_effects(report: Report, one_fit: pd.DataFrame, separate: Mapping[str, pd.DataFrame]) -> None:
    """Least-squares means by stock, period and age; and for each stock those from its separate fits."""
    for name, apart in separate.items():
        panels = {"Separate fits": apart, "One fit to all years": one_fit[one_fit["stock"] == name]}
        report.figure(
            figures.age_figure({title: table for title, table in panels.items() if len(table)}),
            file_name("age_effects", separate, name),
            f"{name}: least-squares means by age. Separate fits are at the level of their own year classes; "
            "the one fit is for a common year class. A mean that is not estimable is not drawn.",
            alt="Curves of log catch against age, one for each period.",
            paper="Figs. 2 and 13",
        )
    _by_age(report, one_fit, "period", "Least-squares means by age and period, on the log scale.")


def stratum_ages(report: Report, table: pd.DataFrame, shown: Mapping[str, list[str]]) -> None:
    for name, strata in shown.items():
        report.figure(
            figures.stratum_age_figure(table[table["stock"] == name], strata),
            file_name("age_by_stratum", shown, name),
            f"{name}: least-squares means by age in some of the strata, with ±2 standard errors.",
            alt="A panel for each stratum, with log catch against age.",
            paper="Fig. 10",
        )
    _by_age(report, table, "stratum", "Least-squares means by age and stratum, on the log scale.")


def mean_ages(report: Report, by_period: Mapping[str, pd.DataFrame]) -> None:
    if not (wide := {name: ages for name, ages in by_period.items() if not ages.empty}):
        return
    for name, ages in wide.items():
        report.figure(
            figures.mean_age_figure(ages),
            file_name("mean_age", by_period, name),
            f"{name}: mean age in each stratum, from the separate fits.",
            alt="A mark for each period's mean age in each stratum.",
            paper=in_paper(name, "Fig. 11", "Fig. 15"),
        )
    long = {
        name: ages.rename_axis(columns="period").stack().rename("mean_age").reset_index()
        for name, ages in wide.items()
    }
    report.table(
        stacked(long, "stock"),
        "mean_age",
        "Mean age in years, by stratum and period. It is empty where a stratum lacks an age, or was not fished.",
        show=stacked({name: ages.reset_index() for name, ages in wide.items()}, "stock"),
        forms={"*": ".2f"},
    )


def strata_maps(report: Report, outlines: pd.DataFrame, by_stratum: Mapping[str, pd.Series]) -> None:
    report.section("Maps", level=3)
    figure, alt = maps.area_map(outlines), "A map of the strata."
    report.figure(figure, "strata", "The survey strata.", alt=alt, paper="Fig. 1", printed=True)
    for name, ages in by_stratum.items():
        drawn = outlines[outlines["label"].isin(ages.dropna().index)]
        if drawn.empty:
            report.text(f"No outline is named like a stratum of {name}, so there is no map of its mean age.")
            continue
        report.figure(
            maps.area_map(drawn, ages, "Mean age (years)"),
            file_name("mean_age_map", by_stratum, name),
            f"{name}: mean age by stratum, from the fit to all years.",
            alt=f"A map of the strata, shaded from the youngest, {ages.idxmin()}, to the oldest, {ages.idxmax()}.",
        )


def catch_by_area(report: Report, catches: Dataset) -> None:
    table = catches.values.assign(
        share=lambda rows: rows["catch"] / rows.groupby("year")["catch"].transform("sum")
    )
    lines = {
        str(area): 100 * rows.set_index("year")["share"]
        for area, rows in table.groupby("area", observed=True)
    }
    caption, real = "Each area's share of the year's commercial catch.", not catches.simulated
    report.section("Catch by area", level=3)
    figure, alt = (
        plots.series(lines, "Year", "Share of the catch (%)"),
        "A line for each area's share by year.",
    )
    report.figure(figure, "catch_by_area", caption, alt=alt, paper="Fig. 18", printed=real)
    report.table(table, "catch_by_area", caption, forms={"share": "percent"}, printed=real)
