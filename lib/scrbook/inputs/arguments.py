"""The arguments that the readers share, explained once."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypedDict, TypeVar, get_args

from scrbook.inputs.assemble import assemble

Reader = TypeVar("Reader", bound=Callable[..., Any])

_SHARED = {
    "paths": 'A file or a list of files: text, a workbook ("book.xlsx#Sheet"), R, SAS, SPSS, Parquet or zip.',
    "name": "What messages, rules and `columns` call this input.",
    "columns": 'Your names and units for the columns, such as {"catch": "Landed (t) * 1000"}; see docs/inputs.md.',
    "sheet": "The sheet of a workbook. By default, the one that holds the table.",
    "first_year": "Leave out the records before this year.",
    "last_year": "Leave out the records after this year.",
    "include": 'Rules for the records to keep, such as ["area=4R,4S"]. They may name any column of the file.',
    "exclude": 'Rules for the records to leave out, such as ["depth<50", "country=NOR before 1999"].',
    "strict": "Refuse a rule that matches nothing. With False, the rule may be meant for another input.",
}


class Undated(TypedDict, total=False):
    columns: Mapping[str, str] | None
    sheet: str | None
    include: Sequence[str]
    exclude: Sequence[str]
    strict: bool


class Options(Undated, total=False):
    first_year: int | None
    last_year: int | None


def with_shared_arguments(reader: Reader) -> Reader:
    """Spell out a reader's **options in its signature, and explain them in place of "{shared}" in its docstring."""
    signature = inspect.signature(reader)
    taken = dict(signature.parameters)
    if options := taken.pop("options", None):
        names = get_args(options.annotation)[0].__optional_keys__
        taken |= {
            name: each for name, each in inspect.signature(assemble).parameters.items() if name in names
        }
    vars(reader)["__signature__"] = signature.replace(parameters=list(taken.values()))
    own = re.findall(r"^ +(\w+): ", reader.__doc__ or "", re.MULTILINE)
    lines = [f"{name}: {_SHARED[name]}" for name in taken if name in _SHARED and name not in own]
    reader.__doc__ = inspect.cleandoc(reader.__doc__ or "").replace("{shared}", "\n    ".join(lines))
    return reader
