"""What a catch-rate report says. Here are its names for the series and the units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

_UNKNOWN = "the logbooks' units"
SIZES = {"large": "Large sizes", "total": "Total catch"}

Each = TypeVar("Each")


def titled(by_series: Mapping[str, Each]) -> dict[str, Each]:
    """The same, with each series named in words. One whose key is empty needs no name."""
    return {SIZES.get(name, ""): value for name, value in by_series.items()}


@dataclass(frozen=True)
class Units:
    """They convert nothing, and one that is not given is never guessed."""

    catch_unit: str | None = None
    effort_unit: str | None = None

    @property
    def catch(self) -> str:
        return self.catch_unit or _UNKNOWN

    @property
    def effort(self) -> str:
        return self.effort_unit or _UNKNOWN

    @property
    def rate(self) -> str:
        if not (self.catch_unit or self.effort_unit):
            return _UNKNOWN
        one = re.sub(r"^([A-Za-z]{3,})s\b", r"\1", self.effort_unit or "unit of effort")
        return f"{self.catch_unit or 'catch'} per {one}"

    def of_effort(self, amount: float) -> str:
        return f"{amount:g} {self.effort_unit or ''}".rstrip()

    @property
    def headings(self) -> dict[str, str]:
        return {
            "catch": f"Catch ({self.catch})",
            "effort": f"Effort ({self.effort})",
            "cpue": f"CPUE ({self.rate})",
        }


UNNAMED = Units()
