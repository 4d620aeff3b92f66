"""The sections that repeat an analysis: the retrospective, and leaving out one part of the data."""

import re
from collections.abc import MutableMapping
from dataclasses import replace
from typing import Any

from scrbook.analysis.base import Analysis
from scrbook.analysis.leave_one_out import LeaveOneOut
from scrbook.analysis.retrospective import Retrospective
from scrbook.checks import Check
from scrbook.display import plots
from scrbook.display.glossary import heading
from scrbook.display.inputs import InputSections
from scrbook.display.leave_one_out import show_leave_one_out
from scrbook.text.phrases import in_sentence


class RefitSections(InputSections):
    def __init__(self, name: str, namespace: MutableMapping[str, Any]) -> None:
        super().__init__(name, namespace)
        self._further_checks: dict[str, Check] = {}  # by name, so that running a cell again adds none

    def check(self, *checks: Check) -> None:
        """Add `checks` to those of the inputs and the analysis, which `finish` shows."""
        self._further_checks |= {each.name: each for each in checks}

    def diagnostics(self, analysis: Analysis, *, paper: str = "") -> None:
        """Repeat the analysis with the last years peeled off, and without each part of the data, and show both.

        Args:
            analysis: The one to repeat. The notebook's `peels` says for how many years.
            paper: The paper's figure that the retrospective follows.
        """
        self._show_peeled(analysis, analysis.retrospective(self._settings.values.get("peels", 5)), paper)
        self._show_left_out(analysis)

    def _show_peeled(
        self, analysis: Analysis, peeled: dict[str, Retrospective] | None = None, paper: str = ""
    ) -> None:
        short = analysis.short_names
        self.section("Retrospective", 3)
        self.text(
            "The analysis was repeated with the last years of data removed, one after another. The rho of Mohn (1999) "
            "is the mean relative difference between each shorter fit's last value and the full fit's for that year."
        )
        for name, retro in (analysis.peeled if peeled is None else peeled).items():
            file = suffixed("retrospective", short[name])
            self.retrospective(
                retro, analysis.label(name), name=file, rescaled=analysis.relative, paper=paper
            )
            if len(retro.peels):
                title = f"Retrospective pattern ({short[name]})" if short[name] else "Retrospective pattern"
                self.check(replace(retro.check(title), see=file))

    def _show_left_out(self, analysis: Analysis) -> None:
        short = analysis.short_names
        if refits := analysis.left_out:
            self.section("Leaving out one part of the data", 3)
        for name, left_out in refits.items():
            suffix = short[name] if len(refits) > 1 or analysis.relative else ""
            self.leave_one_out(left_out, analysis.label(name), name=suffixed("leave_one_out", suffix))

    def retrospective(
        self,
        retro: Retrospective,
        quantity: str,
        *,
        name: str = "retrospective",
        rescaled: bool = False,
        paper: str = "",
    ) -> None:
        """Show one series' peels as a figure and a table.

        Args:
            retro: One of those that an analysis's `retrospective()` gives.
            quantity: The series, as a reader knows it.
            name: The name of the files.
            rescaled: Whether each peel was put on the full fit's scale.
            paper: The paper's figure that this one follows.
        """
        if retro.peels.empty:
            self.text(
                "This run has no retrospective analysis, since no years were peeled off.", supplement=True
            )
            return
        by, finding = heading(next(iter(retro.series.values())).index.name or "year"), retro.check().finding
        caption = f"{quantity} as estimated from data ending in each of the last years."
        figure = plots.retrospective(retro, by, quantity)
        if figure.axes[0].get_yscale() == "log":
            caption += " The scale is logarithmic."
        if rescaled:
            caption += " Each shorter fit is rescaled to the full one over their common years."
        subject = re.sub(r" \(.*\)$", "", quantity)  # without its unit
        subject = (
            subject
            if " " not in subject and in_sentence(subject) == subject
            else f"the {in_sentence(subject)}"
        )
        self.figure(
            figure,
            name,
            caption,
            alt=f"One line for each shorter fit, ending in a dot. {finding}",
            paper=paper,
            finding=f"For {subject}, {in_sentence(finding)}",
        )
        self.table(
            retro.peels,
            name,
            f"{quantity}: each shorter fit's last value beside the full fit's.",
            supplement=True,
        )

    def leave_one_out(self, left_out: LeaveOneOut, quantity: str, *, name: str = "leave_one_out") -> None:
        """Show how far one series moves without each part of the data.

        Args:
            left_out: One of those that an analysis's `leave_one_out()` gives.
            quantity: The series, as a reader knows it.
            name: The name of the files.
        """
        show_leave_one_out(self, left_out, quantity, name=name)


def suffixed(name: str, suffix: str) -> str:
    return "_".join([name, *re.findall("[a-z0-9]+", suffix.lower())])
