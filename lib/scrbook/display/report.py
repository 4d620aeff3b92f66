"""The sections that every report has, in the order in which a notebook calls them."""

import platform
from collections.abc import Callable, Iterable, Mapping, MutableMapping
from dataclasses import asdict, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from scrbook import __version__, markup
from scrbook.bundled import LIBRARIES, PACKAGE
from scrbook.checks import Check
from scrbook.display import changes, plots, verdicts
from scrbook.display.data_record import Input
from scrbook.display.document import Document
from scrbook.display.glossary import heading
from scrbook.display.settings import adopt_settings
from scrbook.display.tables import table_csv
from scrbook.inputs import Dataset
from scrbook.models.retrospective import Retrospective
from scrbook.parameters import describe
from scrbook.phrases import counted, listed
from scrbook.results import DATA_KINDS


class Report(Document):
    """`namespace` is the notebook's globals(), whose parameters are checked and converted in place."""

    def __init__(self, name: str, namespace: MutableMapping[str, Any], citation: str = "") -> None:
        super().__init__()
        self._name, self._citation = name, citation
        self._settings = adopt_settings(namespace)
        self._inputs: dict[str, Input] = {}

    def register(self, read: Dataset, used: Dataset | None = None, *, supporting: bool = False) -> None:
        """Name an input as it was read, and as the analysis selected from it.

        A `supporting` input, such as a series to compare with, does not set the last data year.
        """
        self._inputs[read.name] = Input(read, used or read, supporting)

    @property
    def simulated(self) -> bool:
        return self._kind == "simulated"

    @property
    def shows_paper(self) -> bool:
        """Whether to show the paper's own results: in the default report, or on request."""
        wanted = self._settings.values.get("show_paper")
        return self._settings.all_default and self._kind != "own" if wanted is None else bool(wanted)

    @property
    def _kind(self) -> str:
        kinds = {each.kind for each in self._inputs.values()}
        return next((kind for kind in ("simulated", "own", "published") if kind in kinds), "own")

    def heading(self, title: str, checks: Iterable[Check] = ()) -> None:
        """The title, the kind of data, and a warning if any of `checks` has failed."""
        style = (PACKAGE / "display" / "components.css").read_text(encoding="utf-8")
        record = self._record() | {"title": title}
        year = f"Data to {record['last_data_year']}." if record["last_data_year"] else ""
        method = f"Method of {self._citation}." if self._citation else ""
        body = f"<style>{style}</style><h1>{markup.escape(title)}</h1>"
        body += markup.paragraph(f"{year} {method}", "scr-subtitle") + _banner(
            self._kind, *self._data_notice()
        )
        if failed := [each for each in checks if each.status == "fail"]:
            findings = " ".join(f"{each.name}: {each.finding}" for each in failed)
            body += _banner("fail", f"Not fit for advice: {counted(len(failed), 'check')} failed", findings)
        self._emit(body, title, record)

    def _data_notice(self) -> tuple[str, str]:
        inputs = [each for each in self._inputs.values() if each.kind == self._kind]
        files = listed(source.path.name for each in inputs for source in each.read.sources)
        notice = {
            "simulated": f"These results come from a simulated stand-in ({files}). They show the method at "
            "work, and say nothing about any real stock.",
            "published": f"The input is as printed in {self._citation or 'the paper'}.",
            "own": f"Read from {files}." if files else "",
        }
        return DATA_KINDS[self._kind], notice[self._kind]

    def _record(self) -> dict[str, Any]:
        dated = [each.read.frame for each in self._inputs.values() if not each.supporting]
        return {
            "report": self._name,
            "version": __version__,
            "data_kind": self._kind,
            "last_data_year": max((int(f["year"].max()) for f in dated if "year" in f), default=None),
            "settings": {name: describe(value) for name, value in self._settings.analysis.items()},
            "inputs": {name: each.record for name, each in self._inputs.items()},
        }

    def summary(self, sentences: Iterable[str]) -> None:
        """The result. Its first sentence, and the report's first figure, stand on the index page."""
        first, *rest = filter(None, sentences)
        body = (
            f'<p class="scr-lead"><strong>{markup.escape(first)}</strong> {markup.escape(" ".join(rest))}</p>'
        )
        self._emit(body, " ".join([first, *rest]), {"headline": first})

    def checks(self, checks: Iterable[Check]) -> None:
        """The checks on each registered input, and `checks`, worst first."""
        on_data = [
            replace(found, name=f"{found.name} ({name})") if len(self._inputs) > 1 else found
            for name, each in self._inputs.items()
            for found in each.used.checks
            if found.status != "pass" or not each.supporting
        ]
        every = [*on_data, *checks]
        plain = "\n".join(map(repr, every))
        self._emit(verdicts.checks_html(every), plain, {"checks": [asdict(each) for each in every]})

    def changes(
        self,
        series: Mapping[str, pd.Series],
        refit: Callable[[int], Mapping[str, pd.Series]],
        *,
        rescale: bool = False,
    ) -> None:
        """Keep the main `series` for next year, and compare them with those in `earlier_results`.

        Each is named as a reader would know it, and indexed by year or year class. `refit(year)` gives
        them from data up to that year. `rescale` is for an index that has no unit.
        """
        now = self._record()
        earlier = changes.find_earlier(self._settings.values.get("earlier_results"), now)
        kept = {
            name: {str(at): float(v) for at, v in values.dropna().items()} for name, values in series.items()
        }
        title = f"What changed since {earlier.year}" if earlier else "What changed since last year"
        self._emit(f"<h2>{title}</h2>", title, {"series": kept})
        if earlier is None:
            self.text(
                "No earlier year's results of this stock lie beside these, so there is nothing to compare."
            )
            return
        changes.show_series(self, earlier, series, refit, rescale)
        changes.show_settings(self, earlier, now)
        changes.show_data(self, earlier, now, [each.read for each in self._inputs.values()])

    def data(self) -> None:
        """Each registered input: its files, and its records used and left out."""
        inputs = list(self._inputs.values())
        files = pd.concat([each.files() for each in inputs])
        self.table(files, "input_files", "The files, and how they were read.", printed=True)
        self.text(*(note for each in inputs for note in each.notes))
        counts = pd.concat([each.counts() for each in inputs])
        shown = counts if len(inputs) > 1 else counts.drop(columns="input")
        self.table(counts, "records", "Records read, left out and used.", show=shown)
        links = [
            markup.file_link(f"inputs/{each.read.name}.csv", table_csv(each.labelled_values))
            for each in inputs
            if each.read.keys
        ]
        if links:
            self._emit(markup.downloads(*links, lead="The records as read:"), "")

    def retrospective(
        self,
        retro: Retrospective,
        quantity: str,
        *,
        name: str = "retrospective",
        rescaled: bool = False,
        paper: str = "",
    ) -> None:
        """The peels of `quantity` as a figure and a table."""
        if retro.peels.empty:
            self.text("No years were peeled off in this run.")
            return
        by = heading(next(iter(retro.series.values())).index.name or "year")
        scale = " Each shorter fit is rescaled to the full one over their common years." * rescaled
        self.figure(
            plots.retrospective(retro, by, quantity),
            name,
            f"{quantity} as estimated from data ending in each of the last years.{scale}",
            alt=f"One line for each shorter fit, ending in a dot. {retro.check().finding}",
            paper=paper,
        )
        self.table(retro.peels, name, f"{quantity}, peel by peel. {retro.check().finding}")

    def against_paper(self, comparison: pd.DataFrame) -> None:
        """`comparison` comes from a paper's compare(), which works from its printed numbers alone."""
        same, other = (int((comparison["verdict"] == verdict).sum()) for verdict in ("reproduced", "differs"))
        outcome = (
            f"Of the values that follow from them, {same:,} are reproduced and {counted(other, 'differs', 'differ')}. "
            "To be reproduced, a value must match to the printed digits, allowing for the rounding of its inputs."
        )
        self.text(
            f"This comparison uses only the numbers printed in {self._citation}, whatever data the rest of "
            "this report rests on.",
            outcome if same + other else "None of its results can be recomputed from them.",
        )
        caption = "The printed values beside ours. The download lists every value."
        self.table(comparison, "against_the_paper", caption, show=verdicts.by_item(comparison), printed=True)

    def provenance(self) -> None:
        settings = self._settings
        rows = [
            (name, self._shown(name), "" if settings.is_default(name) else "not the default")
            for name in settings.values
            if name != "earlier_results"
        ]
        table = pd.DataFrame(rows, columns=["parameter", "value", "note"])
        self.table(table, "parameters", "The parameters of this run.", printed=True)
        versions = {"scrbook": __version__, "Python": platform.python_version()}
        versions |= {name: metadata.version(name) for name in LIBRARIES}
        sums = [f"{name} {each.read.checksum[:16]}" for name, each in self._inputs.items()]
        text = f"Made with {listed((f'{name} {v}' for name, v in versions.items()), most=len(versions))}."
        text += f" Checksums of the tidy inputs: {listed(sums)}." * bool(sums)
        self._emit(markup.paragraph(text, "scr-aside"), text, {"packages": versions})

    def _shown(self, name: str) -> str:
        value = self._settings.values[name]
        if self._settings.declared[name].kind == "Path" and value:
            # Reports travel, and the folders of the author's machine are nobody else's business.
            value = [Path(path).name for path in (value if isinstance(value, list) else [value])]
        return describe(value)


def _banner(style: str, lead: str, text: str) -> str:
    return (
        f'<p class="scr-banner scr-{style}"><strong>{markup.escape(lead)}.</strong> {markup.escape(text)}</p>'
    )
