"""A check on data or on a fit: advice for the reader, and data for run.json."""

from dataclasses import dataclass
from typing import Literal

__all__ = ["Check"]

Status = Literal["pass", "warn", "fail"]


@dataclass(frozen=True)
class Check:
    name: str
    status: Status
    finding: str
    advice: str = ""

    def __repr__(self) -> str:
        return f"[{self.status}] {self.name}: {self.finding} {self.advice}".rstrip()


def check(name: str, passed: bool, finding: str, advice: str, otherwise: Status = "warn") -> Check:
    """A check whose advice is given only when it does not pass."""
    return Check(name, "pass", finding) if passed else Check(name, otherwise, finding, advice)
