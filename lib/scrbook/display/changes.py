"""The section "What changed": this run against an earlier year's saved results."""

import io
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from scrbook.bundled import REPORTS
from scrbook.comparing import advice
from scrbook.comparing.earlier import year_checksums
from scrbook.comparing.revision import split_revision
from scrbook.display import plots
from scrbook.display.document import Document
from scrbook.display.glossary import heading
from scrbook.display.tables import table_csv
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.results import Result
from scrbook.text.numbers import amount, percent
from scrbook.text.phrases import counted, listed, spans

Series = Mapping[str, pd.Series]
Record = dict[str, Any]

_MOST_VALUES = 200  # revised values listed one by one


def show_advice(
    page: Document, earlier: Result, now: Record, redo: Callable[[Record], Record | None]
) -> None:
    """`redo` makes an earlier advice again, from today's settings and today's data up to that year."""
    then = advice.advice_of(earlier)
    if not then or not (said := advice.difference(now, then, "this report", f"the {earlier.year} report")):
        return
    redone = None
    if None not in (then["catch"], now["catch"]):
        with suppress(InputError):  # the series' revisions then say why
            redone = redo(then)
    if not redone or not (parts := advice.causes(then, redone, now)):
        page.text(said)
        return
    page.text(said, *advice.why(parts, redone, now))
    table = pd.DataFrame({"cause": list(parts), "change": list(parts.values())})
    caption = (
        f"Why the catch has changed since the {earlier.year} report, in tonnes. The part from the settings "
        f"compares that report with today's analysis of the data to {earlier.year}, and includes revised data and "
        "code. The part from the revision applies the harvest rule to today's estimate of the stock on which that "
        "advice was based, and is approximate. The rest comes from the change in the stock itself."
    )
    shown = table.assign(
        cause=["Change in the stock", "Revision of earlier estimates", "Settings, old data or code"],
        change=table["change"].map(advice.roughly),
    )
    page.table(
        table, "advice_change", caption, show=shown, headings={"change": "Change (t)"}, supplement=True
    )


def show_series(
    page: Document, earlier: Result, series: Series, refit: Callable[[], Series], rescale: bool
) -> None:
    saved = {
        name: pd.Series(values, dtype=float).rename(index=int)
        for name, values in earlier.record["series"].items()
    }
    if not (shared := [name for name in series if name in saved]):
        page.text(f"The {earlier.year} report has no series in common with this one.")
        return
    try:
        refitted = refit()
    except InputError as error:
        refitted = {}
        page.text(
            f"The revisions cannot be split by cause, since today's data cannot be fitted to {earlier.year}: {error}"
        )
    nothing = pd.Series(dtype=float)
    split = {
        name: split_revision(saved[name], refitted.get(name, nothing), series[name], rescale)
        for name in shared
    }
    by = str(series[shared[0]].index.name or "year")
    page.text(*(_largest_revision(name, table) for name, table in split.items()))
    scale = (
        " The earlier series is rescaled to the same geometric mean over their common years."
        if rescale
        else ""
    )
    lines = {
        name: {"This report": t["now"], f"{earlier.year} report": t["earlier"]} for name, t in split.items()
    }
    page.figure(
        plots.series_panels(lines, heading(by)),
        "revisions",
        f"This report's results beside those of the {earlier.year} report.{scale}",
        alt=f"Lines of {listed(shared)} as estimated now and in {earlier.year}.",
        supplement=True,
    )
    table = pd.concat(split, names=["series", by]).reset_index()
    page.table(
        table,
        "revisions",
        f"Revisions since the {earlier.year} report. The part from new data compares this fit with one that "
        f"stops at {earlier.year}. The rest comes from revised data, settings or code.{scale}",
        show=table if len(split) > 1 else table.drop(columns="series"),
        headings={"earlier": f"{earlier.year} report", "now": "This report"},
        forms=dict.fromkeys(["revision", "from_new_data", "from_the_rest"], "change"),
        supplement=True,
    )


def _largest_revision(name: str, table: pd.DataFrame) -> str:
    if table["revision"].isna().all():
        return f"{name}: no year has a value in both reports."
    row = table.loc[table["revision"].abs().idxmax()]
    total, new, rest = (
        percent(row[part], signed=True) for part in ("revision", "from_new_data", "from_the_rest")
    )
    if total == "0%":
        return f"{name}: no earlier value has moved."
    parts = (
        "" if np.isnan(row["from_new_data"]) else f": {new} from the new data and {rest} from everything else"
    )
    return f"{name}: the largest revision is {total}, for {row.name}{parts}."


def show_settings(page: Document, earlier: Result, now: Record) -> None:
    before, after = (
        record["settings"] | record.get("specification", {}) | {"scrbook version": record["version"]}
        for record in (earlier.record, now)
    )
    # A setting that the earlier release lacked is a change only if it is not at its default.
    # Or if the method has since been corrected, and the report says what that setting then amounted to.
    about = REPORTS.get(now["report"], {})
    former = about.get("former_settings", {}).get(before.get("method"), {})
    if "specification" not in earlier.record:
        former = former | about.get("former_specification", {})
    before = dict.fromkeys(now.get("not_default", ()), "its default") | former | before
    rows = [(name, before[name], value) for name, value in after.items() if before.get(name, value) != value]
    if not rows:
        page.text("No setting has changed.")
        return
    table = pd.DataFrame(rows, columns=["setting", "earlier", "now"])
    page.table(
        table, "changed_settings", f"Settings changed since the {earlier.year} report.", supplement=True
    )


def show_data(page: Document, earlier: Result, now: Record, datasets: list[Dataset]) -> None:
    rows = [row for name in earlier.record["inputs"] | now["inputs"] for row in _revised(name, earlier, now)]
    if not rows:
        page.text(f"The data that the {earlier.year} report used have not been revised.")
        return
    table = pd.DataFrame(rows, columns=["input", "year", "change"]).astype({"year": "Int64"})
    years = table["year"].dropna()
    page.text(f"Old data were revised for {spans(years)}." if len(years) else "An input has changed.")
    if not year_checksums(earlier.record) & year_checksums(now):
        page.text("No year of data is the same as before. Check that the earlier report is of this stock.")
    page.table(
        table, "revised_data", f"Data revised since the {earlier.year} report, by year.", supplement=True
    )
    values = [row for dataset in datasets for row in _revised_values(dataset, earlier)]
    if values:
        table = pd.DataFrame(values, columns=["input", "record", "column", "earlier", "now"])
        caption = f"The {counted(len(table), 'value')} that changed."
        if len(table) > _MOST_VALUES:
            caption += f" The first {_MOST_VALUES} are shown; the saved table has them all."
        page.table(
            table,
            "revised_values",
            caption,
            show=table.head(_MOST_VALUES),
            forms={"*": ",.10g"},
            supplement=True,
        )


def _revised(name: str, earlier: Result, now: Record) -> list[tuple[str, int | None, str]]:
    before, after = earlier.record["inputs"].get(name), now["inputs"].get(name)
    if not before or not after:
        return [(name, None, "new input" if after else "no longer used")]
    if not before["years"] or not after["years"]:
        return [(name, None, "values changed")] if before["checksum"] != after["checksum"] else []
    end = max(map(int, before["years"]))
    years = sorted(year for year in map(int, before["years"] | after["years"]) if year <= end)
    changes = {
        year: _year_change(before["years"].get(str(year)), after["years"].get(str(year))) for year in years
    }
    return [(name, year, change) for year, change in changes.items() if change]


def _year_change(before: Record | None, after: Record | None) -> str:
    if not before or not after:
        return f"{counted(after['records'], 'record')} added" if after else "all records removed"
    if before["checksum"] == after["checksum"] or "withheld" in (before["checksum"], after["checksum"]):
        return ""
    old, new = ({"records": year["records"]} | year.get("totals", {}) for year in (before, after))
    moved = [
        f"{'' if name == 'records' else 'total '}{name} from {amount(old[name])} to {amount(new[name])}"
        for name in old
        if name in new and not np.isclose(old[name], new[name], rtol=1e-12, atol=0)
    ]
    same = ", with the same totals" if before.get("totals") and after.get("totals") else ""
    return "; ".join(moved) or f"labels or values changed{same}"


def _revised_values(dataset: Dataset, earlier: Result) -> list[tuple[str, str, str, float, float]]:
    """Only tables whose records have keys are saved with a result, so logbooks give none."""
    path, keys = earlier.file(f"inputs/{dataset.name}.csv"), list(dataset.keys)
    if not keys or not path.exists():
        return []
    # Both sides pass through the same CSV, so that only a real change differs.
    before, after = (
        pd.read_csv(source, dtype=dict.fromkeys(keys, str), keep_default_na=False, na_values=[""])
        for source in (path, io.BytesIO(table_csv(dataset.values)))
    )
    if not set(keys) <= set(before) or before.duplicated(keys).any() or after.duplicated(keys).any():
        return []
    if "year" in keys:
        after = after[after["year"].astype(int) <= before["year"].astype(int).max()]
    old, new = (side.set_index(keys).select_dtypes("number").stack() for side in (before, after))
    both = pd.DataFrame({"earlier": old, "now": new}).dropna(how="all")
    return [
        (
            dataset.name,
            ", ".join(f"{key} {level}" for key, level in zip(keys, at, strict=False)),
            at[-1],
            was,
            value,
        )
        for at, was, value in both[both["earlier"] != both["now"]].itertuples()
    ]
