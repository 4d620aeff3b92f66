"""Showing one stock or several."""

from collections.abc import Callable, Mapping

import pandas as pd

from scrbook.models.stacking import stacked
from scrbook.models.stratified import StratifiedModel

Models = Mapping[str, StratifiedModel]


def by_stock(models: Models, table: Callable[[StratifiedModel], pd.DataFrame]) -> pd.DataFrame:
    return stacked({name: table(model) for name, model in models.items()}, "stock")


def file_name(name: str, models: Models, stock: str) -> str:
    """Only the paper's two stocks ever share a report, and their names suit a file."""
    return f"{name}_{stock.lower()}" if len(models) > 1 else name


def in_paper(stock: str, first: str, second: str) -> str:
    """The paper numbers each stock's figures apart."""
    return second if stock == "4VsW" else first
