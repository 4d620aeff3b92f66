"""A check on data or on a fit: advice for the reader, and data for run.json."""

import re
from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

__all__ = ["Check"]

Status = Literal["pass", "warn", "fail"]

_LABEL = r"[\w-]*[0-9][\w-]*(?:\.[0-9]+)?|[A-Z][\w-]*"
_NAMED = re.compile(
    r'(?P<quoted>"[^"]*")'
    rf"|\b(?P<kind>(?i:tows?|strat(?:um|a)|vessels?)) (?P<labels>(?:{_LABEL})(?:(?:, | and )(?:{_LABEL})\b(?! more))*)"
    r"|\blines? [0-9]+(?:(?:, | and )[0-9]+)*"  # these name nothing, though they may look like years
    r"|(?<![\w.=])(?P<first>(?:18|19|20)[0-9]{2})(?:–(?P<last>[0-9]{4}))?(?!\w|\.\w)"
    r"|(?<= and )(?P<rest>[0-9,]+ more)"  # the end of a list that was cut short
)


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
        about: What the warning is about, such as [2020, "tow 12 in 2021"]. An answer to it covers nothing else.
            By default, the years, tows, strata, vessels and quoted labels that `finding` names. Give it where
            the finding also names something by the way, such as the newest year.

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
    about: Collection[object] | None = None

    def __post_init__(self) -> None:
        if self.about is not None:
            each = [self.about] if isinstance(self.about, str | int) else self.about
            object.__setattr__(self, "about", tuple(sorted(set(map(str, each)))))

    def __repr__(self) -> str:
        return f"[{self.status}] {self.name}: {self.finding} {self.advice}".rstrip()


def subjects(check: Check) -> set[str]:
    """What a check is about, whether or not it says so itself."""
    return named_in(check.finding) if check.about is None else set(map(str, check.about))


def named_in(*sentences: str) -> set[str]:
    """The years, tows, strata, vessels and quoted labels, such as {"2020", "stratum 102"}."""
    found = set()
    for each in _NAMED.finditer("\n".join(sentences)):
        if each["kind"]:
            kind = each["kind"].lower().removesuffix("s").replace("strata", "stratum")
            found |= {f"{kind} {label}" for label in re.split(", | and ", each["labels"])}
        elif each["first"]:
            found |= set(map(str, range(int(each["first"]), int(each["last"] or each["first"]) + 1)))
        elif label := each["quoted"] or each["rest"]:
            found.add(label)
    return found


def years_in(about: Collection[str]) -> set[str]:
    return set(filter(str.isdigit, named_in(*about)))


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
