"""What differs between stored results, read from their records alone."""

from collections.abc import Sequence
from typing import Any

from scrbook.parameters import describe, presentation
from scrbook.results import exposes
from scrbook.text.phrases import listed, spans

Record = dict[str, Any]

_ABSENT = "–"


def shown(record: Record, name: str) -> str:
    """A parameter's value, or the one that the method gave it."""
    applied = record.get("settings", {})
    return str(applied[name]) if name in applied else describe(record["parameters"][name])


def in_words(case: Record, base: Record, with_base: bool = False) -> list[str]:
    """Such as "ages: 1, 2, 3"; `with_base`, "ages: 1, 2, 3 (in place of 1, 2)"."""
    ours, theirs = case.get("parameters", {}), base.get("parameters", {})
    names = [
        name for name in ours if name not in presentation(ours) and ours[name] != theirs.get(name, ours[name])
    ]
    # A value that is set may be the one that the other was given by default.
    names = [name for name in names if shown(case, name) != shown(base, name) or name not in case["settings"]]
    names += followers(case, base)
    words = [f"report: {case.get('report')}"] if case.get("report") != base.get("report") else []
    with_base = with_base and not (case.get("confidential") and exposes(base))
    for name in names:
        replaced = f" (in place of {shown(base, name)})" if with_base else ""
        words.append(f"{name}: {shown(case, name)}{replaced}")
    # An edited notebook differs in no parameter. Otherwise a parameter says it better.
    edits = {} if words else case.get("specification", {})
    words += [
        f"{name}: {value}"
        for name, value in edits.items()
        if base.get("specification", {}).get(name, value) != value
    ]
    for name, each in case.get("inputs", {}).items():
        other = base.get("inputs", {}).get(name, each)
        if name not in names and _file_sums(each) != _file_sums(other):
            words.append(f"{name}: other contents")
    return words


def followers(case: Record, base: Record) -> list[str]:
    """The settings that neither gave, and that came out differently, as a family does with the share of zeros."""
    ours, theirs = case.get("parameters", {}), base.get("parameters", {})
    if (case.get("report"), ours.get("method")) != (base.get("report"), theirs.get("method")):
        return []
    unset = [name for name in ours if name in theirs and ours[name] == theirs[name] in (None, "auto")]
    applied = case.get("settings", {})
    return [name for name in unset if name in applied and shown(case, name) != shown(base, name)]


def _file_sums(described: Record) -> list[str]:
    return [file.get("sha256") for file in described.get("files", ())]


def overrides(record: Record) -> list[str]:
    """Those that can change a result."""
    looks = presentation(record.get("parameters", ()))
    return [f"{name}: {shown(record, name)}" for name in record.get("overrides", ()) if name not in looks]


def tables(results: Sequence[Record]) -> dict[str, dict[str, list[str]]]:
    """The settings, inputs and checks that are not the same in all, each with a cell for each result."""
    # What another release, report or draft lacks is no news if it is a setting's default, or a check that passes.
    unchanged = {name for each in results if "not_default" in each for name in each["settings"]}
    unchanged -= {name for each in results for name in each.get("not_default", each.get("settings")) or ()}
    unchanged = unchanged if len({each.get("report") for each in results}) == 1 else set()
    unchanged |= {name for each in results for name in each.get("specification", ())}
    found: dict[str, dict[str, list[str]]] = {}
    for title, read in (("Settings", _settings), ("Inputs", _inputs), ("Checks", _checks)):
        sides, found[title] = [read(record) for record in results], {}
        for name in dict.fromkeys(name for side in sides for name in side):
            gists = {side[name][0] for side in sides if name in side}
            lacking = any(name not in side for side in sides) and name not in unchanged and gists != {"pass"}
            if len(gists) > 1 or lacking:
                found[title][name] = [side[name][1] if name in side else _ABSENT for side in sides]
    return found


# Each of these gives, by name, what is compared and what is shown.
def _settings(record: Record) -> dict[str, tuple[Any, str]]:
    values = record.get("settings") or {name: shown(record, name) for name in record.get("parameters", ())}
    values = {
        "report": record.get("report"),
        **values,
        **record.get("specification", {}),
        "scrbook version": record.get("version"),
    }
    return {name: (str(value), str(value)) for name, value in values.items()}


def _inputs(record: Record) -> dict[str, tuple[Any, str]]:
    found: dict[str, tuple[Any, str]] = {}
    for name, each in record.get("inputs", {}).items():
        files = listed(file["name"] for file in each["files"])
        origin = f"(checksum {each['checksum'][:8]})"
        if runs := [
            run for run in record.get("sources", ()) if f"run:{run}/" in str(record["parameters"].get(name))
        ]:
            origin = f"of {listed(runs)}, as read on {record['created'][:10]}"
        found[f"{name}: as read"] = each["checksum"], f"{files} {origin}"
        found[f"{name}: years"] = (years := spans(map(int, each["years"]))), years
        counts = {"used": each["records_used"]} | {f"left out, {k}": n for k, n in each["dropped"].items()}
        found |= {
            f"{name}: records {fate}": (n, f"{n:,}" if isinstance(n, int) else n)
            for fate, n in counts.items()
        }
    return found


def _checks(record: Record) -> dict[str, tuple[Any, str]]:
    """A finding has numbers that differ in any two runs, so it counts only if the check does not pass."""
    found = {}
    for check in record.get("checks", ()):
        text = f"{check['status']}: {check['finding']}"
        found[check["name"]] = ("pass" if check["status"] == "pass" else text, text)
    return found
