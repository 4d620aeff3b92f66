"""The units of catch and effort, as they are written on axes and tables."""

import re
from dataclasses import dataclass

_UNKNOWN = "the logbooks' units"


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
