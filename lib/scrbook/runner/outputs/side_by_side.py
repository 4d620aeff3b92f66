"""Stored results' series side by side, and the opening of a case."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from scrbook.analysis.difference import against
from scrbook.bundled import REPORTS
from scrbook.comparing import records
from scrbook.comparing.advice import difference
from scrbook.display import canvas, differences
from scrbook.display.glossary import heading
from scrbook.display.hover import yearly_values
from scrbook.display.tables import table_csv
from scrbook.errors import InputError
from scrbook.results import exposes, statuses
from scrbook.text import markup
from scrbook.text.phrases import listed

Record = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    """The series of several results, each against those of the first."""

    first: str
    panels: differences.Panels
    by: str
    rescaled: bool
    simulated: bool
    advice: Mapping[str, Record | None]  # by each result's label

    def findings(self, other: str = "", first: str = "") -> list[str]:
        """`other` and `first` are words to use in place of the results' labels."""
        labels = [label for label in self.advice if label != self.first]
        advised = [
            difference(self.advice[label], self.advice[self.first], other or label, first or self.first)
            for label in labels
        ]
        scale = ", on a common scale" if self.rescaled else ""
        said = [
            (
                name,
                differences.sentence(
                    table, other if other and len(tables) == 1 else label, first or self.first
                ),
            )
            for name, tables in self.panels.items()
            for label, table in tables.items()
        ]
        return [*filter(None, advised), *differences.joined(said, scale)]

    @property
    def frame(self) -> pd.DataFrame:
        tables = {(name, run): table for name, each in self.panels.items() for run, table in each.items()}
        frame = pd.concat(tables, names=["series", "run", self.by]).reset_index()
        return frame.assign(origin="simulated") if self.simulated else frame

    def figure(self, name: str, caption: str, with_differences: bool) -> str:
        plot = differences.figure(self.panels, self.first, heading(self.by), differences=with_differences)
        png, _ = canvas.render(plot, self.simulated, svg=False)
        if self.simulated:
            caption = f"Simulated data. {caption}"
        if self.rescaled:
            caption += f" {differences.RESCALED.format(self.first)}"
        hover = markup.attribute(json.dumps(yearly_values(plot)))
        alt = markup.attribute(f"A line for each run. {self.findings()[-1]}")
        return (
            f'<figure id="figure_{name}" data-hover="{hover}">'
            f'<img {markup.embedded(f"figures/{name}.png", png, "src")} alt="{alt}">'
            f"<figcaption>{markup.escape(caption)}</figcaption></figure>"
            + markup.downloads(markup.file_link(f"tables/{name}.csv", table_csv(self.frame)))
        )


def compared(results: Mapping[str, Record]) -> Comparison:
    (first, base), *others = results.items()
    for label, record in results.items():
        if not any(record.get("series", {}).values()):
            raise InputError(f"{label} has no series to compare. Its notebook must call report.changes.")
    first_form = about(base)
    rescale = all(about(record).get("relative") for record in results.values())
    panels: dict[str, dict[str, pd.DataFrame]] = {}
    for label, record in others:
        # One report's series go by name. Another's of the same quantity all stand beside each of the first's.
        alike = record["report"] != base["report"] and about(record).get("quantity", 0) == first_form.get(
            "quantity"
        )
        pairs = [(a, b) for a in base["series"] for b in record["series"] if a == b or alike]
        if not pairs:
            raise InputError(
                f"{first} ({listed(base['series'])}) and {label} ({listed(record['series'])}) have no series in "
                "common. Compare results of one quantity."
            )
        tables = {(a, b): against(series_of(base, a), series_of(record, b), rescale) for a, b in pairs}
        if all(table["difference"].isna().all() for table in tables.values()):
            raise InputError(f"{first} and {label} have no year in common. Compare results that overlap.")
        for (name, theirs), table in tables.items():
            panels.setdefault(name, {})[label if name == theirs else f"{label}, {theirs}"] = table
    simulated = any(record["data_kind"] == "simulated" for record in results.values())
    advice = {label: record.get("advice") for label, record in results.items()}
    return Comparison(first, panels, first_form.get("by", "year"), rescale, simulated, advice)


def about(record: Record) -> Record:
    """Version 1.0 did not record what kind of series it kept, so the report's folder says."""
    return REPORTS.get(record["report"], {}) | record.get("series_form", {})


def series_of(record: Record, name: str) -> pd.Series:
    return pd.Series(record["series"][name], dtype=float).rename(index=int)


def against_base(case: Record, base: Record) -> tuple[list[str], str]:
    """The findings, and the HTML with which the case's report opens."""
    name = case["base"]
    if not case["series"]:
        return [], ""
    try:
        if (case["data_kind"] == "simulated") != (base["data_kind"] == "simulated"):
            raise InputError("Only one of the two rests on simulated data.")
        comparison = compared({name: base, case["run"]: case})
    except InputError as error:
        said = f"It cannot be compared with {name}. {error}"
        return [said], markup.paragraph(said)
    caption = f"This case beside its base, {name}."
    if base.get("draft"):
        caption += " A draft stands in for the base's finished result, which is missing or out of date."
    if not (case.get("confidential") and exposes(base)):
        if typed := records.overrides(base):
            caption += f" {name} was run with -p {'; '.join(typed)}."
        if base["headline"]:
            caption += f" The base's result: {base['headline']}"
    findings = comparison.findings("this case", "the base")
    if "fail" in statuses(base):
        findings.append("The base fails a check.")
    lead = f"<p><strong>Against the base.</strong> {markup.escape(' '.join(findings))}</p>"
    return findings, lead + comparison.figure("against_base", caption, with_differences=False)
