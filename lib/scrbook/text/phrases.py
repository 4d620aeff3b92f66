"""Lists, counts and years as they are written in a sentence."""

import re
from collections.abc import Iterable
from itertools import groupby

_NAME = re.compile(
    r"\S+['’]s |\S+ (?:et al\. |and \S+ )?\([0-9]{4}|Type |Gamma |Pearson |Akaike |Division |F |Fbar"
)


def listed(items: Iterable[object], most: int = 8) -> str:
    """Such as "a, b and c", cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def spans(numbers: Iterable[int]) -> str:
    """Years or ages with runs joined, such as "1995–2003 and 2005"."""
    ordered = enumerate(sorted({int(number) for number in numbers}))
    runs = [[n for _, n in run] for _, run in groupby(ordered, lambda pair: pair[1] - pair[0])]
    return listed(f"{run[0]}–{run[-1]}" if len(run) > 1 else run[0] for run in runs)


def in_sentence(words: str) -> str:
    """Without the capital of a heading or a caption. A name, such as SSB or Mohn's, keeps its own."""
    return words if _NAME.match(words) else re.sub(r"^[A-Z](?=[a-z ])", lambda first: first[0].lower(), words)


def capitalized(words: str) -> str:
    return words[:1].upper() + words[1:]


def under(option: str) -> str:
    """The words for a catch option, to follow a catch."""
    if "rule" in option:
        return f"under the {option}"
    return f"at the {option}" if option.startswith(("F of ", "harvest rate")) else f"at {option}"


def natural_order(label: object) -> list[tuple[int, str]]:
    """A sort key that puts "V9" before "V10"."""
    parts = re.split(r"([0-9]{1,18})", str(label))
    return [(int(part), part) if i % 2 else (-1, part) for i, part in enumerate(parts)]


def separate_groups(levels: str, groups: Iterable[Iterable[int]]) -> str:
    return f"The {levels} fall into groups that cannot be compared: {'; '.join(map(spans, groups))}."
