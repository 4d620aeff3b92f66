"""The arguments that the readers share, explained once."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

Reader = TypeVar("Reader", bound=Callable[..., Any])

_SHARED = {
    "paths": 'A file or a list of files: text, a workbook ("book.xlsx#Sheet"), R, SAS, SPSS, Parquet or zip.',
    "name": "What messages, rules and `columns` call this input.",
    "columns": 'Your names and units for our columns, such as {"catch": "Landed (t) * 1000"}; see docs/inputs.md.',
    "sheet": "The sheet of a workbook. By default, the one that holds the table.",
    "first_year": "Leave out the records before this year.",
    "last_year": "Leave out the records after this year.",
    "include": 'Rules for the records to keep, such as ["area=4R,4S"]. They may name any column of the file.',
    "exclude": 'Rules for the records to leave out, such as ["depth<50", "country=NOR before 1999"].',
    "strict": "Refuse a rule that matches nothing. False lets it be meant for another input; see `check_rules`.",
}


def with_shared_arguments(reader: Reader) -> Reader:
    """Put those of the shared arguments that `reader` takes in place of "{shared}" in its docstring."""
    lines = [f"{name}: {_SHARED[name]}" for name in inspect.signature(reader).parameters if name in _SHARED]
    reader.__doc__ = inspect.cleandoc(reader.__doc__ or "").replace("{shared}", "\n    ".join(lines))
    return reader
