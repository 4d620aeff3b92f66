"""How often each report's limits miss the truth in silence, and how often sound data get a warning.

python benchmarks/stress.py [rates] [classes] [survey] [production] [length] [--sets 100] [--first-seed 0] [--only TEXT]

Thresholds were tuned on seeds from 1000, and the manual reports those from 0.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import NamedTuple

import pandas as pd

from scrbook import InputError
from scrbook.checks import Check


class Trial(NamedTuple):
    covered: bool  # the last value's truth lies within its limits
    checks: Sequence[Check]
    figures: Mapping[
        str, float
    ] = {}  # for the last column: the share of each that is true, or else its median


class Row(NamedTuple):
    report: str
    case: str
    trial: Callable[[int], Trial]
    causes: tuple[str, ...] = ()  # how the names of the checks that name the cause begin; none for sound data


def measure(row: Row, seeds: range) -> str:
    counts, alarms, rows = Counter[str](), Counter[str](), []
    for seed in seeds:
        try:
            covered, checks, figures = row.trial(seed)
        except InputError:
            counts["refused"] += 1
            continue
        rows.append(figures)
        flagged = {each.name for each in checks if each.status != "pass"}
        named = any(name.startswith(row.causes) for name in flagged)
        counts.update(covered=int(covered), warned=int(bool(flagged)), named=int(named))
        counts["silently wrong"] += not (covered or named)
        alarms.update(flagged)
    shares = [
        f"{counts[name] / len(seeds):.0%}" if name != "named" or row.causes else ""
        for name in ("covered", "warned", "named", "refused", "silently wrong")
    ]
    commonest = ", ".join(f"{name} {count}" for name, count in alarms.most_common(3))
    further = ", ".join(
        f"{name} {values.mean():.0%}" if values.dtype == bool else f"{name} {values.median():.2f}"
        for name, values in pd.DataFrame(rows).items()
    )
    return f"| {' | '.join([row.report, row.case, *shares, commonest, further])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=["rates", "classes", "survey", "production", "length"])
    parser.add_argument("--sets", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", default="", help="the rows whose report or case has this text")
    options = parser.parse_args()
    print(
        "| Report | Data | Covered | Warned | Cause named | Refused | Silently wrong | Commonest warnings | |"
    )
    print("|---|---|--:|--:|--:|--:|--:|---|---|")
    for kind in options.kinds:
        for row in import_module(f"stress_{kind}").ROWS:
            if options.only in f"{row.report} {row.case}":
                print(measure(row, range(options.first_seed, options.first_seed + options.sets)), flush=True)


if __name__ == "__main__":
    main()
