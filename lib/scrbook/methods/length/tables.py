"""Tables arranged for reading."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from scrbook.display.tables import ranged_column
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.length import Choices, LengthModel, Stock
from scrbook.methods.length.settings import LITERAL
from scrbook.parameters import describe
from scrbook.text.numbers import common_form, formatted, three_figures
from scrbook.text.phrases import spans

HEADINGS = {
    "ssb": "SSB (t)",
    "ssb_next": "SSB a year later (t)",
    "catch": "Catch (t)",
    "m": "M",
    "k": "k",
    "nll_change": "Change in −log likelihood",
    "catch_r2": "Catch R²",
    "survey_r2": "Survey R²",
    "ssb_ratio": "SSB, median",
    "last_ssb_ratio": "SSB, last",
    "fbar_ratio": "Fbar, median",
    "last_fbar_ratio": "Fbar, last",
    "paper_ssb": "Earlier method, SSB (t)",
    "paper_fbar": "Earlier method, Fbar",
    "scenario": "Option",
    "index_name": "Index",
    "sd": "SD of the log",
    "printed_ssb": "Table 1 SSB (t)",
    "printed_fbar": "Table 1 Fbar",
}
FORMS = {
    **dict.fromkeys(
        ["fbar", "paper_fbar", "ssb_ratio", "last_ssb_ratio", "fbar_ratio", "last_fbar_ratio"], "ices"
    ),
    **dict.fromkeys(["catch_r2", "survey_r2", "nll_change", "printed_fbar"], ",.2f"),
    "k": ".3f",
}
STYLE: dict[str, Any] = {"headings": HEADINGS, "forms": FORMS}

_REASONS = {
    "error_scale": "The paper names no scale. On the natural one, the peaks alone decide the fit.",
    "survey_correlation": "The paper has one correlation within a year, and does not give its form.",
    "catch_correlation": "The paper takes catch errors as independent.",
    "plus_group": "In the paper's equations, no animal outlives the last age.",
    "oldest_start": "The first year's oldest age is printed with exp(+Z), which looks like a lost minus sign.",
    "catchability_flat_from": "The oldest ages overlap in length, so their catchabilities are hard to tell apart.",
    "selectivity_flat_from": "The paper gives the two oldest ages one F.",
    "selectivity_breaks": "The paper has one selectivity for all years.",
    "catchability_breaks": "The paper has one catchability for all years.",
    "f_walk_sd": "A random walk in log Fbar carries years with little data, and restrains the last one.",
    "penalty_sd": "Weak penalties keep barely seen year classes and ages from drifting to zero.",
}
_RECOMMENDED_REASONS = {
    "method": "Selectivity goes by length, and weights are fitted apart from shares at length.",
    "penalty_sd": "A penalty holds year classes to their mean, and carries those that are barely seen.",
}


def intervals(model: LengthModel) -> str:
    """For captions."""
    return (
        "Intervals are withheld, since the fit failed its checks." if model.failures else "Intervals are 95%."
    )


def labels(stock: Stock) -> dict[str, str]:
    return {
        "ssb": "Spawning stock biomass on 1 January (t)",
        "fbar": f"Fbar, ages {spans(stock.age_range[stock.fbar_weights > 0])} (per year)",
        "recruitment": f"Recruitment at age {stock.recruitment_age} ({stock.unit})",
        "catch": "Catch (t)",
    }


def with_intervals(table: pd.DataFrame, forms: Mapping[str, str] | None = None) -> pd.DataFrame:
    """Each column that has limits as "value (lower–upper)"; the value alone where they are withheld."""
    shown = table.drop(columns=table.filter(regex="_(lower|upper)$").columns)
    for name in (name for name in shown if f"{name}_lower" in table):
        form = {**FORMS, **(forms or {})}.get(name)
        rounding = partial(formatted, form=form) if form else three_figures
        shown[name] = ranged_column(table, name, rounding)
    return shown


def in_three_figures(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """For estimates of tonnes that have no interval beside them."""
    return table.assign(**{name: table[name].map(lambda tonnes: float(f"{tonnes:.3g}")) for name in columns})


def indices_shown(table: pd.DataFrame) -> pd.DataFrame:
    """The indices differ in size, so each has its own decimals."""
    parts = []
    for _, rows in in_three_figures(table, "predicted").groupby("index_name", sort=False):
        form = common_form(rows["observed"])
        parts.append(
            rows.assign(**{name: rows[name].map(formatted, form=form) for name in ("observed", "predicted")})
        )
    return pd.concat(parts)


def at_age(model: LengthModel) -> pd.DataFrame:
    table = model.fit.at_age[["numbers", "f", "m"]].reset_index()
    unseen = table["year"].isin(model.unseen_births) & (table["age"] == model.stock.ages[0])
    return table.assign(numbers=table["numbers"].mask(unseen))


def numbers_at_age(table: pd.DataFrame, plus_group: bool) -> pd.DataFrame:
    wide = table.pivot(index="year", columns="age", values="numbers").add_prefix("Age ")
    return wide.rename(columns={wide.columns[-1]: f"{wide.columns[-1]}+"} if plus_group else {}).reset_index()


def fit_totals(model: LengthModel) -> pd.DataFrame:
    sums = model.fit.at_length.pivot_table(["observed", "predicted"], "year", "source", "sum").swaplevel(
        axis="columns"
    )
    sums = sums.sort_index(axis="columns")
    return sums.set_axis([", ".join(column) for column in sums], axis="columns").reset_index()


def other_parameters(model: LengthModel) -> pd.DataFrame:
    """Those that the summary does not already give. They differ in size, so each has its own decimals."""
    table = model.parameters.iloc[model.fit.model.blocks["fbar"].stop :]
    return pd.concat(with_intervals(table.iloc[[i]]) for i in range(len(table)))


def comparison_series(other: Dataset) -> dict[str, pd.DataFrame]:
    """Another assessment's series, under its legend."""
    file = other.sources[0].path
    if not {"ssb", "fbar"} & set(other.frame):
        if "biomass" in other.frame:  # as a production model gives it
            renamed = other.values.rename(columns={"biomass": "ssb", "f": "fbar"})
            return {"Other assessment (of all the exploitable biomass)": renamed}
        raise InputError(f"{file.name} has neither ssb nor fbar. Name your columns for them in columns.")
    return {"Other assessment": other.values}


def starts(model: LengthModel) -> pd.DataFrame:
    """A row for each place at which a search ended."""
    table = model.starts.assign(nll_change=model.starts["nll_change"].round(2) + 0.0)
    counts = pd.crosstab(table["nll_change"], table["start"]).add_prefix("From ")
    ends = in_three_figures(table, "ssb").groupby("nll_change")[["k", "ssb", "fbar", "converged"]].first()
    # A false optimum can hold next to no animals, and must not set the column's decimals.
    ends["ssb"] = ends["ssb"].map(lambda tonnes: formatted(tonnes, common_form([ends["ssb"].iloc[0]])))
    ends["note"] = np.where(ends.pop("converged"), "", "did not converge")
    return counts.join(ends).reset_index()


def departures(model: LengthModel) -> pd.DataFrame:
    last, choices = model.stock.ages[-1], model.choices
    literal = LITERAL | {"selectivity_flat_from": last - 1, "catchability_flat_from": last, "method": "paper"}
    reasons = _REASONS if isinstance(choices, Choices) else {"method": ""} | _REASONS | _RECOMMENDED_REASONS
    if choices.revised:
        reasons["penalty_sd"] = (
            "A random walk lets year classes fall or surge, and carries those barely seen."
        )
    rows = [
        (name, describe(getattr(choices, name)), describe(literal[name]), why)
        for name, why in reasons.items()
        if hasattr(choices, name)
    ]
    table = pd.DataFrame(rows, columns=["parameter", "this_run", "literal_form", "comment"])
    return table[table["this_run"] != table["literal_form"]]
