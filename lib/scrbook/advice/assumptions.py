"""What the advice rests on: the status and the catch with each assumption changed alone."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from scrbook.advice.forecast import Forecast
from scrbook.errors import InputError
from scrbook.text.numbers import ices, three_figures
from scrbook.text.phrases import spans, under

MATTERS = 0.25  # a change in the catch, as a share of the larger
_COLUMNS = ["assumption", "change", "biomass", "status", "zone", "catch", "catch_shift", "matters", "note"]


class Case(NamedTuple):
    assumption: str  # within a sentence, such as "natural mortality" or "the prior on r"
    change: str  # it follows "with", as in "M = 0.56"
    advice: Forecast | str  # or why there is none


def rests_on(base: Forecast, cases: Iterable[Case], usual_catch: float) -> pd.DataFrame:
    """A row for the advice as it is, and one for each case. `status` is the biomass over its `yardstick`."""
    own = _outcome(base)
    rows = [{"assumption": "as run", "change": "", **own, "matters": False, "note": ""}]
    for case in cases:
        row = {"assumption": case.assumption, "change": case.change, "matters": False, "note": ""}
        try:
            found = None if isinstance(case.advice, str) else _outcome(case.advice)
        except InputError:
            found = None
        if not found:
            unfit = "this stock cannot give the interim catch, or the reference points"
            rows.append(row | {"note": case.advice if isinstance(case.advice, str) else unfit})
            continue
        # Beside a closure any catch is an infinite change, so a small one is judged against the usual catch.
        shift = abs(found["catch"] - own["catch"]) / max(found["catch"], own["catch"], usual_catch / 4)
        # A stock that sits on a boundary would cross it for any reason.
        crosses = found["zone"] != own["zone"] and abs(found["status"] / own["status"] - 1) > 0.05
        rows.append(row | found | {"catch_shift": shift, "matters": bool(shift > MATTERS or crosses)})
    return pd.DataFrame(rows, columns=_COLUMNS)


def yardstick(advice: Forecast) -> tuple[str, float]:
    """The name and the value of what the status is measured against."""
    if "Bmsy" in advice.points.estimated:
        return "Bmsy", advice.model.state(advice.model.estimates.logs).estimate("Bmsy")
    for name in filter(None, map(advice.points.name, ("Bmsy", "Btrigger", "Blim"))):
        return name, advice.values[name]
    past = advice.history["biomass"]
    return f"its mean for {spans(past.index)}", float(past.mean())


def _outcome(advice: Forecast) -> dict[str, Any]:
    status = advice.biomass / yardstick(advice)[1]
    return {"biomass": advice.biomass, "status": status, "zone": advice.zone, "catch": advice.catch}


def result(advice: Forecast, row: Any) -> str:
    """Of one row, such as "2,400 t, with SSB at 0.81 times Btrigger"."""
    catch = (
        "not defined" if math.isnan(row.catch) else f"{three_figures(row.catch)} t" if row.catch else "zero"
    )
    return f"{catch}, with {advice.terms.biomass} at {ices(row.status)} times {yardstick(advice)[0]}"


def most(advice: Forecast, table: pd.DataFrame) -> str:
    """The sentence on the assumption that matters most. A change of zone outweighs one of catch."""
    tried = table.iloc[1:].dropna(subset="status")
    tried = tried.assign(crosses=tried["matters"] & (tried["zone"].fillna("") != (advice.zone or "")))
    tried = tried.sort_values(["crosses", "matters", "catch_shift"], kind="stable", na_position="first")
    if tried.empty:
        return ""
    row, count = next(tried.tail(1).itertuples()), tried["assumption"].nunique()
    catch = "the advised catch" if advice.points.framework else f"the catch {under(advice.option)}"
    if not row.matters:
        return f"None of the {count} assumptions that were varied changes the zone, or changes {catch} by a quarter."
    said = f"The advice rests most on {row.assumption}: with {row.change}, {catch} would be {result(advice, row)}."
    # A change of zone may hardly move the catch, and must not hide an assumption that doubles it.
    larger = tried[tried["catch_shift"] > max(MATTERS, row.catch_shift)].sort_values("catch_shift")
    for other in larger[larger["assumption"] != row.assumption].tail(1).itertuples():
        said += f" The catch moves more with {other.change}: it would be {result(advice, other)}."
    return said
