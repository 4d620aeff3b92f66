"""Text, numbered tables and numbered figures, sent to a notebook's output."""

import base64
import re
import sys
import textwrap
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, cast

import pandas as pd
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas.api.types import is_numeric_dtype

from scrbook.display.canvas import render
from scrbook.display.hover import yearly_values
from scrbook.display.session import drafting
from scrbook.display.tables import table_csv, table_html
from scrbook.errors import InputError, did_you_mean
from scrbook.results import OUTPUT_KEY
from scrbook.text import markup


class Document:
    """Nothing is written to disk: each output carries its files, and nbconvert saves them."""

    def __init__(self) -> None:
        self._citation = ""
        self._numbers: dict[str, str] = {}  # such as "Table S2", by anchor, such as table_records
        self._findings: dict[str, str] = {}
        self._images: dict[str, tuple[str, str]] = {}  # each figure's PNG and alt text
        self._hover: dict[str, list[dict[str, Any]]] = {}
        self._identity = uuid.uuid4().hex
        self._place: str | None = None  # the reserved output that is being filled

    @property
    def simulated(self) -> bool:
        return False

    def _followed(self, anchor: str, named: str) -> str:
        """The paper's table or figure that this one follows, if any."""
        return named

    def section(self, title: str, level: int = 2) -> None:
        """Show a heading that only some runs have: its `title`, at the `level` of as many # in Markdown."""
        self._emit(f"<h{level}>{markup.escape(title)}</h{level}>", title)

    def text(self, *sentences: str, supplement: bool = False) -> None:
        """Show `sentences` as one paragraph of plain text, in the main text or the `supplement`."""
        if text := " ".join(filter(None, sentences)):
            self._emit(markup.paragraph(text), text, supplement=supplement)

    def markdown(self, source: str) -> None:
        """Show prose that only some runs have. Its `source` is written as in a markdown cell."""
        text = textwrap.dedent(source).strip()
        self._display({"text/markdown": text, "text/plain": text}, {OUTPUT_KEY: {}})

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
        finding: str = "",
        supplement: bool = False,
    ) -> None:
        """Show a numbered table, which is also saved whole, at full precision.

        Args:
            frame: The table. A named index becomes its first column.
            name: It is saved as tables/<name>.csv. Use small letters, digits and underscores.
            caption: What it holds.
            show: The columns to display, or another arrangement of the same numbers. With none, it is only saved.
            headings: Words to head any column.
            forms: The format of any column, such as ".2f", "percent" or "change". The key "*" serves the rest.
            paper: The paper's table that this one follows.
            printed: Whether it holds only printed numbers, and so is never marked as simulated.
            finding: A sentence that says what it shows. It stands before the table, and cites it.
            supplement: Whether it belongs in the supplement, and not the main text.
        """
        if any(frame.index.names) and not set(frame.index.names) & set(pd.DataFrame(frame).columns):
            frame = frame.reset_index()
        shown = show if isinstance(show, pd.DataFrame) else frame if show is None else frame[list(show)]
        if not printed and self._withholds(frame):
            said = f'The table "{name}" is withheld, since it would show single records or vessels.'
            self._emit(
                markup.paragraph(said), said, {"withheld": {f"table {name}": True}}, supplement=supplement
            )
            return
        frame, shown = (each if printed else self._screened(each) for each in (frame, shown))
        saved = frame.assign(origin="simulated") if self.simulated and not printed else frame
        csv = table_csv(saved)
        body, plain = markup.downloads(markup.file_link(f"tables/{_file_name(name)}.csv", csv)), caption
        if len(shown.columns) or show is None:
            label, plain = self._caption(f"table_{name}", caption, paper, printed, supplement)
            body = table_html(shown, label, headings, forms) + body
            self._finding(f"table_{name}", finding, supplement)
        labels = [str(column) for column, values in saved.items() if not is_numeric_dtype(values)]
        bundle = {"text/html": _block(body, supplement), "text/csv": csv.decode(), "text/plain": plain}
        self._display(
            bundle, {"filename": name, OUTPUT_KEY: {"tables": {name: plain}, "labels": {name: labels}}}
        )

    def figure(
        self,
        figure: Figure | Axes,
        name: str,
        caption: str,
        *,
        alt: str = "",
        paper: str = "",
        printed: bool = False,
        finding: str = "",
        supplement: bool = False,
    ) -> None:
        """Show a numbered figure, which is also saved.

        Args:
            figure: Any matplotlib figure, or the axes that pandas' `plot()` gives.
            name: It is saved as figures/<name>.png and .svg. Use small letters, digits and underscores.
            caption: What is drawn.
            alt: What it shows, for someone who cannot see it; by default, the caption.
            paper: The paper's figure that this one follows.
            printed: Whether it holds only printed numbers, and so is never marked as simulated.
            finding: A sentence that says what it shows. It stands before the figure, and cites it.
            supplement: Whether it belongs in the supplement, and not the main text.
        """
        figure = cast(Figure, figure.get_figure(root=True))
        alt, marked = alt or caption, self.simulated and not printed
        if not printed:
            caption += self._blurred(figure)
        label, plain = self._caption(f"figure_{_file_name(name)}", caption, paper, printed, supplement)
        png, svg = render(figure, marked, svg=not drafting())
        if figure.canvas.manager:  # pyplot would show it a second time
            sys.modules["matplotlib.pyplot"].close(figure)
        alt = f"Simulated data. {alt}" if marked else alt
        self._images[name] = base64.b64encode(png).decode(), alt
        self._hover[name] = [] if supplement else yearly_values(figure)
        self._finding(f"figure_{name}", finding, supplement)
        self._image(name, {"filename": name, OUTPUT_KEY: {"figures": {name: alt}}})
        links = markup.downloads(markup.file_link(f"figures/{name}.svg", svg)) if svg else ""
        self._emit(f"<figure><figcaption>{label}</figcaption></figure>{links}", plain, supplement=supplement)

    def _withholds(self, frame: pd.DataFrame) -> bool:
        return False

    def _screened(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame

    def _blurred(self, figure: Figure) -> str:
        """Hide any single records in the figure, and give what its caption must then say."""
        return ""

    def _caption(
        self, anchor: str, caption: str, paper: str, printed: bool, supplement: bool
    ) -> tuple[str, str]:
        """As HTML, and as plain text."""
        number, words = (
            self._number(anchor, supplement),
            f'<span class="scr-words">{markup.escape(caption)}</span>',
        )
        if self.simulated and not printed:
            words = f'<strong class="scr-mark">Simulated data. </strong>{words}'
            caption = f"Simulated data. {caption}"
        if paper := self._followed(anchor, paper):
            source = re.sub(r"(?<=\)),.*", "", self._citation)  # the authors and year alone
            follows = f" After {paper} of {source}." if source else f" After {paper}."
            words += f'<span class="scr-aside scr-screen">{markup.escape(follows)}</span>'
            caption += follows
        return f'<strong class="scr-number" id="{anchor}">{number}.</strong> {words}', f"{number}. {caption}"

    def _number(self, anchor: str, supplement: bool) -> str:
        """Kept by name, so that running a cell again keeps its number."""
        series = anchor.partition("_")[0].capitalize() + (" S" if supplement else " ")
        earlier = [each for each in self._numbers.values() if each.rstrip("0123456789") == series]
        return self._numbers.setdefault(anchor, f"{series}{len(earlier) + 1}")

    def _finding(self, anchor: str, finding: str, supplement: bool) -> None:
        if finding:
            link = markup.reference(self._number(anchor, supplement), anchor)
            sentence = f"{markup.escape(finding.removesuffix('.'))} ({link})."
            self._findings[anchor] = markup.in_one_bracket(sentence)
            body = f'<p class="scr-finding" data-of="{anchor}">{sentence}</p>'
            self._emit(body, finding, supplement=supplement)

    def _image(self, name: str, metadata: dict[str, Any]) -> None:
        png, alt = self._images[name]
        self._display(
            {"image/png": png, "text/plain": alt}, metadata | {"image/png": {"alt": alt, "width": 750}}
        )

    def _repeat_figure(self, name: str | None) -> None:
        """For the top of the notebook. The page moves the figure itself there."""
        if name and name not in self._images:
            raise InputError(f'There is no figure "{name}". {did_you_mean(name, self._images)}')
        if name := name or next(iter(self._images), None):
            self._image(name, {OUTPUT_KEY: {"lead_figure": name, "hover": self._hover[name]}})

    def _reserve(self, places: Iterable[str]) -> None:
        """Empty outputs in the present cell, which a later one can fill."""
        for place in places:
            empty = {"text/html": "", "text/plain": ""}
            display(empty, raw=True, metadata={OUTPUT_KEY: {}}, display_id=f"{self._identity} {place}")

    @contextmanager
    def _filling(self, place: str) -> Iterator[None]:
        self._place = place
        try:
            yield
        finally:
            self._place = None

    def _emit(
        self, body: str, plain: str, record: Mapping[str, Any] | None = None, supplement: bool = False
    ) -> None:
        """`record` is this output's part of run.json."""
        self._display(
            {"text/html": _block(body, supplement), "text/plain": plain}, {OUTPUT_KEY: dict(record or {})}
        )

    def _display(self, bundle: dict[str, str], metadata: dict[str, Any]) -> None:
        if self._place:
            display(
                bundle, raw=True, metadata=metadata, display_id=f"{self._identity} {self._place}", update=True
            )
        else:
            display(bundle, raw=True, metadata=metadata)


def _block(body: str, supplement: bool) -> str:
    return f'<div class="scr scr-supplement">{body}</div>' if supplement else f'<div class="scr">{body}</div>'


def _file_name(name: str) -> str:
    if not re.fullmatch(r"[a-z0-9_]+", name):
        raise InputError(f'"{name}" cannot name a file. Use small letters, digits and underscores.')
    return name
