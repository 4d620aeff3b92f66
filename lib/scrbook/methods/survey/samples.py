"""Which catch each measured animal is a sample of, and what its factors mean."""

import re

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.text.phrases import listed

_RAISING = r"subfac|rais|expan|subsampl|sampl.*(?:frac|fact|ratio)|frac.*sampl"


def factors(
    records: Dataset, tows: np.ndarray, parts: pd.DataFrame
) -> tuple[np.ndarray | None, np.ndarray | None]:
    """Each record's factor from its sample to its catch, and its factor on the catch itself.

    multiply_by and divide_by are of the first kind if their heading says so, or if they give the numbers caught.
    """
    frame, factor = records.frame, None
    raising = (
        frame["raising_factor"].where(frame["raising_factor"] > 0).to_numpy()
        if "raising_factor" in frame
        else None
    )
    for name, power in (("multiply_by", 1), ("divide_by", -1)):
        if name not in frame:
            continue
        values = (frame[name] ** power).to_numpy()
        number = np.broadcast_to(frame.get("number", 1.0), len(frame))
        sums = pd.DataFrame({"measured": number, "raised": number * values}).groupby(tows).sum()
        caught = parts.groupby("net")["number"].sum().reindex(sums.index)
        agrees = ((sums["raised"] / caught - 1).abs() < 0.05)[caught > 1.1 * sums["measured"]]
        named = any(
            re.search(_RAISING, each.columns.get(name, ""), re.IGNORECASE) for each in records.sources
        )
        if raising is None and (named or (len(agrees) >= 3 and agrees.mean() > 0.8)):
            raising = np.where((values > 0) & (values < np.inf), values, np.nan)
        else:
            factor = values if factor is None else factor * values
    return raising, factor


def part_positions(animals: pd.DataFrame, tows: np.ndarray, parts: pd.DataFrame, raised: bool) -> np.ndarray:
    """Each record's row among `parts`, or -1. Samples that are `raised` by their own factors may share a catch."""
    theirs = pd.DataFrame({"net": tows, "part": animals.get("part", np.nan)}).astype({"part": object})
    has = {"length_data": theirs["part"].notna().any(), "catches": parts["part"].notna().any()}
    keys = ["net", "part"] if all(has.values()) else ["net"]
    several = len(keys) == 1 and not raised and theirs.drop_duplicates().duplicated(keys).any()
    if parts.duplicated(keys).any() or several:
        raise InputError(
            "Some catches were sampled in several parts, each of which is raised by itself, but there is no part "
            f"in {listed(name for name in has if not has[name])}. Add it, or name it in columns."
            + (" Or name each sample's raising_factor there." if several else "")
        )
    ours = pd.MultiIndex.from_frame(parts[keys].fillna(""))
    return ours.get_indexer(pd.MultiIndex.from_frame(theirs[keys].fillna("")))
