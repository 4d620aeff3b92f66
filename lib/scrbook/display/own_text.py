"""The user's text with this run's values. The runner moves its sections into place."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from scrbook.display import front
from scrbook.manuscript import Manuscript, Placeholder
from scrbook.markup import escape
from scrbook.parameters import describe
from scrbook.phrases import listed


def filled(
    text: Manuscript, values: Mapping[str, Any], numbers: Mapping[str, Mapping[str, int]]
) -> tuple[str, str, dict[str, Any]]:
    """An output's HTML, plain text and record. `numbers` are those of each "Table" and "Figure", by name."""
    unset = [name for name, value in values.items() if value is None or value == []]
    text.check({"": values, "table": numbers["Table"], "figure": numbers["Figure"]}, unset, "this run")

    def fill(each: Placeholder) -> str:
        if kind := each.kind.capitalize():
            return f'<a class="scr-ref" href="#{each.kind}_{each.name}">{kind} {numbers[kind][each.name]}</a>'
        value = values[each.name]
        if each.name in ("species", "authors"):
            return front.with_italics(front.authors(value) if isinstance(value, list) else str(value))
        return escape(
            listed(map(describe, value), len(value)) if isinstance(value, list) else describe(value)
        )

    passages = text.passages(fill)
    body = "".join(f"<h3>{escape(each.title)}</h3>{each.body}" for each in passages if each.body)
    record = {"own_text": [asdict(each) for each in passages]}
    return f'<div class="scr-own-text"><h2>The authors\' text</h2>{body}</div>', "The authors' text", record
