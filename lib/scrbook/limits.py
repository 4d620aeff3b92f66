"""Sizes far above real use, beyond which a file is refused before it fills the memory.

The bytes of a zip archive are those of all its files together. Rows are counted for a whole input, cells for one file,
labels for one column of a file, and indices or surveys after `include` and `exclude`. The last two limits are for the
pictures and the brackets, lists and quotations of your own text.
"""

from scrbook.errors import InputError

LIMITS = {
    "bytes": 500_000_000,
    "bytes when unpacked": 500_000_000,
    "files in an archive": 1_000,
    "rows": 10_000_000,
    "columns": 2_000,
    "cells": 150_000_000,
    "different labels": 20_000,
    "length classes": 3_000,
    "indices or surveys": 100,
    "years from first to last": 150,
    "pixels": 64_000_000,
    "levels of nesting": 10,
}


def enforce(where: str, what: str, count: int, remedy: str = "Export only what the report needs.") -> None:
    if count > LIMITS[what]:
        raise InputError(f"{where}: over the limit of {LIMITS[what]:,} {what}. {remedy}")
