"""Words that the checks of several factor models share."""

from collections.abc import Iterable

from scrbook.phrases import spans


def separate_groups(levels: str, groups: Iterable[Iterable[int]]) -> str:
    return f"The {levels} fall into groups that cannot be compared: {'; '.join(map(spans, groups))}."
