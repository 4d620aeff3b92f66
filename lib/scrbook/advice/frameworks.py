"""Each agency's points, zones and harvest rule. docs/advice.md gives the source of each convention."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class HarvestRule:
    """A line between two points, each a biomass and a rate. It is level beyond them."""

    low: tuple[float, float]
    high: tuple[float, float]
    bend: float = 1.0  # over 1 it bows upwards, and under 1 downwards
    closed_below: float = 0.0

    @property
    def corners(self) -> list[list[float]]:
        """The points between which a rule with no bend is straight."""
        closed = self.closed_below
        start = [(closed, 0.0), (closed, self.rate(closed))] if closed else [self.low]
        return [[float(biomass), float(rate)] for biomass, rate in (*start, self.high)]

    def rate(self, biomass: float) -> float:
        (start, lowest), (end, highest) = self.low, self.high
        if biomass < self.closed_below:
            return 0.0
        if biomass >= end:
            return highest
        if biomass <= start:
            return lowest
        u = (biomass - start) / (end - start)
        return lowest + (highest - lowest) * self.bend * u / (1 + (self.bend - 1) * u)


@dataclass(frozen=True)
class Framework:
    key: str
    agency: str
    limit: str  # its name for Blim
    trigger: str  # and for Btrigger
    target: str  # the rate of its rule for a healthy stock
    rate_limit: str
    needs: tuple[str, ...]
    row: str  # of its rule, in the table of options
    zones: tuple[str, ...] = ()  # none: they are named by the points
    from_origin: bool = False  # the line starts at no biomass, not at the limit
    spares_limit: bool = False  # the catch is cut to what leaves the stock at the limit
    closes_below_limit: bool = False
    percentile: float | None = (
        None  # of the catch at the rule's rate, which is advised in place of the median
    )
    leaf: Mapping[str, float] = field(default_factory=dict)  # further rows, each with its bend
    defaults: Mapping[str, str] = field(default_factory=dict)  # rules for the points that are not given

    def rule(self, limit: float, trigger: float, target: float, lowest: float = 0.0) -> HarvestRule:
        """`lowest` is the rate at and below the limit."""
        low = (0.0, 0.0) if self.from_origin else (limit, lowest)
        return HarvestRule(low, (trigger, target), closed_below=limit if self.closes_below_limit else 0.0)


_ZONES = ("Critical", "Cautious", "Healthy")
ICES = Framework(
    "ices",
    "ICES",
    *("Blim", "MSY Btrigger", "Fmsy", "Flim"),
    needs=("Blim", "MSY Btrigger", "Fmsy"),
    row="MSY rule",
    from_origin=True,
    spares_limit=True,
)
NAFO = Framework(
    "nafo",
    "NAFO",
    *("Blim", "Btrigger", "Ftarget", "Flim"),
    needs=("Blim", "Btrigger", "Ftarget", "Flim"),
    row="NAFO rule",
    zones=_ZONES,
    leaf={"upper edge of the leaf": 3, "lower edge of the leaf": 1 / 3},
)
DFO = Framework(
    "dfo", "DFO", *("LRP", "USR", "RR", "RR"), needs=("LRP", "USR", "RR"), row="harvest rule", zones=_ZONES
)
FRAMEWORKS: dict[str | None, Framework] = {each.key: each for each in (ICES, NAFO, DFO)}

# For a model that estimates Bmsy and Fmsy.
MSY_FRAMEWORKS: dict[str | None, Framework] = {
    "ices": replace(
        ICES,
        spares_limit=False,
        closes_below_limit=True,
        percentile=0.35,
        defaults={"Blim": "0.3 * Bmsy", "MSY Btrigger": "0.5 * Bmsy", "Fmsy": "Fmsy"},
    ),
    "nafo": replace(
        NAFO,
        defaults={"Blim": "0.3 * Bmsy", "Btrigger": "0.75 * Bmsy", "Ftarget": "0.85 * Fmsy", "Flim": "Fmsy"},
    ),
    "dfo": replace(DFO, defaults={"LRP": "0.4 * Bmsy", "USR": "0.8 * Bmsy", "RR": "Fmsy"}),
}
