"""How a series has moved since it was last reported, and why."""

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import on_scale_of


def split_revision(earlier: pd.Series, refitted: pd.Series, now: pd.Series, rescale: bool) -> pd.DataFrame:
    """Each year's revision as a share of the earlier value, in two parts that sum to it.

    `refitted` comes from today's data and settings, cut at the earlier report's last year. From it to
    `now` is the effect of the new data. From `earlier` to it is everything else.
    """
    table = pd.DataFrame({"earlier": earlier, "refitted": refitted, "now": now}, dtype=float).sort_index()
    if rescale:
        # One set of years for both, or the scaling alone would open a gap between them.
        compared = table.dropna(axis="columns", how="all").dropna().index
        for name in ("earlier", "refitted"):
            table[name] = on_scale_of(table.loc[compared, "now"], table[name])
    base = table["earlier"].replace(0, np.nan)
    table["revision"] = table["now"] / base - 1
    table["from_new_data"] = (table["now"] - table["refitted"]) / base
    table["from_the_rest"] = (table["refitted"] / base - 1).where(table["now"].notna())
    return table.drop(columns="refitted")
