"""The default data of the production model's notebook, which are the simulated worked stock's."""

from collections.abc import Sequence
from pathlib import Path

from scrbook.bundled import SIMULATED
from scrbook.errors import InputError

__all__ = ["input_files"]


def input_files(catch_totals: Sequence[Path], indices: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    """The user's `catch_totals` and `indices`; or, if neither is given, the simulated stock's."""
    if not (catch_totals or indices):
        return [SIMULATED / "stratified_survey/catch_totals.csv"], [
            SIMULATED / "production_model/indices.csv"
        ]
    if not (catch_totals and indices):
        lacking = "indices" if catch_totals else "catch_totals"
        raise InputError(f"The production model needs both catch_totals and indices. Give {lacking} too.")
    return list(catch_totals), list(indices)
