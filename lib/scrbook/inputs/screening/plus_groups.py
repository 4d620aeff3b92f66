"""Ages that hold all the older fish too, and so several year classes."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import quoted
from scrbook.inputs.screening.file_columns import FileColumns

_NO = ("", "0", "n", "no", "f", "false")


def find_plus_groups(data: Dataset, others: FileColumns) -> Dataset:
    frame, sources = data.frame, list(data.sources)
    series = frame.get("survey", frame.get("stock", pd.Series("", frame.index)))
    plus = frame.get("_plus", pd.Series(0, frame.index)) == 1
    oldest = frame["age"] == frame.groupby([series, "year"])["age"].transform("max")
    for name in list(others.unread):
        texts = others.texts(name, frame).astype("str").str.casefold()
        marked = _marked(name, texts, frame["age"], oldest, bool(others.in_matrix(frame).any()))
        if marked.any():
            plus |= marked
            others.unread.remove(name)
            for i in frame["source"][marked].unique():
                note = f"{quoted(name)} marks age {frame['age'][marked].min()} as a plus group."
                sources[i] = replace(sources[i], notes=(*sources[i].notes, note))
    youngest = frame["age"][plus].groupby(series[plus]).min()
    return replace(data, sources=tuple(sources), plus_groups={str(k): int(v) for k, v in youngest.items()})


def _marked(name: str, texts: pd.Series, ages: pd.Series, oldest: pd.Series, matrix: bool) -> pd.Series:
    named = re.search(r"(?<!sur)plus|\+", name, re.IGNORECASE) is not None
    stated = pd.to_numeric(texts.str.extract(r"^([0-9]+)(?:\.0)? ?\+?$")[0])
    if named and stated.max() > 1:  # the age of the plus group, as in DATRAS
        return ages == stated.where(stated > 0)
    if (written := texts.str.endswith("+") & (ages == stated)).any():
        return written
    if named and not matrix:
        return ~texts.isin(_NO)
    # Under any name: one value for all the younger ages, and another for the oldest.
    usual = texts[~oldest].unique()
    if len(usual) == 1 and ages.nunique() > 2 and np.mean(texts[oldest] != usual[0]) > 0.5:
        return texts != usual[0]
    return pd.Series(False, ages.index)
