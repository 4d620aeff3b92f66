"""Ages by period and by stratum, and maps."""

import numpy as np
import pandas as pd

from scrbook.display import Report, maps, plots
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset
from scrbook.models.stacking import stacked
from scrbook.models.stratified import StratifiedModel
from scrbook.models.stratified.distribution import age_by_period, mean_age, means
from scrbook.reports.cod_year_class import figures
from scrbook.reports.cod_year_class.stocks import Models, by_stock, file_name, in_paper

_PANELS = 6


def _by_age(report: Report, table: pd.DataFrame, by: str, caption: str) -> None:
    """Least-squares means with an age in each column. The download has their errors."""
    shown = table.pivot(index=["stock", by], columns="age", values="lsmean").add_prefix("Age ")
    shown["note"] = table[table["note"] != ""].groupby(["stock", by])["note"].first()
    shown = shown.reindex(pd.MultiIndex.from_frame(table[["stock", by]].drop_duplicates()))
    caption += " The download has their standard errors."
    report.table(table, f"age_by_{by}", caption, show=shown.reset_index(), forms={"*": ".2f"})


def age_effects(report: Report, models: Models) -> None:
    for name, model in models.items():
        panels = {"One fit to all years": age_by_period(model)}
        if model.blocks:
            panels = {
                "Separate fits": stacked({p: means(fit, "age") for p, fit in model.blocks.items()}, "period"),
                **panels,
            }
        report.figure(
            figures.age_figure(panels),
            file_name("age_effects", models, name),
            f"{name}: least-squares means by age. Separate fits are at the level of their own year classes; "
            "the one fit is for a common year class. A mean that is not estimable is not drawn.",
            alt="Curves of log catch against age, one for each period.",
            paper="Figs. 2 and 13",
        )
    _by_age(
        report,
        by_stock(models, age_by_period),
        "period",
        "Least-squares means by age and period, on the log scale.",
    )


def _shown_strata(model: StratifiedModel) -> list[str]:
    """Those asked for, or else a spread from the youngest stratum to the oldest."""
    ordered = list(mean_age(model.fit).sort_values().index)
    if not model.stock.shown_strata:
        return [ordered[i] for i in np.unique(np.linspace(0, len(ordered) - 1, _PANELS).round().astype(int))]
    if not (present := [stratum for stratum in model.stock.shown_strata if stratum in ordered]):
        raise InputError(
            f"None of shown_strata is fitted. {did_you_mean(model.stock.shown_strata[0], ordered)}"
        )
    return present


def stratum_ages(report: Report, models: Models) -> None:
    table = by_stock(models, lambda model: means(model.fit, "stratum", "age"))
    for name, model in models.items():
        report.figure(
            figures.stratum_age_figure(table[table["stock"] == name], _shown_strata(model)),
            file_name("age_by_stratum", models, name),
            f"{name}: least-squares means by age in some of the strata, with ±2 standard errors.",
            alt="A panel for each stratum, with log catch against age.",
            paper="Fig. 10",
        )
    _by_age(report, table, "stratum", "Least-squares means by age and stratum, on the log scale.")
    wide = {
        name: pd.DataFrame({p: mean_age(fit) for p, fit in model.blocks.items()})
        for name, model in models.items()
        if model.blocks
    }
    for name, ages in wide.items():
        wide[name] = ages = ages.reindex(mean_age(models[name].fit).index)
        report.figure(
            figures.mean_age_figure(ages),
            file_name("mean_age", models, name),
            f"{name}: mean age in each stratum, from the separate fits.",
            alt="A mark for each period's mean age in each stratum.",
            paper=in_paper(name, "Fig. 11", "Fig. 15"),
        )
    if wide:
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


def strata_maps(report: Report, models: Models, outlines: Dataset) -> None:
    report.section("Maps", level=3)
    report.figure(
        maps.area_map(outlines.frame),
        "strata",
        "The survey strata.",
        alt="A map of the strata.",
        paper="Fig. 1",
        printed=True,
    )
    for name, model in models.items():
        ages = mean_age(model.fit)
        drawn = outlines.frame[outlines.frame["label"].isin(ages.dropna().index)]
        if drawn.empty:
            report.text(f"No outline is named like a stratum of {name}, so there is no map of its mean age.")
            continue
        report.figure(
            maps.area_map(drawn, ages, "Mean age (years)"),
            file_name("mean_age_map", models, name),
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
