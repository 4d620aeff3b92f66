"""What pandoc has left out of the author's text or could not set, so that the author can be told."""

import re

from scrbook.text.elements import Element
from scrbook.text.manuscript import Manuscript

# What is not meant to be shown as it was typed.
_MARKUP = re.compile(
    r"\{[^{}]*\}|\$\$(?s:.*?)\$\$|^[^$\n]*\$[^$\n]*$|\$.*|&#?\w+;|!\[[^\]]*|\]\((?:[^()]|\([^()]*\))*\)|\]\[[^\]]*\]"
    r"|\[\^[^\]]*\]|^ *\[[^^].*\]:\s*.*|\^\[|\]|^[\s>*+-]*(?:[0-9]+\.(?:\s|$))+|^ *[Tt]able:|^ *```.*",
    re.MULTILINE,
)


def omissions(text: Manuscript, body: Element) -> list[str]:
    """A sentence on each. It quotes nothing, since the text or its file's name may hold a vessel's."""
    shown, lines = _letters(body.text_content()), text.source.split("\n")
    plain = _MARKUP.sub(lambda each: "\0" + "\n" * each[0].count("\n"), text.source)
    if "+--" in plain:  # a grid table's cells may each run over several lines
        plain = plain.replace("|", "\0")
    said = [
        f"{_place(text, number)}: some of its words are not shown. Look for a footnote that is never cited or "
        "is given twice, or for a row that has more cells than its header."
        for number, line in enumerate(plain.split("\n"), 1)
        if any(_letters(piece) not in shown for piece in line.split("\0"))
    ][:5]
    for formula in body.find_class("math"):
        parts = re.findall(r"\\?[A-Za-z]+", formula.text_content())
        number, _ = max(enumerate(lines, 1), key=lambda each: sum(part in each[1] for part in ["$", *parts]))
        said.append(
            f"{_place(text, number)}: a formula cannot be set, and is shown as LaTeX. Check its commands and braces."
        )
    return list(dict.fromkeys(said))


def _place(text: Manuscript, line: int) -> str:
    return text.place(line).replace(f"{text.path.name},", "Your text,")


def _letters(words: str) -> str:
    return re.sub(r"[\W_]", "", words)
