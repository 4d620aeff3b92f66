"""Showing one stock or several."""

from collections.abc import Callable, Mapping, Sized

import pandas as pd

from scrbook.methods.year_classes.stratified import StratifiedModel
from scrbook.stats.factor import FactorFit
from scrbook.stats.stacking import stacked

Models = Mapping[str, StratifiedModel]


def by_stock(models: Models, table: Callable[[StratifiedModel], pd.DataFrame]) -> pd.DataFrame:
    return stacked({name: table(model) for name, model in models.items()}, "stock")


def by_block(model: StratifiedModel, table: Callable[[FactorFit], pd.DataFrame]) -> pd.DataFrame:
    """A table from each of the separate fits; empty if there are none."""
    tables = {period: table(fit) for period, fit in model.blocks.items()}
    return stacked(tables, "period") if tables else pd.DataFrame()


def type3(fit: FactorFit) -> pd.DataFrame:
    return fit.anova()[["term", "df", "ss_type3", "f", "p"]]


def numbered(correlations: pd.DataFrame) -> pd.DataFrame:
    """A matrix whose rows' names are too long to head its columns too."""
    numbers = [f"({number})" for number in range(1, len(correlations) + 1)]
    table = correlations.set_axis([correlations.columns[0], *numbers], axis="columns")
    return table.assign(**{table.columns[0]: numbers + (" " + table.iloc[:, 0])})


def file_name(name: str, models: Sized, stock: str) -> str:
    """The name of one stock's table or figure. Only the two cod stocks share a report, and theirs suit a file."""
    return f"{name}_{stock.lower()}" if len(models) > 1 else name


def for_stock(models: Sized, stock: str) -> str:
    """Such as " for 4TVn" in a caption; nothing if the report has one stock."""
    return f" for {stock}" if len(models) > 1 else ""


def in_paper(stock: str, first: str, second: str) -> str:
    """The paper numbers each stock's figures apart."""
    return second if stock == "4VsW" else first
