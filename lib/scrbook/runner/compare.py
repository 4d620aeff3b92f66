"""scrbook compare: finding the stored results that are named, and writing their page."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from itertools import permutations
from pathlib import Path

from scrbook.errors import InputError, did_you_mean
from scrbook.results import (
    COMPARISONS,
    DRAFTS,
    EXPOSING,
    KEPT,
    RECORD,
    Result,
    exposes,
    read_result,
    year_folders,
)
from scrbook.runner import comparisons, folders
from scrbook.runner.config import Config
from scrbook.runner.outputs import index
from scrbook.runner.state import CHANGED, FAILED, State, States

_CAUTIONS = {
    FAILED: "failed when it was last run, so its result is older",
    CHANGED: "was changed on the command line, and is not the config's result",
}


def compare(names: Sequence[str], config: Config, out: Path) -> tuple[Path, list[str]]:
    """The page, and its findings."""
    states = States(out, config)
    found = [_find(name, config, states) for name in names]
    results = [result for result, _ in found]
    if len({result.folder.resolve() for result in results}) < max(len(results), 2):
        raise InputError("A comparison needs different results. Name two or more, once each.")
    secret = any(result.record.get("confidential") for result in results)
    hidden = [secret and exposes(result.record) for result in results]
    labels = _labels(results, hidden, out)
    judged = dict(zip(labels, map(states.of_result, results), strict=True))
    _refuse_other_bases([judged[label] for label, (_, by_name) in zip(labels, found, strict=True) if by_name])
    # The reason may quote a setting or a message.
    cautions = [
        f"{label} {_CAUTIONS.get(state.kind, 'is out of date')}. {'' if secret else state.why}".strip()
        for label, state in judged.items()
        if state.stale or state.kind in _CAUTIONS
    ]
    from scrbook.runner.outputs.comparison import comparison_page

    try:
        page, findings = comparison_page(
            dict(zip(labels, results, strict=True)),
            hidden=[label for label, hide in zip(labels, hidden, strict=True) if hide],
            cautions=cautions,
            warning=index.mixed_warning(out),
        )
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"One of these results has a damaged {RECORD} ({error!r}). Build it again."
        ) from None
    name = "_vs_".join(re.sub(r"[^\w-]+", "_", label).strip("_") for label in labels)
    if len(name) > 100:
        name = f"{name[:90]}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
    page += comparisons.made_from(judged.values(), out)
    if not secret and any(exposes(result.record) for result in results):
        page += EXPOSING
    with folders.locked(out, "index.html"):
        return folders.replace_file(out, f"{COMPARISONS}/{name}.html", page.encode()), [*cautions, *findings]


def _refuse_other_bases(named: Sequence[State]) -> None:
    """A case that was run before its base changed would take that change for the effect of its own."""
    pairs = [(state, state.result.record) for state in named if state.result]
    for (one, case), (other, record) in permutations(pairs, 2):
        if (one.stale or other.stale) and (then := case.get("against", {}).get("analysis")):
            bases = {
                record["base"]: record.get("against", {}).get("analysis"),
                record["run"]: record.get("analysis"),
            }
            if (bases.get(case["base"]) or then) != then:
                old = (case if one.stale else record)["run"]
                raise InputError(
                    f"{old} is out of date, so {case['run']} and {record['run']} differ in more than the case's own "
                    f"changes. Run {old} again. To compare them as they are, name their folders, such as "
                    f"{case['run']}/{case['last_data_year']}."
                )


def _find(name: str, config: Config, states: States) -> tuple[Result, bool]:
    """And whether it was named by its run, which means its current result: the finished one, or else a draft."""
    path, out = Path(name).parent if Path(name).name in (RECORD, "report.html") else Path(name), states.out
    if path.name == name:
        stored = [each for each in (states.named(name), states.named(name, draft=True)) if each.result]
        if stored and (result := min(stored, key=lambda each: each.stale).result):
            return result, True
    for place in (out / path, path, out / DRAFTS / path):
        if (place / RECORD).exists():
            return read_result(place), False
        if years := year_folders(place):
            ours = place.resolve().parent == out.resolve() and states.named(place.name).result
            return ours or read_result(years[max(years)]), bool(ours)
    if name in config.runs:
        raise InputError(f'"{name}" has no result in {out}. Build it first: scrbook run {name}')
    built = [each.name for each in sorted([*out.glob("*"), *out.glob(f"{DRAFTS}/*")]) if year_folders(each)]
    remedy = did_you_mean(name, built) if built else f"Nothing has been built in {out}."
    raise InputError(f'There is no run or result folder "{name}". {remedy}')


def _labels(results: Sequence[Result], hidden: Sequence[bool], out: Path) -> list[str]:
    """Each run's name, and whatever else it takes to tell them apart."""
    labels, dated = [], len({result.record.get("last_data_year") for result in results}) > 1
    for result, hide in zip(results, hidden, strict=True):
        folder, record = result.folder.resolve(), result.record
        # A name from elsewhere may be a vessel's. One from this folder is in it already.
        name = "result" if hide and not folder.is_relative_to(out.resolve()) else record.get("run", "result")
        if dated:
            name += f" {record.get('last_data_year')}"
        if record.get("draft"):
            name += " (draft)"
        elif KEPT in folder.parts:
            name += " (kept)"
        labels.append(name)
    counts = Counter(labels)
    return [f"{label} [{place}]" if counts[label] > 1 else label for place, label in enumerate(labels, 1)]
