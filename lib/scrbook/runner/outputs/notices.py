"""A notice on a page that is already written, for when there is no time or no way to make the page again."""

import re
from contextlib import suppress
from pathlib import Path

from scrbook.results import STOCKS
from scrbook.runner import folders

_MAIN = b'<main class="scr">'
_NOTICE = re.compile(rb'<p class="scr-banner scr-fail" id="notice">.*?</p>')


def put(out: Path, page: Path, lead: str = "", words: str = "") -> None:
    """In place of any that it has; with no `lead`, take that away. The caller holds the lock of index.html."""
    notice = f'<p class="scr-banner scr-fail" id="notice"><strong>{lead}</strong> {words}</p>' if lead else ""
    content = _NOTICE.sub(b"", page.read_bytes()).replace(_MAIN, _MAIN + notice.encode(), 1)
    folders.replace_file(out, page.relative_to(out).as_posix(), content)


def before_building(out: Path) -> None:
    """A command that is killed cannot write the pages again, so they say this until one has."""
    words = (
        "A command is building results, or was stopped while it did. If none is running, type scrbook run."
    )
    if pages := [*out.glob("index.html"), *(out / STOCKS).glob("*.html")]:
        with folders.locked(out, "index.html"):
            for page in pages:
                with suppress(FileNotFoundError):
                    put(out, page, "This page may be out of date.", words)
