"""The sections that every report has, in the order in which a notebook calls them."""

import platform
from collections.abc import Callable, Iterable, Mapping, MutableMapping
from dataclasses import asdict, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from scrbook import __version__, markup
from scrbook.bundled import LIBRARIES, REPORTS
from scrbook.checks import Check
from scrbook.display import changes, front, own_text, plots, shown_settings, verdicts
from scrbook.display.concealment import original_of
from scrbook.display.data_record import Input
from scrbook.display.discreet import DiscreetDocument
from scrbook.display.glossary import heading
from scrbook.display.session import drafting
from scrbook.display.tables import table_csv
from scrbook.inputs import Dataset
from scrbook.manuscript import DOCUMENT_PARAMETERS, Manuscript, document_values
from scrbook.models.retrospective import Retrospective
from scrbook.parameters import describe
from scrbook.phrases import counted, listed


class Report(DiscreetDocument):
    """`namespace` is the notebook's globals(), whose parameters are checked and converted in place."""

    def __init__(self, name: str, namespace: MutableMapping[str, Any], citation: str = "") -> None:
        super().__init__(namespace)
        self._name, self._citation = name, citation
        self._document = document_values(self._settings.values)
        self._values: dict[str, str] = {}
        self._text = Manuscript.read(Path(self._document["text"])) if "text" in self._document else None
        if self._text:
            self._text.passages()  # a fault in its form need not wait for the analysis

    @property
    def subject(self) -> str:
        """Such as "northern shrimp in Division 3M", or nothing."""
        return front.subject(self._document, short=True)

    def applied(self, **values: Any) -> None:
        """Record the values that the method gave to parameters left unset."""
        self._settings.apply(**values)

    def offer(self, **values: object) -> None:
        """Values, as they should read, for placeholders in the user's text."""
        self._values |= {name: str(value) for name, value in values.items() if value is not None}

    def register(self, read: Dataset, used: Dataset | None = None, *, supporting: bool = False) -> None:
        """Name an input as it was read, and as the analysis selected from it.

        A `supporting` input, such as a series to compare with, does not set the last data year.
        """
        original = original_of(read, used or read, self._veil) if self.confidential else None
        self._inputs[read.name] = Input(read, used or read, supporting, original)
        if self._veil and self._text:
            self._text = replace(self._text, source=self._veil.own_text(self._text.source))

    @property
    def _follows_paper(self) -> bool:
        return self._settings.values.get("method") != "recommended"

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
        """The title and authors, the kind of data, the count of warnings, and what has failed among `checks`."""
        record, values = self._record(), self._settings.values
        as_given = "title" in values and not self._settings.is_default("title")
        title = self._veil.key.masked(title, "title") if self._veil else title
        full = front.title_with_subject(title, self._document, as_given)
        method = "Method of" if self._follows_paper else "Recommended method, beside that of"
        facts = [
            f"{self.subject[:1].upper()}{self.subject[1:]}." * bool(self.subject and as_given),
            f"Data to {record['last_data_year']}." * bool(record["last_data_year"]),
            f"{method} {self._citation}." * bool(self._citation),
            "Vessels' names and own figures are withheld." * bool(self._veil),
        ]
        body = front.heading_html(full, self._document, facts, self._notice(), self._with_data_checks(checks))
        plain = front.without_italics(full)
        self._emit(body, plain, record | {"title": plain})

    def _notice(self) -> str:
        inputs = [each for each in self._inputs.values() if each.kind == self._kind]
        files = [source.path.name for each in inputs for source in each.read.sources]
        return front.data_notice(self._kind, files, self._citation)

    def _record(self) -> dict[str, Any]:
        dated = [each.read.frame for each in self._inputs.values() if not each.supporting]
        public, veil = shown_settings.public_values(self._settings, self._veil), self._veil
        return {
            "report": self._name,
            "version": __version__,
            "data_kind": self._kind,
            "last_data_year": max((int(f["year"].max()) for f in dated if "year" in f), default=None),
            "confidential": self.confidential,
            **(veil.record if veil else {}),
            "masked_parameters": shown_settings.masked_values(self._settings, veil),
            "settings": {name: describe(public[name]) for name in self._settings.analysis},
            "not_default": self._settings.not_default,
            "inputs": {name: each.record for name, each in self._inputs.items()},
        }

    def summary(self, sentences: Iterable[str]) -> None:
        """The result. Its first sentence, and the report's first figure, stand on the index page."""
        first, *rest = filter(None, sentences)
        first = front.with_subject(first, self.subject)
        self.offer(headline=first, summary=" ".join([first, *rest]))
        body = (
            f'<p class="scr-lead"><strong>{markup.escape(first)}</strong> {markup.escape(" ".join(rest))}</p>'
        )
        self._emit(body, " ".join([first, *rest]), {"headline": first})

    def checks(self, checks: Iterable[Check]) -> None:
        """The checks on each registered input, and `checks`, worst first."""
        every = self._with_data_checks(checks)
        plain = "\n".join(map(repr, every))
        self._emit(verdicts.checks_html(every), plain, {"checks": [asdict(each) for each in every]})

    def _with_data_checks(self, checks: Iterable[Check]) -> list[Check]:
        on_data = [
            replace(found, name=f"{found.name} ({name})") if len(self._inputs) > 1 else found
            for name, each in self._inputs.items()
            for found in each.used.checks
            if found.status != "pass" or not each.supporting
        ]
        veil = self._veil
        return [*on_data, *veil.checks.values(), *map(veil.check, checks)] if veil else [*on_data, *checks]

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
        earlier = (
            None if drafting() else changes.find_earlier(self._settings.values.get("earlier_results"), now)
        )
        kept = {
            name: {str(at): float(v) for at, v in values.dropna().items()} for name, values in series.items()
        }
        title = f"What changed since {earlier.year}" if earlier else ""
        by = next((str(each.index.name) for each in series.values() if each.index.name), "year")
        record = {"series": kept, "series_form": {"by": by, "relative": rescale}}
        self._emit(f"<h2>{title}</h2>" * bool(earlier), title, record)
        if earlier is None:
            return
        if self._veil and earlier.record.get("alias_key", now["alias_key"]) != now["alias_key"]:
            self.text(f"The {earlier.year} report was made with another key, so its aliases are not these.")
        earlier = self._veil.earlier(earlier) if self._veil else earlier
        changes.show_series(self, earlier, series, refit, rescale)
        changes.show_settings(self, earlier, now)
        changes.show_data(self, earlier, now, [each.read for each in self._inputs.values()])

    def data(self) -> None:
        """Each registered input: its files, and its records used and left out."""
        inputs = list(self._inputs.values())
        self.text(*(each.sentence(len(inputs) > 1) for each in inputs if not each.supporting))
        files = pd.concat([each.files() for each in inputs])
        self.table(files, "input_files", "The files, and how they were read.", printed=True)
        self.text(*(note for each in inputs for note in each.notes))
        counts = pd.concat([each.counts() for each in inputs])
        shown = counts if len(inputs) > 1 else counts.drop(columns="input")
        self.table(counts, "records", "Records read, left out and used.", show=shown)
        links = [
            markup.file_link(f"inputs/{each.read.name}.csv", table_csv(each.labelled_values))
            for each in inputs
            if each.read.keys and not each.original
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
        """The parameters and versions. Call it last: it also sets the user's text, which may refer to any table."""
        table = shown_settings.parameter_table(self._settings, self._veil)
        # The front page shows those of the document.
        front_page = table["parameter"].isin(DOCUMENT_PARAMETERS) & (
            "document_number" in self._settings.values
        )
        self.table(table, "parameters", "The parameters of this run.", show=table[~front_page], printed=True)
        versions = {"scrbook": __version__, "Python": platform.python_version()}
        versions |= {name: metadata.version(name) for name in LIBRARIES}
        sums = [f"{name} {each.checksum[:16]}" for name, each in self._inputs.items()]
        text = f"Made with {listed((f'{name} {v}' for name, v in versions.items()), most=len(versions))}."
        text += f" Checksums of the tidy inputs: {listed(sums)}." * bool(sums)
        self._emit(markup.paragraph(text, "scr-aside"), text, {"packages": versions})
        if self._text:
            self._emit(*own_text.filled(self._text, self._placeholders(), self._numbers))

    def _placeholders(self) -> dict[str, Any]:
        """None for one that has no value in this run."""
        used = [each.used.frame for each in self._inputs.values() if not each.supporting]
        common = {
            "first_year": min((int(frame["year"].min()) for frame in used if "year" in frame), default=None),
            "last_year": self._record()["last_data_year"],
            "subject": self.subject or None,
        }
        declared = dict.fromkeys(REPORTS.get(self._name, {}).get("values", ()))
        return declared | shown_settings.public_values(self._settings, self._veil) | common | self._values
