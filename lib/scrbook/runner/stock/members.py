"""A stock's runs, each with its current result and with whatever is the matter with that."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from urllib.parse import quote

from scrbook.bundled import REPORTS
from scrbook.errors import InputError
from scrbook.results import Result, exposes, latest_before, records, statuses, year_folders
from scrbook.runner import failures
from scrbook.runner.config import Stock
from scrbook.runner.state import CHANGED, CURRENT, FAILED, NOT_BUILT, OUT_OF_DATE, State, States
from scrbook.text.phrases import in_sentence, listed

UNREAD = "unread"  # the state of a summary file that has a fault
# What is said of one analysis, and of several.
_SAID = {
    NOT_BUILT: ("has not been built", "have not been built"),
    OUT_OF_DATE: ("is out of date", "are out of date"),
    CHANGED: ("was changed on the command line", "were changed on the command line"),
    FAILED: (
        "failed when it was last run, so its results here are older",
        "failed when they were last run, so their results here are older",
    ),
    UNREAD: ("cannot be read", "cannot be read"),
    "nothing": ("failed, and has no result", "failed, and have no results"),
    "unfit": ("fails a check, and is not fit for advice", "fail checks, and are not fit for advice"),
    "hidden": (
        "is not confidential, so its results are left off this page",
        "are not confidential, so their results are left off this page",
    ),
}


@dataclass(frozen=True)
class Member:
    name: str  # of its run; empty for a summary file
    label: str  # what a reader would call the analysis, such as "the survey"
    state: State
    result: Result | None = None  # None if it has none that may be shown
    earlier: Result | None = None

    @property
    def unfit(self) -> bool:
        return self.result is not None and "fail" in statuses(self.result.record)

    @property
    def current(self) -> bool:
        return self.state.kind not in _SAID

    @property
    def advice(self) -> dict[str, Any]:
        return (self.result and self.result.record.get("advice")) or {}

    def has(self, table: str) -> bool:
        return self.result is not None and f"tables/{table}.csv" in self.result.record["files"]

    def past_tacs(self) -> dict[int, float]:
        """Those that this result and its earlier years were given as last_tac."""
        years = year_folders(self.result.folder.parent) if self.result and self.name else {}
        stored = records(folder for year, folder in years.items() if self.result and year <= self.result.year)
        kind = self.result and self.result.record["data_kind"]
        given = (each.get("advice") or {} for each in stored.values() if each["data_kind"] == kind)
        return {each["year"] - 1: each["last_tac"] for each in given if each.get("last_tac") is not None}

    def link(self, *anchors: str) -> str:
        """To its report, at the first of `anchors` that this has."""
        if self.result is None or not self.name:
            return ""
        place = next((f"#{each}" for each in anchors if each in self._anchors), "")
        return quote(f"../{self.name}/{self.result.folder.name}/report.html") + place

    @cached_property
    def _anchors(self) -> set[str]:
        page = self.result.file("report.html") if self.result else None
        found = re.findall(rb' id="([\w-]+)"', page.read_bytes()) if page and page.is_file() else []
        return {each.decode() for each in found}


def members_of(stock: Stock, states: States, kinds: dict[str, str], confidential: bool) -> list[Member]:
    """The one that leads comes first. `kinds` has each run's report.

    On a page that is `confidential`, a result that may name vessels is left out.
    """
    found = []
    labels = {name: REPORTS.get(kinds[name], {}).get("analysis", "analysis") for name in stock.runs}
    counts = Counter(labels.values())
    for name, label in labels.items():
        alone = counts[label] == 1 and kinds[name] in REPORTS
        member = Member(name, f"the {label}" if alone else f"the {label} “{name}”", states.named(name))
        if (result := member.state.result) and not (confidential and exposes(result.record)):
            folder = latest_before(states.out / name, result.year)
            earlier = next((Result(*each) for each in records([folder] if folder else []).items()), None)
            if earlier and (
                earlier.record["data_kind"] != result.record["data_kind"]
                or (confidential and exposes(earlier.record))
            ):
                earlier = None  # such as the sample, under the name that the user's own stock now has
            member = replace(member, result=result, earlier=earlier)
        found.append(member)
    if stock.summary:
        found.insert(0, from_summary(stock))
    lead = min(found, key=lambda each: _claim(each, stock))
    return [lead, *(each for each in found if each is not lead)]


def _claim(member: Member, stock: Stock) -> tuple[bool, ...]:
    """The least leads: the one named, or else the first assessment that passes its checks, or else a survey."""
    named = member.name == stock.lead and member.result is not None
    biomass = member.has("summary") or member.has("status") or member.has("totals")
    return not named, not biomass, member.unfit, not member.has("summary"), member.result is None


def from_summary(stock: Stock) -> Member:
    from scrbook.runner.stock.accepted_model import read_summary

    name = stock.summary_name
    label = name if name.lower().startswith("the ") else f"the {name} assessment"
    try:
        return Member("", label, State(CURRENT), read_summary(stock))
    except InputError as error:
        return Member("", label, State(UNREAD, why=failures.without_folders(str(error))))


def troubles(members: Sequence[Member]) -> list[tuple[str, str]]:
    """What is the matter, and why. Analyses that have the same trouble share a sentence, so each is said once."""
    groups: dict[str, list[Member]] = {}
    for each in members:
        kind = each.state.kind
        if each.result is None:
            kind = "hidden" if each.state.result else "nothing" if kind == FAILED else kind
        for trouble in [kind, *["unfit"] * each.unfit]:
            if trouble in _SAID:
                groups.setdefault(trouble, []).append(each)
    found, given = [], set[str]()
    for trouble, group in groups.items():
        lead = f"{listed(each.label for each in group)} {_SAID[trouble][len(group) > 1]}."
        # That a run rests on another of the page adds nothing to that one's own reason.
        reasons = {
            each.state.why: each
            for each in reversed(group)
            if trouble not in ("unfit", "hidden")
            and each.state.why not in {"", *given}
            and not any(
                each.state.why.startswith((f"It rests on {m.name},", f"It rests on {m.name} and"))
                for m in members
                if not m.current
            )
        }
        given |= set(reasons)
        shared = len(group) == 1 or (len(reasons) == 1 and trouble != OUT_OF_DATE)
        why = [
            said if shared else f"For {each.label}: {in_sentence(said)}"
            for said, each in reversed(reasons.items())
        ]
        found.append((lead[0].upper() + lead[1:], " ".join(why)))
    return found
