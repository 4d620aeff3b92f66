"""The small pieces of HTML that every part of a report is made of."""

import base64
import html
import re
from collections.abc import Iterator, Sequence

from scrbook.text.phrases import counted

_MEDIA = {"csv": "text/csv;charset=utf-8", "png": "image/png", "svg": "image/svg+xml"}
_EMBEDDED = re.compile(r'data-file="(\w+/\w+\.\w+)" (?:href|src)="data:[^,"]+,([^"]*)"')
_ITALICS = re.compile(r"\*([^*]+)\*")
# XML, and so Word, has no way to hold these.
CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def attribute(text: object) -> str:
    return html.escape(CONTROL_CHARACTERS.sub("\ufffd", str(text)))


def escape(text: object) -> str:
    """Text that stays text. JupyterLab would read a formula between two bare $ or after a backslash."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", attribute(text))


def with_italics(text: str) -> str:
    """HTML in which a Latin name, written between asterisks, is in italics."""
    return _ITALICS.sub(r"<em>\1</em>", escape(text))


def without_italics(text: str) -> str:
    return _ITALICS.sub(r"\1", text)


def paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>' if style else f"<p>{escape(text)}</p>"


def reference(label: str, *anchors: str) -> str:
    """A link to a table or figure, or to several that share a number. The page gives it its final `label`."""
    parts = f' data-parts="{" ".join(anchors)}"' if len(anchors) > 1 else ""
    return f'<a class="scr-ref" href="#{anchors[0]}"{parts}>{label}</a>'


def in_one_bracket(sentences: str) -> str:
    """Such as "(p = 0.3; Table 2)", where a bracket followed a bracket. A source's year keeps its own bracket."""
    return re.sub(r'(?<!\([0-9]{4})\) \((?=<a class="scr-ref")', "; ", sentences)


def place_to_cite(name: str) -> str:
    """Follows a sentence, which the page then makes to cite any table or figure of that `name`."""
    return f'<span class="scr-see" data-see="{attribute(name)}"></span>' if name else ""


def embedded(path: str, content: bytes, holder: str) -> str:
    """Attributes that carry a file inside the page. The runner saves each such file under `path`."""
    media = _MEDIA[path.rpartition(".")[2]]
    return f'data-file="{path}" {holder}="data:{media};base64,{base64.b64encode(content).decode()}"'


def embedded_files(page: str) -> Iterator[tuple[str, bytes]]:
    return ((match[1], base64.b64decode(match[2])) for match in _EMBEDDED.finditer(page))


def file_link(path: str, content: bytes) -> str:
    name = path.rpartition("/")[2]
    return f'<a download="{name}" {embedded(path, content, "href")}>{name}</a>'


def downloads(*links: str, lead: str = "Download") -> str:
    return f'<p class="scr-download">{lead} {" · ".join(links)}</p>'


def tally(statuses: Sequence[str]) -> str:
    """The count of checks that fail, warn and pass."""
    words = {"fail": "failure", "warn": "warning"}
    badges = [
        f'<strong class="scr-status scr-{status}">{counted(statuses.count(status), word)}</strong>'
        for status, word in words.items()
        if status in statuses
    ]
    flagged = " and ".join(badges) or '<strong class="scr-status scr-pass">No warnings</strong>'
    flagged += f" in {counted(len(statuses), 'check')}"
    if accepted := statuses.count("accepted"):
        flagged += f", besides {accepted} accepted"
    return f'<p class="scr-tally">{flagged}.</p>' if statuses else ""
