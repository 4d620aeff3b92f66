"""scrbook.toml: named runs, which may inherit or read from each other, and stocks. The manual gives the format."""

import codecs
import json
import math
import re
import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from scrbook.bundled import REPORTS
from scrbook.errors import InputError, did_you_mean
from scrbook.runner.run import Given, Run

FORMAT_VERSION = 1
CONFIG = "scrbook.toml"
DEFAULT_OUT = "reports"
LONGEST_LINE = 60  # of runs that each inherit from the last, or read its tables

_TOP_KEYS = {"format_version": int, "title": str, "out": str, "samples": str, "runs": dict, "stocks": dict}
_RUN_KEYS = {"report": str, "inherits": str, "parameters": dict}
_STOCK_KEYS = {
    "title": str,
    "runs": list,
    "status": str,
    "advice": str,
    "lead": str,
    "tacs": dict,
    "summary": str,
    "summary_name": str,
    "framework": str,
    "reference_points": dict,
}
_WRITTEN = {
    list: "a list of names, in square brackets",
    int: "a whole number",
    str: "text in quotes",
    dict: "a table",
}
_BACKSLASH = "Write a Windows path with / or in 'single quotes'."
_BROKEN_PATH = re.compile(r"[^,;]*[\t\n\r\f\b][^,;]*[\w*]\.[A-Za-z]\w{1,7}")
_NAME = re.compile(r"\w(?:[\w. -]{0,78}\w)?")
# Windows keeps some names for devices, with any ending.
_RESERVED = re.compile(
    r"index\.html|_(drafts|kept|comparisons|stocks)|(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.I
)


@dataclass(frozen=True)
class Stock:
    name: str
    title: str
    runs: tuple[str, ...]
    status: str = ""  # in the author's own words
    advice: str = ""
    lead: str = ""  # the run whose result gives the status
    tacs: dict[int, float] = field(default_factory=dict)  # by year
    # An assessment made with other software. The framework and the points are its own.
    summary: Path | None = None
    summary_name: str = "the accepted assessment"
    framework: str = ""
    reference_points: dict[str, float | str] = field(default_factory=dict)


@dataclass(frozen=True)
class Config:
    runs: dict[str, Run]
    out: Path
    title: str | None = None
    folder: Path = field(default_factory=Path.cwd)
    stocks: dict[str, Stock] = field(default_factory=dict)
    from_file: bool = True  # or else `runs` are the built-in reports, for want of a config
    samples: frozenset[str] = frozenset()  # those of `runs` that are built only when they are named

    @property
    def own(self) -> list[str]:
        """The runs that a command takes if it is given no name."""
        return [name for name in self.runs if name not in self.samples]

    @property
    def defined(self) -> dict[str, Run]:
        return self.runs if self.from_file else {}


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
    stocks, folder = table.get("stocks", {}), path.absolute().parent
    _check_runs(entries, path)
    samples = {name: each for name, each in _samples(table, path).items() if name not in entries}
    entries = entries | samples
    for kind, names in (("runs", entries), ("stocks", stocks)):
        if len({name.casefold() for name in names}) < len(names):
            raise InputError(
                f"{path}: two {kind} differ only in letter case, and would share a folder. Rename one."
            )
        for name in names:
            check_name(name, f"{path}: ")
    stocks = {name: _stock(name, entry, entries, path) for name, entry in stocks.items()}
    runs = {name: _resolve(name, entries, stocks, path, ()) for name in entries}
    out = folder / Path(table.get("out", DEFAULT_OUT)).expanduser()
    apart = frozenset(samples).difference(*(stock.runs for stock in stocks.values()))
    return Config(runs, out, table.get("title"), folder, stocks, samples=apart)


def _samples(table: dict[str, Any], path: Path) -> dict[str, Any]:
    """The runs of the file that `samples` names. Their paths start from the config's folder, as all others do."""
    if "samples" not in table:
        return {}
    if not (file := path.parent / table["samples"]).is_file():
        raise InputError(
            f'{path} has samples = "{table["samples"]}", but there is no such file. '
            "If you do not need the samples, delete that line."
        )
    _check_keys(samples := _parse(file), {"runs": dict}, str(file))
    _check_runs(entries := samples.get("runs", {}), file)
    return entries


def _check_runs(entries: dict[str, Any], path: Path) -> None:
    for name, entry in entries.items():
        hint = f" A parameter goes under [runs.{name}.parameters]."
        _check_keys(entry, _RUN_KEYS, f"{path}, [runs.{name}]", hint)


def refuse_reserved(name: str, where: str = "") -> None:
    if _RESERVED.fullmatch(name):
        raise InputError(
            f'{where}"{name}" cannot name a folder: scrbook or Windows keeps that name. Choose another.'
        )


def check_name(name: str, where: str = "") -> None:
    refuse_reserved(name, where)
    if not _NAME.fullmatch(name):
        raise InputError(f'{where}"{name}" cannot name a folder. Use letters, digits, - and _.')


def _stock(name: str, entry: Any, runs: dict[str, Any], path: Path) -> Stock:
    where = f"{path}, [stocks.{name}]"
    _check_keys(entry, _STOCK_KEYS, where)
    if not (names := tuple(dict.fromkeys(map(str, entry.get("runs", ()))))):
        raise InputError(f'{where} has no runs. List them, such as runs = ["{next(iter(runs))}"].')
    for each in names:
        if each not in runs:
            raise InputError(f'{where}: there is no run "{each}". {did_you_mean(each, runs)}')
    if entry.get("lead", names[0]) not in names:
        raise InputError(
            f'{where}: lead is "{entry["lead"]}", which is not among its runs. {did_you_mean(entry["lead"], names)}'
        )
    if entry.get("framework", "ices") not in (known := ("ices", "nafo", "dfo")):
        raise InputError(
            f'{where}: framework cannot be "{entry["framework"]}". {did_you_mean(entry["framework"], known)}'
        )
    for key in (
        () if "summary" in entry else sorted({"summary_name", "framework", "reference_points"} & set(entry))
    ):
        raise InputError(
            f"{where}: {key} applies only to a summary file from other software, and this stock has none. "
            "Name that file with summary, or move the line to a run's parameters."
        )
    given = {"title": name} | entry | {"runs": names, "tacs": {}}
    for year, tonnes in entry.get("tacs", {}).items():
        if not (re.fullmatch("[0-9]{4}", year) and type(tonnes) in (int, float) and 0 <= tonnes < math.inf):
            raise InputError(
                f"{where}: tacs cannot have {year} = {tonnes!r}. Give years and tonnes, such as {{ 2024 = 5000 }}."
            )
        given["tacs"][int(year)] = tonnes
    if "summary" in entry:
        given["summary"] = path.absolute().parent / Path(entry["summary"]).expanduser()
    return Stock(name, **given)


def _parse(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
        # Notepad and PowerShell save with a byte-order mark, or as UTF-16.
        utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
        table = tomllib.loads(text)
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Check the path, or make a config with scrbook init."
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it again with UTF-8 as the encoding.") from None
    except tomllib.TOMLDecodeError as error:
        hint = _BACKSLASH if "\\" in text else "Text goes in quotes."
        raise InputError(f"{path}: {error}. {hint}") from None
    # "data\new.csv" is good TOML, but holds a line break.
    for value in _values(table):
        if isinstance(value, str) and _BROKEN_PATH.fullmatch(value):
            raise InputError(
                f"{path}: in {json.dumps(value)}, a backslash starts a special character. {_BACKSLASH}"
            )
    return table


def _values(value: Any) -> list[Any]:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else None
    return [value] if items is None else [each for item in items for each in _values(item)]


def _check_keys(table: Any, known: dict[str, Any], where: str, hint: str = "") -> None:
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table, with lines such as report = ... under it.")
    for key, value in table.items():
        if key not in known:
            raise InputError(f'{where}: "{key}" is not a setting. {did_you_mean(key, known)}{hint}')
        if not isinstance(value, known[key]):
            raise InputError(f"{where}: {key} must be {_WRITTEN[known[key]]}.")


def _resolve(
    name: str, entries: dict[str, Any], stocks: dict[str, Stock], path: Path, heirs: tuple[str, ...]
) -> Run:
    entry, folder, where = entries[name], path.absolute().parent, f"{path}, [runs.{name}]"
    given = tuple(Given(key, value, folder) for key, value in entry.get("parameters", {}).items())
    its_stocks = tuple(each.name for each in stocks.values() if name in each.runs)
    if (base := entry.get("inherits")) is None:
        if "report" not in entry:
            raise InputError(
                f'{where} has neither report nor inherits. Add a line such as report = "{next(iter(REPORTS))}".'
            )
        return Run(name, entry["report"], folder, given, stocks=its_stocks)
    if base not in entries:
        raise InputError(f'{where}: there is no run "{base}" to inherit from. {did_you_mean(base, entries)}')
    if base in (*heirs, name):
        raise InputError(
            f"{where}: runs inherit in a circle ({' → '.join([*heirs, name, base])}). Remove one of these links."
        )
    if len(heirs) >= LONGEST_LINE:
        raise InputError(
            f"{path}: {heirs[0]} inherits through more than {LONGEST_LINE} runs in a line. "
            "Let each case inherit from the first run."
        )
    parent = _resolve(base, entries, stocks, path, (*heirs, name))
    return replace(
        parent,
        name=name,
        report=entry.get("report", parent.report),
        given=parent.given + given,
        parent=parent,
        stocks=its_stocks or parent.stocks,
    )
