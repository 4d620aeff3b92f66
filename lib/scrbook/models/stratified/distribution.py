"""How the ages are spread over strata and periods."""

import numpy as np
import pandas as pd

from scrbook.models.factor import FactorFit
from scrbook.models.stratified.model import StratifiedModel

_COLUMNS = ["lsmean", "se", "note"]


def means(fit: FactorFit, *factors: str) -> pd.DataFrame:
    return fit.ls_means(*factors)[[*factors, *_COLUMNS]]


def age_by_period(model: StratifiedModel) -> pd.DataFrame:
    """Least-squares means from the one fit to all the years."""
    if len(model.periods) > 1:
        return means(model.fit, "period", "age")
    return means(model.fit, "age").assign(period=model.periods[0])[["period", "age", *_COLUMNS]]


def mean_age(fit: FactorFit) -> pd.Series:
    """By stratum, with ages weighted by the antilogs of their least-squares means. It needs every age."""
    numbers = np.exp(fit.ls_means("stratum", "age").pivot(index="stratum", columns="age", values="lsmean"))
    ages = numbers.to_numpy() @ numbers.columns.to_numpy(float) / numbers.to_numpy().sum(axis=1)
    return pd.Series(ages, numbers.index, name="mean_age").reindex(
        fit.design.factor("stratum").levels.rename("stratum")
    )


def year_classes_at_age(fit: FactorFit, age: int) -> pd.Series:
    """Least-squares means at one age, which puts the fits to separate periods on one scale."""
    table = fit.ls_means("year_class", "age")
    return table[table["age"] == age].set_index("year_class")["lsmean"]
