"""One set of length classes for all the years of a survey or a fishery.

Checks:
    Length classes: Warns if the width of the length classes changes over the years. All years are then pooled to
        the edges that they share, which blurs the modes.
        Remedy: Give the finer classes for every year, or keep only their years with `first_year` and `last_year`.
    Plus group: Warns if the last length class has no +, but on average holds at least 2% of the numbers and 1.3
        times as many as the class below, and exceeds that class in 70% of the years. It is read as an ordinary
        class, though it may hold all the larger animals.
        Remedy: If it is a plus group, write it like 24+.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of, quoted
from scrbook.inputs.limits import enforce
from scrbook.text.phrases import listed, spans

_FEWEST_CLASSES = 5
_UNIT_JUMP = 3.5  # total length is about 4 times a shrimp's carapace length


def class_edges(frame: pd.DataFrame, plus: bool = False) -> np.ndarray:
    """The edges of classes that start at each length in `frame`. The last is infinite for a `plus` group.

    Classes may widen towards either end. Any other gap holds classes in which nothing was caught.
    """
    years = frame.groupby(frame["length"].round(6))["year"].nunique()
    lengths, usual = years.index.to_numpy(float), years.to_numpy() >= frame["year"].nunique() / 2
    if len(lengths) < 2:
        return np.append(lengths, np.inf if plus else lengths + 1)
    finest = int(np.diff(lengths).round(6).argmin())
    below = -_outwards(-lengths[finest + 1 :: -1], usual[finest + 1 :: -1])[:1:-1]
    edges = np.concatenate([below, _outwards(lengths[finest:], usual[finest:])])
    return np.append(edges, np.inf if plus else 2 * edges[-1] - edges[-2]).round(6)


def _outwards(lengths: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """`lengths` with the gaps filled. They start at the narrowest class; `usual` marks those of most years."""
    steps = np.diff(lengths).round(6)
    width, edges = steps[0], [lengths[0]]
    for i, step in enumerate(steps):
        repeats = (steps[i : i + 3] == step).sum() == 3
        if steps[i:].min() >= step and (repeats or usual[i : i + 2].all()):
            width = step
        count = round(step / width) if _on_grid(step, 0, width) else 1
        enforce("The lengths", "length classes", len(edges) + count, "Group them in wider classes.")
        edges.extend(np.linspace(lengths[i], lengths[i + 1], count + 1)[1:])
    return np.array(edges)


def _on_grid(lengths: np.ndarray, start: float, width: float) -> np.ndarray:
    steps = (lengths - start) / width
    return np.abs(steps - np.round(steps)) < 1e-3


def common_classes(data: Dataset) -> Dataset:
    """Refuse lengths that cannot be right, and pool the classes where the years differ in them."""
    whole = data.frame.assign(length=data.frame["length"].round(6))
    parts, edges = [], {}
    for survey, frame in whole.groupby("survey") if "survey" in whole else [("", whole)]:
        _refuse_other_unit(frame)
        _refuse_strays(frame)
        lengths, plus = frame["length"], _plus_group(frame)
        if plus is not None:
            lengths = lengths.clip(upper=plus)
            data = data.with_note(f"The last class holds all of {plus:g} mm or more.")
        where = f" of {quoted(survey)}" if whole.get("survey", pd.Series()).nunique() > 1 else ""
        lengths, checks = _one_width(frame.assign(length=lengths), plus, where)
        parts.append(lengths)
        frame = frame.assign(length=lengths)
        edges[str(survey)] = class_edges(frame, plus is not None)
        data = data.with_checks(checks if plus is not None else [*checks, *_heaped_last_class(frame, where)])
    pooled = whole.assign(length=pd.concat(parts))
    if (pooled["length"] != whole["length"]).any():
        pooled["number"] = pooled.groupby(list(data.keys))["number"].transform("sum")
    data = replace(data, frame=pooled, length_edges=edges)
    return data.drop(pooled.duplicated(list(data.keys)), "added to a wider length class")


def _refuse_other_unit(frame: pd.DataFrame) -> None:
    """A new unit moves the smallest and the largest animals alike, which no year class does."""
    caught = frame[(frame["number"] > 0) & (frame["length"] > 0)]
    ends = caught.groupby("year")["length"].agg(["min", "max"])
    ratios = ends / ends.quantile(0.5, interpolation="lower")
    apart = (ratios.min(axis=1) > _UNIT_JUMP) | (ratios.max(axis=1) < 1 / _UNIT_JUMP)
    if not apart.any():
        return
    odd, rest = ends[apart], ends[~apart]
    first = caught[caught["year"].isin(odd.index)].iloc[0]
    raise InputError(
        f"{place_of(first)}: the lengths of {spans(odd.index)} run from {odd['min'].min():g} to "
        f"{odd['max'].max():g}, but those of {spans(rest.index)} from {rest['min'].min():g} to "
        f"{rest['max'].max():g}, so their unit changes. Give all in mm; or put those in cm in a file of "
        'their own, with the heading "length_cm".'
    )


def _refuse_strays(frame: pd.DataFrame) -> None:
    """Such as 999 for an unknown length, or 120 for 12.0."""
    lengths = np.unique(frame["length"])
    if len(lengths) < 3:
        return
    steps = np.diff(lengths)
    beyond = (lengths[1:] > 2 * lengths[:-1]) & (steps > 15 * np.quantile(steps, 0.5, method="lower"))
    for last in lengths[:-1][beyond]:
        if (stray := frame["length"] > last).mean() < 0.25:
            record = frame[stray].iloc[0]
            raise InputError(
                f"{place_of(record)}: the length {record['length']:g} is far beyond the others, which end at "
                f"{last:g}. Correct it, or give exclude the rule length>={lengths[lengths > last][0]:g}."
            )


def _plus_group(frame: pd.DataFrame) -> float | None:
    """The lowest that any year has."""
    if "_plus" not in frame or not (frame["_plus"] == 1).any():
        return None
    starts = frame["length"].where(frame["_plus"] == 1).groupby(frame["year"]).transform("min")
    if (above := (frame["length"] > starts) & (frame["number"] > 0)).any():
        record = frame[above].iloc[0]
        raise InputError(
            f"{place_of(record)}: the length {record['length']:g} lies within that year's plus group, "
            f"{starts[above].iloc[0]:g}+. Keep either the plus group or the classes that it holds."
        )
    return float(starts.min())


def _grid(lengths: np.ndarray) -> tuple[float, float] | None:
    """The width of one year's classes and their offset from zero, if there are enough lengths to tell."""
    steps, counts = np.unique(np.diff(lengths).round(6), return_counts=True)
    even = len(steps) == 1 and len(lengths) >= _FEWEST_CLASSES
    for step in steps[counts >= max(3, len(lengths) / 4)] if even or len(lengths) >= 10 else ():
        start = lengths[:-1][np.diff(lengths).round(6) == step][0]
        if (~_on_grid(lengths, start, step)).sum() <= (1 if len(lengths) >= 15 else 0):
            return float(step), round(round(start % step, 4) % step, 4)
    return None


def _one_width(frame: pd.DataFrame, plus: float | None, where: str) -> tuple[pd.Series, list[Check]]:
    """Each length, moved down to the nearest edge that the classes of every year have."""
    caught, grids = frame[frame["number"] > 0], dict[tuple[float, float], list[int]]()
    for year, own in caught.groupby("year")["length"]:
        if grid := _grid(np.unique(own)):
            grids.setdefault(grid, []).append(year)
    if not grids:
        return frame["length"], []
    if len(grids) == 1:
        _refuse_between_classes(caught, *next(iter(grids)), plus)
        return _one_tail(frame, caught, next(iter(grids))[0], where)
    widest, offset = max(grids)
    edges = offset + widest * np.arange(-10, frame["length"].max() / widest + 1)
    for width, start in grids:
        edges = edges[_on_grid(edges, start, width)]
    kinds = [f"{width:g} mm wide in {spans(years)}" for (width, _), years in grids.items()]
    if (edges > frame["length"].min()).sum() < _FEWEST_CLASSES - 1:
        starts = [f"{caught['length'][caught['year'].isin(years)].min():g}" for years in grids.values()]
        raise InputError(
            f"{listed(frame['file'].unique())}: the length classes{where} are {listed(kinds)}, from "
            f"{listed(starts)}, and have too few edges in common. Give every year the same classes, each by its "
            "lower edge, or keep one period with first_year and last_year."
        )
    pooled = edges[np.searchsorted(edges, frame["length"] + 1e-6) - 1].clip(0).round(6)
    classes = f"{where} are {listed(kinds)}".lstrip()
    return pd.Series(pooled, frame.index), _pooling(classes, edges[1] - edges[0], min(grids)[0])


def _one_tail(
    frame: pd.DataFrame, caught: pd.DataFrame, width: float, where: str
) -> tuple[pd.Series, list[Check]]:
    """Some years may have wider classes from some length on. One year's gaps may be chance, but not two alike."""
    tails = dict[tuple[float, float], list[int]]()
    for year, own in caught.groupby("year")["length"]:
        steps = np.diff(lengths := np.unique(own)).round(6)[::-1]
        if (run := int(np.cumprod(steps == steps[:1]).sum())) >= 4 and steps[0] > width:
            tails.setdefault((lengths[-run - 1], steps[0]), []).append(year)
    if len(years := max(tails.values(), key=len, default=[])) < 2:
        return frame["length"], []
    start, step = next(tail for tail in tails if tails[tail] is years)
    lengths = frame["length"]
    pooled = lengths.where(lengths < start, start + (lengths - start + 1e-6) // step * step).round(6)
    if (pooled == lengths)[caught.index].all():
        return pooled, []
    return pooled, _pooling(f"from {start:g} mm{where} are {step:g} mm wide in {spans(years)}", step, width)


def _pooling(classes: str, width: float, finest: float) -> list[Check]:
    finding = f"The length classes {classes}. All years were pooled in classes of {width:g} mm."
    advice = "To use the finer classes, give them for every year, or keep their years with first_year and last_year."
    return [Check("Length classes", "warn", finding, advice, size=width / finest, about=())]


def _refuse_between_classes(caught: pd.DataFrame, width: float, start: float, plus: float | None) -> None:
    """Such as 12.3 among whole millimetres, in few of the years."""
    years = caught["length"].value_counts().sort_index()
    steps = np.diff(lengths := years.index.to_numpy(float), prepend=-np.inf, append=np.inf)
    crowded = np.minimum(steps[:-1], steps[1:]) < width - 1e-6
    odd = lengths[crowded & ~_on_grid(lengths, start, width) & (years < caught["year"].nunique() / 2)]
    if (between := caught["length"].isin(odd) & (caught["length"] != plus)).any():
        record = caught[between].iloc[0]
        raise InputError(
            f"{place_of(record)}: the length {record['length']:g} is not an edge of the {width:g} mm classes "
            "that the others are in. Give the lower edge of its class, or leave it blank if it means not known."
        )


def _heaped_last_class(frame: pd.DataFrame, where: str) -> list[Check]:
    """A plus group that has lost its sign holds more than the class below it, year after year."""
    numbers = frame.pivot_table(index="year", columns="length", values="number", aggfunc="sum", fill_value=0)
    shares = numbers.div(numbers.sum(axis=1), axis=0).dropna()
    if min(shares.shape) < _FEWEST_CLASSES:
        return []
    last, before, length = shares.iloc[:, -1], shares.iloc[:, -2], shares.columns[-1]
    if last.mean() < max(0.02, 1.3 * before.mean()) or (last > before).mean() < 0.7:
        return []
    finding = (
        f"The last length class{where}, {length:g} mm, holds {last.mean():.0%} of the numbers, and more than the "
        "class below it. It may hold all the larger animals too, but was taken as a class like the others."
    )
    advice = f"If it is a plus group, write it as {length:g}+."
    return [Check("Plus group", "warn", finding, advice, size=last.mean())]
