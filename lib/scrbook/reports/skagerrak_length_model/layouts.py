"""Tables arranged for reading."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from scrbook.display.numbers import MISSING, common_form, formatted
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.models.length import Advice, LengthModel, Stock
from scrbook.models.length.settings import LITERAL
from scrbook.parameters import describe
from scrbook.phrases import spans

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
    "printed_ssb": "Table 1 SSB (t)",
    "printed_fbar": "Table 1 Fbar",
}
FORMS = {
    **dict.fromkeys(["fbar", "ssb_ratio", "last_ssb_ratio", "fbar_ratio", "last_fbar_ratio"], "ices"),
    **dict.fromkeys(["catch_r2", "survey_r2", "nll_change", "printed_fbar"], ",.2f"),
    "k": ".3f",
}

_UNITS = {1: "individuals", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}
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


def unit(stock: Stock) -> str:
    return _UNITS.get(stock.number_unit, f"units of {stock.number_unit:,g}")


def labels(stock: Stock) -> dict[str, str]:
    return {
        "ssb": "Spawning stock biomass on 1 January (t)",
        "fbar": f"Fbar, ages {spans(stock.age_range[stock.fbar_weights > 0])} (per year)",
        "recruitment": f"Recruitment at age {stock.recruitment_age} ({unit(stock)})",
        "catch": "Catch (t)",
    }


def with_intervals(table: pd.DataFrame, forms: Mapping[str, str] | None = None) -> pd.DataFrame:
    """Each column that has limits as "value (lower–upper)"; the value alone where they are withheld."""
    shown = table.drop(columns=table.filter(regex="_(lower|upper)$").columns)
    for name in (name for name in shown if f"{name}_lower" in table):
        form = {**FORMS, **(forms or {})}.get(name) or common_form(table[name])
        cells = (
            table[[name, f"{name}_lower", f"{name}_upper"]].map(formatted, form=form).itertuples(index=False)
        )
        shown[name] = [
            value if low in (MISSING, high) else f"{value} ({low}–{high})" for value, low, high in cells
        ]
    return shown


def catch_options(advice: Advice) -> pd.DataFrame:
    rows = advice.forecast[advice.forecast["year"] == advice.option_year]
    return rows.drop(columns=["ssb", "ssb_lower", "ssb_upper"])


def at_age(model: LengthModel) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([model.data.years, model.stock.age_range], names=["year", "age"])
    table = pd.DataFrame(
        {name: model.fit.state[name].ravel() for name in ("numbers", "f")}, index
    ).reset_index()
    table.loc[table["year"].isin(model.unseen_births) & (table["age"] == model.stock.ages[0]), "numbers"] = (
        np.nan
    )
    return table.assign(f=table["f"].where(table["year"] <= model.data.last_catch_year))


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
    """Another assessment's series, under the name of its file."""
    file = other.sources[0].path
    if not {"ssb", "fbar"} & set(other.frame):
        raise InputError(f"{file.name} has neither ssb nor fbar. Name your columns for them in columns.")
    return {file.stem.lstrip("_"): other.values}


def starts(model: LengthModel) -> pd.DataFrame:
    """A row for each place at which a search ended."""
    table = model.starts.assign(nll_change=model.starts["nll_change"].round(2) + 0.0)
    counts = pd.crosstab(table["nll_change"], table["start"]).add_prefix("From ")
    ends = table.groupby("nll_change")[["k", "ssb", "fbar", "converged"]].first()
    # A false optimum can hold next to no animals, and must not set the column's decimals.
    ends["ssb"] = ends["ssb"].map(lambda tonnes: formatted(tonnes, common_form([ends["ssb"].iloc[0]])))
    ends["note"] = np.where(ends.pop("converged"), "", "did not converge")
    return counts.join(ends).reset_index()


def departures(model: LengthModel) -> pd.DataFrame:
    last = model.stock.ages[-1]
    literal = LITERAL | {"selectivity_flat_from": last - 1, "catchability_flat_from": last}
    rows = [
        (
            name,
            *(
                describe(list(v) if isinstance(v, tuple) else v)
                for v in (getattr(model.choices, name), literal[name])
            ),
            why,
        )
        for name, why in _REASONS.items()
    ]
    table = pd.DataFrame(rows, columns=["parameter", "this_run", "literal_form", "comment"])
    return table[table["this_run"] != table["literal_form"]]


def beside_table1(model: LengthModel, table1: pd.DataFrame) -> pd.DataFrame:
    table = table1.rename(columns={"ssb": "printed_ssb", "fbar": "printed_fbar"}).merge(
        model.summary, how="left"
    )
    return table[["year", "printed_fbar", "fbar", "printed_ssb", "ssb"]]
