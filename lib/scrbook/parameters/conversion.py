"""Values from a command line, a config file or papermill, converted to a parameter's declared type."""

import ast
import glob
import json
import math
import re
from pathlib import Path
from typing import Any

from scrbook.errors import InputError, did_you_mean
from scrbook.parameters.declaration import Parameter
from scrbook.text.phrases import natural_order

# As a default, leaves a parameter of any type to the method, where none has a meaning of its own.
AUTO = "auto"
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_WANTED = {
    "int": "a whole number",
    "float": "a number, with a point for decimals",
    "bool": "true or false",
    "str": "text",
    "Path": "a file's path",
    "any": "a plain value",
}
_ITEM = re.compile(r"""(?:"[^"]*"|(?<!\w)'[^']*'|(?<==) *\[[^][]*\]|[^,])+""")
_REFERENCE = re.compile(r"run: *([^/]+)/(\w+)")
_PAIR = re.compile(r"""\s*["']?([^=:"']+?)["']?\s*[=:](.*)""", re.DOTALL)


def convert(parameter: Parameter, value: Any, folder: Path) -> Any:
    """`value` as the declared type. A path becomes absolute, taken from `folder`."""
    if _takes_auto(parameter) and str(value).strip().lower() == AUTO:
        return AUTO
    unset = str(value).strip().lower() in ("none", "null") and value not in parameter.choices
    if parameter.optional and unset:
        return None
    if parameter.container == "dict":
        return {key: _scalar(parameter, item, folder) for key, item in _pairs(parameter, value).items()}
    if not parameter.container:
        return _scalar(parameter, value, folder)
    items = [_scalar(parameter, item, folder) for item in _items(parameter, value, folder)]
    return [path for item in items for path in _matches(item, folder)] if parameter.kind == "Path" else items


def _takes_auto(parameter: Parameter) -> bool:
    return parameter.default == AUTO or f", or {AUTO}" in parameter.meaning


def describe(value: Any) -> str:
    """A value as it would be typed after -p."""
    if isinstance(value, dict):
        value = [_pair(key, item) for key, item in value.items()]
    if isinstance(value, list | tuple | range):
        return ", ".join(map(describe, value)) or "none"
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _pair(key: str, value: Any) -> str:
    if isinstance(value, dict):
        return describe({f"{key}.{inner}": each for inner, each in value.items()})
    return (
        f"{key}=[{describe(value)}]"
        if isinstance(value, list | tuple) and value
        else f"{key}={describe(value)}"
    )


def as_toml(value: Any) -> str:
    """A value as it would be written in scrbook.toml."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{as_toml(key)} = {as_toml(item)}' for key, item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    if isinstance(value, int | float):
        return str(value).lower()
    return json.dumps(describe(value), ensure_ascii=False).replace("\x7f", "\\u007f")


def _items(parameter: Parameter, value: Any, folder: Path) -> list[Any]:
    if isinstance(value, list | tuple | range):
        return list(value)
    if not isinstance(value, str):
        return [] if value is None else [value]
    if parameter.kind == "Path" and value and _exists(folder / value):
        return [value]
    return _split(value, "[]")


def _split(text: str, brackets: str) -> list[str]:
    # Not JSON or Python: a backslash in a Windows path, and the zero of "007", must survive.
    text = text.strip()
    if text[:1] + text[-1:] == brackets:
        text = text[1:-1]
    if text.lower() == "none":
        return []
    return [_unquoted(item) for item in _ITEM.findall(text) if item.strip()]


def _unquoted(text: str) -> str:
    quoted = re.fullmatch(r"""\s*(?:"([^"]*)"|'([^']*)')\s*""", text)
    return quoted[1] or quoted[2] or "" if quoted else text.strip()


def _pairs(parameter: Parameter, value: Any) -> dict[str, Any]:
    if isinstance(value, dict):
        pairs: dict[str, Any] = {}
        for key, item in value.items():
            # TOML reads the key survey_data.number as a table within a table.
            nested = isinstance(item, dict) and parameter.kind != "any"
            pairs |= {f"{key}.{inner}": each for inner, each in item.items()} if nested else {str(key): item}
        return pairs
    matches = [_PAIR.fullmatch(item) for item in _split(str(value), "{}")]
    if not all(matches):
        raise InputError(f'{parameter.name} cannot be "{value}". Give pairs, written name=value,name=value.')
    # In survey='Autumn' the quotes are part of the value; in {'survey': 'Autumn'} they are not.
    bare = not str(value).lstrip().startswith("{")
    return {match[1]: match[2].strip() if bare else _unquoted(match[2]) for match in matches if match}


def _scalar(parameter: Parameter, value: Any, folder: Path) -> Any:
    try:
        converted = _as_kind(parameter.kind, value, folder)
    except InputError:
        raise
    except (ValueError, KeyError):
        wanted = _WANTED[parameter.kind] + (" for each item" if parameter.container else "")
        if parameter.optional:
            wanted += ", or none"
        if _takes_auto(parameter):
            wanted += f", or {AUTO}"
        raise InputError(f'{parameter.name} cannot be "{describe(value)}". Give {wanted}.') from None
    if parameter.choices and converted not in parameter.choices:
        raise InputError(
            f'{parameter.name} cannot be "{value}". {did_you_mean(str(value), parameter.choices)}'
        )
    return converted


def _as_kind(kind: str, value: Any, folder: Path) -> Any:
    if kind == "any":
        return _guessed(value)
    if value is None or isinstance(value, list | dict) or (isinstance(value, bool) and kind != "bool"):
        raise ValueError
    text = str(value)
    if kind == "bool":
        return _TRUTH[text.strip().lower()]
    if kind == "Path":
        if not text.strip():
            raise ValueError
        if text.strip().startswith("run:"):
            return _reference(text.strip())
        return str((folder / Path(text).expanduser()).absolute())
    if kind == "str":
        return text
    number = float(text)
    if (
        math.isnan(number)
        or "_" in text
        or (kind == "int" and not (number.is_integer() and abs(number) < 2**53))
    ):
        raise ValueError
    return int(number) if kind == "int" else number


def reference_in(value: Any) -> tuple[str, str] | None:
    """The run and the table that a value such as "run:survey/at_length" names."""
    found = _REFERENCE.fullmatch(value) if isinstance(value, str) else None
    return (found[1], found[2]) if found else None


def _reference(text: str) -> str:
    if not (found := reference_in(text.replace("\\", "/").removesuffix(".csv"))):
        raise InputError(
            f'"{text}" names no table of a run. Write run:NAME/TABLE, such as run:survey/at_length.'
        )
    return f"run:{found[0]}/{found[1]}"


def _guessed(value: Any) -> Any:
    """For a parameter of the user's own notebook that declares no type."""
    try:
        return ast.literal_eval(value) if isinstance(value, str) else value
    except (ValueError, SyntaxError):
        return value


def _matches(path: str, folder: Path) -> list[str]:
    """A pattern such as logbooks_*.csv lets a new year's file join without an edit."""
    if "*" not in path or _exists(Path(path)):
        return [path]
    pattern = "*".join(map(glob.escape, path.split("*")))
    # Excel keeps a hidden "~$" twin of each open workbook.
    found = [each for each in glob.glob(pattern) if not Path(each).name.startswith("~$")]  # noqa: PTH207
    if not found:
        raise InputError(f"No file matches {path}. Paths are taken from {folder}.")
    return sorted(found, key=natural_order)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # a long list of files is not a legal name for one
        return False
