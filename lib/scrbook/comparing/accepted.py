"""Warnings that the assessor has answered. An answer stands until the finding is worse, or about something new."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from scrbook.checks import Check, named_in, subjects

Record = dict[str, Any]

_WORSE = 1.25  # times the size at which the warning was accepted


def accept(checks: Iterable[Check], reasons: Mapping[str, str], stored: Record) -> tuple[list[Check], Record]:
    """The checks with their `reasons`, and what to store of each answer. `stored` is the run's last record."""
    checks = [replace(each, about=() if each.status == "pass" else subjects(each)) for each in checks]
    answers = {}
    unused = {name.strip().casefold(): name for name in reasons}
    given = {
        each.name: reasons[unused.pop(each.name.casefold())]
        for each in checks
        if each.name.casefold() in unused
    }
    for position, each in enumerate(checks):
        remark = ""
        if not (reason := given.get(each.name, "").strip()):
            if each.status == "warn" and (near := get_close_matches(each.name.casefold(), unused, 1)):
                remark = f'No check is named "{unused[near[0]]}", as in accepted. Did you mean this one?'
        elif each.status == "fail":
            remark = "A failure cannot be accepted."
        elif then := _as_accepted(each, reason, stored):
            answers[each.name] = then
            if each.status == "warn" and (_is_worse(each, then) or _has_new_subject(each, then)):
                remark = (
                    f'It was accepted ("{reason}") when the finding was: {then["finding"]} '
                    "To accept it as it is now, reword the reason."
                )
            elif each.status == "warn":
                checks[position] = replace(each, accepted=reason)
                answers[each.name] = {"about": sorted(subjects(each))} | then
        if remark:
            checks[position] = replace(each, advice=f"{each.advice} {remark}".strip())
    return checks, answers


def _as_accepted(check: Check, reason: str, stored: Record) -> Record | None:
    """The warning that the assessor had before them when they wrote this reason."""
    if (earlier := stored.get("accepted", {}).get(check.name, {})).get("reason") == reason:
        return earlier
    # Releases before 1.2 stored no size.
    seen = [
        each
        for each in (*stored.get("checks", ()), vars(check))
        if each["name"] == check.name and "size" in each
    ]
    warned = next((each for each in seen if each["status"] == "warn"), None)
    kept = ("size", "finding", "about")
    return warned and {"reason": reason, **{key: warned[key] for key in kept if key in warned}}


def _has_new_subject(check: Check, then: Record) -> bool:
    if "about" in then:
        return not subjects(check) <= set(then["about"])
    # Version 1.2 stored only the words, which need not name all that the warning was about.
    return not named_in(*subjects(check)) & named_in(check.finding) <= named_in(then["finding"])


def _is_worse(check: Check, then: Record) -> bool:
    if check.size is None or then["size"] is None:
        return bool(check.finding != then["finding"])
    return bool(check.size > _WORSE * then["size"])
