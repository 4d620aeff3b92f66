"""A notebook's report: the sections that every one has, and its result, which stands at the top."""

import math
import platform
from collections.abc import Callable, Iterable, Mapping, MutableMapping
from dataclasses import asdict, replace
from fnmatch import fnmatchcase
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from scrbook import execution
from scrbook.analysis.base import Analysis
from scrbook.bundled import LIBRARIES, REPORTS, citation_of
from scrbook.checks import Check
from scrbook.comparing import earlier
from scrbook.comparing.accepted import accept
from scrbook.display import changes, front, shown_settings, verdicts
from scrbook.display.recorded import Recorded, Series
from scrbook.display.session import drafting
from scrbook.text import markup
from scrbook.text.manuscript import COMMON_VALUES, DOCUMENT_PARAMETERS, Manuscript, document_values
from scrbook.text.phrases import counted, listed
from scrbook.version import __version__

_OPENING = ("heading", "summary", "figure", "checks heading", "checks")


class Report(Recorded):
    """All that a report shows. The front door's Report, in runner/, also loads a run of scrbook.toml."""

    def __init__(self, name: str, namespace: MutableMapping[str, Any], citation: str = "") -> None:
        super().__init__(name, namespace)
        self._citation = citation or citation_of(name)
        self._document = document_values(self._settings.values)
        self._values: dict[str, str] = {}
        self._text = Manuscript.read(Path(self._document["text"])) if "text" in self._document else None
        if self._text:
            self._text.placeholders()  # a fault in its form need not wait for the analysis
        self._reserve(_OPENING)

    def finish(
        self,
        analysis: Analysis,
        summary: Iterable[str] | None = None,
        *,
        figure: str | None = None,
        values: Mapping[str, object] | None = None,
        refit: Callable[[int], Series] | None = None,
    ) -> None:
        """Put the result and the checks at the top, and end with what changed and the provenance.

        Args:
            analysis: What the report rests on. Its checks, settings and series are recorded.
            summary: The result, in a few sentences. The first is the headline. By default, the method's own.
            figure: The name of the figure that stands beside it; by default, the first.
            values: Results that the author's text can quote, by their placeholders' names, besides the method's.
            refit: Gives the series from the data up to a year, if `analysis.up_to` will not do.
        """
        self._settings.use(analysis.settings)
        self._specification = analysis.specification
        self._emit("", "", {"specification": self._specification})
        if advice := analysis._advised:
            if advice["last_advice"] is None:
                advice = advice | {"last_advice": self._last_advice(advice["year"])}
            self._emit("", "", {"advice": advice})
        if summary is None:
            summary = analysis._presentation.summary(analysis)
        if analysis._presentation:
            self.offer(**analysis._presentation.values(analysis))
        self.offer(**values or {})
        checks = [*analysis.checks(), *self._further_checks.values()]
        with self._filling("heading"):
            self.heading(self._settings.values.get("title", self._name), checks)
        with self._filling("summary"):
            self.summary(summary)
        with self._filling("figure"):
            self._repeat_figure(figure)
        with self._filling("checks heading"):
            self.section("Checks")
        with self._filling("checks"):
            self.checks(checks)

        then = self._keep_series(analysis.series, analysis.relative)
        if then:
            as_reported = cache(lambda: analysis._as_reported(then.year, then.record["series"]))
            if advice:
                changes.show_advice(self, then, advice, lambda stored: _redone(as_reported(), stored, advice))
            redo = (lambda: refit(then.year)) if refit else (lambda: as_reported().series)
            self._show_changes(then, analysis.series, redo, analysis.relative)
        if drafting():
            self._show_own_text()
        else:
            self.section("Provenance")
            self.provenance()

    def explore(self, analysis: Analysis) -> None:
        """Show controls that refit the analysis, and draw the result beside this run's. A batch run shows none.

        Args:
            analysis: The one to vary. Its `choices` are the controls.
        """
        from scrbook.display.panel import explore_analysis

        explore_analysis(analysis, self._namespace)

    def against_paper(self, comparison: pd.DataFrame) -> None:
        """Show how far a paper's printed results follow from its printed inputs.

        Args:
            comparison: What that paper's `compare()` gives.
        """
        same, other = (int((comparison["verdict"] == verdict).sum()) for verdict in ("reproduced", "differs"))
        outcome = (
            f"Of the results that follow from those numbers, {same:,} are reproduced and "
            f"{counted(other, 'differs', 'differ')}. "
            "To be reproduced, a value must match to the printed digits, allowing for the rounding of its inputs."
        )
        self.text(
            f"This comparison uses only the numbers printed in {self._citation}, whatever data the rest of "
            "this report rests on.",
            outcome if same + other else "None of the paper's results can be recomputed from those numbers.",
        )
        caption = "The printed values beside ours. The saved table lists every value."
        shown = verdicts.by_item(comparison)
        self.table(comparison, "against_the_paper", caption, show=shown, printed=True, supplement=True)

    @property
    def subject(self) -> str:
        """Such as "northern shrimp in Division 3M", or nothing."""
        return front.subject(self._document, short=True)

    @property
    def given(self) -> list[str]:
        """The parameters that are not at their defaults."""
        return [name for name in self._settings.values if not self._settings.is_default(name)]

    @property
    def simulated(self) -> bool:
        """Whether any input is simulated."""
        return self._kind == "simulated"

    @property
    def shows_paper(self) -> bool:
        """Whether to show the paper's own results: in the default report, or on request."""
        wanted = self._settings.values.get("show_paper")
        return self._settings.all_default and self._kind != "own" if wanted is None else bool(wanted)

    # The steps of `finish`, for a notebook that has no analysis to give it.

    def applied(self, **values: Any) -> None:
        """Record the `values` that the method gave to parameters left unset."""
        self._settings.apply(**values)

    def offer(self, **values: object) -> None:
        """Give `values`, as they should read, for placeholders in the author's text."""
        self._values |= {name: str(value) for name, value in values.items() if value is not None}

    def heading(self, title: str, checks: Iterable[Check] = ()) -> None:
        """Show the `title` and authors, the kind of data, the count of warnings, and what fails among `checks`."""
        record, concealment = self._record(), self._concealment
        as_given = "title" in self._settings.values and not self._settings.is_default("title")
        title = concealment.key.masked(title, "title") if concealment else title
        full = front.title_with_subject(title, self._document, as_given)
        facts = []
        if self.subject and as_given:
            facts.append(f"{self.subject[:1].upper()}{self.subject[1:]}.")
        if record["last_data_year"]:
            facts.append(f"Data to {record['last_data_year']}.")
        if self._citation:
            recommended = self._settings.values.get("method") == "recommended"
            method = "Recommended method, beside that of" if recommended else "Method of"
            facts.append(f"{method} {self._citation}.")
        if concealment:
            facts.append("Vessels' names, and each vessel's own catch and effort, are withheld.")
        inputs = [each for each in self._inputs.values() if each.kind == self._kind]
        files = [source.path.name for each in inputs for source in each.read.sources]
        notice = front.data_notice(self._kind, files, self._citation)
        body = front.heading_html(full, self._document, facts, notice, self._judged(checks)[0])
        record["title"] = markup.without_italics(full)
        if execution.current.out is None:
            record["local"] = self._settings.for_export(self._namespace)
        self._emit(body, record["title"], record)

    def summary(self, sentences: Iterable[str]) -> None:
        """Show the result. The first of its `sentences`, and the report's first figure, stand on the index page."""
        first, *rest = filter(None, sentences)
        first = front.with_subject(first, self.subject)
        self.offer(headline=first, summary=" ".join([first, *rest]))
        body = (
            f'<p class="scr-lead"><strong>{markup.escape(first)}</strong> {markup.escape(" ".join(rest))}</p>'
        )
        # A stock's page can quote the same values as the author's text.
        common = {
            name: str(value)
            for name, value in self._placeholders().items()
            if name in COMMON_VALUES and value
        }
        self._emit(body, " ".join([first, *rest]), {"headline": first, "values": common | self._values})

    def checks(self, checks: Iterable[Check]) -> None:
        """Show the checks on each registered input, and `checks`, worst first."""
        every, answers = self._judged(checks)
        stored = [
            {key: value for key, value in asdict(each).items() if key != "public_finding"} for each in every
        ]
        files = [source.path.name for each in self._inputs.values() for source in each.read.sources]
        caveats = {each.name: verdicts.caveat(each, files) for each in every if each.status != "pass"}
        record = {"checks": stored, "accepted": answers, "caveats": caveats}
        self._emit(verdicts.checks_html(every), "\n".join(map(repr, every)), record)

    def provenance(self) -> None:
        """Show the parameters and versions. Call it last: it also sets the author's text."""
        table = shown_settings.parameter_table(self._settings, self._concealment)
        # The front page shows those of the document.
        on_front = table["parameter"].isin(
            DOCUMENT_PARAMETERS if "document_number" in self._settings.values else ()
        )
        caption = "The parameters of this run."
        self.table(table, "parameters", caption, show=table[~on_front], printed=True, supplement=True)
        versions = {"scrbook": __version__, "Python": platform.python_version()}
        versions |= {name: metadata.version(name) for name in LIBRARIES}
        text = f"Made with {listed((f'{name} {v}' for name, v in versions.items()), most=len(versions))}."
        if sums := [f"{name} {each.checksum[:16]}" for name, each in self._inputs.items()]:
            text += f" Checksums of the tidy inputs: {listed(sums)}."
        self._emit(markup.paragraph(text, "scr-aside"), text, {"packages": versions}, supplement=True)
        self._show_own_text()

    def _show_own_text(self) -> None:
        if self._text or "captions" in self._document:
            from scrbook.display.own_text import Results

            masked = partial(self._concealment.key.masked, kind="html") if self._concealment else str
            successors = {
                f"table_{old}": f"table_{new}"
                for old, new in REPORTS.get(self._name, {}).get("former_tables", {}).items()
                if f"table_{old}" not in self._numbers and f"table_{new}" in self._numbers
            }
            results = Results(self._placeholders(), self._numbers, self._findings, masked, successors)
            body, notes = results.shown(self._text, self._document.get("captions", {}))
            self._emit(body, "The authors' text", {"text_notes": notes})

    def _followed(self, anchor: str, named: str) -> str:
        if self._settings.values.get("method") == "recommended":
            return ""
        follows = REPORTS.get(self._name, {}).get("follows", {})  # a * stands for a part that varies
        return named or next((label for name, label in follows.items() if fnmatchcase(anchor, name)), "")

    def _judged(self, checks: Iterable[Check]) -> tuple[list[Check], dict[str, Any]]:
        """The inputs' checks and `checks`, as readers may see them; and the answers that have been accepted."""
        every = [
            replace(found, name=f"{found.name} ({name})") if len(self._inputs) > 1 else found
            for name, each in self._inputs.items()
            for found in each.used.checks
            if found.status != "pass" or not each.supporting
        ]
        every += [*self._rule_checks(), *self._settings.source_checks()]
        reasons = self._document.get("accepted", {})
        if concealment := self._concealment:
            checks = [*concealment.checks.values(), *map(concealment.check, checks)]
            reasons = concealment.setting("accepted", reasons)
        every = [replace(each, size=_storable(each.size)) for each in (*every, *checks)]
        place = self._settings.values.get("earlier_results")
        stored = earlier.last_record(place, self._record()) if reasons else {}
        return accept(every, reasons, concealment.answered(stored, every) if concealment else stored)

    def _placeholders(self) -> dict[str, Any]:
        """None for one that has no value in this run."""
        used = [each.used.frame for each in self._inputs.values() if not each.supporting]
        common = {
            "first_year": min((int(frame["year"].min()) for frame in used if "year" in frame), default=None),
            "last_year": self._record()["last_data_year"],
            "subject": self.subject or None,
        }
        declared = dict.fromkeys(REPORTS.get(self._name, {}).get("values", ()))
        public = shown_settings.public_values(self._settings, self._concealment)
        return declared | public | common | self._values


def _redone(analysis: Analysis, stored: dict[str, Any], now: dict[str, Any]) -> dict[str, Any] | None:
    """Each year has its own interim catch, so a new one is no change of settings."""
    if None not in (stored.get("interim_catch"), now["interim_catch"]):
        analysis = analysis.with_settings(interim_catch=stored["interim_catch"])
    return analysis._advised


def _storable(size: float | None) -> float | None:
    """Two digits are enough to tell a worse finding, and too few to give a withheld figure away."""
    return float(f"{size:.2g}") if size is not None and math.isfinite(size) else None
