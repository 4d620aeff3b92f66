"""A check whose finding, when it warns, also tells the reader what that means for the result."""

from typing import Any

from scrbook.checks import Check, check


def caveat(name: str, passed: bool, finding: str, meaning: str, advice: str, **details: Any) -> Check:
    return check(name, passed, finding if passed else f"{finding} {meaning}", advice, **details)
