"""The limits on a table of data: its size, its years and its ages."""

from scrbook.limits import LIMITS, enforce

__all__ = ["FIRST_YEAR", "LAST_YEAR", "LIMITS", "OLDEST_AGE", "enforce", "enforce_shape"]

FIRST_YEAR, LAST_YEAR = 1850, 2100
OLDEST_AGE = 150


def enforce_shape(where: str, rows: int, columns: int) -> None:
    enforce(where, "rows", rows)
    enforce(where, "columns", columns)
    enforce(where, "cells", rows * columns)
