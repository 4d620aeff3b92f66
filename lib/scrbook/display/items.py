"""A method's tables and figures, which a notebook asks for by name; and the notebook's own estimate beside ours."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from scrbook.analysis.base import Analysis
from scrbook.checks import check
from scrbook.display.refits import RefitSections, suffixed
from scrbook.errors import InputError, did_you_mean
from scrbook.text.phrases import counted, in_sentence


@dataclass(frozen=True)
class Presentation:
    """All that a report can show or say of one kind of analysis. Each entry reads its results, and fits nothing."""

    # Each is given the report and the analysis, and shows nothing if it does not apply.
    items: Mapping[str, Callable[[Any, Any], None]]
    findings: Mapping[str, Callable[[Any], str]]  # for the tables and figures that a notebook makes itself
    summary: Callable[[Any], list[str]]
    values: Callable[[Any], Mapping[str, object]]  # for the placeholders of the author's text


class Items(RefitSections):
    def show(self, analysis: Analysis, *names: str) -> None:
        """Show some of the method's own tables, figures or text. One that does not apply to this run shows nothing.

        Args:
            analysis: What they are of.
            names: Such as "method", "retrospective" or "influence". A wrong one is answered with those that exist.
        """
        items = item_table(analysis)
        if unknown := [name for name in names or [""] if name not in items]:
            raise InputError(f'There is nothing to show as "{unknown[0]}". {did_you_mean(unknown[0], items)}')
        for name in names:
            items[name](self, analysis)
            if name == "method":
                self.text(*analysis._own_steps())

    def finding(self, analysis: Analysis, name: str) -> str:
        """A sentence on what a table or figure of the notebook shows, for its `finding`.

        Args:
            analysis: What it is of.
            name: That of the table or figure.
        """
        findings = analysis._presentation.findings if analysis._presentation else {}
        if name not in findings:
            raise InputError(f'There is no finding "{name}". {did_you_mean(name, findings)}')
        return findings[name](analysis)

    def cross_check(
        self, worked: pd.Series, library: pd.Series, quantity: str, *, note: str = "", tolerance: float = 1e-6
    ) -> None:
        """Set an estimate that the notebook has worked beside the library's. A disagreement fails a check.

        Args:
            worked: The notebook's values.
            library: The library's, with the same labels. One that the data cannot estimate is NaN, and is not judged.
            quantity: What they are, such as "CPUE index". It names the table and the check.
            note: A sentence on what was worked, if that is another method or only part of the data.
            tolerance: The largest relative difference that rounding and the fits' stopping rules can explain.

        Checks:
            Worked estimate (<quantity>): Fails if the estimate that the notebook works out step by step differs from
                the library's by more than rounding can explain. Remedy: If you changed the analysis, make the same
                change in the cell that works it out. Otherwise the library is at fault: do not use the result.
        """
        worked, ours = _by_words(worked), _by_words(library)
        labels = ours.index.union(worked.index, sort=False)
        table = pd.DataFrame({"worked": worked, "library": ours}, index=labels, dtype=float)
        if pd.api.types.is_numeric_dtype(library.index):
            table.index = pd.to_numeric(labels)
        # Near zero, a value is judged on the scale of the others.
        scale = table["library"].abs().clip(lower=table["library"].abs().median() / 1000 or 1e-12)
        table["difference"] = (table["worked"] - table["library"]) / scale
        judged = table["difference"][table["library"].notna() | ~labels.isin(ours.index)].abs().fillna(np.inf)
        if judged.empty:
            self.text(
                f"The data give no estimate of the {in_sentence(quantity)} to compare.", supplement=True
            )
            return
        finding = _agreement(judged, in_sentence(quantity), tolerance, len(table) - len(judged))
        name = suffixed("worked", quantity)
        advice = (
            "If you have changed the analysis, make the same change in the notebook's cell that works it out. "
            "If not, the library is at fault: do not use this result."
        )
        agrees = bool(judged.max() <= tolerance)
        self.check(
            check(
                f"Worked estimate ({quantity})", agrees, f"{finding} {note}".strip(), advice, "fail", see=name
            )
        )
        self.table(
            table.rename_axis(", ".join(map(str, filter(None, library.index.names))) or "quantity"),
            name,
            f"{quantity}, as worked in the notebook and by the library, with their relative difference. {note}".strip(),
            forms={"worked": ",.6g", "library": ",.6g", "difference": ".0e"},
            finding=finding,
            supplement=True,
        )


def item_table(analysis: Analysis) -> dict[str, Callable[[Any, Any], None]]:
    shared = {"retrospective": Items._show_peeled, "leave_one_out": Items._show_left_out}
    return shared | dict(analysis._presentation.items if analysis._presentation else {})


def _by_words(values: pd.Series) -> pd.Series:
    """So that a year is the same label as a number and as text."""
    labels = [", ".join(map(str, each)) if isinstance(each, tuple) else str(each) for each in values.index]
    return values.set_axis(labels)


def _agreement(differences: pd.Series, quantity: str, tolerance: float, unjudged: int) -> str:
    apart = differences[differences > tolerance]
    subject, values = f"The notebook's own working of the {quantity}", counted(len(differences), "value")
    if apart.empty:
        left = f" The data cannot estimate {counted(unjudged, 'other')}." if unjudged else ""
        return f"{subject} agrees with the library's, in {values}.{left}"
    worst = (
        f"by {apart.max():.2g} of its value"
        if np.isfinite(apart.max())
        else "for which only one of the two has a value"
    )
    return f"{subject} differs from the library's in {len(apart):,} of {values}, most for {apart.idxmax()}, {worst}."
