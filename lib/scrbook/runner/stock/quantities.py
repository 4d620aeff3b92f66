"""What a stock's page shows, found by the names of tables and columns, so that any notebook can supply it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pandas as pd

from scrbook.advice.points import kind_of
from scrbook.analysis.retrospective import on_scale_of
from scrbook.results import Result
from scrbook.runner.outputs.side_by_side import about, series_of
from scrbook.runner.stock.members import Member
from scrbook.text.phrases import listed

# For each panel, the tables and columns that can fill it, the best first.
_SUPPLIED_BY = {
    "Catch": [
        ("catch_weight", "reported"),
        ("catch_weight", "from_lengths"),
        ("summary", "catch"),
        ("status", "catch_t"),
    ],
    "Biomass": [
        ("summary", "ssb"),
        ("summary", "b_bmsy"),
        ("summary", "biomass"),
        ("status", "index"),
        ("totals", "biomass"),
    ],
    "Fishing pressure": [
        ("summary", "fbar"),
        ("summary", "f_fmsy"),
        ("summary", "f"),
        ("status", "exploitation"),
    ],
    "Recruitment": [("summary", "recruitment"), ("year_class_strength", "relative")],
}
_LABELS = {
    **dict.fromkeys(["reported", "from_lengths", "catch_t", "catch"], "Catch (t)"),
    "ssb": "SSB (t)",
    "biomass": "Biomass (t)",
    "b_bmsy": "B/Bmsy",
    "f": "F",
    "f_fmsy": "F/Fmsy",
    "fbar": "Fbar",
    "exploitation": "Catch divided by the survey index",
    "relative": "Year-class strength (geometric mean 1)",
}
_RELATIVE_TO = {"b_bmsy": "biomass", "f_fmsy": "f"}
_KINDS = {"Biomass": "biomass", "Fishing pressure": "rate"}
_MOST_PANELS, _RECENT = 6, 5


@dataclass(frozen=True)
class Quantity:
    title: str
    label: str
    member: Member
    frame: pd.DataFrame  # value, lower and upper, by year or year class
    earlier: pd.Series | None = None  # as the year before's report had it
    points: Mapping[str, float] = field(default_factory=dict)
    table: str = ""  # that it comes from
    zones: Sequence[tuple[str, float]] = ()  # each with its lower bound
    ahead: tuple[int, float] | None = None  # the advice's catch, or the forecast biomass that it starts from


def panels(members: Sequence[Member]) -> list[Quantity]:
    """The first member leads, and fills each panel that it can. Another that fails a check does so only if it must."""
    found = []
    for title, choices in _SUPPLIED_BY.items():
        candidates = [
            quantity
            for table, column in choices
            for member in members
            if (quantity := _quantity(title, member, table, column))
        ]
        found += sorted(candidates, key=lambda each: (each.member is not members[0], each.member.unfit))[:1]
    return [*found, *_own_series(members)][:_MOST_PANELS]


def _quantity(title: str, member: Member, table: str, column: str) -> Quantity | None:
    result = member.result
    if result is None or (frame := _columns(result, table, column)).empty:
        return None
    earlier = None
    if member.earlier and column == "relative":
        # Versions 1.0 and 1.1 had no such column, but every version has kept the series.
        then = member.earlier.record
        for name in list(then["series"])[:1]:
            earlier = on_scale_of(frame["value"], series_of(then, name))
    elif member.earlier and len(values := _columns(member.earlier, table, column)["value"]):
        earlier = values
    label = "Survey biomass (t)" if table == "totals" else _label(result, column)
    quantity = Quantity(
        title, ", ".join(filter(None, [label, frame.attrs.get("group")])), member, frame, earlier, table=table
    )
    return quantity if table == "totals" else _with_advice(quantity, result, column)


def _with_advice(quantity: Quantity, result: Result, column: str) -> Quantity:
    advice, kind, scale = quantity.member.advice, _KINDS.get(quantity.title), 1.0
    if column in _RELATIVE_TO:  # the points are not
        scale = (
            quantity.frame["value"] / _columns(result, "summary", _RELATIVE_TO[column])["value"]
        ).median()
    points = {
        name: scale * value
        for name, value in advice.get("points", {}).items()
        if kind_of(name) == kind and value
    }
    quantity = replace(
        quantity, points=(points if math.isfinite(scale) else {}) or _reference_points(result, column)
    )
    if kind != "biomass" or not math.isfinite(scale):
        return quantity
    zones = [(name, scale * bound) for name, bound in advice.get("zones", ()) if bound is not None]
    forecast = advice.get("biomass") and advice.get("biomass_year", 0) > quantity.frame.index[-1]
    return replace(
        quantity, zones=zones, ahead=(advice["biomass_year"], scale * advice["biomass"]) if forecast else None
    )


def biomass_of(member: Member) -> Quantity | None:
    """Of an assessment."""
    found = (_quantity("Biomass", member, *each) for each in _SUPPLIED_BY["Biomass"] if each[0] == "summary")
    return next(filter(None, found), None)


def year_classes(member: Member) -> Quantity | None:
    return _quantity("Recruitment", member, *_SUPPLIED_BY["Recruitment"][-1])


def _columns(result: Result, table: str, column: str) -> pd.DataFrame:
    rows, wanted = (
        result.table(table),
        {column: "value", f"{column}_lower": "lower", f"{column}_upper": "upper"},
    )
    by, group = next((name for name in ("year", "year_class") if name in rows), None), ""
    if by is None or column not in rows:
        return pd.DataFrame(columns=list(wanted.values()))
    if column == "reported" and "from_lengths" in rows and rows[column].notna().any():
        rows[column] = rows[column].fillna(rows["from_lengths"])
    if rows[by].duplicated().any():  # several stocks or surveys, of which a panel shows the first
        group = rows.iloc[0, 0]
        rows = rows[rows.iloc[:, 0] == group].drop_duplicates(by, keep=False)
    frame = rows.set_index(by).reindex(columns=list(wanted)).rename(columns=wanted)
    frame = frame.apply(pd.to_numeric, errors="coerce").dropna(subset="value").sort_index()
    frame.attrs["group"] = str(group)
    return frame


def _label(result: Result, column: str) -> str:
    settings = result.record.get("settings", {})
    if column == "index":
        name = next(iter(result.record["series"]), "Index")
        return name + {"Survey biomass": " (t)", "Survey number": " (millions)"}.get(name, "")
    if column == "recruitment":
        age = f" at age {settings['recruitment_age']}" if "recruitment_age" in settings else ""
        unit = {"1000": " (thousands)", "1000000": " (millions)", "1000000000": " (billions)"}
        return f"Recruits{age}{unit.get(settings.get('number_unit'), '')}"
    return str(result.record.get("labels", {}).get(column) or _LABELS[column])


def _reference_points(result: Result, column: str) -> dict[str, float]:
    """Where the advice has none: those that the assessor gave, or else F0.1."""
    if column == "index":
        blim = result.table("status").get("blim", pd.Series()).dropna()
        return {"Blim": blim.iloc[-1]} if len(blim) else {}
    table, letter = result.table("reference_points"), {"ssb": "B", "fbar": "F"}.get(column)
    if not letter or not {"name", "value", "note"} <= set(table):
        return {}
    table = table[table["name"].str.replace("MSY ", "").str.upper().str.startswith(letter)].dropna(
        subset="value"
    )
    given = table[table["note"] == "given"]
    return dict((given if len(given) else table[table["name"] == "F0.1"])[["name", "value"]].to_numpy())


def _own_series(members: Sequence[Member]) -> Iterator[Quantity]:
    """The main series of a result that has none of those tables, unless they stand among the indices."""
    for member in members:
        result, choices = member.result, [each for found in _SUPPLIED_BY.values() for each in found]
        if result is None or _is_index(result) or any(len(_columns(result, *each)) for each in choices):
            continue
        for name in result.record["series"]:
            values = series_of(result.record, name).rename_axis(about(result.record).get("by", "year"))
            quantity = Quantity(
                name, name, member, values.to_frame("value").assign(lower=np.nan, upper=np.nan)
            )
            if member.earlier and name in member.earlier.record["series"]:
                earlier = series_of(member.earlier.record, name)
                relative = about(result.record).get("relative")
                quantity = replace(quantity, earlier=on_scale_of(values, earlier) if relative else earlier)
            if len(values):
                yield quantity


def _is_index(result: Result) -> bool:
    form = about(result.record)
    return bool(form.get("relative")) and form.get("by", "year") == "year"


def indices(members: Sequence[Member]) -> dict[str, tuple[Member, pd.Series]]:
    """The surveys' totals, and each yearly series that has no unit."""
    found = []
    for member in members:
        if result := member.result:
            is_survey = "tables/totals.csv" in result.record["files"]
            for name in list(result.record["series"])[: None if _is_index(result) else int(is_survey)]:
                if (values := series_of(result.record, name)).gt(0).any():
                    found.append((name, member, values))
    repeated = {name for name, count in Counter(name for name, *_ in found).items() if count > 1}
    return {
        f"{name} ({each.name})" if name in repeated else name: (each, values) for name, each, values in found
    }


def on_one_scale(series: Mapping[str, pd.Series]) -> tuple[pd.DataFrame, list[int]]:
    """Each over its geometric mean in the years that all share, which are given too; or with none, in its own."""
    frame = pd.DataFrame(series).sort_index()
    logs = np.log(frame.where(frame > 0))
    shared = logs.dropna()
    return frame / np.exp((shared if len(shared) else logs).mean()), shared.index.tolist()


def recent_trends(frame: pd.DataFrame) -> tuple[str, bool]:
    """A sentence on the indices' last years, and whether they disagree."""
    logs = np.log(frame.where(frame > 0))
    newest = logs.dropna(how="all").index.max()
    # An index that ends a year or two before the others sets the end for all, so that like is set against like.
    last = min(end for _, values in logs.items() if (end := values.last_valid_index()) >= newest - 2)
    logs = logs.loc[last - _RECENT + 1 : last].dropna(axis="columns", thresh=3)
    if logs.columns.empty:
        return "", False
    changes = {name: math.expm1(_trend(values)[0]) for name, values in logs.items()}
    words = [f"{name} {'rose' if x > 0 else 'fell'} by {abs(x):.0%}" for name, x in changes.items()]
    disagree = any(_differ(logs[one] - logs[other]) for one, other in combinations(logs, 2))
    return f"By their trends over {logs.index.min()}–{last}, {listed(words)}.", disagree


def _trend(logs: pd.Series) -> tuple[float, float]:
    """The change along a straight line from the first year to the last, and its standard error."""
    logs = logs.dropna()
    years = logs.index.to_numpy(float) - logs.index.to_numpy(float).mean()
    slope = float(years @ logs / (years @ years))
    variance = ((logs - logs.mean() - slope * years) ** 2).sum() / (len(logs) - 2)
    return slope * np.ptp(years), math.sqrt(variance / (years @ years)) * np.ptp(years)


def _differ(gap: pd.Series) -> bool:
    """Two indices have parted twofold; or by 30%, and by more than their scatter explains."""
    if gap.count() < 3:
        return False
    change, se = _trend(gap)
    return abs(change) > math.log(2) or abs(change) > max(math.log(1.3), 2.5 * se)
