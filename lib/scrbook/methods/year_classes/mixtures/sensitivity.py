"""How the year-class index changes with one mode more or fewer."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import on_scale_of
from scrbook.checks import Check, caveat
from scrbook.errors import InputError
from scrbook.methods.year_classes.mixtures.analysis import ModalAnalysis
from scrbook.methods.year_classes.mixtures.checks import could_be_ages

_LEAST_CORRELATION = 0.8
_NOT_AGES = "its modes overlap, or are not spaced as ages are"


@dataclass(frozen=True, eq=False, repr=False)
class OtherModes:
    series: dict[int, pd.Series]  # by the number of modes, this run's first, all on its scale
    table: pd.DataFrame  # modes, correlation, median_difference, note

    def checks(self) -> list[Check]:
        """A fit whose modes cannot be ages is no rival, and is not judged."""
        rivals = self.table[self.table["note"] == ""].set_index("modes")["correlation"].dropna()
        if rivals.empty:
            return []
        correlation = f"{rivals.min():.2f}".replace("-", "−")
        finding = f"With {rivals.idxmin()} modes, the log index correlates with this one at {correlation}."
        meaning = "The year classes depend on the number of modes."
        advice = "Choose it from what is known of growth."
        passed = rivals.min() >= _LEAST_CORRELATION
        return [
            caveat(
                "Number of modes", passed, finding, meaning, advice, size=1 - rivals.min(), see="other_modes"
            )
        ]

    def __repr__(self) -> str:
        return self.table.to_string(index=False)


def other_modes(
    modal: ModalAnalysis, series: pd.Series, refit: Callable[[ModalAnalysis], pd.Series]
) -> OtherModes:
    """`series` is the year-class index from `modal`, and `refit` gives it from another modal analysis."""
    every, rows = {modal.form.modes: series}, []
    for modes in (modal.form.modes - 1, modal.form.modes + 1):
        try:
            other = modal.with_modes(modes)
            every[modes] = found = on_scale_of(series, refit(other))
        except InputError as error:
            rows.append({"modes": modes, "note": str(error).partition(". ")[0]})
            continue
        rows.append(
            {
                "modes": modes,
                "correlation": np.log(found).corr(np.log(series), min_periods=3),
                "median_difference": (found / series - 1).abs().median(),
                "note": "" if could_be_ages(other) else _NOT_AGES,
            }
        )
    return OtherModes(
        every, pd.DataFrame(rows, columns=["modes", "correlation", "median_difference", "note"])
    )
