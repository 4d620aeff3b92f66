"""Text, numbered tables and numbered figures, sent to a notebook's output."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure
from pandas.api.types import is_numeric_dtype

from scrbook import markup
from scrbook.display.canvas import render
from scrbook.display.session import drafting
from scrbook.display.tables import table_csv, table_html
from scrbook.errors import InputError
from scrbook.results import OUTPUT_KEY

# The page already holds the PNG, as the image, and a second copy would only make it larger.
_PNG_LINK = (
    """<a download="{}.png" href="#" onclick="this.href=this.closest('.scr').querySelector('img').src">"""
)


class Document:
    """Nothing is written to disk: each output carries its files, and the runner saves them."""

    def __init__(self) -> None:
        self._numbers: dict[str, dict[str, int]] = {"Table": {}, "Figure": {}}

    @property
    def simulated(self) -> bool:
        return False

    @property
    def subject(self) -> str:
        return ""

    @property
    def _follows_paper(self) -> bool:
        return True

    def section(self, title: str, level: int = 2) -> None:
        """A heading, for a section that only some runs have."""
        self._emit(f"<h{level}>{markup.escape(title)}</h{level}>", title)

    def text(self, *sentences: str) -> None:
        """A paragraph of plain text."""
        if text := " ".join(filter(None, sentences)):
            self._emit(markup.paragraph(text), text)

    def markdown(self, source: str) -> None:
        """Prose that only some runs have, written as in a markdown cell."""
        text = textwrap.dedent(source).strip()
        display({"text/markdown": text, "text/plain": text}, raw=True, metadata={OUTPUT_KEY: {}})

    def table(
        self,
        frame: pd.DataFrame,
        name: str,
        caption: str,
        *,
        show: Sequence[str] | pd.DataFrame | None = None,
        headings: Mapping[str, str] | None = None,
        forms: Mapping[str, str] | None = None,
        paper: str = "",
        printed: bool = False,
    ) -> None:
        """A table, saved whole as tables/<name>.csv.

        `show` is the columns to display, or another arrangement of the same numbers; with no columns, the
        table is only saved. `forms` are those of numbers.formatted. `paper` names the paper's table that this
        one follows. `printed` says that it holds only the paper's numbers, so is never marked as simulated.
        """
        shown = show if isinstance(show, pd.DataFrame) else frame if show is None else frame[list(show)]
        if not printed and self._withholds(frame):
            self.text(f'The table "{name}" is withheld, since it would show single records or vessels.')
            return
        frame, shown = (each if printed else self._screened(each) for each in (frame, shown))
        saved = frame.assign(origin="simulated") if self.simulated and not printed else frame
        body = markup.downloads(markup.file_link(f"tables/{_file_name(name)}.csv", table_csv(saved)))
        plain = caption
        if len(shown.columns) or show is None:
            label, plain = self._caption("Table", name, caption, paper, printed)
            body = table_html(shown, label, headings, forms) + body
        labels = [str(column) for column, values in saved.items() if not is_numeric_dtype(values)]
        self._emit(body, plain, {"tables": {name: plain}, "labels": {name: labels}})

    def _withholds(self, frame: pd.DataFrame) -> bool:
        return False

    def _screened(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame

    def figure(
        self, figure: Figure, name: str, caption: str, *, alt: str, paper: str = "", printed: bool = False
    ) -> None:
        """A figure, saved as figures/<name>.png and .svg. `alt` tells someone who cannot see it what it shows."""
        marked = self.simulated and not printed
        label, plain = self._caption("Figure", name, caption, paper, printed)
        png, svg = render(figure, marked, svg=not drafting())
        alt = "Simulated data. " * marked + alt
        image = f'<img {markup.embedded(f"figures/{name}.png", png, "src")} alt="{markup.attribute(alt)}">'
        vector = [markup.file_link(f"figures/{name}.svg", svg)] if svg else []
        links = markup.downloads(f"{_PNG_LINK.format(name)}{name}.png</a>", *vector)
        body = f"<figure>{image}<figcaption>{label}</figcaption></figure>{links}"
        self._emit(body, plain, {"figures": {name: alt}})

    def _caption(self, kind: str, name: str, caption: str, paper: str, printed: bool) -> tuple[str, str]:
        # Numbered by name, so that running a cell again keeps its number.
        number = self._numbers[kind].setdefault(_file_name(name), len(self._numbers[kind]) + 1)
        mark = "Simulated data. " * (self.simulated and not printed)
        follows = f" (After the paper's {paper}.)" if paper and self._follows_paper else ""
        if self.subject and not printed:
            caption = f"{self.subject[0].upper()}{self.subject[1:]}. {caption}"
        label = (
            f'<strong class="scr-number" id="{kind.lower()}_{name}">{kind} {number}.</strong> '
            + f'<strong class="scr-mark">{mark}</strong>' * bool(mark)
            + markup.escape(caption)
            + f'<span class="scr-aside">{markup.escape(follows)}</span>' * bool(follows)
        )
        return label, f"{kind} {number}. {mark}{caption}{follows}"

    def _emit(self, body: str, plain: str, record: Mapping[str, Any] | None = None) -> None:
        """`record` is this output's part of run.json."""
        bundle = {"text/html": f'<div class="scr">{body}</div>', "text/plain": plain}
        display(bundle, raw=True, metadata={OUTPUT_KEY: dict(record or {})})


def _file_name(name: str) -> str:
    if not re.fullmatch(r"[a-z0-9_]+", name):
        raise InputError(f'"{name}" cannot name a file. Use small letters, digits and underscores.')
    return name
