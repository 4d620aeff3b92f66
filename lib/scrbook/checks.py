"""A check on data or on a fit: advice for the reader, and data for run.json."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

__all__ = ["Check"]

Status = Literal["pass", "warn", "fail"]


@dataclass(frozen=True)
class Check:
    """One test of the data or of a fit.

    Args:
        name: What is tested, such as "Retrospective pattern".
        status: "pass"; "warn", to be read before the result is used; or "fail", if it must not be used.
        finding: What was found, worded for a reader of the document.
        advice: The remedy, for the assessor.
        size: How bad the finding is, as any positive number that grows with it.
        see: The name of the table or figure that shows it.
        public_finding: The finding for a confidential report, if it must differ.
        accepted: The assessor's reason for accepting a warning.

    Example:
        >>> report.check(Check("Trawl doors", "warn", "The doors changed in 2019.", "Add a factor for them."))
    """

    name: str
    status: Status
    finding: str
    advice: str = ""
    _: KW_ONLY
    size: float | None = None
    see: str = ""
    public_finding: str = ""
    accepted: str = ""

    def __repr__(self) -> str:
        return f"[{self.status}] {self.name}: {self.finding} {self.advice}".rstrip()


def check(
    name: str, passed: bool, finding: str, advice: str, otherwise: Status = "warn", **details: Any
) -> Check:
    """A check whose advice is given only when it does not pass. `details` are a Check's keywords."""
    if passed:
        return Check(name, "pass", finding, **details)
    return Check(name, otherwise, finding, advice, **details)


def caveat(name: str, passed: bool, finding: str, meaning: str, advice: str, **details: Any) -> Check:
    """A check whose finding, when it warns, also tells the reader what that means for the result."""
    return check(name, passed, finding if passed else f"{finding} {meaning}", advice, **details)
