"""Natural mortality that varies by year, by age or by both."""

from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.methods.length.observations import Observations
from scrbook.methods.length.settings import Stock
from scrbook.text.phrases import spans

NAME = "natural_mortality_data"
RISE, RISE_YEARS = 1.5, 8
RISE_WORDS = f"rose by {RISE - 1:.0%} over the last {RISE_YEARS} years"


def with_schedule(stock: Stock, records: pd.DataFrame, data: Observations, level_given: bool) -> Stock:
    """`records` have m, with year, age or both. Years before them take the stock's own M, if that was given.

    The stock's M becomes the mean over the years and the ages of Fbar.
    """
    if not (records["m"] > 0).all():
        raise InputError(f"{NAME} has an m of {records['m'].min():g}. Give M per year, above zero.")
    first = {"year": data.years[0], "age": stock.ages[0]}
    table = records.assign(**{name: records.get(name, first[name]) for name in first}).pivot(
        index="year", columns="age", values="m"
    )
    table = table.reindex(
        index=range(table.index[0], table.index[-1] + 1), columns=range(stock.ages[0], table.columns[-1] + 1)
    )
    table = table.loc[min(data.years[0], table.index[-1]) :]
    if table.empty or table.isna().any(axis=None):
        years, ages = (spans(table.axes[i][table.isna().any(axis=1 - i)]) for i in (0, 1))
        where = [f"at age {ages or stock.ages[0]}"] * ("age" in records) + [f"in {years}"] * (
            "year" in records
        )
        raise InputError(f"{NAME} has no value {' '.join(where)}. Fill the gap, from the model's first age.")
    earlier = range(data.years[0], table.index[0])
    if earlier and not level_given:
        raise InputError(
            f"{NAME} lacks {spans(earlier)}. Add those years, or give their M as natural_mortality."
        )
    if level_given and not earlier:
        raise InputError(
            f"natural_mortality does not apply, since {NAME} gives every year. Delete it from the config, or add "
            "-p natural_mortality none to the command."
        )
    table = table.reindex([*earlier, *table.index], fill_value=stock.natural_mortality)
    at_age = replace(stock, natural_mortality=1.0, _multiples=table)._mortality(data.fished_years)
    level = float((at_age @ stock.fbar_weights).mean())
    return replace(stock, natural_mortality=level, _multiples=table / level)


def rising(stock: Stock, data: Observations) -> Stock:
    """With an M that climbs over the last years of catch, and stays there."""
    every = np.arange(data.years[0], data.last_catch_year + 2)
    ramp = np.interp(every, data.last_catch_year - np.array([RISE_YEARS, 0]), [1, RISE])
    multiples = stock._mortality(every) / stock.natural_mortality * ramp[:, None]
    return replace(stock, _multiples=pd.DataFrame(multiples, every, stock.age_range))
