"""One run's series against another's."""

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import on_scale_of


def against(base: pd.Series, other: pd.Series, rescale: bool) -> pd.DataFrame:
    """For each year of either: `base`, `other` as reported and on the base's scale, and their relative difference.

    `rescale` is for an index that has no unit. With no year in common it has no scale, and so no `value`.
    """
    table = pd.DataFrame({"base": base, "reported": other}, dtype=float).sort_index()
    shared = table[(table > 0).all(axis="columns")]
    table["value"] = on_scale_of(shared["base"], table["reported"]) if rescale else table["reported"]
    table["difference"] = table["value"] / table["base"].replace(0, np.nan) - 1
    return table
