"""scrbook.toml: named runs, each of which may inherit from another. docs/yearly_routine.md gives the format."""

import codecs
import re
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scrbook.bundled import REPORTS
from scrbook.errors import InputError, did_you_mean
from scrbook.runner.run import Given, Run

FORMAT_VERSION = 1
CONFIG = "scrbook.toml"
DEFAULT_OUT = "reports"

_TOP_KEYS = {"format_version": int, "title": str, "out": str, "runs": dict}
_RUN_KEYS = {"report": str, "inherits": str, "parameters": dict}
_WRITTEN = {int: "a whole number", str: "text in quotes", dict: "a table"}
# Windows keeps the second group for devices.
RUN_NAME = re.compile(
    r"(?!(?:index\.html|con|prn|aux|nul|com\d|lpt\d)$)\w(?:[\w. -]{0,78}\w)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Config:
    runs: dict[str, Run]
    out: Path
    title: str | None = None


def read_config(path: Path) -> Config:
    table = _parse(path)
    version = table.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path} is for a later scrbook (format {version}). Upgrade scrbook.")
    _check_keys(table, _TOP_KEYS, str(path))
    entries = table.get("runs", {})
    if not entries:
        raise InputError(
            f'{path} lists no run. Add one, such as [runs.my_stock] with report = "{next(iter(REPORTS))}".'
        )
    if len({name.casefold() for name in entries}) < len(entries):
        raise InputError(
            f"{path}: two runs differ only in letter case, and would share a folder. Rename one."
        )
    for name, entry in entries.items():
        if not RUN_NAME.fullmatch(name):
            raise InputError(f'{path}: "{name}" cannot name a folder. Use letters, digits, - and _.')
        _check_keys(
            entry, _RUN_KEYS, f"{path}, [runs.{name}]", f" A parameter goes under [runs.{name}.parameters]."
        )
    folder = path.absolute().parent
    runs = {name: _resolve(name, entries, path, ()) for name in entries}
    return Config(runs, folder / Path(table.get("out", DEFAULT_OUT)).expanduser(), table.get("title"))


def _parse(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
        # Notepad and PowerShell save with a byte-order mark, or as UTF-16.
        utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
        return tomllib.loads(text)
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Check the path, or make a config with scrbook init."
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it again with UTF-8 as the encoding.") from None
    except tomllib.TOMLDecodeError as error:
        hint = (
            "Write a Windows path with / or in 'single quotes'." if "\\" in text else "Text goes in quotes."
        )
        raise InputError(f"{path}: {error}. {hint}") from None


def _check_keys(table: Any, known: dict[str, Any], where: str, hint: str = "") -> None:
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table, with lines such as report = ... under it.")
    for key, value in table.items():
        if key not in known:
            raise InputError(f'{where}: "{key}" is not a setting. {did_you_mean(key, known)}{hint}')
        if not isinstance(value, known[key]):
            raise InputError(f"{where}: {key} must be {_WRITTEN[known[key]]}.")


def _resolve(name: str, entries: dict[str, Any], path: Path, heirs: tuple[str, ...]) -> Run:
    entry, folder, where = entries[name], path.absolute().parent, f"{path}, [runs.{name}]"
    given = tuple(Given(key, value, folder) for key, value in entry.get("parameters", {}).items())
    if (base := entry.get("inherits")) is None:
        if "report" not in entry:
            raise InputError(f"{where} has neither report nor inherits. Say which report it runs.")
        return Run(name, entry["report"], folder, given)
    if base not in entries:
        raise InputError(f'{where}: there is no run "{base}" to inherit from. {did_you_mean(base, entries)}')
    if base in (*heirs, name):
        raise InputError(f"{where}: runs inherit in a circle ({' → '.join([*heirs, name, base])}). Break it.")
    parent = _resolve(base, entries, path, (*heirs, name))
    return replace(
        parent,
        name=name,
        report=entry.get("report", parent.report),
        given=parent.given + given,
        parent=parent,
    )
