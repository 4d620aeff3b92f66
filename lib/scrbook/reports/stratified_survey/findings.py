"""What each of the survey's figures shows, in a sentence."""

import pandas as pd

from scrbook.methods.survey.analysis import SurveyIndex
from scrbook.methods.survey.checks import when
from scrbook.reports.stratified_survey.sentences import exploitation, quantity
from scrbook.text.numbers import amount, change, percent
from scrbook.text.phrases import counted

__all__ = ["ages", "distribution", "exploitation", "index", "lengths", "sampling"]


def _last(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["year"] == table["year"].max()]


def sampling(survey: SurveyIndex) -> str:
    table, strata = survey.coverage, survey.by_stratum["stratum"].nunique()
    least = table.loc[[table["area_fished"].idxmin()]]
    share = least["area_fished"].iloc[0]
    fished = (
        "all of the area was fished in every survey"
        if share == 1
        else f"coverage was lowest in {when(least, table)}, at {percent(share)} of the area"
    )
    return f"There are {counted(table['tows'].sum(), 'tow')} in {counted(strata, 'stratum', 'strata')}, and {fished}."


def index(survey: SurveyIndex) -> str:
    values = survey.index["index"]
    if len(values) == 1:
        return f"There is one year of surveys, {values.index[0]}."
    return (
        f"The {quantity(survey)} in {values.index[-1]} is {change(values.iloc[-1] / values.mean())} the mean "
        f"since {values.index[0]}; it was highest in {values.idxmax()} and lowest in {values.idxmin()}."
    )


def distribution(survey: SurveyIndex) -> str:
    strata = _last(survey.by_stratum)
    held, year = strata.groupby("stratum")[[survey.measure, "area"]].mean(), strata["year"].iloc[0]
    if not held[survey.measure].sum() > 0:
        return f"No stratum has a catch in {year}."
    top = held[survey.measure].idxmax()
    share, area = held.loc[top] / held.sum()
    return (
        f"In {year}, stratum {top} held the largest share of the {quantity(survey)}: {percent(share)}, "
        f"in {percent(area)} of the area fished."
    )


def lengths(survey: SurveyIndex) -> str:
    table = survey.at_length
    middles = table["length"] + (survey.lengths.width / 2 if survey.lengths else 0)
    means = (table["number"] * middles).groupby(table["year"]).sum() / table.groupby("year")["number"].sum()
    sentence = f"The mean length in {means.index[-1]} was {amount(means.iloc[-1])} mm"
    return (
        f"{sentence}, against {amount(means.iloc[:-1].mean())} mm in earlier years."
        if len(means) > 1
        else f"{sentence}."
    )


def ages(survey: SurveyIndex) -> str:
    table = _last(survey.at_age)
    numbers, year = table.groupby("age")["index"].sum(), table["year"].iloc[0]
    age, share = numbers.idxmax(), percent(numbers.max() / numbers.sum())
    return (
        f"In {year} the commonest age was {age}, the year class of {year - age}, with {share} of the animals."
    )
