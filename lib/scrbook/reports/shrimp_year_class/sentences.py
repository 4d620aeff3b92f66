"""What the year-class model found, in words."""

import numpy as np
import pandas as pd

from scrbook.display.numbers import change, ices, percent
from scrbook.models.retrospective import on_scale_of
from scrbook.models.year_class import YearClassModel
from scrbook.phrases import counted, listed, spans

_VARIANCES = {
    "common": "one variance for all errors",
    "survey": "an error variance for each survey",
    "survey_age": "an error variance for each survey and age",
}


def summary(model: YearClassModel) -> list[str]:
    table = model.strength.dropna(subset="index").set_index("year_class")
    relative, newest = table["index"] / table["index"].mean(), table.iloc[-1]
    before = [f"the {year} class is {change(ratio)} it" for year, ratio in relative.iloc[-3:-1][::-1].items()]
    low, high = (ices(relative.iloc[-1] * np.exp(side * newest["se"])) for side in (-1, 1))
    return [
        f"The {newest.name} year class, the newest estimated, is {change(relative.iloc[-1])} the mean of the "
        f"{spans(table.index)} classes.",
        f"It rests on {counted(newest['observations'], 'observation')}, and one standard error spans {low} to "
        f"{high} times that mean" + f"; {listed(before)}" * bool(before) + ".",
        f"The strongest class is {relative.idxmax()} and the weakest {relative.idxmin()}.",
    ]


def method(model: YearClassModel) -> str:
    records = model.records.frame
    surveys = records["survey"].astype(str).unique()
    zeros = (
        "is left out" if model.zeros == "drop" else "becomes half the smallest index of its survey and age"
    )
    return (
        f"This run fits {counted(len(records), 'index', 'indices')} from {counted(len(surveys), 'survey')} "
        f"({listed(surveys)}) at age{'s' * (records['age'].nunique() > 1)} {spans(records['age'])}, with "
        f"{_VARIANCES[model.variance]}. A year class needs {counted(model.min_observations, 'observation')}. "
        f"An index of zero has no logarithm, and {zeros}."
    )


def sensitivity(series: pd.Series, without: pd.Series, age: int) -> str:
    """How far leaving out `age` moves the series, once both are on one scale."""
    moved = (on_scale_of(series, without) / series - 1).dropna()
    if moved.empty:
        return f"The younger ages cannot be fitted alone, so the effect of age {age} is not shown."
    lost = series.dropna().index.difference(moved.index)
    return (
        f"Leaving out age {age} moves a year class by {percent(moved.abs().median())} at the median, and "
        f"{moved.abs().idxmax()} the most, by {percent(moved[moved.abs().idxmax()], signed=True)}."
        + (f" Too few observations remain for {spans(lost)}." if len(lost) else "")
    )
