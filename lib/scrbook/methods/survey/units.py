"""The swept areas in the unit of the strata, as far as their headings state units."""

import math
import re
from typing import NamedTuple

from scrbook.checks import Check
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import quoted
from scrbook.inputs.survey.names import from_exchange, stated_unit

NAME = "Units of area"


class _Stated(NamedTuple):
    heading: str
    size: float | None  # of one of its values, in km or km², after any conversion
    converted: bool


def _stated(data: Dataset, name: str, kind: str) -> _Stated:
    heading, *others = {source.columns.get(name, "") for source in data.sources}
    bare, *steps = re.split(r" ([*/]) (?=[0-9])", heading)
    factor = math.prod(
        float(n) if sign == "*" else 1 / float(n) for sign, n in zip(steps[::2], steps[1::2], strict=True)
    )
    size = None if others else stated_unit(bare, kind)
    return _Stated(heading, size and size / factor, bool(steps))


def in_unit_of_strata(tows: Dataset, strata: Dataset) -> tuple[float, list[Check]]:
    """What multiplies the swept areas, and what is to be said of that. The user's own conversion stands.

    Checks:
        Units of area: The swept areas must be in the unit of the strata, and are converted if both headings name a
            unit. Warns if only one heading names a unit and it is an unusual one, or if your own conversion
            contradicts the headings. The totals may then be wrong by a constant factor.
            Remedy: Put the unit in both headings, such as area_km2, and remove your own conversion from `columns`.
    """
    area, swept = _stated(strata, "area", "area"), _stated(tows, "swept_area", "area")
    if "swept_area" not in tows.frame:
        distance, width = (_stated(tows, name, "distance") for name in ("distance", "width"))
        size = distance.size * width.size if distance.size and width.size else None
        swept = _Stated(f"{distance.heading} × {width.heading}", size, distance.converted or width.converted)
    if not swept.size:
        if area.size and area.size < 1 and not (area.converted or swept.converted):
            return 1.0, [_doubt(area.heading, "swept areas", "swept_area")]
        return 1.0, []
    if not area.size:
        if from_exchange(tows):
            return 1.0, [Check(NAME, "pass", "The areas of the strata were taken as square km.")]
        # A survey's strata are in square km or miles, unless they say otherwise.
        usual = any(math.isclose(swept.size, size, rel_tol=0.01) for size in (1, 1.852**2))
        return 1.0, [] if usual or swept.converted or area.converted else [
            _doubt(swept.heading, "strata", "area")
        ]
    scale, both = swept.size / area.size, f"{quoted(swept.heading)} and {quoted(area.heading)}"
    if math.isclose(scale, 1, rel_tol=0.01):
        return 1.0, []
    if swept.converted or area.converted:
        finding = (
            f"By their headings, {both} differ in unit, so the totals may be {scale:.4g} times the truth."
        )
        return 1.0, [
            Check(NAME, "warn", finding, "Remove those conversions from columns: the headings suffice.")
        ]
    finding = f"{both} name different units, so the swept areas were multiplied by {scale:.4g}."
    return scale, [Check(NAME, "pass", finding)]


def _doubt(heading: str, others: str, name: str) -> Check:
    finding = f"{quoted(heading)} names its unit, but the {others} do not, and were taken to be in the same."
    return Check(
        NAME,
        "warn",
        finding,
        f"Put their unit in their heading, such as {name}_km2, and name that in columns.",
    )
