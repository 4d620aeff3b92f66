"""How the ages are spread over strata and periods."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean
from scrbook.methods.year_classes.stratified.model import Models, StratifiedModel
from scrbook.stats.factor import FactorFit
from scrbook.stats.stacking import stacked

_COLUMNS = ["lsmean", "se", "note"]
_SHOWN = 6


def by_stock(models: Models, table: Callable[[StratifiedModel], pd.DataFrame]) -> pd.DataFrame:
    return stacked({name: table(model) for name, model in models.items()}, "stock")


def by_block(model: StratifiedModel, table: Callable[[FactorFit], pd.DataFrame]) -> pd.DataFrame:
    """A table from each of the separate fits; empty if there are none."""
    tables = {period: table(fit) for period, fit in model.blocks.items()}
    return stacked(tables, "period") if tables else pd.DataFrame()


def means(fit: FactorFit, *factors: str) -> pd.DataFrame:
    return fit.ls_means(*factors)[[*factors, *_COLUMNS]]


def age_by_period(model: StratifiedModel) -> pd.DataFrame:
    """Least-squares means from the one fit to all the years."""
    if model._has("period"):
        return means(model.fit, "period", "age")
    years = f"{model.records['year'].min()}–{model.last_year}"
    return means(model.fit, "age").assign(period=years)[["period", "age", *_COLUMNS]]


def mean_age(fit: FactorFit) -> pd.Series:
    """By stratum, with ages weighted by the antilogs of their least-squares means. It needs every age."""
    numbers = np.exp(fit.ls_means("stratum", "age").pivot(index="stratum", columns="age", values="lsmean"))
    ages = numbers.to_numpy() @ numbers.columns.to_numpy(float) / numbers.to_numpy().sum(axis=1)
    return pd.Series(ages, numbers.index, name="mean_age").reindex(
        fit.design.factor("stratum").levels.rename("stratum")
    )


def mean_age_by_block(model: StratifiedModel) -> pd.DataFrame:
    ages = pd.DataFrame({period: mean_age(fit) for period, fit in model.blocks.items()})
    return ages.reindex(model.fit.design.factor("stratum").levels.rename("stratum"))


def strata_to_show(model: StratifiedModel) -> list[str]:
    """Those asked for, or else a spread from the youngest stratum to the oldest."""
    ordered, wanted = list(mean_age(model.fit).sort_values().index), model.stock.shown_strata
    if not wanted:
        return [ordered[i] for i in np.unique(np.linspace(0, len(ordered) - 1, _SHOWN).round().astype(int))]
    if not (present := [stratum for stratum in wanted if stratum in ordered]):
        raise InputError(f"None of shown_strata is fitted. {did_you_mean(wanted[0], ordered)}")
    return present


def year_classes_at_age(fit: FactorFit, age: int) -> pd.Series:
    """Least-squares means at one age, which puts the fits to separate periods on one scale."""
    table = fit.ls_means("year_class", "age")
    return table[table["age"] == age].set_index("year_class")["lsmean"]
