"""Like tables, one under another."""

from collections.abc import Mapping

import pandas as pd


def stacked(tables: Mapping[str, pd.DataFrame], by: str) -> pd.DataFrame:
    """With a first column, `by`, that names the table each row came from."""
    return pd.concat(tables, names=[by]).reset_index(by).reset_index(drop=True)
